module aes_sbox (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic [7:0] in_byte,
    output logic out_valid,
    input  logic out_ready,
    output logic [7:0] out_byte
);
  function automatic logic [7:0] multiply(logic [7:0] a, logic [7:0] b);
    multiply = 0;
    for (int i = 7; i >= 0; i--) multiply = {multiply[6:0], 1'b0} ^ (multiply[7] ? 8'h1B : 8'h00) ^ (b[i] ? a : 8'h00);
  endfunction

  // The inverse is the 254th power: the product of the 2nd, the 4th, and so on to the 128th.
  logic [7:0] square, next_square, v;
  logic [2:0] step;

  assign next_square = multiply(square, square);
  assign out_byte = v ^ {v[6:0], v[7]} ^ {v[5:0], v[7:6]} ^ {v[4:0], v[7:5]} ^ {v[3:0], v[7:4]} ^ 8'h63;
  logic busy;

  assign in_ready = !busy && !out_valid;

  always_ff @(posedge clk)
    if (rst) begin
      busy <= 0;
      out_valid <= 0;
    end else if (busy) begin
      square <= next_square;
      v <= multiply(v, next_square);
      step <= step + 1;
      busy <= !(step == 6);
      out_valid <= step == 6;
    end else if (out_valid) begin
      out_valid <= !out_ready;
    end else if (in_valid) begin
      busy <= 1;
      square <= in_byte;
      v <= 1;
      step <= 0;
    end
endmodule
