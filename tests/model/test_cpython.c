/* CPython behind the Model interface, called lane by lane with imports that record what they are given. */
#include "support/tasks.h"

#include "engine/engine.h"
#include "model/driver.h"

#include <string.h>

enum { LOG_CELLS = 16, LOG_WIDTH = 256 };

typedef struct {
    const Task *task;
    Model *model;
    Engine *engine;
    IrVarId log, log_size; /* the first output field of each record, with its endpoint's index from bit 192 */
    IrVarId cells;         /* of the first memory, as differences from 3 times the address */
    unsigned lane;
} Bench;

typedef struct {
    const Context *context;
    const Task *task;
    ModelSource source;
    const Model *model;
} Loading;

static Loading loading_of(const Task *task, const char *text)
{
    Loading loading = {.context = test_context, .task = task};
    VEC_PUSH(test_arena, loading.source.files, source_from_text(test_arena, "some/folder/model.py", text));
    return loading;
}

static void load(void *argument)
{
    Loading *loading = argument;
    loading->model = model_on_cpython(test_arena, loading->context, loading->task, &loading->source);
}

static IrVarId add_array(IrProgram *program, const char *name, uint32_t width, uint64_t last_index)
{
    return ir_add_array(program, name, IR_STATE, width, last_index);
}

static void define_emit(const Bench *bench, IrBuilder *b, uint32_t index)
{
    const ModelEndpoint *endpoint = &bench->model->endpoints[index];
    ir_begin_func(b, endpoint->emit);
    IrValue size = ir_load(b, bench->log_size);
    IrValue field = ir_zext(b, ir_load(b, endpoint->fields[0]), 192);
    ir_write(b, bench->log, size, ir_concat(b, ir_const(b, 64, index), field));
    ir_store(b, bench->log_size, ir_add_const(b, size, 1));
    ir_end_func(b);
}

static IrValue unwritten_cell(IrBuilder *b, const ModelMemory *memory)
{
    uint32_t width = ir_var(ir_program(b), memory->data)->width;
    return ir_binary(b, IR_MUL, ir_zext(b, ir_load(b, memory->address), width), ir_const(b, width, 3));
}

static void define_memory(Bench *bench, IrBuilder *b)
{
    const ModelMemory *memory = &bench->model->memories[0];
    const Memory *shape = &bench->task->memories.items[0];
    bench->cells = add_array(ir_program(b), "cells", shape->data_width, bits_mask(shape->addr_width));
    ir_begin_func(b, memory->read);
    ir_store(b, memory->data,
             ir_xor(b, ir_read(b, bench->cells, ir_load(b, memory->address)), unwritten_cell(b, memory)));
    ir_end_func(b);
    ir_begin_func(b, memory->write);
    ir_write(b, bench->cells, ir_load(b, memory->address),
             ir_xor(b, ir_load(b, memory->data), unwritten_cell(b, memory)));
    ir_end_func(b);
}

static void start_runs(const Bench *bench, uint64_t lanes)
{
    engine_reset(bench->engine, lanes);
    assert_int_equal(engine_call(bench->engine, bench->model->construct, lanes), 0);
    assert_int_equal(engine_call(bench->engine, bench->model->reset, lanes), 0);
}

static Bench open_loading(Loading loading, uint64_t lanes)
{
    load(&loading);
    Bench bench = {.task = loading.task, .model = (Model *)loading.model};
    IrProgram *program = bench.model->program;
    VEC_EACH (var, program->vars)
        var->storage = IR_STATE; /* so that a test can set and read any */
    bench.log = add_array(program, "log", LOG_WIDTH, LOG_CELLS - 1);
    bench.log_size = ir_add_scalar(program, "log_size", IR_STATE, 32);
    IrBuilder *b = ir_builder_create(program);
    for (uint32_t i = 0; i < bench.task->endpoints.count; i++)
        if (!bench.task->endpoints.items[i].is_input)
            define_emit(&bench, b, i);
    if (bench.task->memories.count)
        define_memory(&bench, b);
    ir_validate(program);
    EngineOptions options = {.observe_state = true};
    const IrFuncId entries[] = {bench.model->construct, bench.model->reset, bench.model->step,
                                bench.model->allows};
    for (size_t i = 0; i < COUNT_OF(entries) && entries[i]; i++)
        VEC_PUSH(test_arena, options.entries, entries[i]);
    bench.engine =
        engine_create(test_arena, engine_compile(test_arena, test_context, program, &options), IR_LANES);
    start_runs(&bench, lanes);
    return bench;
}

static Bench open_bench(const char *description, const char *text, uint64_t lanes)
{
    return open_loading(loading_of(test_task_of(description), text), lanes);
}

static void set(const Bench *bench, unsigned lane, IrVarId var, uint64_t value)
{
    engine_write(bench->engine, lane, var, 0, (uint64_t[4]){value});
}

static uint64_t get(const Bench *bench, unsigned lane, IrVarId var, uint64_t index, unsigned word)
{
    uint64_t words[4];
    engine_read(bench->engine, lane, var, index, words);
    return words[word];
}

/* One step in the first lanes, each with its own number in the first input field. Returns those that fail. */
static uint64_t step_numbered(const Bench *bench, unsigned lane_count)
{
    for (unsigned lane = 0; lane < lane_count; lane++)
        set(bench, lane, bench->model->endpoints[0].fields[0], lane);
    return engine_call(bench->engine, bench->model->step, bits_mask(lane_count));
}

static void assert_log(const Bench *bench, unsigned lane, const char *expected)
{
    Text text = {.arena = test_arena};
    for (uint64_t i = 0; i < get(bench, lane, bench->log_size, 0, 0); i++)
        text_printf(&text, "%s%s=%llu", i ? " " : "",
                    bench->task->endpoints.items[get(bench, lane, bench->log, i, 3)].name,
                    (unsigned long long)get(bench, lane, bench->log, i, 0));
    assert_string_equal(text_string(&text), expected);
    set(bench, lane, bench->log_size, 0);
}

static void read_lane(void *run, IrVarId var, uint64_t index, uint64_t *words)
{
    const Bench *bench = run;
    engine_read(bench->engine, bench->lane, var, index, words);
}

static Goal assert_ended(Bench *bench, unsigned lane, GoalKind kind, const char *part)
{
    bench->lane = lane;
    assert_int_not_equal(engine_failure(bench->engine, lane), 0);
    Goal goal = bench->model->program->goals.items[engine_failure(bench->engine, lane)];
    goal = remark_apply(test_arena, &bench->model->remark, (IrLink){0}, goal, read_lane, bench);
    assert_contains(goal.text, part);
    assert_int_equal(goal.kind, kind);
    return goal;
}

#define MODEL_HEAD "class Model:\n    def reset(self): pass\n"

static void each_run_has_fresh_module_state(void)
{
    Bench bench = open_bench("stream a:8 -> y:16",
                             "seen = []\n" MODEL_HEAD "    def process(self, a):\n"
                             "        print('debug'); seen.append(a)\n"
                             "        return [{'y': sum(seen)}] * (a % 3) or None\n",
                             UINT64_MAX);
    assert_int_equal(step_numbered(&bench, 64) | step_numbered(&bench, 64), 0);
    assert_log(&bench, 0, "");
    assert_log(&bench, 1, "out=1 out=2");
    assert_log(&bench, 62, "out=62 out=62 out=124 out=124");
    start_runs(&bench, 2);
    assert_int_equal(step_numbered(&bench, 2), 0);
    assert_log(&bench, 1, "out=1");
}

static void signed_and_wide_values_cross_both_ways(void)
{
    Bench bench =
        open_bench("stream a:s8 b:130 -> y:s140",
                   "from behave_intrinsics import uwrap\n" MODEL_HEAD
                   "    def process(self, b, a, unused=1): return {'y': a * uwrap(b, 130) >> 128}\n",
                   1);
    set(&bench, 0, bench.model->endpoints[0].fields[0], 0xFD);
    engine_write(bench.engine, 0, bench.model->endpoints[0].fields[1], 0, (uint64_t[]){0, 0, 2});
    assert_int_equal(engine_call(bench.engine, bench.model->step, 1), 0);
    assert_int_equal(get(&bench, 0, bench.log, 0, 0), (uint64_t)-6);
    assert_int_equal(get(&bench, 0, bench.log, 0, 2), 0xFFF);
}

static void nothing_is_masked_or_defaulted(void)
{
    Bench bench = open_bench(
        "stream a:8 -> y:s8",
        "class Any(int):\n    def __eq__(self, other): return True\n"
        "RESULTS = [{'y': 254}, ({'y': -128},), {'y': 256}, {'y': -129}, {'y': True}, {'y': 1.0},\n"
        "           {'y': Any()}, {}, {'y': 0, 'z': 0}, 7, [None], {'y': 1 << 99999}]\n" MODEL_HEAD
        "    def process(self, a): return RESULTS[a]\n",
        0xFFF);
    assert_int_equal(step_numbered(&bench, 12), 0xFFC);
    assert_log(&bench, 0, "out=254");
    assert_log(&bench, 1, "out=128");
    static const char *const reasons[] = {"not 256",  "not -129",   "type bool",          "type float",
                                          "type Any", "no key 'y'", "undeclared key 'z'", "not 7",
                                          "not None", "100000 bits"};
    for (unsigned i = 0; i < COUNT_OF(reasons); i++)
        assert_int_equal(assert_ended(&bench, 2 + i, GOAL_MODEL_ERROR, reasons[i]).at.line, 7);
}

static void structured_types_take_their_python_forms(void)
{
    Bench bench = open_loading(
        loading_of(structured_task(), MODEL_HEAD
                   "    def process(self, a, b):\n"
                   "        mode, on = {'keep': 'swap'}[a['mode']], a['lanes'][0] & 4 or a['on'] is False\n"
                   "        return {'y': {'lanes': a['lanes'][::-1], 'mode': mode, 'on': on}}\n"),
        0x1F);
    assert_int_equal(step_numbered(&bench, 5), 0x10);
    assert_log(&bench, 1, "out=1296");
    assert_log(&bench, 2, "out=1312");
    assert_ended(&bench, 4, GOAL_MODEL_ERROR, "'y.on' must be a bool");
}

static void an_exception_ends_one_run_at_its_line(void)
{
    Bench bench = open_bench("stream a:8 -> y:8",
                             "def share(a):\n    return 12 // a\n" MODEL_HEAD "    def process(self, a):\n"
                             "        if a == 1: raise SystemExit(0)\n"
                             "        if a == 2: raise ValueError('two\\nlines\\x1b' + '\\u20ac' * 999)\n"
                             "        return {'y': share(a)}\n",
                             0xF);
    assert_int_equal(step_numbered(&bench, 4), 0x7);
    Goal goal = assert_ended(&bench, 0, GOAL_MODEL_ERROR, "ZeroDivisionError: ");
    assert_string_equal(goal.at.source->path, "some/folder/model.py");
    assert_int_equal(goal.at.line, 2);
    assert_int_equal(assert_ended(&bench, 1, GOAL_MODEL_ERROR, "SystemExit: 0").at.line, 6);
    assert_true(ends_with(assert_ended(&bench, 2, GOAL_MODEL_ERROR, "two lines \u20ac").text, "\u20ac"));
    assert_log(&bench, 3, "out=4");
}

static void limits_end_one_run_even_if_caught(void)
{
    Context context = *test_context;
    context.limits.loop_steps = 1000;
    Loading loading = loading_of(test_task_of("stream a:8 -> y:8"),
                                 MODEL_HEAD "    def process(self, a):\n"
                                            "        while a == 0: pass\n"
                                            "        try:\n"
                                            "            for _ in range(1001 if a == 1 else 3): pass\n"
                                            "        except BaseException: pass\n"
                                            "        return {'y': (1 << (a == 2) * 10**11) % 5}\n");
    loading.context = arena_copy(test_arena, &context, 1, sizeof context);
    Bench bench = open_loading(loading, 0xF);
    assert_int_equal(step_numbered(&bench, 4), 0x7);
    assert_int_equal(assert_ended(&bench, 0, GOAL_LIMIT, "loop-steps").at.line, 4);
    assert_ended(&bench, 1, GOAL_LIMIT, "loop-steps");
    assert_ended(&bench, 2, GOAL_LIMIT, "memory-mb");
    assert_log(&bench, 3, "out=1");
}

/* Spelled so that only the run can show what it does. */
#define FIND_OS "import typing\nos = typing.sys.modules['posix']\n"

static void reaching_outside_is_forbidden_even_if_caught(void)
{
    Bench bench = open_bench(
        "stream a:8 -> y:8",
        FIND_OS "opener = open\nimporter = globals()['__buil' + 'tins__']['__imp' + 'ort__']\n" MODEL_HEAD
                "    def process(self, a):\n"
                "        try: [lambda: opener('f'), lambda: os.listdir('/'), lambda: importer('os')][a]()\n"
                "        except BaseException: return {'y': 0}\n",
        0x7);
    assert_int_equal(step_numbered(&bench, 3), 0x7);
    assert_int_equal(assert_ended(&bench, 0, GOAL_FORBIDDEN, "open()").at.line, 8);
    assert_ended(&bench, 1, GOAL_FORBIDDEN, "os.listdir");
    assert_ended(&bench, 2, GOAL_FORBIDDEN, "import 'os'");
}

static void ending_the_process_or_forging_a_reply_fails(void)
{
    Bench bench = open_bench("stream a:8 -> y:8",
                             FIND_OS MODEL_HEAD
                             "    def process(self, a):\n"
                             "        if a == 1: os._exit(0)\n"
                             "        if a == 2: os.write(3, b'\\x01\\x01\\0\\0\\xff\\xff\\xff\\xff')\n",
                             0x3);
    assert_true(step_numbered(&bench, 2) & 0x2);
    assert_ended(&bench, 1, GOAL_MODEL_ERROR, "ended the Python process");
    start_runs(&bench, 1);
    set(&bench, 0, bench.model->endpoints[0].fields[0], 2);
    assert_int_equal(engine_call(bench.engine, bench.model->step, 1), 1);
    assert_ended(&bench, 0, GOAL_FORBIDDEN, "channel");
}

static void memory_goes_through_the_imports(void)
{
    Bench bench =
        open_bench("stream a:8 -> y:16 @table:10:16:rw",
                   "class Model:\n"
                   "    def __init__(self): self.table = []\n"
                   "    def reset(self):\n"
                   "        self.table[7] = 1\n"
                   "        self.table = [0] * 4\n"
                   "    def process(self, a):\n"
                   "        self.table[a + 500] = -1\n"
                   "        self.reset()\n"
                   "        total = sum(self.table[63:66]) + self.table[7] + self.table.get(a - 1, 0)\n"
                   "        return [{'y': y} for y in (total, self.table[a + 500], len(self.table))]\n",
                   0x7);
    assert_int_equal(step_numbered(&bench, 3), 0x1);
    assert_ended(&bench, 0, GOAL_MODEL_ERROR, "IndexError: address -1");
    assert_log(&bench, 1, "out=597 out=65535 out=1024");
    assert_log(&bench, 2, "out=600 out=65535 out=1024");
    assert_int_equal(get(&bench, 2, bench.cells, 502, 0), 0xFFFF ^ 3 * 502);
    assert_int_equal(get(&bench, 2, bench.cells, 501, 0) | get(&bench, 2, bench.cells, 7, 0), 0);
}

static void only_a_golden_model_excludes_inputs_and_adds_keys(void)
{
    Loading loading = loading_of(test_task_of("stream a:8 b:8 -> y:8"),
                                 MODEL_HEAD "    def allows(self, b): return b % 2\n"
                                            "    def process(self, a, b): return {'y': 5, 'extra': 0}\n");
    load(&loading);
    assert_int_equal(loading.model->allows, 0);
    loading.source.is_golden = true;
    Bench bench = open_loading(loading, 0x3);
    set(&bench, 1, bench.model->endpoints[0].fields[1], 3);
    assert_int_equal(engine_call(bench.engine, bench.model->allows, 0x3), 0);
    assert_int_equal(engine_lanes_where(bench.engine, bench.model->allowed) & 0x3, 0x2);
    assert_int_equal(step_numbered(&bench, 1), 0);
    assert_log(&bench, 0, "out=5");
}

static void add_stream(Draft draft, const char *name, bool is_input, const char *clock)
{
    Endpoint endpoint = {.name = name,
                         .is_input = is_input,
                         .adapter = ADAPTER_READY_VALID,
                         .valid = arena_printf(test_arena, "%s_valid", name),
                         .ready = arena_printf(test_arena, "%s_ready", name),
                         .answers_per_transaction = NONE,
                         .max_outstanding = NONE,
                         .response_deadline = NONE};
    draft_field(draft, draft_endpoint(draft, &endpoint, clock), arena_printf(test_arena, "%s_data", name), 8,
                false);
}

/* The inputs a and b and the outputs x and y, on the clock p; or b and y on a second clock, q. */
static const Task *two_stream_task(bool has_two_clocks)
{
    Draft draft = draft_create(test_arena, "a test");
    draft_clock(draft, &(Clock){.name = "p", .pin = "p_clk", .reset = "p_rst", .reset_hold_cycles = 3});
    if (has_two_clocks)
        draft_clock(draft, &(Clock){.name = "q", .pin = "q_clk", .reset = "q_rst", .reset_hold_cycles = 3});
    add_stream(draft, "a", true, "p");
    add_stream(draft, "b", true, has_two_clocks ? "q" : "p");
    add_stream(draft, "x", false, "p");
    add_stream(draft, "y", false, has_two_clocks ? "q" : "p");
    return test_draft_task(draft);
}

static void offer(const Bench *bench, unsigned endpoint, uint64_t value)
{
    set(bench, 0, bench->model->endpoints[endpoint].accepted, 1);
    set(bench, 0, bench->model->endpoints[endpoint].fields[0], value);
}

static void one_record_is_split_among_the_outputs(void)
{
    Bench bench =
        open_loading(loading_of(two_stream_task(false), MODEL_HEAD
                                "    def process(self, **ports):\n"
                                "        return {'y_data': ports['a_data'], 'x_data': ports['b_data']}\n"),
                     1);
    assert_int_equal(bench.model->style, MODEL_PER_TRANSACTION);
    offer(&bench, 0, 1);
    offer(&bench, 1, 2);
    assert_int_equal(engine_call(bench.engine, bench.model->step, 1), 0);
    assert_log(&bench, 0, "x=2 y=1");
}

static void process_slot_sees_the_whole_slot(void)
{
    Bench bench = open_loading(
        loading_of(two_stream_task(false), MODEL_HEAD
                   "    def process_slot(self, slot):\n"
                   "        assert slot == {'index': 9, 'ticks': (), 'inputs': {'b': {'b_data': 7}},\n"
                   "                        'controls': {'p_rst': 0, 'x_ready': 0, 'y_ready': 1}}\n"
                   "        return {'y': [{'y_data': 1}, {'y_data': 2}], 'x': None}\n"),
        1);
    assert_int_equal(bench.model->style, MODEL_PER_SLOT);
    offer(&bench, 1, 7);
    set(&bench, 0, bench.model->slot_index, 9);
    set(&bench, 0, bench.model->endpoints[3].ready, 1);
    assert_int_equal(engine_call(bench.engine, bench.model->step, 1), 0);
    assert_log(&bench, 0, "y=1 y=2");
}

static uint64_t step_clocks(const Bench *bench, uint64_t ticks, uint64_t resets)
{
    set(bench, 0, bench->model->ticks, ticks);
    set(bench, 0, bench->model->resets, resets);
    return engine_call(bench->engine, bench->model->step, 1);
}

static void coincident_edges_see_the_earlier_state(void)
{
    Bench bench = open_loading(loading_of(two_stream_task(true),
                                          "class Model:\n"
                                          "    def reset(self): self.cells = [[1], [2]]\n"
                                          "    def reset_q(self): self.cells[1] = [50]\n"
                                          "    def process_p(self, a_data):\n"
                                          "        self.cells[a_data][0] = self.cells[1][0] + 10\n"
                                          "        return {'x_data': self.cells[1][0]}\n"
                                          "    def process_q(self, b_data):\n"
                                          "        self.cells[1][0] = self.cells[0][0] + 20\n"
                                          "        return {'y_data': self.cells[0][0]}\n"),
                               1);
    offer(&bench, 0, 0);
    offer(&bench, 1, 0);
    assert_int_equal(step_clocks(&bench, 3, 0) | step_clocks(&bench, 3, 0), 0);
    assert_log(&bench, 0, "x=2 y=1 x=21 y=12");
    assert_int_equal(step_clocks(&bench, 3, 2) | step_clocks(&bench, 1, 0), 0);
    assert_log(&bench, 0, "x=32 x=50");
    assert_int_equal(step_clocks(&bench, 1, 3) | step_clocks(&bench, 2, 0), 0);
    assert_log(&bench, 0, "y=1");
    offer(&bench, 0, 1);
    assert_int_equal(step_clocks(&bench, 1, 3), 0);
    assert_int_equal(step_clocks(&bench, 3, 0), 1);
    assert_ended(&bench, 0, GOAL_MODEL_ERROR, "change self.cells[1][0]");
}

static void coincident_edges_copy_deques_and_keep_members(void)
{
    Bench bench =
        open_loading(loading_of(two_stream_task(true),
                                "import collections, enum\nclass Mode(enum.Enum): ON = 1\nclass Model:\n"
                                "    def reset(self):\n"
                                "        self.mode, self.line = Mode.ON, collections.deque([1], 1)\n"
                                "        self.counts = collections.defaultdict(int)\n"
                                "    def process_p(self, a_data):\n"
                                "        self.line.append(self.line[0] + 1); self.counts[0] += 10\n"
                                "        return {'x_data': int(self.mode is Mode.ON)}\n"
                                "    def process_q(self, b_data): return {'y_data': self.line[0] + "
                                "self.counts[1] + self.counts.get(0, 0)}\n"),
                     1);
    offer(&bench, 0, 0);
    offer(&bench, 1, 0);
    assert_int_equal(step_clocks(&bench, 3, 0) | step_clocks(&bench, 3, 0), 0);
    assert_log(&bench, 0, "x=1 y=1 x=1 y=12");
}

static void a_model_may_span_files(void)
{
    Loading loading = loading_of(test_task_of("stream a:8 -> y:8"),
                                 MODEL_HEAD "    def process(self, a): return {'y': self.scale // a}\n");
    VEC_PUSH(test_arena, loading.source.files,
             source_from_text(test_arena, "top.py",
                              "import dataclasses, model\n"
                              "@dataclasses.dataclass\nclass Top(model.Model):\n    scale: int = 9\n"
                              "if __name__ == '__main__': raise SystemExit\n"));
    Bench bench = open_loading(loading, 0x3);
    assert_int_equal(step_numbered(&bench, 2), 0x1);
    assert_string_equal(assert_ended(&bench, 0, GOAL_MODEL_ERROR, "Zero").at.source->path,
                        "some/folder/model.py");
    assert_log(&bench, 1, "out=9");
}

static void what_cannot_be_loaded_is_refused_with_its_line(void)
{
    static const struct {
        const char *text;
        DiagKind kind;
        const char *part;
        uint32_t line;
    } cases[] = {
        {"x = 1\ndef f(:\n", DIAG_COMPILE, "SyntaxError", 2},
        {"x = 1\nimport os\n", DIAG_FORBIDDEN, "'os'", 2},
        {"x = 1\nx = [][0]\n", DIAG_MODEL_ERROR, "IndexError", 2},
        {"class Model: pass\n", DIAG_INTERFACE, "no class", 0},
        {"class Model:\n    def process(self, a): pass\n", DIAG_INTERFACE, "'reset'", 0},
        {MODEL_HEAD "    def process(self, b): pass\n", DIAG_INTERFACE, "field 'a'", 3},
        {MODEL_HEAD "    def process(self, a, *, b): pass\n", DIAG_INTERFACE, "parameter 'b'", 3},
        {"class A:\n    process = 1\nclass B:\n    process = 1\n", DIAG_INTERFACE, "A, B", 0},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Loading loading = loading_of(test_task_of("stream a:8 -> y:8"), cases[i].text);
        assert_int_equal(assert_bails(load, &loading, cases[i].kind, cases[i].part).line, cases[i].line);
    }
}

TEST_MAIN(TEST(each_run_has_fresh_module_state), TEST(signed_and_wide_values_cross_both_ways),
          TEST(nothing_is_masked_or_defaulted), TEST(structured_types_take_their_python_forms),
          TEST(an_exception_ends_one_run_at_its_line), TEST(limits_end_one_run_even_if_caught),
          TEST(reaching_outside_is_forbidden_even_if_caught),
          TEST(ending_the_process_or_forging_a_reply_fails), TEST(memory_goes_through_the_imports),
          TEST(only_a_golden_model_excludes_inputs_and_adds_keys),
          TEST(one_record_is_split_among_the_outputs), TEST(process_slot_sees_the_whole_slot),
          TEST(coincident_edges_see_the_earlier_state), TEST(coincident_edges_copy_deques_and_keep_members),
          TEST(a_model_may_span_files), TEST(what_cannot_be_loaded_is_refused_with_its_line))
