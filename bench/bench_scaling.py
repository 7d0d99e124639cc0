"""The time and memory of a check at ten times the size, as ratios to the same check at the usual size.

Each shape of model or design is checked against itself. Time is processor time, the least of several runs.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BHAVE = Path(os.environ.get("BHAVE", ROOT / "build/bhave")).resolve()
TASK = ROOT / "tasks/adder8"  # in_a and in_b give out_y, each of 8 bits
MOST_RATIO = 15

Files = dict[str, str]


def indented(lines: Iterable[str], levels: int) -> str:
    return "".join("    " * levels + line + "\n" for line in lines)


def model(process: Iterable[str], reset: Iterable[str] = ("pass",), members: Iterable[str] = ()) -> Files:
    """`process` starts with `y = in_a`, and `y` is the output."""
    body = ["y = in_a", *process, 'return {"out_y": y & 255}']
    return {
        "model.py": f"class Model:\n{indented(members, 1)}    def reset(self):\n{indented(reset, 2)}"
        f"    def process(self, in_a, in_b):\n{indented(body, 2)}"
    }


def copied_state(size: int) -> Files:
    copies = [f"self.s{i} = self.s{i - 1}" for i in range(size, 0, -1)]
    return model([*copies, "self.s0 = y", f"y = self.s{size}"], [f"self.s{i} = 0" for i in range(size + 1)])


def computed_state(size: int) -> Files:
    sums = [f"self.s{i} = self.s{i - 1} + (in_b & 1)" for i in range(size, 0, -1)]
    return model([*sums, "self.s0 = y", f"y = self.s{size}"], [f"self.s{i} = 0" for i in range(size + 1)])


def counters(size: int) -> Files:
    counts = [f"if in_a == {i % 256}: y = self.n{i} = (self.n{i} + in_b) % {1000 + i}" for i in range(size)]
    return model(counts, [f"self.n{i} = 0" for i in range(size)])


def delay_line(size: int) -> Files:
    shift = [f"for i in range({size}, 0, -1): self.line[i] = self.line[i - 1]", "self.line[0] = y"]
    return model([*shift, "y = self.line[-1]"], [f"self.line = [0] * {size + 1}"])


def elif_chain(size: int) -> Files:
    arms = [f"elif key == {i * 7}: y = self.r{i} = self.r{i} ^ in_b" for i in range(1, size // 2)]
    return model(["key = in_a << 4 | in_b & 15", "if key == 0: pass", *arms], registers(size // 2))


def early_returns(size: int) -> Files:
    exits = [f'if key == {i * 3}: self.r{i} ^= in_b; return {{"out_y": self.r{i}}}' for i in range(size)]
    return model(["key = in_a << 4 | in_b & 15", *exits], registers(size))


def staged_returns(size: int) -> Files:
    stage = 'self.r{0} ^= in_b\nif key == {1}: return {{"out_y": self.r{0}}}'
    stages = [line for i in range(size // 2) for line in stage.format(i, i * 3).splitlines()]
    return model(["key = in_a << 4 | in_b & 15", *stages], registers(size // 2))


def registers(count: int) -> list[str]:
    return [f"self.r{i} = 0" for i in range(count)]


def methods(size: int) -> Files:
    members = [f"def f{i}(self, x, b): return x * 5 + {i} & 255 if x > b else x ^ b" for i in range(size)]
    return model([f"y = self.f{i}(y, in_b)" for i in range(size)], members=members)


def tables(size: int) -> Files:
    members = [
        f"LIST = {[i * i % 251 for i in range(size * 10)]}",
        f"DICT = { {i * 37: i % 256 for i in range(size)} }",
    ]
    return model(
        [f"y = self.LIST[y * in_b % {size * 10}] + self.DICT.get(y << 8 | in_b, 0)"], members=members
    )


def expression(size: int) -> Files:
    return model(["y = " + " + ".join(f"(y * {i} ^ in_b)" for i in range(size // 2))])


def design(body: Iterable[str], modules: str = "", inputs: str = "in_a, in_b") -> Files:
    """`body` drives `y`, which the design gives a cycle later."""
    return {
        "top.sv": f"""{modules}module top (
    input logic clk, rst, in_valid, out_ready, input logic [7:0] {inputs},
    output logic in_ready, out_valid, output logic [7:0] out_y);
    logic [7:0] y;
{indented(body, 1)}
    assign in_ready = !out_valid || out_ready;
    always_ff @(posedge clk)
        if (rst) out_valid <= 0;
        else if (in_ready) {{out_valid, out_y}} <= {{in_valid, y}};
endmodule
"""
    }


def register_chain(size: int) -> Files:
    stage = "logic [7:0] s{0}; always_ff @(posedge clk) if (rst) s{0} <= 0; else if (taken) s{0} <= s{1};"
    stages = [stage.format(i + 1, i) for i in range(size)]
    first = ["wire taken = in_valid && in_ready;", "wire [7:0] s0 = in_a ^ in_b;"]
    return design([*first, *stages, f"assign y = s{size};"])


def case_table(size: int) -> Files:
    arms = [f"{i * 3}: y = in_b + {i % 256};" for i in range(size)]
    return design(["always_comb case ({in_a, in_b[3:0]})", *arms, "default: y = in_a;", "endcase"])


def instances(size: int) -> Files:
    cell = "module mix (input [7:0] x, b, output [7:0] y); assign y = x > b ? x * 5 + 1 : x ^ b; endmodule\n"
    cells = [f"wire [7:0] w{i + 1}; mix m{i} (w{i}, in_b, w{i + 1});" for i in range(size)]
    return design(["wire [7:0] w0 = in_a;", *cells, f"assign y = w{size};"], cell)


def fields(size: int) -> Files:
    names = [f"in_{i}" for i in range(size // 4)]
    text = (
        f"class Model:\n    def reset(self): pass\n    def process(self, {', '.join(names)}):\n"
        f"        return {{'out_y': {' ^ '.join(names)}}}\n"
    )
    return {"model.py": text, **design([f"assign y = {' ^ '.join(names)};"], inputs=", ".join(names))}


SHAPES: list[Callable[[int], Files]] = [
    *(copied_state, computed_state, counters, delay_line),
    *(elif_chain, early_returns, staged_returns, methods, tables, expression),
    *(register_chain, case_table, instances, fields),
]


def check(files: Files, effort: str, folder: Path) -> tuple[float, int]:
    """The seconds of processor time, and the KiB of the largest process."""
    for name, text in files.items():
        (folder / name).write_text(text)
    golden = "model.py" if "model.py" in files else "top.sv"
    submission = ["--rtl", "top.sv"] if "top.sv" in files else [str(TASK), "--model", "model.py"]
    command = [str(BHAVE), "check", *submission, "--golden", golden, "--effort", effort, "--json"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as process:
        assert process.stdout
        report = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    side = report.get("rtl") or report.get("model") or {}
    if (side.get("verdict"), side.get("engine")) != ("pass", "native"):
        sys.exit(f"not a native pass: {report}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=100, help="the usual size, about in lines")
    parser.add_argument("--effort", default="baseline")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--only", default="", help="a regular expression for the shapes")
    args = parser.parse_args()
    print(f"| Shape | s | s at 10x | Time, to be within {MOST_RATIO} | MiB | MiB at 10x | Memory |")
    print("|---|---|---|---|---|---|---|")
    for shape in (shape for shape in SHAPES if re.search(args.only, shape.__name__)):
        with tempfile.TemporaryDirectory() as folder:
            (seconds, memory), (more_seconds, more_memory) = (
                min(check(shape(size), args.effort, Path(folder)) for _ in range(args.runs))
                for size in (args.size, 10 * args.size)
            )
        print(
            f"| {shape.__name__} | {seconds:.3f} | {more_seconds:.3f} | {more_seconds / seconds:.1f} "
            f"| {memory >> 10} | {more_memory >> 10} | {more_memory / memory:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
