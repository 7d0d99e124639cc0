"""A design on Icarus Verilog, under a SystemVerilog driver."""

import re
import resource
from pathlib import Path

from throughput.work import RESET_CYCLES, RESET_PERIOD, SEED_STEP, Pin, Result, output_of, plan_draws, words


def step_lines(pins: list[Pin]) -> list[str]:
    in_reset = f"(step % {RESET_PERIOD} < {RESET_CYCLES})"
    lines = [
        f"p_{p.name} = {'!' * (p.role == 'reset_low')}{in_reset};" for p in pins if p.role.startswith("reset")
    ]
    inputs = [pin for pin in pins if pin.role == "input"]
    for pin, draws in zip(inputs, plan_draws(pin.width for pin in inputs), strict=True):
        for draw in draws:
            if draw.is_fresh:
                lines.append("x ^= x << 13; x ^= x >> 7; x ^= x << 17;")
            lines.append(f"p_{pin.name}[{draw.target} +: {draw.width}] = x[{draw.source} +: {draw.width}];")
    lines.append("#1;")
    for pin in pins:
        for low, width in words(pin.width if pin.role == "output" else 0):
            lines.append(f"word = p_{pin.name}[{low} +: {width}]; sum = sum * 33 + word;")
    edge = "".join(f"p_{pin.name} = !p_{pin.name};" for pin in pins if pin.role in {"rising", "falling"})
    return [*lines, f"{edge} #1; {edge} #1;"]


def driver_text(top: str, pins: list[Pin], steps: int) -> str:
    lines = ["module throughput_driver;", f"bit [63:0] x = 64'd{SEED_STEP}, sum, word;"]
    for pin in pins:
        signal = f"[{pin.width - 1}:0] p_{pin.name}"
        lines.append(
            f"wire {signal};" if pin.role == "output" else f"bit {signal} = {int(pin.role == 'falling')};"
        )
    lines.append(f"{top} design_under_test({', '.join(f'.{pin.name}(p_{pin.name})' for pin in pins)});")
    lines += ["initial begin", f"for (int step = 0; step < {steps}; step++) begin", *step_lines(pins), "end"]
    return "\n".join([*lines, '$display("%0d", sum);', "end", "endmodule", ""])


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(task: Path, pins: list[Pin], steps: int, folder: Path) -> Result:
    """One run. Its time includes loading the compiled design."""
    text = (task / "rtl.sv").read_text()
    modules = re.findall(r"^\s*module\s+(\w+)", text, re.MULTILINE)
    top = min(modules, key=lambda name: len(re.findall(rf"^\s*{name}\b", text, re.MULTILINE)))
    (folder / "driver.sv").write_text(driver_text(top, pins, steps))
    output_of(["iverilog", "-g2012", "-o", "driver.vvp", str(task / "rtl.sv"), "driver.sv"], folder)
    start = children_seconds()
    checksum = output_of(["vvp", "driver.vvp"], folder).split()[-1]
    return Result(int(checksum), children_seconds() - start)
