// Reads the offered block twice, LANES values a cycle: to find the scale, then to quantize. It stores no input,
// and takes the block in the last of those 64 / LANES cycles.
module ai_ml_mxfp4_quantizer #(
    parameter int LANES = 4  // 1, 2, 4, 8, 16 or 32
) (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic [511:0] in_x,
    output logic out_valid,
    input  logic out_ready,
    output logic [7:0] out_scale,
    output logic [127:0] out_q
);
  localparam int BEATS = 32 / LANES;

  function automatic logic [3:0] quantize(input logic [15:0] value, input logic [7:0] top);
    logic normal;
    logic [7:0] distance;
    logic [11:0] aligned;
    logic [5:0] level;  // in quarters, then a sticky bit
    logic [2:0] code;
    normal = value[14:7] != 8'd0;
    distance = top - {value[14:8], value[7] || !normal};
    aligned = {normal, value[6:0], 4'd0} >> distance[2:0];
    level = {aligned[11:7], |aligned[6:0]};
    if (distance > 8'd4) code = 3'd0;
    else if (level > 6'd40) code = 3'd7;
    else if (level >= 6'd28) code = 3'd6;
    else if (level > 6'd20) code = 3'd5;
    else if (level >= 6'd14) code = 3'd4;
    else if (level > 6'd10) code = 3'd3;
    else if (level >= 6'd6) code = 3'd2;
    else code = {2'b00, level > 6'd2};
    return &top ? 4'd0 : {value[15], code};
  endfunction

  logic quantizing, advance, last;
  logic [$clog2(BEATS > 1 ? BEATS : 2)-1:0] beat;
  logic [7:0] top;  // the largest exponent so far, and at least 2
  logic [7:0] largest[2*LANES];  // a tournament: the leaves start at LANES, and the winner is at 1
  logic [16*LANES-1:0] values;
  logic [4*LANES-1:0] elements;

  assign values = in_x[16*LANES*(32'(beat) % BEATS) +: 16*LANES];
  assign last = 32'(beat) == BEATS - 1;
  assign advance = in_valid && (!quantizing || !out_valid || out_ready);
  assign in_ready = advance && quantizing && last;

  always_comb begin
    for (int i = 0; i < LANES; i++) begin
      largest[LANES+i] = values[16*i+7 +: 8];
      elements[4*i +: 4] = quantize(values[16*i +: 16], top);
    end
    for (int i = LANES - 1; i > 0; i--) largest[i] = largest[2*i] > largest[2*i+1] ? largest[2*i] : largest[2*i+1];
    largest[0] = largest[1] > top ? largest[1] : top;
  end

  always_ff @(posedge clk) begin
    if (out_ready) out_valid <= 1'b0;
    if (advance) begin
      beat <= last ? '0 : beat + 1'b1;
      if (last) quantizing <= !quantizing;
      if (quantizing) begin
        out_q <= 128'({elements, out_q} >> 4*LANES);
        out_scale <= &top ? top : top - 8'd2;
        out_valid <= last;
        if (last) top <= 8'd2;
      end else top <= largest[0];
    end
    if (rst) begin
      out_valid <= 1'b0;
      quantizing <= 1'b0;
      beat <= '0;
      top <= 8'd2;
    end
  end
endmodule
