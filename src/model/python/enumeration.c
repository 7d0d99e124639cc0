/* Classes that derive from `enum.Enum` or `enum.IntEnum`. A member is an instance that never changes. */
#include "model/python/python.h"

static const char automatic[] = "auto()";

static _Noreturn void refuse_enumeration(const Machine *m)
{
    machine_refuse(m, "this enumeration");
}

static bool is_member_definition(const Node *statement)
{
    return statement->kind == NODE_ASSIGN && statement->items.count == 1 &&
           statement->items.items[0]->kind == NODE_NAME;
}

static bool is_automatic(Value value)
{
    return value.kind == VALUE_HINT && same_text(value.text, automatic);
}

/* CPython refuses a name that is defined twice, and gives a meaning to those with underscores. */
static void check_definitions(const Machine *m, const Node *node, const Dict *names)
{
    uint32_t definitions = 0;
    VEC_EACH (statement, node->body) {
        if (is_member_definition(*statement) && (*statement)->first->kind != NODE_CALL &&
            is_automatic(dict_get(names, (*statement)->items.items[0]->text)))
            refuse_enumeration(m);
        if (is_member_definition(*statement) || (*statement)->kind == NODE_DEF)
            definitions++;
        else if ((*statement)->kind != NODE_EXPRESSION && (*statement)->kind != NODE_PASS)
            refuse_enumeration(m);
    }
    if (definitions != names->entries.count)
        refuse_enumeration(m);
    VEC_EACH (entry, names->entries)
        if (entry->id[0] == '_' || same_text(entry->id, "name") || same_text(entry->id, "value") ||
            same_text(entry->id, "mro"))
            refuse_enumeration(m);
}

/* Versions of CPython differ on what follows values that are not rising ints. */
static Value next_value(Machine *m, const Sequence *members, Value previous)
{
    if (previous.kind != VALUE_INT)
        refuse_enumeration(m);
    for (uint32_t i = 0; i < sequence_reach(members); i++) {
        Value other = dict_get(sequence_peek(members, i).dict, machine_intern(m, "value"));
        if (other.kind != VALUE_INT || big_less(previous.num.constant, other.num.constant))
            refuse_enumeration(m);
    }
    return value_int(num_offset(m, previous.num, 1));
}

static Value add_member(Machine *m, Dict *enumeration, Value name, Value value, bool is_int)
{
    Value member = value_dict(VALUE_INSTANCE, dict_create(m));
    member.dict->type = enumeration;
    member.dict->number = is_int ? value : value_of(VALUE_UNBOUND);
    dict_set_name(m, member.dict, machine_intern(m, "name"), name);
    dict_set_name(m, member.dict, machine_intern(m, "value"), value);
    sequence_append(m, enumeration->members, member);
    return member;
}

void py_make_enumeration(Machine *m, const Node *node, Dict *names, bool is_int)
{
    check_definitions(m, node, names);
    names->members = sequence_create(m, SEQUENCE_TUPLE);
    names->is_frozen = true;
    Dict *by_value = dict_create(m);
    Value value = value_int(num_of(0));
    VEC_EACH (entry, names->entries) {
        Value given = entry->cell->value;
        if (given.kind == VALUE_FUNCTION)
            continue;
        value = is_automatic(given) ? next_value(m, names->members, value) : given;
        if (!value_is_static(value) || (value.kind != VALUE_INT && (is_int || value.kind != VALUE_STRING)))
            refuse_enumeration(m);
        if (py_dict_lookup(m, by_value, value).kind == VALUE_UNBOUND)
            py_dict_store(m, by_value, value, add_member(m, names, entry->key, value, is_int));
        cell_set(m, entry->cell, py_dict_lookup(m, by_value, value));
    }
}

static Value enum_base(Machine *m, const Call *call)
{
    (void)call;
    refuse_enumeration(m);
}

static Value enum_auto(Machine *m, const Call *call)
{
    (void)call;
    return (Value){.kind = VALUE_HINT, .text = machine_intern(m, automatic)};
}

const Native python_enumeration_functions[] = {
    {"enum_Enum", enum_base, 0, 0, 0, false},
    {"enum_IntEnum", enum_base, 0, 0, 0, false},
    {"enum_auto", enum_auto, 0, 0, 0, false},
    {0},
};
