"""Correct adders in the styles that people and language models write. Each must pass on the native engine."""

import pytest

STAGE = """\
{before}
module adder8(input logic clk, rst, in_valid, out_ready, input logic [7:0] in_a, in_b,
              output logic in_ready, out_valid, output logic [7:0] out_y);
  logic [7:0] sum;
  assign in_ready = !out_valid || out_ready;
  always_ff @(posedge clk or posedge rst)
    if (rst) out_valid <= 0;
    else if (in_ready) {{out_valid, out_y}} <= {{in_valid, sum}};
  {body}
endmodule
"""

# name: (text before the module, text inside it that drives `sum`)
STYLES = {
    "package_and_interface": (
        """package types;
             typedef struct packed { logic [7:0] a, b; } pair_t;
             function automatic logic [7:0] add(pair_t pair); return pair.a + pair.b; endfunction
           endpackage
           interface link #(parameter type T = logic);
             T data;
             function automatic T get(); return data; endfunction
             modport sink(input data, import get);
           endinterface
           module core import types::*; (link.sink operands, output logic [7:0] sum);
             assign sum = add(operands.get());
           endmodule""",
        "link #(types::pair_t) operands(); assign operands.data = '{a: in_a, b: in_b}; core core(.*);",
    ),
    "streams_and_unions": (
        "",
        """union packed { logic [15:0] word; struct packed { logic [7:0] a, b; } half; } both;
           logic [7:0] mirrored, parts[2];
           assign both.word = {in_a, in_b};
           assign mirrored = {<<{both.half.a}};
           assign parts = {>>{mirrored, both.half.b}};
           always_comb begin sum = {<<{parts[0]}}; sum += parts[1]; end""",
    ),
    "generate_and_casez": (
        "",
        """logic [8:0] carry;
           assign carry[0] = 0;
           for (genvar i = 0; i < 8; i++) begin : bits
             always_comb
               priority casez ({in_a[i], in_b[i], carry[i]})
                 3'b11?, 3'b1?1, 3'b?11: carry[i + 1] = 1;
                 default: carry[i + 1] = 0;
               endcase
             assign sum[i] = {in_a[i], in_b[i], carry[i]} inside {1, 2, 4, 7};
           end""",
    ),
    "latch_and_falling_edge": (
        "",
        """logic [7:0] held;
           enum logic {EVEN, ODD} phase;
           always_latch if (!clk) held = in_a;
           always_ff @(negedge clk) phase <= phase.next();
           assign sum = phase == ODD ? held + in_b : in_b + in_a;""",
    ),
    "labelled_assertions": (
        "",
        """logic [7:0] terms[2];
           assign terms = '{in_a, in_b};
           assign sum = terms.sum();
           default clocking @(posedge clk); endclocking
           default disable iff (rst);
           holds: assert property (out_valid && !out_ready |=> out_valid && $stable(out_y));
           answers: assert property (in_valid && in_ready |-> ##1 out_valid) else $error("late");
           starts: cover property ($rose(out_valid));
           known: assert final (!$isunknown(sum));""",
    ),
}


@pytest.mark.parametrize("style", STYLES)
def test_a_correct_design_passes_natively(bhave, write, tasks, style):
    before, body = STYLES[style]
    design = write("design.sv", STAGE.format(before=before, body=body))
    report = bhave.json("check", tasks / "adder8", "--rtl", design, "--effort", "baseline")["rtl"]
    assert (report["verdict"], report["engine"], report["notes"]) == ("pass", "native", []), report
