"""`bhave ppa` with the real tools, which `make test` installs through `make ppa-tools`."""

import json
import re
import runpy
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

TASKS = Path(__file__).resolve().parents[2] / "tasks"
ADDER = TASKS / "adder8"
DESIGN = (ADDER / "rtl.sv").read_text()
SUM = "out_y <= in_a + in_b;"

# Adds BITS bits in a cycle, and has an asynchronous reset.
SERIAL = """
module adder8 #(parameter BITS = 1) (
    input  logic clk, rst, in_valid, out_ready,
    input  logic [7:0] in_a, in_b,
    output logic in_ready, out_valid,
    output logic [7:0] out_y
);
  logic [2:0] at;
  logic carry;
  wire step = in_valid && (!out_valid || out_ready), last = at == 3'(8 - BITS);
  wire [BITS:0] sum = in_a[at +: BITS] + in_b[at +: BITS] + carry;
  assign in_ready = step && last;
  always_ff @(posedge clk) if (step) out_y <= 8'({sum[BITS-1:0], out_y} >> BITS);
  always_ff @(posedge clk or posedge rst)
    if (rst) {out_valid, at, carry} <= 0;
    else if (step) {out_valid, at, carry} <= {last, at + 3'(BITS), sum[BITS] && !last};
    else if (out_ready) out_valid <= 0;
endmodule
"""

# No register.
WIRES = DESIGN[: DESIGN.index("  assign")] + (
    "assign {in_ready, out_valid} = {out_ready, in_valid && !rst};\nassign out_y = in_a + in_b;\nendmodule\n"
)


@pytest.fixture
def ppa(bhave):
    def run(*arguments, mhz=100, task=ADDER, status=0):
        return bhave.json("ppa", task, *arguments, "--clock-mhz", mhz, "--effort", "baseline", status=status)

    return run


def when_synthesized(statement):
    return DESIGN.replace(SUM, f"\n`ifdef SYNTHESIS\n{statement}\n`else\n{SUM}\n`endif\n")


def marks(path):
    groups = ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}g")
    return [group.get("class") for group in groups]


def test_each_fault_has_its_cause_and_the_rest_are_measured(ppa, write, tmp_path):
    designs = {
        "good.sv": DESIGN,
        "wrong <&>.sv": DESIGN.replace("in_a + in_b", "in_a | in_b"),
        "broken.sv": DESIGN.replace("endmodule", ""),
        "refused.sv": when_synthesized("out_y <= nowhere;"),
        "two_faced.sv": when_synthesized("out_y <= in_a - in_b;"),
    }
    report = ppa(*(write(name, text).name for name, text in designs.items()))
    good, wrong, broken, refused, two_faced = candidates = report["candidates"]
    assert [(each["file"], each["verdict"], each["cause"], each["frontier"]) for each in candidates] == [
        ("good.sv", "pass", None, True),
        ("wrong <&>.sv", "fail", "verdict", False),
        ("broken.sv", "fail", "verdict", False),
        ("refused.sv", "pass", "synthesis", False),
        ("two_faced.sv", "pass", "netlist", False),
    ]
    assert (good["cycles"], good["time_us"], report["stage"]) == (65, 0.65, "before-placement")
    assert (wrong["reason"], broken["reason"]) == ("mismatch", "compile")
    assert 0 < wrong["area_um2"] < good["area_um2"]
    assert refused["area_um2"] is None and re.match(r"refused.sv:14: .*'nowhere'", refused["message"])
    assert "the mapped netlist fails" in two_faced["message"]
    assert marks(tmp_path / report["plot"]) == ["frontier"] + ["excluded"] * 4


def test_a_sweep_drops_the_dominated_and_a_slow_design_misses_timing(ppa, write):
    serial = write("serial.sv", SERIAL)
    narrow, wide = ppa(serial, "--sweep", "BITS=2,8")["candidates"]
    assert [(each["parameters"], each["cycles"]) for each in (narrow, wide)] == [
        (["BITS=2"], 4 * 64 + 1),
        (["BITS=8"], 65),
    ]
    # At this width the counter costs more than the adder saves.
    assert narrow["area_um2"] > wide["area_um2"]
    assert (narrow["cause"], narrow["frontier"], wide["frontier"]) == (None, False, True)
    (hurried,) = ppa(serial, "-G", "BITS=8", mhz=5000, status=1)["candidates"]
    assert (hurried["verdict"], hurried["cause"], hurried["frontier"]) == ("pass", "timing", False)
    assert hurried["slack_ns"] < 0 and re.match(r"misses setup by .* to out_y", hurried["message"])


def test_the_saved_scripts_give_the_same_figures(bhave, ppa, tmp_path):
    (measured,) = ppa()["candidates"]
    tools = bhave.json("doctor")["tools"]
    yosys, sta = (re.search(r"\((/.*)\)", tools[name]["detail"])[1] for name in ("yosys", "opensta"))
    folder = tmp_path / "by-hand"
    products = shutil.ignore_patterns("*.rpt", "*.log", "*.json", "*.v")
    shutil.copytree(tmp_path / measured["folder"], folder, ignore=products)
    for command in ([yosys, "-s", "synth.ys"], [sta, "-exit", "timing.tcl"]):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    assert json.loads((folder / "area.json").read_text())["design"]["area"] == measured["area_um2"]
    for report, key in (("setup.rpt", "slack_ns"), ("hold.rpt", "hold_slack_ns")):
        assert float(re.search(r"(\S+) +slack", (folder / report).read_text())[1]) == measured[key]


def test_a_netlist_is_reused_and_power_follows_the_workload(ppa, write, tmp_path):
    first, twin = ppa(write("one.sv", DESIGN), write("twin.sv", DESIGN))["candidates"]
    assert sorted([first["reused"], twin["reused"]]) == [False, True]
    netlist = tmp_path / first["folder"] / "netlist.v"
    written = netlist.stat().st_mtime_ns

    write("still.json", json.dumps({"inputs": [{"in_a": 0, "in_b": 0}] * 200}))
    (still,) = ppa("one.sv", "--workload", "still.json")["candidates"]
    assert (still["reused"], still["cycles"], netlist.stat().st_mtime_ns) == (True, 201, written)
    rows = [line.split() for line in (netlist.parent / "idle.rpt").read_text().splitlines()]
    at_rest_mw = 1e3 * sum(float(row[3]) for row in rows if len(row) == 5)
    assert still["power_mw"] == pytest.approx(at_rest_mw, rel=0.02)
    assert first["power_mw"] > 1.5 * at_rest_mw


def test_a_flow_gives_the_figures_and_so_the_frontier(ppa, write):
    # Answers by the kind of register in the netlist.
    script = """#!/bin/sh
        test -s cells.lib -a -s constraints.sdc || exit 3
        if grep -q DFFSR netlist.v; then echo no room; exit 4; fi
        if grep -q DFF netlist.v; then area=10; else area=20; fi
        echo "{\\"area_um2\\": $area, \\"slack_ns\\": 0.5}" > result.json
    """
    flow = write("flow/place", script)
    flow.chmod(0o755)
    report = ppa(write("a.sv", DESIGN), write("b.sv", WIRES), write("c.sv", SERIAL), "--flow", flow)
    assert report["stage"] == "flow"
    assert [(each["area_um2"], each["cycles"], each["frontier"]) for each in report["candidates"]] == [
        (10, 65, True),
        (20, 64, True),
        (None, 513, False),
    ]
    assert "the flow ended with status 4" in report["candidates"][2]["message"]


def test_names_stay_names(ppa, write, tmp_path):
    source = DESIGN.replace("module adder8", "module a$HOME").replace("in_a + in_b", "`SUM")
    design = write("-x; touch made $(touch made).sv", source)
    (candidate,) = ppa(design, "-D", "SUM=in_a + /* ; $HOME # */ in_b")["candidates"]
    assert candidate["frontier"] and not list(tmp_path.rglob("made"))


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ([], "--clock-mhz"),
        (["absent.sv", "--clock-mhz", 1], "absent.sv is not a file"),
        (["--clock-mhz", 1, "--sweep", "BITS=1,"], "--sweep needs a name and values"),
        (["--clock-mhz", 1, "--sweep", "BITS=1"], "BITS"),
        (["--clock-mhz", 1, "--liberty", ADDER / "spec.md"], "not a Liberty library"),
        (["--clock-mhz", 1, "--flow", ADDER / "spec.md"], "not an executable file"),
    ],
)
def test_a_bad_call_is_named(bhave, arguments, complaint):
    assert complaint in bhave("ppa", ADDER, *arguments, status=2).stderr


def test_several_clocks_are_refused(bhave):
    assert "one clock" in bhave("ppa", TASKS / "two_clock_queue", "--clock-mhz", 1, status=2).stderr


def test_a_missing_tool_is_named(bhave):
    without = {"BHAVE_YOSYS": "/nowhere/yosys"}
    assert "make ppa-tools" in bhave("ppa", ADDER, "--clock-mhz", 1, env=without, status=2).stderr
    assert "make ppa-tools" in bhave.json("doctor", env=without)["tools"]["yosys"]["remedy"]


@pytest.mark.parametrize(
    ("name", "block", "scale"),
    [("mxfp4", 0xBE80_3F40_C020_40C0, 127), ("nvfp4", 0xBEC0_3F90_C070_4110, 0x3C)],
)
def test_the_quantizers_follow_their_specifications(bhave, name, block, scale):
    task = TASKS / f"ai_ml_{name}_quantizer"
    model = runpy.run_path(task / "behavior.py")[f"{name.capitalize()}Quantizer"]()
    assert model.process(block) == {"out_scale": scale, "out_q": 0x82C7}
    bhave("check", task, "--effort", "baseline", "-G", "LANES=8", status=0)
