"""Outside checkers come to our answer on the exports: Yices on the SMT-LIB, Patronus on the BTOR2."""

import os
import subprocess
import sys
from pathlib import Path

import pypatronus
import pytest

PROBLEMS = [
    ("adder8", "rtl.sv", 2),
    ("latch_ddr", "rtl.sv", 4),
    ("latch_ddr", "submissions/bug_gated_clock.sv", 4),
    ("wait_timer", "rtl.sv", 6),
    ("wait_timer", "submissions/bug_wait_not_captured.sv", 6),
    ("wait_timer", "submissions/ok_down_counter.sv", 5),
    ("group_sum", "submissions/bug_valid_without_input.sv", 6),
    ("latch_ddr", "submissions/ok_both_edges.sv", 4),
    ("alu64", "submissions/bug_shift_loses_sign.sv", 2),
    ("dot_product", "rtl.sv", 2),
    ("div32", "submissions/bug_ignores_ready.sv", 3),
    ("kv_table", "submissions/bug_unique_case.sv", 3),
]


@pytest.fixture(autouse=True)
def yices_on_path(monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pytest.mark.parametrize(("task", "design", "bound"), PROBLEMS)
def test_outside_checkers_agree(bhave, tasks, task, design, bound):
    options = ["--effort", "baseline", "--bound", bound, "--export", "problem"]
    report = bhave.json("prove", tasks / task, "--rtl", tasks / task / design, *options)["rtl"]
    safety = report["goal_analysis"]["safety"]
    assert safety["reached"] or not safety["unresolved"]
    expected = "sat" if safety["reached"] else "unsat"

    script = bhave.folder / report["smtlib"]
    assert (
        subprocess.run(["yices-smt2", script], capture_output=True, text=True, check=True).stdout.strip()
        == expected
    )
    system = pypatronus.parse_btor2_file(str(bhave.folder / report["btor2"]))
    assert str(pypatronus.bmc("yices", system, bound - 1)) == expected
