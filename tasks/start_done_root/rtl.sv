module start_done_root (
    input  logic clk,
    input  logic rst,
    input  logic start,
    input  logic [15:0] radicand,
    output logic done,
    output logic [7:0] root
);
  logic [15:0] value;
  logic [7:0] probe, trial;

  assign trial = root | probe;

  always_ff @(posedge clk) begin
    if (rst) begin
      {value, probe, root, done} <= '0;
    end else if (start) begin
      {value, probe, root} <= {radicand, 8'h80, 8'h00};
    end else begin
      if (16'(trial) * 16'(trial) <= value) root <= trial;
      probe <= probe >> 1;
      done  <= probe[0];
    end
  end
endmodule
