"""`bhave pool`, which holds the rules for choosing tasks."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from bhave._library import File, Report, json_text
from bhave.verdicts import run


class Recorded(NamedTuple):
    kept: bool  # the update trains on this group
    full: bool  # the update has all its groups
    start: list[str]  # tasks to start in its place


class Pool:
    def __init__(self, path: File) -> None:
        self.path = Path(path).absolute()

    def add(self, *tasks: File) -> list[str]:
        """Returns the tasks that were new. The file is created if need be."""
        return list(run("pool", self.path, "add", *tasks)["added"])

    def begin(self, *, groups: int | None = None, oversample: int | None = None) -> list[str]:
        """Begins an update, and returns the tasks to start."""
        return list(run("pool", self.path, "begin", groups=groups, oversample=oversample)["start"])

    def record(self, task: str, rollouts: Sequence[Report]) -> Recorded:
        """Completes a group. Each rollout has a "reward", and whatever else the Analysts should read."""
        with tempfile.TemporaryDirectory() as scratch:
            group = Path(scratch, "group.json")
            group.write_text(json_text({"task": task, "rollouts": list(rollouts)}), encoding="utf-8")
            report = run("pool", self.path, "record", group)
        return Recorded(report["kept"], report["full"], report["start"])

    def tasks(self) -> list[Report]:
        return list(run("pool", self.path, "list")["tasks"])
