// expect: fail mismatch
// Packs the members of the record from the top down.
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
  logic [7:0] x, y, value;

  assign {x, y} = {2'b00, in_pair[0], 2'b00, in_pair[1]};
  assign value = in_op[1] ? -x : in_op[0] ? x / y : x + y;
  assign {out_valid, in_ready, out_result} = {in_valid, out_ready, value == '0, value};

  always_ff @(posedge clk) if (in_valid) assert (in_op != 2'd3 && (in_op != 2'd1 || y != '0));
endmodule
