/* Growable arrays in an arena. A zeroed VEC is empty. Pushing may move the items. */
#pragma once

#include "base/arena.h"

#include <stdint.h>

#define VEC(type)          \
    struct {               \
        type *items;       \
        uint32_t count;    \
        uint32_t capacity; \
    }

/* `items` with room for one more than `count`. */
void *vec_reserve(Arena *arena, void *items, uint32_t count, uint32_t *capacity, size_t item_size)
    __attribute__((returns_nonnull));

/* The item is evaluated first, so it may itself push to `vec`. */
#define VEC_PUSH(arena, vec, ...)                                                                      \
    do {                                                                                               \
        __typeof__(*(vec).items) vec_item_ = __VA_ARGS__;                                              \
        (vec).items = vec_reserve(arena, (vec).items, (vec).count, &(vec).capacity, sizeof vec_item_); \
        (vec).items[(vec).count++] = vec_item_;                                                        \
    } while (0)

/* Declares `item` as a pointer to each element in turn. */
#define VEC_EACH(item, vec) \
    for (__auto_type item = (vec).items; (item) && (item) < (vec).items + (vec).count; (item)++)

#define VEC_LAST(vec) ((vec).items[(vec).count - 1])
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* Both evaluate each argument once, `a` first, in the type of `a + b`. Neither is a constant expression. */
#define MIN(a, b) EXTREME(a, <, b, __COUNTER__)
#define MAX(a, b) EXTREME(a, >, b, __COUNTER__)
#define EXTREME(a, op, b, unique) EXTREME_NAMED(a, op, b, unique)
#define EXTREME_NAMED(a, op, b, unique)                                   \
    ({                                                                    \
        __typeof__((a) + (b)) left_##unique = (a), right_##unique = (b);  \
        left_##unique op right_##unique ? left_##unique : right_##unique; \
    })

typedef VEC(const char *) Strings;
