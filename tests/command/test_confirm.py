"""`--confirm` replays a failure on Verilator and CPython."""


def test_the_reference_engines_confirm_a_failure(bhave, tasks):
    task = tasks / "alu64"
    design = task / "submissions/bug_shift_loses_sign.sv"
    report = bhave.json("check", task, "--rtl", design, "--confirm", status=1)["rtl"]
    assert report["notes"] == ["the reference engines confirm the failure"]


def test_a_failure_that_only_registers_show_stays_a_failure(bhave, tasks, write):
    task = tasks / "start_done_root"
    unreset = "logic [7:0] age;\nalways_ff @(posedge clk) age <= age + 1;\nendmodule"
    design = write("a.sv", (task / "rtl.sv").read_text().replace("endmodule", unreset))
    report = bhave.json("check", task, "--rtl", design, "--confirm", status=1)["rtl"]
    assert "reset-restores" in report["message"] and "not confirmed" in report["notes"][0]
