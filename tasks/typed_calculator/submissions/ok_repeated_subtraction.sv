// expect: pass
// Divides by subtracting, which would never end for a zero divisor.
module typed_calculator (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic [1:0] in_op,
    input  logic [1:0][5:0] in_pair,
    output logic out_valid,
    input  logic out_ready,
    output logic [8:0] out_result
);
  logic busy, dividing;
  logic [5:0] rest, divisor;
  logic [7:0] value;

  assign in_ready = !busy;
  assign out_valid = busy && !(dividing && rest >= divisor);
  assign out_result = {value, value == '0};

  always_ff @(posedge clk) begin
    if (in_ready) begin
      {busy, dividing, divisor, rest} <= {in_valid, in_op == 2'd1, in_pair};
      value <= in_op[1] ? -8'(in_pair[0]) : in_op[0] ? '0 : 8'(in_pair[0]) + 8'(in_pair[1]);
    end else if (!out_valid) begin
      {rest, value} <= {rest - divisor, value + 8'd1};
    end else if (out_ready) begin
      busy <= 1'b0;
    end
    if (rst) busy <= 1'b0;
  end
endmodule
