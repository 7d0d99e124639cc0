/* Functions and calls. */
#include "model/python/python.h"

enum { WORD_BITS = 32 };

typedef struct {
    VEC(Value) values;
    Strings keywords;
} Arguments;

static bool is_worth_outlining(const Module *module, const Node *node)
{
    static const char *const names[] = {"fp32_add", "fp32_mul", "fp32_div", "fp32_sqrt"};
    for (size_t i = 0; module->is_library && node->kind == NODE_DEF && i < COUNT_OF(names); i++)
        if (same_text(node->second->text, names[i]))
            return true;
    return false;
}

Value py_make_function(Machine *m, Node *node)
{
    Frame *frame = m->position.frame;
    Function *function = MAKE(m, Function);
    *function = (Function){.node = node,
                           .module = frame->module,
                           .closure = frame->scope ? frame : NULL,
                           .defaults = MAKE_ARRAY(m, Value, node->items.count),
                           .owner = frame->names != frame->module->names ? frame->names : NULL,
                           .is_outlined = is_worth_outlining(frame->module, node)};
    object_init(m, &function->object);
    for (uint32_t i = 0; i < node->items.count; i++)
        if (node->items.items[i]->first)
            function->defaults[i] = py_evaluate(m, node->items.items[i]->first);
    VEC_EACH (parameter, node->items)
        py_check_annotation(m, (*parameter)->second);
    py_check_annotation(m, node->first);
    return (Value){.kind = VALUE_FUNCTION, .function = function};
}

Value py_make_method(Machine *m, ValueKind kind, Value self, Value function)
{
    Method *method = MAKE(m, Method);
    *method = (Method){.self = self, .function = function};
    object_init(m, &method->object);
    return (Value){.kind = kind, .method = method};
}

/* One of our functions may stand for a builtin that accepts more than it does. */
static _Noreturn void reject_arguments(Machine *m, const Function *function, const char *problem,
                                       const char *name)
{
    const char *own = function->node->kind == NODE_DEF ? function->node->second->text : "<lambda>";
    if (function->module->is_library)
        machine_refuse(m, "this call of %s()", own);
    flow_raise(m, "TypeError: %s() %s%s", own, problem, name);
}

static void bind_positional(Machine *m, const Function *function, Frame *frame, const Call *call)
{
    const Nodes *parameters = &function->node->items;
    uint32_t count = call->count - call->keyword_count, i = 0;
    for (; i < count && i < parameters->count && parameters->items[i]->role <= ROLE_EITHER; i++)
        frame->cells[i].value = call->arguments[i];
    uint32_t rest = i;
    while (rest < parameters->count && parameters->items[rest]->role != ROLE_REST)
        rest++;
    if (rest < parameters->count)
        frame->cells[rest].value =
            value_sequence(sequence_of(m, SEQUENCE_TUPLE, call->arguments + i, count - i));
    else if (i < count)
        reject_arguments(m, function, "got too many arguments", "");
}

static void bind_keywords(Machine *m, const Function *function, Frame *frame, const Call *call)
{
    const Nodes *parameters = &function->node->items;
    Dict *others =
        parameters->count > 0 && VEC_LAST(*parameters)->role == ROLE_KEYWORDS ? dict_create(m) : NULL;
    if (others)
        frame->cells[parameters->count - 1].value = value_dict(VALUE_DICT, others);
    for (uint32_t i = 0; i < call->keyword_count; i++) {
        const char *name = call->keywords[i];
        Value value = call->arguments[call->count - call->keyword_count + i];
        int slot = scope_slot(frame->scope, name);
        const Node *parameter =
            slot >= 0 && (uint32_t)slot < parameters->count ? parameters->items[slot] : NULL;
        bool is_named = parameter && (parameter->role == ROLE_EITHER || parameter->role == ROLE_KEYWORD);
        if (!is_named && !others)
            reject_arguments(m, function, "got an unexpected keyword argument ", name);
        if ((is_named ? frame->cells[slot].value : dict_get(others, name)).kind != VALUE_UNBOUND)
            reject_arguments(m, function, "got several values for argument ", name);
        if (is_named)
            frame->cells[slot].value = value;
        else
            dict_set_name(m, others, name, value);
    }
}

static Value run_body(Machine *m, void *context)
{
    m->position.frame = context;
    py_execute(m, m->position.frame->scope->body);
    return value_of(VALUE_NONE);
}

static Value call_inline(Machine *m, const Function *function, const Call *call)
{
    const Node *node = function->node;
    Frame *frame = py_new_frame(m, function->module, node->scope, function->closure);
    frame->function = function;
    bind_positional(m, function, frame, call);
    bind_keywords(m, function, frame, call);
    for (uint32_t i = 0; i < node->items.count; i++) {
        if (frame->cells[i].value.kind == VALUE_UNBOUND)
            frame->cells[i].value = function->defaults[i];
        if (frame->cells[i].value.kind == VALUE_UNBOUND)
            reject_arguments(m, function, "is missing the argument ", node->items.items[i]->text);
    }
    Label label;
    label.role = LABEL_RETURN;
    label.dying = frame->cells;
    label.dying_count = node->scope->has_closure ? 0 : node->scope->names.count;
    return flow_block(m, &label, run_body, frame);
}

static Outline *make_outline(Machine *m, const Function *function)
{
    Outline *outline = MAKE(m, Outline);
    const char *name = outline->routine.name = function->node->second->text;
    Range word = range_of_bits(m->bigs, WORD_BITS, false);

    Moment start = machine_checkpoint(m);

    Value arguments[COUNT_OF(outline->parameters)];
    uint32_t count = function->node->items.count;
    for (uint32_t i = 0; i < count; i++) {
        outline->parameters[i] = variable_create(m, arena_printf(m->arena, "%s.%u", name, i), word, IR_LOCAL);
        arguments[i] = value_int(variable_load(m, outline->parameters[i]));
    }
    Value result = call_inline(m, function, &(Call){.arguments = arguments, .count = count});
    ENSURE(result.kind == VALUE_INT && range_covers(word, num_range(result.num)));
    outline->result = variable_create(m, name, word, IR_LOCAL);
    variable_store(m, outline->result, result.num);
    for (uint32_t i = start.steps; i < m->steps.count; i++)
        VEC_PUSH(m->arena, outline->routine.steps, m->steps.items[i]);
    flow_retract(m, start);
    return outline;
}

static bool can_call_outline(const Function *function, const Call *call)
{
    bool is_constant = true;
    for (uint32_t i = 0; i < call->count; i++) {
        if (!value_is_number(call->arguments[i]))
            return false;
        is_constant = is_constant && num_is_constant(call->arguments[i].num);
    }
    return !is_constant && call->keyword_count == 0 && call->count == function->node->items.count;
}

static Value call_function(Machine *m, Function *function, const Call *call)
{
    if (!function->is_outlined || !can_call_outline(function, call))
        return call_inline(m, function, call);
    if (!function->outline)
        function->outline = make_outline(m, function);
    Outline *outline = function->outline;
    for (uint32_t i = 0; i < call->count; i++)
        variable_store(m, outline->parameters[i], call->arguments[i].num);
    machine_add_step(m, (Step){STEP_CALL, .routine = &outline->routine});
    return value_int(variable_load(m, outline->result));
}

static Value call_native(Machine *m, const Native *native, const Call *call)
{
    uint32_t positional = call->count - call->keyword_count;
    if (positional < native->least || positional > native->most ||
        (call->keyword_count && !native->takes_keywords))
        machine_refuse(m, "this call of %s()", native->name);
    Call own = *call;
    own.run = native->run;
    own.detail = native;
    return call_on_options(m, &own, native->plain);
}

Value py_call_on(Machine *m, Value function, Value self, const Call *call)
{
    Value few[4];
    Value *arguments = call->count < COUNT_OF(few) ? few : MAKE_ARRAY(m, Value, call->count + 1);
    arguments[0] = self;
    for (uint32_t i = 0; i < call->count; i++)
        arguments[i + 1] = call->arguments[i];
    Call longer = *call;
    longer.arguments = arguments;
    longer.count++;
    return py_call(m, function, &longer);
}

static Value call_option(Machine *m, const Call *dispatch)
{
    Value function = dispatch->arguments[0];
    const Call *call = dispatch->detail;
    switch (function.kind) {
    case VALUE_FUNCTION: return call_function(m, function.function, call);
    case VALUE_NATIVE: return call_native(m, function.native, call);
    case VALUE_METHOD: return py_call_on(m, function.method->function, function.method->self, call);
    case VALUE_CLASS: return py_instantiate(m, function, call);
    default: py_reject(m, function, "called");
    }
}

Value py_call(Machine *m, Value function, const Call *call)
{
    machine_descend(m);
    Value result = call_on_options(
        m, &(Call){.run = call_option, .arguments = &function, .count = 1, .detail = call}, 1);
    machine_ascend(m);
    return result;
}

Value py_call_with(Machine *m, Value function, const Value *arguments, uint32_t count)
{
    return py_call(m, function, &(Call){.arguments = arguments, .count = count});
}

static void spread_sequence(Machine *m, Arguments *arguments, Value iterable)
{
    Sequence *items = py_items(m, iterable);
    if (!num_is_constant(sequence_length(items)))
        machine_refuse(m, "a number of arguments that depends on the inputs");
    for (uint32_t i = 0; i < sequence_reach(items); i++)
        VEC_PUSH(m->arena, arguments->values, py_element(m, items, num_of(i)));
}

static void spread_dict(Machine *m, Arguments *arguments, Value value)
{
    Dict *dict = dict_create(m);
    py_dict_update(m, dict, value);
    VEC_EACH (entry, dict->entries) {
        Value argument = entry->cell->value;
        if (entry->key.kind != VALUE_STRING || !num_is(value_is_bound(m, argument), 1) ||
            dict->is_order_unsure)
            machine_refuse(m, "these keyword arguments");
        VEC_EACH (keyword, arguments->keywords)
            if (*keyword == entry->key.text)
                machine_refuse(m, "a keyword argument that is given twice");
        VEC_PUSH(m->arena, arguments->keywords, entry->key.text);
        VEC_PUSH(m->arena, arguments->values, argument);
    }
}

Value py_evaluate_call(Machine *m, Node *node)
{
    Value function = py_evaluate(m, node->first);
    Node *only = node->items.count == 1 ? node->items.items[0] : NULL;
    if (only && only->kind == NODE_BINARY && only->op == OPERATOR_DIVIDE)
        return py_call_on_quotient(m, function, only);
    Arguments arguments = {.values = {MAKE_ARRAY(m, Value, node->items.count), 0, node->items.count}};
    VEC_EACH (item, node->items) {
        NodeKind kind = (*item)->kind;
        bool is_wrapped = kind == NODE_STAR || kind == NODE_DOUBLE_STAR || kind == NODE_KEYWORD;
        Value value = py_evaluate(m, is_wrapped ? (*item)->first : *item);
        if (kind == NODE_STAR)
            spread_sequence(m, &arguments, value);
        else if (kind == NODE_DOUBLE_STAR)
            spread_dict(m, &arguments, value);
        else
            VEC_PUSH(m->arena, arguments.values, value);
        if (kind == NODE_KEYWORD)
            VEC_PUSH(m->arena, arguments.keywords, (*item)->text);
    }
    py_locate(m, node);
    return py_call(m, function,
                   &(Call){.arguments = arguments.values.items,
                           .count = arguments.values.count,
                           .keywords = arguments.keywords.items,
                           .keyword_count = arguments.keywords.count});
}
