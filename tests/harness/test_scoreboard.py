"""Matching outputs: early, late, many at once, and out of order."""

import pytest
from harness.designs import COPY, WIRE, delay, outcome, rows, stream_design, streams
from harness.interfaces import endpoint, interface, sink, source

EARLY = stream_design("""
  assign {out_valid, y} = {in_valid && !in_ready, x};
  always_ff @(posedge clk) in_ready <= !rst && out_valid && out_ready;""")


@pytest.mark.parametrize("policy", [None, "clears"])
def test_an_output_may_come_before_its_input_is_accepted(bench, policy):
    bench.task(streams({"reset_policy": policy}), COPY)
    assert outcome(bench.check(EARLY)) == "pass"
    wrong = bench.replay(EARLY.replace("!in_ready, x}", "!in_ready, x & 8'hfe}"), {"inputs": rows(2, 4, 5)})
    assert (wrong["message"], wrong["input"]) == ("output 2: y is 0x4, expected 0x5", {"x": 5})


@pytest.mark.parametrize("policy", [None, "clears"])
def test_outputs_without_end_are_a_mismatch(bench, policy):
    bench.task(streams({"reset_policy": policy}), COPY)
    report = bench.replay(stream_design("assign {in_ready, out_valid, y} = {2'b01, x};"), {"inputs": rows(7)})
    assert outcome(report) == "fail mismatch"
    assert "surplus" in report["message"]
    assert report["cycle"] < 1000


@pytest.mark.parametrize(("idle", "expected"), [(199, "fail mismatch"), (200, "pass")])
def test_the_tail_has_200_cycles(bench, idle, expected):
    bench.task(streams(), COPY)
    design = stream_design(f"""
  logic [7:0] idle;
  assign {{out_valid, in_ready, y}} = {{in_valid || idle == {idle}, out_ready, x}};
  always_ff @(posedge clk) idle <= rst || in_valid ? 0 : idle + 1;""")
    assert outcome(bench.replay(design, {"inputs": rows(1)})) == expected


def test_a_tail_that_is_cut_short_still_counts_its_cycles(bench):
    bench.task(streams(), COPY)
    assert bench.replay(WIRE, {"inputs": rows(1, 2), "gaps": [0, 5]})["cycles"] == 3 + 2 + 5 + 200


def store(read):
    """Holds up to 4096 bytes. `read` picks the next to go, of those from `first` up to `next`."""
    return stream_design(f"""
  logic [7:0] cells[4096];
  logic [11:0] first, next;
  wire pops = (!out_valid || out_ready) && first != next && !in_valid;
  assign in_ready = 1;
  always_ff @(posedge clk) begin
    if (out_ready) out_valid <= 0;
    if (in_valid) {{cells[next], next}} <= {{x, next + 12'd1}};
    if (pops) begin out_valid <= 1; {read} end
    if (rst) {{first, next, out_valid}} <= 0;
  end""")


QUEUE = store("y <= cells[first]; first <= first + 1;")
STACK = store("y <= cells[next - 12'd1]; next <= next - 1;")


def test_thousands_of_outputs_may_be_owed(bench):
    bench.task(streams(), COPY)
    witness = {"inputs": rows(*(i * 7 % 251 for i in range(4000)))}
    assert outcome(bench.replay(QUEUE, witness)) == "pass"
    assert outcome(bench.replay(STACK, witness)) == "fail mismatch"


@pytest.mark.parametrize("count", [3, 8, 9, 100])
def test_content_matching_compares_multisets(bench, count):
    bench.task(streams(sink_keys={"matching": "content"}), COPY)
    witness = {"inputs": rows(*(i % 37 for i in range(count)))}
    assert outcome(bench.replay(STACK, witness)) == "pass"
    repeats_one = STACK.replace("y <= cells[next - 12'd1]", "y <= cells[next == 2 ? 12'd0 : next - 12'd1]")
    assert outcome(bench.replay(repeats_one, witness)) == "fail mismatch"


def tagged_task(answers):
    return interface(
        source("in", "tag=x:8"),
        sink("out", "tag=y:8", matching="identifier", identifier="tag", answers_per_transaction=answers),
    )


TAGGED = COPY.replace("self, x", "self, tag").replace('{"y": x}', '{"tag": tag}')


def test_an_open_identifier_makes_a_stimulus_illegal_unless_it_waits(bench):
    bench.task(tagged_task(1), TAGGED)
    witness = {"inputs": [{"tag": tag} for tag in [*range(30), 3]]}
    assert "reuses an open identifier" in bench.replay(STACK, witness)["error"]
    assert outcome(bench.replay(STACK, witness | {"waits_for_identifiers": True})) == "pass"


def test_a_request_stays_open_until_its_last_answer(bench):
    bench.task(tagged_task(2), TAGGED.replace('{"tag": tag}', '[{"tag": tag}] * 2'))
    witness = {"inputs": [{"tag": tag} for tag in range(12)]}

    def answering(times):
        read = (
            f"y <= cells[next - 12'd1]; sent <= (sent + 1) % {times}; next <= next - (sent == {times - 1});"
        )
        return store(read).replace("  wire pops", "  int sent = 0;\n  wire pops")

    assert outcome(bench.replay(answering(2), witness)) == "pass"
    assert "output-without-transaction" in bench.replay(answering(3), witness)["message"]


def test_plain_inputs_go_on_while_a_strobed_output_is_owed(bench):
    bench.task(
        interface(
            endpoint("in", "in", "sampled-edge", "x:8"),
            endpoint("out", "out", "sampled-edge", "y:8", sampled="out_valid"),
        ),
        COPY,
    )
    design = """
module top (input logic clk, rst, input logic [7:0] x, output logic out_valid, output logic [7:0] y);
  logic [17:0] stages;
  always_ff @(posedge clk) {out_valid, y, stages} <= rst ? '0 : {stages, 1'b1, x};
endmodule"""
    assert outcome(bench.check(design)) == "pass"
    assert outcome(bench.check(design.replace("1'b1, x", "1'b0, x"))) == "fail hang"


@pytest.mark.parametrize(
    ("result", "message"),
    [
        ('None if x == 2 else {"y": x}', "output 1 never comes"),
        ('[{"y": x}] * x', "output 2 is a surplus"),
        ('{"y": 1}', "output 1: y is 0x1, expected 0x2"),
    ],
)
def test_a_submitted_model_must_give_the_same_outputs(bench, result, message):
    bench.task(streams(), COPY)
    report = bench.replay(COPY.replace('{"y": x}', result), {"inputs": rows(1, 2)})
    assert outcome(report) == "fail mismatch"
    assert report["message"].startswith(message)


def test_an_input_that_breaks_the_golden_model_is_not_held_against_the_design(bench):
    bench.task(streams(), COPY.replace('{"y": x}', '{"y": x + 0 // x}'))
    design = delay(2, extra="always_ff @(posedge clk) if (in_valid) assert (x != 0);")
    assert "ZeroDivisionError" in bench.replay(design, {"inputs": rows(1, 0)})["error"]
