/* Named tuples. Their class has `_fields` and `_field_defaults`, and the prelude has their constructor. */
#include "model/python/python.h"
#include "model/syntax/token.h"

#include <string.h>

static _Noreturn void refuse_record(const Machine *m)
{
    machine_refuse(m, "this named tuple");
}

/* The names in a text, between blanks and commas. */
static void append_names(Machine *m, Sequence *names, const char *text)
{
    Tokens tokens = tokenize_fragment(m->arena, text, strlen(text), NO_SPAN);
    if (strpbrk(text, "#\\"))
        refuse_record(m);
    VEC_EACH (token, tokens) {
        if (token->kind == TOKEN_NAME && token->text[0] != '_')
            sequence_append(m, names, value_string(m, arena_strndup(m->arena, token->text, token->size)));
        else if (token->kind != TOKEN_END && !token_is(token, ","))
            refuse_record(m);
    }
}

static Value one_name(Machine *m, Value text)
{
    Sequence *names = sequence_create(m, SEQUENCE_TUPLE);
    if (text.kind == VALUE_STRING)
        append_names(m, names, text.text);
    if (sequence_reach(names) != 1 || !value_same(sequence_peek(names, 0), text))
        refuse_record(m);
    return text;
}

static Value collections_namedtuple(Machine *m, const Call *call)
{
    Value given = call->arguments[1];
    if (m->is_residual)
        refuse_record(m);
    Sequence *fields = sequence_create(m, SEQUENCE_TUPLE);
    if (given.kind == VALUE_STRING) {
        append_names(m, fields, given.text);
    } else {
        Sequence *items = py_items(m, given);
        for (uint32_t i = 0; i < sequence_reach(items); i++)
            sequence_append(m, fields, one_name(m, sequence_peek(items, i)));
    }
    Value type = value_dict(VALUE_CLASS, dict_create(m));
    type.dict->name = one_name(m, call->arguments[0]).text;
    py_call_with(m, py_library(m, "helper", "name_fields"), (Value[]){type, value_sequence(fields)}, 2);
    type.dict->fields = fields;
    type.dict->is_frozen = true;
    return type;
}

void py_make_record_class(Machine *m, Dict *names)
{
    Value type = value_dict(VALUE_CLASS, names);
    names->fields = py_call_with(m, py_library(m, "helper", "take_fields"), &type, 1).sequence;
    names->is_frozen = true;
}

Value py_make_record(Machine *m, Value type, const Call *call)
{
    Value items = py_call_on(m, py_library(m, "helper", "fill_fields"), type, call);
    Sequence *record = sequence_copy(m, py_items(m, items), SEQUENCE_TUPLE);
    record->record = type.dict;
    return value_sequence(record);
}

Value py_record_field(Machine *m, Sequence *record, const char *name)
{
    const Sequence *fields = record->record->fields;
    for (uint32_t i = 0; i < sequence_reach(fields); i++)
        if (sequence_peek(fields, i).text == name)
            return py_element(m, record, num_of(i));
    return value_of(VALUE_UNBOUND);
}

static Value typing_base(Machine *m, const Call *call)
{
    (void)call;
    refuse_record(m);
}

const Native python_record_functions[] = {
    {"collections_namedtuple", collections_namedtuple, 2, 2, 2, false},
    {"typing_NamedTuple", typing_base, 0, 0, 0, false},
    {0},
};
