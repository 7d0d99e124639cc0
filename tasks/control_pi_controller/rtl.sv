module pi_controller (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic signed [11:0] in_setpoint,
    input  logic signed [11:0] in_measured,
    input  logic [7:0] in_kp,
    input  logic [5:0] in_ki,
    output logic out_valid,
    input  logic out_ready,
    output logic signed [11:0] out_drive,
    output logic out_limited
);
  // A kept integral is within 2^17 + 255 * 4095 of 0, so 24 bits hold every sum.
  logic signed [23:0] error, integral, next_integral, wanted;
  logic limited;

  assign error = 24'(in_setpoint) - 24'(in_measured);
  assign next_integral = integral + error * $signed({1'b0, in_ki});
  assign wanted = (error * $signed({1'b0, in_kp}) + next_integral) >>> 6;
  assign limited = wanted > 2047 || wanted < -2048;

  assign in_ready = !out_valid || out_ready;

  always_ff @(posedge clk)
    if (rst) begin
      out_valid <= 0;
      integral <= 0;
    end else if (in_ready) begin
      out_valid <= in_valid;
      if (in_valid) begin
        if (!limited) integral <= next_integral;
        out_drive <= limited ? {wanted[23], {11{!wanted[23]}}} : wanted[11:0];
        out_limited <= limited;
      end
    end
endmodule
