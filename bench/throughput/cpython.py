"""A task's model on this CPython. Only the calls are timed, not drawing inputs or summing outputs."""

import inspect
import runpy
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

from throughput.work import SEED_STEP, WORD, CannotRunError, Result, plan_draws, words

sys.path.append(str(Path(__file__).resolve().parents[2] / "src/model/assets"))


class Field(NamedTuple):
    name: str
    port: str
    width: int
    is_signed: bool
    is_input: bool


class Memory(dict[int, int]):
    """A cell that was never written holds its address."""

    def __init__(self, width: int) -> None:
        self.mask = (1 << width) - 1

    def __missing__(self, address: int) -> int:
        return address & self.mask

    def __setitem__(self, address: int, value: int) -> None:
        super().__setitem__(address, value & self.mask)


def draw_rows(inputs: list[Field], run: int, steps: int) -> list[list[int]]:
    x = (run + 1) * SEED_STEP & WORD
    plan = plan_draws(field.width for field in inputs)
    rows = [[0] * len(inputs) for _ in range(steps)]
    for row in rows:
        for i, (field, draws) in enumerate(zip(inputs, plan, strict=True)):
            for draw in draws:
                if draw.is_fresh:
                    x ^= x << 13 & WORD
                    x ^= x >> 7
                    x ^= x << 17 & WORD
                row[i] |= (x >> draw.source & (1 << draw.width) - 1) << draw.target
            if field.is_signed:
                row[i] -= (row[i] >> field.width - 1) << field.width
    return rows


def checksum_of(results: list[Any], outputs: list[Field]) -> int:
    total = 0
    for result in results:
        for record in [result] if isinstance(result, dict) else result or []:
            for field in outputs:
                value = record[field.name if field.name in record else field.port]
                for low, width in words(field.width):
                    total = (total * 33 + (value >> low & (1 << width) - 1)) & WORD
    return total


def run(task: Path, description: dict[str, Any], runs: int, steps: int) -> Result:
    fields = [Field(*field) for field in description["fields"]]
    inputs = [field for field in fields if field.is_input]
    classes = [
        item for item in runpy.run_path(str(task / "behavior.py")).values() if hasattr(item, "process")
    ]
    if not classes:
        raise CannotRunError("the model has no `process`")
    place = {name: i for i, field in enumerate(inputs) for name in (field.name, field.port)}
    total, seconds = 0, 0.0
    for number in range(runs):
        model = classes[0]()
        for name, _, width in description["memories"]:
            setattr(model, name, Memory(width))
        model.reset()
        process = model.process
        order = [place[name] for name in inspect.signature(process).parameters]
        rows = [tuple(row[i] for i in order) for row in draw_rows(inputs, number, steps)]
        start = time.process_time()
        results = [process(*row) for row in rows]
        seconds += time.process_time() - start
        total += checksum_of(results, [field for field in fields if not field.is_input])
    return Result(total & WORD, seconds)
