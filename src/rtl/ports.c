/* Lists a design's ports, sees which of them act as clocks and resets, and compares them with a task's pins.
 */
#include "rtl/ports.h"

#include "rtl/netlist.h"

typedef struct {
    Arena *arena;
    const Context *context;
    Elaborated *elaborated;
    Netlist *netlist;
} HintSearch;

static bool is_port(const Node *node)
{
    return node->kind == NODE_VAR && (node_flag(node, "isPrimaryIO") ||
                                      (*node_text(node, "direction") && !node_is(node, "direction", "NONE")));
}

bool ports_have_names_of(const Node *module, const Task *task)
{
    uint32_t count = 0;
    NODE_EACH (node, node_find(module, "stmtsp")) {
        if (is_port(node) && task_pin(task, node->name) == NONE)
            return false;
        count += is_port(node);
    }
    return count == task->pins.count;
}

static Port *input_of(const HintSearch *search, const Net *net)
{
    if (!net || net->scope != search->netlist->top || type_bits(net->type) != 1)
        return NULL;
    VEC_EACH (port, search->elaborated->ports)
        if (port->direction == PORT_INPUT && same_text(port->name, net->variable->name))
            return port;
    return NULL;
}

typedef struct {
    unsigned constants, others;
} AssignmentCount;

static bool count_assignments(void *context, const Node *node)
{
    AssignmentCount *count = context;
    if (node->kind != NODE_ASSIGN && node->kind != NODE_ASSIGNDLY)
        return true;
    const Node *target = node_child(node, "lhsp"), *value = node_child(node, "rhsp");
    if (target->kind == NODE_VARREF && node_flag(node_child(target, "varp"), "isUsedLoopIdx"))
        return false;
    if (value->kind == NODE_CONST || value->kind == NODE_INITARRAY)
        count->constants++;
    else
        count->others++;
    return false;
}

static AssignmentCount assignments_in(const Node *first)
{
    AssignmentCount count = {0};
    NODE_EACH (node, first)
        node_walk(node, count_assignments, &count);
    return count;
}

/* An unsized constant in a `?:` widens it, and Verilator then selects the low bits. */
static const Node *assigned_choice(const Node *assignment)
{
    const Node *value = node_child(assignment, "rhsp");
    if (value->kind == NODE_SEL)
        value = node_child(value, "fromp");
    return value->kind == NODE_COND ? value : NULL;
}

/* The `if` or `?:` that has the last word in a process, or NULL. */
static const Node *outer_decision(const Node *first)
{
    const Node *decision = NULL;
    NODE_EACH (node, first) {
        if (node->kind == NODE_BEGIN)
            decision = outer_decision(node_find(node, "stmtsp"));
        else if (node->kind == NODE_IF)
            decision = node;
        else if (node->kind == NODE_ASSIGNDLY && !decision)
            decision = assigned_choice(node);
    }
    return decision;
}

static bool is_constant_arm(const Node *decision, bool level)
{
    if (decision->kind == NODE_IF) {
        AssignmentCount count = assignments_in(node_find(decision, level ? "thensp" : "elsesp"));
        return count.constants && !count.others;
    }
    const Node *arm = node_child(decision, level ? "thenp" : "elsep");
    return (arm->kind == NODE_EXPRSTMT ? node_child(arm, "resultp") : arm)->kind == NODE_CONST;
}

static void note_reset(Port *port, bool level)
{
    if (port)
        *(level ? &port->resets_when_high : &port->resets_when_low) = true;
}

/* Notes each input that alone gives `condition` the value `level`. */
static void note_reset_condition(const HintSearch *search, Scope *scope, const Node *condition, bool level)
{
    if (condition->kind == NODE_NOT) {
        note_reset_condition(search, scope, node_child(condition, "lhsp"), !level);
    } else if (condition->kind == (level ? NODE_OR : NODE_AND)) {
        note_reset_condition(search, scope, node_child(condition, "lhsp"), level);
        note_reset_condition(search, scope, node_child(condition, "rhsp"), level);
    } else {
        bool is_inverted;
        const Net *net = netlist_trace(search->netlist, scope, condition, &is_inverted);
        note_reset(input_of(search, net), level != is_inverted);
    }
}

typedef struct {
    const HintSearch *search;
    Scope *scope;
    const Net *net;
    bool is_tested;
} TestSearch;

static bool find_reference(void *context, const Node *node)
{
    TestSearch *test = context;
    bool is_inverted;
    if (node_is_reference(node) &&
        netlist_trace(test->search->netlist, test->scope, node, &is_inverted) == test->net)
        test->is_tested = true;
    return true;
}

static bool find_test(void *context, const Node *node)
{
    if (node->kind == NODE_IF || node->kind == NODE_COND)
        node_walk(node_child(node, "condp"), find_reference, context);
    return true;
}

/* Of a process's edges, those that it also tests are asynchronous resets, and the rest are clocks. */
static void note_process(const HintSearch *search, const Process *process)
{
    bool has_edge = false;
    VEC_EACH (event, process->events) {
        has_edge |= event->edge != EDGE_CHANGE;
        Port *port = input_of(search, event->net);
        if (!port || event->edge == EDGE_CHANGE)
            continue;
        TestSearch test = {search, process->scope, event->net, false};
        NODE_EACH (node, process->events.count > 1 ? process->body : NULL)
            node_walk(node, find_test, &test);
        if (test.is_tested && event->edge != EDGE_BOTH) {
            note_reset(port, event->edge == EDGE_RISE);
        } else {
            port->clocks_on_rise |= event->edge != EDGE_FALL;
            port->clocks_on_fall |= event->edge != EDGE_RISE;
        }
    }
    const Node *decision = has_edge && process->events.count == 1 ? outer_decision(process->body) : NULL;
    if (decision && is_constant_arm(decision, true) != is_constant_arm(decision, false))
        note_reset_condition(search, process->scope, node_child(decision, "condp"),
                             is_constant_arm(decision, true));
}

static void find_hints(void *context)
{
    HintSearch *search = context;
    search->netlist = netlist_build(search->arena, search->context, search->elaborated->tree);
    VEC_EACH (process, search->netlist->processes)
        note_process(search, process);
}

static Port describe_port(const Node *variable)
{
    if (variable->type->shape != SHAPE_PACKED)
        bail(DIAG_INTERFACE, variable->at, "port '%s' is not a packed vector, so no pin can drive or read it",
             variable->name);
    Port port = {.name = variable->name,
                 .direction = PORT_INOUT,
                 .width = (uint32_t)MIN(variable->type->cell_width, UINT32_MAX),
                 .is_signed = variable->type->is_signed,
                 .at = variable->at};
    if (node_is(variable, "direction", "INPUT"))
        port.direction = PORT_INPUT;
    else if (node_is(variable, "direction", "OUTPUT"))
        port.direction = PORT_OUTPUT;
    return port;
}

void ports_describe(Arena *arena, const Context *context, Elaborated *elaborated)
{
    NODE_EACH (node, node_find(elaborated->tree->top, "stmtsp"))
        if (is_port(node))
            VEC_PUSH(arena, elaborated->ports, describe_port(node));
    HintSearch search = {arena_child(arena), context, elaborated, NULL};
    Diag diag;
    bool is_complete = guarded(find_hints, &search, &diag);
    arena_destroy(search.arena);
    if (!is_complete && diag.kind != DIAG_UNSUPPORTED)
        bail_with(&diag);
}

static void check_port(const Port *port, const Pin *pin)
{
    static const char *const directions[] = {"an input", "an output", "an inout"};
    PortDirection direction = pin->is_input ? PORT_INPUT : PORT_OUTPUT;
    if (port->direction != direction)
        bail(DIAG_INTERFACE, port->at, "port '%s' is %s; the task needs %s", port->name,
             directions[port->direction], directions[direction]);
    if (port->width != pin->width)
        bail(DIAG_INTERFACE, port->at, "port '%s' has %u bits; the task needs %u", port->name, port->width,
             pin->width);
    if (pin->is_payload && port->is_signed != pin->is_signed)
        bail(DIAG_INTERFACE, port->at, "port '%s' is %s; the task needs it %s", port->name,
             port->is_signed ? "signed" : "unsigned", pin->is_signed ? "signed" : "unsigned");
}

void rtl_check_ports(const Elaborated *elaborated, const Task *task)
{
    /* The reference engine then checks the ports of what it has compiled. */
    if (!elaborated->tree)
        return;
    VEC_EACH (pin, task->pins) {
        const Port *found = NULL;
        VEC_EACH (port, elaborated->ports)
            if (same_text(port->name, pin->name))
                found = port;
        if (!found)
            bail(DIAG_INTERFACE, elaborated->tree->top->at, "module '%s' lacks the %u-bit %s '%s'",
                 elaborated->top, pin->width, pin->is_input ? "input" : "output", pin->name);
        check_port(found, pin);
    }
    VEC_EACH (port, elaborated->ports)
        if (task_pin(task, port->name) == NONE)
            bail(DIAG_INTERFACE, port->at, "port '%s' is not one of the task's pins", port->name);
}
