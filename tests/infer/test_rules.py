"""What is inferred from ports, as `bhave init` reports it."""

import pytest

CLOCKED = "clock clk, rising edge; reset rst, active high"
FREE = "latency is left free"
EXACT = "cycle-exact"
LEVELS = "no clock"


def ports(inputs, outputs):
    """Declarations for names such as "a data:8"."""
    words = [
        (side, *word.split(":"), 1)
        for side, names in (("input", inputs), ("output", outputs))
        for word in names.split()
    ]
    return ", ".join(f"{side} logic [{int(width) - 1}:0] {name}" for side, name, width, *_ in words)


@pytest.fixture
def infer(bhave, write):
    def run(inputs, outputs, body="", *options):
        write("design.sv", f"module top({ports(inputs, outputs)});\n{body}\nendmodule\n")
        report = bhave.json("init", "design.sv", *options, status=0)["inferred"]
        return report["summary"], " ".join(report["ambiguous"])

    return run


@pytest.mark.parametrize(
    "in_valid, in_ready, out_valid, out_ready",
    [
        ("in_valid", "in_ready", "out_valid", "out_ready"),
        ("in_vld", "in_rdy", "out_vld", "out_rdy"),
        ("valid_i", "ready_o", "valid_o", "ready_i"),
        ("s_axis_tvalid", "s_axis_tready", "m_axis_tvalid", "m_axis_tready"),
        ("S00_AXIS_TVALID", "S00_AXIS_TREADY", "M00_AXIS_TVALID", "M00_AXIS_TREADY"),
        ("reqValid", "reqReady", "respValid", "respReady"),
        ("req_val", "req_rdy", "resp_val", "resp_rdy"),
        ("ivalid", "oready", "ovalid", "iready"),
    ],
)
def test_ready_valid_spellings(infer, in_valid, in_ready, out_valid, out_ready):
    summary, doubts = infer(f"clk rst {in_valid} {out_ready}", f"{in_ready} {out_valid}")
    assert summary[1] == f"input, ready-valid ({in_valid}, {in_ready}): no fields"
    assert summary[2] == f"output, ready-valid ({out_valid}, {out_ready}): no fields"
    assert summary[3].startswith(FREE)
    assert not doubts


@pytest.mark.parametrize(
    "clock, reset, level",
    [
        ("clk", "rst_n", "low"),
        ("aclk", "aresetn", "low"),
        ("clk_i", "rst_ni", "low"),
        ("CLK", "nRST", "low"),
        ("clock", "reset", "high"),
        ("i_clk", "i_sys_arst", "high"),
    ],
)
def test_clock_and_reset_spellings(infer, clock, reset, level):
    summary, doubts = infer(f"first burst {clock} clk_en {reset}", "y")
    assert summary[0] == f"clock {clock}, rising edge; reset {reset}, active {level}"
    assert summary[1] == "input, plain: first, burst, clk_en"
    assert not doubts


@pytest.mark.parametrize(
    "inputs, body, clock, doubt",
    [
        ("clk rst d:4", "always @(posedge clk) q <= rst ? d : ~d;", CLOCKED, "by its name alone"),
        ("tick d", "always @(negedge tick) q <= d;", "clock tick, falling edge; no reset", ""),
        (
            "clk rst d:4",
            "always @(posedge clk) q <= rst ? d : 0;",
            "clock clk, rising edge; reset rst, active low",
            "",
        ),
        (
            "clk rst_n d:4",
            "always @(posedge clk) q <= rst_n ? 0 : d;",
            "clock clk, rising edge; reset rst_n, active high",
            "named like an active-low",
        ),
        (
            "clk clr d",
            "always @(posedge clk, posedge clr) if (clr) q <= 0; else q <= d;",
            "clock clk, rising edge; reset clr, active high",
            "taken as the reset",
        ),
        (
            "clk clr d",
            "always @(posedge clk) if (clr) q <= 0; else q <= d;",
            "clock clk, rising edge; no reset",
            "",
        ),
        (
            "clk on d",
            "wire gated = clk & on; always @(posedge gated) q <= d;",
            "clock clk, rising edge; no reset",
            "",
        ),
        (
            "clk soft_rst rst d",
            "always @(posedge clk) if (rst) q <= 0; else q <= d ^ soft_rst;",
            CLOCKED,
            "'soft_rst' is named like a reset too",
        ),
    ],
)
def test_use_decides_before_names(infer, inputs, body, clock, doubt):
    summary, doubts = infer(inputs, "q:4", body)
    assert summary[0] == clock
    assert summary[-1].startswith(EXACT)
    assert doubt in doubts and bool(doubt) == bool(doubts)


@pytest.mark.parametrize(
    "inputs, body, doubt",
    [
        ("a d", "assign q = a & d;", ""),
        ("ena d", "always_latch if (ena) q = d;", ""),
        ("clk d", "always_latch if (clk) q = d;", "level of 'clk' as data"),
        (
            "clk d",
            "logic p, n; always @(posedge clk) p <= d; always @(negedge clk) n <= d; assign q = p ^ n;",
            "both edges of 'clk'",
        ),
        (
            "clk load",
            "logic p; always @(posedge load) p <= !p; always @(posedge clk) q <= p;",
            "'load' as a clock",
        ),
    ],
)
def test_pin_levels(infer, inputs, body, doubt):
    summary, doubts = infer(inputs, "q", body)
    assert summary[0] == f"input, plain: {inputs.replace(' ', ', ')}"
    assert summary[-1].startswith(LEVELS)
    assert doubt in doubts and bool(doubt) == bool(doubts)


@pytest.mark.parametrize(
    "inputs, outputs, expected, doubt",
    [
        (
            "valid_in a:8",
            "valid_out y:8 invalid",
            ["input, valid only (valid_in): a", "output, valid only (valid_out): y, invalid"],
            "",
        ),
        (
            "i_en a:8",
            "o_en y:8",
            ["input, valid only (i_en): a", "output, valid only (o_en): y"],
            "taken as valid pins",
        ),
        (
            "start a:8",
            "done busy y:8",
            ["input, start-done (start): a", "output, start-done (done): y"],
            "not compared: busy",
        ),
        (
            "in_valid a:8",
            "busy out_valid",
            ["input, start-done (in_valid): a", "output, start-done (out_valid): no fields"],
            "each input waits",
        ),
        (
            "in_valid ce a:8",
            "in_ready out_valid y:8",
            ["input, ready-valid (in_valid, in_ready): a", "output, valid only (out_valid): y"],
            "held high: ce",
        ),
        (
            "op_valid res_ready",
            "res_valid y:8",
            ["input, valid only (op_valid): no fields", "output, valid only (res_valid): y"],
            "'res_ready' is held high",
        ),
        (
            "in_valid a:8",
            "y:8",
            ["input, plain: in_valid, a", "output, plain: y"],
            "the output side has none",
        ),
        ("start a:8", "y:8", ["input, plain: start, a", "output, plain: y"], ""),
        (
            "s_valid:2 m_ready",
            "s_ready:2 m_valid",
            ["input, plain: s_valid, m_ready", "output, plain: s_ready, m_valid"],
            "several handshakes",
        ),
    ],
)
def test_handshakes(infer, inputs, outputs, expected, doubt):
    summary, doubts = infer(f"clk rst {inputs}", outputs)
    assert summary[:-1] == [CLOCKED, *expected]
    assert doubt in doubts and bool(doubt) == bool(doubts)


def test_a_status_word_with_the_prefix_of_a_stream_is_a_field(infer):
    summary, doubts = infer("clk rst in_valid in_en", "out_valid out_empty o_full")
    assert summary[1:3] == [
        "input, valid only (in_valid): in_en",
        "output, valid only (out_valid): out_empty",
    ]
    assert doubts.endswith("not compared: o_full")


def test_cycle_exact_makes_every_pin_plain(infer):
    summary, doubts = infer("clk rst start", "done", "", "--cycle-exact")
    assert summary[1:3] == ["input, plain: start", "output, plain: done"]
    assert not doubts


def test_payloads_go_to_the_stream_that_they_are_named_after(infer):
    summary, doubts = infer(
        "clk rst a_valid a:8 ab_valid ab_data:8 mode out_ready", "a_ready ab_ready out_valid y:8"
    )
    assert summary[1:3] == [
        'input "a_valid", ready-valid (a_valid, a_ready): a',
        'input "ab_valid", ready-valid (ab_valid, ab_ready): ab_data',
    ]
    assert "held low: mode" in doubts


def test_apb(infer):
    summary, doubts = infer("PCLK PRESETn PSEL PENABLE PWRITE PADDR:8 PWDATA:32", "PREADY PRDATA:32 irq")
    assert summary[:3] == [
        "clock PCLK, rising edge; reset PRESETn, active low",
        "input, apb-access (PSEL, PREADY): PADDR, PWRITE, PWDATA",
        "output, apb-access (PREADY): PRDATA",
    ]
    assert "not compared: irq" in doubts


AXI_INPUTS = (
    "clk rst s_aw_valid s_awaddr:8 s_wvalid s_wdata:32 s_wstrb:4 s_bready s_arvalid s_araddr:8 s_rready"
)
AXI_OUTPUTS = "s_aw_ready s_wready s_bvalid s_bresp:2 s_arready s_rvalid s_rdata:32 s_rresp:2"


def test_axi_lite(infer):
    summary, doubts = infer(AXI_INPUTS, AXI_OUTPUTS)
    assert (
        'input "s_write_request", axi-lite-write (s_aw_valid, s_aw_ready): s_awaddr, s_wdata, s_wstrb'
        in summary
    )
    assert 'output "s_read_response", axi-lite-read (s_rvalid, s_rready): s_rdata, s_rresp' in summary
    assert not doubts


@pytest.mark.parametrize(
    "inputs, doubt",
    [
        (AXI_INPUTS + " s_awlen:8", "has bursts"),
        (AXI_INPUTS.replace("s_wstrb:4", ""), "there is no wstrb"),
        (AXI_INPUTS.replace("s_wdata:32", "s_wdata:16"), "'s_wdata' does not have the standard's"),
    ],
)
def test_other_axi_is_plain(infer, inputs, doubt):
    summary, doubts = infer(inputs, AXI_OUTPUTS)
    assert summary[-1].startswith(EXACT)
    assert doubt in doubts


def test_ports_belong_to_the_clock_that_their_registers_use(infer):
    body = """logic held;
        always @(posedge wclk) if (wrst) held <= 0; else held <= d;
        always @(posedge rclk, negedge rrst_n) if (!rrst_n) q <= 0; else q <= held;"""
    summary, doubts = infer("wclk wrst rclk rrst_n d", "q", body)
    assert summary[:2] == [
        "clock rclk, rising edge; reset rrst_n, active low",
        "clock wclk, rising edge; reset wrst, active high",
    ]
    assert 'input "w_in" on wclk, plain: d' in summary
    assert 'output "r_out" on rclk, plain: q' in summary
    assert not doubts


@pytest.mark.parametrize(
    "declarations, cause", [("inout pad, output y", "'pad' is an inout"), ("input a", "no outputs")]
)
def test_ports_that_no_task_describes(bhave, write, declarations, cause):
    write("design.sv", f"module top({declarations}); endmodule")
    assert cause in bhave("init", "design.sv", status=2).stderr
