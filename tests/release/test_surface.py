"""Each command's example works, and no released command, flag or key of a report has gone.

data/VERSION/surface.json is what that release offered. Never make it anew.
"""

import json
import re
from pathlib import Path

import pytest
from agent.conftest import only_loopback  # noqa: F401
from release.examples import commands, example, flags, run_example

ROOT = Path(__file__).resolve().parents[2]
RELEASED = json.loads((Path(__file__).parent / "data/0.1.0/surface.json").read_text())
COMMANDS = re.findall(r"X\((\w+)\)", (ROOT / "src/command/commands.c").read_text())


def test_every_released_command_and_flag_is_still_there(bhave):
    assert commands(bhave) == COMMANDS and set(RELEASED) <= set(COMMANDS)
    for command, released in RELEASED.items():
        assert set(released["flags"].split()) <= set(flags(bhave, command)), command


@pytest.mark.parametrize("command", COMMANDS)
def test_the_example_works_and_reports_the_released_keys(bhave, command):
    status = 1 if command == "solve" else 0  # the scripted agent submits nothing
    report = run_example(bhave, example(bhave, command), status)
    released = RELEASED.get(command, {})
    assert set(released.get("keys", "").split()) <= set(report)
    assert set(released.get("rtl keys", "").split()) <= set(report.get("rtl", {}))
