"""Whatever the stimulus, a design sees only inputs that the task and the golden model allow."""

import random

from harness.designs import COPY, WIRE, outcome, rows, streams
from harness.interfaces import endpoint, interface, sink, source


def allowing(condition):
    return COPY + f"\n    def allows(self, x):\n        return {condition}\n"


def test_excluded_rows_are_skipped(bench):
    bench.task(streams(), allowing("x % 2 == 0"))
    report = bench.replay(
        WIRE.replace("out_ready, x}", "out_ready, x & 8'hfe}"), {"inputs": rows(1, 2, 3, 5, 4, 7)}
    )
    assert (outcome(report), report["transactions"]) == ("pass", 2)


def test_excluding_everything_is_an_error(bench):
    bench.task(streams(), allowing("False"))
    assert "allows" in bench.check(WIRE)["error"]


def test_plain_inputs_take_the_next_allowed_row_and_allows_sees_the_state(bench):
    model = """
class Rising:
    def __init__(self):
        self.reset()

    def reset(self):
        self.last = 0

    def allows(self, x):
        return x > self.last

    def process(self, x):
        step, self.last = x - self.last, x
        return {"y": step}
"""
    plain = [endpoint("in", "in", "sampled-edge", "x:8"), endpoint("out", "out", "sampled-edge", "y:8")]
    bench.task(interface(*plain), model)
    design = """
module top (input logic clk, rst, input logic [7:0] x, output logic [7:0] y);
  logic [7:0] last;
  assign y = x - last;
  always_ff @(posedge clk) begin
    if (!rst) assert (x > last);
    last <= rst ? '0 : x;
  end
endmodule"""
    report = bench.replay(design, {"inputs": rows(3, 1, 3, 9, 200, 8)})
    assert (outcome(report), report["transactions"], report["cycles"]) == ("pass", 3, 6)


def test_markers_follow_two_levels_of_framing_across_resets(bench):
    levels = [{"start": "sof", "end": "eof", "max_count": 2}, {"start": "sol", "end": "eol", "max_count": 3}]
    framing = {"version": "input-framing/1", "levels": levels}
    lines = source("in", "sof:1 eof:1 sol:1 eol:1", framing=framing, reset_policy="clears")
    model = COPY.replace("self, x", "self, sof, eof, sol, eol").replace('{"y": x}', '{"y": eof}')
    bench.task(interface(lines, sink("out", "y:1")), model)
    design = """
module top (input logic clk, rst, in_valid, out_ready, sof, eof, sol, eol,
            output logic in_ready, out_valid, y);
  logic [1:0] line, column;
  assign {out_valid, in_ready, y} = {in_valid, out_ready, eof};
  always_ff @(posedge clk) begin
    if (in_valid && in_ready) begin
      assert (sol == (column == 0) && sof == (sol && line == 0));
      assert ((eol || !eof) && (eol || column != 2) && (eof || !(eol && line == 1)));
      column <= eol ? 0 : column + 1;
      line <= eof ? 0 : line + 2'(eol);
    end
    if (rst) {line, column} <= 0;
  end
endmodule"""
    rng = random.Random(1)
    inputs = [{name: int(rng.random() < 0.15) for name in ("sof", "eof", "sol", "eol")} for _ in range(400)]
    report = bench.replay(design, {"inputs": inputs, "resets": list(range(7, 400, 23))})
    assert (outcome(report), report["transactions"]) == ("pass", 400)
