module median5 (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic [7:0] in_x,
    output logic out_valid,
    input  logic out_ready,
    output logic [7:0] out_y
);
  logic [3:0][7:0] history;
  logic [4:0][7:0] window;
  logic [7:0] median;

  assign window = {history, in_x};

  // Ties are broken by position, so exactly one sample has two below it.
  always_comb begin
    median = 0;
    for (int i = 0; i < 5; i++) begin
      logic [2:0] below;
      below = 0;
      for (int j = 0; j < 5; j++) below += 3'(j < i ? window[j] <= window[i] : window[j] < window[i]);
      if (below == 2) median = window[i];
    end
  end

  assign in_ready = !out_valid || out_ready;

  always_ff @(posedge clk)
    if (rst) begin
      out_valid <= 0;
      history <= 0;
    end else if (in_ready) begin
      out_valid <= in_valid;
      if (in_valid) begin
        history <= window[3:0];
        out_y <= median;
      end
    end
endmodule
