module slew_limiter (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic signed [15:0] in_target,
    input  logic [7:0] in_rise,
    input  logic [7:0] in_fall,
    input  logic [3:0] in_dead_band,
    output logic out_valid,
    input  logic out_ready,
    output logic signed [15:0] out_level,
    output logic out_settled
);
  logic falling;
  logic [15:0] distance, most, move;

  assign falling = in_target < out_level;
  assign distance = falling ? out_level - in_target : in_target - out_level;
  assign most = 16'(falling ? in_fall : in_rise);
  assign move = distance <= 16'(in_dead_band) ? 0 : distance < most ? distance : most;

  assign in_ready = !out_valid || out_ready;

  always_ff @(posedge clk)
    if (rst) begin
      out_valid <= 0;
      out_level <= 0;
    end else if (in_ready) begin
      out_valid <= in_valid;
      if (in_valid) begin
        out_level <= falling ? out_level - move : out_level + move;
        out_settled <= distance - move <= 16'(in_dead_band);
      end
    end
endmodule
