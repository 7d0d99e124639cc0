"""Small tasks on the pins of tasks/adder8."""

from pathlib import Path

INTERFACE = (Path(__file__).resolve().parents[2] / "tasks/adder8/interface.json").read_text()


def model(expression, before=""):
    return (
        "class Model:\n    def reset(self):\n        pass\n\n    def process(self, in_a, in_b):\n"
        f'{before}        return {{"out_y": ({expression}) & 255}}\n'
    )


def write_task(folder, expression):
    folder.mkdir(parents=True)
    (folder / "interface.json").write_text(INTERFACE)
    (folder / "behavior.py").write_text(model(expression))
    (folder / "spec.md").write_text(f"out_y is {expression}, modulo 256.\n")
    return folder
