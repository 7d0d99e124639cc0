"""The workflows beside the default one, against scripted servers."""

import shutil

import pytest
from agent.adder import DESIGN, GIVE_UP, MODEL, TASK, WRONG_DESIGN, WRONG_MODEL
from agent.scripted import Say, call, put

one_api = pytest.mark.parametrize("api", ["openai"])


def code(text):
    return Say(f"A sketch:\n```\nnot this\n```\nThe code:\n```systemverilog\n{text}\n```\n")


COVERED = """module adder8 (
    input  logic clk, rst, in_valid, out_ready,
    input  logic [7:0] in_a, in_b,
    output logic in_ready, out_valid,
    output logic [7:0] out_y
);
  assign in_ready = !out_valid || out_ready;
  always_ff @(posedge clk) begin
    if (rst) begin
      out_valid <= 0;
    end else if (in_ready) begin
      out_valid <= in_valid;
      out_y <= in_a + in_b;
    end
  end
endmodule"""

ONLY_RESETS = """import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from model import Model

@cocotb.test()
async def resets(dut):
    dut.rst.value = 1
    Clock(dut.clk, 2, "ns").start(start_high=False)
    await ClockCycles(dut.clk, 3)
    assert dut.out_valid.value == Model().process(0, 0)["out_y"]
"""
SUBMIT_ALL = call("submit", rtl=["design.sv"], model=["model.py"], testbench=["bench.py"])


@one_api
def test_joint_reports_the_line_coverage_of_the_testbench(solve):
    """The only test here that compiles a simulator."""
    report, _ = solve(
        [put(design_sv=COVERED, model_py=MODEL, bench_py=ONLY_RESETS), SUBMIT_ALL], "--workflow", "joint"
    )
    assert report["reward"] == 1
    assert report["testbench"] == {
        "status": "passed",
        "coverage": 0.5,  # lines 8 to 10, and not 11 to 13
        "lines": 6,
        "lines_hit": 3,
        "tests": 1,
        "failures": 0,
    }


def test_a_testbench_that_is_missing_or_cannot_run_covers_nothing(solve):
    report, requests = solve([GIVE_UP], "--workflow", "joint")
    assert (report["testbench"]["status"], report["testbench"]["coverage"]) == ("missing", 0)
    assert requests[0].tools == ["run_command", "submit"]
    report, _ = solve(
        [put(design_sv="module", model_py=MODEL, bench_py=ONLY_RESETS), SUBMIT_ALL], "--workflow", "joint"
    )
    assert (report["testbench"]["status"], report["testbench"]["coverage"], report["reward"]) == (
        "error",
        0,
        0.5,
    )


@one_api
def test_a_workflow_without_a_model_is_not_shown_the_models_interface(solve, write):
    spec = write(
        "spec.md",
        "# T\n### RTL interface\npins\n### Behavior interface\n```\n# a\nclass\n```\n#### More\nx\n## Rest\n",
    )
    look = call("run_command", command="cat /task/spec.md")
    _, requests = solve([look, GIVE_UP], "--workflow", "rtl-only", task=spec)
    assert requests[1].last == "# T\n### RTL interface\npins\n## Rest\n[exit status 0]"
    assert "class" not in requests[0].task and "class" in solve([GIVE_UP], task=spec)[1][0].task


CYCLE_MODEL = """class Model:
    def reset(self):
        self.valid = self.y = 0

    def process(self, in_valid, in_a, in_b, out_ready):
        ready = int(not self.valid or out_ready)
        pins = {"in_ready": ready, "out_valid": self.valid, "out_y": self.y}
        if ready:
            self.valid, self.y = in_valid, (in_a + in_b) & 255
        return pins
"""


def test_cycle_reference_repairs_the_best_pair_until_one_agrees(solve):
    nearly = DESIGN.replace("in_a + in_b", "in_a == 7 ? in_b : in_a + in_b")
    model, broken = code(CYCLE_MODEL), code("module broken(")
    first = [code(WRONG_DESIGN), model, code(nearly), model, broken]
    second = [broken, code(DESIGN), model, code(DESIGN), code("raise ValueError")]
    report, requests = solve(first + second, "--workflow", "cycle-reference")
    assert (report["reward"], report["turns"]) == (1, 10) and "model" not in report
    assert "def process" in requests[1].task and "always_ff" not in requests[1].task
    design_repair, model_repair = requests[6].task, requests[7].task
    assert "in_a == 7" in design_repair and "expected" in design_repair and "self.valid" not in design_repair
    assert "self.valid" in model_repair and "expected" in model_repair and "always_ff" not in model_repair


@one_api
def test_cycle_reference_stops_after_three_rounds_of_three(solve):
    report, requests = solve(lambda _: Say(), "--workflow", "cycle-reference", status=1)
    assert (report["reward"], len(requests)) == (0, 9)


VERILOG_TESTBENCH = """module testbench;
  reg clk = 0;
  reg [7:0] a, b = 1;
  wire [7:0] y;
  integer mismatches = 0;
  adder8 dut(.clk(clk), .rst(a === 8'bx), .in_valid(1'b1), .out_ready(1'b1), .in_a(a), .in_b(b), .out_y(y));
  initial begin
    #1 clk = 1; #1 clk = 0;
    for (a = 0; a < 16; a++) begin
      #1 clk = 1; #1 clk = 0;
      if (y !== a + b) mismatches++;
    end
    $display("MISMATCHES: %0d", mismatches);
    $finish;
  end
endmodule"""


def test_sample_and_edit_reviews_the_testbench_and_edits_the_best_two(solve):
    def design(sum_):
        return code(DESIGN.replace("in_a + in_b", sum_))

    review = [code("module testbench("), design("0"), Say("AT FAULT: testbench")]
    review += [code(VERILOG_TESTBENCH), Say("AT FAULT: design")]
    samples = [design("in_a | in_b"), *[code("module")] * 18, design("in_a == 3 ? 0 : in_a + in_b")]
    stuck = [
        call("replace", old="? 0", new="? 0 : in_a == 4 ? 0"),
        call("replace", old="absent", new=""),
        *[Say("Hm.")] * 13,
    ]
    mended = [call("replace", old="in_a | in_b", new="in_a + in_b")]
    report, requests = solve(review + samples + stuck + mended, "--workflow", "sample-and-edit")
    assert (report["reward"], report["turns"]) == (1, 5 + 20 + 15 + 1)
    assert "MISMATCHES: 16" in requests[4].task
    assert "MISMATCHES: 1\n" in requests[25].task and "MISMATCHES: 8" in requests[40].task
    assert "undone" in requests[26].last and "MISMATCHES: 2" in requests[26].last
    assert "nowhere" in requests[27].last


@one_api
def test_sample_and_edit_ends_with_the_first_design_that_passes(solve):
    report, _ = solve([code(VERILOG_TESTBENCH), code(DESIGN)], "--workflow", "sample-and-edit")
    assert (report["reward"], report["turns"]) == (1, 2)


PROGRAM = "unsigned char add(unsigned char a, unsigned char b) { return a + b; }\n"


@pytest.mark.parametrize("feedback", [False, True])
def test_port_tells_of_wrong_results_only_with_feedback(solve, write, feedback):
    check = call("check", model=["model.py"])
    script = [put(model_py="class Model("), check, put(model_py=WRONG_MODEL), check, put(model_py=MODEL)]
    options = ["--workflow", "port", "--source", write("add.c", PROGRAM), *["--feedback"] * feedback]
    report, requests = solve([*script, call("submit", model=["model.py"])], *options)
    assert report["reward"] == 1 and "rtl" not in report and PROGRAM in requests[0].task
    assert "model.py:1" in requests[2].last
    assert ("expected" in requests[4].last, "not checked" in requests[4].last) == (feedback, not feedback)


def test_port_scores_what_the_named_command_synthesizes(solve, write, tmp_path):
    task = shutil.copytree(TASK, tmp_path / "adder8")
    write("adder8/source.c", PROGRAM)
    tool = write(
        "tools/synthesize",
        f'#!/bin/sh\ncat {task}/rtl.sv\nsed "s|^//||" "$1" > rtl/top.sv\ngrep -q module "$1"\n',
    )
    tool.chmod(0o755)

    def source(design):
        return call(
            "run_command", command="cat > \"it's.cpp\" <<'END'\n//" + design.replace("\n", "\n//") + "\nEND"
        )

    check, submit = call("check", sources=["it's.cpp"]), call("submit", sources=["it's.cpp"])
    script = [source("nothing"), submit, source(WRONG_DESIGN), check, source(DESIGN), submit]
    report, requests = solve(
        script, "--workflow", "port", "--synthesis", "tools/synthesize", "--feedback", task=task
    )
    assert "Nothing was submitted" in requests[2].last and "No such file" in requests[2].last
    assert "FAIL" in requests[4].last
    assert report["reward"] == 1 and (tmp_path / report["files"]["sources"][0]).name == "it's.cpp"


@one_api
def test_options_that_do_not_fit_the_workflow_are_refused(solve):
    assert "--feedback needs --workflow port" in solve([], "--feedback", status=2)[0]["error"]
    assert "--source FILE" in solve([], "--workflow", "port", status=2)[0]["error"]
