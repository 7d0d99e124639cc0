#include "smt/array.h"

#include "base/diag.h"
#include "base/map.h"

enum {
    SPREAD_INDEX_WIDTH = 6, /* up to here, a write at an unknown index becomes a choice in every cell */
    DEEPEST_WRITES = 2000,  /* reading recurses this deep */
};

Term array_unknown(Terms *terms, uint32_t index_width, uint32_t width)
{
    return term_intern(terms, (TermNode){.op = TERM_ARRAY, .width = width, .low = index_width});
}

/* Whether all its cells are told apart by splits alone. */
static bool is_tree(const Terms *terms, Term array)
{
    return !term_is_array(terms, array) || term_node(terms, array)->op == TERM_SPLIT;
}

static Term split(Terms *terms, uint32_t bit, Term zero, Term one)
{
    if (zero == one)
        return zero;
    return term_intern(
        terms,
        (TermNode){.op = TERM_SPLIT, .width = term_width(terms, one), .a = zero, .b = one, .low = bit});
}

static Term half(const Terms *terms, Term tree, uint32_t bit, bool level)
{
    const TermNode *node = term_node(terms, tree);
    if (node->op != TERM_SPLIT || node->low != bit)
        return tree;
    return level ? node->b : node->a;
}

/* The number of index bits that a tree depends on, counted from bit 0. */
static uint32_t tree_bits(const Terms *terms, Term tree)
{
    const TermNode *node = term_node(terms, tree);
    return node->op == TERM_SPLIT ? node->low + 1 : 0;
}

static uint32_t depth_of(const Terms *terms, Term array)
{
    return term_is_array(terms, array) ? term_node(terms, array)->size : 0;
}

static Term stack_up(Terms *terms, TermOp op, Term a, Term b, Term c)
{
    uint32_t depth = 1 + MAX(depth_of(terms, a), MAX(depth_of(terms, b), depth_of(terms, c)));
    if (depth > DEEPEST_WRITES)
        bail(DIAG_LIMIT, NO_SPAN, "an array has more than %d writes at unknown indices", DEEPEST_WRITES);
    return term_intern(
        terms, (TermNode){.op = op, .width = term_width(terms, c), .a = a, .b = b, .c = c, .size = depth});
}

Term array_of(Terms *terms, uint32_t index_width, const Term *cells, uint64_t count, Term rest)
{
    if (!count)
        return rest;
    if (!index_width)
        return cells[0];
    uint64_t lower = MIN(count, UINT64_C(1) << (index_width - 1));
    Term zero = array_of(terms, index_width - 1, cells, lower, rest);
    return split(terms, index_width - 1, zero,
                 array_of(terms, index_width - 1, cells + lower, count - lower, rest));
}

typedef struct {
    Terms *terms;
    Term index;
    Map done; /* by array */
} Reading;

static Term read_shared(Reading *reading, Term array);

/* A lone cell among equal ones costs one choice, not one for each bit of its index. */
static Term select_sparse(Terms *terms, Term condition, Term one, Term zero)
{
    const Term arms[2] = {zero, one};
    for (unsigned level = 0; level < 2; level++) {
        TermNode arm = *term_node(terms, arms[level]);
        Term other = arms[1 - level];
        if (arm.op != TERM_SELECT || (arm.b != other && arm.c != other))
            continue;
        Term outer = level ? condition : term_not(terms, condition);
        Term inner = arm.c == other ? arm.a : term_not(terms, arm.a);
        return term_select(terms, term_and(terms, outer, inner), arm.c == other ? arm.b : arm.c, other);
    }
    return term_select(terms, condition, one, zero);
}

static Term read_either(Reading *reading, Term condition, Term if_true, Term if_false)
{
    if (condition <= TERM_TRUE)
        return read_shared(reading, condition == TERM_TRUE ? if_true : if_false);
    Term no = read_shared(reading, if_false);
    return select_sparse(reading->terms, condition, read_shared(reading, if_true), no);
}

static Term read_once(Reading *reading, Term array)
{
    Terms *terms = reading->terms;
    TermNode node = *term_node(terms, array);
    switch (node.op) {
    case TERM_SPLIT:
        return read_either(reading, term_slice(terms, reading->index, node.low, 1), node.b, node.a);
    case TERM_WRITE: return read_either(reading, term_eq(terms, reading->index, node.b), node.c, node.a);
    case TERM_CHOOSE: return read_either(reading, node.a, node.b, node.c);
    default:
        return term_intern(terms,
                           (TermNode){.op = TERM_CELL, .width = node.width, .a = array, .b = reading->index});
    }
}

static Term read_shared(Reading *reading, Term array)
{
    if (!term_is_array(reading->terms, array))
        return array;
    const uint64_t *known = map_find(&reading->done, &array, sizeof array);
    if (known)
        return (Term)*known;
    Term value = read_once(reading, array);
    *map_slot(&reading->done, &array, sizeof array) = value;
    return value;
}

Term array_read(Terms *terms, Term array, Term index)
{
    const TermNode *position = term_node(terms, index);
    while (position->op == TERM_CONST && term_node(terms, array)->op == TERM_SPLIT) {
        uint32_t bit = term_node(terms, array)->low;
        array = half(terms, array, bit, position->least >> bit & 1);
    }
    if (!term_is_array(terms, array))
        return array;
    Reading reading = {.terms = terms, .index = index, .done = {.arena = arena_child(terms->arena)}};
    Term value = read_shared(&reading, array);
    arena_destroy(reading.done.arena);
    return value;
}

/* Writes, if `when` holds, into a tree over the low `bits` of the index. */
static Term write_tree(Terms *terms, Term tree, uint32_t bits, Term when, Term index, Term value)
{
    if (when == TERM_FALSE)
        return tree;
    if (!bits)
        return term_select(terms, when, value, tree);
    uint32_t bit = bits - 1;
    Term level = term_slice(terms, index, bit, 1);
    Term if_zero = term_and(terms, when, term_not(terms, level));
    Term zero = write_tree(terms, half(terms, tree, bit, false), bit, if_zero, index, value);
    Term one =
        write_tree(terms, half(terms, tree, bit, true), bit, term_and(terms, when, level), index, value);
    return split(terms, bit, zero, one);
}

Term array_write(Terms *terms, Term array, Term index, Term value)
{
    const TermNode *position = term_node(terms, index);
    if (is_tree(terms, array) && (position->op == TERM_CONST || position->used <= SPREAD_INDEX_WIDTH))
        return write_tree(terms, array, position->width, TERM_TRUE, index, value);
    return stack_up(terms, TERM_WRITE, array, index, value);
}

Term array_select(Terms *terms, Term condition, Term if_true, Term if_false)
{
    if (condition == TERM_TRUE || if_true == if_false)
        return if_true;
    if (condition == TERM_FALSE)
        return if_false;
    if (!is_tree(terms, if_true) || !is_tree(terms, if_false))
        return stack_up(terms, TERM_CHOOSE, condition, if_true, if_false);
    uint32_t bits = MAX(tree_bits(terms, if_true), tree_bits(terms, if_false));
    if (!bits)
        return term_select(terms, condition, if_true, if_false);
    uint32_t bit = bits - 1;
    Term zero =
        array_select(terms, condition, half(terms, if_true, bit, false), half(terms, if_false, bit, false));
    Term one =
        array_select(terms, condition, half(terms, if_true, bit, true), half(terms, if_false, bit, true));
    return split(terms, bit, zero, one);
}
