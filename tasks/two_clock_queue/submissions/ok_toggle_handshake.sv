// expect: pass
// Holds one byte, and crosses with a request and an acknowledgement that toggle.
module two_clock_queue (
    input  logic w_clk,
    input  logic w_rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic [7:0] in_data,
    input  logic r_clk,
    input  logic r_rst,
    output logic out_valid,
    input  logic out_ready,
    output logic [7:0] out_data
);
  logic request, acknowledge;
  logic [1:0] request_seen, acknowledge_seen;

  assign in_ready = request == acknowledge_seen[1];
  assign out_valid = request_seen[1] != acknowledge;

  always_ff @(posedge w_clk) begin
    acknowledge_seen <= {acknowledge_seen[0], acknowledge};
    if (in_valid && in_ready) {request, out_data} <= {!request, in_data};
    if (w_rst) {request, acknowledge_seen} <= '0;
  end

  always_ff @(posedge r_clk) begin
    request_seen <= {request_seen[0], request};
    if (out_valid && out_ready) acknowledge <= !acknowledge;
    if (r_rst) {acknowledge, request_seen} <= '0;
  end
endmodule
