"""`bhave pool`: the paper's rules for choosing tasks."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from train.samples import write_task

VARIED, ONES, ZEROS, HALVES = [0, 1, 0.5], [1, 1, 1], [0, 0, 0], [0.5, 0.5, 0.5]


class Pool:
    def __init__(self, bhave, count):
        self.bhave = bhave
        self.tasks = [str(write_task(bhave.folder / f"task{n}", f"in_a + {n}")) for n in range(count)]
        if count:
            assert self("add", *self.tasks)["added"] == self.tasks

    def __call__(self, *arguments, status=0):
        return self.bhave.json("pool", "pool.sqlite", *arguments, status=status)

    def begin(self, *options):
        return self("begin", *options)["start"]

    def record(self, task, rewards, status=0):
        group = {"task": task, "rollouts": [{"reward": reward} for reward in rewards]}
        (self.bhave.folder / "group.json").write_text(json.dumps(group))
        return self("record", "group.json", status=status)


def test_twelve_groups_run_and_the_first_eight_that_vary_are_kept(bhave):
    pool = Pool(bhave, 16)
    running = pool.begin()
    assert len(set(running)) == 12
    for uniform in (ONES, ZEROS, HALVES):
        outcome = pool.record(running.pop(0), uniform)
        assert not outcome["kept"] and len(outcome["start"]) == 1
        running += outcome["start"]
    assert len(set(running)) == 12
    outcomes = [pool.record(task, VARIED) for task in running[:9]]
    assert [outcome["kept"] for outcome in outcomes] == [True] * 8 + [False]
    assert [outcome["full"] for outcome in outcomes] == [False] * 7 + [True] * 2
    assert not any(outcome["start"] for outcome in outcomes)
    assert pool.record(running[9], ONES)["start"] == []


@pytest.mark.parametrize(("rewards", "rest"), [(ONES, 10), (ZEROS, 2), (HALVES, 0), (VARIED, 0), ([], 0)])
def test_a_task_rests_after_uniform_rewards(bhave, rewards, rest):
    pool = Pool(bhave, 1)
    assert pool.record(pool.begin()[0], rewards)["start"] == []
    assert [pool.begin() for _ in range(rest + 1)] == [[]] * rest + [pool.tasks]


def test_unseen_tasks_come_first_and_then_the_least_recently_seen(bhave):
    pool = Pool(bhave, 4)
    a, b, c, d = pool.begin()
    for task, rewards in ((c, VARIED), (a, HALVES), (b, []), (d, VARIED)):
        pool.record(task, rewards)
    assert pool.begin() == [b, c, a, d]
    pool.record(b, VARIED)
    new = str(write_task(bhave.folder / "new", "in_b"))
    pool("add", new)
    assert pool.begin("--groups", 2, "--oversample", 3) == [new, c, a]


def test_a_task_is_added_once_under_any_name(bhave):
    pool = Pool(bhave, 1)
    copy = Path(shutil.copytree(pool.tasks[0], bhave.folder / "copy"))
    (copy / "behavior.py").write_text("# the same\n\n" + (copy / "behavior.py").read_text())
    report = pool("add", "./task0", "copy")
    assert (report["added"], report["present"], report["duplicates"]) == ([], ["./task0"], ["copy"])


def test_bad_calls_name_the_cause_and_change_nothing(bhave):
    assert "there is no pool" in Pool(bhave, 0)("begin", status=2)["error"]
    pool = Pool(bhave, 1)
    [task] = pool.tasks
    assert "no group of" in pool.record(task, VARIED, status=2)["error"]
    pool.begin()
    assert 'rollouts[1] needs a "reward"' in pool.record(task, [1, 2], status=2)["error"]
    assert "--groups <= --oversample" in pool("begin", "--groups", 3, "--oversample", 2, status=2)["error"]
    assert "is not a task folder" in pool("add", "nowhere", status=2)["error"]
    assert "not 'shuffle'" in pool("shuffle", status=2)["error"]
    assert "POOL record GROUP.json" in pool("record", status=2)["error"]
    assert pool.record(task, VARIED)["kept"]


def test_a_pool_of_format_1_goes_on_where_it_stopped(bhave):
    with closing(sqlite3.connect(bhave.folder / "pool.sqlite")) as database:
        database.executescript((Path(__file__).parent / "data/pool-1.sql").read_text())
    pool = Pool(bhave, 0)
    listed = pool("list")
    assert listed["update"] == 1
    assert [(task["groups"], task["rests_through"]) for task in listed["tasks"]] == [
        (1, 11),
        (1, 3),
        (1, 0),
        (0, 0),
    ]
    assert pool.record("/tasks/task3", VARIED)["kept"]
    assert pool.begin() == ["/tasks/task2", "/tasks/task3"]
    assert pool("add", write_task(bhave.folder / "again", "in_a + 0"))["duplicates"]


def test_a_later_format_is_refused(bhave):
    pool = Pool(bhave, 1)
    with closing(sqlite3.connect(bhave.folder / "pool.sqlite")) as database:
        database.execute("PRAGMA user_version = 2")
    assert "has format 2" in pool("list", status=2)["error"]
