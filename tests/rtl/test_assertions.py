"""Concurrent assertions: which are checked, and that no other fails a correct design."""

import pytest

DESIGN = """\
`define CHECK(name, claim) name: assert property ( \\
  @(posedge clk) disable iff (rst) claim) else $error("broken")
module adder8(input logic clk, rst, in_valid, out_ready, input logic [7:0] in_a, in_b,
              output logic in_ready, out_valid, output logic [7:0] out_y);
  assign {{in_ready, out_valid, out_y}} = {{out_ready, in_valid, 8'(in_a + in_b)}};
  logic a, b, c;
  always_ff @(posedge clk) {{a, b, c}} <= rst ? 0 : {{in_a[0], a, b}};
  {claims}
endmodule
"""


@pytest.fixture
def check(bhave, write, tasks):
    def run(claims, *options):
        design = write("design.sv", DESIGN.format(claims=claims))
        return bhave.json("check", tasks / "adder8", "--rtl", design, "--effort", "baseline", *options)["rtl"]

    return run


@pytest.mark.parametrize(
    "true, false",
    [("a |=> b", "a |=> c"), ("a |-> ##2 c", "a |-> ##3 c"), ("a ##1 b |=> c", "a ##1 b |-> c")],
)
def test_fixed_delays_are_checked_natively(check, true, false):
    report = check(f"`CHECK(named, {true});")
    assert (report["verdict"], report["engine"], report["notes"]) == ("pass", "native", [])
    assert check(f"`CHECK(named, {false});")["reason"] == "assertion"


@pytest.mark.parametrize(
    "claims",
    [
        "`CHECK(ranged, a |-> ##[1:2] c);",
        "`CHECK(nested, a |-> !b |=> !c);",
        "`CHECK(joined, (a |=> b) and !rst);",
        "property p; a |-> s_eventually\nc; endproperty : p `CHECK(late, p);",
        "sequence s; a ##1 b; endsequence cover sequence (@(posedge clk) s);",
        "always @(posedge clk) assert property (a |-> nexttime b);",
        "`CHECK(delayed, a |-> ##1 b); logic d; always @(posedge clk) d <= #1 a;",
    ],
)
def test_other_forms_are_left_unchecked_with_a_note(check, claims):
    report = check(claims)
    assert (report["verdict"], report["engine"]) == ("pass", "native")
    assert "no concurrent assertion is checked" in report["notes"][0]


def test_immediate_assertions_stay_and_keep_their_line(check):
    report = check("assert property (@(posedge clk)\na |-> b[*2]);\nalways_comb assert (!c);")
    assert "design.sv:10:" in report["message"]
    assert "design.sv:8:" in report["notes"][0]
