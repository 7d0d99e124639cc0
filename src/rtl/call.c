/* Inlines functions and tasks. Their variables are nets of the instance, as in Verilator, so a static one
 * keeps its value from call to call. */
#include "rtl/lowering.h"

struct Call {
    const Call *outer;
    const Node *routine;
};

typedef struct {
    const Node *formal, *actual;
    Cells value;
    Net *referenced, *own; /* for a ref argument: the caller's net, and the formal's while it stands aside */
} Argument;

typedef VEC(Argument) Arguments;

static bool has_direction(const Argument *argument, const char *direction)
{
    return node_is(argument->formal, "direction", direction);
}

static bool is_formal(const Node *node)
{
    return node->kind == NODE_VAR && *node_text(node, "direction") && !node_is(node, "direction", "NONE");
}

/* Verilator has put the arguments in order and filled in the defaults. */
static Arguments evaluate_arguments(Lowering *lowering, const Node *call, const Node *routine)
{
    Arguments arguments = {0};
    const Node *given = node_find(call, "argsp");
    NODE_EACH (formal, node_find(routine, "stmtsp")) {
        if (!is_formal(formal))
            continue;
        if (!given || (*given->name && !same_text(given->name, formal->name)))
            node_unsupported(call, "a call whose arguments do not line up");
        Argument argument = {.formal = formal, .actual = node_child(given, "exprp")};
        if (has_direction(&argument, "REF")) {
            if (!node_is_reference(argument.actual))
                node_unsupported(argument.actual, "a part of a variable passed by reference");
            argument.referenced = netlist_reference(lowering->netlist, lowering->scope, argument.actual);
        } else if (!has_direction(&argument, "OUTPUT")) {
            argument.value = lower_cells(lowering, argument.actual);
        }
        VEC_PUSH(lowering->arena, arguments, argument);
        given = given->next;
    }
    return arguments;
}

static Place place_of_local(Lowering *lowering, Scope *scope, const Node *variable)
{
    return place_of_net(lowering, netlist_variable(lowering->netlist, scope, variable));
}

/* Even in a static routine, Verilator starts the result and the outputs of each call at 0. */
static void clear_result(Lowering *lowering, Scope *callee, const Node *variable)
{
    Place result = place_of_local(lowering, callee, variable);
    Cells zeros = {0};
    for (uint64_t i = 0; i < result.type->cells; i++) {
        lowering_count_step(lowering, variable->at);
        VEC_PUSH(lowering->arena, zeros, ir_const(lowering->b, result.width, 0));
    }
    place_write_cells(lowering, &result, 0, zeros, false);
}

static void pass_in(Lowering *lowering, Scope *callee, Argument *argument)
{
    if (argument->referenced) {
        argument->own = netlist_variable(lowering->netlist, callee, argument->formal);
        callee->instance->nets[argument->formal->number] = argument->referenced;
    } else if (argument->value.count) {
        Place formal = place_of_local(lowering, callee, argument->formal);
        IrValue *first = argument->value.items;
        if (argument->value.count == 1)
            *first = lower_resize(lowering, *first, formal.width, argument->actual->type->is_signed);
        place_write_cells(lowering, &formal, 0, argument->value, false);
    } else {
        clear_result(lowering, callee, argument->formal);
    }
}

static void pass_out(Lowering *lowering, Scope *callee, const Argument *argument)
{
    if (argument->referenced) {
        callee->instance->nets[argument->formal->number] = argument->own;
    } else if (has_direction(argument, "OUTPUT") || has_direction(argument, "INOUT")) {
        Place formal = place_of_local(lowering, callee, argument->formal);
        assign_cells(lowering, argument->actual, place_read_cells(lowering, &formal), formal.type->is_signed);
    }
}

Cells lower_call(Lowering *lowering, const Node *node)
{
    const Node *routine;
    Scope *caller = lowering->scope, *callee = netlist_callee(lowering->netlist, caller, node, &routine);
    if (routine->kind != NODE_FUNC && routine->kind != NODE_TASK)
        node_unsupported(routine, NULL);
    for (const Call *call = lowering->calls; call; call = call->outer)
        if (call->routine == routine)
            node_unsupported(node, "a recursive call");
    Arguments arguments = evaluate_arguments(lowering, node, routine);
    VEC_EACH (argument, arguments)
        pass_in(lowering, callee, argument);

    if (node_find(routine, "fvarp"))
        clear_result(lowering, callee, node_child(routine, "fvarp"));

    Call call = {lowering->calls, routine};
    lowering->calls = &call;
    lowering->scope = callee;
    lower_statements(lowering, node_find(routine, "stmtsp"));
    lowering->scope = caller;
    lowering->calls = call.outer;

    Cells result = {0};
    if (node_find(routine, "fvarp")) {
        Place returned = place_of_local(lowering, callee, node_child(routine, "fvarp"));
        result = place_read_cells(lowering, &returned);
    }
    VEC_EACH (argument, arguments)
        pass_out(lowering, callee, argument);
    return result;
}
