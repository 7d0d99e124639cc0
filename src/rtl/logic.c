/* Evaluates combinational logic: once where it has no loop, in fixed passes for a false loop, and otherwise
 * until it is at rest. */
#include "rtl/logic.h"

#include <string.h>

Cone cone_create(Lowering *lowering, const Plan *plan, bool is_full)
{
    Cone cone = NEW_ARRAY(lowering->arena, bool, plan->components.count);
    memset(cone, is_full, plan->components.count);
    return cone;
}

void cone_add_reads(Lowering *lowering, const Plan *plan, Cone cone, const Usage *usage)
{
    Indices drivers = {0};
    VEC_EACH (read, usage->reads) {
        drivers.count = 0;
        order_find_drivers(lowering, plan, read, &drivers);
        VEC_EACH (driver, drivers)
            cone[plan->component_of[*driver]] = true;
    }
}

void cone_add_effects(const Plan *plan, Cone cone)
{
    for (uint32_t i = 0; i < plan->components.count; i++)
        cone[i] |= plan->components.items[i].has_effects;
}

void cone_close(const Plan *plan, Cone cone)
{
    for (uint32_t i = plan->components.count; i--;)
        VEC_EACH (source, plan->components.items[i].sources)
            cone[*source] |= cone[i];
}

bool usage_reads_any(const Usage *usage, const bool *nets)
{
    VEC_EACH (read, usage->reads)
        if (nets[read->net->id])
            return true;
    return false;
}

Cone cone_affected(Lowering *lowering, const Plan *plan, const bool *nets)
{
    Cone cone = cone_create(lowering, plan, false);
    for (uint32_t i = 0; i < plan->components.count; i++) {
        VEC_EACH (process, plan->components.items[i].processes)
            cone[i] |= usage_reads_any(&plan->usages[*process], nets);
        VEC_EACH (source, plan->components.items[i].sources)
            cone[i] |= cone[*source];
    }
    return cone;
}

void evaluate_process(Lowering *lowering, uint32_t process)
{
    lower_process(lowering, &lowering->netlist->processes.items[process]);
    flow_rewind(lowering, 0);
}

Rounds rounds_begin(Lowering *lowering, uint64_t extra)
{
    uint64_t most = MIN(lowering->context->limits.settle_rounds, UINT32_MAX) + extra;
    uint32_t width = MAX(bits_needed(most), 1);
    Rounds rounds = {.left = lowering_temporary(lowering, "rounds", width)};
    ir_store(lowering->b, rounds.left, ir_const(lowering->b, width, most));
    rounds.loop = ir_loop(lowering->b);
    return rounds;
}

void rounds_end(Lowering *lowering, Rounds rounds, Span at)
{
    IrBuilder *b = lowering->b;
    IrValue left = ir_load(b, rounds.left);
    goals_fail_limit(lowering, ir_is_zero(b, left), &lowering->context->limits.settle_rounds, at);
    ir_store(b, rounds.left, ir_add_const(b, left, -1));
    ir_end(b);
}

static Cells read_feedback(Lowering *lowering, const Component *component)
{
    Cells all = {0};
    VEC_EACH (net, component->feedback) {
        Place place = place_of_net(lowering, *net);
        Cells cells = place_read_cells(lowering, &place);
        VEC_EACH (cell, cells)
            VEC_PUSH(lowering->arena, all, *cell);
    }
    return all;
}

static void evaluate_once(Lowering *lowering, const Component *component)
{
    VEC_EACH (process, component->processes)
        evaluate_process(lowering, *process);
}

static void evaluate_passes(Lowering *lowering, const Component *component)
{
    bool marks = lowering->marks, is_muted = lowering->is_muted;
    VEC_EACH (pass, component->passes) {
        lowering->marks = marks && !pass->is_draft;
        lowering->is_muted = is_muted || pass->is_draft;
        evaluate_process(lowering, pass->process);
    }
    lowering->marks = marks;
    lowering->is_muted = is_muted;
}

/* A loop through different bits of a vector may take a round for each bit. Assertions wait until it is at
 * rest. */
static void evaluate_loop(Lowering *lowering, const Plan *plan, const Component *component)
{
    enum { MAX_EXTRA_ROUNDS = 1 << 14 };
    IrBuilder *b = lowering->b;
    uint64_t bits = 0;
    VEC_EACH (net, component->feedback)
        bits = MIN(bits + type_bits((*net)->type), MAX_EXTRA_ROUNDS);
    bool may_fail = false, was_muted = lowering->is_muted;
    VEC_EACH (process, component->processes)
        may_fail |= plan->usages[*process].may_fail;

    lowering->process = &lowering->netlist->processes.items[component->processes.items[0]];
    Rounds rounds = rounds_begin(lowering, bits);
    Cells before = read_feedback(lowering, component);
    lowering->is_muted = true;
    evaluate_once(lowering, component);
    lowering->is_muted = was_muted;
    Cells after = read_feedback(lowering, component);
    IrValue is_at_rest = ir_bool(b, true);
    for (uint32_t i = 0; i < before.count; i++)
        is_at_rest = ir_and(b, is_at_rest, ir_eq(b, before.items[i], after.items[i]));
    ir_exit_if(b, is_at_rest, rounds.loop);
    rounds_end(lowering, rounds, lowering->process->at);
    if (may_fail && !was_muted)
        evaluate_once(lowering, component);
}

void cone_evaluate(Lowering *lowering, const Plan *plan, const bool *cone)
{
    for (uint32_t i = 0; i < plan->components.count; i++) {
        const Component *component = &plan->components.items[i];
        if (cone[i] && component->passes.count)
            evaluate_passes(lowering, component);
        else if (cone[i] && component->feedback.count)
            evaluate_loop(lowering, plan, component);
        else if (cone[i])
            evaluate_once(lowering, component);
    }
}
