"""A design compiled by Verilator and g++ -O2, under a C++ driver."""

import os
from pathlib import Path

from throughput.work import (
    RESET_CYCLES,
    RESET_PERIOD,
    SEED_STEP,
    Pin,
    Result,
    output_of,
    plan_draws,
    result_of,
    words,
)

DRIVER = """
#include "Vtop.h"
#include <cinttypes>
#include <ctime>

static void set(uint32_t *pin, int low, int width, uint64_t bits) {
    pin[low / 32] = bits;
    if (width > 32) pin[low / 32 + 1] = bits >> 32;
}
static uint64_t get(const uint32_t *pin, int low, int width) {
    return pin[low / 32] | (width > 32 ? (uint64_t)pin[low / 32 + 1] << 32 : 0);
}
double sc_time_stamp() { return 0; }

int main(int, char **arguments) {
    uint64_t runs = atoll(arguments[1]), steps = atoll(arguments[2]), total = 0;
    bool settles_idle_clock = atoi(arguments[3]);
    clock_t spent = 0;
    for (uint64_t run = 0; run < runs; run++) {
        Vtop top;
        uint64_t x = (run + 1) * SEED_STEP, sum = 0;
        IDLE_CLOCKS top.eval();
        clock_t start = clock();
        for (uint64_t step = 0; step < steps; step++) {
            bool in_reset = IN_RESET;
            SET_INPUTS top.eval();
            READ_OUTPUTS
            if (HAS_CLOCKS) {
                ACTIVE_CLOCKS top.eval();
                IDLE_CLOCKS
                if (settles_idle_clock) top.eval();
            }
        }
        spent += clock() - start;
        total += sum;
    }
    printf("%" PRIu64 " %f\\n", total, (double)spent / CLOCKS_PER_SEC);
}
"""


def set_inputs(pins: list[Pin]) -> str:
    lines = [
        f"top.{p.name} = {'!' * (p.role == 'reset_low')}in_reset;" for p in pins if p.role.startswith("reset")
    ]
    inputs = [pin for pin in pins if pin.role == "input"]
    for pin, draws in zip(inputs, plan_draws(pin.width for pin in inputs), strict=True):
        for draw in draws:
            if draw.is_fresh:
                lines.append("x ^= x << 13; x ^= x >> 7; x ^= x << 17;")
            bits = f"x >> {draw.source} & {(1 << draw.width) - 1}ULL"
            wide = f"set(top.{pin.name}.data(), {draw.target}, {draw.width}, {bits});"
            lines.append(wide if pin.width > 64 else f"top.{pin.name} = {bits};")
    return "\n".join(lines)


def read_outputs(pins: list[Pin]) -> str:
    values = (
        f"get(top.{pin.name}.data(), {low}, {width})" if pin.width > 64 else f"top.{pin.name}"
        for pin in pins
        if pin.role == "output"
        for low, width in words(pin.width)
    )
    return "\n".join(f"sum = sum * 33 + {value};" for value in values)


def driver_text(pins: list[Pin]) -> str:
    clocks = [pin for pin in pins if pin.role in {"rising", "falling"}]
    parts = {
        "SEED_STEP": f"{SEED_STEP}ULL",
        "IN_RESET": f"step % {RESET_PERIOD} < {RESET_CYCLES}",
        "HAS_CLOCKS": str(len(clocks)),
        "IDLE_CLOCKS": "".join(f"top.{pin.name} = {int(pin.role == 'falling')};" for pin in clocks),
        "ACTIVE_CLOCKS": "".join(f"top.{pin.name} = {int(pin.role == 'rising')};" for pin in clocks),
        "SET_INPUTS": set_inputs(pins),
        "READ_OUTPUTS": read_outputs(pins),
    }
    text = DRIVER
    for name, part in parts.items():
        text = text.replace(name, part)
    return text


class Verilator:
    """Builds in `folder`, and reuses what an earlier call built there."""

    def __init__(self, root: Path, folder: Path) -> None:
        self.root = root
        self.folder = folder
        self.compiler = ["g++", "-O2", "-std=c++17", "-w", f"-I{root}/include", f"-I{root}/include/vltstd"]
        self.runtime = [folder / f"{name}.o" for name in ("verilated", "verilated_threads")]
        for target in self.runtime:
            if not target.exists():
                output_of([*self.compiler, "-c", f"{root}/include/{target.stem}.cpp", "-o", str(target)])

    def build(self, task: Path, pins: list[Pin]) -> Path:
        folder = self.folder / task.name
        if not (folder / "run").exists():
            options = [
                "--cc",
                "-O3",
                "--no-timing",
                "--no-assert",
                "-Wno-fatal",
                "--x-assign",
                "0",
                "--prefix",
                "Vtop",
            ]
            command = [
                f"{self.root}/bin/verilator_bin",
                *options,
                "--Mdir",
                str(folder),
                str(task / "rtl.sv"),
            ]
            output_of(command, task, os.environ | {"VERILATOR_ROOT": str(self.root)})
            includes = "".join(f'#include "{path.name}"\n' for path in sorted(folder.glob("Vtop*.cpp")))
            (folder / "all.cpp").write_text(includes + driver_text(pins))
            output_of([*self.compiler, "all.cpp", *map(str, self.runtime), "-pthread", "-o", "run"], folder)
        return folder / "run"


def run(program: Path, runs: int, steps: int, settles_idle_clock: bool) -> Result:
    return result_of([str(program), str(runs), str(steps), str(int(settles_idle_clock))])
