# case a local that is bound on some paths
def step(a, b, c, d, e, f):
    if f > 1:
        late = a
    for i in range(f):
        pass
    return out(late if d else i)
# case an unbound variable of the function around a generator
def step(a, b, c, d, e, f):
    if f:
        late = a
    return out(sum(late for _ in range(d)))
# case short circuits guard their right side
def step(a, b, c, d, e, f):
    items = [1, 2, 3]
    return out(f < 3 and items[f], f == 0 or a // f, 0 < f < 3 < items[f] + a, (d and None or [b])[0])
# case operands are evaluated in order
def step(a, b, c, d, e, f):
    log = []
    def note(value):
        log.append(value)
        return value
    items = [0, 0]
    items[note(d)] = note(a) + note(b)
    items[note(1)] += note(c) if note(f) else note(e)
    return out(*items, sum(i * value for i, value in enumerate(log)))
# case break, continue and else
def step(a, b, c, d, e, f):
    total = 0
    for i in range(8):
        for j in range(f):
            if a >> j & 1:
                break
            total += j
        else:
            if c >> i & 1:
                continue
            break
        total += 100
    else:
        total = -total
    return out(total, i)
# case a long loop with a return and a sum
def step(a, b, c, d, e, f):
    total = 0
    for i in range(b, a + 300):
        total += i * c
        if total % 251 == f:
            return out(i, total)
    return out(total)
# case a while loop with no bound
def step(a, b, c, d, e, f):
    n, count = a + 1, 0
    while n != 1:
        n = 3 * n + 1 & 0xFFFFF if n & 1 else n >> 1
        count += 1
    return out(count)
# case a histogram in a rolled loop
def step(a, b, c, d, e, f):
    bins = [0] * 100
    seen = []
    for i in range(a):
        bins[(c >> i % 32) % 100] += 1
        if i % 9 == f:
            seen.append(i)
    return out(max(bins), bins[f], len(seen), sum(seen))
# case nested rolled loops over a matrix
def step(a, b, c, d, e, f):
    rows = [[(c >> i + j) & 15 for j in range(18)] for i in range(3)]
    for i in range(a & 63):
        row = rows[i % 3]
        for j in range(b & 63):
            row[j % 18] = (row[(j + i) % 18] * 5 + j) & 255
    return out(*[sum(row) for row in rows])
# case a list that is made anew in each round
def step(a, b, c, d, e, f):
    window = first = [1, 2, 3]
    for i in range(a):
        window = window[1:] + [(window[0] * 3 + i) % 97]
        first[0] ^= 1
    return out(*window, *first)
# case a loop too long to unroll that cannot be rolled
def step(a, b, c, d, e, f):
    record = {}
    for i in range(300):
        record[f"k{i}"] = sum((c >> j) * i & 255 for j in range(20))
    return out(record["k7"], record["k299"])
# case a number that doubles in each round
def step(a, b, c, d, e, f):
    packed = 0
    for i in range(a):
        packed = packed << 1 | (e >> i % 70 & c >> i % 32 & 1)
    return out(packed, packed.bit_length())
# case generators are lazy
def step(a, b, c, d, e, f):
    first = next((i for i in range(8) if a >> i & 1), -1)
    mapped = list(map(lambda p, q: p * q, [a, b], (c, f)))
    return out(first, any(8 // (f - i) > 3 for i in range(3)), all(filter(None, [d, f])), *mapped, *reversed(range(1, 9, 3)))
# case calls
def mix(first, /, second=2, *rest, scale=3, **others):
    return (first - second) * scale + sum(rest) + others.get("bias", 0)
def factorial(n):
    return n * factorial(n - 1) if n else 1
def step(a, b, c, d, e, f):
    count = 0
    def bump():
        nonlocal count
        count += 1
        return count
    operation = [mix, lambda p, q: p ^ q, min][f % 3]
    values = mix(a), mix(a, b, c, f, scale=d), mix(*[a, b], **{"bias": c}), operation(a, b), factorial(f)
    return out(*values, d and bump(), bump(), (n := a + 1) * n)
# case assert and raise
def step(a, b, c, d, e, f):
    assert a != 255, "too large"
    if f == 7 and d:
        raise ValueError(f"bad {a}")
    return out(a)
# case code that never runs
"""A docstring."""
from typing import Dict, List, Optional, Tuple
def unused(items: List[int], table: Dict[str, Tuple[int, ...]] = {}) -> Optional[int]:
    try:
        with items as other:
            return 1.5j
    except (KeyError, ValueError) as error:
        raise RuntimeError from error
    finally:
        ...
def step(a: int, b: "int", c: int | None, d, e, f) -> dict[str, int]:
    total: int = a \
        + 0b1_0 + 0o17; return out(total)
if __name__ == "__main__":
    import os
    print(os.getcwd())
# case a long chain of arms
class Model:
    def reset(self):
        self.p, self.q, self.r = 0, [1, 2], 0
    def process(self, a, b, c, d, e, f):
        x, key = -1, c % 23
        if key == 0: self.p = b
        elif key == 1: self.q.append(c); del self.q[0]
        elif key == 2: return out(self.r)
        elif key == 3: late = a
        elif key == 4: self.p, x = None, 2
        elif key == 5 and d: x = e
        elif key == 6: pass
        elif key == 7: self.r = self.r + a & 511
        elif key == 8: pass
        elif key == 9 and d: pass
        elif key == 10: x = e
        elif key == 11: pass
        elif key == 12: self.r = self.r + a & 511
        elif key == 13 and d: pass
        elif key == 14: pass
        elif key == 15: x = e
        elif key == 16: pass
        elif key == 17 and d: self.r = self.r + a & 511
        elif key == 18: pass
        elif key == 19: pass
        else: self.r = f
        return out(x, self.p or 0, *self.q, self.r, late if key == 3 or a == 255 else 0)
# case many exits that each change little
class Model:
    def reset(self):
        self.hits = {i: 0 for i in range(20)}
    def count(self, key):
        for i in range(20):
            if key % 22 in (i, i * i):
                self.hits[i] = (self.hits[i] + key) % 1000
                return i
    def process(self, a, b, c, d, e, f):
        return out(self.count(c) or 0, *self.hits.values())
# case match
class Op:
    ADD, SUB = 1, 2
def step(a, b, c, d, e, f):
    match = x = 0
    match f:
        case 0 | 7: x = a
        case Op.ADD if d: x = a + b
        case Op.SUB:
            match b >> 6, d:
                case (-1, 0) | (1, _): x = 5
                case 0, y if y: x = y + 6
        case other if other > 4: x = other
        case _: x = -1
    for item in (None, d == 1, d, "on" if a & 1 else "off", [a, (b, c)][: f & 3], b"ab"):
        match item:
            case None: continue
            case True: match += 1
            case 1: match += 10
            case "on": break
            case []: match += 100
            case [first]: match += first
            case [_, (second, third)]: match += second * third
            case rest: match *= 2
    return out(x, match)
# case many exits after changes that last
class Model:
    def reset(self):
        self.stages, self.mode = [0] * 24, None
    def run(self, key, value):
        self.mode = "begun"
        for i in range(24):
            self.stages[i] = (self.stages[i] + value) % 1000
            self.mode = (i, value) if i == 15 else value > i if i == 9 else self.mode
            if key % 25 == i or (i == 12 and value < 9):
                return
    def process(self, a, b, c, d, e, f):
        self.run(c, a)
        return out(*self.stages, self.mode == "begun", self.mode is True, self.mode == (15, a))
