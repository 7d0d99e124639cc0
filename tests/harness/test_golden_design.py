"""A design as the golden artifact."""

import pytest
from harness.designs import WIRE, delay, outcome, rows, stream_design, streams

SILENT = stream_design("assign {in_ready, out_valid, y} = {2'b10, x};")


@pytest.fixture(autouse=True)
def task(bench):
    bench.task(streams())


@pytest.mark.parametrize(("old", "new"), [(WIRE, delay(7)), (delay(7), WIRE)], ids=["slower", "faster"])
def test_latency_is_free(bench, old, new):
    assert outcome(bench.check(new, golden=old)) == "pass"


def test_a_run_waits_for_a_slow_golden_design(bench):
    witness = {"inputs": rows(1)}
    assert outcome(bench.replay(WIRE, witness, golden=delay(30000))) == "pass"
    assert outcome(bench.replay(SILENT, witness, golden=delay(9000))) == "fail hang"
    assert outcome(bench.replay(WIRE, witness, golden=SILENT)) == "fail mismatch"


def test_bits_that_the_golden_design_leaves_x_are_free(bench):
    old = delay(2, "{held[7] ? 4'bx : held[7:4], held[3:0]}")
    assert outcome(bench.check(delay(1, "{held[7] ? 4'd5 : held[7:4], held[3:0]}"), golden=old)) == "pass"
    report = bench.replay(delay(1, "held[7] ? 8'h50 : held"), {"inputs": rows(3, 0x83)}, golden=old)
    assert report["message"] == "output 1: y is 0x50, expected 0x53"


def test_a_design_that_depends_on_timing_and_hazards_equals_itself(bench):
    counting = "logic [7:0] noise; always_ff @(posedge clk) noise <= busy ? noise : noise + x + 1;"
    design = delay(3, "held + noise", counting)
    witness = {"inputs": rows(1, 2, 3), "gaps": [4, 9, 0], "ready": [0] * 12, "power_up": "ones"}
    report = bench.replay(design, witness | {"idle_payload": "random"}, "--strict", golden=design)
    assert outcome(report) == "pass"


def test_a_golden_design_that_breaks_the_protocol_is_an_error(bench):
    report = bench.check(WIRE, golden=delay(1).replace("out_valid && out_ready", "out_valid"))
    assert "sink-stability" in report["error"]


@pytest.mark.parametrize(
    "name",
    [
        "axi_lite_registers",
        "axi_stream_mask",
        "apb_counter",
        "start_done_root",
        "memory_swap",
        "two_clock_queue",
    ],
)
def test_two_right_designs_of_a_task_agree(bhave, tasks, name):
    old, new = tasks / name / "rtl.sv", next((tasks / name).glob("submissions/ok_*.sv"))
    for golden, design in (old, new), (new, old):
        bhave("check", tasks / name, "--rtl", design, "--golden", golden, "--effort", "baseline", status=0)
