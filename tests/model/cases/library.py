# case enumerations
import enum
from enum import Enum, IntEnum, auto


class Op(IntEnum):
    """The opcodes."""

    NOP = 0
    ADD = 1
    SUB = auto()
    SHIFT = 5
    PLUS = 1

    def is_arithmetic(self):
        return self in (Op.ADD, Op.SUB)


class State(enum.Enum):
    IDLE = auto()
    BUSY = auto()
    DONE = "done"


COSTS = {Op.NOP: 3, Op.ADD: 4, 2: 5, Op.SHIFT: 6}
NEXT = {State.IDLE: State.BUSY, State.BUSY: State.DONE}


class Model:
    def reset(self):
        self.state, self.states, self.last = State.IDLE, {}, Op.NOP

    def process(self, a, b, c, d, e, f):
        op = Op(f) if f in list(Op) or a == 255 else self.last
        self.last = op
        match self.state:
            case State.DONE:
                self.state = State(1)
            case _:
                self.state = NEXT[self.state] if d else self.state
        old = self.states.get(c & 0x8001)
        self.states[c & 0x8001] = self.state
        if a == 254:
            return {"x": op, "y": 0, "z": 0}
        facts = (
            op.is_arithmetic(),
            op is Op.PLUS,
            bool(op),
            bool(self.state),
            op < 2,
            self.state == 1,
            old is State.BUSY,
        )
        types = isinstance(op, int), type(op) is int, isinstance(old, State), op.name == "ADD", len(Op)
        return out(
            *facts,
            *types,
            COSTS[op],
            COSTS.get(f, 0),
            a << op,
            -op,
            op.value,
            int(op),
            [1, 2, 3, 4, 5, 6][op],
        )


# case named tuples
from collections import namedtuple
from typing import NamedTuple

Result = namedtuple("Result", "x, y z")
Pair = namedtuple("Pair", ["count", "index"])


class Line(NamedTuple):
    tag: int
    is_dirty: bool = False

    def hits(self, tag):
        return self.tag == tag

    @property
    def weight(self):
        return self.tag * 2 + self.is_dirty


class Model:
    def reset(self):
        self.lines, self.far = [Line(0)] * 4, {}

    def process(self, a, b, c, d, e, f):
        line = self.lines[f & 3]
        self.lines[f & 3] = line._replace(is_dirty=True) if line.hits(a & 1) else Line(tag=a & 1)
        count, index = pair = self.far.get(c & 0x101, Pair(0, index=b))
        self.far[c & 0x101] = Pair(pair.count + 1 & 7, pair[1])
        either = line if d else (1, False)
        facts = (
            line == (1, False),
            isinstance(either, Line),
            isinstance(line, tuple),
            type(either) is tuple,
            len(line[1:] + pair),
        )
        return Result(line.weight, index, out(count, *facts)["z"])._asdict()


# case frozen dataclasses
from dataclasses import asdict, dataclass, replace
from typing import Final

STEP: Final[int] = 3


@dataclass(frozen=True, order=True)
class Record:
    x: int
    y: int = -1
    z: int = 0


class Model:
    def reset(self):
        self.record = Record(0)

    def process(self, a, b, c, d, e, f):
        self.record = replace(self.record, x=c, z=self.record.z + STEP & 255) if d else self.record
        return asdict(self.record)


# case tables from math
import math

SINES = [round(32767 * math.sin(math.tau * i / 64) * math.cos(math.pi / (i + 3))) for i in range(64)]
CURVES = [
    int(4096 / (1 + math.exp(-i / 8)) + 999 * math.tanh(i / 30) + 999 * math.erf(i / 40)) for i in range(64)
]
ANGLES = [int(math.atan(2**-i) * 2**30 + math.tan(i) * 1e6 + 1.5**i + math.e**0.5) for i in range(8)]
LOGS = [int(1e9 * (math.log(i) + math.log(i, 3) + math.log10(i))) for i in range(1, 9)]


def step(a, b, c, d, e, f):
    return out(SINES[a & 63], CURVES[c & 63], ANGLES[f], LOGS[f])


# case itertools, operator and bisect
import bisect
import operator
from functools import reduce
from itertools import accumulate, chain, product


def step(a, b, c, d, e, f):
    sums = list(accumulate([a, b, f, 9]))
    grid = sum(i * j + k for i, j, k, _ in product((a, b), range(2), repeat=2))
    folds = [
        reduce(one, chain(sums, [c]))
        for one in (operator.xor, operator.and_, operator.or_, operator.sub, operator.mul)
    ]
    places = (
        bisect.bisect([1, 4, 4, 90, 200], a),
        bisect.bisect_left([1, 4, 4, 6], f),
        bisect.bisect_right(sums[:f], b),
    )
    return out(*sums, *accumulate(sums, max), grid, *folds, *places, next(iter(sums[d:])))


# case strings of binary digits
def step(a, b, c, d, e, f):
    text = format(c, "032b")
    mirrored = int(f"{a:08b}"[::-1], 2), int(bin(e)[2:].zfill(72)[-3:5:-2].zfill(40)[:20], 2), int(bin(b), 2)
    counts = (
        text.count("0"),
        f"{a:b}".count("1"),
        len(text[40:]),
        text[f] == "1",
        sum(i * int(x) for i, x in enumerate(reversed(text[:5]))),
    )
    return out(
        *mirrored, *counts, int(bin(5)[2:].zfill(8)[::-1], 2), "-1".zfill(4) == "-001", int(f"{f:03b}"[1:], 2)
    )


# case quotients that are rounded at once
import math


def step(a, b, c, d, e, f):
    wide = signed(e, 51)
    by_inputs = (
        int(wide / (b | 1)),
        math.floor(b / (f - 9)),
        math.ceil(wide / (c | 1)),
        round(b / (f * 2 - 7 + d or 2)),
    )
    return out(*by_inputs, round(b / 4), round(wide / -2.0), int(100.0 / a), abs(-3 / 2) == 1.5)


# case a heap and a ring
import heapq
from collections import deque


class Model:
    def reset(self):
        self.heap, self.ring = [], deque([1, 2, 3], maxlen=5)

    def process(self, a, b, c, d, e, f):
        self.ring.rotate(b if d else 1)
        if f == 0:
            self.ring.append(a)
        if f > 2 and len(self.heap) < 7:
            heapq.heappush(self.heap, a & 15)
        least = heapq.heappop(self.heap) if f < 2 and (self.heap or a == 1) else -1
        return out(least, sum(x << 4 * i for i, x in enumerate(self.heap)), self.ring[0], self.ring[-2])


# case hints, exceptions, frozen sets and a numbered generator
from typing import Callable, ClassVar, Dict


class Refused(ValueError):
    """Never constructed."""


TABLE: Dict[int, Callable[[int, int], int]] = {0: min, 1: max}


class Model:
    ODD: ClassVar[int] = 1

    def reset(self):
        self.codes = frozenset({1, 5, 200})

    def process(self, a, b, c, d, e, f) -> Callable[..., None]:
        if a == 254:
            raise Refused(f"no {a}")
        packed = sum(bit << i for i, bit in enumerate((c >> k & 1 for k in range(a) if k != f), self.ODD))
        return out(TABLE[d](a, b), f in self.codes, packed)


# case members as keys and operands
from enum import IntEnum, Enum


class A(IntEnum):
    X = 0
    Y = 1


class B(Enum):
    X = 0
    Y = 1


def step(a, b, c, d, e, f):
    p, q = A(d), B(f & 1)
    m = {p: 1, q: 2, 0: 3}
    s = {a & 0x81: 1}
    s[p] = 2
    return out(
        p == q,
        p in (0,),
        q in (0, 1),
        len(m),
        m[p],
        max(p, 0) is p,
        sum(A),
        p and 7,
        not q,
        p | True,
        isinstance(p & True, bool),
        len(s),
        sorted([A.Y, p])[0] is A.X,
        q == None,
        p is d,
        divmod(9, A.Y)[0],
        abs(p),
        p != B.X,
    )


# case named and plain tuples in one array
from collections import namedtuple

P = namedtuple("P", "u v")


class Model:
    def reset(self):
        self.line = [P(0, 0)] * 40
        self.one = (0, 0)

    def process(self, a, b, c, d, e, f):
        self.line[a % 40] = P(b, d) if f else (b, f)
        old = self.one
        self.one = self.line[c % 40]
        match old:
            case (0, v):
                t = v
            case [u, _]:
                t = u
        return out(t, isinstance(old, P), old < self.one, old.u if isinstance(old, P) else 1, len(old * 2))


# case strings that may be digits
from collections import deque


def step(a, b, c, d, e, f):
    q = deque([a, b, c][:f])
    q.rotate(-b)
    s = f"{a:08b}" if d else "0110"
    t = f"{s}"[1:3]
    return out(
        q[0] if q else 0,
        int(t, 2),
        len(s),
        s[-1] == "1",
        int(bin(a)[2:].zfill(8)[:4], 2),
        round(-b / 2),
        round(True / (f or 1)),
    )
