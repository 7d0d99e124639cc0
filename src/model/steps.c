/* What the harness's calls do, in each of the three styles. */
#include "model/lowering.h"
#include "model/symbolic/carry.h"

static void bind_memories(Machine *m, bool is_scratch)
{
    const Task *task = m->python->task;
    for (uint32_t i = 0; i < task->memories.count; i++) {
        Value memory = {.kind = VALUE_MEMORY, .memory = i, .is_scratch = is_scratch};
        dict_set_name(m, m->python->instance.dict, machine_intern(m, task->memories.items[i].name), memory);
    }
}

static Value reset_without_memories(Machine *m, const Call *call)
{
    bind_memories(m, true);
    Value result = py_call(m, m->python->own_reset, call);
    bind_memories(m, false);
    return result;
}

void lowering_attach_memories(const Lowering *lowering)
{
    static const Native reset = {"reset", reset_without_memories, 0, ANY_NUMBER, 0, true};
    Machine *m = lowering->m;
    m->python->instance = lowering->instance;
    m->python->own_reset = lowering_method(lowering, "reset");
    if (lowering->task->memories.count == 0)
        return;
    bind_memories(m, false);
    dict_set_name(m, lowering->instance.dict, machine_intern(m, "reset"),
                  (Value){.kind = VALUE_NATIVE, .native = &reset});
}

Value lowering_reset(Machine *m, void *lowering)
{
    return py_call_with(m, lowering_method(lowering, "reset"), NULL, 0);
}

static const char *domain_method(const Lowering *lowering, uint32_t clock, const char *prefix,
                                 const char *suffix)
{
    return arena_printf(lowering->m->arena, "%s%s%s", prefix, lowering->task->clocks.items[clock].name,
                        suffix);
}

Strings lowering_entries(const Lowering *lowering)
{
    Arena *arena = lowering->m->arena;
    Strings entries = {0};
    ModelStyle style = lowering->model->style;
    if (style != MODEL_PER_CLOCK)
        VEC_PUSH(arena, entries, style == MODEL_PER_SLOT ? "process_slot" : "process");
    for (uint32_t i = 0; style == MODEL_PER_CLOCK && i < lowering->task->clocks.count; i++) {
        VEC_PUSH(arena, entries, domain_method(lowering, i, "process_", ""));
        VEC_PUSH(arena, entries, domain_method(lowering, i, "reset_", ""));
        VEC_PUSH(arena, entries, domain_method(lowering, i, "", "_ready"));
    }
    VEC_PUSH(arena, entries, "reset");
    return entries;
}

typedef struct {
    Lowering *lowering;
    uint32_t clock;
    Num ticks, resets;
} Domain;

static Num domain_bit(Machine *m, const Domain *domain, Num bits)
{
    return num_and(m, num_shift_right(m, bits, num_of(domain->clock)), num_of(1));
}

static Value call_handler(Machine *m, void *context)
{
    (void)m;
    const Domain *domain = context;
    const char *name = domain_method(domain->lowering, domain->clock, "process_", "");
    Value result = lowering_call_with_inputs(domain->lowering, name, (int)domain->clock, true);
    lowering_emit(domain->lowering, result, (int)domain->clock);
    return value_of(VALUE_NONE);
}

static Value require_bool(Machine *m, const Call *call)
{
    Value ready = call->arguments[0];
    const char *error = arena_printf(m->arena, "%s() must return a bool", (const char *)call->detail);
    flow_raise_if(m, value_is_number(ready) ? num_not(m, value_boolness(ready)) : num_of(1), error);
    return ready;
}

static Value call_handler_if_ready(Machine *m, void *context)
{
    const Domain *domain = context;
    const char *name = domain_method(domain->lowering, domain->clock, "", "_ready");
    Value method = lowering_find_method(domain->lowering, name);
    Value ready = method.kind == VALUE_UNBOUND ? value_bool(num_of(1)) : py_call_with(m, method, NULL, 0);
    ready =
        call_on_options(m, &(Call){.run = require_bool, .arguments = &ready, .count = 1, .detail = name}, 1);
    flow_when(m, ready.num, call_handler, context);
    return value_of(VALUE_NONE);
}

static Value run_edge(Machine *m, void *context, bool is_in_reset)
{
    const Domain *domain = context;
    const Lowering *lowering = domain->lowering;
    if (is_in_reset) {
        Value reset = lowering_find_method(lowering, domain_method(lowering, domain->clock, "reset_", ""));
        if (reset.kind != VALUE_UNBOUND)
            py_call_with(m, reset, NULL, 0);
    } else {
        Num accepted = num_of(1);
        for (uint32_t i = 0; i < lowering->task->endpoints.count; i++) {
            const Port *port = &lowering->ports[i];
            if (port->endpoint->is_input && port->endpoint->clock == (int)domain->clock)
                accepted = num_and(m, accepted, variable_load(m, port->flag));
        }
        flow_when(m, accepted, call_handler_if_ready, context);
    }
    carry_store(m, m->position.carry);
    return value_of(VALUE_NONE);
}

static Value run_tick(Machine *m, void *context)
{
    const Domain *domain = context;
    return flow_branch(m, domain_bit(m, domain, domain->resets), run_edge, context);
}

static Value run_domain(Machine *m, void *context)
{
    const Domain *domain = context;
    flow_when(m, domain_bit(m, domain, domain->ticks), run_tick, context);
    return value_of(VALUE_NONE);
}

/* Every domain starts from the state as it was loaded, and stores only what it changes. */
static Value run_domains(Machine *m, void *context, bool all_in_reset)
{
    Domain domain = *(const Domain *)context;
    if (all_in_reset) {
        lowering_reset(m, domain.lowering);
        carry_store(m, m->position.carry);
    }
    for (; !all_in_reset && domain.clock < domain.lowering->task->clocks.count; domain.clock++) {
        Moment loaded = machine_checkpoint(m);
        flow_attempt(m, run_domain, &domain);
        machine_undo(m, loaded);
    }
    return value_of(VALUE_NONE);
}

Value lowering_step(Machine *m, void *context)
{
    Lowering *lowering = context;
    const Model *model = lowering->model;
    if (model->style == MODEL_PER_CLOCK) {
        Domain first = {lowering,
                        .ticks = variable_load(m, lowering_variable(lowering, model->ticks, false))};
        first.resets = variable_load(m, lowering_variable(lowering, model->resets, false));
        Num all = num_constant(big_mask(m->bigs, lowering->task->clocks.count));
        return flow_branch(m, num_equal(m, first.resets, all), run_domains, &first);
    }
    if (model->style == MODEL_PER_SLOT) {
        Value method = lowering_method(lowering, "process_slot"), slot = lowering_slot(lowering);
        lowering_emit_slot(lowering, py_call_with(m, method, &slot, 1));
    } else {
        lowering_emit(lowering, lowering_call_with_inputs(lowering, "process", NONE, true), NONE);
    }
    carry_store(m, m->position.carry);
    return value_of(VALUE_NONE);
}

Value lowering_allows(Machine *m, void *context)
{
    const Lowering *lowering = context;
    Num allowed = py_truth(m, lowering_call_with_inputs(lowering, "allows", NONE, false));
    VEC_EACH (step, m->steps) {
        bool changes =
            (step->kind == STEP_WRITE || step->kind == STEP_FILL) && step->variable->storage == IR_STATE;
        for (uint32_t i = 0; i < lowering->task->memories.count; i++)
            changes = changes || (step->kind == STEP_CALL && step->routine == &m->python->memories[i].write);
        if (changes)
            bail(DIAG_INTERFACE, step->at, "allows() must change no state");
    }
    if (carry_is_changed(m, m->position.carry))
        bail(DIAG_INTERFACE, m->position.at, "allows() must change no state");
    variable_store(m, lowering_variable(lowering, lowering->model->allowed, false), allowed);
    return value_of(VALUE_NONE);
}
