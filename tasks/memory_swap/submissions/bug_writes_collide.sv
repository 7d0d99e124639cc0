// expect: fail protocol
// Writes through both ports even when the addresses are equal.
module memory_swap (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic [5:0] in_a,
    input  logic [5:0] in_b,
    output logic out_valid,
    input  logic out_ready,
    output logic out_same,
    output logic table_ram__a_req_valid,
    input  logic table_ram__a_req_ready,
    output logic [5:0] table_ram__a_req_addr,
    output logic table_ram__a_req_we,
    output logic [11:0] table_ram__a_req_wdata,
    input  logic table_ram__a_resp_valid,
    input  logic [11:0] table_ram__a_resp_rdata,
    output logic table_ram__b_req_valid,
    input  logic table_ram__b_req_ready,
    output logic [5:0] table_ram__b_req_addr,
    output logic table_ram__b_req_we,
    output logic [11:0] table_ram__b_req_wdata,
    input  logic table_ram__b_resp_valid,
    input  logic [11:0] table_ram__b_resp_rdata
);
  logic busy, writing;
  logic [1:0] asking, answered;

  assign in_ready = !busy;
  assign out_valid = writing && asking == '0;
  assign out_same = table_ram__a_req_wdata == table_ram__b_req_wdata;
  assign {table_ram__b_req_valid, table_ram__a_req_valid} = asking;
  assign {table_ram__b_req_we, table_ram__a_req_we} = {2{writing}};

  always_ff @(posedge clk) begin
    asking <= asking & ~{table_ram__b_req_ready, table_ram__a_req_ready};
    answered <= answered | {table_ram__b_resp_valid, table_ram__a_resp_valid};
    if (table_ram__a_resp_valid) table_ram__b_req_wdata <= table_ram__a_resp_rdata;
    if (table_ram__b_resp_valid) table_ram__a_req_wdata <= table_ram__b_resp_rdata;
    if (in_valid && in_ready) {busy, asking, table_ram__a_req_addr, table_ram__b_req_addr} <= {3'b111, in_a, in_b};
    if (&answered) {writing, asking, answered} <= {1'b1, 2'b11, 2'b00};
    if (out_valid && out_ready) {busy, writing} <= '0;
    if (rst) {busy, writing, asking, answered} <= '0;
  end
endmodule
