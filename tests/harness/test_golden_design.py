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


def echoing(cycles, trigger="1"):
    """A wire that gives one more output so many cycles after its last input, if that was a `trigger`."""
    return stream_design(f"""
  logic [31:0] left;
  assign {{out_valid, in_ready, y}} = left == 1 ? {{2'b10, 8'd0}} : {{in_valid, out_ready, x}};
  always_ff @(posedge clk)
    if (rst) left <= 0;
    else if (in_valid && in_ready) left <= {trigger} ? {cycles} : 0;
    else if (left > 1 || (left == 1 && out_ready)) left <= left - 1;""")


def test_a_late_output_of_the_golden_design_is_missed_only_with_a_note(bench):
    assert outcome(bench.check(WIRE, golden=echoing(70000))) == "fail hang"
    report = bench.check(WIRE, "--limit", "hang-cycles=10000", golden=echoing(70000))
    assert outcome(report) == "pass"
    assert "outputs more than 2024 cycles after a run's last input were not compared" in report["notes"][0]


def test_a_state_that_repeats_with_any_short_period_ends_a_run(bench):
    dividing = "logic [3:0] tick; always_ff @(posedge clk) tick <= tick == 10 ? 0 : tick + 1;"
    report = bench.check(WIRE, golden=delay(1, extra=dividing))
    assert (outcome(report), report["notes"]) == ("pass", [])


def test_bits_that_the_golden_design_leaves_x_are_free(bench):
    old = delay(2, "{held[7] ? 4'bx : held[7:4], held[3:0]}")
    assert outcome(bench.check(delay(1, "{held[7] ? 4'd5 : held[7:4], held[3:0]}"), golden=old)) == "pass"
    report = bench.replay(delay(1, "held[7] ? 8'h50 : held"), {"inputs": rows(3, 0x83)}, golden=old)
    assert report["message"] == "output 1: y is 0x50, expected 0x53"


def test_ones_for_x_break_no_assertion_of_the_golden_design(bench):
    claim = "logic [1:0] unset = 'x; assert property (@(posedge clk) $past(unset, 2) != 3);"
    assert outcome(bench.check(WIRE, golden=delay(1, extra=claim))) == "pass"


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
