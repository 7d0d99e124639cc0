// adder.sv with a bug: the sum has to pass 128 before it saturates.
module adder (
    input  logic              clk,
    input  logic              rst,
    input  logic              in_valid,
    output logic              in_ready,
    input  logic signed [7:0] in_a,
    input  logic signed [7:0] in_b,
    output logic              out_valid,
    input  logic              out_ready,
    output logic signed [7:0] out_sum
);
  logic signed [8:0] sum;
  assign sum = in_a + in_b;
  assign in_ready = !out_valid || out_ready;

  always_ff @(posedge clk)
    if (rst) out_valid <= 0;
    else if (in_ready) begin
      out_valid <= in_valid;
      out_sum   <= sum > 128 ? 127 : sum < -128 ? -128 : sum[7:0];
    end
endmodule
