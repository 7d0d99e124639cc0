"""Declared goals and transaction monitors."""

import pytest
from harness.designs import COPY, WIRE, delay, outcome, rows, streams
from harness.interfaces import compare, monitor, tagged

PREVIOUS_X = {"field": "x", "previous": True, "bit": None}


def unhit(bench, design, witness):
    """The text of a replay's report, which lists the goals that were not hit."""
    bench.replay(design, witness)
    return bench.bhave("replay", "task", "witness.json", "--rtl", "new.sv", "--coverage", status=0).stdout


def test_an_observation_reads_the_preceding_transaction(bench):
    goals = [
        {"name": f"{op}-goal", "endpoint": "in", "condition": compare(op, "x", PREVIOUS_X)}
        for op in ("lt", "eq", "gt")
    ]
    goals.append({"name": "negative-goal", "endpoint": "out", "condition": compare("le", "y", -1)})
    bench.task(streams(observation_goals=goals), COPY)
    text = unhit(bench, WIRE, {"inputs": rows(0, 255)})
    assert [goal["name"] in text for goal in goals] == [True, True, False, True]


def test_a_latency_falls_in_its_bin(bench):
    goal = {
        "name": "answer",
        "start": {"endpoint": "in", "key": ["x"], "condition": None},
        "end": {"endpoint": "out", "key": ["y"], "condition": None},
        "bins": [{"name": f"bin{n}", "lower": n, "upper": n} for n in (3, 4, 5)],
        "timebase": {"kind": "clock", "source": "main"},
        "order": "start-first",
        "reset_domains": [],
    }
    bench.task(streams(latency_goals=[goal]), COPY)
    text = unhit(bench, delay(4), {"inputs": rows(1, 2)})
    assert text.count("bin3") == text.count("bin5") == text.count("bin4") + 1


LABELS = [("in", "in", None), ("out", "out", None)]


def test_an_entry_set_monitor_sees_the_transfers_of_a_slot_together(bench):
    events = {("in",): [], ("out",): ["alone"], ("in", "out"): []}
    table = {(0, event): (0, goals) for event, goals in events.items()}
    bench.task(
        streams(transaction_monitors=[monitor("m", table, LABELS, ["alone"], sampling="entry-set")]), COPY
    )
    assert outcome(bench.check(WIRE)) == "pass"
    assert '"alone"' in bench.check(delay(1))["message"]


@pytest.mark.parametrize(("cycles", "expected"), [(2, "pass"), (3, "fail protocol")])
def test_a_schedule_monitor_steps_in_every_slot(bench, cycles, expected):
    table = {}
    for state in "idle", "asked", "waited":
        after_silence = {"idle": ("idle", []), "asked": ("waited", []), "waited": ("idle", ["slow"])}[state]
        table[state, ("tick",)] = after_silence
        table[state, ("in", "tick")] = ("asked", [])
        table[state, ("out", "tick")] = table[state, ("in", "out", "tick")] = ("idle", [])
    ticks = [{"event": tagged("tick"), "kind": "clock-edge", "domain": "main"}]
    watcher = monitor("m", table, LABELS, ["slow"], sampling="schedule-entry", schedule_events=ticks)
    bench.task(streams(transaction_monitors=[watcher]), COPY)
    assert outcome(bench.replay(delay(cycles), {"inputs": rows(1, 2)})) == expected


def test_a_monitor_that_the_golden_model_violates_gives_no_verdict(bench):
    labels = [("zero", "out", compare("eq", "y", 0)), ("other", "out", None)]
    table = {(0, "zero"): (0, ["a zero"]), (0, "other"): (0, [])}
    bench.task(streams(transaction_monitors=[monitor("m", table, labels, ["a zero"])]), COPY)
    assert '"a zero"' in bench.check(WIRE)["error"]
