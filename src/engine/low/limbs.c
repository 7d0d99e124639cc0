/* Logic and arithmetic on limbs. */
#include "engine/low/limbs.h"

#include "ir/eval.h"

/* A product of more pairs of limbs than this is left to GMP. */
enum { INLINE_PRODUCTS = 36 };

Limbs limbs_new(Emitter *e, uint32_t width)
{
    return (Limbs){.words = NEW_ARRAY(e->arena, LowValue, bits_words(width)), .width = width};
}

Limbs limbs_const(Emitter *e, uint32_t width, const uint64_t *words)
{
    Limbs result = limbs_new(e, width);
    for (uint32_t i = 0; i < limbs_count(result); i++)
        result.words[i] = emit_const(e, words ? words[i] : 0);
    return result;
}

Limbs limbs_load(Emitter *e, ObjectId object, uint32_t position, uint32_t width)
{
    Limbs result = limbs_new(e, width);
    for (uint32_t i = 0; i < limbs_count(result); i++) {
        CellId cell = low_cell(e->low, object, position + i);
        result.words[i] = emit_node(e, (LowNode){.op = LOW_LOAD, .width = word_width(width, i), .ref = cell});
    }
    return result;
}

void limbs_store(Emitter *e, ObjectId object, uint32_t position, Limbs x)
{
    for (uint32_t i = 0; i < limbs_count(x); i++)
        emit_node(e,
                  (LowNode){.op = LOW_STORE, .a = x.words[i], .ref = low_cell(e->low, object, position + i)});
}

LowValue limbs_word(Emitter *e, Limbs x, uint32_t index)
{
    return index < limbs_count(x) ? x.words[index] : emit_const(e, 0);
}

uint32_t limbs_used(const Emitter *e, Limbs x)
{
    uint32_t count = limbs_count(x);
    while (count > 1 && emitted_equals(e, x.words[count - 1], 0))
        count--;
    return count;
}

Limbs limbs_bitwise(Emitter *e, LowOp op, Limbs a, Limbs b)
{
    Limbs result = limbs_new(e, a.width);
    for (uint32_t i = 0; i < limbs_count(a); i++)
        result.words[i] = emit_pure(e, (LowNode){.op = op, .a = a.words[i], .b = b.words[i]});
    return result;
}

Limbs limbs_not(Emitter *e, Limbs a)
{
    Limbs result = limbs_new(e, a.width);
    for (uint32_t i = 0; i < limbs_count(a); i++)
        result.words[i] = emit_not(e, a.words[i], word_width(a.width, i));
    return result;
}

Limbs limbs_select(Emitter *e, LowValue condition, Limbs if_true, Limbs if_false)
{
    Limbs result = limbs_new(e, if_true.width);
    for (uint32_t i = 0; i < limbs_count(result); i++)
        result.words[i] = emit_select(e, condition, if_true.words[i], if_false.words[i]);
    return result;
}

/* Adds `b` to `*sum` and returns the carry. */
static LowValue accumulate(Emitter *e, LowValue *sum, LowValue b, unsigned width)
{
    LowValue a = *sum;
    *sum = emit_add(e, a, b, width);
    bool may_carry = width == 64 && MAX(emitted_width(e, a), emitted_width(e, b)) == 64;
    return may_carry && !emitted_equals(e, a, 0) ? emit_ult(e, *sum, b) : emit_const(e, 0);
}

Limbs limbs_add(Emitter *e, Limbs a, Limbs b)
{
    Limbs result = limbs_new(e, a.width);
    LowValue carry = emit_const(e, 0);
    for (uint32_t i = 0; i < limbs_count(a); i++) {
        result.words[i] = a.words[i];
        LowValue first = accumulate(e, &result.words[i], b.words[i], word_width(a.width, i));
        carry = emit_or(e, first, accumulate(e, &result.words[i], carry, word_width(a.width, i)));
    }
    return result;
}

Limbs limbs_sub(Emitter *e, Limbs a, Limbs b)
{
    Limbs result = limbs_new(e, a.width);
    LowValue borrow = emit_const(e, 0);
    for (uint32_t i = 0; i < limbs_count(a); i++) {
        LowValue difference = emit_sub(e, a.words[i], b.words[i], word_width(a.width, i));
        result.words[i] = emit_sub(e, difference, borrow, word_width(a.width, i));
        if (i + 1 < limbs_count(a)) {
            LowValue first = emit_ult(e, a.words[i], b.words[i]);
            borrow = emit_or(e, first, emit_ult(e, difference, borrow));
        }
    }
    return result;
}

Limbs limbs_neg(Emitter *e, Limbs a)
{
    return limbs_sub(e, limbs_const(e, a.width, NULL), a);
}

/* The low `width` bits of the result are all that can be set. */
static Limbs through_gmp(Emitter *e, LowOp op, Limbs a, Limbs b, uint32_t width)
{
    uint32_t count = MAX(bits_words(width), MAX(limbs_used(e, a), limbs_used(e, b)));
    ObjectId numbers = low_add_object(e->low, OBJECT_DENSE, 3 * 64 * count);
    limbs_store(e, numbers, 0, limbs_slice(e, a, 0, 64 * count));
    limbs_store(e, numbers, count, limbs_slice(e, b, 0, 64 * count));
    emit_node(e, (LowNode){.op = LOW_BIG, .bits = op, .ref = numbers});
    Limbs result = limbs_load(e, numbers, 2 * count, 64 * bits_words(width));
    return limbs_slice(e, limbs_slice(e, result, 0, width), 0, a.width);
}

static uint32_t used_width(const Emitter *e, Limbs x)
{
    uint32_t top = limbs_used(e, x) - 1;
    return 64 * top + emitted_width(e, x.words[top]);
}

Limbs limbs_mul(Emitter *e, Limbs a, Limbs b)
{
    uint32_t rows = limbs_used(e, a), columns = limbs_used(e, b);
    uint32_t width = MIN(a.width, used_width(e, a) + used_width(e, b)), count = bits_words(width);
    if (rows * columns > INLINE_PRODUCTS && MIN(rows, columns) > 1)
        return through_gmp(e, LOW_MUL, a, b, width);
    Limbs result = limbs_const(e, a.width, NULL);
    for (uint32_t i = 0; i < rows; i++) {
        LowValue carry = emit_const(e, 0);
        for (uint32_t j = 0; j <= columns && i + j < count; j++) {
            unsigned bits = word_width(width, i + j);
            LowValue factor = limbs_word(e, b, j), *sum = &result.words[i + j];
            LowValue first = accumulate(e, sum, emit_mul(e, a.words[i], factor, bits), bits);
            LowValue second = accumulate(e, sum, carry, bits);
            if (i + j + 1 < count) {
                LowValue high = emit_mul_high(e, a.words[i], factor);
                carry = emit_add(e, high, emit_add(e, first, second, 2), 64);
            }
        }
    }
    return result;
}

static bool is_constant(const Emitter *e, Limbs x)
{
    for (uint32_t i = 0; i < limbs_count(x); i++)
        if (!emitted_is_const(e, x.words[i]))
            return false;
    return true;
}

/* 2^exponent over a smaller constant, rounded down. */
static Limbs reciprocal(Emitter *e, Limbs constant, uint32_t exponent)
{
    uint32_t width = exponent + 1;
    uint64_t *power = bits_new(e->arena, width);
    uint64_t *divisor = bits_new(e->arena, width);
    uint64_t *quotient = bits_new(e->arena, width);
    bits_set(power, exponent, true);
    for (uint32_t i = 0; i < limbs_used(e, constant); i++)
        divisor[i] = emitted(e, constant.words[i]).constant;
    ir_eval(IR_UDIV, width, 0, (IrBits[3]){{power, width}, {divisor, width}}, quotient);
    return limbs_const(e, width, quotient);
}

/* Barrett's reduction. The top of `a` and the reciprocal each keep one bit more than the quotient has, so the
 * estimate is at most 1 too small. */
static Limbs divide_by_constant(Emitter *e, LowOp op, Limbs a, Limbs b)
{
    uint32_t a_bits = used_width(e, a), b_bits = used_width(e, b);
    uint32_t top_bits = a_bits - b_bits + 2, product_bits = 2 * top_bits + 1, rest_bits = b_bits + 1;
    Limbs top = limbs_slice(e, a, b_bits - 2, product_bits);
    Limbs factor = limbs_slice(e, reciprocal(e, b, a_bits + 1), 0, product_bits);
    Limbs estimate = limbs_slice(e, limbs_mul(e, top, factor), top_bits + 1, top_bits);
    Limbs divisor = limbs_slice(e, b, 0, rest_bits);
    Limbs taken = limbs_mul(e, limbs_slice(e, estimate, 0, rest_bits), divisor);
    Limbs rest = limbs_sub(e, limbs_slice(e, a, 0, rest_bits), taken);
    LowValue is_exact = limbs_less(e, rest, divisor, false);
    Limbs correction = limbs_const(e, top_bits, NULL);
    correction.words[0] = emit_not(e, is_exact, 1);
    Limbs result = op == LOW_DIV ? limbs_add(e, estimate, correction)
                                 : limbs_select(e, is_exact, rest, limbs_sub(e, rest, divisor));
    /* The top bit of either is 0. */
    return limbs_slice(e, limbs_slice(e, result, 0, result.width - 1), 0, a.width);
}

static bool suits_reciprocal(const Emitter *e, Limbs a, Limbs b)
{
    uint32_t a_bits = used_width(e, a), b_bits = used_width(e, b);
    if (limbs_used(e, a) == 1 || !is_constant(e, b) || b_bits < 2 || b_bits > a_bits)
        return false;
    uint32_t quotient_limbs = bits_words(a_bits - b_bits + 3);
    return quotient_limbs * MAX(quotient_limbs, limbs_used(e, b)) <= INLINE_PRODUCTS;
}

Limbs limbs_divide(Emitter *e, LowOp op, Limbs a, Limbs b)
{
    if (suits_reciprocal(e, a, b))
        return divide_by_constant(e, op, a, b);
    if (limbs_used(e, a) > 1 || limbs_used(e, b) > 1)
        return through_gmp(e, op, a, b, op == LOW_DIV ? used_width(e, a) : used_width(e, b));
    Limbs result = limbs_const(e, a.width, NULL);
    result.words[0] = emit_divide(e, op, a.words[0], b.words[0]);
    return result;
}

LowValue limbs_sign(Emitter *e, Limbs a)
{
    return emit_slice(e, a.words[limbs_count(a) - 1], (a.width - 1) % 64, 1);
}

static Limbs negate_if(Emitter *e, LowValue condition, Limbs a)
{
    return emitted_equals(e, condition, 0) ? a : limbs_select(e, condition, limbs_neg(e, a), a);
}

Limbs limbs_divide_signed(Emitter *e, LowOp op, Limbs a, Limbs b)
{
    LowValue a_sign = limbs_sign(e, a), b_sign = limbs_sign(e, b);
    Limbs dividend = negate_if(e, a_sign, a), divisor = negate_if(e, b_sign, b);
    Limbs result = limbs_divide(e, op, dividend, divisor);
    return negate_if(e, op == LOW_DIV ? emit_xor(e, a_sign, b_sign) : a_sign, result);
}

LowValue limbs_eq(Emitter *e, Limbs a, Limbs b)
{
    LowValue equal = emit_eq(e, a.words[0], b.words[0]);
    for (uint32_t i = 1; i < limbs_count(a); i++)
        equal = emit_and(e, equal, emit_eq(e, a.words[i], b.words[i]));
    return equal;
}

LowValue limbs_less(Emitter *e, Limbs a, Limbs b, bool is_signed)
{
    LowValue less = emit_const(e, 0);
    for (uint32_t i = 0; i < limbs_count(a); i++) {
        LowValue x = a.words[i], y = b.words[i];
        bool has_sign = is_signed && i + 1 == limbs_count(a);
        LowValue here = has_sign ? emit_slt(e, x, y, word_width(a.width, i)) : emit_ult(e, x, y);
        less = emitted_equals(e, less, 0) ? here : emit_select(e, emit_eq(e, x, y), less, here);
    }
    return less;
}

LowValue limbs_popcount(Emitter *e, Limbs a)
{
    LowValue count = emit_const(e, 0);
    for (uint32_t i = 0; i < limbs_count(a); i++)
        count = emit_add(e, count, emit_count(e, LOW_POPCOUNT, a.words[i]), bits_needed(a.width));
    return count;
}

LowValue limbs_bitlen(Emitter *e, Limbs a)
{
    LowValue length = emit_count(e, LOW_BITLEN, a.words[0]);
    for (uint32_t i = 1; i < limbs_count(a); i++) {
        LowValue here = emit_count(e, LOW_BITLEN, a.words[i]);
        LowValue total = emit_add(e, here, emit_const(e, UINT64_C(64) * i), bits_needed(a.width));
        length = emit_select(e, emit_eq(e, here, emit_const(e, 0)), length, total);
    }
    return length;
}
