"""Bugs found, goal coverage and CPU time of the search, with each method off, beside the paper's search."""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
FAMILIES = ("structure", "value", "scenario")
SOLVER = ("solve-golden", "solve-submission", "solve-mismatch")


def without(*methods: str) -> list[str]:
    return [word for method in methods for word in ("--without", method)]


PAPER_SETTINGS = {
    "paper: reference-directed": without("solve-submission"),
    "paper: self-directed": without("solve-golden"),
    "paper: both": [],
}
OWN_SETTINGS = {
    **{f"without {name}": without(name) for name in ("stress", "long", "random", "fuzz", "climb", "scout")},
    "without the solver": without(*SOLVER, "proof"),
    "full": [],
}


class Outcome(NamedTuple):
    report: dict[str, Any]
    seconds: float  # of CPU


def check(file: Path, options: list[str]) -> Outcome:
    task = file.parent if file.name == "rtl.sv" else file.parent.parent
    side = "rtl" if file.suffix == ".sv" else "model"
    program = ROOT / os.environ.get("BHAVE", "build/bhave")
    command = [str(program), "check", str(task), f"--{side}", str(file), "--json", "--threads", "1", *options]
    with (
        tempfile.TemporaryDirectory() as scratch,
        subprocess.Popen(command, cwd=scratch, stdout=subprocess.PIPE) as process,
    ):
        assert process.stdout
        report = json.load(process.stdout)[side]
        usage = os.wait4(process.pid, 0)[2]
    return Outcome(report, usage.ru_utime + usage.ru_stime)


def goal_share(report: dict[str, Any]) -> float:
    """The share of both sides' goals that were hit."""
    sides = (report["coverage"], report["golden_coverage"])
    tallies = [side[family] for side in sides for family in FAMILIES if family in side]
    return float(sum(tally["hit"] for tally in tallies) / sum(tally["total"] for tally in tallies))


def past_the_baseline(expected: str) -> list[Path]:
    """The example submissions with this label that pass the baseline."""
    rows = [line.split("\t") for line in (ROOT / "tasks/baseline.tsv").read_text().splitlines()[1:]]
    return [
        ROOT / "tasks" / task / file
        for task, file, label, baseline in rows
        if label.startswith(expected) and baseline == "pass"
    ]


def measure(name: str, options: list[str]) -> None:
    wrong = [check(file, options) for file in past_the_baseline("fail")]
    designs = [file for file in past_the_baseline("pass") if file.name == "rtl.sv"]
    correct = [check(file, [*options, "--coverage"]) for file in designs]
    assert all(outcome.report["verdict"] == "pass" for outcome in correct), f"{name} fails a correct design"
    # The hazard runs follow the paper's search too, but are no part of it.
    foreign = "stress" if name in PAPER_SETTINGS else ""
    found = sum(o.report["verdict"] == "fail" and o.report.get("found_by") != foreign for o in wrong)
    coverage = statistics.mean(goal_share(outcome.report) for outcome in correct)
    times = " | ".join(f"{statistics.median(o.seconds for o in group):.2f}" for group in (wrong, correct))
    print(f"| {name} | {found} of {len(wrong)} | {coverage:.1%} | {times} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--paper-budget", default="3", help="seconds for each check at --effort paper")
    parser.add_argument("--only", default="", help="run the settings whose name holds this")
    arguments = parser.parse_args()
    paper = ["--effort", "paper", "--budget", arguments.paper_budget]
    settings = {
        "baseline": ["--effort", "baseline"],
        **{name: paper + options for name, options in PAPER_SETTINGS.items()},
        **OWN_SETTINGS,
    }
    print("| Setting | Bugs past the baseline | Goals hit | Wrong, s | Correct, s |\n|---|---|---|---|---|")
    for name, options in settings.items():
        if arguments.only in name:
            measure(name, options)


if __name__ == "__main__":
    main()
