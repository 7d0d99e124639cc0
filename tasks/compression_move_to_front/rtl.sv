module move_to_front (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic [3:0] in_symbol,
    output logic out_valid,
    input  logic out_ready,
    output logic [3:0] out_rank
);
  logic [3:0] symbols[16];
  logic [3:0] rank;

  always_comb begin
    rank = 0;
    for (int i = 0; i < 16; i++) if (symbols[i] == in_symbol) rank = 4'(i);
  end

  assign in_ready = !out_valid || out_ready;

  always_ff @(posedge clk)
    if (rst) begin
      out_valid <= 0;
      for (int i = 0; i < 16; i++) symbols[i] <= 4'(i);
    end else if (in_ready) begin
      out_valid <= in_valid;
      if (in_valid) begin
        out_rank <= rank;
        symbols[0] <= in_symbol;
        for (int i = 1; i < 16; i++) if (4'(i) <= rank) symbols[i] <= symbols[i-1];
      end
    end
endmodule
