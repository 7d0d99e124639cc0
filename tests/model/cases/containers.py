# case indices from the end and out of range
def step(a, b, c, d, e, f):
    items = [a, b, c, e, 5]
    return out(items[-1], items[f - 4], items[b % 7 - 1])
# case slices
def step(a, b, c, d, e, f):
    items = [a, b, c, d, e, f]
    parts = items[f:], items[:b], items[b:f], items[::-2], items[f::-1], items[f : f + 2], items[-100:100:3]
    return out(*[sum(part) * 8 + len(part) for part in parts])
# case slice stores and deletion
def step(a, b, c, d, e, f):
    items = [1, 2, 3, 4, 5, 6]
    items[1:3] = a, b
    items[f:d] = [c]
    items[::3] = [7, 8, 9]
    del items[f % 4]
    del items[:d]
    items[2:2] = items
    return out(len(items), sum(i * item for i, item in enumerate(items)))
# case list methods
def step(a, b, c, d, e, f):
    items = [a & 3, f, 2]
    items.insert(b, d)
    items.extend(i for i in range(f) if i & 1)
    items.remove(2)
    items.reverse()
    last = items.pop()
    other = items.copy()
    other.sort(reverse=True)
    return out(last, items.count(1), other[0], items.pop(d), items.index(1))
# case a write through one name is read through another
def step(a, b, c, d, e, f):
    first, second = [1, 2], [3, 4]
    chosen = first if d else second
    chosen[f & 1] = a
    chosen += [b]
    rows = [first, second, first]
    rows[f % 3][0] += 1
    return out(sum(first), sum(second), len(first), rows[2] is chosen)
# case sorting is stable
def step(a, b, c, d, e, f):
    pairs = [(c >> 2 * i & 3, i) for i in range(6)]
    order = [i for _, i in sorted(pairs, key=lambda pair: pair[0], reverse=bool(d))]
    return out(*order, *min(pairs), *max(pairs, key=lambda pair: pair[0]), *sorted(pairs)[f % 6])
# case unpacking
def step(a, b, c, d, e, f):
    first, *middle, (left, right) = a, b, c, (d, e)
    head, *tail = range(f)
    p = q = [first]
    q[0], first = first + 1, q[0] + 2
    return out(first, *middle, left, right, head, len(tail), *p)
# case a tuple whose elements branch, made inside a branch
def step(a, b, c, d, e, f):
    pair = (0, 1)
    if d:
        for _ in range(2):
            pair = (signed(a, 4), pair[0])
    return out(*pair)
# case a list that is replaced under a condition in each round
def step(a, b, c, d, e, f):
    items = [0] * 6
    for i in range(32):
        if c >> i & 1:
            items = items.copy()[1:] + [i]
    return out(*items)
# case constant tables
SPARSE = {5: (1, 2), -3: (3, 4), 1 << 40: (5, 6), "k": (7, 8)}
DENSE = {i: i * i for i in range(3, 200) if i % 7}
GRID = [[i * j for j in range(8)] for i in range(20)]
PAIRS = {(0, 1): 5, (1, 1): 6}
def step(a, b, c, d, e, f):
    found = SPARSE.get(b, (0, 0))[d], DENSE.get(a, -1), a in DENSE, PAIRS.get((d, f), 9), f in {1, 4}
    return out(*found, GRID[a % 20][f], "0123456789"[f] == "3", DENSE[a | 8])
# case records
def step(a, b, c, d, e, f):
    record = dict(x=a, y=b)
    if d:
        record["w"] = 1
    record.update({f"k{i:02d}": i for i in range(2)}, z=c)
    total = sum(record.values()) + len(record) + record.pop("w", 7) + record.setdefault("k%02d" % 1, 3)
    del record["k00"], record["k0" + str(1)]
    return {key: value + (total & 1) * (key == "z") for key, value in (record | {}).items()}
# case a missing or an undeclared key
def step(a, b, c, d, e, f):
    record = {"x": a, "y": b}
    if f:
        record["z"] = 0
    if f == 7:
        record["w"] = 0
    return record
# case a batch of records
def step(a, b, c, d, e, f):
    if f == 0:
        return ()
    if f == 1:
        return out(a), out(b)
    return [out(i, c) for i in range(f) if a >> i & 1]
# case strings
NAMES = ("add", "sub", "and")
def step(a, b, c, d, e, f):
    name = NAMES[f % 3]
    print(f"{name}: {a:#06x} {b=} {[a, b]}", "%d" % c, sep="")
    return out(name == "add", name[0] == "a", len(name + "!"), name < "b", int("10110"[::-1], 2), ord(name[1]))
# case an external memory
class Model:
    def __init__(self):
        self.mem = [0] * (1 << 24)
    def reset(self):
        self.mem[3] = 9
        self.mem = [1] * 16
    def process(self, a, b, c, d, e, f):
        memory = self.mem
        memory[a & 15] = b
        memory[f : f + 2] = c, e
        if f == 7 and d:
            self.reset()
        return out(sum(self.mem), len(memory), b in memory, memory.get(f), *memory[2:8:2], memory[a % 17])
