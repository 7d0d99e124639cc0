// expect: fail protocol
// Delivers `high` before `low`, which the task's monitor forbids.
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
  logic [3:0] turn;

  assign {low_valid, high_valid, b_ready, a_ready} = turn;

  always_ff @(posedge clk) begin
    if (a_ready) low_data <= a_data;
    if (b_ready && b_valid) {low_data, high_data} <= low_data < b_data ? {low_data, b_data} : {b_data, low_data};
    if (|(turn & {low_ready, high_ready, b_valid, a_valid})) turn <= {turn[2:0], turn[3]};
    if (rst) turn <= 4'b0001;
  end
endmodule
