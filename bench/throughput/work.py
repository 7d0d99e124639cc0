"""What every side computes. probe.c does the same in the IR."""

import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

WORD = (1 << 64) - 1
SEED_STEP = 0x9E3779B97F4A7C15
RESET_PERIOD = 256
RESET_CYCLES = 2


class CannotRunError(Exception):
    """One side cannot do this task's work."""


class Result(NamedTuple):
    checksum: int
    seconds: float  # of processor time, for the steps alone


class Pin(NamedTuple):
    name: str
    width: int
    role: str  # input, output, rising, falling, reset_high or reset_low


class Draw(NamedTuple):
    """One word of an input, taken from the latest random number."""

    is_fresh: bool  # a new number is drawn first
    source: int  # the lowest bit taken from the number
    target: int  # the lowest bit set in the input
    width: int


def words(width: int) -> Iterator[tuple[int, int]]:
    """The lowest bit and the width of each word of a value."""
    return ((low, min(64, width - low)) for low in range(0, width, 64))


def plan_draws(widths: Iterable[int]) -> list[list[Draw]]:
    """For each input of a step, its words."""
    used = 64
    plan: list[list[Draw]] = []
    for total in widths:
        plan.append([])
        for low, width in words(total):
            is_fresh = used + width > 64
            used = width if is_fresh else used + width
            plan[-1].append(Draw(is_fresh, used - width, low, width))
    return plan


def output_of(
    command: list[str], folder: Path | None = None, environment: dict[str, str] | None = None
) -> str:
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        raise CannotRunError((done.stderr or done.stdout or f"{command[0]} failed").strip().splitlines()[0])
    return done.stdout


def result_of(command: list[str]) -> Result:
    checksum, seconds = output_of(command).splitlines()[-1].split()[:2]
    return Result(int(checksum), float(seconds))
