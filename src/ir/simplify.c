/* Each rule looks one node deep or follows one chain, so building stays linear. Nodes are read by value,
 * because making a node may move them. */
#include "ir/simplify.h"

enum { WORD = 64 };

static IrNode node_of(const IrBuilder *b, IrValue value)
{
    return *ir_node(ir_program(b), value);
}

static bool is_constant(const IrBuilder *b, IrValue value)
{
    return ir_const_words(b, value);
}

static bool is_zero(const IrBuilder *b, IrValue value)
{
    return is_constant(b, value) && bits_is_zero(ir_const_words(b, value), ir_width(b, value));
}

static bool is_ones(const IrBuilder *b, IrValue value)
{
    return is_constant(b, value) && bits_is_ones(ir_const_words(b, value), ir_width(b, value));
}

static uint64_t amount_of(const IrBuilder *b, IrValue constant)
{
    return bits_saturated(ir_const_words(b, constant), ir_width(b, constant));
}

static bool is_power_of_two(const IrBuilder *b, IrValue value, uint32_t *exponent)
{
    const uint64_t *words = ir_const_words(b, value);
    unsigned ones = 0;
    for (uint32_t i = 0; words && i < bits_words(ir_width(b, value)); i++) {
        ones += (unsigned)__builtin_popcountll(words[i]);
        if (words[i])
            *exponent = WORD * i + bits_needed(words[i]) - 1;
    }
    return ones == 1;
}

static bool are_opposite(const IrBuilder *b, IrValue x, IrValue y)
{
    IrNode left = node_of(b, x), right = node_of(b, y);
    return (left.op == IR_NOT && left.a == y) || (right.op == IR_NOT && right.a == x);
}

/* How many low bits of the value can be 1, as far as its own node shows. */
static uint32_t significant_bits(const IrBuilder *b, IrValue value)
{
    IrNode node = node_of(b, value);
    uint64_t constant;
    if (ir_is_const(b, value, &constant))
        return MAX(bits_needed(constant), 1);
    return node.op == IR_ZEXT ? ir_width(b, node.a) : node.width;
}

/* (x op c1) op c2 is x op (c1 op c2) for an associative operation. */
static IrValue gather_constants(IrBuilder *b, IrNode node)
{
    IrNode left = node_of(b, node.a);
    if (left.op != node.op || !is_constant(b, node.b) || !is_constant(b, left.b))
        return 0;
    return ir_binary(b, node.op, left.a, ir_binary(b, node.op, left.b, node.b));
}

static IrValue simplify_logic(IrBuilder *b, IrNode node)
{
    if (is_zero(b, node.b))
        return node.op == IR_AND ? node.b : node.a;
    if (is_ones(b, node.b))
        return node.op == IR_AND ? node.a : node.op == IR_OR ? node.b : ir_not(b, node.a);
    if (node.a == node.b)
        return node.op == IR_XOR ? ir_const(b, node.width, 0) : node.a;
    if (are_opposite(b, node.a, node.b))
        return ir_int(b, node.width, node.op == IR_AND ? 0 : -1);
    return gather_constants(b, node);
}

static IrValue simplify_arithmetic(IrBuilder *b, IrNode node)
{
    bool adds = node.op == IR_ADD || node.op == IR_SUB;
    uint32_t exponent = 0;
    if (is_zero(b, node.b))
        return adds ? node.a : node.b;
    if (node.op == IR_SUB && node.a == node.b)
        return ir_const(b, node.width, 0);
    if (node.op == IR_SUB && is_constant(b, node.b))
        return ir_add(b, node.a, ir_unary(b, IR_NEG, node.b));
    if (adds)
        return node.op == IR_ADD ? gather_constants(b, node) : 0;
    if (node.op == IR_SDIV || node.op == IR_SREM || !is_power_of_two(b, node.b, &exponent))
        return 0;
    if (node.op == IR_UREM)
        return exponent ? ir_zext(b, ir_slice(b, node.a, 0, exponent), node.width)
                        : ir_const(b, node.width, 0);
    return ir_binary(b, node.op == IR_MUL ? IR_SHL : IR_LSHR, node.a, ir_const(b, 32, exponent));
}

/* A constant shift of a wide value becomes slices, which cost nothing where only a part is used. */
static IrValue simplify_shift(IrBuilder *b, IrNode node)
{
    if (is_zero(b, node.a) || is_zero(b, node.b))
        return node.a;
    if (!is_constant(b, node.b))
        return 0;
    uint32_t count = (uint32_t)MIN(amount_of(b, node.b), node.width - (node.op == IR_ASHR));
    uint32_t kept = node.width - count;
    if (!kept)
        return ir_const(b, node.width, 0);
    if (node.op == IR_LSHR)
        return ir_zext(b, ir_slice(b, node.a, count, kept), node.width);
    if (node.width <= WORD)
        return 0;
    if (node.op == IR_ASHR)
        return ir_sext(b, ir_slice(b, node.a, count, kept), node.width);
    IrValue high = ir_slice(b, node.a, 0, kept);
    return ir_concat(b, high, ir_const(b, count, 0));
}

static IrValue simplify_comparison(IrBuilder *b, IrNode node)
{
    IrNode left = node_of(b, node.a);
    if (node.a == node.b)
        return ir_bool(b, node.op == IR_EQ);
    if (node.op == IR_ULT && (is_zero(b, node.b) || is_ones(b, node.a)))
        return ir_bool(b, false);
    if (node.op == IR_EQ && is_constant(b, node.b)) {
        if (left.width == 1)
            return is_zero(b, node.b) ? ir_not(b, node.a) : node.a;
        if (left.op == IR_SELECT && is_constant(b, left.b) && is_constant(b, left.c)) {
            IrValue if_true = ir_eq(b, left.b, node.b);
            return ir_select(b, left.a, if_true, ir_eq(b, left.c, node.b));
        }
    }
    uint32_t left_bits = significant_bits(b, node.a), right_bits = significant_bits(b, node.b);
    uint64_t constant;
    if (node.op != IR_SLT && right_bits > left_bits && ir_is_const(b, node.b, &constant))
        return ir_bool(b, node.op == IR_ULT);
    uint32_t needed = MAX(left_bits, right_bits);
    if (needed == left.width)
        return 0;
    IrValue narrow = ir_slice(b, node.a, 0, needed);
    return ir_binary(b, node.op == IR_EQ ? IR_EQ : IR_ULT, narrow, ir_slice(b, node.b, 0, needed));
}

static IrValue simplify_select(IrBuilder *b, IrNode node)
{
    IrNode condition = node_of(b, node.a), if_true = node_of(b, node.b), if_false = node_of(b, node.c);
    if (condition.op == IR_CONST)
        return is_zero(b, node.a) ? node.c : node.b;
    if (node.b == node.c)
        return node.b;
    if (condition.op == IR_NOT)
        return ir_select(b, condition.a, node.c, node.b);
    if (if_true.op == IR_SELECT && if_true.a == node.a)
        return ir_select(b, node.a, if_true.b, node.c);
    if (if_false.op == IR_SELECT && if_false.a == node.a)
        return ir_select(b, node.a, node.b, if_false.c);
    if (node.width == 1 && if_true.op == IR_CONST)
        return is_zero(b, node.b) ? ir_and(b, ir_not(b, node.a), node.c) : ir_or(b, node.a, node.c);
    if (node.width == 1 && if_false.op == IR_CONST)
        return is_zero(b, node.c) ? ir_and(b, node.a, node.b) : ir_or(b, ir_not(b, node.a), node.b);
    return 0;
}

static IrValue simplify_extension(IrBuilder *b, IrNode node)
{
    IrNode inner = node_of(b, node.a);
    if (inner.width == node.width)
        return node.a;
    return inner.op == IR_ZEXT || inner.op == node.op ? ir_pure(b, inner.op, node.width, 0, inner.a, 0, 0)
                                                      : 0;
}

/* Moves a slice to the operand that holds all of its bits, if one does. */
static bool descend(const IrBuilder *b, IrValue *whole, uint32_t *low, uint32_t width)
{
    IrNode inner = node_of(b, *whole);
    if (inner.op == IR_SLICE) {
        *low += inner.ref;
    } else if (inner.op == IR_CONCAT && *low >= ir_width(b, inner.b)) {
        *low -= ir_width(b, inner.b);
    } else if (inner.op == IR_CONCAT && *low + width <= ir_width(b, inner.b)) {
        *whole = inner.b;
        return true;
    } else if ((inner.op != IR_ZEXT && inner.op != IR_SEXT) || *low + width > ir_width(b, inner.a)) {
        return false;
    }
    *whole = inner.a;
    return true;
}

static IrValue simplify_slice(IrBuilder *b, IrNode node)
{
    IrValue whole = node.a;
    uint32_t low = node.ref;
    while (ir_width(b, whole) != node.width && descend(b, &whole, &low, node.width)) {
    }
    IrNode inner = node_of(b, whole);
    if (inner.width == node.width)
        return whole;
    if (inner.op == IR_ZEXT || inner.op == IR_SEXT) {
        uint32_t own = ir_width(b, inner.a), from = MIN(low, own - 1);
        if (inner.op == IR_ZEXT && low >= own)
            return ir_const(b, node.width, 0);
        return ir_pure(b, inner.op, node.width, 0, ir_slice(b, inner.a, from, own - from), 0, 0);
    }
    if (inner.op == IR_LSHR && !low)
        return ir_extract(b, inner.a, inner.b, node.width);
    return whole == node.a ? 0 : ir_slice(b, whole, low, node.width);
}

static IrValue simplify_concat(IrBuilder *b, IrNode node)
{
    IrNode high = node_of(b, node.a), low = node_of(b, node.b);
    if (is_zero(b, node.a))
        return ir_zext(b, node.b, node.width);
    if (high.op == IR_SLICE && low.op == IR_SLICE && high.a == low.a && high.ref == low.ref + low.width)
        return ir_slice(b, low.a, low.ref, node.width);
    return 0;
}

static IrValue simplify_extract(IrBuilder *b, IrNode node)
{
    if (!is_constant(b, node.b))
        return 0;
    uint64_t low = amount_of(b, node.b), whole = ir_width(b, node.a);
    if (low >= whole)
        return ir_const(b, node.width, 0);
    return ir_zext(b, ir_slice(b, node.a, (uint32_t)low, (uint32_t)MIN(node.width, whole - low)), node.width);
}

static IrValue simplify_deposit(IrBuilder *b, IrNode node)
{
    if (!is_constant(b, node.b))
        return 0;
    if (amount_of(b, node.b) >= node.width)
        return node.a;
    uint32_t low = (uint32_t)amount_of(b, node.b), end = MIN(low + ir_width(b, node.c), node.width);
    IrValue result = ir_slice(b, node.c, 0, end - low);
    if (low)
        result = ir_concat(b, result, ir_slice(b, node.a, 0, low));
    return end < node.width ? ir_concat(b, ir_slice(b, node.a, end, node.width - end), result) : result;
}

IrValue ir_simplify(IrBuilder *b, IrNode node)
{
    switch (node.op) {
    case IR_NOT:
    case IR_NEG: return node_of(b, node.a).op == node.op ? node_of(b, node.a).a : 0;
    case IR_AND:
    case IR_OR:
    case IR_XOR: return simplify_logic(b, node);
    case IR_ADD:
    case IR_SUB:
    case IR_MUL:
    case IR_UDIV:
    case IR_UREM:
    case IR_SDIV:
    case IR_SREM: return simplify_arithmetic(b, node);
    case IR_SHL:
    case IR_LSHR:
    case IR_ASHR: return simplify_shift(b, node);
    case IR_EQ:
    case IR_ULT:
    case IR_SLT: return simplify_comparison(b, node);
    case IR_SELECT: return simplify_select(b, node);
    case IR_ZEXT:
    case IR_SEXT: return simplify_extension(b, node);
    case IR_SLICE: return simplify_slice(b, node);
    case IR_CONCAT: return simplify_concat(b, node);
    case IR_EXTRACT: return simplify_extract(b, node);
    case IR_DEPOSIT: return simplify_deposit(b, node);
    case IR_POPCOUNT:
    case IR_BITLEN:
        return ir_width(b, node.a) == 1 ? node.a : 0;
        IR_OTHER_OPS(IR_AS_CASE)
        break;
    }
    return 0;
}
