"""What users stored with a release still opens, whole.

That release made each file in data/VERSION, so never make one anew. The databases are kept as SQL.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from agent.conftest import only_loopback  # noqa: F401
from agent.scripted import Say, Scripted
from report.pages import Page

DATA = Path(__file__).parent / "data/0.1.0"


def stored(name):
    return json.loads((DATA / name).read_text())


def restore(name, path):
    path.parent.mkdir(exist_ok=True)
    with closing(sqlite3.connect(path)) as database:
        database.executescript((DATA / name).read_text())


def differences(old, new, free=(), place=""):
    """Where `new` lacks or changes something of `old`. Under a key in `free`, only the type must stay."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [
            found
            for key, value in old.items()
            if not (key in free and key in new and type(new[key]) is type(value))
            for found in differences(value, new.get(key, "absent"), free, f"{place}/{key}")
        ]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        pairs = enumerate(zip(old, new, strict=True))
        return [found for index, pair in pairs for found in differences(*pair, free, f"{place}/{index}")]
    return [] if old == new else [f"{place}: {old!r} is now {new!r}"]


def test_differences_are_seen():
    old = {"kept": [{"a": 1}], "gone": 1, "seconds": 0.5, "cycle": 1}
    new = {"kept": [{"a": 2, "added": 0}], "seconds": 9.0, "cycle": "1"}
    found = differences(old, new, free={"seconds", "cycle"})
    assert [line.split(":")[0] for line in found] == ["/kept/0/a", "/gone", "/cycle"]


@pytest.mark.parametrize("name", sorted(path.stem for path in DATA.glob("witnesses/*.json")))
def test_a_witness_replays_to_its_report_and_is_saved_as_it_was(bhave, tasks, tmp_path, name):
    task, design = name.split("-")
    (tmp_path / "tasks").symlink_to(tasks)
    subject = (f"tasks/{task}", "--rtl", f"tasks/{task}/submissions/{design}.sv", "--strict")
    report = bhave.json("replay", *subject, "--witness", DATA / f"witnesses/{name}.json", status=1)
    free = {"seconds", "message", "notes", "coverage", "golden_coverage"}
    assert differences(stored(f"reports/{name}.json"), report, free) == []
    assert json.loads((tmp_path / report["rtl"]["witness"]).read_text()) == stored(f"witnesses/{name}.json")


def test_a_transcript_played_again_is_recorded_in_the_same_form(bhave, tmp_path):
    old = stored("transcript.json")
    script = [
        Say(turn["text"], [(call["name"], call["arguments"]) for call in turn["calls"]], turn["reasoning"])
        for turn in old["conversations"][0]["turns"]
    ]
    with Scripted(script) as server:
        report = bhave.json("solve", DATA / "inverter", *server.options, "--effort", "baseline", status=0)
    new = json.loads((tmp_path / report["transcript"]).read_text())
    assert differences(old, new, free={"system", "task", "result", "seconds", "input"}) == []


def test_an_evaluation_gives_its_figures_without_a_request_and_takes_more_samples(bhave, tmp_path):
    restore("eval.sql", tmp_path / "bhave-out/results.sqlite")
    options = ("eval", DATA / "inverter", "--effort", "baseline", "--price", "2,10")
    with Scripted([Say(calls=[("submit", {"rtl": [], "model": []})])]) as server:
        report = bhave.json(*options, *server.options, "--samples", 2, status=0)
        assert server.requests == []
        assert differences(stored("eval.json"), report) == []
        report = bhave.json(*options, *server.options, "--samples", 3, status=0)
    assert report["overall"]["rtl"]["mean"] == pytest.approx(1 / 3)


def test_a_pool_lists_its_tasks_draws_its_curves_and_goes_on(bhave, write, tmp_path):
    restore("pool.sql", tmp_path / "pool.sqlite")
    pool = ("pool", "pool.sqlite")
    assert differences(stored("pool.json"), bhave.json(*pool, "list", status=0)) == []
    write("group.json", json.dumps({"task": "/tasks/task3", "rollouts": [{"reward": 0.5}, {"reward": 1}]}))
    assert bhave.json(*pool, "record", "group.json", status=0)["kept"]
    draw = bhave.json(*pool, "begin", "--html", "page.html", status=0)
    assert (draw["update"], draw["start"]) == (4, ["/tasks/task1", "/tasks/task2", "/tasks/task3"])
    # That release kept no rewards but the latest.
    page = Page(tmp_path / "page.html")
    assert [page.row(update) for update in "123"] == [
        ["-", "2", "2", "0"],
        ["0.500", "1", "0", "1"],
        ["0.750", "1", "0", "0"],
    ]
    assert bhave.json(*pool, "add", shutil.copytree(DATA / "inverter", tmp_path / "again"))["duplicates"]
