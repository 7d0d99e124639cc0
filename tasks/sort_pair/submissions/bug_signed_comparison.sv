// expect: fail mismatch
// Compares the bytes as signed numbers.
module sort_pair (
    input  logic clk,
    input  logic rst,
    input  logic a_valid,
    output logic a_ready,
    input  logic [7:0] a_data,
    input  logic b_valid,
    output logic b_ready,
    input  logic [7:0] b_data,
    output logic low_valid,
    input  logic low_ready,
    output logic [7:0] low_data,
    output logic high_valid,
    input  logic high_ready,
    output logic [7:0] high_data
);
  logic low_taken;

  assign {low_data, high_data} = $signed(a_data) < $signed(b_data) ? {a_data, b_data} : {b_data, a_data};
  assign low_valid = a_valid && b_valid && !low_taken;
  assign high_valid = low_taken;
  assign a_ready = high_valid && high_ready;
  assign b_ready = a_ready;

  always_ff @(posedge clk) begin
    if (low_valid && low_ready) low_taken <= 1'b1;
    if (a_ready || rst) low_taken <= 1'b0;
  end
endmodule
