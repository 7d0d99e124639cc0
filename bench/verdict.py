"""Source to baseline verdict, with no cache, beside a peer in the same run.

A peer is a command that takes a task folder and a design, and exits with 0 on a pass. bench/cocotb_peer.py is one.
"""

import argparse
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent


class Run(NamedTuple):
    seconds: float
    peak_mb: float
    transactions: int | None  # None if it did not pass


def timed(command: list[str], scratch: Path) -> Run:
    """Runs a command whose caches, if it has any, are under `scratch`."""
    environment = os.environ | {"TMPDIR": str(scratch), "XDG_CACHE_HOME": str(scratch), "CCACHE_DISABLE": "1"}
    start = time.monotonic()
    with subprocess.Popen(
        command, cwd=scratch, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - start
    count = re.search(r'transactions\W+(\d+)', output)
    return Run(seconds, usage.ru_maxrss / 1024, int(count[1]) if count and not status else None)


def measure_ours(bhave: Path, task: Path) -> Run:
    runs = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as scratch:
            runs.append(timed([str(bhave), "check", str(task), "--effort", "baseline", "--json"], Path(scratch)))
    return sorted(runs, key=lambda run: run.seconds)[1]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bhave", type=Path, default=ROOT / "build/bhave")
    parser.add_argument("--peer", type=Path, required=True)
    parser.add_argument("tasks", type=Path, nargs="*", help="default: the tasks of tasks/baseline.tsv")
    args = parser.parse_args()
    listed = {line.split("\t")[0] for line in (ROOT / "tasks/baseline.tsv").read_text().splitlines()[1:]}
    tasks = [task.resolve() for task in args.tasks] or [ROOT / "tasks" / name for name in sorted(listed)]
    peer = [sys.executable, str(args.peer.resolve())]
    ratios, times = [], []
    print(f"{'task':20}{'bhave s':>9}{'peak MB':>9}{'peer s':>9}{'ratio':>8}")
    with tempfile.TemporaryDirectory() as scratch:
        # The peer may keep what does not depend on the design, such as Verilator's compiled runtime.
        warm = ROOT / "tasks/adder8"
        timed([*peer, str(warm), str(warm / "submissions/ok_ripple_vector.sv")], Path(scratch))
        for task in tasks:
            theirs = timed([*peer, str(task), str(task / "rtl.sv")], Path(scratch))
            ours = measure_ours(args.bhave.resolve(), task)
            if theirs.transactions is None:
                print(f"{task.name:20}{ours.seconds:9.3f}{ours.peak_mb:9.0f}  the peer cannot run it")
                continue
            if ours.transactions != theirs.transactions:
                sys.exit(f"{task.name}: {ours.transactions} transactions passed here, {theirs.transactions} there")
            ratios.append(theirs.seconds / ours.seconds)
            times.append(ours.seconds)
            print(f"{task.name:20}{ours.seconds:9.3f}{ours.peak_mb:9.0f}{theirs.seconds:9.2f}{ratios[-1]:8.1f}")
    if not ratios:
        sys.exit("the peer passed no task")
    print(f"median {statistics.median(times):.3f} s, {statistics.median(ratios):.1f}x; worst {min(ratios):.1f}x")
    return 0


if __name__ == "__main__":
    sys.exit(main())
