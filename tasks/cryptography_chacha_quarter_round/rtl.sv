module chacha_quarter_round (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic [31:0] in_a,
    input  logic [31:0] in_b,
    input  logic [31:0] in_c,
    input  logic [31:0] in_d,
    output logic out_valid,
    input  logic out_ready,
    output logic [31:0] out_a,
    output logic [31:0] out_b,
    output logic [31:0] out_c,
    output logic [31:0] out_d
);
  logic second_half;
  logic [31:0] a, c, d, mixed_d, mixed_b;

  assign a = out_a + out_b;
  assign mixed_d = out_d ^ a;
  assign d = second_half ? {mixed_d[23:0], mixed_d[31:24]} : {mixed_d[15:0], mixed_d[31:16]};
  assign c = out_c + d;
  assign mixed_b = out_b ^ c;
  logic busy;

  assign in_ready = !busy && !out_valid;

  always_ff @(posedge clk)
    if (rst) begin
      busy <= 0;
      out_valid <= 0;
    end else if (busy) begin
      {out_a, out_c, out_d} <= {a, c, d};
      out_b <= second_half ? {mixed_b[24:0], mixed_b[31:25]} : {mixed_b[19:0], mixed_b[31:20]};
      second_half <= 1;
      busy <= !(second_half);
      out_valid <= second_half;
    end else if (out_valid) begin
      out_valid <= !out_ready;
    end else if (in_valid) begin
      busy <= 1;
      {out_a, out_b, out_c, out_d} <= {in_a, in_b, in_c, in_d};
      second_half <= 0;
    end
endmodule
