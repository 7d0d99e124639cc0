/* Strings of binary digits that depend on the inputs, as in `int(f"{x:08b}"[::-1], 2)`. Such a string is kept
 * as its number, which is negative only in the result of bin(). */
#include "model/python/python.h"

static Value with_digits(Num num, int64_t digits)
{
    return (Value){.kind = VALUE_BINARY, .num = num, .digits = digits};
}

Value py_bin(Num num)
{
    return with_digits(num, DIGITS_PREFIXED);
}

Value py_binary_digits(Num num, uint32_t least)
{
    Range range = num_range(num);
    if (range_is_signed(range) || (least > 1 && range_width(range) > least))
        return value_of(VALUE_TEXT);
    return with_digits(num, least > 1 ? (int64_t)least : DIGITS_UNPADDED);
}

static Num digit_at(Machine *m, Value text, int64_t position)
{
    return num_low_bits(m, num_shift_right(m, text.num, num_of(text.digits - 1 - position)), 1);
}

Sequence *py_digit_characters(Machine *m, Value text)
{
    if (text.digits <= 0)
        machine_refuse(m, "taking apart a string whose length depends on the inputs");
    Sequence *characters = sequence_create(m, SEQUENCE_TUPLE);
    Value one = value_string(m, "1"), zero = value_string(m, "0");
    for (int64_t i = 0; i < text.digits; i++)
        sequence_append(m, characters, value_select(m, digit_at(m, text, i), one, zero));
    return characters;
}

bool py_strips_prefix(Value text, const Value *slice)
{
    return text.kind == VALUE_BINARY && text.digits == DIGITS_PREFIXED &&
           !range_is_signed(num_range(text.num)) && slice[0].kind == VALUE_INT && num_is(slice[0].num, 2) &&
           slice[1].kind == VALUE_NONE && slice[2].kind == VALUE_NONE;
}

Value py_slice_digits(Machine *m, Value text, Num start, Num count, int64_t step)
{
    if (!num_is_constant(start) || !num_is_constant(count))
        machine_refuse(m, "a slice of a string at places that depend on the inputs");
    Num result = num_of(0);
    for (int64_t i = 0; i < num_most(count); i++)
        result =
            num_or(m, num_shift_left(m, result, num_of(1)), digit_at(m, text, num_most(start) + i * step));
    return num_is(count, 0) ? value_string(m, "") : with_digits(result, num_most(count));
}

static Value str_zfill(Machine *m, const Call *call)
{
    Value text = call->arguments[0];
    if (text.kind == VALUE_STRING)
        return py_call(m, py_library(m, "helper", "zfill"), call);
    Num width = py_number(m, call->arguments[1], "a width");
    if (text.kind != VALUE_BINARY || text.digits == DIGITS_PREFIXED || !num_is_constant(width) ||
        num_most(width) > WIDEST_PADDING)
        machine_refuse(m, "this call of str.zfill()");
    if (text.digits == DIGITS_UNPADDED)
        return py_binary_digits(text.num, num_most(width));
    return with_digits(text.num, MAX(text.digits, num_most(width)));
}

const Native python_digit_methods[] = {
    {"str_zfill", str_zfill, 2, 2, 2, false},
    {0},
};
