/* Floats that do not depend on the inputs, as in `int(0.75 * 65536)` or `math.ceil(math.log2(DEPTH))`. What
 * IEEE 754 does not fix comes from the function of the C library that CPython calls. */
#include "model/python/python.h"

#include <math.h>

enum { SIGNIFICAND_BITS = 53, LARGEST_EXPONENT = 1000 };

Value py_float(Machine *m, double real)
{
    if (!isfinite(real))
        machine_refuse(m, "a float that is not finite");
    return (Value){.kind = VALUE_FLOAT, .real = real};
}

double py_real(Machine *m, Value value)
{
    if (value.kind == VALUE_FLOAT)
        return value.real;
    Num num = num_settle(py_number(m, value, "used as a float"));
    if (num.term)
        machine_refuse(m, "a float that depends on the inputs");
    uint32_t zeros = big_is(num.constant, 0) ? 0 : big_trailing_zeros(num.constant);
    Big odd = big_shift_right(m->bigs, num.constant, zeros);
    if (big_width(odd) > SIGNIFICAND_BITS || big_width(num.constant) > LARGEST_EXPONENT)
        machine_refuse(m, "an int that a float cannot hold");
    return ldexp((double)big_clamp(odd, -(INT64_C(1) << 60), INT64_C(1) << 60), (int)zeros);
}

Value py_float_binary(Machine *m, Operator op, Value left, Value right)
{
    double x = py_real(m, left), y = py_real(m, right);
    if (op == OPERATOR_ADD || op == OPERATOR_SUBTRACT)
        return py_float(m, op == OPERATOR_ADD ? x + y : x - y);
    if (op == OPERATOR_MULTIPLY)
        return py_float(m, x * y);
    if (op == OPERATOR_DIVIDE && y != 0)
        return py_float(m, x / y);
    if (op == OPERATOR_POWER)
        return py_float(m, pow(x, y));
    machine_refuse(m, "'%s' on these floats", python_operators[op].spelling);
}

Value py_float_to_int(Machine *m, double real)
{
    int exponent = 0;
    double fraction = frexp(trunc(real), &exponent);
    Big significand = big((int64_t)ldexp(fraction, SIGNIFICAND_BITS));
    Big scaled = big_shift_left(m->bigs, significand, (uint64_t)exponent);
    return value_int(num_constant(big_shift_right(m->bigs, scaled, SIGNIFICAND_BITS)));
}

/* With operands below 2^52, rounding a quotient to a float moves it neither past nor onto a multiple of 1/2.
 */
static bool is_exact_operand(Value value)
{
    return value_is_number(value) && range_width(num_range(value.num)) < SIGNIFICAND_BITS - 1;
}

static Value as_whole_number(Machine *m, Value value)
{
    value = value_resolve(value);
    return value.kind == VALUE_FLOAT && value.real == trunc(value.real) ? py_float_to_int(m, value.real)
                                                                        : value;
}

Value py_call_on_quotient(Machine *m, Value function, Node *quotient)
{
    Value left = py_evaluate(m, quotient->first), right = py_evaluate(m, quotient->second);
    py_locate(m, quotient);
    Value whole[] = {as_whole_number(m, left), as_whole_number(m, right)};
    if (function.kind == VALUE_NATIVE && is_exact_operand(whole[0]) && is_exact_operand(whole[1]) &&
        !(num_is_constant(whole[0].num) && num_is_constant(whole[1].num))) {
        Value rounding = py_library(m, "quotient", function.native->name);
        if (rounding.kind != VALUE_UNBOUND)
            return py_call_with(m, rounding, whole, COUNT_OF(whole));
    }
    Value real = py_binary(m, quotient, left, right);
    return py_call_with(m, function, &real, 1);
}

static Value make_float(Machine *m, const Call *call)
{
    return py_float(m, py_real(m, call->arguments[0]));
}

static Value rounded_by(Machine *m, Value value, double (*rounding)(double))
{
    return value_is_number(value) ? value_int(value.num) : py_float_to_int(m, rounding(py_real(m, value)));
}

static Value round_to_even(Machine *m, const Call *call)
{
    return rounded_by(m, call->arguments[0], nearbyint);
}

static Value round_down(Machine *m, const Call *call)
{
    return rounded_by(m, call->arguments[0], floor);
}

static Value round_up(Machine *m, const Call *call)
{
    return rounded_by(m, call->arguments[0], ceil);
}

/* Where one of these makes CPython raise, its result is not finite. */
#define REAL_FUNCTIONS(X) X(sqrt) X(exp) X(log2) X(log10) X(sin) X(cos) X(tan) X(atan) X(tanh) X(erf)

#define AS_FUNCTION(name)                                         \
    static Value math_##name(Machine *m, const Call *call)        \
    {                                                             \
        return py_float(m, name(py_real(m, call->arguments[0]))); \
    }
REAL_FUNCTIONS(AS_FUNCTION)
#undef AS_FUNCTION

static Value math_log(Machine *m, const Call *call)
{
    Value natural = py_float(m, log(py_real(m, call->arguments[0])));
    if (call->count == 1)
        return natural;
    return py_float_binary(m, OPERATOR_DIVIDE, natural, py_float(m, log(py_real(m, call->arguments[1]))));
}

Value py_math_constant(Machine *m, const char *name)
{
    if (same_text(name, "pi") || same_text(name, "tau"))
        return py_float(m, same_text(name, "pi") ? M_PI : 2 * M_PI);
    return same_text(name, "e") ? py_float(m, M_E) : value_of(VALUE_UNBOUND);
}

const Native python_float_functions[] = {
    {"builtin_float", make_float, 1, 1, 1, false},
    {"builtin_round", round_to_even, 1, 1, 1, false},
    {"math_floor", round_down, 1, 1, 1, false},
    {"math_ceil", round_up, 1, 1, 1, false},
    {"math_log", math_log, 1, 2, 2, false},
#define AS_NATIVE(name) {"math_" #name, math_##name, 1, 1, 1, false},
    REAL_FUNCTIONS(AS_NATIVE)
#undef AS_NATIVE
        {0},
};
