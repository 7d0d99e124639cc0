/* x86-64 code for the pure nodes. A result may share its register with an operand that dies at the node. */
#include "engine/scalar/native.h"

static unsigned width_of(const Generator *g, LowValue value)
{
    return g->nodes[value].width;
}

static unsigned size_for(unsigned width)
{
    return width <= 32 ? 4 : 8;
}

/* The target, unless that would overwrite an operand that is still needed. */
static Register target_beside(const Generator *g, LowValue value, Operand needed)
{
    Register target = native_target(g, value);
    return is_register(needed, target) ? RAX : target;
}

static Operand not_immediate(Generator *g, Operand operand, Register scratch)
{
    return operand.kind == IMMEDIATE ? in_register(native_in_register(g, operand, scratch)) : operand;
}

Condition native_test(Generator *g, LowValue value)
{
    if (g->in_flags != value) {
        Operand operand = not_immediate(g, native_operand(g, value), RAX);
        if (operand.kind == IN_REGISTER)
            x86_op(&g->as, X86_TEST, 4, operand.base, operand);
        else
            x86_arithmetic(&g->as, X86_CMP, 4, operand, immediate(0));
        g->in_flags = value;
        g->flags_condition = IF_NOT_EQUAL;
    }
    return g->flags_condition;
}

static bool is_negation(const Generator *g, const LowNode *node)
{
    return node->op == LOW_XOR && node->width == 1 && g->nodes[node->b].op == LOW_CONST;
}

/* Whether the value's only use is as the condition of the next node that has code. */
static bool lives_in_flags(const Generator *g, LowValue value)
{
    uint32_t next = value + 1;
    while (g->nodes[next].op == LOW_CONST || g->nodes[next].op == LOW_LOAD)
        next++;
    const LowNode *user = &g->nodes[next];
    bool takes_condition = user->op == LOW_IF || user->op == LOW_EXIT || user->op == LOW_FAIL ||
                           user->op == LOW_SELECT || is_negation(g, user);
    return takes_condition && user->a == value && g->lifetimes[value].uses == 1;
}

static void finish_condition(Generator *g, LowValue value, Condition condition)
{
    g->in_flags = value;
    g->flags_condition = condition;
    if (!lives_in_flags(g, value)) {
        x86_set(&g->as, condition, native_target(g, value));
        native_finish(g, value, native_target(g, value));
    }
}

static Condition compare(Generator *g, const LowNode *node)
{
    Operand a = native_operand(g, node->a), b = native_operand(g, node->b);
    if (node->op == LOW_SLT && node->bits != 32 && node->bits != 64) {
        x86_load(&g->as, 8, RAX, a);
        x86_shift(&g->as, X86_SHL, RAX, 64 - node->bits);
        x86_load(&g->as, 8, RCX, b);
        x86_shift(&g->as, X86_SHL, RCX, 64 - node->bits);
        x86_arithmetic(&g->as, X86_CMP, 8, in_register(RAX), in_register(RCX));
        return IF_LESS;
    }
    unsigned size = size_for(MAX(width_of(g, node->a), width_of(g, node->b)));
    b = native_fitted(g, b, size, RCX);
    if (a.kind == IMMEDIATE || b.kind == IN_MEMORY)
        a = in_register(native_in_register(g, a, RAX));
    x86_arithmetic(&g->as, X86_CMP, size, a, b);
    return node->op == LOW_EQ ? IF_EQUAL : node->op == LOW_ULT ? IF_BELOW : IF_LESS;
}

static bool may_overflow(const Generator *g, const LowNode *node)
{
    unsigned a = width_of(g, node->a), b = width_of(g, node->b);
    if (node->op == LOW_ADD)
        return node->width <= MAX(a, b);
    return node->op == LOW_SUB || (node->op == LOW_MUL && node->width < a + b);
}

/* AND, OR, XOR, ADD, SUB or MUL. */
static Register arithmetic(Generator *g, LowValue at)
{
    static const X86Arithmetic codes[] = {[LOW_AND] = X86_AND,
                                          [LOW_OR] = X86_OR,
                                          [LOW_XOR] = X86_XOR,
                                          [LOW_ADD] = X86_ADD,
                                          [LOW_SUB] = X86_SUB};
    const LowNode *node = &g->nodes[at];
    bool swaps = node->op != LOW_SUB && is_register(native_operand(g, node->b), native_target(g, at));
    Operand a = native_operand(g, swaps ? node->b : node->a),
            b = native_operand(g, swaps ? node->a : node->b);
    unsigned size = size_for(node->width);
    Register target = target_beside(g, at, b);
    b = native_fitted(g, b, size, RCX);
    x86_load(&g->as, 8, target, a);
    if (node->op != LOW_MUL)
        x86_arithmetic(&g->as, codes[node->op], size, in_register(target), b);
    else if (b.kind == IMMEDIATE)
        x86_multiply_by(&g->as, size, target, in_register(target), (uint32_t)b.number);
    else
        x86_op(&g->as, X86_IMUL, size, target, b);
    if (may_overflow(g, node) && node->width != 8 * size)
        native_truncate(g, target, node->width);
    if (node->op <= LOW_XOR && node->width == 1) {
        g->in_flags = at;
        g->flags_condition = IF_NOT_EQUAL;
    }
    return target;
}

static Register multiply_high(Generator *g, const LowNode *node)
{
    x86_load(&g->as, 8, RAX, native_operand(g, node->a));
    x86_multiply_long(&g->as, not_immediate(g, native_operand(g, node->b), RCX));
    return RDX;
}

/* Many processors divide 32-bit numbers several times faster, and long operands often hold no more. */
static void divide_long(Assembler *as, Register divisor)
{
    x86_load(as, 8, RDX, in_register(RAX));
    x86_arithmetic(as, X86_OR, 8, in_register(RDX), in_register(divisor));
    x86_shift(as, X86_SHR, RDX, 32);
    uint32_t is_long = x86_jump(as, IF_NOT_EQUAL);
    x86_divide(as, 4, in_register(divisor));
    uint32_t done = x86_jump(as, ALWAYS);
    x86_aim(as, is_long, x86_here(as));
    x86_load(as, 4, RDX, immediate(0));
    x86_divide(as, 8, in_register(divisor));
    x86_aim(as, done, x86_here(as));
}

static Register divide(Generator *g, const LowNode *node)
{
    Assembler *as = &g->as;
    Register divisor = native_in_register(g, native_operand(g, node->b), RCX);
    x86_load(as, 8, RAX, immediate(0));
    x86_load(as, 8, RDX, immediate(0));
    x86_op(as, X86_TEST, 8, divisor, in_register(divisor));
    uint32_t by_zero = x86_jump(as, IF_EQUAL);
    x86_load(as, 8, RAX, native_operand(g, node->a));
    if (MAX(width_of(g, node->a), width_of(g, node->b)) <= 32)
        x86_divide(as, 4, in_register(divisor));
    else
        divide_long(as, divisor);
    x86_aim(as, by_zero, x86_here(as));
    return node->op == LOW_DIV ? RAX : RDX;
}

static Register shift(Generator *g, LowValue at)
{
    const LowNode *node = &g->nodes[at];
    Register count = native_in_register(g, native_operand(g, node->b), RCX);
    Register target = target_beside(g, at, in_register(count));
    Operand a = not_immediate(g, native_operand(g, node->a), RAX);
    x86_shift_by(&g->as, node->op == LOW_SHL ? X86_SHL : X86_SHR, target, a, count);
    if (width_of(g, node->b) > 6) {
        x86_load(&g->as, 4, RDX, immediate(0));
        x86_arithmetic(&g->as, X86_CMP, 8, in_register(count), immediate(64));
        x86_op(&g->as, X86_CMOV + IF_NOT_BELOW, 8, target, in_register(RDX));
    }
    if (node->op == LOW_SHL)
        native_truncate(g, target, node->width);
    return target;
}

static Register slice(Generator *g, LowValue at)
{
    const LowNode *node = &g->nodes[at];
    Register target = native_target(g, at);
    x86_load(&g->as, 8, target, native_operand(g, node->a));
    x86_shift(&g->as, X86_SHR, target, node->bits);
    if (node->bits + node->width < width_of(g, node->a))
        native_truncate(g, target, node->width);
    return target;
}

static Register join(Generator *g, LowValue at)
{
    const LowNode *node = &g->nodes[at];
    Operand low = native_fitted(g, native_operand(g, node->b), 8, RCX);
    Register target = target_beside(g, at, low);
    x86_load(&g->as, 8, target, native_operand(g, node->a));
    x86_shift(&g->as, X86_SHL, target, node->bits);
    if (low.kind != IMMEDIATE || low.number)
        x86_arithmetic(&g->as, X86_OR, 8, in_register(target), low);
    if (node->bits + width_of(g, node->a) > node->width)
        native_truncate(g, target, node->width);
    return target;
}

static Register extend_sign(Generator *g, LowValue at)
{
    const LowNode *node = &g->nodes[at];
    Register target = native_target(g, at);
    x86_load(&g->as, 8, target, native_operand(g, node->a));
    x86_shift(&g->as, X86_SHL, target, 64 - node->bits);
    x86_shift(&g->as, X86_SAR, target, node->width - node->bits);
    x86_shift(&g->as, X86_SHR, target, 64 - node->width);
    return target;
}

static Register choose(Generator *g, LowValue at)
{
    const LowNode *node = &g->nodes[at];
    Condition condition = native_test(g, node->a);
    Register target = native_target(g, at);
    bool swaps = is_register(native_operand(g, node->b), target);
    Operand moved = not_immediate(g, native_operand(g, swaps ? node->c : node->b), RCX);
    x86_load(&g->as, 8, target, native_operand(g, swaps ? node->b : node->c));
    x86_op(&g->as, X86_CMOV + (condition ^ swaps), 8, target, moved);
    return target;
}

static Register count_bits(Generator *g, const LowNode *node)
{
    Operand a = not_immediate(g, native_operand(g, node->a), RAX);
    x86_op(&g->as, node->op == LOW_POPCOUNT ? X86_POPCNT : X86_BSR, 8, RAX, a);
    if (node->op == LOW_BITLEN) {
        x86_load(&g->as, 4, RCX, immediate(UINT32_MAX));
        x86_op(&g->as, X86_CMOV + IF_EQUAL, 4, RAX, in_register(RCX));
        x86_arithmetic(&g->as, X86_ADD, 4, in_register(RAX), immediate(1));
    }
    return RAX;
}

static Register compute(Generator *g, LowValue at)
{
    const LowNode *node = &g->nodes[at];
    if (node->op == LOW_SELECT)
        return choose(g, at);
    g->in_flags = 0;
    switch (node->op) {
    case LOW_MUL_HIGH: return multiply_high(g, node);
    case LOW_DIV:
    case LOW_REM: return divide(g, node);
    case LOW_SHL:
    case LOW_SHR: return shift(g, at);
    case LOW_SLICE: return slice(g, at);
    case LOW_JOIN: return join(g, at);
    case LOW_SEXT: return extend_sign(g, at);
    case LOW_POPCOUNT:
    case LOW_BITLEN: return count_bits(g, node);
    default: return arithmetic(g, at);
    }
}

void native_compute(Generator *g, LowValue at)
{
    const LowNode *node = &g->nodes[at];
    if (node->op == LOW_EQ || node->op == LOW_ULT || node->op == LOW_SLT)
        finish_condition(g, at, compare(g, node));
    else if (is_negation(g, node) && (g->in_flags == node->a || lives_in_flags(g, at)))
        finish_condition(g, at, native_test(g, node->a) ^ 1);
    else
        native_finish(g, at, compute(g, at));
}
