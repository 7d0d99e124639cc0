"""Runs models on CPython and prints, one JSON object on a line, what a lowered model must do.

trials.py written              the cases in cases/*.py, each after a line `# case NAME`
trials.py random FIRST COUNT   the random models of these seeds
trials.py show SEED            the source of one
"""

import ast
import collections
import json
import random
import re
import sys
from pathlib import Path

from generator import generate

HERE = Path(__file__).parent
sys.path.append(str(HERE.parents[1] / "src/model/assets"))

INPUTS = {"a": 8, "b": -8, "c": 32, "d": 1, "e": 70, "f": 3}  # A negative width is signed.
OUTPUTS = {"x": 32, "y": -16, "z": 100}
TASK = "stream a:8 b:s8 c:32 d:1 e:70 f:3 -> x:32 y:s16 z:100 @mem:4:12:rw"

# Every model may use these. A written case that defines only `step` gets a class around it.
PREAMBLE = """\
def signed(value, width):
    value &= (1 << width) - 1
    return value - (1 << width) if value >> width - 1 else value
def out(*values):
    digest = 0
    for value in values:
        digest = (digest * 1000003 + value + (value >> 90)) & (1 << 100) - 1
    return {"x": len(values), "y": 0, "z": digest}
"""
STATELESS = """
class Model:
    def reset(self):
        pass
    def process(self, a, b, c, d, e, f):
        return step(a, b, c, d, e, f)
"""


class Memory:
    def __init__(self):
        self.cells = [0] * 16

    def __len__(self):
        return len(self.cells)

    def __iter__(self):
        return iter(self.cells)

    def __contains__(self, address):
        return 0 <= address < len(self)

    def __getitem__(self, address):
        return self.cells[address if isinstance(address, slice) else self.checked(address)]

    def __setitem__(self, address, value):
        is_slice = isinstance(address, slice)
        pairs = zip(range(len(self))[address], value, strict=True) if is_slice else [(address, value)]
        for one, word in list(pairs):
            self.cells[self.checked(one)] = word & 0xFFF

    def get(self, address, default=None):
        return self[address]

    def checked(self, address):
        if address not in self:
            raise IndexError(address)
        return address


class MisfitError(Exception):
    pass


def encode(record):
    if not isinstance(record, dict) or record.keys() != OUTPUTS.keys():
        raise MisfitError
    fields = []
    for name, width in OUTPUTS.items():
        least = -(1 << -width - 1) if width < 0 else 0
        if type(record[name]) is not int or not least <= record[name] < 1 << abs(width):
            raise MisfitError
        fields.append(f"{record[name] & (1 << abs(width)) - 1:x}")
    return ",".join(fields) + ";"


def draw(rng, width):
    bits = abs(width)
    kinds = [rng.getrandbits(bits), rng.getrandbits(bits), rng.getrandbits(rng.randint(1, bits))]
    pattern = rng.choice([*kinds, rng.choice([0, 1, -1, 1 << bits - 1])]) & (1 << bits) - 1
    return pattern - (1 << bits) if width < 0 and pattern >> bits - 1 else pattern


def construct(code):
    module = sys.modules["model"] = type(sys)("model")
    vars(module)["print"] = lambda *values, **options: None
    exec(code, vars(module))
    model, memory = module.Model(), Memory()
    own_reset = model.reset

    def reset():
        model.mem = Memory()
        own_reset()
        model.mem = memory

    model.reset = reset
    reset()
    return model


def record_run(code, rng, length):
    model, calls = construct(code), []
    while len(calls) < length:
        if rng.randrange(length) == 0:
            model.reset()
            calls.append(["reset", ""])
        values = {name: draw(rng, width) for name, width in INPUTS.items()}
        inputs = " ".join(f"{values[name] & (1 << abs(width)) - 1:x}" for name, width in INPUTS.items())
        try:
            result = model.process(**values)
            records = result if isinstance(result, list | tuple) else [] if result is None else [result]
            calls.append([inputs, "".join(map(encode, records))])
        except Exception as error:
            name = "" if isinstance(error, MisfitError) else type(error).__name__
            return [*calls, [inputs, f"model-error: {name}"]]
    return calls


def print_trial(name, source, calls):
    code, rng, runs = compile(source, name, "exec"), random.Random(name), []
    while sum(map(len, runs)) < calls:
        runs.append(record_run(code, rng, calls // 2))
    print(json.dumps({"name": name, "task": TASK, "source": source, "runs": runs}))


def print_written():
    for path in sorted((HERE / "cases").glob("*.py")):
        parts = re.split(r"^# case (.*)\n", path.read_text(), flags=re.MULTILINE)
        for name, text in zip(parts[1::2], parts[2::2], strict=True):
            source = text + PREAMBLE + ("" if "class Model" in text else STATELESS)
            print_trial(f"{path.name}: {name}", source, 120)


def print_random(first, count):
    constructs = collections.Counter()
    for seed in range(first, first + count):
        source = PREAMBLE + generate(seed)
        print_trial(f"seed {seed}", source, 24)
        if seed % 16 == 0:
            constructs.update({type(node).__name__ for node in ast.walk(ast.parse(source))})
    print(f"{len(constructs)} kinds of syntax node:", *sorted(constructs), file=sys.stderr)


if __name__ == "__main__":
    if sys.argv[1] == "written":
        print_written()
    elif sys.argv[1] == "random":
        print_random(int(sys.argv[2]), int(sys.argv[3]))
    else:
        print(PREAMBLE + generate(int(sys.argv[2])))
