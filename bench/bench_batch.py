"""`bhave batch` on labelled submissions, half of them right, beside `bhave check` on each of them alone."""

import argparse
import itertools
import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BHAVE = Path(os.environ.get("BHAVE", ROOT / "build/bhave")).resolve()

Job = tuple[Path, str, Path]  # the task, the side and the file


def make_jobs(count: int, folder: Path) -> list[Job]:
    """Right and wrong submissions in turn, each made distinct by a comment."""
    rows = [line.split("\t") for line in (ROOT / "tasks/baseline.tsv").read_text().splitlines()[1:]]
    right = itertools.cycle(row for row in rows if row[2] == "pass")
    wrong = itertools.cycle(row for row in rows if row[2].startswith("fail"))
    jobs = []
    for number in range(count):
        task, file, _, _ = next(wrong if number % 2 else right)
        source = ROOT / "tasks" / task / file
        side, comment = ("model", "#") if source.suffix == ".py" else ("rtl", "//")
        copy = folder / f"job{number}{source.suffix}"
        copy.write_text(f"{source.read_text()}\n{comment} {number}\n")
        jobs.append((ROOT / "tasks" / task, side, copy))
    return jobs


def run_batch(jobs: list[Job], effort: str, folder: Path) -> list[float]:
    lines = (
        json.dumps({"id": number, "task": str(task), side: [str(file)]})
        for number, (task, side, file) in enumerate(jobs)
    )
    (folder / "jobs.jsonl").write_text("\n".join(lines))
    start = time.monotonic()
    command = [str(BHAVE), "batch", "jobs.jsonl", "--effort", effort]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as process:
        assert process.stdout
        reports = sorted(map(json.loads, process.stdout), key=lambda report: report["id"])
        peak = os.wait4(process.pid, 0)[2].ru_maxrss >> 10
    print(f"batch: {len(jobs)} jobs in {time.monotonic() - start:.1f} s; the largest process took {peak} MB")
    return [report["reward"] for report in reports]


def run_alone(jobs: list[Job], effort: str, folder: Path) -> list[float]:
    def check(job: Job) -> float:
        task, side, file = job
        command = [str(BHAVE), "check", str(task), f"--{side}", str(file), "--effort", effort, "--json"]
        done = subprocess.run([*command, "--out", f"{file}.out"], cwd=folder, capture_output=True)
        return float(json.loads(done.stdout)["reward"])

    start = time.monotonic()
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        rewards = list(pool.map(check, jobs))
    print(f"check: {len(jobs)} jobs in {time.monotonic() - start:.1f} s")
    return rewards


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=128)
    parser.add_argument("--effort", default="normal")
    parser.add_argument("--batch-only", action="store_true")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        jobs = make_jobs(args.jobs, folder)
        rewards = run_batch(jobs, args.effort, folder)
        print(f"{sum(rewards):.0f} passed")
        if not args.batch_only and rewards != run_alone(jobs, args.effort, folder):
            sys.exit("the two give different rewards")
    return 0


if __name__ == "__main__":
    sys.exit(main())
