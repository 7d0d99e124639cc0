"""Random behavior models. They are well typed and always end, but may raise.

A template names its holes in braces, and each is filled by the method `hole_NAME`.
"""

import random
import re

CONSTANTS = [
    0,
    0,
    1,
    1,
    2,
    3,
    5,
    7,
    8,
    15,
    16,
    100,
    255,
    256,
    -1,
    -2,
    -128,
    2**31,
    2**32 - 1,
    -(2**63),
    2**64,
    2**70 + 3,
]

INTS = """
({int} + {int})|({int} - {int})|({int} * {int})|({int} & {int})|({int} ^ {int})|({int} ¦ {int})
({int} + {atom})|({int} // {divisor})|({int} % {divisor})|({int} << {shift})|({int} >> {shift})
({int} & {mask})|({int} % {small})|(-{int})|(~{int})|abs({int})|min({int}, {int})|max({int}, {int}, {int})
int({test})|({test})|signed({int}, {width})|({int} if {test} else {int})|({int} and {int})|({int} or {int})
({int}).bit_length()|({int}).bit_count()|bin({int}).count("1")|divmod({int}, {divisor})[{bit}]
({atom} ** {bit})|(2 ** ({int} & 7))|pow({int}, f, 1009)|{element}|{element}|{element}|len({list})|sum({list})
max({list}, default={atom})|{list}.count({atom})|sum({inner} for {fresh} in {list})
sum({inner} for {fresh} in {list} if {inner_test})|TABLE[{int} & 31]
min({list} + [{atom}], key=lambda k: k & {mask})|PAIRS[{int} % 3][{bit}]|CODES.get({int} & 15, {atom})
self.record["{key}"]|self.pair[{bit}]|self.rows[{int} % 3][{int} & 1]|self.mem[{int} & 15]
self.big[{int} % 40]|(self.maybe if self.maybe is not None else {atom})
{{"idle": 1, "busy": 5}}.get(self.mode, {atom})|{call}|{call}
next(({fresh} for {last} in {list} if {inner_test}), {atom})|uwrap(+{int}, {width})|ssat(+{int}, {width})
int.from_bytes(({int} & 0xFFFFFF).to_bytes(3, "big"), "little", signed={test})
self.far.get({far}, {atom})|len(self.far)|len({{{int}, {int}, {atom}}})|{{{far}: {atom}, 3: 1}}.get({far}, 0)
"""
RISKY_INTS = """
({int} // {int})|({int} % ({int} & 7))|({int} >> b)|{name_list}[b % 5 - 2]|CODES[f]|(self.maybe + 1)
self.mem[f * 3 - 1]|{list}.index({atom})|max({list})|late|self.far[{far}]
"""
TESTS = """
{int} {relation} {int}|{int} {relation} {atom}|{name_int} {relation} {constant}
{constant} <= {name_int} < {int}|d|not ({test})|(({test}) and ({test}))|(({test}) or ({test}))
bool({int} & {mask})|(({test}) ^ ({test}))|f == {small}|{int} in {list}|{int} not in (1, 2, 5)
({int} & 15) in CODES|{int} in range(-3, 200, {small})|self.maybe is None|self.mode == "{mode}"
{list} == {list}|({int}, {int}) {relation} self.pair|bool({list})|{name_list} is {name_list}
any({inner_test} for {fresh} in {list})|all({inner_test} for {fresh} in {list})|isinstance({name_int}, bool)
{far} in self.far
"""
LISTS = """
{name_list}|{name_list}|{name_list}|[{kept}, {kept}, {kept}]|[{kept}] * {small}|[]|{name_list}[{end}:{end}]
{name_list}[::-1]|({name_list} + {list})[:6]|[{kept}] + {name_list}[:-1]|sorted({name_list}, reverse={truth})
list(reversed({name_list}))|[{inner_kept} for {fresh} in {name_list}]
[{fresh} for {last} in {name_list} if {inner_test}]|list(range(f))
[{inner_kept} for {fresh} in range({small})]|[(i ^ j) & 255 for i, j in zip({name_list}, {name_list})]
{name_list}[1::2]|({name_list} if {test} else {name_list})|[*self.pair, {kept}]|self.big[{end}:{end}][:4]
[{kept}] * ({int} & 3)
"""
SIMPLE = """
{name_local} = {kept}|{name_local} = {kept}|{name_local} = {test}|{name_local} += {int} & {mask}
{name_local} ^= {kept}|self.{attribute} = {kept}|self.{attribute} = {kept}|self.{attribute} += {int} & 15
{name_local}, {name_local} = {kept}, {name_local}|{name_list} = {list}|{name_list} = {list}
self.rows[{int} % 3][{int} & 1] = {kept}|self.big[{int} % 40] = {kept}|self.big[{int} % 40] ^= {kept}
self.record["{key}"] = {kept}|self.pair = ({kept}, self.pair[0])|self.mem[{int} & 15] = {int}
self.maybe = {kept} if {test} else None|self.mode = "{mode}"|self.record = {{**self.record, "{key}": {kept}}}
row = self.rows[{int} % 3]; row[{bit}] = {kept}
self.rows[0], self.rows[f % 3] = self.rows[f % 3], self.rows[0]|self.rows[{int} % 3] = [{kept}, {kept}]
self.big = [{kept}] * 40|self.big = self.big[1:] + [{kept}]|late = {kept}|{name_list}.reverse()
{name_list}.clear()|{name_local}, *rest = [{kept}] + {name_list}|print({int}, f"{{a:x}}")
if {pick_list}: {same_list}[{int} % len({same_list})] = {kept}
if len({pick_list}) < 6: {same_list}.append({kept})|if {pick_list}: {name_local} = {same_list}.pop({pop})
if len({pick_list}) < 6: {same_list}.insert({end}, {kept})
if len({pick_list}) < 5: {same_list}[{end}:{end}] = [{kept}]
if len({pick_list}) < 4: {same_list} += [{kept}, {kept}]|if len(records) < 3: records.append(out({int}))
del {name_list}[{end}:{end}]|self.change({name_list}, {kept})
self.far[{far}] = {kept}|self.far[{far}] = {kept}|self.far.pop({far}, 0)
if {test}: self.far = {{{far}: {kept}}}
"""
RISKY_SIMPLE = """
assert {test}|{name_list}[f] = {kept}|{name_list}.pop()|{name_local}, {name_local} = {name_list}|self.reset()
"""
SMALL_LOOPS = """
for {fresh} in range({small}):|for {fresh} in range(f):|for {fresh} in range({int} & 3, -2, -1):
for {fresh} in list({list}):|for {fresh}, _ in enumerate(self.pair, {atom} & 7):
"""
LONG_LOOPS = """
for {fresh} in range(a):|for {fresh} in range(b, 40, 3):|for {fresh} in range(150):|for {fresh} in self.big:
"""

HEAD = """\
from behave_intrinsics import ssat, uwrap
TABLE = [(i * i * {small} - 40) % 1021 - 9 for i in range(32)]
PAIRS = ((1, -2), ({constant}, 4), (5, {constant}))
CODES = {{0: 7, 1: -1, 2: {constant}, 3: 0, 4: 9, 6: 2, 13: 4}}
class Model:
    def __init__(self):
        self.m = {constant}
    def reset(self):
        self.n, self.maybe, self.mode, self.pair = {constant}, None, "idle", (0, {constant})
        self.items = [{constant}] * {small}
        self.queue = {queue}
        self.rows = {rows}
        self.big = [{constant}] * 40
        self.record = {{"p": 0, "q": {constant}}}
        self.far = {{}}
    def change(self, items, value):
        if items:
            items[-1] = value
"""
LOCALS = "u, v, w, xs, ys, records = a, b, c ^ e, [a, b, f], [{constant}] * 2, []"
STATE = "self.n, self.m, self.maybe or 0, *self.pair, self.record['p'], self.rows[d][0], self.big[a % 40]"


def choices(text):
    """Templates stand between bars and line ends, and a broken bar is Python's own."""
    return [one.replace("¦", "|") for one in re.split(r"[|\n]", text.strip())]


class Generator:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.risk = self.rng.choice([0, 0, 0.01, 0.04])
        self.depth = 0
        self.loop_names = []
        self.names_made = 0
        self.functions = []
        self.list_in_hand = "xs"
        self.in_long_loop = False
        # Each model leans on a few templates, so that they meet each other often.
        self.ints = self.rng.sample(choices(INTS), 16)
        self.simple = self.rng.sample(choices(SIMPLE), 10)

    def fill(self, template):
        """Holes are filled from left to right. The name that `inner` holes may use is made first."""
        own = self.new_name() if "{fresh}" in template else None

        def replace(match):
            name = match[1]
            if name is None:
                return match[0][0]
            if name in ("fresh", "last"):
                return own
            if name.startswith("inner"):
                return self.with_name(own, lambda: self.fill("{" + (name[6:] or "int") + "}"))
            return str(getattr(self, "hole_" + name)())

        return re.sub(r"\{\{|\}\}|\{(\w+)\}", replace, template)

    def new_name(self):
        self.names_made += 1
        return f"i{self.names_made}"

    def with_name(self, name, make):
        self.loop_names.append(name)
        result = make()
        self.loop_names.pop()
        return result

    def pick(self, *options):
        return self.rng.choice(options)

    def nested(self, templates, leaf):
        if self.rng.random() < self.depth * 0.4:
            return self.fill(leaf)
        self.depth += 1
        text = self.fill(self.rng.choice(templates))
        self.depth -= 1
        return text

    def hole_int(self):
        return self.nested(choices(RISKY_INTS) if self.rng.random() < self.risk else self.ints, "{atom}")

    def hole_test(self):
        return self.nested(choices(TESTS), "{name_int} {relation} {atom}")

    def hole_list(self):
        return "(" + self.nested(choices(LISTS), "{name_list}") + ")"

    def hole_kept(self):
        """An int that cannot grow from round to round."""
        bounded = [
            "({int} & {mask})",
            "signed({int}, {width})",
            "({int} % {small})",
            "max(-99, min({int}, 2000))",
        ]
        return self.fill(self.pick(*bounded, "{atom}"))

    def hole_atom(self):
        return self.hole_constant() if self.rng.random() < 0.3 else self.hole_name_int()

    def hole_constant(self):
        return f"({self.pick(*CONSTANTS)})"

    def hole_name_int(self):
        return self.pick(*"abcdefuvwuvw", "self.n", "self.m", *self.loop_names, *self.loop_names)

    def hole_name_local(self):
        return self.pick(*"uvw")

    def hole_name_list(self):
        return self.pick("xs", "ys", "self.items", "self.queue")

    def hole_pick_list(self):
        self.list_in_hand = self.hole_name_list()
        return self.list_in_hand

    def hole_same_list(self):
        return self.list_in_hand

    def hole_element(self):
        name = self.hole_name_list()
        return self.fill(f"({name}[{{int}} % len({name}) - {self.pick(0, 0, 1)}] if {name} else {{atom}})")

    def hole_call(self):
        if not self.functions or self.in_long_loop:
            return self.hole_atom()
        return self.fill(f"self.{self.pick(*self.functions)}({{int}} & 255, b, {{kept}}, d, e, f=f)")

    def hole_divisor(self):
        return self.fill(self.pick("({int} or 3)", "({int} | 1)", "{small}", "-{small}", "256"))

    def hole_far(self):
        """A key of many bits that often repeats."""
        return self.fill(self.pick("({int} & 0x80000003)", "signed({int} << 62, 64) >> 30", "(a & 0x83)"))

    def hole_shift(self):
        return self.fill(self.pick("f", "({int} & 63)", "{small}", "64", "abs(b)"))

    def hole_end(self):
        return self.fill(self.pick("0", "1", "2", "-1", "-2", "f", "b", "({int} & 3)"))

    def hole_small(self):
        return self.rng.randint(1, 6)

    def hole_width(self):
        return self.pick(1, 4, 8, 16, 32, 33, 64, 65, 90)

    def hole_mask(self):
        return self.pick(1, 2, 7, 0x80, 0xF0, 0xFF, 0xFFFF, 2**32 - 1, 2**64 - 1, 2**80 - 1)

    def hole_bit(self):
        return self.pick(0, 1, "d")

    def hole_truth(self):
        return self.pick(True, False, "d")

    def hole_pop(self):
        return self.pick("", 0)

    def hole_relation(self):
        return self.pick("<", "<=", ">", ">=", "==", "!=")

    def hole_attribute(self):
        return self.pick("n", "m")

    def hole_key(self):
        return self.pick("p", "q")

    def hole_mode(self):
        return self.pick("idle", "busy", "done")

    def hole_queue(self):
        return self.pick("[]", "[]", "[1, 2]", "self.items")

    def hole_rows(self):
        return self.pick("[[0, 1], [2, 3], [4, 5]]", "[[0, 0] for _ in range(3)]", "[[0, 7]] * 3")

    def suite(self, level, in_loop, result):
        count = self.rng.randint(1, 3) + (2 if level == 0 else 0)
        return ["    " + line for _ in range(count) for line in self.statement(level, in_loop, result)]

    def loop(self, level, result):
        was_long = self.in_long_loop
        is_long = not was_long and self.rng.random() < 0.5
        name = self.new_name()
        if self.rng.random() < 0.25:
            start = self.pick("a", "abs(c)", "e") if is_long else "f"
            advance = f"{name} -= 1" if start in ("a", "f") else f"{name} >>= 1"
            head = [f"{name} = {start}", f"while {name}{self.pick('', ' > 1')}:", "    " + advance]
        else:
            head = [
                self.fill(
                    self.pick(*choices(LONG_LOOPS if is_long else SMALL_LOOPS)).replace("{fresh}", name)
                )
            ]
        self.in_long_loop = was_long or is_long
        body = self.with_name(name, lambda: self.suite(level + 1, True, result))
        self.in_long_loop = was_long
        otherwise = ["else:", "    " + self.fill(self.pick(*self.simple))] if self.rng.random() < 0.15 else []
        return head + body + otherwise

    def long_chain(self, in_loop, result):
        lines = [self.fill("match {int} % 20:")]
        for case in range(18):
            body = self.statement(3, in_loop, result) if self.rng.random() < 0.3 else ["pass"]
            lines += [f"    case {case}:", *("        " + line for line in body)]
        return lines

    def statement(self, level, in_loop, result):
        chance = self.rng.random() + level * 0.12
        if chance < 0.22 and level < 2:
            return self.loop(level, result)
        if chance < 0.45:
            lines = [self.fill("if {test}:"), *self.suite(level + 1, in_loop, result)]
            for word in self.pick([], [], ["else:"], ["elif {test}:", "else:"]):
                lines += [self.fill(word), *self.suite(level + 1, in_loop, result)]
            return lines
        if chance < 0.47 and level == 0:
            return self.long_chain(in_loop, result)
        if chance < 0.55:
            jumps = ["break", "continue", "break"] if in_loop else []
            return [self.fill("if {test}: " + self.pick(*jumps, "return " + result))]
        is_risky = self.rng.random() < self.risk
        return [self.fill(self.pick(*(choices(RISKY_SIMPLE) if is_risky else self.simple)))]

    def method(self, name, early, last):
        body = self.suite(0 if name == "process" else 1, False, early)
        lines = [
            f"def {name}(self, a, b, c, d, e, f):",
            "    " + self.fill(LOCALS),
            "    if d: late = 1",
            *body,
        ]
        return "".join(f"    {line}\n" for line in [*lines, "    return " + self.fill(last)])

    def model(self):
        text = self.fill(HEAD)
        for index in range(self.rng.randint(0, 2)):
            text += self.method(f"helper{index}", "{kept}", "{kept}")
            self.functions.append(f"helper{index}")
        early = self.pick("None", "records", "out({int}, u)", '{{"x": {kept}, "y": b, "z": {name_int}}}')
        lists = "sum(xs), len(ys), sum(self.items), (self.queue or [0])[-1], self.far.get(a & 3, 0)"
        return text + self.method("process", early, f"records + [out({{int}}, u, v, w, {lists}, {STATE})]")


def generate(seed):
    return Generator(seed).model()
