/* Immutable integers of any size, with Python's arithmetic. One that fits 63 bits takes no memory. */
#pragma once

#include "base/arena.h"

#include <stdbool.h>
#include <stdint.h>

/* Zeroed, it is 0. */
typedef union {
    int64_t doubled;    /* even */
    const char *tagged; /* odd: one byte past the start of GMP's form */
} Big;

/* Where results live. */
typedef struct BigPool BigPool;
BigPool *big_pool_create(Arena *arena);
size_t big_pool_bytes(const BigPool *pool);

/* `value` must fit 63 bits. */
static inline Big big(int64_t value)
{
    return (Big){.doubled = value * 2};
}

static inline bool big_is_small(Big x)
{
    return (x.doubled & 1) == 0;
}

static inline bool big_is(Big x, int64_t value)
{
    return x.doubled == value * 2;
}

int big_compare_large(Big a, Big b);

static inline int big_compare(Big a, Big b)
{
    if (big_is_small(a) && big_is_small(b))
        return (a.doubled > b.doubled) - (a.doubled < b.doubled);
    return big_compare_large(a, b);
}

static inline bool big_equal(Big a, Big b)
{
    return a.doubled == b.doubled || (!big_is_small(a) && !big_is_small(b) && big_compare_large(a, b) == 0);
}

static inline bool big_less(Big a, Big b)
{
    return big_compare(a, b) < 0;
}

static inline int big_sign(Big x)
{
    return big_compare(x, big(0));
}

static inline Big big_min(Big a, Big b)
{
    return big_less(b, a) ? b : a;
}

static inline Big big_max(Big a, Big b)
{
    return big_less(a, b) ? b : a;
}

/* The nearest number from `low` to `high`, both of which fit 63 bits. */
static inline int64_t big_clamp(Big x, int64_t low, int64_t high)
{
    return big_max(big(low), big_min(x, big(high))).doubled / 2;
}

Big big_add(BigPool *pool, Big a, Big b);
Big big_subtract(BigPool *pool, Big a, Big b);
Big big_multiply(BigPool *pool, Big a, Big b);
Big big_divide(BigPool *pool, Big a, Big b); /* rounds down; `b` is not 0 */
Big big_modulo(BigPool *pool, Big a, Big b);
Big big_and(BigPool *pool, Big a, Big b);
Big big_or(BigPool *pool, Big a, Big b);
Big big_xor(BigPool *pool, Big a, Big b);
Big big_negate(BigPool *pool, Big x);
Big big_offset(BigPool *pool, Big x, int64_t amount);
Big big_shift_left(BigPool *pool, Big x, uint64_t count);
Big big_shift_right(BigPool *pool, Big x, uint64_t count);
Big big_power_of_two(BigPool *pool, uint64_t exponent);
Big big_mask(BigPool *pool, uint64_t width);

/* The bits of two's complement below the sign. */
uint32_t big_width(Big x);

uint32_t big_ones(Big x);           /* `x` is not negative */
uint32_t big_trailing_zeros(Big x); /* `x` is not 0 */
bool big_is_mask(Big x);            /* 2^n - 1, with n from 0 */
uint64_t big_hash(Big x);

/* A valid Python integer literal. */
Big big_parse(BigPool *pool, const char *literal);

/* In base 2, 8, 10 or 16; -16 gives capitals. */
char *big_text(Arena *arena, Big x, int base);

/* Two's complement in `width` bits. */
Big big_from_bits(BigPool *pool, const uint64_t *words, uint32_t width);
void big_to_bits(Big x, uint64_t *words, uint32_t width);
