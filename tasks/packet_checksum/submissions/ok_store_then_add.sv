// expect: pass
// Stores a whole packet, which it can because none has more than 8 beats, then adds a byte in each cycle.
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
  logic [15:0][7:0] bytes;
  logic [15:0] kept;
  logic [2:0] beats;
  logic adding;

  assign s_tready = !adding;
  assign m_tvalid = adding && kept == '0;

  always_ff @(posedge clk) begin
    if (s_tvalid && s_tready) begin
      bytes[2*beats+:2] <= s_tdata;
      kept[2*beats+:2] <= s_tkeep;
      {adding, beats, m_sum, m_bytes} <= {s_tlast, beats + 3'd1, 17'd0};
    end else if (adding) begin
      if (kept[0]) {m_sum, m_bytes} <= {m_sum + 12'(bytes[0]), m_bytes + 5'd1};
      {bytes, kept, beats} <= {bytes >> 8, kept >> 1, 3'd0};
      adding <= !(m_tvalid && m_tready);
    end
    if (rst) {kept, beats, adding} <= '0;
  end
endmodule
