"""The workflows `ppa` and `ppa-no-compare`, with a scripted language model and the real tools."""

from xml.etree import ElementTree

import pytest
from agent.adder import DESIGN, GIVE_UP, MODEL, SUBMIT, TASK
from agent.scripted import Scripted, call, put
from report.pages import Page

# The agent's model and design agree with each other, and not with the specification.
ASTRAY_DESIGN, ASTRAY_MODEL = DESIGN.replace("in_a + in_b", "in_a ^ in_b"), MODEL.replace("+", "^")
MEASURE = call("measure", rtl=["design.sv"], model=["model.py"])


@pytest.fixture
def explore(bhave, monkeypatch):
    monkeypatch.delenv("OPENAI_API_KEY", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    def run(script, workflow, *options, status=0):
        with Scripted(script) as server:
            fixed = (*server.options, "--workflow", workflow, "--clock-mhz", 100, "--effort", "baseline")
            return bhave.json("solve", TASK, *fixed, *options, status=status), server.requests

    return run


def test_the_golden_model_judges_every_measured_candidate_at_the_end(explore, tmp_path):
    first = [put(design_sv=ASTRAY_DESIGN, model_py=ASTRAY_MODEL), MEASURE]
    first += [put(design_sv=DESIGN, model_py=MODEL), MEASURE, SUBMIT]
    second = [put(design_sv=DESIGN, model_py=ASTRAY_MODEL), MEASURE, call("measure", rtl=[]), GIVE_UP]
    report, requests = explore(first + second, "ppa", "--lanes", "1,4", "--html", "page.html")

    assert requests[0].tools == ["run_command", "compare", "measure", "submit"]
    assert "Start with 1 parallel lane." in requests[0].task and "4 parallel lanes" in requests[5].task
    assert "cycles: 65" in requests[2].last and "not" not in requests[2].last
    assert "does not pass against your model" in requests[7].last
    assert requests[8].last.startswith('error: this tool needs "model"')

    candidates = report["candidates"]
    assert [(each["search"], each["verdict"], each["frontier"], each["reused"]) for each in candidates] == [
        (1, "fail", False, True),
        (1, "pass", True, True),
        (2, "pass", True, True),
    ]
    assert "in_a ^ in_b" in (tmp_path / candidates[0]["file"]).read_text()
    assert [(each["lanes"], each["reward"]) for each in report["searches"]] == [(1, 1), (4, 0)]
    drawn = [element.get("class") for element in ElementTree.parse(tmp_path / report["plot"]).iter()]
    assert drawn.count("search") == 1
    assert {"start of search 1", "start of search 2"} < set(Page(tmp_path / "page.html").marks)


def test_without_compare_the_agent_hears_only_area_and_slack(explore):
    tunable = DESIGN.replace("adder8", "adder8 #(parameter BIAS = 0)").replace("+ in_b", "+ in_b + 8'(BIAS)")
    script = [put(design_sv=tunable), call("measure", rtl=["design.sv"], parameters={"BIAS": 1}), GIVE_UP]
    report, requests = explore(script, "ppa-no-compare", status=1)
    assert requests[0].tools == ["run_command", "measure", "submit"]
    heard = [line.split(":")[0] for line in requests[2].last.splitlines()[1:]]
    assert heard == ["area_um2", "slack_ns", "hold_slack_ns"]
    assert [(each["parameters"], each["reason"]) for each in report["candidates"]] == [
        (["BIAS=1"], "mismatch")
    ]


def test_its_options_need_the_workflow(bhave):
    with Scripted([]) as server:
        assert "--workflow ppa" in bhave("solve", TASK, *server.options, "--lanes", 2, status=2).stderr
