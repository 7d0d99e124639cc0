"""`bhave eval` against scripted servers."""

import json
import os
import re
import shutil
import sqlite3
import subprocess
import threading
from contextlib import closing
from pathlib import Path

import pytest
from agent.adder import DESIGN, GIVE_UP, MODEL, SUBMIT, TASK, WRONG_MODEL
from agent.scripted import Refuse, Say, Scripted, put

DATA = Path(__file__).parent / "data"
IDS = {"ai_ml_both": "ai_ml", "control_design": "control", "control_none": "control", "accu_both": "rtllm_v2"}


@pytest.fixture
def split(tmp_path, write):
    """A copy of the public dataset's layout. Each specification ends with its task's id."""
    for name, domain in IDS.items():
        for file in ("spec.md", "interface.json", "behavior.py"):
            text = (TASK / file).read_text() + (f"Task {name}." if file == "spec.md" else "")
            write(f"set/data/problems/{domain}/{name}/{file}", text)
    lines = "# four tasks\r\nai_ml_both\r\n\r\n control/control_design \r\n"
    lines += "data/problems/control/control_none\r\naccu_both"
    return write("set/data/splits/v2/eval.txt", lines)


def by_name(request):
    """Solves as much as the task's id says."""
    if "_none." in request.task:
        return GIVE_UP
    files = put(design_sv=DESIGN, model_py=MODEL if "_both." in request.task else WRONG_MODEL)
    return Say(calls=files.calls + SUBMIT.calls)


@pytest.fixture
def evaluate(bhave):
    def run(script, *arguments, status=0, api="openai", as_json=True):
        with Scripted(script, api) as server:
            words = ("eval", *arguments, *server.options, "--effort", "baseline")
            result = bhave.json(*words, status=status) if as_json else bhave(*words, status=status).stdout
        return result, server.requests

    return run


def rows(database, sql="SELECT task, sample FROM rollouts"):
    with closing(sqlite3.connect(database)) as connection:
        return connection.execute(sql).fetchall()


def test_a_split_gives_the_main_table(evaluate, split, api):
    options = (split, "--workflow", "joint", "--price", "2,10")
    report, requests = evaluate(by_name, *options, api=api)
    behave, overall = report["benchmarks"]["BEHAVE"], report["overall"]
    assert [behave[key]["mean"] for key in ("rtl", "model", "coverage")] == pytest.approx([2 / 3, 1 / 3, 0])
    assert overall["rtl"]["interval"] == pytest.approx([0.3006, 0.9544], abs=1e-4)  # Wilson's, for 3 of 4
    assert {name: group["reward"] for name, group in report["domains"].items()} == {
        "ai_ml": 1,
        "control": 0.25,
        "rtllm_v2": 1,
    }
    tokens = sum(request.size // 4 for request in requests)
    assert (overall["tokens"]["input"], overall["cost"]) == (tokens, pytest.approx((2 * tokens + 2000) / 1e6))
    assert overall["tool_seconds"]["total"] > 0
    text, _ = evaluate([], *options, api=api, as_json=False)
    assert re.search(r"Benchmark +Tasks +RTL pass@1 +Behavior pass@1 +Testbench coverage\n", text)
    assert re.search(r"BEHAVE +3 +66.7 \[20.8, +93.9\] +33.3 .*\nRTLLM-v2 +1 +100.0", text)


def test_more_samples_add_to_a_run_and_give_pass_at_k(evaluate):
    solved = Say(calls=[*put(design_sv=DESIGN).calls, ("submit", {"rtl": ["design.sv"]})])
    evaluate([solved], TASK, "--workflow", "rtl-only")
    report, _ = evaluate([GIVE_UP] * 3, TASK, TASK, "--workflow", "rtl-only", "--samples", 4)
    assert report["overall"]["rtl"]["pass_at_k"] == [0.25, 0.5, 0.75, 1] and "model" not in report["overall"]


def test_a_killed_run_resumes_to_the_table_of_an_unbroken_one(bhave, evaluate, split, tmp_path):
    options = (split, "--samples", "2", "--jobs", "2")
    held, released = threading.Semaphore(0), threading.Event()

    def stall_midway(request):
        if any(request is early for early in server.requests[:3]):
            return by_name(request)
        held.release()
        released.wait()
        return GIVE_UP

    with Scripted(stall_midway) as server:
        command = [bhave.path, "eval", *options, *server.options, "--effort", "baseline"]
        with subprocess.Popen(command, cwd=tmp_path, env=os.environ | {"TMPDIR": str(tmp_path)}) as process:
            both_wait = held.acquire(timeout=200) and held.acquire(timeout=200)
            rival = bhave("eval", *command[2:])
            process.kill()
        released.set()
    assert both_wait and "another evaluation is running" in rival.stderr
    database = tmp_path / "bhave-out/results.sqlite"
    assert len(rows(database)) == 3
    resumed, requests = evaluate(by_name, *options, as_json=False)
    assert len(requests) == 5 and sorted(rows(database)) == sorted((name, n) for name in IDS for n in (1, 2))
    unbroken, _ = evaluate(by_name, split, "--samples", 2, "--jobs", 32, "--out", "unbroken", as_json=False)

    def without_times(text):
        return [line.split()[:5] for line in text.split("For each rollout")[1].splitlines()[1:4]]

    assert resumed.split("For each rollout")[0] == unbroken.split("For each rollout")[0]
    assert without_times(resumed) == without_times(unbroken)


def test_an_outage_or_a_broken_task_is_not_a_zero(evaluate, split, tmp_path):
    golden = tmp_path / "set/data/problems/control/control_none/behavior.py"
    golden.write_text("class")

    def partly_down(request):
        return Refuse(503) if "control_design" in request.task else by_name(request)

    report, _ = evaluate(partly_down, split, "--retries", 1, status=3)
    assert (report["overall"]["tasks"], report["overall"]["reward"]) == (2, 1)
    outage, broken = report["unfinished"]
    assert "503" in outage["error"] and "golden" in broken["error"]
    golden.write_text(MODEL)
    report, requests = evaluate(by_name, split)
    assert (len(requests), report["overall"]["reward"]) == (2, 0.625)


def test_a_lasting_outage_ends_the_run(evaluate):
    report, requests = evaluate(
        lambda _: Refuse(500), TASK, "--samples", 50, "--jobs", 1, "--retries", 0, status=2
    )
    assert "no rollout has a result" in report["error"] and len(requests) == 5
    evaluate([GIVE_UP], TASK, "--seed", 1)  # no result has fixed the settings yet


def test_results_are_never_mixed(evaluate, split, tmp_path):
    evaluate(lambda _: GIVE_UP, tmp_path / "set", "--request", '{"a": 1, "b": 2}')
    same = ("--request", '{"b":2,"a":1}')
    assert evaluate([], split, *same, "--max-turns", 60)[0]["overall"]["rollouts"] == 4
    for options, cause in [
        ((), "--request was"),
        ((*same, "--workflow", "joint"), "--workflow was joint-sim, and is now joint"),
        ((*same, "--limit", "hang-cycles=9"), "--limit hang-cycles was unset"),
    ]:
        assert cause in evaluate([], split, *options, status=2)[0]["error"]
    (tmp_path / "set/data/problems/ai_ml/ai_ml_both/spec.md").write_text("Another.")
    assert "ai_ml_both has changed" in evaluate([], split, *same, status=2)[0]["error"]


def test_bad_operands_are_refused_before_any_request(evaluate, split, write, tmp_path):
    write("twin/accu_both/spec.md", "")
    write("nameless/task/spec.md", "")
    for operands, cause in [
        ([write("set/list.txt", "ai_ml_both\nabsent\n")], "list.txt:2:1: there is no task 'absent'"),
        ([write("empty.txt", "")], "holds no task"),
        (["nameless"], "has no interface.json"),
        ([split, "twin"], "two tasks have one name"),
        ([split, "--workflow", "port"], "no program to port"),
        ([split, "--workflow", "ppa"], "run it with `bhave solve`"),
        ([split, "--jobs", 0], "--jobs needs a number"),
    ]:
        assert cause in evaluate([], *operands, status=2)[0]["error"]


def test_a_database_of_format_1_is_still_read(evaluate, tmp_path):
    """Never make data/format-1 anew: it stands for users' files."""
    stored = shutil.copytree(DATA / "format-1", tmp_path / "stored")
    options = (stored / "inverter", "--samples", 2, "--out", stored)
    overall = evaluate([], *options)[0]["overall"]
    assert (overall["rtl"]["pass_at_k"], overall["reward"], overall["tokens"]["output"]) == (
        [0.5, 1],
        0.5,
        100,
    )
    database = stored / "results.sqlite"
    assert json.loads(rows(database, "SELECT report FROM rollouts")[0][0])["task"] == "inverter"
    rows(database, "PRAGMA user_version = 2")
    assert "has format 2" in evaluate([], *options, status=2)[0]["error"]
    database.write_text("some other file")
    assert "not a database" in evaluate([], *options, status=2)[0]["error"]
