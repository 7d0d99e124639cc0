/* Sets of a net's bits. Bits are numbered through all the cells of an array. */
#pragma once

#include "base/vec.h"

#include <stdbool.h>
#include <stdint.h>

/* From `low` up to, but without, `high`. */
typedef struct {
    uint64_t low, high;
} Range;

/* Sorted ranges that do not touch. A set is never changed, so it can be shared. A zeroed one is empty. */
typedef struct {
    const Range *items;
    uint32_t count;
} Ranges;

static inline bool range_overlaps(Range a, Range b)
{
    return MAX(a.low, b.low) < MIN(a.high, b.high);
}

/* A set that is already very scattered stays as it is, so use these only where a subset is safe. */
Ranges ranges_add(Arena *arena, Ranges set, Range range);

Ranges ranges_remove(Arena *arena, Ranges set, Range range);
Ranges ranges_intersect(Arena *arena, Ranges a, Ranges b);
bool ranges_cover(Ranges set, Range range);
bool ranges_overlap(Ranges set, Range range);
