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

  assign pready = 1'b1;
  assign pslverr = paddr != 4'd0 && paddr != 4'd4;
  assign prdata = pwrite || pslverr ? '0 : paddr[2] ? total : step;

  always_ff @(posedge clk) begin
    if (rst) begin
      {step, total} <= {16'd1, 16'd0};
    end else if (psel && penable && !pslverr) begin
      if (paddr[2]) total <= pwrite ? pwdata : total + step;
      else if (pwrite) step <= pwdata;
    end
  end
endmodule
