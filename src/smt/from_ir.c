/* Writes the IR's pure operations with the fewer operations that terms have. */
#include "smt/term.h"

#include "base/diag.h"
#include "base/map.h"

/* Any count past `width` becomes all ones, which is past it too. */
static Term shift(Terms *terms, TermOp op, Term a, Term count)
{
    uint32_t width = term_width(terms, a);
    uint32_t used = term_node(terms, count)->used;
    Term fitted = term_zext(terms, count, width);
    if (used > width) {
        Term fits = term_is_zero(terms, term_slice(terms, count, width, used - width));
        fitted = term_select(terms, fits, fitted, term_ones(terms, width));
    }
    return term_binary(terms, op, a, fitted);
}

static Term negate(Terms *terms, Term a)
{
    return term_binary(terms, TERM_SUB, term_const(terms, term_width(terms, a), 0), a);
}

static Term negate_if(Terms *terms, Term condition, Term a)
{
    return condition == TERM_FALSE ? a : term_select(terms, condition, negate(terms, a), a);
}

static Term sign_of(Terms *terms, Term a)
{
    return term_slice(terms, a, term_width(terms, a) - 1, 1);
}

/* Taken before any extension of the sign, so that a divider is only as wide as its operands really are. */
static Term magnitude(Terms *terms, Term a)
{
    const TermNode *node = term_node(terms, a);
    uint32_t width = node->width;
    Term narrow = node->op == TERM_SEXT ? node->a : a;
    return term_zext(terms, negate_if(terms, sign_of(terms, narrow), narrow), width);
}

static Term signed_division(Terms *terms, TermOp op, Term a, Term b)
{
    Term negative = sign_of(terms, a);
    if (op == TERM_UDIV)
        negative = term_binary(terms, TERM_XOR, negative, sign_of(terms, b));
    Term dividend = magnitude(terms, a);
    return negate_if(terms, negative, term_binary(terms, op, dividend, magnitude(terms, b)));
}

static Term deposit_at(Terms *terms, Term a, uint64_t offset, Term part)
{
    uint32_t width = term_width(terms, a);
    if (offset >= width)
        return a;
    uint32_t low = (uint32_t)offset;
    uint32_t end = low + MIN(term_width(terms, part), width - low);
    Term result = term_slice(terms, part, 0, end - low);
    if (low)
        result = term_concat(terms, result, term_slice(terms, a, 0, low));
    return end < width ? term_concat(terms, term_slice(terms, a, end, width - end), result) : result;
}

static Term deposit(Terms *terms, Term a, Term offset, Term part)
{
    if (term_is_const(terms, offset))
        return deposit_at(terms, a, term_node(terms, offset)->least, part);
    uint32_t width = term_width(terms, a);
    Term mask =
        shift(terms, TERM_SHL, term_zext(terms, term_ones(terms, term_width(terms, part)), width), offset);
    Term kept = term_and(terms, a, term_not(terms, mask));
    return term_or(terms, kept, shift(terms, TERM_SHL, term_zext(terms, part, width), offset));
}

/* One bit, at an unknown offset, of a vector of flags. */
typedef struct {
    Terms *terms;
    Term offset;       /* as wide as the vector, and below its width */
    Map done;          /* by vector */
    unsigned shifters; /* vectors that had to be shifted after all */
} FlagReading;

enum { FEWEST_FLAGS = 64, DEEPEST_FLAG_WRITES = 400 };

static Term read_flag(FlagReading *reading, Term vector, unsigned depth);

static Term read_flag_once(FlagReading *reading, Term vector, unsigned depth)
{
    Terms *terms = reading->terms;
    TermNode node = *term_node(terms, vector);
    bool may_descend = depth < DEEPEST_FLAG_WRITES && reading->shifters < 2;
    if (!node.used)
        return TERM_FALSE;
    if (node.op == TERM_SHL && term_node(terms, node.a)->used == 1)
        return term_and(terms, term_slice(terms, node.a, 0, 1), term_eq(terms, node.b, reading->offset));
    if (may_descend && node.op == TERM_NOT)
        return term_not(terms, read_flag(reading, node.a, depth + 1));
    if (may_descend && node.op >= TERM_AND && node.op <= TERM_XOR) {
        Term first = read_flag(reading, node.a, depth + 1);
        return term_binary(terms, node.op, first, read_flag(reading, node.b, depth + 1));
    }
    if (may_descend && node.op == TERM_SELECT) {
        Term if_true = read_flag(reading, node.b, depth + 1);
        return term_select(terms, node.a, if_true, read_flag(reading, node.c, depth + 1));
    }
    reading->shifters++;
    return term_slice(terms, term_binary(terms, TERM_LSHR, vector, reading->offset), 0, 1);
}

static Term read_flag(FlagReading *reading, Term vector, unsigned depth)
{
    const uint64_t *known = map_find(&reading->done, &vector, sizeof vector);
    if (known)
        return (Term)*known;
    Term flag = read_flag_once(reading, vector, depth);
    *map_slot(&reading->done, &vector, sizeof vector) = flag;
    return flag;
}

/* A table's valid bits are written and read one at a time. Comparing the offsets then takes the place of a
 * shifter for each write. */
static Term extract(Terms *terms, Term a, Term offset, uint32_t width)
{
    uint32_t flags = term_width(terms, a);
    if (width == 1 && flags >= FEWEST_FLAGS && !term_is_const(terms, offset) &&
        term_node(terms, offset)->most < flags) {
        FlagReading reading = {
            terms, term_zext(terms, offset, flags), {.arena = arena_child(terms->arena)}, 0};
        Term flag = read_flag(&reading, a, 0);
        arena_destroy(reading.done.arena);
        if (reading.shifters < 2)
            return flag;
    }
    return term_zext(terms, shift(terms, TERM_LSHR, a, offset), width);
}

/* A chain, as a loop over the bits would add them, so that the two spellings meet. */
static Term popcount(Terms *terms, Term a, uint32_t width)
{
    Term sum = term_const(terms, width, 0);
    for (uint32_t bit = 0; bit < term_node(terms, a)->used; bit++)
        sum = term_binary(terms, TERM_ADD, sum, term_zext(terms, term_slice(terms, a, bit, 1), width));
    return sum;
}

static Term bit_length(Terms *terms, Term a, uint32_t width)
{
    Term length = term_const(terms, width, 0);
    for (uint32_t bit = 0; bit < term_node(terms, a)->used; bit++) {
        Term is_set = term_slice(terms, a, bit, 1);
        length = term_select(terms, is_set, term_const(terms, width, bit + 1), length);
    }
    return length;
}

Term term_from_ir(Terms *terms, IrOp op, uint32_t width, uint32_t ref, Term a, Term b, Term c)
{
    switch (op) {
    case IR_NOT: return term_not(terms, a);
    case IR_NEG: return negate(terms, a);
    case IR_AND: return term_and(terms, a, b);
    case IR_OR: return term_or(terms, a, b);
    case IR_XOR: return term_binary(terms, TERM_XOR, a, b);
    case IR_ADD: return term_binary(terms, TERM_ADD, a, b);
    case IR_SUB: return term_binary(terms, TERM_SUB, a, b);
    case IR_MUL: return term_binary(terms, TERM_MUL, a, b);
    case IR_UDIV: return term_binary(terms, TERM_UDIV, a, b);
    case IR_UREM: return term_binary(terms, TERM_UREM, a, b);
    case IR_SDIV: return signed_division(terms, TERM_UDIV, a, b);
    case IR_SREM: return signed_division(terms, TERM_UREM, a, b);
    case IR_SHL: return shift(terms, TERM_SHL, a, b);
    case IR_LSHR: return shift(terms, TERM_LSHR, a, b);
    case IR_ASHR: return shift(terms, TERM_ASHR, a, b);
    case IR_EQ: return term_eq(terms, a, b);
    case IR_ULT: return term_binary(terms, TERM_ULT, a, b);
    case IR_SLT: return term_binary(terms, TERM_SLT, a, b);
    case IR_SELECT: return term_select(terms, a, b, c);
    case IR_ZEXT: return term_zext(terms, a, width);
    case IR_SEXT: return term_sext(terms, a, width);
    case IR_SLICE: return term_slice(terms, a, ref, width);
    case IR_CONCAT: return term_concat(terms, a, b);
    case IR_EXTRACT: return extract(terms, a, b, width);
    case IR_DEPOSIT: return deposit(terms, a, b, c);
    case IR_POPCOUNT: return popcount(terms, a, width);
    case IR_BITLEN: return bit_length(terms, a, width);
    default: bail(DIAG_INTERNAL, NO_SPAN, "%s is not pure", ir_op_info[op].text);
    }
}
