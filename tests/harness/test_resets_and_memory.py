"""Resets in traffic and external memory, and how they meet."""

import pytest
from harness.designs import COPY, delay, outcome, rows, stream_design, streams
from harness.interfaces import memory

RESET_WHILE_BUSY = {"inputs": rows(1, 2), "gaps": [0, 20], "resets": [2]}


@pytest.mark.parametrize(
    ("policy", "drops", "keeps"), [("clears", "pass", "fail mismatch"), ("keeps", "fail mismatch", "pass")]
)
def test_the_policy_decides_the_fate_of_owed_answers(bench, policy, drops, keeps):
    bench.task(streams({"reset_policy": policy}), COPY)
    assert outcome(bench.replay(delay(9), RESET_WHILE_BUSY)) == drops
    assert outcome(bench.replay(delay(9).replace("if (rst)", "if (0)"), RESET_WHILE_BUSY)) == keeps


def test_a_replay_says_that_it_left_resets_out(bench):
    bench.task(streams(), COPY)
    report = bench.replay(delay(9), RESET_WHILE_BUSY)
    assert outcome(report) == "pass" and "resets were left out" in report["notes"][0]


def test_a_surplus_before_a_reset_still_counts(bench):
    bench.task(streams({"reset_policy": "clears"}), COPY)
    twice = stream_design("""
  logic again;
  assign {out_valid, in_ready, y} = {in_valid || again, out_ready, x};
  always_ff @(posedge clk) again <= !rst && in_valid && x == 1;""")
    report = bench.replay(twice, RESET_WHILE_BUSY)
    assert report["message"].startswith("output 1 is a surplus")


MEMORY_PORTS = """, output logic m_req_valid, m_req_we, output logic [7:0] m_req_addr, m_req_wdata,
            input logic m_req_ready, m_resp_valid, input logic [7:0] m_resp_rdata"""
INCREMENT = """
class Increment:
    def __init__(self):
        self.m = [0] * 256

    def reset(self):
        self.m = [0] * 256

    def process(self, x):
        old = self.m[x]
        self.m[x] = old + 1
        return {"y": old}
"""


def incrementer(wait):
    """Reads, answers, and writes `wait` cycles after that."""
    return stream_design(
        f"""
  logic [2:0] step;
  logic [8:0] waited;
  assign {{in_ready, out_valid, m_req_we}} = {{step == 0, step == 3, step == 4}};
  assign m_req_valid = step == 1 || (m_req_we && waited == {wait});
  assign m_req_wdata = y + 1;
  always_ff @(posedge clk) begin
    if (in_ready) {{m_req_addr, waited}} <= {{x, 9'd0}};
    if (m_req_we && !m_req_valid) waited <= waited + 1;
    if (m_resp_valid) y <= m_resp_rdata;
    if (in_valid && in_ready || m_req_valid && m_req_ready || m_resp_valid || out_valid && out_ready)
      step <= step == 4 ? 0 : step + 1;
    if (rst) step <= 0;
  end""",
        MEMORY_PORTS,
    )


def memory_task(bench, policy=None):
    bench.task(streams({"reset_policy": policy}, memories=[memory("m", 8, 8, (None, "rw"))]), INCREMENT)


def test_a_posted_write_has_the_tail_to_land(bench):
    memory_task(bench)
    witness = {"inputs": rows(5), "memories": {"m": {"fill": 1, "cells": [{"address": 5, "values": [40]}]}}}
    assert outcome(bench.replay(incrementer(199), witness)) == "pass"
    assert bench.replay(incrementer(200), witness)["message"] == "memory m[0x5] ends as 0x28, expected 0x29"


@pytest.mark.parametrize("slot", range(8))
def test_a_reset_waits_until_memory_is_beyond_doubt(bench, slot):
    memory_task(bench, "clears")
    assert outcome(bench.replay(incrementer(3), {"inputs": rows(5, 5, 5), "resets": [slot]})) == "pass"


def test_a_slow_memory_troubles_no_design_that_waits_for_it(bench):
    memory_task(bench)
    witness = {"inputs": rows(5, 5, 6), "memory_latency": 700, "memory_ready": [0, 0, 1] * 600}
    report = bench.replay(incrementer(1), witness, "--strict")
    assert outcome(report) == "pass"
    assert report["cycles"] > 2100


def test_a_submitted_model_has_its_own_memory(bench):
    memory_task(bench)
    assert outcome(bench.check(INCREMENT)) == "pass"
    report = bench.replay(INCREMENT.replace("old + 1", "old + 2"), {"inputs": rows(9, 3)})
    assert report["message"].startswith("memory m[0x3]")
    assert report["message"].endswith("(and 1 more cell)")
