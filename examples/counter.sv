// No handshake, so it is compared with counter.py in every cycle.
module counter (
    input  logic       clk,
    input  logic       rst,
    input  logic       step,
    output logic [7:0] count,
    output logic       wraps
);
  assign wraps = step && count == 255;

  always_ff @(posedge clk)
    if (rst) count <= 0;
    else if (step) count <= count + 1;
endmodule
