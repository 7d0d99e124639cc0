module axi_lite_registers (
    input  logic clk,
    input  logic rst,
    input  logic awvalid,
    output logic awready,
    input  logic [3:0] awaddr,
    input  logic wvalid,
    output logic wready,
    input  logic [31:0] wdata,
    input  logic [3:0] wstrb,
    output logic bvalid,
    input  logic bready,
    output logic [1:0] bresp,
    input  logic arvalid,
    output logic arready,
    input  logic [3:0] araddr,
    output logic rvalid,
    input  logic rready,
    output logic [31:0] rdata,
    output logic [1:0] rresp
);
  logic [3:0][31:0] words;

  assign awready = awvalid && wvalid;
  assign wready = awready;
  assign arready = 1'b1;

  always_ff @(posedge clk) begin
    if (bready) bvalid <= 1'b0;
    if (rready) rvalid <= 1'b0;
    if (awready) begin
      {bvalid, bresp} <= {1'b1, &awaddr[3:2], 1'b0};
      for (int i = 0; i < 4; i++) if (wstrb[i] && !(&awaddr[3:2])) words[awaddr[3:2]][8*i+:8] <= wdata[8*i+:8];
    end
    if (arvalid) {rvalid, rdata, rresp} <= {1'b1, words[araddr[3:2]], &araddr[3:2], 1'b0};
    if (rst) {words, bvalid, rvalid} <= '0;
  end
endmodule
