/* Intervals of integers. Each operation gives an interval that holds every possible result. */
#pragma once

#include "model/symbolic/big.h"

/* Both ends belong to it; it is empty if they are crossed. */
typedef struct {
    Big low, high;
} Range;

static inline Range range_of(int64_t low, int64_t high)
{
    return (Range){big(low), big(high)};
}

static inline Range range_meet(Range a, Range b)
{
    return (Range){big_max(a.low, b.low), big_min(a.high, b.high)};
}

static inline Range range_hull(Range a, Range b)
{
    return (Range){big_min(a.low, b.low), big_max(a.high, b.high)};
}

static inline bool range_is_empty(Range r)
{
    return big_less(r.high, r.low);
}

static inline bool range_is_point(Range r)
{
    return big_equal(r.low, r.high);
}

static inline bool range_is_signed(Range r)
{
    return big_sign(r.low) < 0;
}

static inline bool range_covers(Range outer, Range inner)
{
    return !big_less(inner.low, outer.low) && !big_less(outer.high, inner.high);
}

static inline bool range_has(Range r, int64_t value)
{
    return range_covers(r, range_of(value, value));
}

/* The bits, at least 1, that hold every member: in two's complement if one is negative. */
uint32_t range_width(Range r);

/* Everything that `width` bits hold. */
Range range_of_bits(BigPool *pool, uint32_t width, bool is_signed);

Range range_add(BigPool *pool, Range a, Range b);
Range range_subtract(BigPool *pool, Range a, Range b);
Range range_multiply(BigPool *pool, Range a, Range b);

/* `b` holds something other than 0, which is left out. */
Range range_divide(BigPool *pool, Range a, Range b);
Range range_modulo(BigPool *pool, Range a, Range b);

/* `count` is not negative. */
Range range_shift_left(BigPool *pool, Range a, Range count);
Range range_shift_right(BigPool *pool, Range a, Range count);

Range range_and(BigPool *pool, Range a, Range b);
Range range_or(BigPool *pool, Range a, Range b);
Range range_xor(BigPool *pool, Range a, Range b);
