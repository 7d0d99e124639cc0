"""The HTML pages and the JUnit file, without a browser."""

import sqlite3
from contextlib import closing
from xml.etree import ElementTree

from agent.adder import DESIGN, MODEL, TASK
from agent.conftest import only_loopback  # noqa: F401
from report.pages import HOSTILE, NAME, SHOWN_NAME, Page, saved

from report import pages


def test_a_failure_has_its_transaction_its_waveform_and_both_sources(bhave):
    page = Page(pages.check_page(bhave))
    assert page.of("h1") == [SHOWN_NAME] and page.of("badge fail") == ["fail", "fail"]
    a, b = (int(cell.split()[0], 0) for cell in page.row("in[0]"))
    assert [int(cell.split()[0], 0) for cell in page.row("out_y")] == [(a + b) % 256, a | b]
    assert page.of("wrong")[0] == "out_y" and hex(a | b) in page.marks
    assert "<b>seen" in page.of("register")
    assert "\\<b>seen <= 1;" in page.of("missed") and f"// {HOSTILE} café" in page.of("plain")
    assert any(line.startswith("return") for line in page.of("hit"))
    assert HOSTILE in page.of("lead")[1] and f"raise ValueError({HOSTILE!r})" in page.of("fault")


def test_a_proof_marks_what_is_unreachable(bhave):
    page = Page(pages.prove_page(bhave))
    assert "\\<b>seen <= 1;" in page.of("unreachable")
    assert page.facts["Evidence"] == "proved" and "equivalence: proved" in page.of("report")[0]


def test_a_source_without_goals_is_shown(bhave, tmp_path):
    wires = "module wires(input a, output y);\nassign y = a;\nendmodule\n"
    sides = ("--rtl", saved(bhave, "new.sv", wires), "--golden", saved(bhave, "old.sv", wires))
    bhave("check", *sides, "--effort", "baseline", "--html", "page.html", status=0)
    assert Page(tmp_path / "page.html").of("summary") == ["new.sv", "old.sv"]


def test_a_design_that_does_not_compile_has_a_page(bhave, tmp_path):
    broken = saved(bhave, "broken.sv", DESIGN.replace("assign", f"/* {HOSTILE} */ assign assign"))
    bhave("check", TASK, "--rtl", broken, "--html", "page.html", status=1)
    page = Page(tmp_path / "page.html")
    assert page.facts["Reason"] == "compile" and HOSTILE in page.of("report")[0]


def test_an_evaluation_has_its_rates_its_tasks_and_its_outages(bhave):
    page = Page(pages.eval_page(bhave))
    assert page.of("h1") == [HOSTILE]
    assert (page.facts["RTL pass@1"], page.facts["Behavior pass@1"]) == ("75.0%", "25.0%")
    assert f"{SHOWN_NAME}, RTL pass@1: 50.0%" in page.marks and "Behavior, k 2: 100" in page.marks
    rtl, model, failure = page.row("second")
    assert (rtl, model) == ("1 of 1", "0 of 1") and HOSTILE in failure
    assert page.rows[-1][:2] == ["second", "2"] and HOSTILE in page.rows[-1][2]
    assert "without a result" in page.of("alert")[0]


def test_a_frontier_has_its_candidates_and_their_causes(bhave, tmp_path):
    page = Page(pages.ppa_page(bhave))
    assert (page.facts["On the frontier"], page.facts["Fastest, µs"]) == ("1", "0.650")
    assert page.marks.count(f"{SHOWN_NAME}.sv: frontier") == 2  # for area, and for power
    assert page.row("broken.sv") == ["fail", *"------", "excluded"] and "</script>" in page.rows[-1][2]
    assert (
        ElementTree.parse(tmp_path / "bhave-out/ppa/frontier.svg").getroot().get("aria-label") == SHOWN_NAME
    )


def test_a_pool_has_the_reward_of_every_update_and_only_the_last_conversations(bhave, tmp_path):
    page = Page(pages.pool_page(bhave))
    assert [page.row(str(update)) for update in range(1, 6)] == [
        ["0.250", "1", "0", "0"],
        ["0.500", "0", "1", "0"],
        ["-", "0", "0", "1"],
        ["0.750", "1", "0", "0"],
        ["-", "0", "0", "0"],
    ]
    rewards = [mark for mark in page.marks if mark.startswith("reward")]
    assert rewards == ["reward, update 1: 0.25", "reward, update 2: 0.5", "reward, update 4: 0.75"]
    assert page.row("plain") == ["given", "3", "0.250", "0.750", "-"] and page.row(SHOWN_NAME)[1] == "0"
    with closing(sqlite3.connect(tmp_path / f"{NAME}.sqlite")) as database:
        whole = database.execute("SELECT update_number FROM groups WHERE rollouts LIKE '%note%'").fetchall()
    assert whole == [(4,)]


def test_a_long_run_is_a_line_with_a_mark_only_where_it_stands_alone(bhave, tmp_path):
    bhave("pool", "pool.sqlite", "add", TASK, status=0)
    with closing(sqlite3.connect(tmp_path / "pool.sqlite")) as database, database:
        for update in range(1, 1001):
            rollouts = None if update in (499, 501) else '[{"reward": 0}, {"reward": 1}]'
            database.execute("INSERT INTO updates VALUES (?, 8, 12)", [update])
            database.execute("INSERT INTO groups VALUES (?, 1, 'kept', ?)", [update, rollouts])
    bhave("pool", "pool.sqlite", "list", "--html", "page.html", status=0)
    page = Page(tmp_path / "page.html")
    assert page.marks == ["reward, update 500: 0.5"] and "1000" in page.of("text")


def test_junit_has_a_case_for_each_artifact(bhave, tmp_path):
    both = ("--rtl", saved(bhave, f"{NAME}.sv", pages.WRONG), "--model", saved(bhave, "model.py", MODEL))
    report = bhave.json("check", TASK, *both, "--effort", "baseline", "--junit", "report.xml", status=1)
    suite = ElementTree.parse(tmp_path / "report.xml").find("testsuite")
    assert [suite.get(key) for key in ("name", "tests", "failures", "errors")] == ["adder8", "2", "1", "0"]
    design, model = suite
    assert design.get("name") == f"rtl {SHOWN_NAME}.sv"
    assert design.find("failure").attrib == {"type": "mismatch", "message": report["rtl"]["message"]}
    assert model.find("failure") is None
