/* Finds designs whose meaning depends on more of Verilator than its tree shows, and leaves them to it. */
#include "rtl/plan.h"

static Span place_of_process(const Lowering *lowering, uint32_t process)
{
    return lowering->netlist->processes.items[process].at;
}

/* Verilator resolves several three-state drivers of one wire; we would let the last one win. */
static void check_three_state(Lowering *lowering, const Plan *plan, uint32_t process)
{
    Indices drivers = {0};
    VEC_EACH (write, plan->usages[process].writes)
        order_find_drivers(lowering, plan, write, &drivers);
    bool is_shared = lowering->compares_z;
    VEC_EACH (driver, drivers)
        is_shared |= *driver != process;
    if (is_shared)
        bail(DIAG_UNSUPPORTED, place_of_process(lowering, process), "a three-state bus");
}

/* Verilator's later passes refuse most such designs. */
static void check_register_drivers(Lowering *lowering, const Plan *plan, uint32_t process)
{
    Indices drivers = {0};
    VEC_EACH (write, plan->usages[process].writes)
        if (write->net->state->writers & WRITER_NONBLOCKING)
            order_find_drivers(lowering, plan, write, &drivers);
    if (drivers.count)
        bail(DIAG_UNSUPPORTED, place_of_process(lowering, drivers.items[0]),
             "combinational logic that drives a register");
}

/* We read a sampled value just before the edge, which is the same only at the edge of a task's clock. */
static void check_sampling(const Lowering *lowering, const Plan *plan, uint32_t process)
{
    const Indices *watches = &plan->watches_of[process];
    if (watches->count != 1 || plan->watches.items[watches->items[0]].clock == NONE)
        bail(DIAG_UNSUPPORTED, place_of_process(lowering, process),
             "a sampled value at an event that is not one of the task's clocks");
}

static bool share_an_edge(const Plan *plan, uint32_t a, uint32_t b)
{
    VEC_EACH (first, plan->watches_of[a])
        VEC_EACH (second, plan->watches_of[b])
            if (*first == *second && plan->watches.items[*first].event->edge != EDGE_CHANGE)
                return true;
    return false;
}

static bool reads_what_is_written(const Usage *reader, const Usage *writer, const bool *blocking)
{
    VEC_EACH (read, reader->reads)
        for (uint32_t i = 0; blocking[read->net->id] && i < writer->writes.count; i++)
            if (writer->writes.items[i].net == read->net &&
                range_overlaps(writer->writes.items[i].range, read->range))
                return true;
    return false;
}

/* Whether one process sees another's blocking write at the same edge depends on Verilator's optimizer. */
static void check_race(Lowering *lowering, const Plan *plan, uint32_t writer)
{
    const Netlist *netlist = lowering->netlist;
    bool *blocking = NULL;
    VEC_EACH (write, plan->usages[writer].writes) {
        if (!(write->net->state->writers & WRITER_BLOCKING) || !write->net->state->is_exposed)
            continue;
        if (!blocking)
            blocking = NEW_ARRAY(lowering->arena, bool, netlist->nets.count);
        blocking[write->net->id] = true;
    }
    for (uint32_t reader = 0; blocking && reader < netlist->processes.count; reader++)
        if (reader != writer && share_an_edge(plan, reader, writer) &&
            reads_what_is_written(&plan->usages[reader], &plan->usages[writer], blocking))
            bail(DIAG_UNSUPPORTED, place_of_process(lowering, writer),
                 "a race: this process writes with '=' what the one at line %u reads at the same edge",
                 place_of_process(lowering, reader).line);
}

void refuse_hazards(Lowering *lowering, const Plan *plan)
{
    for (uint32_t i = 0; i < lowering->netlist->processes.count; i++) {
        if (plan->usages[i].samples)
            check_sampling(lowering, plan, i);
        if (plan->usages[i].drives_z)
            check_three_state(lowering, plan, i);
        if (!plan->watches_of[i].count)
            continue;
        check_register_drivers(lowering, plan, i);
        check_race(lowering, plan, i);
    }
}
