/* Makes each pure node as cheap and as narrow as its operands allow. A constant operand of a symmetric
 * operation comes second, which the back ends rely on. */
#include "engine/low/emit.h"

static bool is_known(const Emitter *e, LowValue value)
{
    return !value || emitted_is_const(e, value);
}

static LowValue finish(Emitter *e, LowNode node)
{
    if (!is_known(e, node.a) || !is_known(e, node.b) || !is_known(e, node.c))
        return emit_shared(e, node, 0);
    return emit_const(e, low_evaluate(&node, emitted(e, node.a).constant, emitted(e, node.b).constant,
                                      emitted(e, node.c).constant));
}

static LowValue binary(Emitter *e, LowOp op, unsigned width, LowValue a, LowValue b)
{
    return finish(e, (LowNode){.op = op, .width = width, .a = a, .b = b});
}

static void order(const Emitter *e, LowValue *a, LowValue *b)
{
    LowValue first = *a, second = *b;
    if (!emitted_is_const(e, second) && (emitted_is_const(e, first) || first > second)) {
        *a = second;
        *b = first;
    }
}

static unsigned wider(const Emitter *e, LowValue a, LowValue b)
{
    return MAX(emitted_width(e, a), emitted_width(e, b));
}

/* The greatest number that the value can be. */
static uint64_t greatest(const Emitter *e, LowValue value)
{
    return emitted_is_const(e, value) ? emitted(e, value).constant : bits_mask(emitted_width(e, value));
}

static bool is_power_of_two(const Emitter *e, LowValue value)
{
    uint64_t constant = emitted(e, value).constant;
    return emitted_is_const(e, value) && constant && !(constant & (constant - 1));
}

LowValue emitted_negation(const Emitter *e, LowValue value)
{
    LowNode node = emitted(e, value);
    return node.op == LOW_XOR && node.width == 1 && emitted_equals(e, node.b, 1) ? node.a : 0;
}

LowValue emit_and(Emitter *e, LowValue a, LowValue b)
{
    order(e, &a, &b);
    if (a == b || emitted_equals(e, b, 0))
        return b;
    if (emitted_is_const(e, b)) {
        uint64_t kept = emitted(e, b).constant & bits_mask(emitted_width(e, a));
        if (!(kept & (kept + 1)))
            return emit_slice(e, a, 0, bits_needed(kept));
        b = emit_const(e, kept);
    }
    return binary(e, LOW_AND, MIN(emitted_width(e, a), emitted_width(e, b)), a, b);
}

/* Whether `high` is shifted clear of `low`. */
static bool stands_above(const Emitter *e, LowValue high, LowValue low)
{
    LowNode node = emitted(e, high);
    return node.op == LOW_JOIN && emitted_equals(e, node.b, 0) && emitted_width(e, low) <= node.bits;
}

static LowValue fill_below(Emitter *e, LowValue high, LowValue low)
{
    LowNode node = emitted(e, high);
    return emit_join(e, node.a, low, node.bits, node.width);
}

LowValue emit_or(Emitter *e, LowValue a, LowValue b)
{
    order(e, &a, &b);
    if (a == b || emitted_equals(e, b, 0))
        return a;
    if (emitted_is_const(e, b) && !(bits_mask(emitted_width(e, a)) & ~emitted(e, b).constant))
        return b;
    if (stands_above(e, a, b))
        return fill_below(e, a, b);
    if (stands_above(e, b, a))
        return fill_below(e, b, a);
    return binary(e, LOW_OR, wider(e, a, b), a, b);
}

LowValue emit_xor(Emitter *e, LowValue a, LowValue b)
{
    order(e, &a, &b);
    if (a == b)
        return emit_const(e, 0);
    if (emitted_equals(e, b, 0))
        return a;
    LowNode inner = emitted(e, a);
    if (inner.op == LOW_XOR && emitted_is_const(e, inner.b) && emitted_is_const(e, b))
        return emit_xor(e, inner.a, emit_xor(e, inner.b, b));
    return binary(e, LOW_XOR, wider(e, a, b), a, b);
}

LowValue emit_not(Emitter *e, LowValue a, unsigned width)
{
    return emit_xor(e, a, emit_const(e, bits_mask(width)));
}

LowValue emit_add(Emitter *e, LowValue a, LowValue b, unsigned width)
{
    order(e, &a, &b);
    if (emitted_equals(e, b, 0))
        return emit_slice(e, a, 0, width);
    if (width == 1)
        return emit_slice(e, emit_xor(e, a, b), 0, 1);
    return binary(e, LOW_ADD, MIN(width, wider(e, a, b) + 1), a, b);
}

LowValue emit_sub(Emitter *e, LowValue a, LowValue b, unsigned width)
{
    if (a == b)
        return emit_const(e, 0);
    if (emitted_is_const(e, b))
        return emit_add(e, a, emit_const(e, -emitted(e, b).constant & bits_mask(width)), width);
    return width == 1 ? emit_add(e, a, b, 1) : binary(e, LOW_SUB, width, a, b);
}

LowValue emit_mul(Emitter *e, LowValue a, LowValue b, unsigned width)
{
    order(e, &a, &b);
    if (emitted_width(e, b) == 1)
        return emit_select(e, b, emit_slice(e, a, 0, width), emit_const(e, 0));
    if (emitted_width(e, a) == 1)
        return emit_select(e, a, emit_slice(e, b, 0, width), emit_const(e, 0));
    if (is_power_of_two(e, b))
        return emit_join(e, a, emit_const(e, 0), emitted_width(e, b) - 1, width);
    return binary(e, LOW_MUL, MIN(width, emitted_width(e, a) + emitted_width(e, b)), a, b);
}

LowValue emit_mul_high(Emitter *e, LowValue a, LowValue b)
{
    order(e, &a, &b);
    unsigned width = emitted_width(e, a) + emitted_width(e, b);
    if (width <= 64 || emitted_width(e, a) == 1 || emitted_width(e, b) == 1)
        return emit_const(e, 0);
    return binary(e, LOW_MUL_HIGH, width - 64, a, b);
}

/* Division by multiplication (Granlund and Montgomery, 1994, theorem 4.2 and figure 4.1). The divisor is
 * no power of two. */
static LowValue divide_by_const(Emitter *e, LowValue a, uint64_t divisor)
{
    unsigned width = emitted_width(e, a), divisor_width = bits_needed(divisor);
    if (width == 64) {
        /* The factor has 65 bits, and the top one is added apart. */
        unsigned __int128 excess = ((unsigned __int128)1 << divisor_width) - divisor;
        LowValue high = emit_mul_high(e, a, emit_const(e, (uint64_t)((excess << 64) / divisor) + 1));
        LowValue half = emit_slice(e, emit_sub(e, a, high, 64), 1, 63);
        return emit_slice(e, emit_add(e, high, half, 64), divisor_width - 1, 64);
    }
    unsigned shift = width < 32 ? width + divisor_width : MAX(64, width + divisor_width);
    LowValue factor = emit_const(e, (uint64_t)(((unsigned __int128)1 << shift) / divisor) + 1);
    unsigned quotient_width = width - divisor_width + 1;
    if (width < 32)
        return emit_slice(e, emit_mul(e, a, factor, 64), shift, quotient_width);
    return emit_slice(e, emit_mul_high(e, a, factor), shift - 64, quotient_width);
}

LowValue emit_divide(Emitter *e, LowOp op, LowValue a, LowValue b)
{
    unsigned width = emitted_width(e, a), divisor_width = emitted_width(e, b);
    if (emitted_equals(e, b, 0))
        return b;
    if (is_power_of_two(e, b))
        return op == LOW_DIV ? emit_slice(e, a, divisor_width - 1, 64)
                             : emit_slice(e, a, 0, divisor_width - 1);
    if (!emitted_is_const(e, b))
        return binary(e, op, op == LOW_DIV ? width : MIN(width, divisor_width), a, b);
    if (divisor_width > width)
        return op == LOW_DIV ? emit_const(e, 0) : a;
    LowValue quotient = divide_by_const(e, a, emitted(e, b).constant);
    return op == LOW_DIV ? quotient : emit_sub(e, a, emit_mul(e, quotient, b, divisor_width), divisor_width);
}

LowValue emit_shl(Emitter *e, LowValue a, LowValue count, unsigned width)
{
    unsigned furthest = MIN(64, greatest(e, count));
    if (emitted_is_const(e, count) || emitted_equals(e, a, 0))
        return emit_join(e, a, emit_const(e, 0), furthest, width);
    return binary(e, LOW_SHL, MIN(width, emitted_width(e, a) + furthest), a, count);
}

LowValue emit_shr(Emitter *e, LowValue a, LowValue count)
{
    if (emitted_is_const(e, count) || emitted_equals(e, a, 0))
        return emit_slice(e, a, MIN(64, greatest(e, count)), 64);
    return binary(e, LOW_SHR, emitted_width(e, a), a, count);
}

LowValue emit_slice(Emitter *e, LowValue a, unsigned low, unsigned width)
{
    for (;;) {
        LowNode source = emitted(e, a);
        if (low >= source.width || width == 0)
            return emit_const(e, 0);
        width = MIN(width, source.width - low);
        if (width == source.width)
            return a;
        if (source.op == LOW_SLICE) {
            low += source.bits;
            a = source.a;
        } else if (source.op == LOW_JOIN && low >= source.bits) {
            low -= source.bits;
            a = source.a;
        } else if (source.op == LOW_JOIN && low + width <= source.bits) {
            a = source.b;
        } else if (source.op == LOW_SEXT && low + width <= source.bits) {
            a = source.a;
        } else {
            return finish(e, (LowNode){.op = LOW_SLICE, .width = width, .bits = low, .a = a});
        }
    }
}

LowValue emit_join(Emitter *e, LowValue high, LowValue low, unsigned bits, unsigned width)
{
    if (bits >= width || emitted_equals(e, high, 0))
        return emit_slice(e, low, 0, width);
    if (bits == 0)
        return emit_slice(e, high, 0, width);
    width = MIN(width, bits + emitted_width(e, high));
    LowNode upper = emitted(e, high), lower = emitted(e, low);
    if (upper.op == LOW_SLICE && lower.op == LOW_SLICE && upper.a == lower.a && lower.width == bits &&
        upper.bits == lower.bits + bits)
        return emit_slice(e, lower.a, lower.bits, width);
    return finish(e, (LowNode){.op = LOW_JOIN, .width = width, .bits = bits, .a = high, .b = low});
}

LowValue emit_sext(Emitter *e, LowValue a, unsigned bits, unsigned width)
{
    LowNode source = emitted(e, a);
    if (width <= bits || source.width < bits)
        return emit_slice(e, a, 0, width);
    if (bits == 1)
        return emit_select(e, a, emit_const(e, bits_mask(width)), emit_const(e, 0));
    if (source.op == LOW_SEXT)
        return emit_sext(e, source.a, source.bits, width);
    return finish(e, (LowNode){.op = LOW_SEXT, .width = width, .bits = bits, .a = a});
}

LowValue emit_eq(Emitter *e, LowValue a, LowValue b)
{
    order(e, &a, &b);
    if (a == b)
        return emit_const(e, 1);
    if (emitted_is_const(e, b) && emitted(e, b).constant > greatest(e, a))
        return emit_const(e, 0);
    if (wider(e, a, b) == 1)
        return emit_not(e, emit_xor(e, a, b), 1);
    return binary(e, LOW_EQ, 1, a, b);
}

LowValue emit_ult(Emitter *e, LowValue a, LowValue b)
{
    if (a == b || emitted_equals(e, b, 0) ||
        (emitted_is_const(e, a) && emitted(e, a).constant >= greatest(e, b)))
        return emit_const(e, 0);
    if (emitted_is_const(e, b) && emitted(e, b).constant > greatest(e, a))
        return emit_const(e, 1);
    if (emitted_is_const(e, a))
        return emit_not(e, emit_ult(e, b, emit_const(e, emitted(e, a).constant + 1)), 1);
    if (wider(e, a, b) == 1)
        return emit_and(e, emit_not(e, a, 1), b);
    return binary(e, LOW_ULT, 1, a, b);
}

LowValue emit_slt(Emitter *e, LowValue a, LowValue b, unsigned bits)
{
    if (wider(e, a, b) < bits)
        return emit_ult(e, a, b);
    if (emitted_equals(e, b, 0))
        return emit_slice(e, a, bits - 1, 1);
    if (emitted_is_const(e, a) && !emitted_is_const(e, b)) {
        uint64_t constant = emitted(e, a).constant;
        if (constant == bits_mask(bits - 1))
            return emit_const(e, 0);
        return emit_not(e, emit_slt(e, b, emit_const(e, (constant + 1) & bits_mask(bits)), bits), 1);
    }
    return finish(e, (LowNode){.op = LOW_SLT, .width = 1, .bits = bits, .a = a, .b = b});
}

/* A choice between two bits, one of them constant. */
static LowValue select_bit(Emitter *e, LowValue condition, LowValue if_true, LowValue if_false)
{
    if (emitted_equals(e, if_false, 0))
        return emit_and(e, condition, if_true);
    if (emitted_equals(e, if_true, 1))
        return emit_or(e, condition, if_false);
    LowValue otherwise = emit_not(e, condition, 1);
    return emitted_equals(e, if_true, 0) ? emit_and(e, otherwise, if_false) : emit_or(e, otherwise, if_true);
}

LowValue emit_select(Emitter *e, LowValue condition, LowValue if_true, LowValue if_false)
{
    if (emitted_is_const(e, condition))
        return emitted(e, condition).constant ? if_true : if_false;
    if (emitted_negation(e, condition))
        return emit_select(e, emitted_negation(e, condition), if_false, if_true);
    if (emitted(e, if_true).op == LOW_SELECT && emitted(e, if_true).a == condition)
        if_true = emitted(e, if_true).b;
    if (emitted(e, if_false).op == LOW_SELECT && emitted(e, if_false).a == condition)
        if_false = emitted(e, if_false).c;
    if (if_true == if_false)
        return if_true;
    unsigned width = wider(e, if_true, if_false);
    if (width == 1 && (emitted_is_const(e, if_true) || emitted_is_const(e, if_false)))
        return select_bit(e, condition, if_true, if_false);
    return finish(e,
                  (LowNode){.op = LOW_SELECT, .width = width, .a = condition, .b = if_true, .c = if_false});
}

LowValue emit_count(Emitter *e, LowOp op, LowValue a)
{
    return emitted_width(e, a) == 1 ? a : binary(e, op, bits_needed(emitted_width(e, a)), a, 0);
}

LowValue emit_pure(Emitter *e, LowNode node)
{
    switch (node.op) {
    case LOW_AND: return emit_and(e, node.a, node.b);
    case LOW_OR: return emit_or(e, node.a, node.b);
    case LOW_XOR: return emit_xor(e, node.a, node.b);
    case LOW_ADD: return emit_add(e, node.a, node.b, node.width);
    case LOW_SUB: return emit_sub(e, node.a, node.b, node.width);
    case LOW_MUL: return emit_mul(e, node.a, node.b, node.width);
    case LOW_MUL_HIGH: return emit_mul_high(e, node.a, node.b);
    case LOW_DIV:
    case LOW_REM: return emit_divide(e, node.op, node.a, node.b);
    case LOW_SHL: return emit_shl(e, node.a, node.b, node.width);
    case LOW_SHR: return emit_shr(e, node.a, node.b);
    case LOW_SLICE: return emit_slice(e, node.a, node.bits, node.width);
    case LOW_JOIN: return emit_join(e, node.a, node.b, node.bits, node.width);
    case LOW_SEXT: return emit_sext(e, node.a, node.bits, node.width);
    case LOW_EQ: return emit_eq(e, node.a, node.b);
    case LOW_ULT: return emit_ult(e, node.a, node.b);
    case LOW_SLT: return emit_slt(e, node.a, node.b, node.bits);
    case LOW_SELECT: return emit_select(e, node.a, node.b, node.c);
    case LOW_POPCOUNT:
    case LOW_BITLEN: return emit_count(e, node.op, node.a);
    default: return finish(e, node);
    }
}
