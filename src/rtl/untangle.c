/* Finds a fixed order of runs for processes that form a loop although no value depends on itself, as when a
 * block computes both a request and the answer to its grant. Such logic then needs no iteration and holds no
 * state.
 *
 * The processes are lowered into the survey's program again and again, with `Facts.written` holding the bits
 * that have their final value. A run that reads no other bits is that process's last. */
#include "rtl/plan.h"

void untangle_read(Lowering *lowering, const Place *place)
{
    const NetState *state = place->net->state;
    if (state->is_tangled && !ranges_cover(state->facts.written, place->reach))
        lowering->staleness.is_stale = lowering->staleness.was_read = true;
}

void untangle_write(Lowering *lowering, const Place *place)
{
    Facts facts = place->net->state->facts;
    if (lowering->staleness.is_stale)
        facts.written = ranges_remove(lowering->arena, facts.written, place->reach);
    else if (place->is_exact && !place->is_writable)
        facts.written = ranges_add(lowering->arena, facts.written, place->reach);
    flow_set(lowering, place->net, facts);
}

/* Bits that the component does not write are final from the start. */
static void start_trace(Lowering *lowering, const Plan *plan, const Component *component)
{
    VEC_EACH (process, component->processes)
        VEC_EACH (write, plan->usages[*process].writes) {
            NetState *state = write->net->state;
            Ranges final = state->facts.written;
            if (!state->is_tangled)
                final = ranges_add(lowering->arena, final, (Range){0, type_bits(write->net->type)});
            state->is_tangled = true;
            flow_set(lowering, write->net, (Facts){0, ranges_remove(lowering->arena, final, write->range)});
        }
    lowering->staleness = (Staleness){.is_traced = true};
    lowering->is_muted = true;
    ir_begin_func(lowering->b, ir_add_func(lowering->program, "untangle"));
}

static void end_trace(Lowering *lowering, const Plan *plan, const Component *component)
{
    ir_end_func(lowering->b);
    flow_rewind(lowering, 0);
    lowering->staleness = (Staleness){0};
    lowering->is_muted = false;
    VEC_EACH (process, component->processes)
        VEC_EACH (write, plan->usages[*process].writes)
            write->net->state->is_tangled = false;
}

void untangle(Lowering *lowering, const Plan *plan, Component *component)
{
    /* Past this, iterating until rest is likely to be the cheaper way. */
    enum { MAX_ROUNDS = 4 };
    start_trace(lowering, plan, component);
    Indices waiting = component->processes;
    for (unsigned round = 0; round < MAX_ROUNDS && !lowering->staleness.is_lost; round++) {
        Indices again = {0};
        VEC_EACH (process, waiting) {
            lowering->staleness.is_stale = lowering->staleness.was_read = false;
            lower_process(lowering, &lowering->netlist->processes.items[*process]);
            VEC_PUSH(lowering->arena, component->passes, (Pass){*process, lowering->staleness.was_read});
            if (lowering->staleness.was_read)
                VEC_PUSH(lowering->arena, again, *process);
        }
        waiting = again;
    }
    if (waiting.count || lowering->staleness.is_lost)
        component->passes.count = 0;
    end_trace(lowering, plan, component);
}
