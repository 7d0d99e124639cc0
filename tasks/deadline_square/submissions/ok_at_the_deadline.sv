// expect: pass
// Offers each answer in the last cycle that is allowed.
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
  logic [3:0] age = '0;
  logic signed [7:0] x;

  assign in_ready = age == '0;
  assign out_valid = age[3];
  assign out_square = 15'(x) * 15'(x);

  always_ff @(posedge clk) begin
    if (in_ready) {age[0], x} <= {in_valid, in_x};
    else if (!out_valid || out_ready) age <= age << 1;
  end
endmodule
