/* The methods of builtin types that the prelude cannot write in Python. The first argument is the object. */
#include "model/python/python.h"
#include "model/symbolic/sparse.h"

#include <string.h>

static const Value none = {.kind = VALUE_NONE};

static Value int_bit_length(Machine *m, const Call *call)
{
    return value_int(num_bit_length(m, call->arguments[0].num));
}

static Value int_bit_count(Machine *m, const Call *call)
{
    return value_int(num_bit_count(m, call->arguments[0].num));
}

static Value str_count(Machine *m, const Call *call)
{
    Value text = call->arguments[0], part = call->arguments[1];
    if (text.kind == VALUE_BINARY && part.kind == VALUE_STRING && same_text(part.text, "1"))
        return value_int(num_bit_count(m, text.num));
    if (text.kind == VALUE_BINARY && text.digits > 0 && part.kind == VALUE_STRING &&
        same_text(part.text, "0"))
        return value_int(num_subtract(m, num_of(text.digits), num_bit_count(m, text.num)));
    if (text.kind != VALUE_STRING || part.kind != VALUE_STRING || !*part.text)
        machine_refuse(m, "this call of str.count()");
    int64_t count = 0;
    for (const char *at = strstr(text.text, part.text); at; at = strstr(at + strlen(part.text), part.text))
        count++;
    return value_int(num_of(count));
}

static Value list_append(Machine *m, const Call *call)
{
    sequence_append(m, call->arguments[0].sequence, call->arguments[1]);
    return none;
}

static void append_item(Machine *m, void *list, Value item)
{
    sequence_append(m, list, item);
}

static Value list_extend(Machine *m, const Call *call)
{
    Value more = value_resolve(call->arguments[1]);
    /* A generator may read the list, and then sees it grow. */
    if (more.kind == VALUE_ITERATOR)
        py_for_each(m, more, NULL, NULL, append_item, call->arguments[0].sequence);
    else
        sequence_extend(m, call->arguments[0].sequence, py_items(m, more));
    return none;
}

static Value list_clear(Machine *m, const Call *call)
{
    sequence_resize(m, call->arguments[0].sequence, num_of(0));
    return none;
}

/* Drops what a deque has beyond its `maxlen`, from one end. */
static void trim_deque(Machine *m, Sequence *deque, bool keeps_start)
{
    if (deque->longest == 0)
        return;
    Num length = sequence_length(deque), kept = num_minimum(m, length, num_of(deque->longest));
    Num excess = num_maximum(m, num_subtract(m, length, num_of(deque->longest)), num_of(0));
    if (!keeps_start && !num_is(excess, 0))
        sequence_splice(m, deque, num_of(0), excess, sequence_create(m, SEQUENCE_LIST));
    sequence_resize(m, deque, kept);
}

static Value deque_append(Machine *m, const Call *call)
{
    list_append(m, call);
    trim_deque(m, call->arguments[0].sequence, false);
    return none;
}

static Value deque_appendleft(Machine *m, const Call *call)
{
    Sequence *deque = call->arguments[0].sequence;
    sequence_splice(m, deque, num_of(0), num_of(0), sequence_of(m, SEQUENCE_LIST, &call->arguments[1], 1));
    trim_deque(m, deque, true);
    return none;
}

static Value deque_extend(Machine *m, const Call *call)
{
    Sequence *deque = call->arguments[0].sequence;
    sequence_extend(m, deque, py_items(m, call->arguments[1]));
    trim_deque(m, deque, false);
    return none;
}

static Value dict_lookup(Machine *m, const Call *call)
{
    Value found = py_dict_lookup(m, call->arguments[0].dict, call->arguments[1]);
    return value_or(m, found, call->count > 2 ? call->arguments[2] : none);
}

static Value view_of(Machine *m, const Call *call, IteratorKind kind)
{
    return (Value){.kind = VALUE_ITERATOR, .iterator = py_new_iterator(m, kind, call->arguments[0])};
}

static Value dict_keys(Machine *m, const Call *call)
{
    return view_of(m, call, OVER_KEYS);
}

static Value dict_values(Machine *m, const Call *call)
{
    return view_of(m, call, OVER_VALUES);
}

static Value dict_items(Machine *m, const Call *call)
{
    return view_of(m, call, OVER_ITEMS);
}

static Value dict_update(Machine *m, const Call *call)
{
    uint32_t positional = call->count - call->keyword_count;
    Dict *dict = call->arguments[0].dict;
    if (positional > 1 && call->arguments[1].kind == VALUE_DICT)
        py_dict_update(m, dict, call->arguments[1]);
    else if (positional > 1)
        py_call_with(m, py_library(m, "helper", "add_pairs"), call->arguments, 2);
    for (uint32_t i = 0; i < call->keyword_count; i++)
        py_dict_store(m, dict, value_string(m, call->keywords[i]), call->arguments[positional + i]);
    return none;
}

static Value dict_clear(Machine *m, const Call *call)
{
    Dict *dict = call->arguments[0].dict;
    if (dict_is_sparse(dict))
        sparse_clear(m, dict);
    dict->insertions++;
    VEC_EACH (entry, dict->entries)
        cell_set(m, entry->cell, value_of(VALUE_UNBOUND));
    return none;
}

static Value set_add(Machine *m, const Call *call)
{
    py_dict_store(m, call->arguments[0].dict, call->arguments[1], none);
    return none;
}

static Value set_discard(Machine *m, const Call *call)
{
    py_dict_store(m, call->arguments[0].dict, call->arguments[1], value_of(VALUE_UNBOUND));
    return none;
}

static Value memory_clear(Machine *m, const Call *call)
{
    if (!call->arguments[0].is_scratch)
        machine_refuse(m, "clearing an external memory");
    return none;
}

const Native python_methods[] = {
    {"int_bit_length", int_bit_length, 1, 1, 1, false},
    {"int_bit_count", int_bit_count, 1, 1, 1, false},
    {"str_count", str_count, 2, 2, 2, false},
    {"list_append", list_append, 2, 2, 1, false},
    {"list_extend", list_extend, 2, 2, 1, false},
    {"list_clear", list_clear, 1, 1, 1, false},
    {"deque_append", deque_append, 2, 2, 1, false},
    {"deque_appendleft", deque_appendleft, 2, 2, 1, false},
    {"deque_extend", deque_extend, 2, 2, 1, false},
    {"deque_clear", list_clear, 1, 1, 1, false},
    {"dict_get", dict_lookup, 2, 3, 1, false},
    {"dict_keys", dict_keys, 1, 1, 1, false},
    {"dict_values", dict_values, 1, 1, 1, false},
    {"dict_items", dict_items, 1, 1, 1, false},
    {"dict_update", dict_update, 1, 2, 2, true},
    {"dict_clear", dict_clear, 1, 1, 1, false},
    {"set_add", set_add, 2, 2, 1, false},
    {"set_discard", set_discard, 2, 2, 1, false},
    {"set_clear", dict_clear, 1, 1, 1, false},
    {"memory_clear", memory_clear, 1, 1, 1, false},
    {0},
};
