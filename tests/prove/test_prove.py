"""`bhave prove`, and the proofs that `check` takes. `--effort baseline` leaves the work to the prover."""

import pytest


def prove(bhave, tasks, task, submission=None, *options, status=None):
    side = "model" if submission and submission.endswith(".py") else "rtl"
    named = [f"--{side}", tasks / task / "submissions" / submission] if submission else []
    return bhave.json("prove", tasks / task, *named, "--effort", "baseline", *options, status=status)[side]


@pytest.mark.parametrize(
    ("task", "submission"),
    [
        ("adder8", None),
        ("alu64", None),
        ("latch_ddr", None),
        ("run_length", None),
        ("biquad_q15", None),
        ("wait_timer", None),
        ("wait_timer", "ok_down_counter.sv"),
    ],
)
def test_a_correct_submission_is_proved(bhave, tasks, task, submission):
    report = prove(bhave, tasks, task, submission, "--bound", 1, status=0)
    assert (report["equivalence"], report["evidence"]) == ("proved", "proved")
    assert report["goal_analysis"]["bounded_safety"]
    assert report["assumptions"]


@pytest.mark.parametrize(
    ("task", "bug"),
    [
        ("alu64", "bug_lookahead_term.sv"),
        ("alu64", "bug_negates_most_negative.py"),
        ("group_sum", "bug_valid_without_input.sv"),
    ],
)
def test_a_bug_that_escapes_the_baseline_is_refuted_by_a_witness(bhave, tasks, task, bug):
    report = prove(bhave, tasks, task, bug, "--bound", 2, status=1)
    assert (report["equivalence"], report["found_by"]) == ("refuted", "proof")
    side = "--model" if bug.endswith(".py") else "--rtl"
    replay = ["replay", tasks / task, report["witness"]]
    bhave(*replay, side, tasks / task / "submissions" / bug, status=1)
    bhave(*replay, "--rtl", tasks / task / "rtl.sv", status=0)


def test_a_task_with_memory_is_bounded(bhave, tasks):
    report = prove(bhave, tasks, "mem_update", None, "--bound", 3, status=0)
    assert (report["equivalence"], report["evidence"], report["bound"]) == ("bounded", "bounded", 3)
    assert "memory" in report["obstacle"]


def test_a_bound_that_checks_no_output_is_not_reported(bhave, tasks):
    report = prove(bhave, tasks, "mem_update", None, "--bound", 1, status=0)
    assert (report["equivalence"], report["evidence"]) == ("unknown", "tested")


def test_a_reference_engine_leaves_it_unknown(bhave, tasks):
    report = prove(bhave, tasks, "wait_timer", "ok_string_states.py", "--engine", "reference", status=0)
    assert report["equivalence"] == "unknown"
    assert "reference engine" in report["obstacle"]
    assert "reference engine" in report["goal_analysis"]["stopped"]


def test_a_design_that_does_not_compile_is_not_refuted(bhave, tasks):
    report = prove(bhave, tasks, "group_sum", "bug_undeclared_name.sv", status=1)
    assert (report["reason"], report["equivalence"]) == ("compile", "unknown")


def test_goals_are_classified_within_the_bound(bhave, tasks):
    def statuses(bound):
        analysis = prove(bhave, tasks, "wait_timer", None, "--bound", bound, "--out", "out")["goal_analysis"]
        assert analysis["coverage_closure"]
        assert analysis["bound"] == bound
        return analysis["goals"]

    short, longer = statuses(2), statuses(8)
    changes = {(before["status"], after["status"]) for before, after in zip(short, longer, strict=True)}
    assert changes == {("reached", "reached"), ("unreachable", "reached"), ("unreachable", "unreachable")}
    for witness in {goal["witness"] for goal in longer if goal["status"] == "reached"}:
        bhave("replay", tasks / "wait_timer", witness, "--rtl", tasks / "wait_timer/rtl.sv", status=0)


DELAY = """
module delay (input logic clk, input logic [7:0] d, output logic [7:0] q);
  logic [7:0] held%s;
  always_ff @(posedge clk) held <= d;
  assign q = held;
endmodule
"""


def test_check_takes_a_cheap_proof_and_still_warns(bhave, write):
    golden, design = write("golden.sv", DELAY % " = 0"), write("unset.sv", DELAY % "")
    report = bhave.json("check", "--rtl", design, "--golden", golden, status=0)["rtl"]
    assert report["evidence"] == "proved"
    assert report["warnings"]


def test_the_bound_must_be_positive(bhave, tasks):
    assert "--bound" in bhave("prove", tasks / "adder8", "--bound", 0, status=2).stderr


PASS_THROUGH = """
module gate (input logic clk, rst, step, input logic [31:0] d, output logic [31:0] q);
  %s
  assign q = %s ? ~d : d;
endmodule
"""


def prove_gate(bhave, write, state, inverts, *options, status):
    """A design that inverts its output under a condition, against one that never does."""
    design = write("gate.sv", PASS_THROUGH % (state, inverts))
    golden = write("golden.sv", PASS_THROUGH % ("", "0"))
    words = ["--rtl", design, "--golden", golden]
    return words, bhave.json("prove", *words, "--effort", "baseline", *options, status=status)["rtl"]


def test_pdr_finds_an_invariant_that_is_not_guessed(bhave, write):
    ring = "logic [19:0] a; always_ff @(posedge clk) if (rst) a <= 1; else if (step) a <= {a[18:0], a[19]};"
    _, report = prove_gate(bhave, write, ring, "a[3] && a[11]", "--bound", 2, status=0)
    assert (report["equivalence"], report["proved_by"]) == ("proved", "pdr")


def test_pdr_refutes_beyond_the_bound_with_a_witness(bhave, write):
    lock = "logic [4:0] n; always_ff @(posedge clk) n <= rst ? 0 : n + (step && d == 32'hC0FFEE00 + n);"
    words, report = prove_gate(bhave, write, lock, "n == 12", "--bound", 2, status=1)
    assert (report["equivalence"], report["found_by"]) == ("refuted", "proof")
    bhave("replay", report["witness"], *words, status=1)


def test_a_solver_out_of_memory_leaves_it_unknown(bhave, tasks):
    report = prove(bhave, tasks, "modmul130", None, "--limit", "memory-mb=60", status=0)
    assert (report["equivalence"], report["evidence"]) == ("unknown", "tested")
    assert "--limit memory-mb" in report["obstacle"]


def test_a_solver_out_of_memory_keeps_the_bound_that_it_reached(bhave, tasks):
    report = prove(bhave, tasks, "mem_update", None, "--limit", "memory-mb=60", status=0)
    assert report["equivalence"] == "bounded"
    assert report["bound"] < 20
    assert "--limit memory-mb" in report["obstacle"]


def test_a_loop_that_outruns_its_unrolling_is_named(bhave, write):
    loop = "logic odd; always_comb begin odd = 0; for (int i = 0; i < d[11:0]; i++) odd = !odd; end"
    _, report = prove_gate(bhave, write, loop, "odd != d[0]", "--bound", 1, status=0)
    assert report["equivalence"] == "unknown"
    assert "rounds that are unrolled" in report["obstacle"]
    assert "stopped" not in report["goal_analysis"]
