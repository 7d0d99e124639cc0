"""Steps a second on one core: designs beside compiled Verilator and Icarus, and models beside CPython.

Every side takes its inputs from the same xorshift generator and adds every output to a checksum. The
checksums must agree, but for those of Icarus. A design is reset for 2 cycles in each 256. Times are
processor time, without compiling.
"""

import argparse
import json
import os
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from throughput import cpython, icarus, verilator
from throughput.work import CannotRunError, Pin, Result, output_of, result_of

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("BHAVE", ROOT / "build/bhave")).resolve().parent
DEPS = Path(os.environ.get("BHAVE_DEPS", BUILD / "deps"))
MANY = 64
RATES = ("verilator", "icarus", "many", "long", "cpython", "calls", "calls/1")
RATIOS = {"many": "verilator", "long": "verilator", "calls": "cpython", "calls/1": "cpython"}
LEGEND = """Millions a second. many, long: our cycles in 64 runs and in one.
calls, calls/1: our model calls likewise. x: the ratio to Verilator or CPython."""

Side = Callable[[int, int], Result]  # takes the runs and the steps in each


def timed_for(side: Side, runs: int, seconds: float) -> tuple[int, Result]:
    """The steps that take at least about this long, and their result."""
    steps = 16
    while (result := side(runs, steps)).seconds < seconds / 2:
        steps = int(steps * min(100, seconds / max(result.seconds, 1e-6)))
    return steps, result


def rate(side: Side, runs: int, seconds: float) -> float:
    steps, result = timed_for(side, runs, seconds)
    return runs * steps / min(result.seconds, side(runs, steps).seconds)


def checked_rate(peer: Side, ours: Side, seconds: float) -> float:
    """The peer's better rate, of many runs and of one, with the outputs of both compared."""
    rates = []
    for runs in (MANY, 1):
        steps, result = timed_for(peer, runs, seconds)
        if ours(runs, steps).checksum != result.checksum:
            raise AssertionError(f"the outputs of {runs} runs of {steps} steps differ")
        rates.append(runs * steps / result.seconds)
    return max(rates)


class Benchmark:
    def __init__(self, args: argparse.Namespace, folder: Path) -> None:
        self.args = args
        self.folder = folder
        self.probe = str(BUILD / "tests/throughput_probe")
        self.verilator = verilator.Verilator(args.verilator.resolve(), folder)

    def ours(self, kind: str, task: Path) -> Side:
        return lambda runs, steps: result_of(
            [self.probe, kind, str(task), str(runs), str(steps), self.args.path]
        )

    def measure_design(self, task: Path, description: dict[str, Any], rates: dict[str, float]) -> None:
        pins = [Pin(*pin) for pin in description["pins"]]
        ours, seconds = self.ours("design", task), self.args.seconds
        expected = ours(1, 2000).checksum
        program = self.verilator.build(task, pins)
        # Two evaluations a cycle are enough, unless the design acts on the clock's other edge too.
        thrice = verilator.run(program, 1, 2000, False).checksum != expected
        rates["verilator"] = checked_rate(
            lambda runs, steps: verilator.run(program, runs, steps, thrice), ours, seconds
        )
        rates["many"], rates["long"] = rate(ours, MANY, seconds), rate(ours, 1, seconds)
        if shutil.which("iverilog") and not self.args.no_icarus:
            steps, result = timed_for(
                lambda _, steps: icarus.run(task, pins, steps, self.folder), 1, 2 * seconds
            )
            rates["icarus"] = steps / result.seconds
            if result.checksum != ours(1, steps).checksum:
                raise CannotRunError("Icarus starts registers at x, and its outputs differ")

    def measure_model(self, task: Path, description: dict[str, Any], rates: dict[str, float]) -> None:
        ours, seconds = self.ours("model", task), self.args.seconds
        ours(MANY, 16)
        peer_rate = checked_rate(
            lambda runs, steps: cpython.run(task, description, runs, steps), ours, seconds / 4
        )
        rates.update(
            {"cpython": peer_rate, "calls": rate(ours, MANY, seconds), "calls/1": rate(ours, 1, seconds)}
        )

    def measure(self, task: Path) -> tuple[dict[str, float], list[str]]:
        description = json.loads(output_of([self.probe, "describe", str(task)]))
        rates: dict[str, float] = {}
        notes = []
        for part in (self.measure_design, self.measure_model):
            try:
                part(task, description, rates)
            except CannotRunError as reason:
                notes.append(str(reason)[-70:])
            except AssertionError as difference:
                sys.exit(f"{task.name}: {difference}")
        return rates, notes


def columns(rates: dict[str, float]) -> dict[str, float]:
    ratios = {f"{name} x": rates[name] / rates[peer] for name, peer in RATIOS.items() if name in rates}
    return {name: value / 1e6 for name, value in rates.items()} | ratios


def print_row(name: str, row: dict[str, float], notes: str = "") -> None:
    cells = (f"{row[key]:.3g}" if key in row else "-" for key in (*RATES, *(f"{name} x" for name in RATIOS)))
    print(f"{name[-20:]:20}", *(f"{cell:>9}" for cell in cells), notes, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", type=Path, nargs="*", help="default: every task in tasks/")
    parser.add_argument("--verilator", type=Path, default=DEPS / "wheels/verilator", help="its root")
    parser.add_argument("--path", choices=("best", "portable", "avx2", "avx512"), default="best")
    parser.add_argument("--seconds", type=float, default=0.2, help="for each measurement")
    parser.add_argument("--keep", type=Path, help="a folder in which Verilator's builds are kept and reused")
    parser.add_argument("--no-icarus", action="store_true")
    args = parser.parse_args()
    tasks = [task.resolve() for task in args.tasks] or sorted(
        path.parent for path in ROOT.glob("tasks/*/rtl.sv")
    )
    print(LEGEND)
    print(f"{'task':20}", *(f"{name:>9}" for name in (*RATES, *(f"{name} x" for name in RATIOS))))
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(args, (args.keep or Path(scratch)).resolve())
        for task in tasks:
            rates, notes = benchmark.measure(task)
            rows.append(columns(rates))
            print_row(task.name, rows[-1], "; ".join(notes))
    keys = {key for row in rows for key in row}
    print_row("median", {key: statistics.median(row[key] for row in rows if key in row) for key in keys})
    print_row("worst", {key: min(row[key] for row in rows if key in row) for key in keys})
    if not args.tasks and not keys >= set(RATIOS.values()):
        sys.exit("a peer ran no task")


if __name__ == "__main__":
    main()
