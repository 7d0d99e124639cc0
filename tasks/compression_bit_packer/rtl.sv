module bit_packer (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic [7:0] in_code,
    input  logic [2:0] in_length,
    output logic out_valid,
    input  logic out_ready,
    output logic [7:0] out_byte
);
  // Waiting bits lie at the top of `held`, with zeros below them.
  logic [7:0] held, aligned;
  logic [2:0] count;
  logic [3:0] total;
  logic [15:0] stream;

  assign aligned = in_code << ~in_length;
  assign stream = {held, 8'd0} | {aligned, 8'd0} >> count;
  assign total = 4'(count) + 4'(in_length) + 1;

  assign in_ready = !out_valid || out_ready;

  always_ff @(posedge clk)
    if (rst) begin
      out_valid <= 0;
      held <= 0;
      count <= 0;
    end else if (in_ready) begin
      out_valid <= in_valid && total[3];
      if (in_valid) begin
        out_byte <= stream[15:8];
        held <= total[3] ? stream[7:0] : stream[15:8];
        count <= total[2:0];
      end
    end
endmodule
