/* In-place arithmetic on bit patterns of any width (see base/bits.h), inlined because stimulus generation
 * runs it for every field of every row. Each function leaves the bits above `width` zero. */
#pragma once

#include "base/bits.h"
#include "base/rng.h"
#include "base/vec.h"

static inline uint32_t random_below(Rng *rng, uint32_t bound)
{
    return (uint32_t)rng_below(rng, bound);
}

/* From 1 to `most`, with each order of magnitude equally likely. */
static inline uint64_t random_scale(Rng *rng, uint64_t most)
{
    uint64_t floor = UINT64_C(1) << rng_below(rng, bits_needed(most));
    return floor + rng_below(rng, MIN(floor, MAX(most, floor) - floor + 1));
}

/* 0 half of the time, 1 a quarter of the time, and so on. */
static inline uint32_t random_halving(Rng *rng)
{
    return (uint32_t)__builtin_ctzll(rng_next(rng) | UINT64_C(1) << 63);
}

static inline void number_set(uint64_t *x, uint32_t width, uint64_t value)
{
    x[0] = value & bits_mask(width);
    for (uint32_t i = 1; i < bits_words(width); i++)
        x[i] = 0;
}

/* Cuts or extends `from` to `width`. */
static inline void number_assign(uint64_t *x, uint32_t width, const uint64_t *from, uint32_t from_width)
{
    for (uint32_t i = 0; i < bits_words(width); i++)
        x[i] = i < bits_words(from_width) ? from[i] : 0;
    bits_trim(x, width);
}

static inline void number_invert(uint64_t *x, uint32_t width)
{
    for (uint32_t i = 0; i < bits_words(width); i++)
        x[i] = ~x[i];
    bits_trim(x, width);
}

static inline void number_flip(uint64_t *x, uint32_t bit)
{
    x[bit / 64] ^= UINT64_C(1) << (bit % 64);
}

/* Adds `amount` times 2^`shift`. */
static inline void number_add(uint64_t *x, uint32_t width, int64_t amount, uint32_t shift)
{
    if (width <= 64) {
        x[0] = (x[0] + ((uint64_t)amount << shift)) & bits_mask(width);
        return;
    }
    __int128 carry = (__int128)amount * (__int128)(UINT64_C(1) << (shift % 64));
    for (uint32_t i = shift / 64; carry && i < bits_words(width); i++) {
        carry += x[i];
        x[i] = (uint64_t)carry;
        carry >>= 64;
    }
    bits_trim(x, width);
}

static inline void number_negate(uint64_t *x, uint32_t width)
{
    number_invert(x, width);
    number_add(x, width, 1, 0);
}

/* The bits of word `index` that lie from bit `low` up to, but not including, bit `high`. */
static inline uint64_t number_window(uint32_t index, uint32_t low, uint32_t high)
{
    uint32_t base = index * 64;
    return bits_mask(high - base) & ~bits_mask(low > base ? low - base : 0);
}

static inline void number_fill(uint64_t *x, uint32_t low, uint32_t high, bool level)
{
    if (high <= 64) {
        uint64_t window = number_window(0, low, high);
        x[0] = (x[0] & ~window) | (level ? window : 0);
        return;
    }
    for (uint32_t i = low / 64; i * 64 < high; i++)
        x[i] = level ? x[i] | number_window(i, low, high) : x[i] & ~number_window(i, low, high);
}

static inline void number_scramble(uint64_t *x, uint32_t low, uint32_t high, Rng *rng)
{
    if (high <= 64) {
        x[0] ^= rng_next(rng) & number_window(0, low, high);
        return;
    }
    for (uint32_t i = low / 64; i * 64 < high; i++)
        x[i] ^= rng_next(rng) & number_window(i, low, high);
}

/* Reads `width` bits of `from`, starting at `bit`. */
static inline void number_read(uint64_t *x, const uint64_t *from, uint32_t bit, uint32_t width)
{
    if (bit % 64 + width <= 64) {
        x[0] = from[bit / 64] >> (bit % 64) & bits_mask(width);
        return;
    }
    x[bits_words(width) - 1] = 0;
    bits_copy(x, 0, from, bit, width);
}

static inline void number_write(uint64_t *to, uint32_t bit, const uint64_t *x, uint32_t width)
{
    if (bit % 64 + width <= 64)
        to[bit / 64] = (to[bit / 64] & ~(bits_mask(width) << (bit % 64))) | x[0] << (bit % 64);
    else
        bits_copy(to, bit, x, 0, width);
}

/* Negative, zero or positive as `x` is below, at or above `y`. */
static inline int number_compare(const uint64_t *x, const uint64_t *y, uint32_t width)
{
    for (uint32_t i = bits_words(width); i-- > 0;)
        if (x[i] != y[i])
            return x[i] < y[i] ? -1 : 1;
    return 0;
}

/* The position of the highest 1, from 1; 0 for 0. */
static inline uint32_t number_length(const uint64_t *x, uint32_t width)
{
    for (uint32_t i = bits_words(width); i-- > 0;)
        if (x[i])
            return i * 64 + bits_needed(x[i]);
    return 0;
}
