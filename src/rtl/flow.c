/* Follows what is known about each net along the paths of a process: whether it holds a constant, which lets
 * loops unroll, and which bits are surely written, which tells a temporary from a register or a latch.
 *
 * Changes go into an undo log, so a branch costs only as much as it changes. */
#include "rtl/lowering.h"

NetState *net_state(Lowering *lowering, Net *net)
{
    if (!net->state)
        net->state = NEW(lowering->arena, NetState);
    return net->state;
}

void flow_set(Lowering *lowering, Net *net, Facts facts)
{
    Facts *known = &net_state(lowering, net)->facts;
    if (known->constant == facts.constant && known->written.items == facts.written.items)
        return;
    VEC_PUSH(lowering->arena, lowering->undo, (NetFacts){net, *known});
    *known = facts;
}

void flow_set_constant(Lowering *lowering, Net *net, IrValue value)
{
    bool is_constant = value && ir_const_words(lowering->b, value);
    flow_set(lowering, net, (Facts){is_constant ? value : 0, net_state(lowering, net)->facts.written});
}

Join flow_fork(Lowering *lowering)
{
    lowering->forks++;
    lowering->region++;
    return (Join){.mark = lowering->undo.count};
}

void flow_arrive(Lowering *lowering, Join *join)
{
    lowering->region++;
    if (!ir_reachable(lowering->b))
        return;
    join->arrivals++;
    lowering->stamp++;
    lowering->steps += lowering->undo.count - join->mark;
    for (uint32_t i = join->mark; i < lowering->undo.count; i++) {
        Net *net = lowering->undo.items[i].net;
        if (net->state->stamp != lowering->stamp)
            VEC_PUSH(lowering->arena, join->changes, (NetFacts){net, net->state->facts});
        net->state->stamp = lowering->stamp;
    }
}

void flow_rewind(Lowering *lowering, uint32_t mark)
{
    lowering->region++;
    while (lowering->undo.count > mark) {
        const NetFacts *entry = &lowering->undo.items[--lowering->undo.count];
        entry->net->state->facts = entry->facts;
    }
}

static Facts meet(Arena *arena, Facts a, Facts b)
{
    return (Facts){a.constant == b.constant ? a.constant : 0, ranges_intersect(arena, a.written, b.written)};
}

void flow_merge(Lowering *lowering, Join *join)
{
    flow_rewind(lowering, join->mark);
    lowering->forks--;
    VEC_EACH (change, join->changes) {
        NetState *state = change->net->state;
        state->merged =
            state->arrivals++ ? meet(lowering->arena, state->merged, change->facts) : change->facts;
    }
    VEC_EACH (change, join->changes) {
        NetState *state = change->net->state;
        if (!state->arrivals)
            continue;
        bool on_every_path = state->arrivals == join->arrivals;
        state->arrivals = 0;
        flow_set(lowering, change->net,
                 on_every_path ? state->merged : meet(lowering->arena, state->merged, state->facts));
    }
}

Join flow_if(Lowering *lowering, IrValue condition)
{
    ir_if(lowering->b, condition);
    return flow_fork(lowering);
}

void flow_else(Lowering *lowering, Join *join)
{
    flow_arrive(lowering, join);
    flow_rewind(lowering, join->mark);
    ir_else(lowering->b);
}

void flow_end(Lowering *lowering, Join *join)
{
    flow_arrive(lowering, join);
    ir_end(lowering->b);
    flow_merge(lowering, join);
}
