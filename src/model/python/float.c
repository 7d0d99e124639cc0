/* Floats that do not depend on the inputs, as in `int(0.75 * 65536)` or `math.ceil(math.log2(DEPTH))`. Only
 * results that every machine rounds alike are worked out. */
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

static bool is_exact_power(double base, double exponent)
{
    int unused = 0;
    return exponent == trunc(exponent) && fabs(exponent) < LARGEST_EXPONENT && frexp(base, &unused) == 0.5;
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
    if (op == OPERATOR_POWER && is_exact_power(x, y))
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

static Value square_root(Machine *m, const Call *call)
{
    return py_float(m, sqrt(py_real(m, call->arguments[0])));
}

/* CPython calls the same function of the C library. */
static Value binary_logarithm(Machine *m, const Call *call)
{
    return py_float(m, log2(py_real(m, call->arguments[0])));
}

const Native python_float_functions[] = {
    {"builtin_float", make_float, 1, 1, 1, false},
    {"builtin_round", round_to_even, 1, 1, 1, false},
    {"math_floor", round_down, 1, 1, 1, false},
    {"math_ceil", round_up, 1, 1, 1, false},
    {"math_sqrt", square_root, 1, 1, 1, false},
    {"math_log2", binary_logarithm, 1, 1, 1, false},
    {0},
};
