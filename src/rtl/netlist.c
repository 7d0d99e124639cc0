/* Flattens the hierarchy in three walks: make every scope, connect the pins, collect the processes. */
#include "rtl/netlist.h"

#include <inttypes.h>
#include <string.h>

/* The instances that one CELL makes, from the left. */
typedef struct {
    const Node *cell;
    Scope *holder;
    VEC(Scope *) instances;
} Placement;

typedef struct {
    Scope *scope;
    const Node *node;
} Item;

typedef struct {
    Netlist *netlist;
    Arena *arena;
    VEC(Placement) placements; /* each before those inside it */
    VEC(Item) items;           /* the variables and processes of every scope */
} Flattener;

static Scope *new_scope(Flattener *flattener, Scope *parent, const char *name, const Node *module)
{
    Arena *arena = flattener->arena;
    Scope *scope = NEW(arena, Scope);
    *scope = (Scope){.path = name ? arena_printf(arena, "%s%s.", parent ? parent->path : "", name) : "",
                     .parent = parent,
                     .instance = module ? scope : parent->instance,
                     .module = module,
                     .nets = module ? NEW_ARRAY(arena, Net *, module->number) : NULL,
                     .children = {.arena = arena},
                     .variables = {.arena = arena}};
    if (parent)
        map_put(&parent->children, name, scope);
    return scope;
}

static void count_item(Netlist *netlist, const Node *node)
{
    if (++netlist->items > netlist->limits->ir_nodes)
        limit_reached(netlist->limits, &netlist->limits->ir_nodes, node->at);
}

static const char *element_name(Arena *arena, const char *name, int64_t left, int64_t right,
                                uint64_t position)
{
    return arena_printf(arena, "%s[%" PRId64 "]", name,
                        left < right ? left + (int64_t)position : left - (int64_t)position);
}

/* 0 for a single instance. `key` is "leftp" or "rightp". */
static int32_t cell_bound(Arena *arena, const Node *cell, const char *key)
{
    const Node *range = node_find(cell, "rangep");
    return range ? (int32_t)literal_integer(arena, node_child(range, key)) : 0;
}

/* The items of a generate block, or of the block that Verilator puts around a labelled assertion; else NULL.
 */
static const Node *block_items(const Node *node)
{
    return node->kind == NODE_GENBLOCK ? node_find(node, "itemsp")
           : node->kind == NODE_BEGIN  ? node_find(node, "stmtsp")
                                       : NULL;
}

static void check_nesting(const Limits *limits, const Node *cell, unsigned depth)
{
    if (depth > MIN(limits->nesting, TREE_DEPTH))
        limit_reached(limits, &limits->nesting, cell->at);
}

/* The items of a list once it is flattened. Each module is walked once, so a hierarchy that explodes is
 * refused before any of it is made. `known` holds the counts by module. */
static uint64_t count_flat_items(const Netlist *netlist, Map *known, const Node *first, unsigned depth)
{
    const Limits *limits = netlist->limits;
    uint64_t count = 0;
    NODE_EACH (node, first) {
        count += 1 + count_flat_items(netlist, known, block_items(node), depth);
        if (node->kind == NODE_CELL) {
            const Node *module = node_child(node, "modp");
            check_nesting(limits, node, depth);
            if (!map_find(known, (const void *)&module, sizeof(void *))) {
                uint64_t inner = count_flat_items(netlist, known, node_find(module, "stmtsp"), depth + 1);
                *map_slot(known, (const void *)&module, sizeof(void *)) = inner;
            }
            count += (1 + *map_find(known, (const void *)&module, sizeof(void *))) *
                     range_count(cell_bound(netlist->arena, node, "leftp"),
                                 cell_bound(netlist->arena, node, "rightp"));
        }
        if (count > MIN(limits->ir_nodes, INT32_MAX))
            limit_reached(limits, &limits->ir_nodes, node->at);
    }
    return count;
}

static void place_cell(Flattener *flattener, Scope *holder, const Node *cell)
{
    Arena *arena = flattener->arena;
    const Node *module = node_child(cell, "modp"), *range = node_find(cell, "rangep");
    if (module->module != module || (range && range->next))
        node_unsupported(cell, "an instance of this kind");
    int32_t left = cell_bound(arena, cell, "leftp"), right = cell_bound(arena, cell, "rightp");
    Placement placement = {cell, holder, {0}};
    for (uint64_t i = 0; i < range_count(left, right); i++) {
        count_item(flattener->netlist, cell);
        const char *name = range ? element_name(arena, cell->name, left, right, i) : cell->name;
        VEC_PUSH(arena, placement.instances, new_scope(flattener, holder, name, module));
    }
    VEC_PUSH(arena, flattener->placements, placement);
}

static void declare_items(Flattener *flattener, Scope *scope, const Node *first)
{
    NODE_EACH (node, first) {
        count_item(flattener->netlist, node);
        if (node->kind == NODE_CELL) {
            place_cell(flattener, scope, node);
        } else if (node->kind == NODE_GENBLOCK || node->kind == NODE_BEGIN) {
            Scope *block = *node->name ? new_scope(flattener, scope, node->name, NULL) : scope;
            declare_items(flattener, block, block_items(node));
        } else if (node->kind != NODE_COVEROTHERDECL) {
            if (node->kind == NODE_VAR || node->kind == NODE_FUNC || node->kind == NODE_TASK)
                map_put(&scope->variables, node->name, node);
            VEC_PUSH(flattener->arena, flattener->items, (Item){scope, node});
        }
    }
}

/* Declares what is inside the instances placed from `first` on. */
static void descend(Flattener *flattener, uint32_t first, unsigned depth)
{
    for (uint32_t i = first, end = flattener->placements.count; i < end; i++) {
        Placement placement = flattener->placements.items[i];
        check_nesting(flattener->netlist->limits, placement.cell, depth);
        VEC_EACH (instance, placement.instances) {
            uint32_t inner = flattener->placements.count;
            declare_items(flattener, *instance, node_find((*instance)->module, "stmtsp"));
            descend(flattener, inner, depth + 1);
        }
    }
}

/* The dotted name of the interface, or of the array of them, that `expression` gives. */
static const char *interface_name(Flattener *flattener, const Node *expression)
{
    Arena *arena = flattener->arena;
    if (expression->kind == NODE_ARRAYSEL) {
        const Node *array = node_child(expression, "fromp");
        int64_t index = literal_integer(arena, node_child(expression, "bitp"));
        index &= (int64_t)bits_mask((uint32_t)MIN(node_child(expression, "bitp")->type->cell_width, 32));
        return arena_printf(arena, "%s[%" PRId64 "]", interface_name(flattener, array),
                            MIN(array->type->left, array->type->right) + index);
    }
    if (!node_is_reference(expression))
        node_unsupported(expression, "an interface that is connected in this way");
    const char *dotted = node_text(expression, "dotted");
    return arena_printf(arena, "%s%s%s", dotted, *dotted ? "." : "", expression->name);
}

static void bind_interface(Flattener *flattener, Scope *holder, const char *actual, Scope *instance,
                           const char *formal, const Node *pin)
{
    Scope *target = scope_follow(flattener->arena, holder, actual);
    if (!target || target->instance->module->kind != NODE_IFACE)
        node_unsupported(pin, "an interface that is connected in this way");
    count_item(flattener->netlist, pin);
    map_put(&instance->children, formal, target);
}

static void connect_interface(Flattener *flattener, const Placement *placement, uint32_t position,
                              const Node *pin)
{
    Arena *arena = flattener->arena;
    const Node *port = node_child(pin, "modVarp"), *expression = node_child(pin, "exprp");
    const DataType *formal = port->type, *actual = expression->type;
    Scope *instance = placement->instances.items[position];
    const char *name = interface_name(flattener, expression);
    if (!formal->element) {
        if (actual->element)
            name = element_name(arena, name, actual->left, actual->right, position);
        bind_interface(flattener, placement->holder, name, instance, port->name, pin);
        return;
    }
    for (uint64_t i = 0; i < range_count(formal->left, formal->right); i++)
        bind_interface(flattener, placement->holder,
                       element_name(arena, name, actual->left, actual->right, i), instance,
                       element_name(arena, port->name, formal->left, formal->right, i), pin);
}

static bool same_layout(const DataType *a, const DataType *b)
{
    for (; a->shape == SHAPE_ARRAY && b->shape == SHAPE_ARRAY; a = a->element, b = b->element)
        if (a->cells != b->cells || (a->left < a->right) != (b->left < b->right))
            return false;
    return a->shape == b->shape && a->shape != SHAPE_OTHER && a->cell_width == b->cell_width;
}

static void note_copy(Netlist *netlist, Net *net, Scope *scope, const Node *expression)
{
    if (type_bits(net->type) != 1 || type_bits(expression->type) != 1)
        return;
    bool is_inverted;
    Net *source = netlist_trace(netlist, scope, expression, &is_inverted);
    if (source && source != net) {
        net->copy_of = source;
        net->is_inverted = is_inverted;
    }
}

static void connect_pin(Flattener *flattener, const Placement *placement, uint32_t position, const Node *pin)
{
    Netlist *netlist = flattener->netlist;
    const Node *port = node_child(pin, "modVarp"), *expression = node_child(pin, "exprp");
    Scope *instance = placement->instances.items[position];
    if (port->kind != NODE_VAR || port->module != instance->module)
        node_unsupported(pin, "a pin that is not a port of its module");
    bool is_input = node_is(port, "direction", "INPUT");
    /* An input's default value must not reach the variable that is connected in its place. */
    if (node_is_reference(expression) && !instance->nets[port->number] &&
        !(is_input && node_flag(port, "hasUserInit"))) {
        Net *outer = netlist_reference(netlist, placement->holder, expression);
        if (same_layout(outer->type, port->type)) {
            instance->nets[port->number] = outer;
            return;
        }
    }
    if (!is_input && !node_is(port, "direction", "OUTPUT") && !netlist->unsupported)
        netlist->unsupported = pin;
    Net *net = netlist_variable(netlist, instance, port);
    if (is_input)
        note_copy(netlist, net, placement->holder, expression);
    VEC_PUSH(flattener->arena, netlist->processes,
             (Process){.kind = PROCESS_COMBINATIONAL,
                       .at = pin->at,
                       .scope = placement->holder,
                       .connection = {net, expression, !is_input, position, placement->instances.count},
                       .is_continuous = true});
}

/* Interfaces go first, because any other pin may name a signal inside one. */
static void connect_pins(Flattener *flattener, bool interfaces)
{
    VEC_EACH (placement, flattener->placements)
        NODE_EACH (pin, node_find(placement->cell, "pinsp")) {
            if (!node_find(pin, "exprp") ||
                node_is(node_child(pin, "modVarp"), "varType", "IFACEREF") != interfaces)
                continue;
            for (uint32_t i = 0; i < placement->instances.count; i++)
                (interfaces ? connect_interface : connect_pin)(flattener, placement, i, pin);
        }
}

static Edge read_edge(const Node *item)
{
    static const char *const names[] = {
        [EDGE_RISE] = "POS", [EDGE_FALL] = "NEG", [EDGE_BOTH] = "BOTH", [EDGE_CHANGE] = "CHANGED"};
    for (size_t edge = 0; edge < COUNT_OF(names); edge++)
        if (node_is(item, "edgeType", names[edge]))
            return (Edge)edge;
    node_unsupported(item, "an event of this kind");
}

typedef struct {
    Netlist *netlist;
    Scope *scope;
    Map known; /* the nets in the sensitivity list, and those written so far */
    bool is_list, is_combinational;
    unsigned calls;
} ListCheck;

static bool check_against_list(void *context, const Node *node);

static void check_all(ListCheck *check, const Node *first)
{
    NODE_EACH (node, first)
        node_walk(node, check_against_list, check);
}

static bool check_against_list(void *context, const Node *node)
{
    enum { MAX_CALL_DEPTH = 16 };
    ListCheck *check = context;
    if (node->kind == NODE_ASSIGNDLY || node->kind == NODE_DISPLAY || node->kind == NODE_STOP)
        check->is_combinational = false;
    if (node_is_reference(node)) {
        const Net *net = netlist_reference(check->netlist, check->scope, node);
        uint64_t *is_known = map_slot(&check->known, &net->id, sizeof net->id);
        if (check->is_list || node_is(node, "access", "WR"))
            *is_known = true;
        else if (!*is_known && !node_find(net->variable, "valuep") &&
                 !node_flag(net->variable, "isFuncLocal"))
            check->is_combinational = false;
    } else if ((node->kind == NODE_FUNCREF || node->kind == NODE_TASKREF) && check->calls < MAX_CALL_DEPTH) {
        const Node *routine;
        Scope *caller = check->scope, *callee = netlist_callee(check->netlist, caller, node, &routine);
        uint64_t *is_checked = map_slot(&check->known, (const void *)&routine, sizeof(void *));
        if (!(*is_checked)++) {
            check->scope = callee;
            check->calls++;
            check_all(check, node_find(routine, "stmtsp"));
            check->calls--;
            check->scope = caller;
        }
    }
    return check->is_combinational;
}

/* Verilator runs `always @(a or b)` as combinational logic only if the list is complete and the body plain.
 */
static bool list_means_combinational(Netlist *netlist, const Process *process)
{
    ListCheck check = {netlist, process->scope, {.arena = netlist->arena}, true, true, 0};
    VEC_EACH (event, process->events) {
        if (event->edge != EDGE_CHANGE || event->condition)
            return false;
        node_walk(event->expression, check_against_list, &check);
    }
    check.is_list = false;
    check_all(&check, process->body);
    return check.is_combinational;
}

static void add_always(Netlist *netlist, Scope *scope, const Node *node)
{
    Process process = {PROCESS_COMBINATIONAL, node->at, scope, node_find(node, "stmtsp"),
                       .is_continuous = node_is(node, "keyword", "cont_assign")};
    if (!process.body)
        return;
    const Node *list = node_find(node, "sentreep");
    NODE_EACH (item, list ? node_find(list, "sensesp") : NULL) {
        if (node_is(item, "edgeType", "NEVER"))
            return;
        if (node_find(item, "sensp"))
            VEC_PUSH(netlist->arena, process.events,
                     (Event){read_edge(item), NULL, node_child(item, "sensp"), node_find(item, "condp")});
    }
    if (process.events.count && list_means_combinational(netlist, &process))
        process.events.count = 0;
    if (process.events.count)
        process.kind = PROCESS_TRIGGERED;
    if (process.body->kind == NODE_ASSIGNW && node_is_reference(node_child(process.body, "lhsp")))
        note_copy(netlist, netlist_reference(netlist, scope, node_child(process.body, "lhsp")), scope,
                  node_child(process.body, "rhsp"));
    VEC_PUSH(netlist->arena, netlist->processes, process);
}

static void add_initializer(Netlist *netlist, ProcessKind kind, Scope *scope, const Node *node)
{
    const Node *body = node_find(node, "stmtsp");
    if (body)
        VEC_PUSH(netlist->arena, netlist->processes, (Process){kind, node->at, scope, .body = body});
}

static void count_state(Netlist *netlist, const Node *variable)
{
    const Limits *limits = netlist->limits;
    if (variable->type->shape == SHAPE_OTHER)
        return;
    if (variable->type->cell_width > limits->width)
        limit_reached(limits, &limits->width, variable->at);
    netlist->declared_bits += type_bits(variable->type);
    if (netlist->declared_bits > limits->state_bits)
        limit_reached(limits, &limits->state_bits, variable->at);
}

typedef struct {
    Netlist *netlist;
    Scope *scope;
} Site;

/* Variables may be declared in any block, and a static one is initialized once, wherever it stands. */
static bool find_declarations(void *context, const Node *node)
{
    const Site *site = context;
    if (node->kind == NODE_VAR)
        count_state(site->netlist, node);
    if (node->kind == NODE_INITIALSTATICSTMT)
        add_initializer(site->netlist, PROCESS_STATIC, site->scope, node);
    return node->kind != NODE_VAR && node->kind != NODE_ASSIGN && node->kind != NODE_ASSIGNW &&
           node->kind != NODE_ASSIGNDLY;
}

/* Such a wire has a level of its own, or combines its drivers. */
static bool is_resolved_wire(const Node *variable)
{
    return node_is(variable, "varType", "TRI1") || node_is(variable, "varType", "TRIAND") ||
           node_is(variable, "varType", "TRIOR");
}

static void add_item(Netlist *netlist, Scope *scope, const Node *node)
{
    node_walk(node, find_declarations, &(Site){netlist, scope});
    if (node->kind == NODE_VAR && is_resolved_wire(node) && !netlist->unsupported)
        netlist->unsupported = node;
    switch (node->kind) {
    case NODE_ALWAYS: add_always(netlist, scope, node); break;
    case NODE_INITIAL: add_initializer(netlist, PROCESS_INITIAL, scope, node); break;
    case NODE_INITIALSTATIC: add_initializer(netlist, PROCESS_STATIC, scope, node); break;
    case NODE_ALWAYSOBSERVED:
        /* A clocking block that only names the clock of assertions does nothing by itself. */
        if (node->size != node_child(node, "sentreep")->size + 3 && !netlist->unsupported)
            netlist->unsupported = node;
        break;
    case NODE_ALWAYSPOSTPONED: /* $strobe and $monitor only print */
    case NODE_FINAL:           /* runs after the verdict */
    case NODE_VAR:
    case NODE_FUNC:
    case NODE_TASK:
    case NODE_TYPEDEF:
    case NODE_TYPEDEFFWD:
    case NODE_PARAMTYPEDTYPE:
    case NODE_MODPORT:
    case NODE_PRAGMA:
    case NODE_PROPERTY:
    case NODE_SEQUENCE: break;
    default:
        if (!netlist->unsupported)
            netlist->unsupported = node;
    }
}

static void trace_events(Netlist *netlist)
{
    VEC_EACH (process, netlist->processes)
        VEC_EACH (event, process->events) {
            bool is_inverted;
            event->net = netlist_trace(netlist, process->scope, event->expression, &is_inverted);
            if (is_inverted && event->edge <= EDGE_FALL && event->net)
                event->edge = event->edge == EDGE_RISE ? EDGE_FALL : EDGE_RISE;
        }
}

Netlist *netlist_build(Arena *arena, const Context *context, const RtlTree *tree)
{
    Netlist *netlist = NEW(arena, Netlist);
    *netlist = (Netlist){.arena = arena, .limits = &context->limits, .packages = {.arena = arena}};
    Flattener flattener = {.netlist = netlist, .arena = arena};
    NODE_EACH (module, node_find(tree->root, "modulesp")) {
        if (module->kind != NODE_PACKAGE)
            continue;
        Scope *package = new_scope(&flattener, NULL, module->name, module);
        *map_slot(&netlist->packages, (const void *)&module, sizeof(void *)) = (uintptr_t)package;
        declare_items(&flattener, package, node_find(module, "stmtsp"));
    }
    count_flat_items(netlist, &(Map){.arena = arena}, node_find(tree->top, "stmtsp"), 0);
    netlist->top = new_scope(&flattener, NULL, NULL, tree->top);
    declare_items(&flattener, netlist->top, node_find(tree->top, "stmtsp"));
    descend(&flattener, 0, 0);

    connect_pins(&flattener, true);
    connect_pins(&flattener, false);
    /* Nets that are made here are named after their own generate block, not after their first user's. */
    VEC_EACH (item, flattener.items)
        if (item->node->kind == NODE_VAR)
            netlist_variable(netlist, item->scope, item->node);
    VEC_EACH (item, flattener.items)
        add_item(netlist, item->scope, item->node);
    trace_events(netlist);
    return netlist;
}
