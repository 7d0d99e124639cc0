#include "model/symbolic/bounds.h"

enum {
    EXACT_GROWTHS = 5, /* of a number that is not computed from itself */
    MOST_HINTS = 8,
    MOST_EXTRAPOLATIONS = 3,
    FEWEST_PROBED_ROUNDS = 32,
    MOST_PROBED_ROUNDS = 256,
    MOST_COUNTED_ROUNDS = 4096,
    SPARE_BITS = 32,
    LONGEST_LIST = 256,
    LONGEST_EXACT_LIST = 8,
    LENGTH_BITS = 20,
};

/* One end of an interval, turned so that it grows upward. */
typedef struct {
    Machine *m;
    const Bounds *bounds;
    Widening *widening;
    BoundsSide *side;
    int64_t direction;
    Big current, seen;
} Growth;

/* A length that took a hint meant for a number would make a list needlessly long, so they share no bits. */
static uint64_t next_bit(Machine *m, bool is_length)
{
    uint32_t count = m->source_counts[is_length]++;
    return UINT64_C(1) << (is_length ? count % LENGTH_BITS : LENGTH_BITS + count % (64 - LENGTH_BITS));
}

void bounds_observe(Machine *m, Bounds *bounds, Num num)
{
    if (bounds->bit == 0)
        bounds->bit = next_bit(m, bounds->is_length);
    bounds->seen = bounds->has_seen ? range_hull(bounds->seen, num_range(num)) : num_range(num);
    bounds->has_seen = true;
    if (num.term) {
        bounds->sources.all |= num.term->sources.all;
        bounds->sources.computed |= num.term->sources.computed;
    }
}

/* The nearest hint that would do, or on the last try the farthest. */
static bool find_hint(const Growth *growth, Big *found)
{
    bool has_found = false, is_last = growth->side->hints + 1 == MOST_HINTS;
    VEC_EACH (hint, growth->m->hints) {
        if (!(hint->sources & growth->bounds->bit))
            continue;
        Big value = big_multiply(growth->m->bigs, hint->value, big(growth->direction));
        if (big_less(value, growth->seen) ||
            (growth->bounds->is_length && big_less(big(MOST_COUNTED_ROUNDS), value)))
            continue;
        if (!has_found || big_less(value, *found) != is_last)
            *found = value;
        has_found = true;
    }
    return has_found;
}

/* For a number that grows in proportion to itself. */
static Big freeze(const Growth *growth, Big delta)
{
    BigPool *bigs = growth->m->bigs;
    Widening *widening = growth->widening;
    growth->side->is_frozen = widening->found_doubling = true;
    if (growth->bounds->is_length)
        return big_max(growth->side->exact, big(LONGEST_LIST));
    uint64_t bits = big_width(growth->side->exact);
    if (big_less(big_add(bigs, delta, delta), growth->current))
        return big_mask(bigs, bits + SPARE_BITS);
    uint64_t each_round =
        MAX(big_width(growth->seen), big_width(growth->current) + 1) - big_width(growth->current);
    uint64_t rounds = (uint64_t)big_clamp(widening->rounds, 0, MOST_COUNTED_ROUNDS);
    if (rounds * each_round < MOST_COUNTED_ROUNDS)
        return big_mask(bigs, bits + rounds * each_round);
    return big_mask(bigs, MAX(bits, widening->least_bits) + MIN(each_round, MOST_COUNTED_ROUNDS) + 8);
}

static Big after_rounds(const Growth *growth, Big rounds)
{
    BigPool *bigs = growth->m->bigs;
    return big_add(bigs, growth->side->exact, big_multiply(bigs, rounds, growth->side->delta));
}

/* First allows for a few hundred rounds. If a round then adds no more than it did, allows for all of them. */
static Big extrapolate(const Growth *growth)
{
    BigPool *bigs = growth->m->bigs;
    BoundsSide *side = growth->side;
    Big delta = big_subtract(bigs, growth->seen, growth->current), rounds = growth->widening->rounds;
    if (growth->bounds->is_length && big_less(big(MOST_COUNTED_ROUNDS), rounds))
        rounds = big_max(big_divide(bigs, big(MOST_PROBED_ROUNDS), delta), big(2));
    if (side->extrapolations > 0 && !big_less(side->delta, delta))
        return big_max(growth->current, after_rounds(growth, rounds));
    bool is_proportional = big_less(growth->current, big_multiply(bigs, delta, big(8)));
    if (side->extrapolations == MOST_EXTRAPOLATIONS || (side->extrapolations > 0 && is_proportional))
        return freeze(growth, delta);
    side->extrapolations++;
    side->delta = delta;
    side->hints = side->hints > 0 ? MOST_HINTS : 0;
    if (growth->bounds->is_length)
        return after_rounds(growth, rounds);
    return after_rounds(growth, big(big_clamp(rounds, FEWEST_PROBED_ROUNDS, MOST_PROBED_ROUNDS)));
}

static Big widen_upward(const Growth *growth)
{
    BoundsSide *side = growth->side;
    if (side->is_frozen || !big_less(growth->current, growth->seen))
        return growth->current;
    bool feeds_itself = growth->bounds->sources.computed & growth->bounds->bit;
    bool is_short = growth->bounds->is_length && !big_less(big(LONGEST_EXACT_LIST), growth->seen);
    if (side->growths++ < (feeds_itself ? 1 : EXACT_GROWTHS) || is_short) {
        side->exact = growth->seen;
        return growth->seen;
    }
    Big hint = {0};
    if (side->hints < MOST_HINTS && find_hint(growth, &hint)) {
        side->hints++;
        return hint;
    }
    return extrapolate(growth);
}

static Big widen(Growth growth)
{
    BigPool *bigs = growth.m->bigs;
    growth.current = big_multiply(bigs, growth.current, big(growth.direction));
    growth.seen = big_multiply(bigs, growth.seen, big(growth.direction));
    return big_multiply(bigs, widen_upward(&growth), big(growth.direction));
}

bool bounds_settle(Machine *m, Bounds *bounds, Widening *widening)
{
    if (!bounds->has_seen)
        return false;
    Range old = bounds->range, seen = bounds->seen;
    bool was_set = bounds->is_set;
    bounds->has_seen = false;
    bounds->is_set = true;
    if (!was_set) {
        bounds->range = seen;
        return true;
    }
    if (range_covers(old, seen))
        return false;
    bounds->range.high = widen((Growth){m, bounds, widening, &bounds->high, 1, old.high, seen.high});
    if (bounds->is_length && big_less(seen.low, old.low))
        bounds->range.low = bounds->low.growths++ == 0 ? seen.low : big(0);
    else
        bounds->range.low = widen((Growth){m, bounds, widening, &bounds->low, -1, old.low, seen.low});
    return !big_equal(old.low, bounds->range.low) || !big_equal(old.high, bounds->range.high);
}
