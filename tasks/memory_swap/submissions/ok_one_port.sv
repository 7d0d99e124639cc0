// expect: pass
// Uses port `a` alone, one request at a time, and answers before it writes.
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
  typedef enum logic [2:0] {IDLE, READ_A, WAIT_A, READ_B, WAIT_B, ANSWER, WRITE_A, WRITE_B} state_t;
  state_t state;
  logic [5:0] a, b;
  logic [11:0] first, second;
  logic moves_on;

  assign in_ready = state == IDLE;
  assign out_valid = state == ANSWER;
  assign out_same = first == second;
  assign table_ram__a_req_we = state inside {WRITE_A, WRITE_B};
  assign table_ram__a_req_valid = table_ram__a_req_we || state inside {READ_A, READ_B};
  assign table_ram__a_req_addr = state inside {READ_A, WRITE_A} ? a : b;
  assign table_ram__a_req_wdata = state == WRITE_A ? second : first;
  assign {table_ram__b_req_valid, table_ram__b_req_addr, table_ram__b_req_we, table_ram__b_req_wdata} = '0;
  assign moves_on = (in_valid && in_ready) || (out_valid && out_ready) || table_ram__a_resp_valid
      || (table_ram__a_req_valid && table_ram__a_req_ready);

  always_ff @(posedge clk) begin
    if (state == IDLE) {a, b} <= {in_a, in_b};
    if (table_ram__a_resp_valid) {first, second} <= {second, table_ram__a_resp_rdata};
    if (moves_on) state <= state_t'(state + 3'd1);
    if (rst) state <= IDLE;
  end
endmodule
