"""The commands as functions. A keyword is the command line's option, with _ for -."""

import json
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from bhave._library import BhaveError, File, InternalError, Job, Option, Report

Files = File | Iterable[File] | None


def run(command: str, *operands: File, **options: Option) -> Report:
    """Runs any command and returns its JSON report. Raises BhaveError where the command line exits with 2."""
    job = Job(command, operands, options)
    try:
        return job.run()
    finally:
        job.close()


def paths_of(files: File | Iterable[File]) -> list[str]:
    return [os.fspath(file) for file in ([files] if isinstance(files, str | os.PathLike) else files)]


def check(task: File | None = None, *, rtl: Files = None, model: Files = None, **options: Option) -> Report:
    """The report of `bhave check`."""
    rtl, model = (None if files is None else paths_of(files) for files in (rtl, model))
    if [] in (rtl, model):
        raise BhaveError("check needs at least one file in a list; `reward` scores an empty one as 0")
    return run("check", *([] if task is None else [task]), rtl=rtl, model=model, **options)


def score(task: File, rtl: Files, model: Files, **options: Option) -> Report:
    """The report of one job of `bhave batch`, which runs in a process of its own."""
    asked = {side: paths_of(files) for side, files in (("rtl", rtl), ("model", model)) if files is not None}
    with tempfile.TemporaryDirectory() as scratch:
        jobs = Path(scratch, "job")
        jobs.write_text(json.dumps({"task": os.fspath(task)} | asked))
        job = Job("batch", [jobs], options)
        try:
            job.run()
        finally:
            job.close()
    report: Report = json.loads(job.lines[0])
    if "error" in report:
        report["error"] = report["error"].removeprefix(f"{jobs}:1: ")
    return report


def reward_of(report: Report) -> float:
    sides = [report[side] for side in ("rtl", "model") if side in report]
    faults = [side["message"] for side in sides if side.get("internal_error")]
    if faults or report.get("internal_error"):
        raise InternalError(report.get("error") or faults[0])
    if "error" in report:
        raise BhaveError(report["error"])
    return float(report.get("reward", 0))


def reward(task: File, *, rtl: Files = None, model: Files = None, **options: Option) -> float:
    """The mean score of the artifacts that are not None. An empty list or a missing file scores 0.

    Raises InternalError, and does not return 0, for a fault of bhave's.
    """
    return reward_of(score(task, rtl, model, **options))
