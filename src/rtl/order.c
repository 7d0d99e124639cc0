/* Orders the combinational processes by the bits that they pass to each other, and finds the loops among
 * them. */
#include "rtl/plan.h"

#include <stdlib.h>

static int compare_drivers(const void *left, const void *right)
{
    const Driver *a = left, *b = right;
    if (a->range.low != b->range.low)
        return a->range.low < b->range.low ? -1 : 1;
    if (a->process != b->process)
        return a->process < b->process ? -1 : 1;
    return (a->range.high > b->range.high) - (a->range.high < b->range.high);
}

static bool is_combinational(const Lowering *lowering, uint32_t process)
{
    return lowering->netlist->processes.items[process].kind == PROCESS_COMBINATIONAL;
}

/* The variables of a function carry nothing from one caller to another that could be waited for. */
static bool carries_values(const Net *net)
{
    return net->state->is_exposed && !node_flag(net->variable, "isFuncLocal");
}

static void list_drivers(Lowering *lowering, Plan *plan)
{
    const Netlist *netlist = lowering->netlist;
    plan->drivers = NEW_ARRAY(lowering->arena, Drivers, netlist->nets.count);
    for (uint32_t i = 0; i < netlist->processes.count; i++)
        VEC_EACH (write, plan->usages[i].writes)
            if (is_combinational(lowering, i) && carries_values(write->net))
                VEC_PUSH(lowering->arena, plan->drivers[write->net->id], (Driver){write->range, 0, i});
    for (Drivers *drivers = plan->drivers; drivers < plan->drivers + netlist->nets.count; drivers++) {
        if (drivers->count)
            qsort(drivers->items, drivers->count, sizeof(Driver), compare_drivers);
        uint64_t highest = 0;
        VEC_EACH (driver, *drivers)
            driver->highest = highest = MAX(highest, driver->range.high);
    }
}

void order_find_drivers(Lowering *lowering, const Plan *plan, const Access *read, Indices *processes)
{
    const Drivers *drivers = &plan->drivers[read->net->id];
    uint32_t low = 0, high = drivers->count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (drivers->items[middle].highest > read->range.low)
            high = middle;
        else
            low = middle + 1;
    }
    for (uint32_t i = low; i < drivers->count && drivers->items[i].range.low < read->range.high; i++) {
        lowering_count_step(lowering, read->net->variable->at);
        if (range_overlaps(drivers->items[i].range, read->range))
            VEC_PUSH(lowering->arena, *processes, drivers->items[i].process);
    }
}

/* Tarjan's algorithm, with a stack of its own because a chain of logic may be very long. */
typedef struct {
    Indices sources;
    uint32_t next_source, visit, lowest, position;
    bool is_open;
} Vertex;

typedef struct {
    Lowering *lowering;
    Plan *plan;
    Vertex *vertices;
    Indices path, open;
    uint32_t visits;
} Search;

static void enter_vertex(Search *search, uint32_t process)
{
    Vertex *vertex = &search->vertices[process];
    vertex->visit = vertex->lowest = ++search->visits;
    vertex->is_open = true;
    VEC_EACH (read, search->plan->usages[process].reads)
        order_find_drivers(search->lowering, search->plan, read, &vertex->sources);
    VEC_PUSH(search->lowering->arena, search->path, process);
    VEC_PUSH(search->lowering->arena, search->open, process);
}

/* The process found last comes first, which puts most of a loop's drivers before their readers. */
static void close_component(Search *search, uint32_t root)
{
    Component component = {0};
    uint32_t process;
    do {
        process = search->open.items[--search->open.count];
        search->vertices[process].is_open = false;
        search->vertices[process].position = component.processes.count;
        search->plan->component_of[process] = search->plan->components.count;
        VEC_PUSH(search->lowering->arena, component.processes, process);
    } while (process != root);
    VEC_PUSH(search->lowering->arena, search->plan->components, component);
}

static void search_from(Search *search, uint32_t start)
{
    enter_vertex(search, start);
    while (search->path.count) {
        uint32_t process = VEC_LAST(search->path);
        Vertex *vertex = &search->vertices[process];
        if (vertex->next_source == vertex->sources.count) {
            search->path.count--;
            if (vertex->lowest == vertex->visit)
                close_component(search, process);
            continue;
        }
        uint32_t source = vertex->sources.items[vertex->next_source];
        if (!search->vertices[source].visit) {
            enter_vertex(search, source);
            continue;
        }
        if (search->vertices[source].is_open)
            vertex->lowest = MIN(vertex->lowest, search->vertices[source].lowest);
        vertex->next_source++;
    }
}

/* A read that runs before a write of the same bits sees an old value. As in Verilator, the process is then
 * run again, unless it had itself written the net before it read it. */
static void note_read(const Search *search, uint32_t number, uint32_t process, const Access *read,
                      Indices *drivers)
{
    Lowering *lowering = search->lowering;
    Component *component = &search->plan->components.items[number];
    NetState *state = read->net->state;
    drivers->count = 0;
    order_find_drivers(lowering, search->plan, read, drivers);
    VEC_EACH (driver, *drivers) {
        uint32_t source = search->plan->component_of[*driver];
        if (source != number) {
            if (!component->sources.count || VEC_LAST(component->sources) != source)
                VEC_PUSH(lowering->arena, component->sources, source);
        } else if (search->vertices[*driver].position >= search->vertices[process].position) {
            VEC_PUSH(lowering->arena, component->read_ahead, read->net);
            if ((*driver != process || read->is_early) && state->stamp != lowering->stamp) {
                state->stamp = lowering->stamp;
                VEC_PUSH(lowering->arena, component->feedback, read->net);
            }
        }
    }
}

static void describe_component(const Search *search, uint32_t number, Indices *scratch)
{
    Component *component = &search->plan->components.items[number];
    search->lowering->stamp++;
    VEC_EACH (process, component->processes) {
        const Usage *usage = &search->plan->usages[*process];
        component->has_effects |= usage->may_fail;
        VEC_EACH (net, usage->held)
            component->has_effects |= (*net)->state->is_exposed;
        VEC_EACH (read, usage->reads)
            note_read(search, number, *process, read, scratch);
    }
    if (component->feedback.count)
        untangle(search->lowering, search->plan, component);
    VEC_EACH (net, component->read_ahead) {
        (*net)->state->is_read_ahead = true;
        if (!component->passes.count)
            (*net)->state->must_persist = component->has_effects = true;
    }
}

void order_processes(Lowering *lowering, Plan *plan)
{
    uint32_t count = lowering->netlist->processes.count;
    list_drivers(lowering, plan);
    plan->component_of = NEW_ARRAY(lowering->arena, uint32_t, count);
    Search search = {
        .lowering = lowering, .plan = plan, .vertices = NEW_ARRAY(lowering->arena, Vertex, count)};
    for (uint32_t i = 0; i < count; i++)
        if (is_combinational(lowering, i) && !search.vertices[i].visit)
            search_from(&search, i);
    Indices scratch = {0};
    for (uint32_t i = 0; i < plan->components.count; i++)
        describe_component(&search, i, &scratch);
}
