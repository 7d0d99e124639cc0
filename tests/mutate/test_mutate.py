"""`bhave mutate`."""

GOLDEN = """\
module clamp (input logic [7:0] x, output logic [7:0] y);
  always_comb begin
    if (x < 8'd200)
      y = x;
    else
      y = 8'd200;
  end
endmodule
"""


def by_fault(report):
    return {(mutant["line"], mutant["fault"]): mutant for mutant in report["rtl"]["mutation"]["mutants"]}


def test_a_fault_is_killed_or_proved_equivalent_and_has_its_line(bhave, write):
    design = write("clamp.sv", GOLDEN)
    mutants = by_fault(bhave.json("mutate", "--golden", design, "--rtl", design, status=0))
    assert mutants[3, "boundary"]["status"] == "equivalent"  # both arms give 200 there
    assert mutants[3, "inversion"]["status"] == "killed"
    assert mutants[3, "inversion"]["reason"] == "mismatch"
    assert mutants[6, "constant"]["description"] == "the constant 0xc8 becomes 0xc9"


def test_an_asynchronous_reset_that_is_never_obeyed_is_killed(bhave, write):
    # The second stage would be cleared through the first, were it not for the reset's own edge.
    design = write(
        "stages.sv",
        """module stages (input clk, rst, d, output logic q);
             logic first;
             always @(posedge clk, posedge rst) if (rst) first <= 0; else first <= d;
             always @(posedge clk, posedge rst) if (rst) q <= 0; else q <= first;
           endmodule""",
    )
    mutants = by_fault(bhave.json("mutate", "--golden", design, "--rtl", design, status=0))
    assert [mutants[line, "never"]["status"] for line in (3, 4)] == ["killed", "killed"]


def test_a_survivor_is_shown_with_its_source(bhave, tasks):
    text = bhave("mutate", tasks / "wait_timer", "--effort", "baseline", status=0).stdout
    survivor = text[text.index("survived ") :]
    assert "loses bit 9" in survivor
    assert "count <= count + 1'b1;" in survivor


def test_a_model_is_mutated_and_the_threads_do_not_matter(bhave, tasks):
    task = tasks / "kv_table"
    options = ("mutate", task, "--model", task / "behavior.py", "--mutants", "12", "--effort", "baseline")
    one, two = (bhave.json(*options, "--threads", n, status=0)["model"]["mutation"] for n in (1, 2))
    assert one == two
    assert len(one["mutants"]) == 12 < one["possible"]
    assert one["killed"] == sum(mutant["status"] == "killed" for mutant in one["mutants"]) > 0


def test_a_failing_submission_is_not_mutated(bhave, tasks):
    design = tasks / "alu64/submissions/bug_shift_loses_sign.sv"
    assert "mutation" not in bhave.json("mutate", tasks / "alu64", "--rtl", design, status=1)["rtl"]


def test_what_has_no_ir_is_refused(bhave, tasks):
    done = bhave("mutate", tasks / "adder8", "--engine", "reference", status=2)
    assert "--engine reference" in done.stderr
