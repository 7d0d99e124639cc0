/* Unary and binary operators. */
#include "model/python/python.h"

#include <string.h>

enum { LONGEST_VARYING_LIST = 1 << 16, LONGEST_TEXT = 1 << 20 };

static Value truth_of_option(Machine *m, Value value, const void *unused)
{
    (void)unused;
    value = value_plain(value);
    switch (value.kind) {
    case VALUE_INT:
    case VALUE_BOOL: return value_bool(num_truth(m, value.num));
    case VALUE_NONE: return value_bool(num_of(0));
    case VALUE_FLOAT: return value_bool(num_of(value.real != 0));
    case VALUE_STRING: return value_bool(num_of(*value.text != '\0'));
    case VALUE_SEQUENCE:
    case VALUE_DICT:
    case VALUE_SET:
    case VALUE_RANGE: return value_bool(num_truth(m, py_length(m, value)));
    case VALUE_NATIVE:
    case VALUE_INSTANCE:
    case VALUE_CLASS:
    case VALUE_FUNCTION:
    case VALUE_METHOD: return value_bool(num_of(1));
    default: py_reject(m, value, "tested for truth");
    }
}

Num py_truth(Machine *m, Value value)
{
    return value_map(m, value, truth_of_option, NULL).num;
}

static Value unary_of_option(Machine *m, const Call *call)
{
    const Node *node = call->detail;
    Value operand = call->arguments[0];
    if (operand.kind == VALUE_FLOAT && node->op != OPERATOR_INVERT)
        return py_float(m, node->op == OPERATOR_NEGATIVE ? -operand.real : operand.real);
    Num num = py_number(m, operand, "an operand");
    if (node->op == OPERATOR_POSITIVE)
        return value_int(num);
    return value_int(node->op == OPERATOR_NEGATIVE ? num_negate(m, num) : num_xor(m, num, num_of(-1)));
}

Value py_unary(Machine *m, const Node *node, Value operand)
{
    Value result =
        node->op == OPERATOR_NOT
            ? value_bool(num_not(m, py_truth(m, operand)))
            : call_on_options(
                  m, &(Call){.run = unary_of_option, .arguments = &operand, .count = 1, .detail = node}, 1);
    if (node->notes.rule_goal)
        py_mark_operation(m, node, (Value[]){operand, result}, 2);
    return result;
}

static Value constant_power(Machine *m, const Call *call)
{
    Num base = call->arguments[0].num, result = num_of(1);
    Big exponent = call->arguments[1].num.constant;
    for (uint32_t bit = big_width(exponent); bit-- > 0;) {
        result = num_multiply(m, result, result);
        if (big_is(big_and(m->bigs, big_shift_right(m->bigs, exponent, bit), big(1)), 1))
            result = num_multiply(m, result, base);
    }
    return value_int(result);
}

static Value power(Machine *m, Value base, Value exponent)
{
    if (big_sign(num_range(exponent.num).high) < 0)
        return py_float_binary(m, OPERATOR_POWER, base, exponent);
    flow_trap_if(m, num_less(m, exponent.num, num_of(0)), "a negative exponent gives a float");
    if (num_is(base.num, -1))
        return value_int(num_select(m, num_and(m, exponent.num, num_of(1)), num_of(-1), num_of(1)));
    Big factor = num_range(base.num).low;
    if (num_is_constant(base.num) && big_sign(factor) > 0 && big_ones(factor) == 1)
        return value_int(
            num_shift_left(m, num_of(1), num_multiply(m, exponent.num, num_of(big_trailing_zeros(factor)))));
    Call call = {.run = constant_power, .arguments = (Value[]){base, exponent}, .count = 2};
    return call_on_constants(m, &call, 1, "an exponent");
}

static Num divisor(Machine *m, Num num)
{
    flow_raise_if(m, num_equal(m, num, num_of(0)), "ZeroDivisionError: integer division or modulo by zero");
    return num;
}

static Num shift_count(Machine *m, Num num)
{
    flow_raise_if(m, num_less(m, num, num_of(0)), "ValueError: negative shift count");
    return num;
}

static Value bitwise(Machine *m, Num (*operation)(Machine *, Num, Num), Value left, Value right)
{
    Num result = operation(m, left.num, right.num);
    Value value = value_number(result, num_and(m, value_boolness(left), value_boolness(right)));
    /* A mask that takes nothing away makes a copy. */
    if (operation == num_and && num_is_constant(right.num) && num_same(result, left.num))
        value.origin = left.origin;
    return value;
}

static Value binary_of_numbers(Machine *m, Operator op, Value left, Value right)
{
    Num a = left.num, b = right.num;
    switch (op) {
    case OPERATOR_ADD: return value_int(num_add(m, a, b));
    case OPERATOR_SUBTRACT: return value_int(num_subtract(m, a, b));
    case OPERATOR_MULTIPLY: return value_int(num_multiply(m, a, b));
    case OPERATOR_FLOOR: return value_int(num_divide(m, a, divisor(m, b)));
    case OPERATOR_MODULO: return value_int(num_modulo(m, a, divisor(m, b)));
    case OPERATOR_POWER: return power(m, left, right);
    case OPERATOR_LEFT: return value_int(num_shift_left(m, a, shift_count(m, b)));
    case OPERATOR_RIGHT: return value_int(num_shift_right(m, a, shift_count(m, b)));
    case OPERATOR_AND: return bitwise(m, num_and, left, right);
    case OPERATOR_OR: return bitwise(m, num_or, left, right);
    case OPERATOR_XOR: return bitwise(m, num_xor, left, right);
    default: return py_float_binary(m, op, left, right);
    }
}

static Value repeat_constant(Machine *m, const Call *call)
{
    Value repeated = call->arguments[0];
    uint32_t count = num_most(call->arguments[1].num);
    if (repeated.kind == VALUE_STRING) {
        if (count > LONGEST_TEXT / (strlen(repeated.text) + 1))
            machine_refuse(m, "a string this long");
        Text text = {.arena = m->arena};
        for (uint32_t i = 0; i < count; i++)
            text_puts(&text, repeated.text);
        return value_string(m, text_string(&text));
    }
    Sequence *result = sequence_create(m, repeated.sequence->type);
    if (count > MOST_ELEMENTS / (sequence_reach(repeated.sequence) + 1))
        machine_refuse(m, "a list this long");
    for (uint32_t i = 0; i < count && sequence_reach(repeated.sequence) > 0; i++)
        sequence_extend(m, result, repeated.sequence);
    return value_sequence(result);
}

static Value repeat(Machine *m, Value repeated, Value times)
{
    Num count = num_maximum(m, py_number(m, times, "a count"), num_of(0));
    if (repeated.kind == VALUE_SEQUENCE && num_is(sequence_length(repeated.sequence), 1) &&
        (num_is_constant(count) || num_most(count) <= LONGEST_VARYING_LIST))
        return value_sequence(
            sequence_filled(m, repeated.sequence->type, py_element(m, repeated.sequence, num_of(0)), count));
    Call call = {.run = repeat_constant, .arguments = (Value[]){repeated, value_int(count)}, .count = 2};
    return call_on_constants(m, &call, 1, "a number of repetitions");
}

static bool is_repeatable(Value value)
{
    return value.kind == VALUE_STRING ||
           (value.kind == VALUE_SEQUENCE && value.sequence->type != SEQUENCE_DEQUE);
}

static bool is_text(Value value)
{
    return value.kind >= VALUE_STRING && value.kind <= VALUE_BINARY;
}

static Value concatenate(Machine *m, Sequence *left, Sequence *right)
{
    Sequence *result = sequence_copy(m, left, left->type);
    sequence_extend(m, result, right);
    return value_sequence(result);
}

static Value binary_of_options(Machine *m, const Call *call)
{
    const Node *node = call->detail;
    Value left = value_plain(call->arguments[0]), right = value_plain(call->arguments[1]);
    Operator op = node->op;
    if (value_is_number(left) && value_is_number(right))
        return binary_of_numbers(m, op, left, right);
    if (node->kind == NODE_AUGMENT && value_is_sequence(left, SEQUENCE_LIST)) {
        if (op != OPERATOR_ADD)
            py_reject(m, left, "changed in place like this");
        py_call_with(m, py_library(m, "list", "extend"), call->arguments, 2);
        return left;
    }
    if (op == OPERATOR_MULTIPLY && (is_repeatable(left) || is_repeatable(right)))
        return is_repeatable(left) ? repeat(m, left, right) : repeat(m, right, left);
    if (op == OPERATOR_ADD && left.kind == VALUE_SEQUENCE && is_repeatable(left) &&
        value_is_sequence(right, left.sequence->type))
        return concatenate(m, left.sequence, right.sequence);
    if (op == OPERATOR_ADD && is_text(left) && is_text(right))
        return py_join_texts(m, left, right);
    if (op == OPERATOR_MODULO && left.kind == VALUE_STRING)
        return py_format_percent(m, left.text, right);
    if (op == OPERATOR_OR && py_makes_hint(left, right))
        return (Value){.kind = VALUE_HINT, .text = machine_intern(m, "")};
    if (op == OPERATOR_OR && node->kind == NODE_BINARY && left.kind == VALUE_DICT && right.kind == VALUE_DICT)
        return py_call_with(m, py_library(m, "helper", "merge"), call->arguments, 2);
    if (left.kind == VALUE_FLOAT || right.kind == VALUE_FLOAT)
        return py_float_binary(m, op, left, right);
    py_reject(m, value_is_number(left) ? right : left,
              arena_printf(m->arena, "an operand of '%s'", python_operators[op].spelling));
}

Value py_binary(Machine *m, const Node *node, Value left, Value right)
{
    if (left.kind == VALUE_CHOICE && node->kind != NODE_AUGMENT)
        left = py_snapshot(m, left);
    if (right.kind == VALUE_CHOICE)
        right = py_snapshot(m, right);
    Value values[] = {left, right, value_of(VALUE_NONE)};
    values[2] = call_on_options(
        m, &(Call){.run = binary_of_options, .arguments = values, .count = 2, .detail = node}, 2);
    if (node->notes.rule_goal)
        py_mark_operation(m, node, values, COUNT_OF(values));
    return values[2];
}
