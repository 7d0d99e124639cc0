// expect: fail protocol
// One radicand takes two more cycles, which is one past the deadline.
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
  logic [1:0] delay;

  assign trial = root | probe;

  always_ff @(posedge clk) begin
    if (rst) begin
      {value, probe, root, done, delay} <= '0;
    end else if (start) begin
      {value, probe, root} <= {radicand, 8'h80, 8'h00};
      {done, delay} <= '0;
    end else begin
      if (16'(trial) * 16'(trial) <= value) root <= trial;
      probe <= probe >> 1;
      delay <= {delay[0], probe[0]};
      done  <= value == 16'd40000 ? delay[1] : probe[0];
    end
  end
endmodule
