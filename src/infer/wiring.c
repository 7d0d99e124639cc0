/* A graph of nets and processes. It is coarse: a process connects all that it reads to all that it writes. */
#include "infer/wiring.h"

#include "rtl/netlist.h"

typedef VEC(uint32_t) Indices;

typedef struct {
    Indices readers, writers, waiters; /* processes */
    bool is_output;
    uint32_t visit;
} Wire;

typedef struct {
    Indices reads, writes; /* wires */
    bool is_register;
    uint64_t clocks;
    uint32_t visit;
} Gate;

struct Wiring {
    Arena *arena;
    const Context *context;
    const Elaborated *design;
    Netlist *netlist;
    VEC(Wire) wires; /* by net */
    Gate *gates;     /* by process */
    Map ports;       /* name to net */
    Indices pending;
    uint32_t visit;
};

typedef struct {
    Wiring *wiring;
    uint32_t gate;
    Scope *scope;
    bool is_event;
    Map *routines; /* those that this process was seen to call */
    unsigned calls;
} Scan;

static Wire *wire_of(Wiring *wiring, const Net *net)
{
    while (wiring->wires.count <= net->id)
        VEC_PUSH(wiring->arena, wiring->wires, (Wire){0});
    return &wiring->wires.items[net->id];
}

static void connect(const Scan *scan, const Net *net, bool is_written)
{
    Arena *arena = scan->wiring->arena;
    Wire *wire = wire_of(scan->wiring, net);
    Gate *gate = &scan->wiring->gates[scan->gate];
    Indices *gates = scan->is_event ? &wire->waiters : is_written ? &wire->writers : &wire->readers;
    if (gates->count && VEC_LAST(*gates) == scan->gate)
        return;
    VEC_PUSH(arena, *gates, scan->gate);
    Indices *wires = is_written ? &gate->writes : &gate->reads;
    VEC_PUSH(arena, *wires, net->id);
}

static bool scan_node(void *context, const Node *node)
{
    enum { MOST_CALLS = 8 };
    const Scan *scan = context;
    Netlist *netlist = scan->wiring->netlist;
    if (node_is_reference(node)) {
        connect(scan, netlist_reference(netlist, scan->scope, node), node_is(node, "access", "WR"));
    } else if ((node->kind == NODE_FUNCREF || node->kind == NODE_TASKREF) && scan->calls < MOST_CALLS) {
        const Node *routine;
        Scan inner = *scan;
        inner.scope = netlist_callee(netlist, scan->scope, node, &routine);
        inner.calls++;
        uint64_t *last_caller = map_slot(scan->routines, (const void *)&routine, sizeof(void *));
        if (*last_caller == scan->gate + 1)
            return true;
        *last_caller = scan->gate + 1;
        NODE_EACH (statement, node_find(routine, "stmtsp"))
            node_walk(statement, scan_node, &inner);
    }
    return true;
}

static void scan_process(Scan *scan, const Process *process)
{
    Gate *gate = &scan->wiring->gates[scan->gate];
    NODE_EACH (statement, process->body)
        node_walk(statement, scan_node, scan);
    if (process->connection.port) {
        connect(scan, process->connection.port, !process->connection.is_output);
        node_walk(process->connection.expression, scan_node, scan);
    }
    scan->is_event = true;
    VEC_EACH (event, process->events)
        if (event->edge != EDGE_CHANGE) {
            gate->is_register = true;
            node_walk(event->expression, scan_node, scan);
        }
}

static void build(void *context)
{
    Wiring *wiring = context;
    Netlist *netlist = wiring->netlist = netlist_build(wiring->arena, wiring->context, wiring->design->tree);
    wiring->gates = NEW_ARRAY(wiring->arena, Gate, netlist->processes.count);
    Map routines = {.arena = wiring->arena}, ports = {.arena = wiring->arena};
    for (uint32_t i = 0; i < netlist->processes.count; i++) {
        const Process *process = &netlist->processes.items[i];
        scan_process(&(Scan){.wiring = wiring, .gate = i, .scope = process->scope, .routines = &routines},
                     process);
    }
    VEC_EACH (net, netlist->nets)
        if ((*net)->scope == netlist->top && node_flag((*net)->variable, "isPrimaryIO")) {
            wire_of(wiring, *net)->is_output = node_is((*net)->variable, "direction", "OUTPUT");
            map_put(&ports, (*net)->variable->name, *net);
        }
    wiring->ports = ports;
}

Wiring *wiring_trace(Arena *arena, const Context *context, const Elaborated *design)
{
    Wiring *wiring = NEW(arena, Wiring);
    *wiring = (Wiring){.arena = arena, .context = context, .design = design};
    Diag diag;
    if (design->tree && !guarded(build, wiring, &diag) && diag.kind != DIAG_UNSUPPORTED)
        bail_with(&diag);
    return wiring;
}

static void enqueue(Wiring *wiring, uint32_t wire)
{
    if (wiring->wires.items[wire].visit != wiring->visit)
        VEC_PUSH(wiring->arena, wiring->pending, wire);
    wiring->wires.items[wire].visit = wiring->visit;
}

static void cross(Wiring *wiring, Gate *gate, bool is_forward, Reach *reach)
{
    if (gate->is_register) {
        reach->is_sampled = true;
        reach->clocks |= gate->clocks;
    } else if (gate->visit != wiring->visit) {
        gate->visit = wiring->visit;
        VEC_EACH (wire, *(is_forward ? &gate->writes : &gate->reads))
            enqueue(wiring, *wire);
    }
}

static Reach walk(Wiring *wiring, const Port *port, uint64_t marks)
{
    Reach reach = {0};
    const Net *start = map_get(&wiring->ports, port->name);
    bool is_forward = port->direction == PORT_INPUT;
    wiring->visit++;
    if (start)
        enqueue(wiring, start->id);
    while (wiring->pending.count) {
        const Wire *wire = &wiring->wires.items[wiring->pending.items[--wiring->pending.count]];
        reach.reaches_output = reach.reaches_output || wire->is_output;
        VEC_EACH (gate, *(is_forward ? &wire->readers : &wire->writers))
            cross(wiring, &wiring->gates[*gate], is_forward, &reach);
        VEC_EACH (gate, wire->waiters) {
            reach.triggers = true;
            wiring->gates[*gate].clocks |= marks;
            reach.clocks |= is_forward ? wiring->gates[*gate].clocks : 0;
        }
    }
    return reach;
}

void wiring_mark_clock(Wiring *wiring, const Port *port, uint32_t index)
{
    walk(wiring, port, UINT64_C(1) << index);
}

Reach wiring_follow(Wiring *wiring, const Port *port)
{
    return walk(wiring, port, 0);
}
