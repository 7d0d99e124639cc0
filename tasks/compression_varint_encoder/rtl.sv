module varint_encoder (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic signed [31:0] in_value,
    output logic out_valid,
    input  logic out_ready,
    output logic [7:0] out_byte
);
  logic [31:0] rest;
  logic more;

  assign more = rest[31:7] != 0;
  assign out_byte = {more, rest[6:0]};
  assign in_ready = !out_valid || out_ready && !more;

  always_ff @(posedge clk)
    if (rst) begin
      out_valid <= 0;
    end else if (in_ready) begin
      out_valid <= in_valid;
      rest <= {in_value[30:0], 1'b0} ^ {32{in_value[31]}};
    end else if (out_ready) begin
      rest <= rest >> 7;
    end
endmodule
