// expect: fail protocol
// Delivers the answer first, and accepts its request in the next cycle.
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
  assign out_valid = in_valid && !in_ready;
  assign out_square = 15'(in_x) * 15'(in_x);

  always_ff @(posedge clk) in_ready <= !rst && out_valid && out_ready;
endmodule
