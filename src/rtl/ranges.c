/* Lookups are binary searches. An operation that changes a set makes a new one. */
#include "rtl/ranges.h"

/* The first range that ends after `bit`. */
static uint32_t first_after(Ranges set, uint64_t bit)
{
    uint32_t low = 0, high = set.count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (set.items[middle].high > bit)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

bool ranges_cover(Ranges set, Range range)
{
    uint32_t i = first_after(set, range.low);
    return range.low >= range.high ||
           (i < set.count && set.items[i].low <= range.low && set.items[i].high >= range.high);
}

bool ranges_overlap(Ranges set, Range range)
{
    uint32_t i = first_after(set, range.low);
    return i < set.count && range_overlaps(set.items[i], range);
}

Ranges ranges_add(Arena *arena, Ranges set, Range range)
{
    enum { MAX_RANGES = 256 };
    if (ranges_cover(set, range))
        return set;
    uint32_t first = range.low ? first_after(set, range.low - 1) : 0, end = first;
    for (; end < set.count && set.items[end].low <= range.high; end++)
        range = (Range){MIN(range.low, set.items[end].low), MAX(range.high, set.items[end].high)};
    uint32_t count = set.count - (end - first) + 1;
    if (count > MAX_RANGES)
        return set;
    Range *items = NEW_ARRAY(arena, Range, count);
    for (uint32_t i = 0; i < count; i++)
        items[i] = i == first ? range : set.items[i < first ? i : i - first - 1 + end];
    return (Ranges){items, count};
}

Ranges ranges_intersect(Arena *arena, Ranges a, Ranges b)
{
    if (a.items == b.items || !a.count)
        return a;
    Range *items = NEW_ARRAY(arena, Range, a.count + b.count);
    uint32_t count = 0;
    for (uint32_t i = 0, j = 0; i < a.count && j < b.count;) {
        if (range_overlaps(a.items[i], b.items[j]))
            items[count++] =
                (Range){MAX(a.items[i].low, b.items[j].low), MIN(a.items[i].high, b.items[j].high)};
        if (a.items[i].high < b.items[j].high)
            i++;
        else
            j++;
    }
    return (Ranges){items, count};
}

Ranges ranges_remove(Arena *arena, Ranges set, Range range)
{
    if (!ranges_overlap(set, range))
        return set;
    Range outside[] = {{0, range.low}, {range.high, UINT64_MAX}};
    return ranges_intersect(arena, set, (Ranges){outside, COUNT_OF(outside)});
}
