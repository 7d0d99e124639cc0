module packet_checksum (
    input  logic clk,
    input  logic rst,
    input  logic s_tvalid,
    output logic s_tready,
    input  logic [15:0] s_tdata,
    input  logic [1:0] s_tkeep,
    input  logic s_tuser,
    input  logic s_tlast,
    output logic m_tvalid,
    input  logic m_tready,
    output logic [11:0] m_sum,
    output logic [4:0] m_bytes
);
  logic [7:0] low, high;

  assign low = s_tkeep[0] ? s_tdata[7:0] : '0;
  assign high = s_tkeep[1] ? s_tdata[15:8] : '0;
  assign s_tready = !m_tvalid || m_tready;

  always_ff @(posedge clk) begin
    if (s_tready) m_tvalid <= s_tvalid && s_tlast;
    if (s_tready && s_tvalid) begin
      m_sum <= (s_tuser ? '0 : m_sum) + 12'(low) + 12'(high);
      m_bytes <= (s_tuser ? '0 : m_bytes) + 5'(s_tkeep[0]) + 5'(s_tkeep[1]);
    end
    if (rst) m_tvalid <= 1'b0;
  end
endmodule
