// expect: fail mismatch
// After a reset within a packet, the next packet gets the old mask.
module axi_stream_mask (
    input  logic clk,
    input  logic rst,
    input  logic awvalid,
    output logic awready,
    input  logic [1:0] awaddr,
    input  logic wvalid,
    output logic wready,
    input  logic [31:0] wdata,
    input  logic [3:0] wstrb,
    output logic bvalid,
    input  logic bready,
    output logic [1:0] bresp,
    input  logic s_tvalid,
    output logic s_tready,
    input  logic [31:0] s_tdata,
    input  logic [3:0] s_tkeep,
    input  logic s_tuser,
    input  logic s_tlast,
    output logic m_tvalid,
    input  logic m_tready,
    output logic [31:0] m_tdata,
    output logic [3:0] m_tkeep,
    output logic m_tlast
);
  logic [31:0] key, held, mask;
  logic in_packet;

  assign awready = awvalid && wvalid && !(s_tvalid && !m_tready);
  assign wready = awready;
  assign bresp = 2'd0;
  assign {m_tvalid, s_tready, m_tkeep, m_tlast} = {s_tvalid, m_tready, s_tkeep, s_tlast};
  assign mask = in_packet ? held : key;
  always_comb for (int i = 0; i < 4; i++) m_tdata[8*i+:8] = s_tkeep[i] ? s_tdata[8*i+:8] ^ mask[8*i+:8] : '0;

  always_ff @(posedge clk) begin
    for (int i = 0; i < 4; i++) if (awready && wstrb[i]) key[8*i+:8] <= wdata[8*i+:8];
    bvalid <= awready || (bvalid && !bready);
    if (s_tvalid && s_tready) {held, in_packet} <= {mask, !s_tlast};
    if (rst) {key, bvalid} <= '0;
  end
endmodule
