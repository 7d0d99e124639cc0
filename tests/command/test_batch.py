"""`bhave batch`: each job is scored as `check` scores it, and a bad one costs only itself."""

import json
import os
import signal
import subprocess
from pathlib import Path

import pytest

QUICK = ("--effort", "baseline")


def lines_of(jobs):
    return "".join((job if isinstance(job, str) else json.dumps(job, default=str)) + "\n" for job in jobs)


def run_batch(bhave, write, jobs, *options):
    output = bhave("batch", write("jobs.jsonl", lines_of(jobs)), *options, status=0).stdout
    return [json.loads(line) for line in output.splitlines()]


def without(report, *keys):
    return {k: without(v, *keys) if isinstance(v, dict) else v for k, v in report.items() if k not in keys}


def test_a_job_gets_the_report_of_check(bhave, write, tasks):
    task = tasks / "group_sum"
    design, model = task / "submissions/bug_valid_without_input.sv", task / "submissions/bug_index_mask.py"
    [scored] = run_batch(
        bhave, write, [{"id": 7, "task": task, "rtl": [design], "model": [model]}], "--out", "o"
    )
    checked = bhave.json("check", task, "--rtl", design, "--model", model, "--out", "o/1")
    assert scored["id"] == 7
    assert without(scored, "id", "seconds") == without(checked, "seconds", "lcov")


def test_what_is_owed_and_not_delivered_scores_zero(bhave, write, tasks):
    task = tasks / "adder8"
    jobs = [
        {"id": "asked for one", "task": task, "rtl": [task / "rtl.sv"]},
        {"id": "empty", "task": task, "rtl": [], "model": [task / "behavior.py"]},
        {"id": "missing", "task": task, "rtl": ["nowhere.sv"], "model": ["nowhere.py"]},
    ]
    rewards = {report["id"]: report["reward"] for report in run_batch(bhave, write, jobs, *QUICK)}
    assert rewards == {"asked for one": 1, "empty": 0.5, "missing": 0}


def test_a_malformed_job_costs_only_itself(bhave, write, tasks):
    task = tasks / "adder8"
    jobs = [
        '{"id": 1,',
        {"id": 2, "task": task},
        {"id": 3, "task": task, "rtl": "a.sv"},
        "",
        {"id": 4, "task": "nowhere", "rtl": []},
        {"id": 5, "task": task, "modle": []},
        {"id": 6, "task": task, "rtl": [task / "rtl.sv"]},
    ]
    reports = {report["id"]: report for report in run_batch(bhave, write, jobs, *QUICK)}
    causes = {None: "jobs.jsonl:1:9: broken JSON", 2: "neither", 3: "list of paths", 4: "nowhere", 5: "modle"}
    for job, cause in causes.items():
        assert cause in reports[job]["error"] and "reward" not in reports[job]
    assert reports[6]["reward"] == 1


def test_an_id_comes_back_as_it_was_given(bhave, write, tasks):
    ids = [1700000000.123456, 'a"b\n', {"group": [1, None]}, None]
    jobs = [{"id": each, "task": tasks / "adder8", "rtl": []} for each in ids]
    assert [report["id"] for report in run_batch(bhave, write, jobs, "--threads", 1)] == ids


def test_a_bad_task_is_an_error_for_each_of_its_jobs(bhave, write, tasks):
    write("bad/interface.json", (tasks / "adder8/interface.json").read_text())
    write("bad/behavior.py", "class Adder(:\n")
    jobs = [{"task": task, "rtl": []} for task in ("bad", tasks / "adder8", "bad")]
    first, good, again = run_batch(bhave, write, jobs, "--threads", 1)
    assert "behavior.py:1" in first["error"] and again == first
    assert good["reward"] == 0


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_a_killed_job_is_marked_as_our_fault(bhave, write, tasks, ending):
    job = {"task": tasks / "div32", "rtl": [tasks / "div32/rtl.sv"]}
    jobs = write("jobs.jsonl", lines_of([job | {"id": "killed"}, job | {"id": "next", "rtl": []}]))
    command = [bhave.path, "batch", jobs, "--effort", "deep", "--threads", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as batch:
        children = Path(f"/proc/{batch.pid}/task/{batch.pid}/children")
        while not (worker := children.read_text().split()):
            assert batch.poll() is None
        os.kill(int(worker[0]), ending)
        killed, following = map(json.loads, batch.stdout)
    assert killed["internal_error"]
    if ending == signal.SIGKILL:
        assert (killed["rtl"]["verdict"], killed["reward"]) == ("unresolved", 0)
    assert following["rtl"]["verdict"] == "fail" and "internal_error" not in following
