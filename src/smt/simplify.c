/* Makes operations in their simplest form. The rules aim at one thing: whatever is constant in a mostly
 * concrete state stays constant, so that branches and loops on it are decided without a solver. Each rule
 * recurses only to a bounded depth. */
#include "smt/term.h"

#include "base/diag.h"
#include "ir/eval.h"

enum {
    MOST_LEAVES = 16,     /* an operation with a constant is pushed into a choice among this many constants */
    DEEPEST_CONCAT = 256, /* a slice is cut into the parts of a concatenation that nests no deeper */
    STACK_WORDS = 16,
};

/* A copy, which stays good while terms are made. */
static TermNode node_of(const Terms *terms, Term term)
{
    return *term_node(terms, term);
}

static bool is_zero(const Terms *terms, Term term)
{
    return term_node(terms, term)->most == 0;
}

static bool is_ones(const Terms *terms, Term term)
{
    return term_is_const(terms, term) && bits_is_ones(term_words(terms, term), term_width(terms, term));
}

/* The exponent of a constant power of two, or -1. */
static int64_t exponent_of(const Terms *terms, Term term)
{
    const TermNode *node = term_node(terms, term);
    if (node->op != TERM_CONST || !node->used)
        return -1;
    const uint64_t *words = term_words(terms, term);
    int ones = 0;
    for (uint32_t i = 0; i < bits_words(node->width); i++)
        ones += __builtin_popcountll(words[i]);
    return ones == 1 ? (int64_t)node->used - 1 : -1;
}

static bool are_opposite(const Terms *terms, Term x, Term y)
{
    const TermNode *later = term_node(terms, MAX(x, y));
    return later->op == TERM_NOT && later->a == MIN(x, y);
}

static Term fold(Terms *terms, const TermNode *node)
{
    IrBits operands[3] = {0};
    const Term parts[3] = {node->a, node->b, node->c};
    for (unsigned i = 0; i < 3 && parts[i]; i++)
        operands[i] = (IrBits){term_words(terms, parts[i]), term_width(terms, parts[i])};
    uint64_t small[STACK_WORDS];
    uint64_t *result = bits_words(node->width) <= STACK_WORDS ? small : bits_new(terms->arena, node->width);
    ir_eval(term_op_info[node->op].ir, node->width, node->low, operands, result);
    return term_const_bits(terms, node->width, result);
}

/* AND and OR mirror each other: `dual` is the other one, and `absorbing` the operand that decides the result.
 */
static Term simplify_and_or(Terms *terms, const TermNode *node)
{
    bool is_and = node->op == TERM_AND;
    TermOp dual = is_and ? TERM_OR : TERM_AND;
    if (node->a == node->b || (is_and ? is_ones(terms, node->b) : is_zero(terms, node->b)))
        return node->a;
    bool decided =
        (is_and ? is_zero(terms, node->b) : is_ones(terms, node->b)) || are_opposite(terms, node->a, node->b);
    const Term pair[2] = {node->a, node->b};
    for (unsigned i = 0; i < 2 && !decided; i++) {
        const TermNode *inner = term_node(terms, pair[i]);
        Term other = pair[1 - i];
        if ((inner->op == node->op || inner->op == dual) && (inner->a == other || inner->b == other))
            return inner->op == dual ? other : pair[i];
        decided = inner->op == node->op &&
                  (are_opposite(terms, inner->a, other) || are_opposite(terms, inner->b, other));
    }
    if (decided)
        return is_and ? term_const(terms, node->width, 0) : term_ones(terms, node->width);
    const TermNode *mask = term_node(terms, node->b);
    if (is_and && mask->op == TERM_CONST && mask->used < 64 && mask->least == bits_mask(mask->used))
        return term_zext(terms, term_slice(terms, node->a, 0, mask->used), node->width);
    return 0;
}

static Term simplify_xor(Terms *terms, const TermNode *node)
{
    if (node->a == node->b)
        return term_const(terms, node->width, 0);
    if (is_zero(terms, node->b))
        return node->a;
    if (is_ones(terms, node->b))
        return term_not(terms, node->a);
    return are_opposite(terms, node->a, node->b) ? term_ones(terms, node->width) : 0;
}

static Term simplify_add(Terms *terms, const TermNode *node)
{
    if (is_zero(terms, node->b))
        return node->a;
    TermNode a = node_of(terms, node->a);
    if (a.op == TERM_ADD && term_is_const(terms, a.b) && term_is_const(terms, node->b))
        return term_binary(terms, TERM_ADD, a.a, term_binary(terms, TERM_ADD, a.b, node->b));
    return 0;
}

static Term simplify_sub(Terms *terms, const TermNode *node)
{
    if (node->a == node->b)
        return term_const(terms, node->width, 0);
    if (!term_is_const(terms, node->b))
        return 0;
    Term negated = term_binary(terms, TERM_SUB, term_const(terms, node->width, 0), node->b);
    return term_binary(terms, TERM_ADD, node->a, negated);
}

static Term shift_by(Terms *terms, TermOp op, Term a, uint64_t count)
{
    uint32_t width = term_width(terms, a);
    if (op == TERM_ASHR) {
        uint32_t low = (uint32_t)MIN(count, width - 1);
        return term_sext(terms, term_slice(terms, a, low, width - low), width);
    }
    if (count >= width)
        return term_const(terms, width, 0);
    uint32_t kept = width - (uint32_t)count;
    if (op == TERM_LSHR || !count)
        return term_zext(terms, term_slice(terms, a, (uint32_t)count, kept), width);
    return term_concat(terms, term_slice(terms, a, 0, kept), term_const(terms, (uint32_t)count, 0));
}

static Term simplify_shift(Terms *terms, const TermNode *node)
{
    TermNode count = node_of(terms, node->b);
    if (is_zero(terms, node->a))
        return node->a;
    if (count.op == TERM_CONST || count.least >= node->width)
        return shift_by(terms, node->op, node->a, count.least);
    if (node->op == TERM_ASHR && term_node(terms, node->a)->used < node->width)
        return term_binary(terms, TERM_LSHR, node->a, node->b);
    return 0;
}

static Term simplify_mul(Terms *terms, const TermNode *node)
{
    if (is_zero(terms, node->b))
        return node->b;
    int64_t exponent = exponent_of(terms, node->b);
    return exponent >= 0 ? shift_by(terms, TERM_SHL, node->a, (uint64_t)exponent) : 0;
}

static Term simplify_division(Terms *terms, const TermNode *node)
{
    if (is_zero(terms, node->a) || is_zero(terms, node->b))
        return term_const(terms, node->width, 0);
    int64_t exponent = exponent_of(terms, node->b);
    if (exponent >= 0 && node->op == TERM_UDIV)
        return shift_by(terms, TERM_LSHR, node->a, (uint64_t)exponent);
    if (exponent >= 0)
        return term_and(terms, node->a,
                        term_binary(terms, TERM_SUB, node->b, term_const(terms, node->width, 1)));
    uint32_t used = MAX(term_node(terms, node->a)->used, term_node(terms, node->b)->used);
    if (used == node->width)
        return 0;
    Term a = term_slice(terms, node->a, 0, used);
    Term b = term_slice(terms, node->b, 0, used);
    return term_zext(terms, term_binary(terms, node->op, a, b), node->width);
}

static Term simplify_eq(Terms *terms, const TermNode *node)
{
    TermNode a = node_of(terms, node->a);
    TermNode b = node_of(terms, node->b);
    if (node->a == node->b)
        return TERM_TRUE;
    if (a.most < b.least || b.most < a.least)
        return TERM_FALSE;
    if (a.width == 1)
        return term_not(terms, term_binary(terms, TERM_XOR, node->a, node->b));
    bool same_parts =
        b.op == TERM_CONST || (b.op == TERM_CONCAT && a.op == TERM_CONCAT && b.size <= DEEPEST_CONCAT &&
                               term_width(terms, a.b) == term_width(terms, b.b));
    if (a.op == TERM_CONCAT && a.size <= DEEPEST_CONCAT && same_parts) {
        uint32_t split = term_width(terms, a.b);
        Term high = term_eq(terms, a.a, term_slice(terms, node->b, split, a.width - split));
        return term_and(terms, high, term_eq(terms, a.b, term_slice(terms, node->b, 0, split)));
    }
    return 0;
}

static Term simplify_less(Terms *terms, const TermNode *node)
{
    TermNode a = node_of(terms, node->a);
    TermNode b = node_of(terms, node->b);
    if (node->a == node->b)
        return TERM_FALSE;
    if (node->op == TERM_SLT)
        return a.used < a.width && b.used < b.width ? term_binary(terms, TERM_ULT, node->a, node->b) : 0;
    if (a.most < b.least || (b.op == TERM_CONST && a.used < b.used))
        return TERM_TRUE;
    if (b.most < UINT64_MAX && a.least >= b.most)
        return TERM_FALSE;
    return a.most == 0 ? term_not(terms, term_is_zero(terms, node->b)) : 0;
}

static Term select_bit(Terms *terms, Term condition, Term yes, Term no)
{
    if (yes == TERM_TRUE || yes == condition)
        return term_or(terms, condition, no);
    if (no == TERM_FALSE || no == condition)
        return term_and(terms, condition, yes);
    if (yes == TERM_FALSE)
        return term_and(terms, term_not(terms, condition), no);
    return no == TERM_TRUE ? term_or(terms, term_not(terms, condition), yes) : 0;
}

/* Keeps the part on which both arms agree out of the choice. `parts` is the arm that is a concatenation. */
static Term select_in_parts(Terms *terms, const TermNode *node, Term parts, Term other)
{
    TermNode whole = node_of(terms, parts);
    if (whole.op != TERM_CONCAT || whole.size > DEEPEST_CONCAT)
        return 0;
    uint32_t split = term_width(terms, whole.b);
    Term high = term_slice(terms, other, split, node->width - split);
    Term low = term_slice(terms, other, 0, split);
    if (high != whole.a && low != whole.b)
        return 0;
    Term condition = parts == node->b ? node->a : term_not(terms, node->a);
    high = term_select(terms, condition, whole.a, high);
    return term_concat(terms, high, term_select(terms, condition, whole.b, low));
}

static uint32_t constant_leaves(const Terms *terms, Term term)
{
    const TermNode *node = term_node(terms, term);
    if (node->op == TERM_CONST)
        return 1;
    return node->op == TERM_SELECT ? node->size : 0;
}

static Term simplify_select(Terms *terms, TermNode *node)
{
    if (node->a == TERM_TRUE || node->b == node->c)
        return node->b;
    if (node->a == TERM_FALSE)
        return node->c;
    TermNode condition = node_of(terms, node->a);
    if (condition.op == TERM_NOT)
        return term_select(terms, condition.a, node->c, node->b);
    TermNode yes = node_of(terms, node->b);
    TermNode no = node_of(terms, node->c);
    if (yes.op == TERM_SELECT && yes.a == node->a)
        return term_select(terms, node->a, yes.b, node->c);
    if (no.op == TERM_SELECT && no.a == node->a)
        return term_select(terms, node->a, node->b, no.c);
    uint32_t yes_leaves = constant_leaves(terms, node->b);
    uint32_t no_leaves = constant_leaves(terms, node->c);
    if (yes_leaves && no_leaves && yes_leaves + no_leaves <= MOST_LEAVES)
        node->size = yes_leaves + no_leaves;
    if (node->width == 1)
        return select_bit(terms, node->a, node->b, node->c);
    Term split = select_in_parts(terms, node, node->b, node->c);
    return split ? split : select_in_parts(terms, node, node->c, node->b);
}

static Term simplify_sext(Terms *terms, const TermNode *node)
{
    TermNode a = node_of(terms, node->a);
    if (a.used < a.width || a.width == node->width)
        return term_zext(terms, node->a, node->width);
    return a.op == TERM_SEXT ? term_sext(terms, a.a, node->width) : 0;
}

static Term slice_concat(Terms *terms, const TermNode *node, const TermNode *whole)
{
    uint32_t split = term_width(terms, whole->b);
    if (node->low >= split)
        return term_slice(terms, whole->a, node->low - split, node->width);
    if (node->low + node->width <= split)
        return term_slice(terms, whole->b, node->low, node->width);
    Term high = term_slice(terms, whole->a, 0, node->low + node->width - split);
    return term_concat(terms, high, term_slice(terms, whole->b, node->low, split - node->low));
}

static Term simplify_slice(Terms *terms, const TermNode *node)
{
    TermNode a = node_of(terms, node->a);
    if (node->width == a.width)
        return node->a;
    if (a.op == TERM_SLICE)
        return term_slice(terms, a.a, a.low + node->low, node->width);
    if (a.op == TERM_CONCAT && a.size <= DEEPEST_CONCAT)
        return slice_concat(terms, node, &a);
    if (a.op == TERM_SEXT) {
        uint32_t inner = term_width(terms, a.a);
        uint32_t low = MIN(node->low, inner - 1);
        return term_sext(terms, term_slice(terms, a.a, low, MIN(node->width, inner - low)), node->width);
    }
    return 0;
}

/* Whether the two are one constant or one slice when put together. */
static bool fit_together(const Terms *terms, Term high, Term low)
{
    const TermNode *x = term_node(terms, high);
    const TermNode *y = term_node(terms, low);
    if (x->op == TERM_CONST)
        return y->op == TERM_CONST;
    return x->op == TERM_SLICE && y->op == TERM_SLICE && x->a == y->a && x->low == y->low + y->width;
}

static Term simplify_concat(Terms *terms, TermNode *node)
{
    TermNode high = node_of(terms, node->a);
    TermNode low = node_of(terms, node->b);
    if (fit_together(terms, node->a, node->b))
        return term_slice(terms, low.a, low.low, node->width);
    if (low.op == TERM_CONCAT && low.size <= DEEPEST_CONCAT && fit_together(terms, node->a, low.a))
        return term_concat(terms, term_concat(terms, node->a, low.a), low.b);
    node->size = 1 + MAX(high.op == TERM_CONCAT ? high.size : 0, low.op == TERM_CONCAT ? low.size : 0);
    return 0;
}

/* The simpler term, or 0. May set the node's `size`. */
static Term simplify(Terms *terms, TermNode *node)
{
    switch (node->op) {
    case TERM_NOT: return term_node(terms, node->a)->op == TERM_NOT ? term_node(terms, node->a)->a : 0;
    case TERM_AND:
    case TERM_OR: return simplify_and_or(terms, node);
    case TERM_XOR: return simplify_xor(terms, node);
    case TERM_ADD: return simplify_add(terms, node);
    case TERM_SUB: return simplify_sub(terms, node);
    case TERM_MUL: return simplify_mul(terms, node);
    case TERM_UDIV:
    case TERM_UREM: return simplify_division(terms, node);
    case TERM_SHL:
    case TERM_LSHR:
    case TERM_ASHR: return simplify_shift(terms, node);
    case TERM_EQ: return simplify_eq(terms, node);
    case TERM_ULT:
    case TERM_SLT: return simplify_less(terms, node);
    case TERM_SELECT: return simplify_select(terms, node);
    case TERM_SEXT: return simplify_sext(terms, node);
    case TERM_SLICE: return simplify_slice(terms, node);
    case TERM_CONCAT: return simplify_concat(terms, node);
    default: bail(DIAG_INTERNAL, NO_SPAN, "term %d is no operation", (int)node->op);
    }
}

/* A state register or a small counter is a choice among constants, and so is whatever is computed from it
 * alone. */
static Term push_into_choice(Terms *terms, const TermNode *node)
{
    bool first = !node->b || term_is_const(terms, node->b);
    if (!first && !term_is_const(terms, node->a))
        return 0;
    TermNode choice = node_of(terms, first ? node->a : node->b);
    if (choice.op != TERM_SELECT || !choice.size)
        return 0;
    Term yes = term_make(terms, node->op, node->width, node->low, first ? choice.b : node->a,
                         first ? node->b : choice.b, 0);
    Term no = term_make(terms, node->op, node->width, node->low, first ? choice.c : node->a,
                        first ? node->b : choice.c, 0);
    return term_select(terms, choice.a, yes, no);
}

static uint32_t result_width(const Terms *terms, TermOp op, uint32_t width, Term a, Term b)
{
    switch (op) {
    case TERM_EQ:
    case TERM_ULT:
    case TERM_SLT: return 1;
    case TERM_SEXT:
    case TERM_SLICE: return width;
    case TERM_SELECT: return term_width(terms, b);
    case TERM_CONCAT: return term_width(terms, a) + term_width(terms, b);
    default: return term_width(terms, a);
    }
}

static bool commutes(TermOp op)
{
    return op == TERM_AND || op == TERM_OR || op == TERM_XOR || op == TERM_ADD || op == TERM_MUL ||
           op == TERM_EQ;
}

Term term_make(Terms *terms, TermOp op, uint32_t width, uint32_t low, Term a, Term b, Term c)
{
    TermNode node = {.op = op, .a = a, .b = b, .c = c, .low = op == TERM_SLICE ? low : 0};
    node.width = result_width(terms, op, width, a, b);
    if (op != TERM_SELECT && term_is_const(terms, a) && (!b || term_is_const(terms, b)))
        return fold(terms, &node);
    if (commutes(op) && !term_is_const(terms, b) && (term_is_const(terms, a) || a > b)) {
        node.a = b;
        node.b = a;
    }
    /* Not CONCAT, which select_in_parts moves the other way. */
    Term simpler = op == TERM_SELECT || op == TERM_CONCAT ? 0 : push_into_choice(terms, &node);
    if (!simpler)
        simpler = simplify(terms, &node);
    return simpler ? simpler : term_intern(terms, node);
}

Term term_binary(Terms *terms, TermOp op, Term a, Term b)
{
    return term_make(terms, op, 0, 0, a, b, 0);
}

Term term_not(Terms *terms, Term a)
{
    if (a <= TERM_TRUE)
        return a == TERM_TRUE ? TERM_FALSE : TERM_TRUE;
    return term_make(terms, TERM_NOT, 0, 0, a, 0, 0);
}

Term term_and(Terms *terms, Term a, Term b)
{
    if (MIN(a, b) <= TERM_TRUE)
        return MIN(a, b) == TERM_TRUE ? MAX(a, b) : TERM_FALSE;
    return term_binary(terms, TERM_AND, a, b);
}

Term term_or(Terms *terms, Term a, Term b)
{
    if (MIN(a, b) <= TERM_TRUE)
        return MIN(a, b) == TERM_FALSE ? MAX(a, b) : TERM_TRUE;
    return term_binary(terms, TERM_OR, a, b);
}

Term term_eq(Terms *terms, Term a, Term b)
{
    return term_binary(terms, TERM_EQ, a, b);
}

Term term_is_zero(Terms *terms, Term a)
{
    return term_eq(terms, a, term_const(terms, term_width(terms, a), 0));
}

Term term_select(Terms *terms, Term condition, Term if_true, Term if_false)
{
    return term_make(terms, TERM_SELECT, 0, 0, condition, if_true, if_false);
}

Term term_slice(Terms *terms, Term a, uint32_t low, uint32_t width)
{
    return term_make(terms, TERM_SLICE, width, low, a, 0, 0);
}

Term term_concat(Terms *terms, Term high, Term low)
{
    return term_binary(terms, TERM_CONCAT, high, low);
}

Term term_zext(Terms *terms, Term a, uint32_t width)
{
    uint32_t own = term_width(terms, a);
    if (width <= own)
        return width == own ? a : term_slice(terms, a, 0, width);
    return term_concat(terms, term_const(terms, width - own, 0), a);
}

Term term_sext(Terms *terms, Term a, uint32_t width)
{
    if (width <= term_width(terms, a))
        return term_zext(terms, a, width);
    return term_make(terms, TERM_SEXT, width, 0, a, 0, 0);
}
