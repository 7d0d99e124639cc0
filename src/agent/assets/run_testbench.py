"""Runs a submitted cocotb testbench on a submitted design, inside the sandbox, and writes counts.json.

/task/plan.json names the files, which are in /design and /submitted.
"""

import json
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from cocotb_tools.runner import Runner, get_runner

WORKSPACE = Path("/workspace")
BUILD = Path("/tmp/build")
COVERAGE = BUILD / "coverage.dat"
RUNTIME_PARTS = ("", "_cov", "_dpi", "_threads", "_vpi")


def modules_with_tests(files: list[Path]) -> list[str]:
    python = [file for file in files if file.suffix == ".py"]
    testing = [file for file in python if b"cocotb.test" in file.read_bytes()]
    return [file.stem for file in testing or python[:1]]


def lines_in(ranges: str) -> Iterator[int]:
    """Reads a list such as "3,7-9"."""
    for part in ranges.split(","):
        first, _, last = part.partition("-")
        yield from range(int(first), int(last or first) + 1)


def count_lines() -> dict[str, int]:
    """A line is hit if any of Verilator's cover points on it is, in any instance."""
    hit: dict[tuple[str, int], bool] = {}
    for row in COVERAGE.read_text(errors="replace").split("\n"):
        if not row.startswith("C '"):
            continue
        point, _, count = row[3:].rpartition("' ")
        keys = dict(pair.split("\2", 1) for pair in point.split("\1")[1:])
        for line in lines_in(keys.get("S") or keys["l"]):
            hit[keys["f"], line] = hit.get((keys["f"], line), False) or int(count) > 0
    return {"lines": len(hit), "lines_hit": sum(hit.values())}


def count_tests(results: Path) -> dict[str, int]:
    cases = [case for case in ElementTree.parse(results).iter("testcase") if case.find("skipped") is None]
    failed = [case for case in cases if case.find("failure") is not None or case.find("error") is not None]
    return {"tests": len(cases), "failures": len(failed)}


def build(top: str, arguments: list[str]) -> Runner:
    """Compiling outweighs simulating, so nothing is optimized and Verilator's runtime is one unit."""
    runtime = Path("/tmp/runtime.cpp")
    runtime.write_text("".join(f'#include "verilated{part}.cpp"\n' for part in RUNTIME_PARTS))
    os.environ["MAKEFLAGS"] += " OPT_FAST=-O0 VM_GLOBAL_FAST="
    runner = get_runner("verilator")
    runner.build(
        hdl_toplevel=top,
        build_args=["--coverage-line", "--no-timing", "-Wno-fatal", "-Wno-lint", *arguments, str(runtime)],
        build_dir=BUILD,
        cwd="/design",
        timescale=("1ns", "1ps"),
    )
    return runner


def main() -> None:
    plan = json.loads(Path("/task/plan.json").read_text())
    shutil.copytree("/submitted", WORKSPACE, dirs_exist_ok=True)
    testbench = [WORKSPACE / name for name in plan["testbench"]]
    modules = modules_with_tests(testbench)
    if not modules:
        sys.exit("the testbench has no Python file")
    folders = [str((WORKSPACE / name).parent) for name in plan["testbench"] + plan["model"]]
    runner = build(plan["top"], plan["arguments"])
    sys.path[:0] = [*folders, str(WORKSPACE)]  # the runner hands this on to the simulation
    results = runner.test(
        modules,
        plan["top"],
        hdl_toplevel_lang="verilog",
        seed=0,
        plusargs=[f"+verilator+coverage+file+{COVERAGE}"],
        test_dir=WORKSPACE,
    )
    (WORKSPACE / "counts.json").write_text(json.dumps(count_tests(results) | count_lines()))


if __name__ == "__main__":
    main()
