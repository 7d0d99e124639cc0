#include "model/symbolic/range.h"

#include "base/vec.h"

static uint32_t width_below_sign(Range r)
{
    uint32_t low = big_width(r.low), high = big_width(r.high);
    return MAX(low, high);
}

uint32_t range_width(Range r)
{
    uint32_t width = width_below_sign(r) + range_is_signed(r);
    return MAX(width, 1);
}

Range range_of_bits(BigPool *pool, uint32_t width, bool is_signed)
{
    Big high = big_mask(pool, width - is_signed);
    return (Range){is_signed ? big_subtract(pool, big(-1), high) : big(0), high};
}

Range range_add(BigPool *pool, Range a, Range b)
{
    return (Range){big_add(pool, a.low, b.low), big_add(pool, a.high, b.high)};
}

Range range_subtract(BigPool *pool, Range a, Range b)
{
    return (Range){big_subtract(pool, a.low, b.high), big_subtract(pool, a.high, b.low)};
}

/* For an operation that is monotonic in each operand while the other is fixed. */
static Range at_corners(BigPool *pool, Big (*operation)(BigPool *, Big, Big), Range a, Range b)
{
    Big first = operation(pool, a.low, b.low), second = operation(pool, a.high, b.low);
    Range result = {big_min(first, second), big_max(first, second)};
    if (range_is_point(b))
        return result;
    return range_hull(result, at_corners(pool, operation, a, (Range){b.high, b.high}));
}

Range range_multiply(BigPool *pool, Range a, Range b)
{
    return at_corners(pool, big_multiply, a, b);
}

Range range_divide(BigPool *pool, Range a, Range b)
{
    Range negative = {b.low, big_min(b.high, big(-1))}, positive = {big_max(b.low, big(1)), b.high};
    if (range_is_empty(negative) || range_is_empty(positive))
        return at_corners(pool, big_divide, a, range_is_empty(negative) ? positive : negative);
    return range_hull(at_corners(pool, big_divide, a, negative), at_corners(pool, big_divide, a, positive));
}

Range range_modulo(BigPool *pool, Range a, Range b)
{
    Range result = {big_min(big_offset(pool, b.low, 1), big(0)),
                    big_max(big_offset(pool, b.high, -1), big(0))};
    if (!range_is_signed(a))
        result.high = big_min(result.high, a.high);
    return result;
}

static Big shift_left(BigPool *pool, Big x, Big count)
{
    return big_shift_left(pool, x, (uint64_t)big_clamp(count, 0, UINT32_MAX));
}

static Big shift_right(BigPool *pool, Big x, Big count)
{
    return big_shift_right(pool, x, (uint64_t)big_clamp(count, 0, UINT32_MAX));
}

Range range_shift_left(BigPool *pool, Range a, Range count)
{
    return at_corners(pool, shift_left, a, count);
}

Range range_shift_right(BigPool *pool, Range a, Range count)
{
    return at_corners(pool, shift_right, a, count);
}

Range range_xor(BigPool *pool, Range a, Range b)
{
    Range both = range_hull(a, b);
    return range_of_bits(pool, range_width(both), range_is_signed(both));
}

static Range and_with_natural(BigPool *pool, Range a, Range natural)
{
    if (range_is_signed(a))
        return (Range){big(0), natural.high};
    Big high = big_min(a.high, natural.high);
    if (range_is_point(natural) && big_less(a.high, natural.high))
        high = big_min(high, big_and(pool, natural.high, big_mask(pool, big_width(a.high))));
    return (Range){big(0), high};
}

Range range_and(BigPool *pool, Range a, Range b)
{
    if (!range_is_signed(b))
        return and_with_natural(pool, a, b);
    if (!range_is_signed(a))
        return and_with_natural(pool, b, a);
    return (Range){range_xor(pool, a, b).low, big_max(a.high, b.high)};
}

Range range_or(BigPool *pool, Range a, Range b)
{
    Range result = range_xor(pool, a, b);
    if (range_is_signed(result))
        return (Range){big_min(a.low, b.low), result.high};
    return (Range){big_max(a.low, b.low), big_min(result.high, big_add(pool, a.high, b.high))};
}
