"""The manual states the limits that the program has."""

import re


def test_the_manual_lists_every_limit_with_its_default(bhave, tasks):
    page = (tasks.parent / "docs/trust.md").read_text()
    rows = re.findall(r"^\| `([a-z-]+)` \| ([\d,]+) \|", page, re.MULTILINE)
    stated = [line.split()[:2] for line in bhave("help", "limits", status=0).stdout.splitlines()]
    assert stated
    assert [[name, value.replace(",", "")] for name, value in rows] == stated


def test_a_design_that_stalls_with_dear_cycles_is_given_up_on(bhave, tasks, write):
    design = write(
        "dear.sv",
        "module adder8(input logic clk, rst, in_valid, out_ready, input logic [7:0] in_a, in_b,\n"
        "              output logic in_ready, out_valid, output logic [7:0] out_y);\n"
        "  logic [8191:0] n;\n"
        "  always_ff @(posedge clk) n <= n * n + n + 3;\n"
        "  assign {in_ready, out_valid, out_y} = {&n, 9'd0};\n"
        "endmodule\n",
    )
    report = bhave.json("check", tasks / "adder8", "--rtl", design, "--limit", "stall-work=20", status=3)[
        "rtl"
    ]
    assert "stall-work" in report["message"]
