/* The patterns of a `match` statement, which the parser has made into a chain of `if`. */
#include "model/python/python.h"

/* A pattern of several, from its part `position` on. */
typedef struct {
    const Node *pattern;
    Value subject;
    uint32_t position;
} Attempt;

static Num matches(Machine *m, Node *pattern, Value subject);

static Value match_alternatives(Machine *m, void *context, bool has_matched)
{
    Attempt rest = *(const Attempt *)context;
    if (has_matched || rest.position == rest.pattern->items.count)
        return value_bool(num_of(has_matched));
    Num own = matches(m, rest.pattern->items.items[rest.position++], rest.subject);
    machine_descend(m);
    Value result = flow_branch(m, own, match_alternatives, &rest);
    machine_ascend(m);
    return result;
}

static Value match_elements(Machine *m, void *context, bool has_matched)
{
    Attempt rest = *(const Attempt *)context;
    if (!has_matched || rest.position == rest.pattern->items.count)
        return value_bool(num_of(has_matched));
    Value element = py_element(m, rest.subject.sequence, num_of(rest.position));
    Num own = matches(m, rest.pattern->items.items[rest.position++], element);
    machine_descend(m);
    Value result = flow_branch(m, own, match_elements, &rest);
    machine_ascend(m);
    return result;
}

static Value match_sequence(Machine *m, const Call *call)
{
    const Node *pattern = call->detail;
    Value subject = call->arguments[0];
    if (subject.kind == VALUE_RANGE)
        py_reject(m, subject, "matched with a sequence");
    if (subject.kind != VALUE_SEQUENCE || subject.sequence->type == SEQUENCE_BYTES)
        return value_bool(num_of(0));
    Num fits = num_equal(m, sequence_length(subject.sequence), num_of(pattern->items.count));
    return flow_branch(m, fits, match_elements, &(Attempt){pattern, subject, 0});
}

static Num matches(Machine *m, Node *pattern, Value subject)
{
    Call call = {.run = match_sequence, .arguments = &subject, .count = 1, .detail = pattern};
    switch (pattern->kind) {
    case NODE_NAME:
    case NODE_WILDCARD: return num_of(1);
    case NODE_OR: return match_alternatives(m, &(Attempt){pattern, subject, 0}, false).num;
    case NODE_TUPLE: return call_on_options(m, &call, 1).num;
    case NODE_NONE:
    case NODE_TRUE:
    case NODE_FALSE: return py_compare(m, OPERATOR_IS, subject, py_evaluate(m, pattern));
    default: return py_equal(m, subject, py_evaluate(m, pattern));
    }
}

static void capture(Machine *m, Node *pattern, Value subject);

static Value capture_elements(Machine *m, const Call *call)
{
    const Node *pattern = call->detail;
    Value subject = call->arguments[0];
    for (uint32_t i = 0; subject.kind == VALUE_SEQUENCE && i < pattern->items.count; i++)
        capture(m, pattern->items.items[i], py_element(m, subject.sequence, num_of(i)));
    return value_of(VALUE_NONE);
}

static void capture(Machine *m, Node *pattern, Value subject)
{
    if (pattern->kind == NODE_NAME)
        py_store_name(m, pattern, subject);
    else if (pattern->kind == NODE_TUPLE)
        call_on_options(
            m, &(Call){.run = capture_elements, .arguments = &subject, .count = 1, .detail = pattern}, 1);
}

static Value capture_all(Machine *m, void *context)
{
    const Node *node = context;
    capture(m, node->second, py_evaluate(m, node->first));
    return value_of(VALUE_NONE);
}

Value py_match(Machine *m, Node *node)
{
    Num result = matches(m, node->second, py_evaluate(m, node->first));
    flow_when(m, result, capture_all, node);
    return value_bool(result);
}
