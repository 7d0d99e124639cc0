/* The builtin functions that the prelude cannot write in Python, or that are too common to be. */
#include "model/python/python.h"

#include <math.h>
#include <string.h>

static const Value none = {.kind = VALUE_NONE};

static Value builtin_len(Machine *m, const Call *call)
{
    Num length = py_length(m, call->arguments[0]);
    if (big_width(num_range(length).high) > 63)
        machine_refuse(m, "a length of more than 63 bits");
    return value_int(length);
}

static Value range_with_step(Machine *m, const Call *call)
{
    Num step = call->arguments[2].num;
    flow_raise_if(m, num_equal(m, step, num_of(0)), "ValueError: range() arg 3 must not be zero");
    return py_range(m, call->arguments[0].num, call->arguments[1].num, step.constant);
}

static Value builtin_range(Machine *m, const Call *call)
{
    Value parts[] = {value_int(num_of(0)), none, value_int(num_of(1))};
    for (uint32_t i = 0; i < call->count; i++)
        parts[call->count == 1 ? 1 : i] = value_int(py_number(m, call->arguments[i], "given to range()"));
    return call_on_constants(m, &(Call){.run = range_with_step, .arguments = parts, .count = 3}, 2,
                             "a range's step");
}

static Value builtin_int(Machine *m, const Call *call)
{
    Value value = call->count > 0 ? call->arguments[0] : value_int(num_of(0));
    if (value.kind == VALUE_STRING)
        return py_call(m, py_library(m, "helper", "parse"), call);
    if (value.kind == VALUE_BINARY && call->count > 1 && call->arguments[1].kind == VALUE_INT &&
        num_is(call->arguments[1].num, 2))
        return value_int(value.num);
    if (call->count > 1)
        py_reject(m, value, "given to int() with a base");
    return value.kind == VALUE_FLOAT ? py_float_to_int(m, value.real)
                                     : value_int(py_number(m, value, "given to int()"));
}

static Value builtin_bool(Machine *m, const Call *call)
{
    return value_bool(call->count > 0 ? py_truth(m, call->arguments[0]) : num_of(0));
}

static Value builtin_abs(Machine *m, const Call *call)
{
    if (call->arguments[0].kind == VALUE_FLOAT)
        return py_float(m, fabs(call->arguments[0].real));
    return value_int(num_absolute(m, py_number(m, call->arguments[0], "given to abs()")));
}

static Value extreme(Machine *m, const Call *call, Num (*better)(Machine *, Num, Num), const char *general)
{
    bool is_plain = call->count > 1 && call->keyword_count == 0;
    for (uint32_t i = 0; i < call->count; i++)
        is_plain = is_plain && call->arguments[i].kind == VALUE_INT && !call->arguments[i].is_bool;
    if (!is_plain)
        return py_call(m, py_library(m, "helper", general), call);
    Num best = call->arguments[0].num;
    for (uint32_t i = 1; i < call->count; i++)
        best = better(m, best, call->arguments[i].num);
    return value_int(best);
}

static Value builtin_min(Machine *m, const Call *call)
{
    return extreme(m, call, num_minimum, "min");
}

static Value builtin_max(Machine *m, const Call *call)
{
    return extreme(m, call, num_maximum, "max");
}

static Value make_sequence(Machine *m, const Call *call, SequenceType type)
{
    return value_sequence(call->count > 0 ? sequence_copy(m, py_items(m, call->arguments[0]), type)
                                          : sequence_create(m, type));
}

static Value builtin_list(Machine *m, const Call *call)
{
    return make_sequence(m, call, SEQUENCE_LIST);
}

static Value builtin_tuple(Machine *m, const Call *call)
{
    return make_sequence(m, call, SEQUENCE_TUPLE);
}

static Value collections_deque(Machine *m, const Call *call)
{
    uint32_t positional = call->count - call->keyword_count;
    if (call->keyword_count > 0 &&
        (call->keyword_count > 1 || positional > 1 || !same_text(call->keywords[0], "maxlen")))
        machine_refuse(m, "this call of deque()");
    Value deque = value_sequence(sequence_create(m, SEQUENCE_DEQUE));
    Value longest = call->keyword_count > 0 || positional > 1 ? call->arguments[call->count - 1] : none;
    if (longest.kind != VALUE_NONE) {
        if (longest.kind != VALUE_INT || !num_is_constant(longest.num) || num_most(longest.num) == 0)
            machine_refuse(m, "a deque with this maxlen");
        deque.sequence->longest = num_most(longest.num);
    }
    if (positional > 0)
        py_call_with(m, py_library(m, "deque", "extend"), (Value[]){deque, call->arguments[0]}, 2);
    return deque;
}

static Value builtin_bytes(Machine *m, const Call *call)
{
    Value octets = py_call(m, py_library(m, "helper", "octets"), call);
    return make_sequence(m, &(Call){.arguments = &octets, .count = 1}, SEQUENCE_BYTES);
}

static Value builtin_dict(Machine *m, const Call *call)
{
    Value dict = value_dict(VALUE_DICT, dict_create(m));
    py_call_on(m, py_library(m, "dict", "update"), dict, call);
    return dict;
}

/* A literal, or UNBOUND. */
static Value result_of_lambda(Machine *m, Value function)
{
    const Node *node = function.kind == VALUE_FUNCTION ? function.function->node : NULL;
    if (!node || node->kind != NODE_LAMBDA || node->items.count > 0)
        return value_of(VALUE_UNBOUND);
    const Node *result = node->body.items[0]->first;
    NodeKind kind = result->kind == NODE_UNARY ? result->first->kind : result->kind;
    bool is_literal = kind == NODE_INTEGER || kind == NODE_NONE || kind == NODE_TRUE || kind == NODE_FALSE;
    return is_literal ? py_call_with(m, function, NULL, 0) : value_of(VALUE_UNBOUND);
}

static Value collections_defaultdict(Machine *m, const Call *call)
{
    Value factory = call->arguments[0], dict = value_dict(VALUE_DICT, dict_create(m));
    dict.dict->fallback = factory.kind == VALUE_NATIVE ? factory : result_of_lambda(m, factory);
    if (dict.dict->fallback.kind == VALUE_UNBOUND)
        machine_refuse(m, "a defaultdict with this factory");
    return dict;
}

static void add_member(Machine *m, void *set, Value item)
{
    py_dict_store(m, set, item, none);
}

static Value builtin_set(Machine *m, const Call *call)
{
    Dict *set = dict_create(m);
    if (call->count > 0 && call->arguments[0].kind == VALUE_SET)
        py_dict_update(m, set, value_dict(VALUE_DICT, call->arguments[0].dict));
    else if (call->count > 0)
        py_for_each(m, call->arguments[0], NULL, NULL, add_member, set);
    return value_dict(VALUE_SET, set);
}

static Value builtin_frozenset(Machine *m, const Call *call)
{
    Value set = builtin_set(m, call);
    set.dict->is_frozen = true;
    return set;
}

static Value builtin_str(Machine *m, const Call *call)
{
    return py_format(m, call->arguments[0], "");
}

static Value builtin_format(Machine *m, const Call *call)
{
    if (call->arguments[1].kind != VALUE_STRING)
        py_reject(m, call->arguments[1], "used as a format");
    return py_format(m, call->arguments[0], call->arguments[1].text);
}

static Value builtin_bin(Machine *m, const Call *call)
{
    Num num = py_number(m, call->arguments[0], "given to bin()");
    return num_is_constant(num) ? py_format(m, value_int(num), "#b") : py_bin(num);
}

static Value builtin_hex(Machine *m, const Call *call)
{
    return py_format(m, value_int(py_number(m, call->arguments[0], "given to hex()")), "#x");
}

static Value builtin_ord(Machine *m, const Call *call)
{
    Value text = call->arguments[0];
    if (text.kind != VALUE_STRING || strlen(text.text) != 1)
        py_reject(m, text, "given to ord()");
    return value_int(num_of((unsigned char)text.text[0]));
}

static Value builtin_print(Machine *m, const Call *call)
{
    uint32_t positional = call->count - call->keyword_count;
    for (uint32_t i = 0; i < call->count; i++) {
        const char *keyword = i < positional ? NULL : call->keywords[i - positional];
        bool is_separator = same_text(keyword, "sep") || same_text(keyword, "end");
        if (keyword && !same_text(keyword, "flush") &&
            !(is_separator && call->arguments[i].kind == VALUE_STRING))
            machine_refuse(m, "print() with this '%s'", keyword);
        py_format(m, call->arguments[i], NULL);
    }
    return none;
}

static Value value_iterator(Iterator *iterator)
{
    return (Value){.kind = VALUE_ITERATOR, .iterator = iterator};
}

static void add_part(Machine *m, Iterator *whole, Value iterable)
{
    Iterator *part = py_open(m, iterable);
    if (part->kind == OVER_GENERATOR || part->depth > MOST_ITERATOR_DEPTH)
        machine_refuse(m, "a generator inside zip()");
    whole->depth = MAX(whole->depth, part->depth + 1);
    VEC_PUSH(m->arena, whole->parts, part);
}

static Value builtin_enumerate(Machine *m, const Call *call)
{
    if (call->count > 2 || (call->keyword_count > 0 && !same_text(call->keywords[0], "start")))
        machine_refuse(m, "this call of enumerate()");
    Value items = call->arguments[0];
    Num start = call->count > 1 ? py_number(m, value_resolve(call->arguments[1]), "a start") : num_of(0);
    if (items.kind == VALUE_ITERATOR && items.iterator->kind == OVER_GENERATOR)
        return py_call_with(m, py_library(m, "helper", "enumerate"), (Value[]){items, value_int(start)}, 2);
    Iterator *iterator = py_new_iterator(m, OVER_ENUMERATE, none);
    iterator->start = start;
    add_part(m, iterator, items);
    return value_iterator(iterator);
}

static Value builtin_zip(Machine *m, const Call *call)
{
    Iterator *iterator = py_new_iterator(m, OVER_ZIP, none);
    for (uint32_t i = 0; i < call->count; i++)
        add_part(m, iterator, call->arguments[i]);
    return value_iterator(iterator);
}

static Value builtin_reversed(Machine *m, const Call *call)
{
    Value source = value_resolve(call->arguments[0]);
    if (source.kind == VALUE_RANGE) {
        const Iterator *range = source.iterator;
        Num step = num_constant(range->step), before = num_subtract(m, range->start, step);
        Num last = num_add(m, before, num_multiply(m, range->length, step));
        Iterator *backward = py_range(m, last, before, big_negate(m->bigs, range->step)).iterator;
        backward->length = range->length;
        return value_iterator(backward);
    }
    if (source.kind == VALUE_STRING || source.kind == VALUE_BINARY)
        source = value_sequence(py_characters(m, source));
    if (!py_is_sequences(source))
        py_reject(m, source, "reversed");
    Iterator *iterator = py_new_iterator(m, OVER_REVERSED, source);
    iterator->length = py_length(m, source);
    return value_iterator(iterator);
}

static Value type_of_option(Machine *m, Value value, const void *unused)
{
    (void)unused;
    if (value.kind == VALUE_INSTANCE)
        return value_dict(VALUE_CLASS, value.dict->type);
    if (value.kind == VALUE_SEQUENCE && value.sequence->record)
        return value_dict(VALUE_CLASS, value.sequence->record);
    if (value_is_number(value))
        return value_select(m, value_boolness(value), py_library(m, "builtin", "bool"),
                            py_library(m, "builtin", "int"));
    bool is_known = value.kind <= VALUE_BINARY || value.kind == VALUE_SEQUENCE ||
                    (value.kind == VALUE_DICT && value.dict->fallback.kind == VALUE_UNBOUND);
    Value type = is_known ? py_library(m, "builtin", value_type_name(value)) : none;
    if (type.kind != VALUE_NATIVE)
        machine_refuse(m, "the type of a value of type '%s'", value_type_name(value));
    return type;
}

static Value builtin_type(Machine *m, const Call *call)
{
    return value_map(m, call->arguments[0], type_of_option, NULL);
}

static Num is_of_type(Machine *m, Value value, Value type)
{
    static const char *const plain_types[] = {"builtin_bool",  "builtin_int",  "builtin_float",
                                              "builtin_str",   "builtin_list", "builtin_tuple",
                                              "builtin_bytes", "builtin_dict"};
    const Dict *record = value.kind == VALUE_SEQUENCE ? value.sequence->record : NULL;
    if (type.kind == VALUE_CLASS) {
        const Dict *own = value.kind == VALUE_INSTANCE ? value.dict->type : record;
        while (own && own != type.dict)
            own = own->type;
        return num_of(own != NULL);
    }
    size_t i = 0;
    while (i < COUNT_OF(plain_types) && !py_is_native(type, plain_types[i]))
        i++;
    if (i == COUNT_OF(plain_types))
        machine_refuse(m, "isinstance() with this type");
    if (record)
        return num_of(py_is_native(type, "builtin_tuple"));
    value = value_plain(value);
    if (value_is_number(value))
        return i == 0 ? value_boolness(value) : num_of(i == 1);
    return num_of(value.kind != VALUE_INSTANCE &&
                  same_text(plain_types[i] + strlen("builtin_"), value_type_name(value)));
}

static Value is_instance_option(Machine *m, Value value, const void *context)
{
    Value types = *(const Value *)context;
    if (!value_is_short_tuple(types) || !value_is_static(types))
        return value_bool(is_of_type(m, value, types));
    Num any = num_of(0);
    for (uint32_t i = 0; i < sequence_reach(types.sequence); i++)
        any = num_or(m, any, is_of_type(m, value, sequence_peek(types.sequence, i)));
    return value_bool(any);
}

static Value builtin_isinstance(Machine *m, const Call *call)
{
    return value_map(m, call->arguments[0], is_instance_option, &call->arguments[1]);
}

static const char *attribute_name(Machine *m, Value name)
{
    if (name.kind != VALUE_STRING)
        py_reject(m, name, "used as an attribute's name");
    return name.text;
}

/* An error inside a property must not count as a missing attribute. */
static Value find_attribute(Machine *m, const Call *call)
{
    Value object = call->arguments[0];
    const char *name = attribute_name(m, call->arguments[1]);
    if (py_has_property(object, name))
        machine_refuse(m, "asking whether an object has a property");
    return py_find_attribute(m, object, name);
}

static Value builtin_getattr(Machine *m, const Call *call)
{
    if (call->count > 2)
        return value_or(m, find_attribute(m, call), call->arguments[2]);
    return py_get_attribute(m, call->arguments[0], attribute_name(m, call->arguments[1]));
}

static Value builtin_hasattr(Machine *m, const Call *call)
{
    return value_bool(value_is_bound(m, find_attribute(m, call)));
}

static Value builtin_setattr(Machine *m, const Call *call)
{
    py_set_attribute(m, call->arguments[0], attribute_name(m, call->arguments[1]), call->arguments[2]);
    return none;
}

static Value builtin_super(Machine *m, const Call *call)
{
    (void)call;
    const Frame *frame = m->position.frame;
    const Function *function = frame->function;
    if (!function || !function->owner || function->node->items.count == 0 ||
        frame->cells[0].value.kind != VALUE_INSTANCE)
        machine_refuse(m, "super() here");
    return py_make_method(m, VALUE_SUPER, frame->cells[0].value, value_dict(VALUE_CLASS, function->owner));
}

static Value with_binding(Machine *m, Value function, Binding binding)
{
    if (function.kind != VALUE_FUNCTION || function.function->binding != BINDS_INSTANCE ||
        m->position.frame->scope)
        machine_refuse(m, "this decorator");
    Function *copy = MAKE(m, Function);
    *copy = *function.function;
    copy->binding = binding;
    return (Value){.kind = VALUE_FUNCTION, .function = copy};
}

static Value builtin_staticmethod(Machine *m, const Call *call)
{
    return with_binding(m, call->arguments[0], BINDS_NOTHING);
}

static Value builtin_classmethod(Machine *m, const Call *call)
{
    return with_binding(m, call->arguments[0], BINDS_CLASS);
}

static Value builtin_property(Machine *m, const Call *call)
{
    return with_binding(m, call->arguments[0], BINDS_PROPERTY);
}

static Value builtin_object(Machine *m, const Call *call)
{
    (void)call;
    machine_refuse(m, "object()");
}

static Value prelude_refuse(Machine *m, const Call *call)
{
    machine_refuse(m, "%s", call->arguments[0].text);
}

static Value prelude_nothing(Machine *m, const Call *call)
{
    (void)m, (void)call;
    return value_of(VALUE_ABSENT);
}

static Value prelude_is_known(Machine *m, const Call *call)
{
    return value_bool(num_of(num_is_constant(py_truth(m, call->arguments[0]))));
}

static Value prelude_most_bits(Machine *m, const Call *call)
{
    return value_int(num_of(range_width(num_range(py_number(m, call->arguments[0], "used as an int")))));
}

static Value prelude_is_immutable(Machine *m, const Call *call)
{
    (void)m;
    Value value = call->arguments[0];
    return value_bool(num_of(value.kind <= VALUE_STRING || value_is_sequence(value, SEQUENCE_TUPLE) ||
                             value_is_member(value)));
}

static Value prelude_freeze(Machine *m, const Call *call)
{
    if (call->arguments[0].kind != VALUE_CLASS)
        py_reject(m, call->arguments[0], "made a dataclass");
    call->arguments[0].dict->is_frozen = true;
    return none;
}

static Value prelude_iterator(Machine *m, const Call *call)
{
    Value value = call->arguments[0];
    if (value.kind != VALUE_ITERATOR || py_is_view(value.iterator))
        py_reject(m, value, "given to next()");
    return value;
}

const Native python_functions[] = {
    {"builtin_len", builtin_len, 1, 1, 0, false},
    {"builtin_range", builtin_range, 1, 3, 3, false},
    {"builtin_int", builtin_int, 0, 2, 2, false},
    {"builtin_bool", builtin_bool, 0, 1, 0, false},
    {"builtin_abs", builtin_abs, 1, 1, 1, false},
    {"builtin_min", builtin_min, 1, ANY_NUMBER, 0, true},
    {"builtin_max", builtin_max, 1, ANY_NUMBER, 0, true},
    {"builtin_list", builtin_list, 0, 1, 0, false},
    {"builtin_tuple", builtin_tuple, 0, 1, 0, false},
    {"builtin_bytes", builtin_bytes, 0, 1, 1, false},
    {"builtin_dict", builtin_dict, 0, 1, 0, true},
    {"builtin_set", builtin_set, 0, 1, 0, false},
    {"builtin_frozenset", builtin_frozenset, 0, 1, 0, false},
    {"builtin_str", builtin_str, 1, 1, 0, false},
    {"builtin_format", builtin_format, 2, 2, 2, false},
    {"builtin_bin", builtin_bin, 1, 1, 1, false},
    {"builtin_hex", builtin_hex, 1, 1, 1, false},
    {"builtin_ord", builtin_ord, 1, 1, 1, false},
    {"builtin_print", builtin_print, 0, ANY_NUMBER, 0, true},
    {"builtin_enumerate", builtin_enumerate, 1, 2, 0, true},
    {"builtin_zip", builtin_zip, 0, ANY_NUMBER, 0, false},
    {"builtin_reversed", builtin_reversed, 1, 1, 0, false},
    {"builtin_type", builtin_type, 1, 1, 0, false},
    {"builtin_isinstance", builtin_isinstance, 2, 2, 0, false},
    {"builtin_getattr", builtin_getattr, 2, 3, 2, false},
    {"builtin_hasattr", builtin_hasattr, 2, 2, 2, false},
    {"builtin_setattr", builtin_setattr, 3, 3, 2, false},
    {"builtin_super", builtin_super, 0, 0, 0, false},
    {"builtin_staticmethod", builtin_staticmethod, 1, 1, 1, false},
    {"builtin_classmethod", builtin_classmethod, 1, 1, 1, false},
    {"builtin_property", builtin_property, 1, 1, 1, false},
    {"builtin_object", builtin_object, 0, 0, 0, false},
    {"collections_deque", collections_deque, 0, 2, 0, true},
    {"collections_defaultdict", collections_defaultdict, 1, 1, 1, false},
    {"builtin__is_immutable", prelude_is_immutable, 1, 1, 1, false},
    {"builtin__freeze", prelude_freeze, 1, 1, 1, false},
    {"builtin__refuse", prelude_refuse, 1, 1, 1, false},
    {"builtin__nothing", prelude_nothing, 0, 0, 0, false},
    {"builtin__is_known", prelude_is_known, 1, 1, 0, false},
    {"builtin__most_bits", prelude_most_bits, 1, 1, 1, false},
    {"builtin__iterator", prelude_iterator, 1, 1, 1, false},
    {0},
};
