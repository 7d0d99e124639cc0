/* Variables, goals and small idioms for building a harness. */
#include "harness/bench.h"

static const char *variable_name(Bench *bench, const char *owner, const char *name)
{
    return arena_printf(bench->arena, "harness.%s.%s", owner, name);
}

IrVarId bench_local(Bench *bench, const char *owner, const char *name, uint32_t width)
{
    return ir_add_scalar(bench->program, variable_name(bench, owner, name), IR_LOCAL, width);
}

IrVarId bench_state(Bench *bench, const char *owner, const char *name, uint32_t width)
{
    return ir_add_scalar(bench->program, variable_name(bench, owner, name), IR_STATE, width);
}

IrVarId bench_register(Bench *bench, const char *owner, const char *name, uint32_t width)
{
    IrVarId var = bench_state(bench, owner, name, width);
    VEC_PUSH(bench->arena, bench->registers, var);
    return var;
}

IrVarId bench_observed(Bench *bench, const char *owner, const char *name, uint32_t width)
{
    IrVarId var = bench_state(bench, owner, name, width);
    ir_var(bench->program, var)->observed = true;
    return var;
}

IrVarId bench_choice(Bench *bench, const char *owner, const char *name, uint32_t width)
{
    IrVarId var = bench_observed(bench, owner, name, width);
    VEC_PUSH(bench->arena, bench->harness->choices, var);
    return var;
}

IrVarId bench_array(Bench *bench, const char *owner, const char *name, IrStorage storage, uint32_t width,
                    uint64_t last_index)
{
    return ir_add_array(bench->program, variable_name(bench, owner, name), storage, width, last_index);
}

const char *party_owner(const Bench *bench, const Party *party, const char *name)
{
    return party->is_golden ? arena_printf(bench->arena, "golden.%s", name) : name;
}

GoalId party_goal(Bench *bench, const Party *party, GoalKind kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = arena_vprintf(bench->arena, format, arguments);
    va_end(arguments);
    GoalSide own_side = goal_ends_run(kind) ? SIDE_HARNESS : SIDE_SUBMISSION;
    return ir_add_goal(bench->program,
                       (Goal){.kind = kind, .side = party->is_golden ? SIDE_GOLDEN : own_side, .text = text});
}

GoalId party_cause(Bench *bench, const Party *party, Cause cause, const char *text)
{
    cause.goal = party_goal(bench, party, cause.kind == CAUSE_HANG ? GOAL_HANG : GOAL_MISMATCH, "%s", text);
    VEC_PUSH(bench->arena, bench->causes, cause);
    return cause.goal;
}

void bench_set(Bench *bench, IrVarId var, uint64_t value)
{
    ir_store(bench->b, var, ir_const(bench->b, ir_var(bench->program, var)->width, value));
}

void bench_add(Bench *bench, IrVarId var, int64_t amount)
{
    ir_store(bench->b, var, ir_add_const(bench->b, ir_load(bench->b, var), amount));
}

void bench_raise(Bench *bench, IrVarId flag, IrValue condition)
{
    ir_store(bench->b, flag, ir_or(bench->b, ir_load(bench->b, flag), condition));
}

IrValue bench_nonzero(Bench *bench, IrVarId var)
{
    return var ? ir_nonzero(bench->b, ir_load(bench->b, var)) : ir_bool(bench->b, false);
}

IrValue bench_exceeds(Bench *bench, IrValue value, uint64_t bound)
{
    IrBuilder *b = bench->b;
    uint32_t width = ir_width(b, value);
    return bound >= bits_mask(width) ? ir_bool(b, false) : ir_ult(b, ir_const(b, width, bound), value);
}

IrValue bench_and_not(Bench *bench, IrValue x, IrValue y)
{
    return ir_and(bench->b, x, ir_not(bench->b, y));
}

void bench_bound_streak(Bench *bench, const char *owner, IrValue condition, uint64_t bound, GoalId goal)
{
    IrBuilder *b = bench->b;
    uint32_t width = MAX(bits_needed(bound), 1);
    IrVarId streak = bench_register(bench, owner, "streak", width);
    IrValue before = ir_load(b, streak);
    ir_fail_if(b, ir_and(b, condition, ir_eq_const(b, before, bound)), goal);
    ir_store(b, streak, ir_select(b, condition, ir_add_const(b, before, 1), ir_const(b, width, 0)));
}

uint32_t record_offset(const Endpoint *endpoint, uint32_t field)
{
    uint32_t offset = 0;
    for (uint32_t i = 0; i < field; i++)
        offset += endpoint->fields.items[i].width;
    return offset;
}

uint32_t record_width(const Endpoint *endpoint)
{
    return endpoint->fields.count ? record_offset(endpoint, endpoint->fields.count) : 1;
}

/* By halves, so that many fields do not make many wide intermediate values. */
static IrValue pack_fields(IrBuilder *b, const IrVarId *fields, uint32_t count)
{
    if (count == 1)
        return ir_load(b, fields[0]);
    IrValue low = pack_fields(b, fields, count / 2);
    return ir_concat(b, pack_fields(b, fields + count / 2, count - count / 2), low);
}

IrValue record_pack(Bench *bench, const Endpoint *endpoint, const IrVarId *fields)
{
    return endpoint->fields.count ? pack_fields(bench->b, fields, endpoint->fields.count)
                                  : ir_bool(bench->b, false);
}

IrValue record_field(Bench *bench, const Endpoint *endpoint, IrValue record, uint32_t field)
{
    return ir_slice(bench->b, record, record_offset(endpoint, field), endpoint->fields.items[field].width);
}
