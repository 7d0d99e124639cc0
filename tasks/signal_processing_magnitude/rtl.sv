module magnitude (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic signed [11:0] in_re,
    input  logic signed [11:0] in_im,
    output logic out_valid,
    input  logic out_ready,
    output logic [11:0] out_magnitude
);
  logic [23:0] power;
  logic [13:0] rest, lowered, trial;
  logic [3:0] step;

  assign lowered = {rest[11:0], power[23:22]};
  assign trial = {out_magnitude, 2'b01};
  logic busy;

  assign in_ready = !busy && !out_valid;

  always_ff @(posedge clk)
    if (rst) begin
      busy <= 0;
      out_valid <= 0;
    end else if (busy) begin
      rest <= lowered >= trial ? lowered - trial : lowered;
      out_magnitude <= {out_magnitude[10:0], lowered >= trial};
      power <= power << 2;
      step <= step + 1;
      busy <= !(step == 11);
      out_valid <= step == 11;
    end else if (out_valid) begin
      out_valid <= !out_ready;
    end else if (in_valid) begin
      busy <= 1;
      power <= 24'(in_re) * 24'(in_re) + 24'(in_im) * 24'(in_im);
      rest <= 0;
      out_magnitude <= 0;
      step <= 0;
    end
endmodule
