"""The example task of each protocol, and the examples in docs/interfaces."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
TASKS = [
    "apb_counter",
    "axi_lite_registers",
    "axi_stream_mask",
    "deadline_square",
    "memory_swap",
    "packet_checksum",
    "sort_pair",
    "start_done_root",
    "two_clock_queue",
    "typed_calculator",
]


def designs(pattern):
    paths = [path for name in TASKS for path in sorted((ROOT / "tasks" / name).glob(pattern))]
    return [pytest.param(path, id=str(path.relative_to(ROOT / "tasks"))) for path in paths]


def task_of(design):
    return design.parent.parent if design.parent.name == "submissions" else design.parent


@pytest.mark.parametrize("design", designs("rtl.sv") + designs("submissions/ok_*.sv"))
def test_a_right_design_passes_the_baseline_and_every_witness_of_its_task(bhave, design):
    task = task_of(design)
    bhave("check", task, "--rtl", design, "--effort", "baseline", status=0)
    for witness in task.glob("submissions/*.witness.json"):
        bhave("replay", task, witness, "--rtl", design, status=0)


@pytest.mark.parametrize("design", designs("submissions/bug_*.sv"))
def test_a_wrong_design_is_found_and_its_witness_shows_its_label(bhave, design):
    task, witness = task_of(design), design.with_suffix(".witness.json")
    bhave("check", task, "--rtl", design, status=1)
    report = bhave.json("replay", task, witness, "--rtl", design, status=1)["rtl"]
    assert design.read_text().splitlines()[0] == f"// expect: fail {report['reason']}"


PAGES = [*sorted((ROOT / "docs/interfaces").glob("*.md")), ROOT / "docs/excluding-inputs.md"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_has_examples_that_print_what_it_shows(bhave, page):
    """In a shown line, "..." stands for any text."""
    examples = re.findall(
        r"^\$ bhave ((?:.*\\\n)*.*)\n((?:(?!\$ |```).*\n)*)", page.read_text(), re.MULTILINE
    )
    assert examples
    (bhave.folder / "tasks").symlink_to(ROOT / "tasks")
    for command, shown in examples:
        printed = bhave(*shlex.split(command.replace("\\\n", ""))).stdout
        for line in shown.splitlines():
            assert re.search(".*".join(map(re.escape, line.split("..."))), printed), printed
