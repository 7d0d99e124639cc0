/* What a condition says about the numbers that it was made from. */
#include "model/symbolic/flow.h"

/* How far back one assumption is followed, in terms; and the most options of a pick that it looks into. */
enum { MOST_VISITS = 48, MOST_OPTIONS = 32 };

typedef struct {
    Machine *m;
    BigPool *bigs;
    uint32_t visits;
} Assumer;

static bool assume(Assumer *assumer, Num num, Range range);

static bool assume_at_least(Assumer *assumer, Num num, Big low)
{
    return assume(assumer, num, (Range){low, num_range(num).high});
}

static bool assume_at_most(Assumer *assumer, Num num, Big high)
{
    return assume(assumer, num, (Range){num_range(num).low, high});
}

/* a + gap <= b */
static bool assume_order(Assumer *assumer, Num a, Num b, int64_t gap)
{
    return assume_at_most(assumer, a, big_offset(assumer->bigs, num_range(b).high, -gap)) &&
           assume_at_least(assumer, b, big_offset(assumer->bigs, num_range(a).low, gap));
}

static bool assume_unequal(Assumer *assumer, Num num, Num other)
{
    Range range = num_range(num), excluded = num_range(other);
    if (!range_is_point(excluded))
        return true;
    range.low = big_offset(assumer->bigs, range.low, big_equal(range.low, excluded.low));
    range.high = big_offset(assumer->bigs, range.high, -(int64_t)big_equal(range.high, excluded.low));
    return assume(assumer, num, range);
}

static bool assume_equality(Assumer *assumer, Num a, Num b, bool holds)
{
    if (holds)
        return assume(assumer, a, num_range(b)) && assume(assumer, b, num_range(a));
    return assume_unequal(assumer, a, b) && assume_unequal(assumer, b, a);
}

/* `num` & `other` lies in `result`. */
static bool assume_masked(Assumer *assumer, Num num, Num other, Range result)
{
    Range range = num_range(num), mask = num_range(other);
    if (range_is_signed(range))
        return true;
    if (!range_is_point(mask) || big_sign(mask.low) <= 0)
        return assume_at_least(assumer, num, result.low);
    Big below = big_mask(assumer->bigs, big_trailing_zeros(mask.low));
    if (big_sign(result.low) > 0)
        return assume_at_least(assumer, num, big_max(result.low, big_offset(assumer->bigs, below, 1)));
    Big covered = big_or(assumer->bigs, mask.low, below);
    if (big_is_mask(covered) && !big_less(covered, range.high))
        return assume_at_most(assumer, num, big_or(assumer->bigs, result.high, below));
    return true;
}

static bool assume_shifted(Assumer *assumer, const Term *term, Range result)
{
    if (term->b.term)
        return true;
    uint32_t count = num_most(term->b);
    Big next = big_shift_left(assumer->bigs, big_offset(assumer->bigs, result.high, 1), count);
    return assume(
        assumer, term->a,
        (Range){big_shift_left(assumer->bigs, result.low, count), big_offset(assumer->bigs, next, -1)});
}

static bool assume_picked(Assumer *assumer, const Term *term, Range result)
{
    const Options *options = term->options;
    if (options->count > MOST_OPTIONS)
        return true;
    uint32_t first = UINT32_MAX, last = 0;
    for (uint32_t i = num_least(term->a); i <= num_most(term->a) && i < options->count; i++) {
        const Option *option = &options->items[i];
        Range possible = range_meet(option->range, num_range(option->num));
        if (!option->is_absent && !range_is_empty(range_meet(possible, result))) {
            first = MIN(first, i);
            last = i;
        }
    }
    if (first > last || !assume(assumer, term->a, range_of(first, last)))
        return false;
    return first < last ||
           assume(assumer, options->items[first].num, range_meet(options->items[first].range, result));
}

static bool assume_operands(Assumer *assumer, const Term *term, Range result)
{
    Num a = term->a, b = term->b;
    BigPool *bigs = assumer->bigs;
    bool holds = big_sign(result.low) > 0;
    switch (term->op) {
    case TERM_COPY: return assume(assumer, a, result);
    case TERM_PICK: return assume_picked(assumer, term, result);
    case TERM_EDGE:
        return !range_is_point(result) ||
               edge_assume(assumer->m, term->join->edges.items[big_clamp(result.low, 0, INT32_MAX)]);
    case TERM_ADD:
        return assume(assumer, a, range_subtract(bigs, result, num_range(b))) &&
               assume(assumer, b, range_subtract(bigs, result, num_range(a)));
    case TERM_SUBTRACT:
        return assume(assumer, a, range_add(bigs, result, num_range(b))) &&
               assume(assumer, b, range_subtract(bigs, num_range(a), result));
    case TERM_AND: return assume_masked(assumer, a, b, result) && assume_masked(assumer, b, a, result);
    case TERM_OR:
        return range_is_signed(range_hull(num_range(a), num_range(b))) ||
               (assume_at_most(assumer, a, result.high) && assume_at_most(assumer, b, result.high));
    case TERM_XOR: {
        Big original = big_xor(bigs, result.low, b.constant);
        return b.term || !range_is_point(result) || assume(assumer, a, (Range){original, original});
    }
    case TERM_SHIFT_RIGHT: return assume_shifted(assumer, term, result);
    case TERM_EQUAL: return assume_equality(assumer, a, b, holds);
    case TERM_LESS: return holds ? assume_order(assumer, a, b, 1) : assume_order(assumer, b, a, 0);
    case TERM_LENGTH:
        return assume_at_most(assumer, a, big_mask(bigs, (uint64_t)big_clamp(result.high, 0, INT32_MAX)));
    case TERM_LOAD:
    case TERM_READ:
    case TERM_MULTIPLY:
    case TERM_DIVIDE:
    case TERM_MODULO:
    case TERM_SHIFT_LEFT:
    case TERM_ONES: return true;
    }
    return true;
}

static bool assume(Assumer *assumer, Num num, Range range)
{
    Range known = num_range(num), both = range_meet(known, range);
    if (range_is_empty(both))
        return false;
    if (!num.term || range_covers(both, known))
        return true;
    cell_set(assumer->m, &num.term->known, value_interval(both));
    return ++assumer->visits > MOST_VISITS || assume_operands(assumer, num.term, both);
}

bool num_assume(Machine *m, Num num, Range range)
{
    return assume(&(Assumer){m, m->bigs, 0}, num, range);
}
