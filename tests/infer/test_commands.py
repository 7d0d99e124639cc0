"""`bhave check` without a task, `bhave init` and `bhave doctor`."""

import json

import pytest

BASELINE = ("--effort", "baseline")

COUNTER = """
module counter #(parameter STEP = 1) (input clk, input rst_n, input in, output logic [3:0] count);
  always_ff @(posedge clk) if (!rst_n) count <= 0; else if (in) count <= count + STEP;
endmodule
"""
COUNTER_MODEL = """
class Counter:
    def reset(self):
        self.count = 0

    def process(self, in_):
        shown = self.count
        self.count = (shown + in_) % 16
        return {"count": shown}
"""
NEGATOR = """
module negator #(parameter DELAY = 1) (
  input clk, input rst, input ce, input in_valid, input [7:0] a, output out_valid, output [7:0] y, output idle
);
  logic [8:0] stages[DELAY];
  always_ff @(posedge clk)
    for (int i = 0; i < DELAY; i++)
      if (rst) stages[i] <= 0;
      else if (ce) stages[i] <= i == 0 ? {in_valid, -a} : stages[i - 1];
  assign {out_valid, y} = stages[DELAY - 1];
  assign idle = !stages[0][8];
endmodule
"""
APB = """
module registers(
  input pclk, presetn, psel, penable, pwrite, input [7:0] pwdata, output pready, output [7:0] prdata
);
  assign pready = 1, prdata = 0;
endmodule
"""
AXI_LITE = """
module registers(
  input aclk, aresetn, awvalid, wvalid, bready, arvalid, rready, input [3:0] awaddr, araddr, wstrb,
  input [31:0] wdata, output awready, wready, arready, output logic bvalid, rvalid,
  output [1:0] bresp, rresp, output [31:0] rdata
);
  assign awready = awvalid && wvalid && !bvalid, wready = awready, arready = !rvalid;
  assign {bresp, rresp, rdata} = 0;
  always_ff @(posedge aclk)
    if (!aresetn) {bvalid, rvalid} <= 0;
    else {bvalid, rvalid} <= {bvalid ? !bready : awready, rvalid ? !rready : arvalid};
endmodule
"""
TWO_CLOCKS = """
module crossing(input wclk, wrst, rclk, rrst, d, output logic q);
  logic held;
  always_ff @(posedge wclk) if (wrst) held <= 0; else held <= d;
  always_ff @(posedge rclk) if (rrst) q <= 0; else q <= held && q;
endmodule
"""


def test_a_design_against_a_model(bhave, write):
    write("counter.sv", COUNTER)
    write("model.py", COUNTER_MODEL)
    check = ("check", "--rtl", "counter.sv", "--golden", "model.py", *BASELINE)
    assert "reset rst_n, active low" in bhave(*check, status=0).stdout
    assert bhave.json(*check, "-G", "STEP=2", status=1)["rtl"]["reason"] == "mismatch"
    bhave(
        "replay",
        "bhave-out/rtl/witness.json",
        "--rtl",
        "counter.sv",
        "--golden",
        "model.py",
        "-G",
        "STEP=2",
        status=1,
    )


def test_latency_is_free_unless_cycle_exact(bhave, write):
    write("old.sv", NEGATOR)
    write("new.sv", NEGATOR.replace("DELAY = 1", "DELAY = 3"))
    check = ("check", "--rtl", "new.sv", "--golden", "old.sv", *BASELINE)
    report = bhave.json(*check, status=0)
    assert report["rtl"]["transactions"] == 6800
    assert report["inferred"]["ambiguous"][-2:] == [
        "part of no transaction, so not compared: idle",
        "part of no transaction, so held high: ce",
    ]
    bhave(*check, "--cycle-exact", status=1)
    write("new.sv", NEGATOR.replace("-a", "~a"))
    bhave(*check, status=1)


def test_a_port_that_the_model_names_is_compared(bhave, write):
    write("design.sv", NEGATOR.replace("!stages[0][8]", "y == 0"))
    model = (
        "class Negator:\n    def reset(self): pass\n    def process(self, a): return {'y': -a % 256, KEY}\n"
    )
    for key, status in (("", 0), ("'idle': int(a == 0)", 0), ("'idle': int(a == 1)", 1)):
        write("model.py", model.replace("KEY", key))
        report = bhave("check", "--rtl", "design.sv", "--golden", "model.py", *BASELINE, status=status).stdout
        assert ("not compared: idle" in report) == (not key)


def test_plain_designs_must_agree_on_resets_in_traffic(bhave, write):
    write("old.sv", COUNTER)
    write("new.sv", COUNTER.replace("if (!rst_n) count <= 0;", "if (!rst_n) count <= count == 9 ? 9 : 0;"))
    bhave("check", "--rtl", "new.sv", "--golden", "old.sv", *BASELINE, status=0)
    bhave("check", "--rtl", "new.sv", "--golden", "old.sv", status=1)
    assert "reset_pulses" in json.loads((bhave.folder / "bhave-out/rtl/witness.json").read_text())


def flop(events="", resets="rst"):
    return f"""
module flop (input clk, rst, d, output logic q);
  always @(posedge clk {events}) if ({resets}) q <= 0; else q <= d;
endmodule
"""


ASYNCHRONOUS = flop("or posedge rst")


@pytest.mark.parametrize(
    "old, new",
    [(flop(), flop(resets="0")), (flop(), ASYNCHRONOUS), (ASYNCHRONOUS, flop())],
    ids=["ignored", "too early", "too late"],
)
def test_a_reset_that_three_idle_cycles_hide_is_told_apart(bhave, write, old, new):
    designs = ["--golden", write("old.sv", old), "--rtl", write("new.sv", new)]
    bhave("check", *designs, status=1)
    bhave("replay", "bhave-out/rtl/witness.json", *designs, status=1)
    bhave("prove", *designs, "--effort", "baseline", status=1)
    bhave(
        "replay",
        write("full.json", json.dumps({"inputs": [{"d": 1}] * 4, "resets": [2]})),
        *designs,
        status=0,
    )


def test_a_task_file_allows_no_reset_pulses(bhave, write, tasks):
    witness = write("pulse.json", json.dumps({"inputs": [], "reset_pulses": [2]}))
    refused = bhave("replay", tasks / "wait_timer", witness, "--rtl", tasks / "wait_timer/rtl.sv", status=2)
    assert "without a task file" in refused.stderr


@pytest.mark.parametrize(
    "task, submission, status, options",
    [
        ("div32", "ok_early_exit.sv", 0, []),
        ("div32", "bug_extra_port.sv", 1, []),
        ("alu64", "ok_one_shifter.sv", 0, []),
        ("alu64", "bug_shift_loses_sign.sv", 1, []),
        ("wait_timer", "../rtl.sv", 0, ["--cycle-exact"]),
    ],
)
def test_examples_against_their_own_designs(bhave, tasks, task, submission, status, options):
    design, golden = tasks / task / "submissions" / submission, tasks / task / "rtl.sv"
    bhave("check", "--rtl", design, "--golden", golden, *BASELINE, *options, status=status)


def test_a_golden_design_that_breaks_the_inferred_handshake_gets_advice(bhave, write):
    design = write("level.sv", "module level(input clk, rst, start, output done); assign done = 1; endmodule")
    error = bhave("check", "--rtl", design, "--golden", design, *BASELINE, status=2).stderr
    assert "start-done (start)" in error
    assert "--cycle-exact" in error.splitlines()[-1]


def test_whose_fault_a_compile_error_is(bhave, write):
    write("broken.sv", "module counter(")
    write("counter.sv", COUNTER)
    write("model.py", COUNTER_MODEL)
    for golden in ("model.py", "counter.sv"):
        assert (
            bhave.json("check", "--rtl", "broken.sv", "--golden", golden, status=1)["rtl"]["reason"]
            == "compile"
        )
    assert "golden design" in bhave("check", "--rtl", "counter.sv", "--golden", "broken.sv", status=2).stderr


def test_top_applies_to_a_golden_design_that_has_it(bhave, write):
    write("both.sv", COUNTER + NEGATOR)
    write("old.sv", COUNTER.replace("module counter", "module old_counter"))
    for golden in ("both.sv", "old.sv"):
        bhave("check", "--rtl", "both.sv", "--golden", golden, "--top", "counter", *BASELINE, status=0)


def test_cycle_exact_does_not_override_a_task(bhave, tasks):
    assert "--cycle-exact" in bhave("check", tasks / "adder8", "--cycle-exact", status=2).stderr


@pytest.mark.parametrize(
    "design",
    [
        COUNTER.replace("STEP = 1", "STEP = 0"),
        NEGATOR.replace("-a", "8'd0"),
        "module gate(input from, input \\a.b , output y); assign y = 0; endmodule",
        "module free(input clk, output logic y); always @(posedge clk) y <= 0; endmodule",
        APB,
        AXI_LITE,
        TWO_CLOCKS,
    ],
    ids=["plain", "strobes", "odd names", "no reset", "apb", "axi-lite", "two clocks"],
)
def test_the_skeleton_matches_a_design_that_answers_zero(bhave, write, design):
    write("design.sv", design)
    assert bhave.json("init", "design.sv", "--out", "task", status=0)["written"] == [
        "task/interface.json",
        "task/behavior.py",
    ]
    assert bhave.json("check", "task", "--rtl", "design.sv", *BASELINE, status=0)["rtl"]["transactions"] > 0


def test_init_overwrites_nothing(bhave, write):
    write("counter.sv", COUNTER)
    model = write("behavior.py", COUNTER_MODEL)
    assert "Kept" in bhave("init", "counter.sv", status=0).stdout
    interface = write("interface.json", (bhave.folder / "interface.json").read_text() + "\n")
    edited = interface.read_text()
    assert "overwrites nothing" in bhave("init", "counter.sv", status=2).stderr
    assert (model.read_text(), interface.read_text()) == (COUNTER_MODEL, edited)
    bhave("check", ".", "--rtl", "counter.sv", *BASELINE, status=0)


def test_doctor_finds_the_pinned_tools(bhave):
    tools = bhave.json("doctor", status=0)["tools"]
    assert all(tools[name]["ok"] for name in ("verilator", "z3", "python", "compiler", "vectors"))


def test_doctor_says_how_to_get_what_is_missing(bhave, write):
    environment = {"BHAVE_VERILATOR": "./absent", "BHAVE_Z3": str(write("libz3.so", "not a library"))}
    tools = bhave.json("doctor", env=environment, status=1)["tools"]
    assert tools["verilator"]["detail"] == "not found"
    assert "BHAVE_VERILATOR" in tools["verilator"]["remedy"]
    assert not tools["z3"]["ok"]
