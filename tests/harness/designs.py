"""Parts of the small designs and models that the tests write."""

from harness.interfaces import interface, sink, source

COPY = """
class Copy:
    def reset(self):
        pass

    def process(self, x):
        return {"y": x}
"""


def streams(source_keys=None, sink_keys=None, **keys):
    """A byte `x` in and a byte `y` out."""
    return interface(source("in", "x:8", **source_keys or {}), sink("out", "y:8", **sink_keys or {}), **keys)


def stream_design(body, ports=""):
    return f"""
module top (input logic clk, rst, in_valid, out_ready, input logic [7:0] x,
            output logic in_ready, out_valid, output logic [7:0] y{ports});
{body}
endmodule
"""


WIRE = stream_design("assign {out_valid, in_ready, y} = {in_valid, out_ready, x};")


def delay(cycles, value="held", extra=""):
    """Takes one input at a time, and offers `value` so many cycles later."""
    return stream_design(f"""
  logic busy;
  logic [7:0] held;
  logic [15:0] left;
  assign {{in_ready, out_valid, y}} = {{!busy, busy && left == 0, 8'({value})}};
  always_ff @(posedge clk) begin
    if (left != 0) left <= left - 1;
    if (in_ready) {{busy, held, left}} <= {{in_valid, x, in_valid ? 16'd{cycles - 1} : 16'd0}};
    if (out_valid && out_ready) busy <= 0;
    if (rst) {{busy, left}} <= 0;
  end
  {extra}""")


def rows(*values):
    return [{"x": value} for value in values]


def outcome(report):
    return f"{report['verdict']} {report.get('reason', '')}".strip()
