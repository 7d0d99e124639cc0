/* Comparisons and membership. */
#include "model/python/python.h"

#include <string.h>

/* A test of two values that has no effects, so that it can be made for every option of a choice. */
typedef struct {
    Num (*test)(Machine *m, Value left, Value right);
    Value other;
} Pairing;

static Value test_right(Machine *m, Value right, const void *context)
{
    const Pairing *pairing = context;
    return value_bool(pairing->test(m, pairing->other, right));
}

static Value test_left(Machine *m, Value left, const void *context)
{
    const Pairing *pairing = context;
    return value_map(m, pairing->other, test_right, &(Pairing){pairing->test, left});
}

static Num test_options(Machine *m, Num (*test)(Machine *, Value, Value), Value left, Value right)
{
    machine_descend(m);
    Value result = value_map(m, left, test_left, &(Pairing){test, right});
    machine_ascend(m);
    return result.num;
}

static bool is_real(Value value)
{
    return value_is_number(value) || value.kind == VALUE_FLOAT;
}

static Num sequences_equal(Machine *m, Sequence *left, Sequence *right)
{
    Num length = sequence_length(left), equal = num_equal(m, length, sequence_length(right));
    uint32_t reach = MIN(sequence_reach(left), sequence_reach(right));
    for (uint32_t i = 0; i < reach && !num_is(equal, 0); i++) {
        Value element = sequence_get(m, left, num_of(i));
        Num same = py_equal(m, element, sequence_get(m, right, num_of(i)));
        equal = num_and(m, equal, num_or(m, same, num_at_most(m, length, num_of(i))));
    }
    return equal;
}

static Num dict_within(Machine *m, const Dict *part, const Dict *whole)
{
    py_require_constant_keys(m, part, "comparing");
    Num within = num_of(1);
    VEC_EACH (entry, part->entries)
        within = num_and(m, within, py_equal(m, entry->cell->value, dict_get(whole, entry->id)));
    return within;
}

static bool has_plain_equality(Value value)
{
    return value.kind <= VALUE_STRING || value.kind == VALUE_NATIVE || value.kind == VALUE_CLASS ||
           value.kind == VALUE_SEQUENCE || value.kind == VALUE_DICT || value_is_member(value);
}

static Num options_equal(Machine *m, Value left, Value right)
{
    left = value_plain(left);
    right = value_plain(right);
    if (value_is_number(left) && value_is_number(right))
        return num_equal(m, left.num, right.num);
    if (is_real(left) && is_real(right))
        return num_of(py_real(m, left) == py_real(m, right));
    if (left.kind <= VALUE_NONE || right.kind <= VALUE_NONE)
        return num_of(left.kind == right.kind);
    if (!has_plain_equality(left) || !has_plain_equality(right))
        py_reject(m, has_plain_equality(left) ? right : left, "compared");
    if (value_same(left, right))
        return num_of(1);
    if (left.kind == VALUE_DICT && right.kind == VALUE_DICT) {
        Num within = dict_within(m, left.dict, right.dict);
        return num_and(m, within, dict_within(m, right.dict, left.dict));
    }
    if (left.kind == VALUE_SEQUENCE && value_is_sequence(right, left.sequence->type))
        return sequences_equal(m, left.sequence, right.sequence);
    return num_of(0);
}

Num py_equal(Machine *m, Value left, Value right)
{
    return test_options(m, options_equal, left, right);
}

static Num options_identical(Machine *m, Value left, Value right)
{
    if (value_is_number(left) && value_is_number(right) &&
        (left.kind == VALUE_BOOL || right.kind == VALUE_BOOL)) {
        Num are_bools = num_and(m, value_boolness(left), value_boolness(right));
        return num_and(m, are_bools, num_equal(m, left.num, right.num));
    }
    bool has_identity = left.kind == VALUE_NONE || left.kind == VALUE_NATIVE ||
                        value_is_sequence(left, SEQUENCE_LIST) ||
                        (left.kind >= VALUE_DICT && left.kind <= VALUE_MODULE);
    if (!has_identity && same_text(value_type_name(left), value_type_name(right)))
        py_reject(m, left, "an operand of 'is'");
    return num_of(value_same(left, right));
}

static Num ordered_numbers(Machine *m, Operator op, Num left, Num right)
{
    return op == OPERATOR_LESS ? num_less(m, left, right) : num_at_most(m, left, right);
}

/* `<` or `<=`. */
static Value order_options(Machine *m, const Call *call)
{
    Operator op = *(const Operator *)call->detail;
    Value left = value_plain(call->arguments[0]), right = value_plain(call->arguments[1]);
    if (value_is_number(left) && value_is_number(right))
        return value_bool(ordered_numbers(m, op, left.num, right.num));
    if (is_real(left) && is_real(right)) {
        double x = py_real(m, left), y = py_real(m, right);
        return value_bool(num_of(op == OPERATOR_LESS ? x < y : x <= y));
    }
    if (left.kind == VALUE_STRING && right.kind == VALUE_STRING)
        return value_bool(ordered_numbers(m, op, num_of(strcmp(left.text, right.text)), num_of(0)));
    if (left.kind == VALUE_SEQUENCE && value_is_sequence(right, left.sequence->type)) {
        Value arguments[] = {left, right, value_bool(num_of(op == OPERATOR_AT_MOST))};
        return py_call_with(m, py_library(m, "helper", "precedes"), arguments, COUNT_OF(arguments));
    }
    py_reject(m, value_is_number(left) ? right : left, "ordered");
}

static Num ordered(Machine *m, Operator op, Value left, Value right)
{
    Call call = {.run = order_options, .arguments = (Value[]){left, right}, .count = 2, .detail = &op};
    return call_on_options(m, &call, 2).num;
}

static Num sequence_contains(Machine *m, Sequence *sequence, Value item)
{
    Num found = num_of(0), length = sequence_length(sequence);
    for (uint32_t i = 0; i < num_most(length) && !num_is(found, 1); i++) {
        Num same = py_equal(m, sequence_get(m, sequence, num_of(i)), item);
        found = num_or(m, found, num_and(m, same, num_less(m, num_of(i), length)));
    }
    return found;
}

static Num range_contains(Machine *m, const Iterator *range, Num item)
{
    bool rises = big_sign(range->step) > 0;
    Num after_start = rises ? num_at_most(m, range->start, item) : num_at_most(m, item, range->start);
    Num before_stop = rises ? num_less(m, item, range->stop) : num_less(m, range->stop, item);
    Num offset = num_modulo(m, num_subtract(m, item, range->start), num_constant(range->step));
    Num inside = num_and(m, after_start, before_stop);
    return num_and(m, inside, num_equal(m, offset, num_of(0)));
}

static Value contains_option(Machine *m, const Call *call)
{
    Value container = call->arguments[0], item = value_resolve(call->arguments[1]);
    if (container.kind == VALUE_SEQUENCE && container.sequence->type != SEQUENCE_BYTES)
        return value_bool(sequence_contains(m, container.sequence, item));
    if (container.kind == VALUE_DICT || container.kind == VALUE_SET)
        return value_bool(value_is_bound(m, py_dict_lookup(m, container.dict, item)));
    if (container.kind == VALUE_RANGE && value_is_number(item))
        return value_bool(range_contains(m, container.iterator, item.num));
    if (container.kind == VALUE_MEMORY && value_is_number(item))
        return value_bool(
            num_not(m, num_outside(m, item.num, m->python->memories[container.memory].address->range)));
    if (container.kind == VALUE_STRING && item.kind == VALUE_STRING)
        return value_bool(num_of(strstr(container.text, item.text) != NULL));
    if (container.kind == VALUE_ITERATOR && container.iterator->kind == OVER_KEYS &&
        !container.iterator->keys)
        return value_bool(py_compare(m, OPERATOR_IN, item, container.iterator->source));
    if (container.kind == VALUE_ITERATOR)
        return py_call_with(m, py_library(m, "helper", "contains"), call->arguments, 2);
    py_reject(m, container, "searched for this");
}

static Num contains(Machine *m, Value container, Value item)
{
    return call_on_options(
               m, &(Call){.run = contains_option, .arguments = (Value[]){container, item}, .count = 2}, 1)
        .num;
}

Num py_compare(Machine *m, Operator op, Value left, Value right)
{
    switch (op) {
    case OPERATOR_EQUAL: return py_equal(m, left, right);
    case OPERATOR_UNEQUAL: return num_not(m, py_equal(m, left, right));
    case OPERATOR_GREATER: return ordered(m, OPERATOR_LESS, right, left);
    case OPERATOR_AT_LEAST: return ordered(m, OPERATOR_AT_MOST, right, left);
    case OPERATOR_IN: return contains(m, right, left);
    case OPERATOR_NOT_IN: return num_not(m, contains(m, right, left));
    case OPERATOR_IS: return test_options(m, options_identical, left, right);
    case OPERATOR_IS_NOT: return num_not(m, test_options(m, options_identical, left, right));
    default: return ordered(m, op, left, right);
    }
}
