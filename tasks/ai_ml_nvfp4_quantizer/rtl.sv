// Reads the offered block twice, LANES values a cycle, with one cycle between to round the scale. It stores no
// input, and takes the block in the last of those 32 / LANES + 1 cycles.
module ai_ml_nvfp4_quantizer #(
    parameter int LANES = 4  // 1, 2, 4, 8 or 16
) (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic [255:0] in_x,
    output logic out_valid,
    input  logic out_ready,
    output logic [7:0] out_scale,
    output logic [63:0] out_q
);
  localparam int BEATS = 16 / LANES;

  function automatic logic [6:0] nearest_scale(input logic [14:0] top);
    logic [8:0] dividend;
    logic [6:0] third;  // the scale's significand, with three more bits
    logic [7:0] exponent, code;
    logic [10:0] aligned;
    logic up;
    dividend = top[6] ? {2'b01, top[6:0]} : {1'b1, top[6:0], 1'b0};
    third = 7'(dividend / 9'd3);
    exponent = top[14:7] + {7'd0, top[6]};  // 124 for the smallest normal scale
    if (&top[14:7]) return 7'h7F;
    if (exponent < 8'd120) return 7'h00;
    if (exponent > 8'd138) return 7'h7E;
    aligned = {third, 4'd0} >> (exponent < 8'd124 ? 3'd4 - {1'b0, exponent[1:0]} : 3'd0);
    up = aligned[6] && (aligned[7] || |aligned[5:0] || dividend % 9'd3 != 9'd0);
    code = (exponent < 8'd124 ? 8'd0 : (exponent - 8'd124) << 3) + {4'd0, aligned[10:7]} + {7'd0, up};
    return code > 8'h7E ? 7'h7E : code[6:0];
  endfunction

  // Compares the value with the midpoints times the scale, in place of a division.
  function automatic logic [3:0] quantize(input logic [15:0] value, input logic [6:0] scale);
    logic [9:0] unit, level;  // level has a sticky bit; unit is a quarter of the scale on the same grid
    logic [8:0] distance;
    logic [16:0] aligned;
    logic [2:0] code;
    unit = {5'd0, scale[6:3] != 4'd0, scale[2:0], 1'b0};
    distance = 9'd123 + {5'd0, scale[6:4], scale[3] || scale[6:4] == 3'd0} - {1'b0, value[14:7]};
    aligned = {1'b1, value[6:0], 9'd0} >> distance[3:0];
    level = {aligned[16:8], |aligned[7:0]};
    if (scale == 7'd0) code = 3'd0;
    else if (distance[8]) code = 3'd7;
    else if (distance > 9'd8) code = 3'd0;
    else if (level > 10'd20 * unit) code = 3'd7;
    else if (level >= 10'd14 * unit) code = 3'd6;
    else if (level > 10'd10 * unit) code = 3'd5;
    else if (level >= 10'd7 * unit) code = 3'd4;
    else if (level > 10'd5 * unit) code = 3'd3;
    else if (level >= 10'd3 * unit) code = 3'd2;
    else code = {2'b00, level > unit};
    return &scale ? 4'd0 : {value[15], code};
  endfunction

  enum logic [1:0] {SCAN, ROUND, QUANTIZE} phase;
  logic last;
  logic [$clog2(BEATS > 1 ? BEATS : 2)-1:0] beat;
  logic [14:0] top;  // the largest magnitude so far
  logic [14:0] largest[2*LANES];  // a tournament: the leaves start at LANES, and the winner is at 1
  logic [6:0] scale;
  logic [16*LANES-1:0] values;
  logic [4*LANES-1:0] elements;

  assign values = in_x[16*LANES*(32'(beat) % BEATS) +: 16*LANES];
  assign last = 32'(beat) == BEATS - 1;
  assign in_ready = phase == QUANTIZE && last;
  assign out_scale = {1'b0, scale};

  always_comb begin
    for (int i = 0; i < LANES; i++) begin
      largest[LANES+i] = values[16*i +: 15];
      elements[4*i +: 4] = quantize(values[16*i +: 16], scale);
    end
    for (int i = LANES - 1; i > 0; i--) largest[i] = largest[2*i] > largest[2*i+1] ? largest[2*i] : largest[2*i+1];
    largest[0] = largest[1] > top ? largest[1] : top;
  end

  always_ff @(posedge clk) begin
    if (out_ready) out_valid <= 1'b0;
    if (phase == ROUND) begin
      if (!out_valid || out_ready) begin
        scale <= nearest_scale(top);
        top <= '0;
        phase <= QUANTIZE;
      end
    end else if (in_valid) begin
      beat <= last ? '0 : beat + 1'b1;
      if (last) phase <= phase == SCAN ? ROUND : SCAN;
      if (phase == SCAN) top <= largest[0];
      else begin
        out_q <= 64'({elements, out_q} >> 4*LANES);
        out_valid <= last;
      end
    end
    if (rst) begin
      out_valid <= 1'b0;
      phase <= SCAN;
      beat <= '0;
      top <= '0;
    end
  end
endmodule
