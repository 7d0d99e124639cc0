# case a counter that is never masked
class Model:
    def reset(self):
        self.count = self.total = 0
    def process(self, a, b, c, d, e, f):
        self.count += 1
        self.total += b * c
        return out(self.count, self.total)
# case a running average and a bit buffer
class Model:
    def reset(self):
        self.average = self.buffer = self.bits = 0
    def process(self, a, b, c, d, e, f):
        self.average += (c - self.average) >> 4
        self.buffer = self.buffer << f | a & (1 << f) - 1
        self.bits += f
        if self.bits >= 32:
            self.buffer = self.bits = 0
        return out(self.average, self.buffer)
# case attributes that reset leaves alone or counts
RESETS = [0]
class Model:
    shared = 5
    def __init__(self):
        self.kept = 0
    def reset(self):
        self.fresh = self.kept
    def process(self, a, b, c, d, e, f):
        self.kept = a
        Model.shared = (Model.shared + f) % 11
        RESETS[0] ^= b
        if d:
            self.late = c
        return out(self.fresh, self.shared, RESETS[0], getattr(self, "late", 1), self.late if f == 7 else 0)
# case a global variable
total = 0
class Model:
    def reset(self):
        global total
        total = 0
    def process(self, a, b, c, d, e, f):
        global total
        total = (total + a) & 0xFFF
        return out(total)
# case a long delay line
class Model:
    def reset(self):
        self.line = [(0, 0)] * 50
    def process(self, a, b, c, d, e, f):
        self.line = [(d, b)] + self.line[:-1]
        return out(*self.line[-1], *self.line[f])
# case a queue of records
from collections import deque
class Model:
    def reset(self):
        self.waiting = []
        self.tags = deque()
    def process(self, a, b, c, d, e, f):
        if d and len(self.waiting) < 5:
            self.waiting.append({"value": c, "left": f})
            self.tags.append(a)
        for entry in self.waiting:
            entry["left"] = max(entry["left"] - 1, 0)
        if self.waiting and self.waiting[0]["left"] == 0:
            return out(self.waiting.pop(0)["value"], self.tags.popleft())
# case deques with a maxlen
import collections
class Model:
    def reset(self):
        self.taps = collections.deque([0] * 6, maxlen=4)
        self.recent = collections.deque(maxlen=3)
    def process(self, a, b, c, d, e, f):
        self.taps.appendleft(b)
        if d:
            self.recent.append(a)
        elif f == 0:
            self.recent.extend(range(a & 3))
        return out(sum(i * tap for i, tap in enumerate(self.taps)), len(self.recent), (self.recent or [0])[0], sum(self.recent))
# case a memory and its double buffer
class Model:
    def reset(self):
        self.front, self.back = [0] * 300, [0] * 300
        self.ram = [None] * 65536
    def process(self, a, b, c, d, e, f):
        self.back[a] = b
        if f == 0:
            self.front, self.back = self.back, self.front
        old = self.ram[c & 0xF00F]
        self.ram[c & 0xF00F] = (a, b) if d else None
        return out(self.front[a], self.back[f], -1 if old is None else old[1])
# case rows that are one object
class Model:
    def reset(self):
        self.rows = [[0, 0]] * 4
    def process(self, a, b, c, d, e, f):
        self.rows[f & 3][d] = a
        if f == 7:
            self.reset()
        return out(*self.rows[0], *self.rows[3])
# case a state that is a string, None or a record
class Model:
    def reset(self):
        self.mode, self.open = "idle", None
    def process(self, a, b, c, d, e, f):
        self.mode = {"idle": "busy", "busy": "done"}.get(self.mode, "idle") if d else self.mode
        if self.open is None:
            self.open = {"sum": 0}
        self.open["sum"] = (self.open["sum"] + a) & 0xFFFF
        if self.mode == "done":
            record, self.open = self.open, None
            return out(record["sum"])
# case a small dict as a map
class Model:
    def reset(self):
        self.table = {}
    def process(self, a, b, c, d, e, f):
        if d:
            self.table[f] = a
        else:
            self.table.pop(f, None)
        return out(len(self.table), self.table.get(a & 7, -1))
# case classes
from __future__ import annotations
from dataclasses import dataclass, field
@dataclass
class Lane:
    total: int = 0
    history: list[int] = field(default_factory=list)
    def push(self, value: Undefined) -> None:
        self.total = (self.total + value) % 1000
        self.history = [*self.history, value][-2:]
class Base:
    WIDTH = 4
    def __init__(self, lanes):
        self.count = lanes
    @staticmethod
    def double(value):
        return 2 * value
    @classmethod
    def mask(cls):
        return (1 << cls.WIDTH) - 1
    @property
    def total(self):
        return sum(lane.total for lane in self.lanes)
class Model(Base):
    WIDTH = 6
    def __init__(self):
        super().__init__(lanes=3)
        self.handlers = [self.double, self.low]
    def reset(self):
        self.lanes = [Lane(total=i) for i in range(self.count)]
    def low(self, value):
        return value & self.mask()
    def process(self, a, b, c, d, e, f):
        self.lanes[f % 3].push(self.handlers[d](a))
        return out(self.total, sum(self.lanes[0].history))
# case chains of copies
class Model:
    def reset(self):
        self.s0 = self.s1 = self.s2 = self.s3 = self.s4 = self.s5 = self.s6 = self.s7 = self.s8 = 0
        self.t0 = self.t1 = self.t2 = self.t3 = self.t4 = self.t5 = self.t6 = self.t7 = None
    def process(self, a, b, c, d, e, f):
        self.s8, self.s7, self.s6, self.s5, self.s4 = self.s7, self.s6 & 0xFFFF, self.s5, self.s4, self.s3
        self.s3, self.s2, self.s1, self.s0 = self.s2, self.s1, self.s0, self.s8 if f == 0 else b * c
        if f:
            self.t7, self.t6, self.t5, self.t4, self.t3 = self.t6, self.t5, self.t4, self.t3, self.t2
            self.t2, self.t1, self.t0 = self.t1, self.t0, {"value": (a, b)} if d else None
        return out(self.s8, *(self.t7["value"] if self.t7 else (0, 0)))
