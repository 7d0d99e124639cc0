module ntt_butterfly (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic [11:0] in_a,
    input  logic [11:0] in_b,
    input  logic [11:0] in_w,
    output logic out_valid,
    input  logic out_ready,
    output logic [11:0] out_sum,
    output logic [11:0] out_difference
);
  localparam logic [12:0] Q = 3329;

  function automatic logic [11:0] reduce_once(logic [12:0] value);
    return 12'(value >= Q ? value - Q : value);
  endfunction

  // Barrett reduction: 5039 is 2^24 / Q rounded down, so the quotient is at most 1 short.
  logic [23:0] product;
  logic [12:0] quotient;
  logic [11:0] a, t;

  assign product = 24'(in_w) * 24'(in_b);
  assign quotient = 13'(37'(product) * 37'd5039 >> 24);
  assign t = reduce_once(13'(product) - quotient * Q);
  assign a = reduce_once(13'(in_a));

  assign in_ready = !out_valid || out_ready;

  always_ff @(posedge clk)
    if (rst) begin
      out_valid <= 0;
    end else if (in_ready) begin
      out_valid <= in_valid;
      if (in_valid) begin
        out_sum <= reduce_once(13'(a) + 13'(t));
        out_difference <= reduce_once(13'(a) + Q - 13'(t));
      end
    end
endmodule
