"""What `bhave prove` makes of each example design, and its processor time beside that of `check`."""

import json
import os
import resource
import subprocess
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BHAVE = ROOT / os.environ.get("BHAVE", "build/bhave")


def run(command: str, task: Path) -> tuple[dict[str, Any], float]:
    """The design's report, and the seconds of processor time that it took."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run([BHAVE, command, task, "--json"], cwd=folder, capture_output=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return json.loads(done.stdout)["rtl"], after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    print("| Task | `check` | s | `prove` | s | Goals reached, unreachable, unresolved |")
    print("|---|---|---|---|---|---|")
    for task in sorted(path.parent for path in ROOT.glob("tasks/*/interface.json")):
        checked, check_seconds = run("check", task)
        proved, prove_seconds = run("prove", task)
        detail = proved.get("proved_by") or proved.get("bound")
        answer = f"{proved['equivalence']} ({detail})" if detail else proved["equivalence"]
        counts = proved["goal_analysis"].get("coverage")
        goals = "{reached}, {unreachable}, {unresolved}".format(**counts) if counts else "stopped"
        cells = [
            task.name,
            checked["evidence"],
            f"{check_seconds:.1f}",
            answer,
            f"{prove_seconds:.1f}",
            goals,
        ]
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
