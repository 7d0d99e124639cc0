module quadrature_decoder (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic in_a,
    input  logic in_b,
    input  logic in_index,
    output logic out_valid,
    input  logic out_ready,
    output logic [9:0] out_position,
    output logic out_error
);
  logic last_a, last_b, moved, forward;

  assign moved = in_a ^ in_b ^ last_a ^ last_b;
  assign forward = in_b ^ last_a;

  assign in_ready = !out_valid || out_ready;

  always_ff @(posedge clk)
    if (rst) begin
      out_valid <= 0;
      {last_a, last_b} <= 0;
      out_position <= 0;
    end else if (in_ready) begin
      out_valid <= in_valid;
      if (in_valid) begin
        {last_a, last_b} <= {in_a, in_b};
        out_error <= in_a != last_a && in_b != last_b;
        if (in_index) out_position <= 0;
        else if (moved) out_position <= forward ? out_position + 1 : out_position - 1;
      end
    end
endmodule
