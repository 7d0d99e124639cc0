#include "base/vec.h"

#include "base/diag.h"

void *vec_reserve(Arena *arena, void *items, uint32_t count, uint32_t *capacity, size_t item_size)
{
    if (items && count < *capacity)
        return items;
    ENSURE(count < UINT32_MAX / 2);
    uint32_t larger = MAX(2 * count, 4);
    items = arena_grow(arena, items, count * item_size, larger * item_size);
    *capacity = larger;
    return items;
}
