module two_clock_queue (
    input  logic w_clk,
    input  logic w_rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic [7:0] in_data,
    input  logic r_clk,
    input  logic r_rst,
    output logic out_valid,
    input  logic out_ready,
    output logic [7:0] out_data
);
  logic [7:0] cells[8];
  logic [3:0] written, read;
  logic [1:0][3:0] written_seen, read_seen;

  function automatic logic [3:0] gray(input logic [3:0] count);
    return count ^ (count >> 1);
  endfunction

  assign in_ready = gray(written) != (read_seen[1] ^ 4'b1100);
  assign out_valid = gray(read) != written_seen[1];
  assign out_data = cells[read[2:0]];

  always_ff @(posedge w_clk) begin
    read_seen <= {read_seen[0], gray(read)};
    if (in_valid && in_ready) begin
      cells[written[2:0]] <= in_data;
      written <= written + 4'd1;
    end
    if (w_rst) {written, read_seen} <= '0;
  end

  always_ff @(posedge r_clk) begin
    written_seen <= {written_seen[0], gray(written)};
    if (out_valid && out_ready) read <= read + 4'd1;
    if (r_rst) {read, written_seen} <= '0;
  end
endmodule
