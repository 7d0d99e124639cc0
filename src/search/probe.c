/* Each probe is a function of its own, and a call to it is spliced into the copied program. */
#include "search/probe.h"

#include "ir/build.h"

enum {
    WIDEST_ENUMERATED = 5,
    WIDEST_HEIGHT = 17,
    WIDEST_WATCHED = 64,
    MOST_WATCHED = 48,
    REPEAT_BITS = 8,
    EXACT_REPEATS = 48
};

Harness *probe_copy(Arena *arena, const Harness *harness)
{
    Harness *copy = arena_copy(arena, harness, 1, sizeof *copy);
    copy->program = ir_program_clone(arena, harness->program);
    return copy;
}

static IrValue add_node(IrProgram *program, IrNode node)
{
    VEC_PUSH(program->arena, program->nodes, node);
    return program->nodes.count - 1;
}

/* Returns the new node. */
static IrValue insert_after(IrProgram *program, IrValue after, IrNode node)
{
    node.next = ir_node(program, after)->next;
    IrValue added = add_node(program, node);
    ir_node(program, after)->next = added;
    return added;
}

static IrVarId add_observed(IrProgram *program, const char *name, uint32_t width)
{
    IrVarId var = ir_add_scalar(program, name, IR_STATE, width);
    ir_var(program, var)->observed = true;
    return var;
}

/* The function that takes the side which owns `var` from one state to the next. */
static IrFuncId step_of(const Harness *harness, IrVarId var)
{
    bool is_golden =
        var - harness->golden_link.vars <= harness->golden_link.var_count && var > harness->golden_link.vars;
    Artifact side = is_golden ? harness->golden : harness->submission;
    IrFuncId step = side.model           ? side.model->step
                    : side.design->pulse ? side.design->pulse
                                         : side.design->settle;
    return (is_golden ? harness->golden_link : harness->submission_link).funcs + step;
}

/* Begins a function that runs at the start of `host`. */
static IrBuilder *begin_prologue(IrProgram *program, IrFuncId host, const char *name)
{
    IrFuncId func = ir_add_func(program, name);
    IrValue call =
        add_node(program, (IrNode){.op = IR_CALL, .ref = func, .next = program->funcs.items[host].body});
    program->funcs.items[host].body = call;
    IrBuilder *b = ir_builder_create(program);
    ir_begin_func(b, func);
    return b;
}

/* Begins a function that runs after `host`. */
static IrBuilder *begin_epilogue(IrProgram *program, IrFuncId host, const char *name)
{
    IrFuncId original = ir_add_func(program, name);
    program->funcs.items[original].body = program->funcs.items[host].body;
    program->funcs.items[original].defined = true;
    IrBuilder *b = ir_builder_create(program);
    ir_begin_func(b, host);
    ir_call(b, original);
    return b;
}

/* Hands a value of the list that holds `*after` to a probe, and moves `*after` past the handover. */
static IrValue import_value(IrBuilder *b, IrValue *after, IrValue value, uint32_t width)
{
    IrProgram *program = ir_program(b);
    IrVarId carrier = ir_add_scalar(program, "probe.operand", IR_LOCAL, ir_node(program, value)->width);
    *after = insert_after(program, *after, (IrNode){.op = IR_STORE, .a = value, .ref = carrier});
    return ir_zext(b, ir_load(b, carrier), width);
}

static IrValue distance_between(IrBuilder *b, Metric metric, IrValue x, IrValue y)
{
    if (metric == METRIC_BITS)
        return ir_unary(b, IR_POPCOUNT, ir_xor(b, x, y));
    IrValue difference = ir_sub(b, x, y);
    IrValue is_below = metric == METRIC_UNSIGNED ? ir_ult(b, x, y)
                       : metric == METRIC_SIGNED ? ir_slt(b, x, y)
                                                 : ir_slice(b, difference, ir_width(b, x) - 1, 1);
    return ir_select(b, is_below, ir_sub(b, y, x), difference);
}

static uint32_t first_output(const Task *task)
{
    uint32_t endpoint = 0;
    while (endpoint + 1 < task->endpoints.count && task->endpoints.items[endpoint].is_input)
        endpoint++;
    return endpoint;
}

AimProbe probe_aim(Harness *copy, const Aim *aim, uint32_t counted_input)
{
    IrProgram *program = copy->program;
    IrFuncId func = ir_add_func(program, "probe.aim");
    IrBuilder *b = ir_builder_create(program);
    ir_begin_func(b, func);
    IrValue after = aim->node;
    IrValue x = import_value(b, &after, aim->value, aim->width);
    IrValue y = aim->other ? import_value(b, &after, aim->other, aim->width)
                           : ir_const_bits(b, aim->width, aim->constant);
    IrValue merit = ir_not(b, distance_between(b, aim->metric, x, y));
    AimProbe probe = {.merit = add_observed(program, "probe.merit", ir_width(b, merit))};
    probe.miss = add_observed(program, "probe.miss", aim->width);
    probe.slot = add_observed(program, "probe.slot", 64);
    probe.accepted = add_observed(program, "probe.accepted", 64);
    probe.answered = add_observed(program, "probe.answered", 64);
    ir_if(b, ir_ult(b, ir_load(b, probe.merit), merit));
    ir_store(b, probe.merit, merit);
    ir_store(b, probe.miss, ir_sub(b, x, y));
    ir_store(b, probe.slot, ir_load(b, copy->slots));
    ir_store(b, probe.accepted, ir_load(b, copy->endpoints[counted_input].transfers));
    ir_store(b, probe.answered, ir_load(b, copy->endpoints[first_output(copy->task)].transfers));
    ir_end(b);
    ir_end_func(b);
    insert_after(program, after, (IrNode){.op = IR_CALL, .ref = func});
    return probe;
}

static IrValue is_negative(IrBuilder *b, IrValue x)
{
    return ir_slice(b, x, ir_width(b, x) - 1, 1);
}

CounterProbe probe_counter(Harness *copy, IrVarId counter, uint32_t counted_input)
{
    IrProgram *program = copy->program;
    IrBuilder *b = begin_prologue(program, step_of(copy, counter), "probe.counter");
    uint32_t width = MIN(ir_var(program, counter)->width, WIDEST_COUNTER);
    CounterProbe probe = {.distance = add_observed(program, "probe.distance", 64)};
    probe.slot = add_observed(program, "probe.slot", 64);
    probe.accepted = add_observed(program, "probe.accepted", 64);
    IrVarId before = ir_add_scalar(program, "probe.before", IR_STATE, width);
    IrVarId travel = ir_add_scalar(program, "probe.travel", IR_STATE, 64);

    IrValue now =
        ir_var(program, counter)->is_array ? ir_read(b, counter, ir_bool(b, false)) : ir_load(b, counter);
    now = ir_zext(b, now, width);
    IrValue old = ir_load(b, before), step = ir_sext(b, ir_sub(b, now, old), 64);
    ir_store(b, before, now);
    ir_if(b, ir_nonzero(b, step));
    IrValue so_far = ir_load(b, travel);
    IrValue goes_on = ir_eq(b, is_negative(b, step), is_negative(b, so_far));
    /* A long step to or from about 0 is a clearing or a reload, though it may look like a wrap. */
    IrValue two = ir_const(b, width, 2), is_long = ir_ult(b, ir_const(b, 64, 4), ir_add_const(b, step, 2));
    IrValue restarts = ir_and(b, is_long, ir_or(b, ir_ult(b, now, two), ir_ult(b, old, two)));
    goes_on = ir_and(b, goes_on, ir_not(b, restarts));
    IrValue total = ir_select(b, goes_on, ir_add(b, so_far, step), step);
    ir_store(b, travel, total);
    IrValue distance = ir_select(b, is_negative(b, total), ir_unary(b, IR_NEG, total), total);
    /* A single step is a load or a clearing, however far it goes. */
    ir_if(b, ir_and(b, goes_on, ir_ult(b, ir_load(b, probe.distance), distance)));
    ir_store(b, probe.distance, distance);
    ir_store(b, probe.accepted, ir_load(b, copy->endpoints[counted_input].transfers));
    ir_store(b, probe.slot, ir_load(b, copy->slots));
    ir_end(b);
    ir_end(b);
    ir_end_func(b);
    return probe;
}

/* One goal for each value of `index` below `count`. */
static void mark_one_of(IrBuilder *b, IrValue index, uint32_t count)
{
    IrProgram *program = ir_program(b);
    GoalId first = program->goals.count;
    for (uint32_t i = 0; i < count; i++)
        ir_add_goal(program, (Goal){.kind = GOAL_FEEDBACK, .text = "occupancy"});
    ir_mark_bits(b, first, ir_binary(b, IR_SHL, ir_const(b, count, 1), index));
}

/* Four steps for each power of two, so that a count is seen to come nearer to its limit. */
static void mark_height(IrBuilder *b, IrValue value)
{
    IrValue length = ir_zext(b, ir_unary(b, IR_BITLEN, value), 8), two = ir_const(b, 8, 2);
    IrValue octave =
        ir_select(b, ir_ult(b, length, ir_const(b, 8, 3)), ir_const(b, 8, 0), ir_add_const(b, length, -3));
    IrValue top = ir_zext(b, ir_binary(b, IR_LSHR, value, octave), 8);
    mark_one_of(b, ir_add(b, ir_binary(b, IR_SHL, octave, two), top), 64);
}

static void watch_register(Harness *copy, IrVarId var, bool counts)
{
    IrBuilder *b = begin_prologue(copy->program, step_of(copy, var), "probe.occupancy");
    IrValue value = ir_load(b, var);
    uint32_t width = ir_width(b, value);
    if (width <= WIDEST_ENUMERATED + (uint32_t)counts) {
        mark_one_of(b, value, UINT32_C(1) << width);
    } else if (counts && width <= WIDEST_HEIGHT) {
        mark_height(b, value);
    } else {
        mark_one_of(b, ir_unary(b, IR_BITLEN, value), width + 1);
        mark_one_of(b, ir_unary(b, IR_POPCOUNT, value), width + 1);
    }
    ir_end_func(b);
}

void probe_occupancy(Harness *copy, const Survey *survey)
{
    uint32_t watched = 0;
    /* Narrow registers first: they hold the control state. */
    for (uint32_t width = 2; width < WIDEST_WATCHED; width++)
        VEC_EACH (var, survey->registers)
            if (ir_var(copy->program, *var)->width == width && watched++ < MOST_WATCHED)
                watch_register(copy, *var, survey_is_counter(survey, *var));
}

static void count_mark(IrProgram *program, IrValue mark, IrVarId count)
{
    IrValue bits = ir_node(program, mark)->a;
    IrValue at = insert_after(program, mark, (IrNode){.op = IR_SLICE, .width = 1, .a = bits});
    IrValue hit = insert_after(program, at, (IrNode){.op = IR_ZEXT, .width = REPEAT_BITS, .a = at});
    at = insert_after(program, hit, (IrNode){.op = IR_LOAD, .width = REPEAT_BITS, .ref = count});
    at = insert_after(program, at, (IrNode){.op = IR_ADD, .width = REPEAT_BITS, .a = at, .b = hit});
    insert_after(program, at, (IrNode){.op = IR_STORE, .a = at, .ref = count});
}

void probe_repeats(Harness *copy, const Survey *survey)
{
    IrProgram *program = copy->program;
    IrVarId *counts = NEW_ARRAY(program->arena, IrVarId, program->goals.count);
    Variables all = {0};
    VEC_EACH (mark, survey->repeated_marks) {
        IrVarId *count = &counts[ir_node(program, *mark)->ref];
        if (!*count && all.count < MOST_WATCHED) {
            *count = ir_add_scalar(program, "probe.repeats", IR_STATE, REPEAT_BITS);
            VEC_PUSH(program->arena, all, *count);
        }
        if (*count)
            count_mark(program, *mark, *count);
    }
    IrBuilder *b = begin_epilogue(program, step_of(copy, copy->golden_link.vars + 1), "probe.step");
    VEC_EACH (var, all) {
        IrValue count = ir_load(b, *var), exact = ir_const(b, REPEAT_BITS, EXACT_REPEATS);
        IrValue coarse = ir_add(b, exact, ir_binary(b, IR_LSHR, count, ir_const(b, 3, 4)));
        mark_one_of(b, ir_select(b, ir_ult(b, count, exact), count, coarse),
                    EXACT_REPEATS + (1 << (REPEAT_BITS - 4)));
        ir_store(b, *var, ir_const(b, REPEAT_BITS, 0));
    }
    ir_end_func(b);
}

static IrVarId add_ring(IrProgram *program, const char *name, IrVarId like)
{
    IrVarId ring = ir_add_array(program, name, IR_STATE, ir_var(program, like)->width, READ_LOG_CELLS - 1);
    ir_var(program, ring)->observed = true;
    return ring;
}

static ReadLog log_reads(IrProgram *program, IrFuncId read, IrVarId address, IrVarId data)
{
    ReadLog log = {.count = add_observed(program, "probe.reads", 64)};
    log.addresses = add_ring(program, "probe.addresses", address);
    log.values = add_ring(program, "probe.values", data);
    IrBuilder *b = begin_epilogue(program, read, "probe.read");
    IrValue count = ir_load(b, log.count);
    IrValue cell = ir_and(b, count, ir_const(b, 64, READ_LOG_CELLS - 1));
    ir_write(b, log.addresses, cell, ir_load(b, address));
    ir_write(b, log.values, cell, ir_load(b, data));
    ir_store(b, log.count, ir_add_const(b, count, 1));
    ir_end_func(b);
    return log;
}

ReadLog *probe_reads(Harness *copy)
{
    ReadLog *logs = NEW_ARRAY(copy->program->arena, ReadLog, copy->task->memories.count);
    const Model *model = copy->golden.model;
    IrLink link = copy->golden_link;
    for (uint32_t m = 0; model && m < copy->task->memories.count; m++) {
        const ModelMemory *memory = &model->memories[m];
        logs[m] = log_reads(copy->program, link.funcs + memory->read, link.vars + memory->address,
                            link.vars + memory->data);
    }
    return logs;
}
