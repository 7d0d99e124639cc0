// expect: fail protocol
// Answers in the cycle of the request, when none is open yet.
module start_done_root (
    input  logic clk,
    input  logic rst,
    input  logic start,
    input  logic [15:0] radicand,
    output logic done,
    output logic [7:0] root
);
  function automatic logic [7:0] root_of(input logic [15:0] value);
    logic [7:0] found = '0;
    for (int i = 7; i >= 0; i--) begin
      found[i] = 1'b1;
      if (16'(found) * 16'(found) > value) found[i] = 1'b0;
    end
    return found;
  endfunction

  assign {done, root} = {start, root_of(radicand)};
endmodule
