// expect: fail protocol
// A second stage lets two requests be open.
module deadline_square (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic signed [7:0] in_x,
    output logic out_valid,
    input  logic out_ready,
    output logic [14:0] out_square
);
  logic full = 1'b0, first = 1'b0;
  logic signed [7:0] x;

  assign out_valid = full;
  assign in_ready = !full || out_ready;

  always_ff @(posedge clk) begin
    if (in_ready) {first, x, full, out_square} <= {in_valid, in_x, first, 15'(x) * 15'(x)};
  end
endmodule
