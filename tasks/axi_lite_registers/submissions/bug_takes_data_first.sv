// expect: fail mismatch
// Accepts data that leads its address, and writes it to the previous address.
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
  logic [1:0] index;
  logic has_address, early, wrote, has_read;

  assign awready = !has_address;
  assign wready = has_address || !awvalid;
  assign bresp = {&index, 1'b0};

  always_ff @(posedge clk) begin
    if (awvalid && awready) {has_address, index} <= {1'b1, awaddr[3:2]};
    if (wvalid && wready) begin
      has_address <= 1'b0;
      for (int i = 0; i < 4; i++) if (wstrb[i] && !(&index)) words[index][8*i+:8] <= wdata[8*i+:8];
    end
    if (wvalid && !awvalid && !has_address) early <= 1'b1;
    if (awvalid && early) {has_address, early} <= '0;
    wrote <= (wvalid && has_address) || (awvalid && early);
    bvalid <= wrote || (bvalid && !bready);

    arready <= arvalid && !arready;
    if (arvalid && arready) {rdata, rresp} <= {words[araddr[3:2]], &araddr[3:2], 1'b0};
    has_read <= arvalid && arready;
    rvalid <= has_read || (rvalid && !rready);

    if (rst) {words, has_address, early, wrote, bvalid, arready, has_read, rvalid} <= '0;
  end
endmodule
