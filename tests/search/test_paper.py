"""The paper's search, on Z3."""

HIDDEN_BRANCH = """
module alu64_guarded (input logic [3:0] op, input logic [63:0] a, input logic [63:0] b,
                      output logic [63:0] result, output logic [3:0] flags);
  logic [63:0] exact;
  alu64 inner (.op, .a, .b, .result(exact), .flags);
  always_comb begin
    if ((a ^ (b << 7)) + b == 64'h0123_4567_89AB_CDEF) result = ~exact;
    else result = exact;
  end
endmodule
"""


def test_it_reaches_a_branch_of_the_submission(bhave, tasks, write):
    files = ["--rtl", tasks / "alu64/rtl.sv", "--rtl", write("guarded.sv", HIDDEN_BRANCH)]
    report = bhave.json("check", tasks / "alu64", *files, "--effort", "paper", status=1)
    assert report["rtl"]["found_by"] == "solve-submission"


def test_the_papers_search_stops_when_its_worklist_is_empty(bhave, tasks):
    report = bhave.json("check", tasks / "adder8", "--effort", "paper", status=0)["rtl"]
    assert report["evidence"] == "tested"


def test_the_papers_search_needs_z3(bhave, tasks):
    done = bhave(
        "check", tasks / "alu64", "--effort", "paper", env={"BHAVE_Z3": "/nowhere/libz3.so"}, status=2
    )
    assert "Z3" in done.stderr
