/* Names and expressions. */
#include "model/python/python.h"

#include <stdlib.h>
#include <string.h>

Frame *py_new_frame(Machine *m, Module *module, const Scope *scope, Frame *parent)
{
    Frame *frame = MAKE(m, Frame);
    *frame = (Frame){module, scope, MAKE_ARRAY(m, Cell, scope->names.count), .parent = parent};
    for (uint32_t i = 0; i < scope->names.count; i++)
        cell_init(m, &frame->cells[i], value_of(VALUE_UNBOUND));
    return frame;
}

static void resolve_name(const Frame *frame, Node *name)
{
    NodeNotes *notes = &name->notes;
    notes->is_resolved = true;
    notes->slot = SLOT_GLOBAL;
    for (; frame && frame->scope; frame = frame->parent, notes->hops++) {
        int slot = scope_slot(frame->scope, name->text);
        if (slot != SLOT_FREE && slot != SLOT_NONLOCAL) {
            notes->slot = slot;
            return;
        }
    }
}

/* NULL for a name of the module or the class. */
static Cell *local_cell(const Frame *frame, Node *name)
{
    if (!name->notes.is_resolved)
        resolve_name(frame, name);
    if (name->notes.slot < 0)
        return NULL;
    for (uint32_t i = 0; i < name->notes.hops; i++)
        frame = frame->parent;
    return &frame->cells[name->notes.slot];
}

Value py_require_bound(Machine *m, Value value, const char *error, const char *name)
{
    value = value_resolve(value);
    if (value.kind == VALUE_DEAD)
        machine_refuse(m, "reading '%s' here, after a loop that changes it", name);
    if (!value_may_be_unbound(value))
        return value;
    Num is_unbound = num_not(m, value_is_bound(m, value));
    const char *hole = strstr(error, "%s");
    if (hole)
        error = arena_printf(m->arena, "%.*s%s%s", (int)(hole - error), error, name, hole + 2);
    flow_raise_if(m, is_unbound, error);
    return value_or(m, value, value_of(VALUE_ABSENT));
}

Value py_load_name(Machine *m, Node *name)
{
    const Frame *frame = m->position.frame;
    const Cell *cell = local_cell(frame, name);
    if (cell && cell->value.kind > VALUE_DEAD && cell->value.kind != VALUE_CHOICE)
        return cell->value;
    py_locate(m, name);
    const char *error = name->notes.hops > 0 ? "NameError: '%s' is read before it is assigned"
                                             : "UnboundLocalError: '%s' is read before it is assigned";
    if (cell)
        return py_require_bound(m, cell->value, error, name->text);
    Value value = frame->names ? dict_get(frame->names, name->text) : value_of(VALUE_UNBOUND);
    if (value.kind == VALUE_UNBOUND)
        value = dict_get(frame->module->names, name->text);
    /* The builtins with an underscore are the prelude's own. */
    if (value.kind == VALUE_UNBOUND && (frame->module->is_library || !strchr(name->text, '_')))
        value = py_library(m, "builtin", name->text);
    if (!num_is(value_is_bound(m, value), 1))
        machine_refuse(m, "the name '%s'", name->text);
    return value;
}

void py_store_name(Machine *m, Node *name, Value value)
{
    const Frame *frame = m->position.frame;
    Cell *cell = local_cell(frame, name);
    if (cell)
        cell_set(m, cell, value);
    else
        dict_set_name(m, frame->names ? frame->names : frame->module->names, name->text, value);
}

void py_reject(Machine *m, Value value, const char *use)
{
    if (value.kind == VALUE_NONE)
        flow_raise(m, "TypeError: None cannot be %s", use);
    machine_refuse(m, "a value of type '%s' that is %s", value_type_name(value), use);
}

Num py_number(Machine *m, Value value, const char *use)
{
    value = value_plain(value);
    if (!value_is_number(value))
        py_reject(m, value, use);
    return value.num;
}

static Value evaluate_integer(Machine *m, Node *node)
{
    if (!node->notes.constant) {
        machine_check_width(m, strlen(node->text));
        Big *constant = MAKE(m, Big);
        *constant = big_parse(m->bigs, node->text);
        node->notes.constant = constant;
    }
    return value_int(num_constant(*(const Big *)node->notes.constant));
}

static Value evaluate_float(Machine *m, const Node *node)
{
    char *end = NULL;
    double real = strtod(node->text, &end);
    if (*end)
        machine_refuse(m, "the number %s", node->text);
    return py_float(m, real);
}

static Value evaluate_bytes(Machine *m, const Node *node)
{
    Sequence *bytes = sequence_create(m, SEQUENCE_BYTES);
    for (const char *digits = node->text; *digits; digits += 2)
        sequence_append(m, bytes, value_int(num_of(strtol((char[]){digits[0], digits[1], 0}, NULL, 16))));
    return value_sequence(bytes);
}

static Value evaluate_template(Machine *m, const Node *node)
{
    Value text = value_string(m, "");
    VEC_EACH (item, node->items)
        text = py_join_texts(m, text, py_evaluate(m, *item));
    return text;
}

static Value evaluate_sequence(Machine *m, const Node *node)
{
    Sequence *sequence = sequence_create(m, SEQUENCE_LIST);
    VEC_EACH (item, node->items) {
        if ((*item)->kind == NODE_STAR)
            sequence_extend(m, sequence, py_items(m, py_evaluate(m, (*item)->first)));
        else
            sequence_append(m, sequence, py_evaluate(m, *item));
    }
    if (node->kind != NODE_TUPLE)
        return value_sequence(sequence);
    /* A join reads a tuple's cells while changes are undone, so no branch may lie inside its making. */
    if (sequence->length.born != m->clock)
        return value_sequence(sequence_copy(m, sequence, SEQUENCE_TUPLE));
    sequence->type = SEQUENCE_TUPLE;
    return value_sequence(sequence);
}

static Value evaluate_set(Machine *m, const Node *node)
{
    Value items = evaluate_sequence(m, node);
    return py_call_with(m, py_library(m, "builtin", "set"), &items, 1);
}

static Value evaluate_dict(Machine *m, const Node *node)
{
    Dict *dict = dict_create(m);
    VEC_EACH (item, node->items) {
        Value first = py_evaluate(m, (*item)->first);
        if ((*item)->kind == NODE_DOUBLE_STAR)
            py_dict_update(m, dict, first);
        else
            py_dict_store(m, dict, first, py_evaluate(m, (*item)->second));
    }
    return value_dict(VALUE_DICT, dict);
}

/* The rest of an `and`, an `or` or a chain of comparisons, after operand `position`. */
typedef struct {
    const Node *node;
    uint32_t position;
    Value value;
} Chain;

static GoalId goal_after(const Node *node, uint32_t offset)
{
    return node->notes.goal ? node->notes.goal + offset : 0;
}

static Value evaluate_boolean(Machine *m, const Node *node, uint32_t position);

static Value continue_boolean(Machine *m, void *context, bool is_true)
{
    const Chain *chain = context;
    if (is_true == (chain->node->kind == NODE_AND))
        return evaluate_boolean(m, chain->node, chain->position + 1);
    flow_mark(m, goal_after(chain->node, chain->position));
    return chain->value;
}

/* Goal i is that operand i decides, and the last that none does. */
static Value evaluate_boolean(Machine *m, const Node *node, uint32_t position)
{
    Value value = py_evaluate(m, node->items.items[position]);
    if (position + 1 < node->items.count) {
        machine_descend(m);
        value =
            flow_branch(m, py_truth(m, value), continue_boolean, &(Chain){node, position, .value = value});
        machine_ascend(m);
    } else if (node->notes.goal && m->is_residual) {
        Num truth = py_truth(m, value), decides = node->kind == NODE_OR ? truth : num_not(m, truth);
        flow_mark_if(m, decides, goal_after(node, position));
        flow_mark_if(m, num_not(m, decides), goal_after(node, position + 1));
    }
    return value;
}

static Value continue_comparison(Machine *m, void *context, bool holds)
{
    Chain chain = *(const Chain *)context;
    if (!holds)
        return value_bool(num_of(0));
    const Node *link = chain.node->items.items[chain.position++];
    Value right = py_evaluate(m, link->first);
    py_locate(m, chain.node);
    Num result = py_compare(m, link->op, chain.value, right);
    if (chain.position == chain.node->items.count)
        return value_bool(result);
    chain.value = right;
    machine_descend(m);
    Value rest = flow_branch(m, result, continue_comparison, &chain);
    machine_ascend(m);
    return rest;
}

static Value evaluate_alternative(Machine *m, void *context, bool is_true)
{
    const Node *node = context;
    flow_mark(m, goal_after(node, !is_true));
    return py_evaluate(m, is_true ? node->second : node->third);
}

static Value evaluate_operator(Machine *m, const Node *node)
{
    Value first = py_evaluate(m, node->first);
    if (node->kind == NODE_UNARY) {
        py_locate(m, node);
        return py_unary(m, node, first);
    }
    Value second = py_evaluate(m, node->second);
    py_locate(m, node);
    return py_binary(m, node, first, second);
}

static Value evaluate_access(Machine *m, Node *node)
{
    Value object = py_evaluate(m, node->first);
    Subscript subscript =
        node->kind == NODE_SUBSCRIPT ? py_evaluate_subscript(m, node->second) : (Subscript){0};
    py_locate(m, node);
    return node->kind == NODE_SUBSCRIPT ? py_get_item(m, object, &subscript)
                                        : py_get_attribute(m, object, node->text);
}

Subscript py_evaluate_subscript(Machine *m, Node *index)
{
    if (index->kind != NODE_SLICE)
        return (Subscript){false, {py_evaluate(m, index)}};
    Subscript subscript = {.is_slice = true};
    Node *parts[] = {index->first, index->second, index->third};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        subscript.parts[i] = parts[i] ? py_evaluate(m, parts[i]) : value_of(VALUE_NONE);
    return subscript;
}

static Value evaluate_node(Machine *m, Node *node)
{
    switch (node->kind) {
    case NODE_NAME: return py_load_name(m, node);
    case NODE_INTEGER: return evaluate_integer(m, node);
    case NODE_FLOAT: return evaluate_float(m, node);
    case NODE_STRING: return (Value){.kind = VALUE_STRING, .text = node->text};
    case NODE_BYTES: return evaluate_bytes(m, node);
    case NODE_NONE: return value_of(VALUE_NONE);
    case NODE_ELLIPSIS: return (Value){.kind = VALUE_HINT, .text = machine_intern(m, "...")};
    case NODE_TRUE:
    case NODE_FALSE: return value_bool(num_of(node->kind == NODE_TRUE));
    case NODE_TEMPLATE: return evaluate_template(m, node);
    case NODE_FORMAT: return py_format(m, py_evaluate(m, node->first), node->text);
    case NODE_TUPLE:
    case NODE_LIST: return evaluate_sequence(m, node);
    case NODE_SET: return evaluate_set(m, node);
    case NODE_DICT: return evaluate_dict(m, node);
    case NODE_UNARY:
    case NODE_BINARY: return evaluate_operator(m, node);
    case NODE_AND:
    case NODE_OR: return evaluate_boolean(m, node, 0);
    case NODE_COMPARE:
        return continue_comparison(m, &(Chain){node, .value = py_evaluate(m, node->first)}, true);
    case NODE_CONDITIONAL:
        return flow_branch(m, py_truth(m, py_evaluate(m, node->first)), evaluate_alternative, node);
    case NODE_LAMBDA: return py_make_function(m, node);
    case NODE_CALL: return py_evaluate_call(m, node);
    case NODE_ATTRIBUTE:
    case NODE_SUBSCRIPT: return evaluate_access(m, node);
    case NODE_COMPREHENSION:
    case NODE_GENERATOR: return py_comprehension(m, node);
    case NODE_MATCHES: return py_match(m, node);
    case NODE_WALRUS: {
        Value value = py_evaluate(m, node->first);
        py_store_name(m, node->second, value);
        return value;
    }
    default:
        py_locate(m, node);
        machine_refuse(m, "%s", node->kind == NODE_REFUSED ? node->text : "this expression");
    }
}

Value py_evaluate(Machine *m, Node *node)
{
    machine_descend(m);
    Value value = evaluate_node(m, node);
    machine_ascend(m);
    if (node->notes.rule_goal && node->kind != NODE_UNARY && node->kind != NODE_BINARY)
        py_mark_read(m, node, value);
    return value;
}
