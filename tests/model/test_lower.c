/* What model_lower accepts and refuses, the three ways of calling a model, and the IR that it makes. */
#include "base/file.h"
#include "model/driver.h"

#include <string.h>

static const char *const adder = "stream a:8 b:8 -> y:9";

/* A model without state whose `process(self, a, b)` has this body, indented by eight. */
static const char *stateless(const char *prologue, const char *body)
{
    return arena_printf(test_arena,
                        "%sclass M:\n    def reset(self): pass\n    def process(self, a, b):\n        %s\n",
                        prologue, body);
}

static Driver drive(const char *task, const char *text)
{
    return driver_create(test_task_of(task), text, false);
}

static void lower_submission(void *text)
{
    lower_text(test_task_of(adder), text, false);
}

static Diag assert_refused(const char *text, DiagKind kind, const char *part)
{
    return assert_bails(lower_submission, arena_strdup(test_arena, text), kind, part);
}

static uint32_t widest(const Model *model, IrOp op)
{
    uint32_t width = 0;
    VEC_EACH (node, model->program->nodes)
        width = node->op == op ? MAX(width, node->width) : width;
    return width;
}

static uint32_t count_nodes(const Model *model, IrOp op)
{
    uint32_t count = 0;
    VEC_EACH (node, model->program->nodes)
        count += node->op == op;
    return count;
}

static uint32_t count_goals(const Model *model, GoalKind kind)
{
    uint32_t count = 0;
    for (uint32_t i = 1; i < model->program->goals.count; i++)
        count += model->program->goals.items[i].kind == kind;
    return count;
}

static const Goal *find_goal(const Model *model, const char *text)
{
    for (uint32_t i = 1; i < model->program->goals.count; i++)
        if (strstr(model->program->goals.items[i].text, text))
            return &model->program->goals.items[i];
    fail_msg("no goal says '%s'", text);
    return NULL;
}

static bool is_hit(const Driver *driver, const char *text)
{
    const Goal *goal = find_goal(driver->model, text);
    return bits_get(ir_walk_hits(driver->walk), (uint64_t)(goal - driver->model->program->goals.items));
}

static void the_example_models_lower(void)
{
    Strings names = folder_list(test_arena, PROJECT_ROOT "/tasks");
    uint32_t lowered = 0;
    VEC_EACH (name, names) {
        const char *path = test_task_path(*name, "behavior.py");
        if (!file_exists(path))
            continue;
        Driver driver = driver_create(test_task(*name), source_read(test_arena, path, 1 << 20)->text, true);
        lowered += driver.model->is_native;
    }
    assert_true(lowered >= 15);
}

static void what_is_not_lowered_is_named_with_its_line(void)
{
    static const char *const cases[][2] = {
        {"return {'y': int(a * 0.5)}", "a float that depends on the inputs"},
        {"return {'y': int((a << 50) / 3)}", "a float that depends on the inputs"},
        {"return {'y': len(f'{a:04b}')}", "given to len()"},
        {"frozenset().add(a)", "the attribute 'add'"},
        {"try: pass\n        except: pass", "'try'"},
        {"yield a", "'yield'"},
        {"return {'y': len({**{a: 1}})}", "copying a dict whose keys depend on the inputs"},
        {"return {'y': int_from_bytes(b'1')}", "the name 'int_from_bytes'"},
        {"return {'y': id(a)}", "the name 'id'"},
        {"return {'y': a is b}", "an operand of 'is'"},
        {"return {'y': 1 << 1000000}", "an integer that may have 1000001 bits"},
        {"z = zip([a], [b]); list(z); list(z)", "an iterator that is used twice"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_int_equal(assert_refused(stateless("", cases[i][0]), DIAG_UNSUPPORTED, cases[i][1]).line, 4);
}

/* None of these compiles, so accepting one would pass a model that Python cannot load. */
static void invalid_python_is_left_to_cpython(void)
{
    static const char *const texts[] = {
        "return 1\n",
        "break\n",
        "def f(a, a): pass\n",
        "def f(a=1, b): pass\n",
        "def f(*, **k): pass\n",
        "def f():\n nonlocal x\n",
        "def f():\n x = 1\n global x\n",
        "def f():\n from math import *\n",
        "def f():\n g(a=1, 2)\n",
        "def f():\n g(a=1, a=2)\n",
        "def f():\n g(x for x in y, 1)\n",
        "def f():\n 1 = 2\n",
        "def f():\n a, b += 1\n",
        "def f():\n *a, *b = c\n",
        "def f():\n *a\n",
        "def f():\n x = 01\n",
        "def f():\n x = 1__0\n",
        "def f():\n x = 'a' b'b'\n",
        "def f():\n x = f'{}'\n",
        "def f():\n x = f'{a'\n",
        "def f():\n x = '\\x1'\n",
        "def f():\n x = (1\n",
        "def f():\n x = a if b\n",
        "def f():\n x = a[]\n",
        "def f():\n\tx = 1\n        y = 2\n",
        "def f():\n  x = 1\n y = 2\n",
        "def f():\n try: pass\n",
        "def f():\npass\n",
        "x = 1\nfrom __future__ import annotations\n",
        "for i in []:\n def f(): continue\n",
        "def f(x):\n match x:\n  case y: pass\n  case 1: pass\n",
        "def f(x):\n match x:\n  case (_): pass\n  case 1: pass\n",
        "def f(x):\n match x:\n  case _ | 1: pass\n",
        "def f(x):\n match x:\n  case [y, y]: pass\n",
        "def f(x):\n match x:\n  case [y] | []: pass\n",
        "def f(x):\n match x:\n  case f'a': pass\n",
        "def f(x):\n match x:\n  case 1 + 1: pass\n",
        "def f(x):\n match x:\n  case: pass\n",
        "def f(x):\n match x:\n  pass\n",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_refused(stateless(texts[i], "pass"), DIAG_UNSUPPORTED, "");
}

/* CPython raises on each of these, or does what we do not. */
static void doubtful_library_classes_are_left_to_cpython(void)
{
    static const char *const texts[] = {
        "from enum import Enum\nclass E(Enum):\n A = 1\n A = 2\n",
        "from enum import Enum, auto\nclass E(Enum):\n A = auto()\n B = A\n",
        "from enum import Enum, auto\nclass E(Enum):\n A = 5\n B = 1\n C = auto()\n",
        "from enum import Enum\nclass E(Enum):\n A = 1\nclass F(E): pass\n",
        "from enum import Enum\nclass E(Enum):\n A = 1\nE.A.value = 2\n",
        "from enum import Enum\nclass E(Enum):\n A = 1\nx = E.A + 1\n",
        "from enum import IntEnum\nclass E(IntEnum):\n A = 1\nx = E.A.bit_length()\n",
        "from collections import namedtuple\nT = namedtuple('T', 'a a')\n",
        "from collections import namedtuple\nT = namedtuple('T', ['a b'])\n",
        "from collections import namedtuple\nT = namedtuple('T', 'a in')\n",
        "from collections import namedtuple\nnamedtuple('T', 'a')(1).a = 2\n",
        "from typing import NamedTuple\nclass T(NamedTuple):\n a: int = 1\n b: int\n",
        "from typing import NamedTuple\nclass T(NamedTuple):\n a: int = 1\nx = T.a + 1\n",
        "from dataclasses import dataclass\n@dataclass(frozen=True)\nclass T:\n a: int\nT(1).a = 2\n",
        "from collections import defaultdict\nx = defaultdict(int).copy()[0]\n",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_refused(stateless(texts[i], "pass"), DIAG_UNSUPPORTED, "");
}

static void what_a_sparse_dict_cannot_do_is_named(void)
{
    static const char *const cases[][2] = {
        {"for key in self.d: pass", "iterating a dict whose order depends on the inputs"},
        {"self.d[b] = [a]", "a mutable value in a dict"},
        {"self.d['name'] = 0", "not all alike"},
        {"self.d[a << 60] = 0", "more than 64 bits"},
        {"self.e, self.d = self.d, {}", "moving a dict"},
        {"SHARED[a] = b", "a dict that is shared"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(arena_printf(test_arena,
                                    "SHARED = {}\nclass M:\n def reset(self): self.d = {}\n"
                                    " def process(self, a, b):\n  self.d[a] = b\n  %s\n",
                                    cases[i][0]),
                       DIAG_UNSUPPORTED, cases[i][1]);
}

/* Either key may come first, which shows only after the iteration has been lowered. */
static void a_shared_dict_whose_order_varies_is_not_iterated(void)
{
    assert_refused(stateless("D = {}\n",
                             "y = next(iter(D), 0)\n        if a: D[0] = 0\n        else: D[1] = 0\n"
                             "        return {'y': y}"),
                   DIAG_UNSUPPORTED, "whose order depends on the inputs");
}

static void a_wrong_type_hint_is_not_ignored(void)
{
    assert_refused(stateless("def f(x: List[int]): pass\n", "pass"), DIAG_UNSUPPORTED, "the name 'List'");
    assert_refused(stateless("from typing import Dict\nx: Dict[int] = 0\n", "pass"), DIAG_UNSUPPORTED,
                   "type hint");
}

static void reaching_outside_is_forbidden(void)
{
    assert_refused(stateless("import math, os\n", "pass"), DIAG_FORBIDDEN, "import 'os'");
    assert_refused(stateless("", "from sys import exit"), DIAG_FORBIDDEN, "import 'sys'");
    assert_refused(stateless("", "eval('1')"), DIAG_FORBIDDEN, "call 'eval'");
    assert_refused(stateless("", "__import__('os')"), DIAG_FORBIDDEN, "'__import__'");
    assert_refused(stateless("import socket\n", "match a:\n            case 1: pass"), DIAG_FORBIDDEN,
                   "'socket'");
    Driver own = drive(adder, stateless("def open(x): return x + 1\n", "return {'y': open(a)}"));
    assert_string_equal(driver_step(&own, "4 0"), "5;");
}

static void a_wrong_class_is_an_interface_error(void)
{
    assert_refused("class M: pass\n", DIAG_INTERFACE, "no class has a method 'process'");
    assert_refused("class M:\n def process(self, a, b): pass\n", DIAG_INTERFACE, "no method 'reset'");
    assert_refused(stateless("class N:\n def process(self): pass\n", "pass"), DIAG_INTERFACE, "N and M");
    assert_refused("class M:\n def reset(self): pass\n def process(self, a): pass\n", DIAG_INTERFACE,
                   "field 'b'");
    assert_refused("class M:\n def reset(self): pass\n def process(self, a, b, c): pass\n", DIAG_INTERFACE,
                   "parameter 'c'");
}

static void an_error_in_loading_has_its_line(void)
{
    assert_int_equal(
        assert_refused(stateless("x = 1\ny = [x][x]\n", "pass"), DIAG_MODEL_ERROR, "IndexError").line, 2);
}

static void arguments_bind_by_name(void)
{
    Driver driver =
        drive(adder, "class M:\n def reset(self): pass\n"
                     " def process(self, extra=3, *, b, **rest): return {'y': rest['a'] - b + extra}\n");
    assert_string_equal(driver_step(&driver, "10 4"), "f;");
}

static void only_a_golden_model_may_return_extra_keys(void)
{
    const char *text = stateless("", "return {'y': a, 'note': b}");
    Driver golden = driver_create(test_task_of(adder), text, true), submitted = drive(adder, text);
    assert_string_equal(driver_step(&golden, "7 1"), "7;");
    assert_contains(driver_step(&submitted, "7 1"), "undeclared key 'note'");
}

static void a_failure_names_its_cause_and_line(void)
{
    Driver driver = drive(adder, stateless("", "q = a // b\n        return {'y': q * 4}"));
    assert_contains(driver_step(&driver, "1 0"), "model-error: ZeroDivisionError");
    assert_int_equal(find_goal(driver.model, "ZeroDivisionError")->at.line, 4);
    assert_contains(driver_step(&driver, "80 1"), "the output 'y' must be an int that fits 9 unsigned bits");
    driver = drive(adder, stateless("", "return {'y': a < b} if a else {'sum': b}"));
    assert_contains(driver_step(&driver, "1 0"), "not a value of type bool: write int(...)");
    assert_contains(driver_step(&driver, "0 0"), "no key 'y'; it has 'sum'");
}

static void a_model_may_import_its_own_modules(void)
{
    ModelSource source = {0};
    const char *main_text =
        stateless("import parts\nfrom parts import BIAS as B\n", "return {'y': parts.add(a, b) + B}");
    VEC_PUSH(test_arena, source.files,
             source_from_text(test_arena, "lib/parts.py",
                              "BIAS = 1\ndef add(a, b):\n return a + b if a else b\n"));
    VEC_PUSH(test_arena, source.files, source_from_text(test_arena, "main.py", main_text));
    const Model *model = model_lower(test_arena, test_context, test_task_of(adder), &source);
    assert_string_equal(find_goal(model, "`a` is true")->at.source->path, "lib/parts.py");
}

static void use_limit(const char *assignment)
{
    Context *context = arena_copy(test_arena, test_context, 1, sizeof *test_context);
    limits_set(&context->limits, assignment);
    test_context = context;
}

static void endless_loops_reach_a_limit(void)
{
    use_limit("loop-steps=100");
    use_limit("compile-steps=10000");
    Driver driver = drive(adder, stateless("", "while a != b: a = a + 2 & 255\n        return {'y': a}"));
    assert_string_equal(driver_step(&driver, "0 c8"), "c8;");
    assert_string_equal(driver_step(&driver, "0 c8"), "c8;");
    assert_contains(driver_step(&driver, "0 ca"), "loop-steps");
    assert_refused(stateless("while True: pass\n", "pass"), DIAG_LIMIT, "compile-steps");
}

static void state_that_outgrows_its_room_traps(void)
{
    Driver driver = drive(adder, "class M:\n def reset(self): self.n = 1\n"
                                 " def process(self, a, b):\n  self.n *= 3\n  return {'y': self.n % 7}\n");
    const char *result = "";
    unsigned calls = 0;
    for (unsigned expected = 3; !starts_with(result = driver_step(&driver, "0 0"), "trap");
         expected = expected * 3 % 7, calls++)
        assert_string_equal(result, arena_printf(test_arena, "%u;", expected));
    assert_in_range(calls, 40, 100);
}

static void masks_make_operations_narrow(void)
{
    const Task *task = test_task_of("stream a:4096 b:12 -> y:32");
    const Model *model =
        lower_text(task, stateless("", "return {'y': (a * a + (a >> b)) & 0xFFFFFFFF}"), true);
    assert_int_equal(widest(model, IR_MUL), 32);
    assert_int_equal(widest(model, IR_EXTRACT), 32);
    assert_int_equal(widest(model, IR_LSHR), 0);
}

static uint32_t width_of_state(const Model *model, const char *name)
{
    VEC_EACH (variable, model->program->vars)
        if (same_text(variable->name, name))
            return variable->width;
    return 0;
}

static void state_is_as_narrow_as_its_guards(void)
{
    Driver driver = drive(adder, "class M:\n"
                                 " def reset(self): self.tens = self.level = self.sum = 0; self.gain = 5\n"
                                 " def process(self, a, b):\n"
                                 "  self.tens = 0 if self.tens == 999 else self.tens + 1\n"
                                 "  self.level = max(-100, min(self.level + a - b, 100))\n"
                                 "  if a: self.sum = self.sum + b * self.gain & 0xFFFFF\n");
    assert_int_equal(width_of_state(driver.model, "self.tens"), 10);
    assert_int_equal(width_of_state(driver.model, "self.level"), 8);
    assert_int_equal(width_of_state(driver.model, "self.sum"), 20);
    assert_int_equal(width_of_state(driver.model, "self.gain"), 0);
    assert_int_equal(count_goals(driver.model, GOAL_TRAP), 0);
}

static void long_loops_stay_rolled_and_tables_are_roms(void)
{
    Driver driver =
        drive(adder, stateless("T = [i * i % 251 for i in range(256)]\n",
                               "for i in range(20000): a = T[a ^ b] + (i & 1)\n        return {'y': a}"));
    assert_int_equal(count_nodes(driver.model, IR_LOOP), 1);
    assert_true(driver.model->program->nodes.count < 100);
    assert_string_equal(driver_step(&driver, "3 5"), "31;");
}

static void goals_come_from_the_source(void)
{
    Driver driver = drive(adder, "def unused(x):\n return 1 if x else 2\n"
                                 "def clip(x):\n if x > 300:\n  return 300\n return x\n"
                                 "class M:\n def reset(self):\n  self.odd = 0\n"
                                 " def process(self, a, b):\n"
                                 "  for i in range(a & 3):\n   b = clip(b) + 1\n"
                                 "  self.odd = int(a > 4 and b & 1)\n"
                                 "  if 1 > 2:\n   b = 0\n"
                                 "  return {'y':\n   b}\n");
    assert_int_equal(count_goals(driver.model, GOAL_BRANCH), 4);
    assert_int_equal(count_goals(driver.model, GOAL_LOOP), 2);
    assert_int_equal(count_goals(driver.model, GOAL_EXPRESSION), 3);
    assert_int_equal(count_goals(driver.model, GOAL_TOGGLE), 2);
    assert_int_equal(count_goals(driver.model, GOAL_LOCATION), 9);
    driver_step(&driver, "8 1");
    assert_true(is_hit(&driver, "the loop has no round") && is_hit(&driver, "bit 0 of self.odd rises"));
    assert_true(is_hit(&driver, "`a > 4 and b & 1` is true") && is_hit(&driver, "`1 > 2` is false"));
    assert_false(is_hit(&driver, "the loop has a round") || is_hit(&driver, "`x > 300` is false"));
    driver_step(&driver, "2 1");
    assert_true(is_hit(&driver, "the loop has a round") && is_hit(&driver, "`x > 300` is false"));
    assert_true(is_hit(&driver, "`a > 4` is false and decides") &&
                is_hit(&driver, "bit 0 of self.odd falls"));
    assert_false(is_hit(&driver, "`b & 1` is false and decides") || is_hit(&driver, "`x > 300` is true"));
}

static void the_tasks_rules_become_goals(void)
{
    Draft draft = test_draft(adder);
    test_draft_set(draft, "operation_rules.0",
                   "{'operator': 'add', 'kinds': ['integer', 'integer', 'integer'], 'goal': {'name': "
                   "'carry', 'condition':"
                   " {'op': 'gt', 'args': [{'field': 'result', 'previous': false, 'bit': null}, 255]}}}");
    test_draft_set(draft, "source_read_rules.0",
                   "{'symbol': 'b', 'name': 'top bit', 'kind': 'integer', 'condition':"
                   " {'op': 'eq', 'args': [{'field': 'value', 'previous': false, 'bit': 7}, true]}}");
    Driver driver = driver_create(test_draft_task(draft), stateless("", "return {'y': a + b}"), true);
    driver_step(&driver, "ff 0");
    assert_false(is_hit(&driver, "carry") || is_hit(&driver, "top bit"));
    driver_step(&driver, "0 80");
    assert_true(!is_hit(&driver, "carry") && is_hit(&driver, "top bit"));
    driver_step(&driver, "ff 1");
    assert_true(is_hit(&driver, "carry"));
}

static void structured_fields_are_python_values(void)
{
    const char *text =
        stateless("", "lanes = a['lanes'][::-1] if a['mode'] == 'swap' else [-n for n in a['lanes']]\n"
                      "        return {'y': {'lanes': lanes, 'mode': 'negate' if a['on'] is True else "
                      "'keep', 'on': b or not a['on']}}");
    Driver driver = driver_create(structured_task(), text, false);
    assert_string_equal(driver_step(&driver, "5f2 0"), "22f;");
    assert_string_equal(driver_step(&driver, "0f2 0"), "41e;");
    assert_contains(driver_step(&driver, "0f2 1"), "the output 'y.on' must be a bool");
}

static void allows_reads_the_state_and_some_inputs(void)
{
    const char *text =
        "class M:\n def reset(self): self.last = 0\n def allows(self, b): return b > self.last\n"
        " def process(self, a, b): self.last = b\n";
    Driver driver = driver_create(test_task_of(adder), text, true);
    driver_step(&driver, "0 9");
    for (uint64_t b = 9; b <= 10; b++) {
        uint64_t allowed = 0;
        driver_set(&driver, driver.model->endpoints[0].fields[1], b);
        driver_call(&driver, driver.model->allows);
        ir_walk_read(driver.walk, driver.model->allowed, 0, &allowed);
        assert_int_equal(allowed, b == 10);
    }
    assert_int_equal(drive(adder, text).model->allows, 0);
}

/* Inputs p and q and outputs r and s, each with one field of its own name; p and r are on the first clock. */
static const Task *two_sided_task(const char *first_clock, const char *second_clock)
{
    Draft draft = draft_create(test_arena, "test");
    draft_clock(draft, &(Clock){.name = first_clock, .pin = "clk", .reset = "rst", .reset_hold_cycles = 3});
    if (second_clock != first_clock)
        draft_clock(draft,
                    &(Clock){.name = second_clock, .pin = "clk2", .reset = "rst2", .reset_hold_cycles = 3});
    for (int i = 0; i < 4; i++) {
        const char *name = arena_printf(test_arena, "%c", 'p' + i);
        Endpoint endpoint = {.name = name,
                             .is_input = i < 2,
                             .adapter = ADAPTER_READY_VALID,
                             .valid = arena_printf(test_arena, "%s_valid", name),
                             .ready = arena_printf(test_arena, "%s_ready", name),
                             .answers_per_transaction = NONE,
                             .max_outstanding = NONE,
                             .response_deadline = NONE};
        draft_field(draft, draft_endpoint(draft, &endpoint, i % 2 ? second_clock : first_clock), name, 8,
                    false);
    }
    return test_draft_task(draft);
}

static void accept(const Driver *driver, bool first, bool second)
{
    driver_set(driver, driver->model->endpoints[0].accepted, first);
    driver_set(driver, driver->model->endpoints[1].accepted, second);
}

static void a_flat_record_is_split_among_endpoints(void)
{
    const char *text =
        "class M:\n def reset(self): pass\n def process(self, q, p): return {'s': p, 'r': q}\n";
    Driver driver = driver_create(two_sided_task("main", "main"), text, false);
    assert_string_equal(driver_step(&driver, "1 2"), "r:2;s:1;");
}

static void process_slot_sees_only_accepted_inputs(void)
{
    const char *text =
        "class M:\n def reset(self): pass\n def process_slot(self, slot):\n"
        "  rows = [{'r': row[name]} for name, row in slot['inputs'].items()]\n"
        "  if slot['controls']['s_ready']: return {'r': rows, 's': {'s': slot['index'] & 255}}\n";
    Driver driver = driver_create(two_sided_task("main", "main"), text, false);
    assert_int_equal(driver.model->style, MODEL_PER_SLOT);
    driver_set(&driver, driver.model->slot_index, 7);
    accept(&driver, true, true);
    assert_string_equal(driver_step(&driver, "1 2"), "");
    driver_set(&driver, driver.model->endpoints[3].ready, 1);
    assert_string_equal(driver_step(&driver, "1 2"), "r:1;r:2;s:7;");
    accept(&driver, false, true);
    assert_string_equal(driver_step(&driver, "1 2"), "r:2;s:7;");
}

static const char *tick(const Driver *driver, uint64_t ticks, uint64_t resets, const char *inputs)
{
    driver_set(driver, driver->model->ticks, ticks);
    driver_set(driver, driver->model->resets, resets);
    return driver_step(driver, inputs);
}

static void coincident_edges_start_from_one_state(void)
{
    const char *text =
        "class M:\n def reset(self): self.cells = [1, 2, 0]\n def reset_b(self): self.cells[1] = 9\n"
        " def process_a(self, p):\n  self.cells[0] = self.cells[1]\n  self.cells[2] += p & 1\n"
        "  return {'r': self.cells[0]}\n"
        " def process_b(self, q):\n  self.cells[1] = self.cells[0]\n  self.cells[2] += q & 1\n"
        "  return {'s': self.cells[1]}\n";
    Driver driver = driver_create(two_sided_task("a", "b"), text, false);
    accept(&driver, true, true);
    assert_string_equal(tick(&driver, 3, 0, "1 0"), "r:2;s:1;");
    assert_string_equal(tick(&driver, 3, 2, "0 0"), "r:1;");
    assert_string_equal(tick(&driver, 1, 0, "0 0"), "r:9;");
    assert_string_equal(tick(&driver, 1, 3, "0 0"), "");
    assert_string_equal(tick(&driver, 2, 0, "0 1"), "s:1;");
    assert_contains(tick(&driver, 3, 0, "1 1"), "two clock domains change self.cells[2]");
}

static size_t nodes_for_rounds(unsigned rounds)
{
    Text body = {.arena = test_arena};
    for (unsigned i = 0; i < rounds; i++)
        text_printf(&body, "if (a + %u) %% 7 == b & 3: a = (a * 5 + b) & 255\n        ", i);
    text_puts(&body, "return {'y': a}");
    return lower_text(test_task_of(adder), stateless("", text_string(&body)), true)->program->nodes.count;
}

static void the_ir_grows_with_the_model(void)
{
    assert_true(nodes_for_rounds(2000) <= 11 * nodes_for_rounds(200));
}

static const Model *lower_chain(unsigned length, const char *first_line, const char *line)
{
    Text text = {.arena = test_arena};
    text_puts(&text, "class M:\n def reset(self):\n");
    for (unsigned i = 0; i <= length; i++)
        text_printf(&text, "  self.s%u = 0\n", i);
    text_printf(&text, " def process(self, a, b):\n  %s\n", first_line);
    for (unsigned i = length; i > 0; i--)
        text_printf(&text, line, i, i - 1);
    text_printf(&text, "  self.s0 = a\n  return {'y': self.s%u}\n", length);
    return lower_text(test_task_of(adder), text_string(&text), true);
}

/* A pass for each link would be more than a lowering may take. */
static void a_long_chain_of_copies_keeps_its_width(void)
{
    assert_int_equal(width_of_state(lower_chain(1100, "pass", "  if b: self.s%u = self.s%u\n"), "self.s1100"),
                     8);
    assert_int_equal(width_of_state(lower_chain(1100, "pass", "  self.s%u = self.s%u & 511\n"), "self.s1100"),
                     8);
}

static void the_ir_grows_with_a_chain_of_arms(void)
{
    static const char first[] = "if a == b: pass", arm[] = "  elif a * b == %u: self.s%u = b\n";
    assert_true(lower_chain(300, first, arm)->program->nodes.count <=
                11 * lower_chain(30, first, arm)->program->nodes.count);
}

static void lower_with_little_memory(void *text)
{
    lower_text(test_task_of(adder), text, true);
}

static void every_allocation_may_fail(void)
{
    char *text =
        arena_strdup(test_arena, "class M:\n def reset(self): self.q = []\n def process(self, a, b):\n"
                                 "  self.q = self.q[-2:] + [a << 70]\n  while b: b -= 1\n");
    Diag diag = {.kind = DIAG_LIMIT};
    Arena *outer = test_arena;
    bool is_lowered = false;
    for (size_t allocations = 1; !is_lowered; allocations += 1 + allocations / 16) {
        assert_int_equal(diag.kind, DIAG_LIMIT);
        test_arena = arena_child(outer);
        arena_fail_after(outer, allocations);
        is_lowered = guarded(lower_with_little_memory, text, &diag);
        arena_fail_after(outer, 0);
        arena_destroy(test_arena);
    }
    test_arena = outer;
}

TEST_MAIN(TEST(the_example_models_lower), TEST(what_is_not_lowered_is_named_with_its_line),
          TEST(invalid_python_is_left_to_cpython), TEST(a_wrong_type_hint_is_not_ignored),
          TEST(reaching_outside_is_forbidden), TEST(a_wrong_class_is_an_interface_error),
          TEST(an_error_in_loading_has_its_line), TEST(arguments_bind_by_name),
          TEST(only_a_golden_model_may_return_extra_keys), TEST(a_failure_names_its_cause_and_line),
          TEST(a_model_may_import_its_own_modules), TEST(endless_loops_reach_a_limit),
          TEST(state_that_outgrows_its_room_traps), TEST(masks_make_operations_narrow),
          TEST(state_is_as_narrow_as_its_guards), TEST(long_loops_stay_rolled_and_tables_are_roms),
          TEST(goals_come_from_the_source), TEST(the_tasks_rules_become_goals),
          TEST(structured_fields_are_python_values), TEST(allows_reads_the_state_and_some_inputs),
          TEST(a_flat_record_is_split_among_endpoints), TEST(process_slot_sees_only_accepted_inputs),
          TEST(coincident_edges_start_from_one_state), TEST(the_ir_grows_with_the_model),
          TEST(doubtful_library_classes_are_left_to_cpython), TEST(what_a_sparse_dict_cannot_do_is_named),
          TEST(a_shared_dict_whose_order_varies_is_not_iterated),
          TEST(a_long_chain_of_copies_keeps_its_width), TEST(the_ir_grows_with_a_chain_of_arms),
          TEST(every_allocation_may_fail))
