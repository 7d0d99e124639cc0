# case a sparse memory
class Model:
    def reset(self):
        self.words = {0x1000: 7}

    def process(self, a, b, c, d, e, f):
        address = c & 0x80001003
        old = self.words.get(address, -1)
        if d:
            self.words[address] = b * a
        elif f == 0:
            del self.words[address]
        elif f == 1:
            self.words.pop(address, None)
        return out(
            old, address in self.words, self.words.get(e, 0), self.words.get("name", 1), self.words.get(-1, 2)
        )


# case a table with a capacity, and keys of 64 signed bits
class Model:
    def __init__(self):
        self.table = {}

    def reset(self):
        self.table.clear()

    def process(self, a, b, c, d, e, f):
        key = signed(e & (1 << 63 | 3), 64)
        if key in self.table and d:
            return out(*self.table.pop(key), len(self.table))
        if len(self.table) < 5:
            self.table.setdefault(key, (a, b))
        return out(len(self.table), bool(self.table))


# case a dict that is replaced and then written
class Model:
    def reset(self):
        self.lines = {}

    def process(self, a, b, c, d, e, f):
        before = self.lines
        if f == 0:
            self.reset()
        self.lines[c >> 30, b >> 6] = None if d else a
        self.lines[a & 3, -1] = "marked"
        found = self.lines.get((a & 3, b >> 6), 0)
        return out(
            len(self.lines), len(before), found is None, found == "marked", found == 0, (f, 0) in before
        )


# case sets of tags in ways
class Model:
    def reset(self):
        self.ways = [set() for _ in range(3)]

    def process(self, a, b, c, d, e, f):
        way, tag = self.ways[a % 3], c & 0x10003
        is_hit = tag in way
        if f == 7:
            way.remove(tag)
        elif d:
            way.add(tag)
        else:
            way.discard(tag)
        return out(is_hit, *map(len, self.ways))


# case a burst into a defaultdict
from collections import defaultdict


class Model:
    def reset(self):
        self.octets, self.marks, self.rows = defaultdict(int), defaultdict(lambda: -1), defaultdict(list)

    def process(self, a, b, c, d, e, f):
        for i in range(a if d else 0):
            self.octets[(c & 0x40000F) + i] ^= b
        self.marks[c & 0x8001] += d
        self.rows[d] = self.rows[d][-1:] + [a]
        return out(
            self.octets[e & 0x4000FF],
            len(self.octets),
            self.marks[a & 1],
            self.marks.pop(1) if f == 7 else 0,
            sum(self.rows[0]),
        )


# case keys that count up
class Model:
    def reset(self):
        self.pending, self.head, self.tail = {}, 0, 0

    def process(self, a, b, c, d, e, f):
        if d:
            self.pending[self.tail] = c
            self.tail += 1
        elif self.pending:
            self.head += 1
            return out(self.pending.pop(self.head - 1))


# case a local dict keeps the order of keys from the inputs
def step(a, b, c, d, e, f):
    counts = {3: 0}
    for key in (a & 131, c & 131, 3, d == 1, e & 131, b & 131):
        counts[key] = counts.get(key, 0) + 1
        if key == f:
            del counts[key]
    weighted = [key * 8 + count + isinstance(key, bool) * 4 for key, count in counts.items()]
    return out(
        sum(i * one for i, one in enumerate(weighted, 1)), len({a, b, c}), {(a, "x"): 1}.get((c, "x"), 0)
    )


# case a dict under two names, and one that may be None
class Model:
    def reset(self):
        self.a = self.b = {}
        self.c = None

    def process(self, a, b, c, d, e, f):
        self.a[c & 0x101] = a
        if f == 0:
            self.b = {}
        if f == 1:
            self.c = {c & 0x101: 1, 1: 2}
        if f == 2:
            self.c = None
        if self.c:
            self.c[a & 0x81] = b
        return out(self.b.get(1, 0), len(self.a), self.c.get(1, 3) if self.c else 9)


# case probing in a rolled loop
class Model:
    def reset(self):
        self.m = {}

    def process(self, a, b, c, d, e, f):
        k = c & 0x103
        n = 0
        while k in self.m and n < 200:
            k += 1
            n += 1
            if self.m.get(k) == f:
                self.m.clear()
                break
        self.m[k & 0x1FF] = f
        self.m[d == 1] = 7
        return out(n, len(self.m), self.m.get(True, 0), self.m.get(-b, 0))


# case local keys that differ by path
def step(a, b, c, d, e, f):
    m = {}
    if d:
        m[a & 0x81] = 1
    else:
        m[b & 0x81] = 2
        m[0] = 3
    m.pop(1, None)
    m[c & 0x81] = m.get(0, 5)
    m[1] = 4
    t = 0
    for i in range(a):
        t += m.get(i, 0)
    return out(t, sum(i * k for i, k in enumerate(m, 1)), max(m.values()), len(m))
