module cic_decimator (
    input  logic clk,
    input  logic rst,
    input  logic in_valid,
    output logic in_ready,
    input  logic signed [11:0] in_x,
    output logic out_valid,
    input  logic out_ready,
    output logic signed [17:0] out_y
);
  // The integrators wrap, and the combs undo that.
  logic [17:0] integrator[3], delayed[3], sum[3], comb[3];
  logic [1:0] phase;

  always_comb begin
    sum[0] = integrator[0] + 18'(in_x);
    for (int i = 1; i < 3; i++) sum[i] = integrator[i] + sum[i-1];
    comb[0] = sum[2];
    for (int i = 1; i < 3; i++) comb[i] = comb[i-1] - delayed[i-1];
  end

  assign in_ready = !out_valid || out_ready;

  always_ff @(posedge clk)
    if (rst) begin
      out_valid <= 0;
      phase <= 0;
      integrator <= '{default: 0};
      delayed <= '{default: 0};
    end else if (in_ready) begin
      out_valid <= in_valid && phase == 3;
      if (in_valid) begin
        phase <= phase + 1;
        integrator <= sum;
        if (phase == 3) delayed <= comb;
        out_y <= comb[2] - delayed[2];
      end
    end
endmodule
