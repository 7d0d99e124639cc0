"""Faults that no simulation is likely to meet, each against one step in the argument of a proof."""

import json

import pytest

# A proof is all that `check` then tries past the baseline.
SEARCHES = "stress long random fuzz climb scout solve-golden solve-submission solve-mismatch continuous"
CHECK = ["check", *(word for method in SEARCHES.split() for word in ("--without", method))]
PROVE = ["prove", "--effort", "baseline", "--bound", 3]

MODEL = """
class Stage:
    def reset(self):
        self.total = 0

    def process(self, in_data):
        {fault}
        return {{"out_data": in_data & 3}}
"""

DESIGN = """
module stage (
    input logic clk, rst, in_valid, out_ready, input logic [31:0] in_data,
    output logic in_ready, out_valid, output logic [1:0] out_data);
  logic full, flag = 0, ring;
  logic [39:0] count = 0;
  logic [31:0] held;
  logic cells[4096];
  wire is_rare = (held ^ held >> 7) == 32'hC0FFEE43;
  assign in_ready = !full;
  always_comb begin
    {{out_valid, out_data}} = {{full, held[1:0]}};
    {shows}
  end
  always_ff @(posedge clk) begin
    if (out_valid && out_ready) full <= 0;
    if (in_valid && in_ready) {{full, held}} <= {{1'b1, in_data}};
    if (rst) full <= 0;
    {steps}
  end
  {beside}
endmodule
"""

# The proof gives a counterexample, which fails with this reason.
SHALLOW = {
    "a hang on one value": ("hang", {"shows": "if (is_rare) out_valid = 0;"}),
    "a withdrawn offer": (
        "protocol",
        {"steps": "flag <= out_valid && !out_ready && is_rare;", "shows": "if (flag) out_valid = 0;"},
    ),
    "a repeated output": (
        "mismatch",
        {"steps": "flag <= full && out_ready && is_rare && !rst;", "shows": "if (flag) out_valid = 1;"},
    ),
    "an output that outlives a reset": ("mismatch", {"steps": "if (rst && full && is_rare) full <= 1;"}),
    "an assertion on the other edge": ("assertion", {"beside": "always @(negedge clk) assert (!is_rare);"}),
}

DEEP = {
    "a time bomb": {"steps": "count <= count + 1;", "shows": "if (count[39]) out_data = 0;"},
    "a stall longer than the patience": {
        "steps": "count <= full && !out_ready ? count + 1 : 0;",
        "shows": "if (count == 5000) out_data = 0;",
    },
    "an output after a long rest": {
        "steps": "count <= full || in_valid ? 0 : count + 1;",
        "shows": "if (count == 5000) out_valid = 1;",
    },
    "a fault after many resets": {
        "steps": "if (rst) count <= count + 1;",
        "shows": "if (count[20]) out_data = 0;",
    },
    "a loop longer than is unrolled": {
        "steps": "if (is_rare) for (int i = 0; i < held[15:0]; i++) if (i == 60000) held <= 0;"
    },
    "logic that never settles": {
        "beside": "assign ring = is_rare && !ring;",
        "shows": "if (ring && flag) out_data = 0;",
        "steps": "flag <= ring;",
    },
    "a cell of a large array": {
        "steps": "if (is_rare) cells[count[11:0]] <= 1; count <= count + 1;",
        "shows": "if (cells[4000]) out_data = 0;",
    },
}

DEEP_IN_MODELS = {
    "an integer past any chosen width": "self.total += in_data; in_data ^= self.total >> 300 & 1",
    "an error after many inputs": "self.total += 1; in_data += 0 // (self.total - 10**9)",
}


@pytest.fixture
def examine(bhave, write, tasks):
    """The report on a submission for a stream that keeps two bits of each word, and that a reset clears."""
    interface = json.loads((tasks / "run_length/interface.json").read_text())
    for endpoint, width in zip(interface["endpoints"], (32, 2), strict=True):
        port = endpoint["name"] + "_data"
        endpoint["fields"] = [{"name": port, "port": port, "type": {"width": width, "signed": False}}]
        endpoint["reset_policy"] = "clears"
    write("task/interface.json", json.dumps(interface))
    write("task/behavior.py", MODEL.format(fault="pass"))

    def report(*command, model=None, shows="", steps="", beside=""):
        if model:
            side, path = "model", write("new.py", MODEL.format(fault=model))
        else:
            side, path = "rtl", write("new.sv", DESIGN.format(shows=shows, steps=steps, beside=beside))
        return bhave.json(*command, "task", f"--{side}", path)[side]

    return report


def test_without_a_fault_both_are_proved(examine):
    assert examine(*CHECK)["evidence"] == "proved"
    assert examine(*CHECK, model="self.total ^= in_data")["evidence"] == "proved"


@pytest.mark.parametrize("name", SHALLOW)
def test_a_rare_fault_is_refuted(examine, name):
    reason, parts = SHALLOW[name]
    report = examine(*PROVE, **parts)
    assert (report["verdict"], report["reason"], report["found_by"]) == ("fail", reason, "proof")


@pytest.mark.parametrize("name", DEEP)
def test_a_fault_out_of_reach_is_not_proved_away(examine, name):
    report = examine(*CHECK, **DEEP[name])
    assert report["engine"] == "native"
    assert report.get("evidence") != "proved"


@pytest.mark.parametrize("name", DEEP_IN_MODELS)
def test_a_model_with_a_late_fault_is_not_proved(examine, name):
    report = examine(*CHECK, model=DEEP_IN_MODELS[name])
    assert (report["engine"], report["evidence"]) == ("native", "tested")
