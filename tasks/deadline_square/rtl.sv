module deadline_square (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic signed [7:0] in_x,
    output logic out_valid,
    input  logic out_ready,
    output logic [14:0] out_square
);
  logic full = 1'b0;

  assign out_valid = full;
  assign in_ready = !full || out_ready;

  always_ff @(posedge clk) begin
    if (in_ready) {full, out_square} <= {in_valid, 15'(in_x) * 15'(in_x)};
  end
endmodule
