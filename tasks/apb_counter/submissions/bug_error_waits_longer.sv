// expect: fail protocol
// An error takes a third wait state.
module apb_counter (
    input  logic clk,
    input  logic rst,
    input  logic psel,
    input  logic penable,
    input  logic [3:0] paddr,
    input  logic pwrite,
    input  logic [15:0] pwdata,
    output logic pready,
    output logic [15:0] prdata,
    output logic pslverr
);
  logic [15:0] step, total;
  logic [3:0] phase;

  assign pready = pslverr ? phase[3] : phase[2];

  always_ff @(posedge clk) begin
    phase <= {phase[2:0], psel && !penable};
    if (psel && !penable) begin
      {prdata, pslverr} <= '0;
      case ({pwrite, paddr})
        5'h00: prdata <= step;
        5'h04: {prdata, total} <= {total, total + step};
        5'h10: step <= pwdata;
        5'h14: total <= pwdata;
        default: pslverr <= 1'b1;
      endcase
    end
    if (rst) {step, total, phase} <= {16'd1, 16'd0, 4'd0};
  end
endmodule
