"""A hang is a lack of progress while the environment cooperates, and nothing else."""

from harness.designs import COPY, delay, outcome, rows, stream_design, streams
from harness.interfaces import interface, sink, source

DEAF = "assign {in_ready, out_valid, y} = '0;"


def test_a_repeated_state_is_a_hang_at_once(bench):
    bench.task(streams(), COPY)
    cycling = "logic [2:0] count; always_ff @(posedge clk) count <= count == 6 ? 0 : count + 1;"
    report = bench.replay(stream_design(DEAF + cycling), {"inputs": rows(1)})
    assert outcome(report) == "fail hang"
    assert "state repeats" in report["message"]
    assert report["cycle"] < 10000


def test_a_state_that_never_repeats_hangs_at_the_limit(bench):
    bench.task(streams(), COPY)
    witness = {"inputs": rows(1)}
    assert outcome(bench.replay(delay(3000), witness, "--limit", "hang-cycles=3000")) == "pass"
    report = bench.replay(delay(3001), witness, "--limit", "hang-cycles=3000")
    assert outcome(report) == "fail hang"
    assert "hang-cycles" in report["message"]


def test_progress_that_shows_only_in_an_array_is_no_hang(bench):
    bench.task(streams(), COPY)
    design = stream_design("""
  logic [15:0] counts[64];
  assign {out_valid, y} = {in_valid && counts[x[5:0]] == 5000, x};
  assign in_ready = out_valid && out_ready;
  always_ff @(posedge clk) if (in_valid && !out_valid) counts[x[5:0]] <= counts[x[5:0]] + 1;""")
    assert outcome(bench.replay(design, {"inputs": rows(9)})) == "pass"


def test_stalls_and_gaps_do_not_count(bench):
    bench.task(streams(), COPY)
    waits_for_ready = delay(1).replace("busy && left == 0", "busy && out_ready")
    witness = {"inputs": rows(1, 2), "gaps": [0, 2000], "ready": [0] * 1500}
    assert outcome(bench.replay(waits_for_ready, witness, "--limit", "hang-cycles=300")) == "pass"


def test_a_design_that_needs_more_input_hangs_only_when_there_is_none(bench):
    bench.task(streams(), COPY)
    design = stream_design("""
  logic [1:0] count;
  logic [7:0] second;
  assign {in_ready, out_valid} = {count < 2, count >= 2};
  always_ff @(posedge clk) begin
    if (in_ready ? in_valid : out_ready) {count, y, second} <= {count + 2'd1, second, x};
    if (rst) count <= 0;
  end""")
    assert outcome(bench.replay(design, {"inputs": rows(1, 2), "gaps": [0, 3000]})) == "pass"
    report = bench.replay(design, {"inputs": rows(1, 2, 3)})
    assert (outcome(report), report["input"]) == ("fail hang", {"x": 3})


JOIN = """
module top (input logic clk, rst, a_valid, b_valid, out_ready, input logic [7:0] p, q,
            output logic a_ready, b_ready, out_valid, output logic [7:0] y);
  assign {out_valid, y} = {a_valid && b_valid, p ^ q};
  assign {a_ready, b_ready} = {2{out_valid && out_ready}};
endmodule"""


def test_a_design_that_pairs_two_streams_is_not_blamed_when_one_ends(bench):
    model = """
class Join:
    def reset(self):
        pass

    def process_slot(self, slot):
        inputs = slot["inputs"]
        if "a" in inputs and "b" in inputs:
            return {"out": {"y": inputs["a"]["p"] ^ inputs["b"]["q"]}}
        return None
"""
    bench.task(interface(source("a", "p:8"), source("b", "q:8"), sink("out", "y:8")), model)
    assert outcome(bench.check(JOIN)) == "pass"
    uneven = {"inputs": {"a": [{"p": 1}, {"p": 2}], "b": [{"q": 4}]}}
    assert "one input ended" in bench.replay(JOIN, uneven)["error"]
    assert outcome(bench.check(JOIN.replace("a_valid && b_valid", "1'b0"))) == "fail hang"
