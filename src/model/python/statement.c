/* Statements. */
#include "model/python/python.h"

/* Nested arms merge what the inner ones changed at every level, so a longer chain of `elif` is a block that
 * each arm leaves. */
enum { MOST_NESTED_ARMS = 16 };

static void unpack(Machine *m, const Node *pattern, Sequence *items)
{
    uint32_t count = pattern->items.count, star = 0;
    while (star < count && pattern->items.items[star]->kind != NODE_STAR)
        star++;
    Num length = sequence_length(items);
    Num is_wrong = star < count ? num_less(m, length, num_of(count - 1))
                                : num_not(m, num_equal(m, length, num_of(count)));
    flow_raise_if(m, is_wrong, "ValueError: wrong number of values to unpack");
    Value few[4];
    Value *values = count <= COUNT_OF(few) ? few : MAKE_ARRAY(m, Value, count);
    for (uint32_t i = 0; i < count; i++) {
        if (i == star) {
            Sequence *rest =
                sequence_slice(m, items, num_of(i), num_offset(m, length, 1 - (int64_t)count), 1);
            rest->type = SEQUENCE_LIST;
            values[i] = value_sequence(rest);
        } else {
            values[i] =
                py_element(m, items, i < star ? num_of(i) : num_offset(m, length, (int64_t)i - count));
        }
    }
    for (uint32_t i = 0; i < count; i++)
        py_assign(m, i == star ? pattern->items.items[i]->first : pattern->items.items[i], values[i]);
}

void py_assign(Machine *m, Node *target, Value value)
{
    if (target->kind == NODE_NAME) {
        py_store_name(m, target, value);
    } else if (target->kind == NODE_TUPLE || target->kind == NODE_LIST) {
        py_locate(m, target);
        unpack(m, target, py_items(m, value));
    } else if (target->kind == NODE_ATTRIBUTE) {
        Value object = py_evaluate(m, target->first);
        py_locate(m, target);
        py_set_attribute(m, object, target->text, value);
    } else {
        Value container = py_evaluate(m, target->first);
        Subscript subscript = py_evaluate_subscript(m, target->second);
        py_locate(m, target);
        py_set_item(m, container, &subscript, value);
    }
}

static Value augmented(Machine *m, Node *node, Value old)
{
    if (node->first->notes.rule_goal && node->first->kind != NODE_NAME)
        py_mark_read(m, node->first, old);
    Value operand = py_evaluate(m, node->second);
    py_locate(m, node);
    return py_binary(m, node, old, operand);
}

static void execute_augment(Machine *m, Node *node)
{
    Node *target = node->first;
    if (target->kind == NODE_NAME) {
        py_store_name(m, target, augmented(m, node, py_evaluate(m, target)));
        return;
    }
    Value object = py_evaluate(m, target->first);
    if (target->kind == NODE_ATTRIBUTE) {
        py_set_attribute(m, object, target->text,
                         augmented(m, node, py_get_attribute(m, object, target->text)));
        return;
    }
    Subscript subscript = py_evaluate_subscript(m, target->second);
    py_locate(m, target);
    py_set_item(m, object, &subscript, augmented(m, node, py_get_item(m, object, &subscript)));
}

static void execute_annotate(Machine *m, Node *node)
{
    Frame *frame = m->position.frame;
    if (node->first)
        py_assign(m, node->second, py_evaluate(m, node->first));
    else if (node->second->kind != NODE_NAME)
        machine_refuse(m, "an annotation without a value");
    if (frame->scope)
        return;
    py_check_annotation(m, node->third);
    if (node->second->kind != NODE_NAME)
        return;
    /* A dataclass takes its fields from here. */
    const char *name = machine_intern(m, "__annotations__");
    if (dict_get(frame->names, name).kind != VALUE_DICT)
        dict_set_name(m, frame->names, name, value_dict(VALUE_DICT, dict_create(m)));
    const char *spelling = arena_strndup(m->arena, node->third->spelling, node->third->spelling_size);
    dict_set_name(m, dict_get(frame->names, name).dict, node->second->text, value_string(m, spelling));
}

static void execute_delete(Machine *m, const Node *node)
{
    VEC_EACH (target, node->items) {
        if ((*target)->kind == NODE_ATTRIBUTE ||
            ((*target)->kind == NODE_NAME && m->position.frame->names &&
             dict_get(m->position.frame->names, (*target)->text).kind == VALUE_UNBOUND))
            machine_refuse(m, "this 'del'");
        if ((*target)->kind == NODE_NAME)
            py_load_name(m, *target);
        py_assign(m, *target, value_of(VALUE_UNBOUND));
    }
}

/* Whatever the operands do, the statement ends in an error, so they are not evaluated. */
static const char *error_text(Machine *m, const char *type, const Node *message)
{
    if (!message || message->kind != NODE_STRING)
        return type;
    return arena_printf(m->arena, "%s: %.200s", type, message->text);
}

static _Noreturn void execute_raise(Machine *m, const Node *node)
{
    const Node *error = node->first, *message = NULL;
    if (error && error->kind == NODE_CALL) {
        message = error->items.count > 0 ? error->items.items[0] : NULL;
        error = error->first;
    }
    flow_raise(m, "%s",
               error_text(m, error && error->kind == NODE_NAME ? error->text : "RuntimeError", message));
}

static void execute_assert(Machine *m, const Node *node)
{
    Num fails = num_not(m, py_truth(m, py_evaluate(m, node->first)));
    py_locate(m, node);
    if (!num_is(fails, 0))
        flow_raise_if(m, fails, error_text(m, "AssertionError", node->second));
}

static _Noreturn void jump(Machine *m, LabelRole role, Value result)
{
    Label *label = m->position.label;
    while (label && label->role != role)
        label = label->outside.label;
    ENSURE(label);
    flow_exit(m, label, result);
}

static Value execute_arm(Machine *m, void *context, bool is_true)
{
    const Node *node = context;
    flow_mark(m, node->notes.goal ? node->notes.goal + !is_true : 0);
    py_execute(m, is_true ? node->body : node->orelse);
    return value_of(VALUE_NONE);
}

/* The `elif` that follows, or NULL. */
static Node *next_arm(const Node *node)
{
    return node->orelse.count == 1 && node->orelse.items[0]->kind == NODE_IF ? node->orelse.items[0] : NULL;
}

static Value execute_arm_and_leave(Machine *m, void *context, bool is_true)
{
    const Node *node = context;
    if (is_true)
        flow_exit(m, m->position.label, execute_arm(m, context, true));
    flow_mark(m, node->notes.goal ? node->notes.goal + 1 : 0);
    return value_of(VALUE_NONE);
}

static Value execute_chain(Machine *m, void *context)
{
    for (Node *node = context;; node = next_arm(node)) {
        py_locate(m, node);
        flow_mark(m, node->notes.location);
        flow_branch(m, py_truth(m, py_evaluate(m, node->first)), execute_arm_and_leave, node);
        if (!next_arm(node)) {
            py_execute(m, node->orelse);
            return value_of(VALUE_NONE);
        }
    }
}

static void execute_if(Machine *m, Node *node)
{
    const Node *far_arm = node;
    for (uint32_t i = 0; far_arm && i < MOST_NESTED_ARMS; i++)
        far_arm = next_arm(far_arm);
    if (far_arm)
        flow_block(m, &(Label){0}, execute_chain, node);
    else
        flow_branch(m, py_truth(m, py_evaluate(m, node->first)), execute_arm, node);
}

static Value execute_body(Machine *m, void *context)
{
    py_execute(m, ((const Node *)context)->body);
    return value_of(VALUE_NONE);
}

static void execute_round(Machine *m, Node *node)
{
    if (node->has_continue)
        flow_block(m, &(Label){.role = LABEL_CONTINUE}, execute_body, node);
    else
        py_execute(m, node->body);
}

static void visit_item(Machine *m, void *context, Value item)
{
    Node *node = context;
    py_assign(m, node->second, item);
    execute_round(m, node);
}

static Num test_while(Machine *m, void *context, Num round)
{
    (void)round;
    return py_truth(m, py_evaluate(m, ((const Node *)context)->first));
}

static void execute_while_round(Machine *m, void *context, Num round)
{
    (void)round;
    execute_round(m, context);
}

static Value execute_rounds(Machine *m, void *context)
{
    Node *node = context;
    Label *done = m->position.label;
    if (node->kind == NODE_WHILE) {
        py_run_loop(m, &(Loop){test_while, execute_while_round, node, .node = node, .done = done});
    } else {
        Value iterable = py_evaluate(m, node->first);
        py_locate(m, node);
        py_for_each(m, iterable, node, done, visit_item, node);
    }
    return value_of(VALUE_NONE);
}

static Value execute_rounds_and_else(Machine *m, void *context)
{
    Node *node = context;
    flow_block(m, &(Label){0}, execute_rounds, node);
    m->position.label->role = LABEL_OTHER; /* a `break` from here on belongs to an outer loop */
    py_execute(m, node->orelse);
    return value_of(VALUE_NONE);
}

static void execute_definition(Machine *m, Node *node)
{
    Value *decorators = MAKE_ARRAY(m, Value, node->orelse.count);
    for (uint32_t i = 0; i < node->orelse.count; i++)
        decorators[i] = py_evaluate(m, node->orelse.items[i]);
    Value value = node->kind == NODE_DEF ? py_make_function(m, node) : py_make_class(m, node);
    py_locate(m, node);
    for (uint32_t i = node->orelse.count; i-- > 0;)
        value = py_call_with(m, decorators[i], &value, 1);
    py_store_name(m, node->second, value);
}

static void execute_statement(Machine *m, Node *node)
{
    switch (node->kind) {
    case NODE_EXPRESSION: py_evaluate(m, node->first); break;
    case NODE_ASSIGN: {
        Value value = py_evaluate(m, node->first);
        VEC_EACH (target, node->items)
            py_assign(m, *target, value);
        break;
    }
    case NODE_AUGMENT: execute_augment(m, node); break;
    case NODE_ANNOTATE: execute_annotate(m, node); break;
    case NODE_RETURN: jump(m, LABEL_RETURN, node->first ? py_evaluate(m, node->first) : value_of(VALUE_NONE));
    case NODE_PASS: break;
    case NODE_BREAK: jump(m, LABEL_BREAK, value_of(VALUE_NONE));
    case NODE_CONTINUE: jump(m, LABEL_CONTINUE, value_of(VALUE_NONE));
    case NODE_ASSERT: execute_assert(m, node); break;
    case NODE_RAISE: execute_raise(m, node);
    case NODE_DELETE: execute_delete(m, node); break;
    case NODE_IMPORT: py_import(m, node); break;
    case NODE_IF: execute_if(m, node); break;
    case NODE_WHILE:
    case NODE_FOR:
        flow_block(m, &(Label){.role = LABEL_BREAK},
                   node->orelse.count ? execute_rounds_and_else : execute_rounds, node);
        break;
    case NODE_DEF:
    case NODE_CLASS: execute_definition(m, node); break;
    default: machine_refuse(m, "%s", node->text);
    }
}

void py_execute(Machine *m, Nodes statements)
{
    machine_descend(m);
    VEC_EACH (statement, statements) {
        py_locate(m, *statement);
        flow_mark(m, (*statement)->notes.location);
        execute_statement(m, *statement);
    }
    machine_ascend(m);
}
