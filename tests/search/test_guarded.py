"""Faults that lie behind a validity check, which few inputs pass."""

from support.methods import only

PORTS = "input logic clk, rst, in_valid, out_ready, output logic in_ready, out_valid"
HANDSHAKE = """
  assign in_ready = !out_valid || out_ready;
  always_ff @(posedge clk) out_valid <= !rst && (in_ready ? in_valid : out_valid);
  wire takes = !rst && in_valid && in_ready;
"""

STREAK_MODEL = """
class Streak:
    def reset(self):
        self.count = 0

    def process(self, in_kind, in_size, in_last):
        ended = self.count
        if in_kind == 0 and in_size == 8 and not in_last:
            self.count += 1
            return {"out_length": 0}
        self.count = 0
        return {"out_length": ended & 0xFFFFFFFF}
"""
STREAK = f"""
module streak({PORTS}, input logic [7:0] in_kind, input logic [4:0] in_size, input logic in_last,
              output logic [31:0] out_length);
  {HANDSHAKE}
  logic [31:0] count;
  wire goes_on = in_kind == 0 && in_size == 8 && !in_last;
  always_ff @(posedge clk)
    if (rst) count <= 0;
    else if (takes) {{count, out_length}} <= goes_on ? {{32'(12'(count + 1)), 32'd0}} : {{32'd0, count}};
endmodule
"""

TABLE_MODEL = """
class Table:
    def reset(self):
        self.valid = [0] * 4096

    def process(self, in_write, in_index, in_offset, in_size):
        if in_write:
            self.valid[in_index] = 1
            return {"out_hit": 0}
        place = in_index + in_offset
        return {"out_hit": int(place < in_size and self.valid[place & 4095] == 1)}
"""
TABLE = f"""
module lookup({PORTS}, input logic in_write, input logic [11:0] in_index,
              input logic [31:0] in_offset, in_size, output logic out_hit);
  {HANDSHAKE}
  logic [4095:0] valid;
  wire [32:0] place = 33'(in_index) + 33'(in_offset);
  always_ff @(posedge clk)
    if (rst) valid <= 0;
    else if (takes) begin
      if (in_write) valid[in_index] <= 1;
      out_hit <= !in_write && valid[place[11:0]] && place < 33'(in_size) + 33'(in_size[31:20] == 12'h5A3);
    end
endmodule
"""


def found_by(bhave, write, design, model, *methods):
    files = ["--rtl", write("design.sv", design), "--golden", write("model.py", model)]
    return bhave.json("check", *files, *only(*methods), status=1)["rtl"]["found_by"]


def test_a_counter_that_only_one_rare_input_steps_gets_to_wrap(bhave, write):
    assert found_by(bhave, write, STREAK, STREAK_MODEL, "long", "fuzz") == "long"


def test_the_solver_sees_through_a_wide_vector_of_valid_bits(bhave, write):
    assert found_by(bhave, write, TABLE, TABLE_MODEL, "solve-mismatch") == "solve-mismatch"


def test_long_runs_do_not_wait_for_methods_that_are_over(bhave, write):
    right = STREAK.replace("32'(12'(count + 1))", "count + 32'd1")
    files = ["--rtl", write("design.sv", right), "--golden", write("model.py", STREAK_MODEL)]
    assert bhave.json("check", *files, *only("long"), status=0)["rtl"]["evidence"] == "tested"
