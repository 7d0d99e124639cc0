// expect: fail hang
// The request is a pulse of one write cycle, which a slower read clock can miss.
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
  logic pulse, sent, acknowledge;
  logic [1:0] pulse_seen, acknowledge_seen;

  assign in_ready = sent == acknowledge_seen[1];

  always_ff @(posedge w_clk) begin
    acknowledge_seen <= {acknowledge_seen[0], acknowledge};
    pulse <= in_valid && in_ready;
    if (in_valid && in_ready) {sent, out_data} <= {!sent, in_data};
    if (w_rst) {pulse, sent, acknowledge_seen} <= '0;
  end

  always_ff @(posedge r_clk) begin
    pulse_seen <= {pulse_seen[0], pulse};
    if (pulse_seen == 2'b01) out_valid <= 1'b1;
    if (out_valid && out_ready) {out_valid, acknowledge} <= {1'b0, !acknowledge};
    if (r_rst) {out_valid, acknowledge, pulse_seen} <= '0;
  end
endmodule
