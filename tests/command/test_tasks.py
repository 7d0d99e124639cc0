"""Every example task accepts its own design, and a second model written from its specification alone."""

from pathlib import Path

import pytest

NAMES = sorted(
    path.name for path in (Path(__file__).resolve().parents[2] / "tasks").iterdir() if path.is_dir()
)


@pytest.mark.parametrize("name", NAMES)
def test_the_design_and_the_model_from_the_specification_earn_the_reward(bhave, tasks, name):
    task = tasks / name
    submissions = ("--rtl", task / "rtl.sv", "--model", task / "submissions/ok_from_spec.py")
    report = bhave.json("check", task, *submissions, "--effort", "baseline", status=0)
    assert (report["rtl"]["verdict"], report["model"]["verdict"]) == ("pass", "pass")
    assert report["reward"] == 1
