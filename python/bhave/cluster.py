"""Scoring and rollouts on a Ray cluster. Files travel with each call, so the nodes share no file system.

Ray does the scheduling, and runs a call again if its worker dies. Every node needs this package installed.
"""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import ray

from bhave import verdicts
from bhave._library import BhaveError, File, Option, Report

RETRIES = 5
TASK_FILES = ("interface.json", "behavior.py", "spec.md")

Tree = dict[str, bytes]  # contents by relative path


class Delivery(NamedTuple):
    folder: str  # where the files lie at the caller's
    names: list[str]
    tree: Tree


def _pack_task(task: File) -> Tree:
    folder = Path(task).resolve()
    return {
        f"{folder.name}/{name}": (folder / name).read_bytes()
        for name in TASK_FILES
        if (folder / name).is_file()
    }


def _pack_delivery(files: verdicts.Files) -> Delivery | None:
    if files is None:
        return None
    paths = [Path(os.path.abspath(file)) for file in verdicts.paths_of(files)]
    folder = Path(os.path.commonpath([path.parent for path in paths])) if paths else Path()
    names = [str(path.relative_to(folder)) for path in paths]
    return Delivery(
        str(folder),
        names,
        {name: (folder / name).read_bytes() for name in names if (folder / name).is_file()},
    )


def _unpack(tree: Tree, folder: Path) -> Path:
    for name, content in tree.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def _with_paths(value: Any, renamed: Mapping[str, str]) -> Any:
    """A report in the caller's paths."""
    if isinstance(value, dict):
        return {key: _with_paths(item, renamed) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_paths(item, renamed) for item in value]
    for local, original in renamed.items() if isinstance(value, str) else ():
        value = value.replace(local, original)
    return value


def _score(
    task: Tree, origin: str, deliveries: Mapping[str, Delivery | None], options: Mapping[str, Option]
) -> Report:
    with tempfile.TemporaryDirectory() as scratch:
        folder = _unpack(task, Path(scratch, "task")) / Path(origin).name
        renamed, files = {str(folder): origin}, {}
        for side, delivery in deliveries.items():
            if delivery:
                local = _unpack(delivery.tree, Path(scratch, side))
                renamed[str(local)] = delivery.folder
                files[side] = [local / name for name in delivery.names]
        report: Report = _with_paths(
            verdicts.score(folder, files.get("rtl"), files.get("model"), **options), renamed
        )
        return report


def _solve(task: Tree, origin: str, options: Mapping[str, Option]) -> Report:
    with tempfile.TemporaryDirectory() as scratch:
        folder, out = _unpack(task, Path(scratch, "task")) / Path(origin).name, Path(scratch, "out")
        try:
            report = verdicts.run("solve", folder, **{"threads": 1, **options, "out": out})
        except BhaveError as error:
            report = {"format": 1, "error": str(error)}
        saved = {
            str(path.relative_to(out)): path.read_text(errors="replace")
            for path in out.rglob("*")
            if path.is_file()
        }
        result: Report = _with_paths(report, {str(folder): origin, f"{out}/": ""})
        return result | {"saved": saved}


def _gather(
    function: Callable[..., Report], cpus: float, calls: Iterable[tuple[object, File, tuple[object, ...]]]
) -> Iterator[Report]:
    """Each call is its id, its task and further arguments. A task's files enter the object store once."""
    remote = ray.remote(num_cpus=cpus, max_retries=RETRIES)(function)
    tasks, pending = {}, {}
    for identifier, task, arguments in calls:
        origin = str(Path(task).resolve())
        if origin not in tasks:
            tasks[origin] = ray.put(_pack_task(task))
        pending[remote.remote(tasks[origin], origin, *arguments)] = identifier
    while pending:
        [ended], _ = ray.wait(list(pending))
        try:
            report = ray.get(ended)
        except ray.exceptions.RayError as error:
            report = {"format": 1, "error": str(error), "internal_error": True}
        yield report | {"id": pending.pop(ended)}


def _pack_job(job: Mapping[str, Any]) -> dict[str, Delivery | None]:
    if unknown := job.keys() - {"id", "task", "rtl", "model"}:
        raise ValueError(f'a job has the keys id, task, rtl and model, and not "{min(unknown)}"')
    if not isinstance(job.get("task"), str | os.PathLike) or not os.path.isdir(job["task"]):
        raise ValueError('"task" must be the path of a task folder')
    return {side: _pack_delivery(job.get(side)) for side in ("rtl", "model")}


def score(jobs: Iterable[Mapping[str, Any]], **options: Option) -> Iterator[Report]:
    """The lines of `bhave batch` for its jobs, as they end. Only the listed files travel."""
    malformed: list[Report] = []

    def calls() -> Iterator[tuple[object, File, tuple[object, ...]]]:
        for job in jobs:
            try:
                deliveries = _pack_job(job)
            except (OSError, TypeError, ValueError) as error:
                malformed.append({"format": 1, "id": job.get("id"), "error": str(error)})
            else:
                yield job.get("id"), job["task"], (deliveries, options)

    yield from _gather(_score, 1, calls())
    yield from malformed


def solve(tasks: Iterable[File], *, cpus: float = 0.25, **options: Option) -> Iterator[Report]:
    """The report of `bhave solve` for each task as it ends, with its index as `id`, its files as `saved`."""
    return _gather(_solve, cpus, ((index, task, (options,)) for index, task in enumerate(tasks)))
