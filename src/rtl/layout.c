/* Chooses each net's storage. Only what must last from one instant to the next is IR_STATE, so that the
 * solver and proofs see nothing else. */
#include "rtl/plan.h"

/* An array that is only ever indexed by constants becomes this many variables at most. */
enum { MAX_SPLIT_CELLS = 4096 };

/* Marks the nets of which a read sees bits that combinational logic does not always write. */
static void check_reads(const Usage *usage, const Ranges *settled, const Ranges *written)
{
    VEC_EACH (read, usage->reads) {
        NetState *state = read->net->state;
        state->must_persist |= !ranges_cover(settled[read->net->id], read->range);
        state->is_undriven |= !(state->writers & ~(unsigned)WRITER_COMBINATIONAL) &&
                              read->net->type->is_four_state &&
                              !ranges_cover(written[read->net->id], read->range);
    }
}

static void find_persistent(Lowering *lowering, const Plan *plan)
{
    const Netlist *netlist = lowering->netlist;
    Ranges *settled = NEW_ARRAY(lowering->arena, Ranges, netlist->nets.count);
    Ranges *written = NEW_ARRAY(lowering->arena, Ranges, netlist->nets.count);
    for (uint32_t i = 0; i < netlist->processes.count; i++) {
        if (netlist->processes.items[i].kind != PROCESS_COMBINATIONAL)
            continue;
        VEC_EACH (write, plan->usages[i].certain)
            if (!node_flag(write->net->variable, "isFuncLocal"))
                settled[write->net->id] = ranges_add(lowering->arena, settled[write->net->id], write->range);
        VEC_EACH (write, plan->usages[i].writes)
            if (node_flag(write->net->variable, "isFuncLocal"))
                written[write->net->id] = ranges_add(lowering->arena, written[write->net->id], write->range);
    }
    for (uint32_t i = 0; i < netlist->nets.count; i++)
        VEC_EACH (driver, plan->drivers[i])
            written[i] = ranges_add(lowering->arena, written[i], driver->range);
    for (uint32_t i = 0; i < netlist->processes.count; i++)
        check_reads(&plan->usages[i], settled, written);
    VEC_EACH (watch, plan->watches)
        check_reads(&watch->usage, settled, written);
    check_reads(&plan->outputs, settled, written);
}

static bool is_constant(const Net *net)
{
    const NetState *state = net->state;
    bool order_matters =
        state->is_overwritten && (state->is_read_by_initializer || state->writers != WRITER_INITIALIZER);
    return !state->is_varying && !order_matters &&
           ranges_cover(state->imaged, (Range){0, type_bits(net->type)});
}

static void layout_net(Lowering *lowering, Net *net, Design *design)
{
    NetState *state = net->state;
    if (is_constant(net)) {
        state->layout = LAYOUT_CONSTANT;
        return;
    }
    bool is_array = net->type->cells > 1 && (state->is_indexed || net->type->cells > MAX_SPLIT_CELLS);
    bool is_triggered = state->writers & (WRITER_BLOCKING | WRITER_NONBLOCKING);
    bool is_state =
        state->writers & WRITER_NONBLOCKING || (state->is_exposed && (is_triggered || state->must_persist));
    storage_place(lowering, net, is_array ? LAYOUT_ARRAY : LAYOUT_SCALARS, is_state ? IR_STATE : IR_LOCAL);
    for (IrVarId var = state->var; is_state && state->is_exposed && var < lowering->program->vars.count;
         var++)
        VEC_PUSH(lowering->program->arena, design->registers,
                 (Signal){ir_var(lowering->program, var)->name, var});
}

void layout_nets(Lowering *lowering, const Plan *plan, Design *design)
{
    find_persistent(lowering, plan);
    VEC_EACH (net, lowering->netlist->nets) {
        NetState *state = net_state(lowering, *net);
        state->layout = LAYOUT_NONE;
        state->var = 0;
        state->is_state = false;
    }
    for (uint32_t i = 0; i < lowering->task->pins.count; i++)
        if (lowering->task->pins.items[i].is_input) {
            plan->pins[i]->state->layout = LAYOUT_SCALARS;
            plan->pins[i]->state->var = design->pins[i];
        }
    VEC_EACH (net, lowering->netlist->nets)
        if ((*net)->state->is_used && !(*net)->constant && (*net)->state->layout == LAYOUT_NONE)
            layout_net(lowering, *net, design);
}
