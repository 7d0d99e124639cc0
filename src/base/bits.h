/* Bit patterns of any width: arrays of 64-bit words, lowest first, with the bits above the width zero. */
#pragma once

#include "base/arena.h"

#include <stdbool.h>
#include <stdint.h>

static inline uint32_t bits_words(uint32_t width)
{
    return (width + 63) / 64;
}

/* The low `width` bits of a word; all of them from 64 up. */
static inline uint64_t bits_mask(uint32_t width)
{
    return width >= 64 ? UINT64_MAX : (UINT64_C(1) << width) - 1;
}

/* The number of bits needed to write `value`; 0 for 0. */
static inline uint32_t bits_needed(uint64_t value)
{
    return value ? 64 - (uint32_t)__builtin_clzll(value) : 0;
}

static inline bool bits_get(const uint64_t *bits, uint64_t index)
{
    return bits[index / 64] >> (index % 64) & 1;
}

static inline void bits_set(uint64_t *bits, uint64_t index, bool level)
{
    uint64_t bit = UINT64_C(1) << (index % 64);
    bits[index / 64] = level ? bits[index / 64] | bit : bits[index / 64] & ~bit;
}

/* Clears what lies above `width` in the top word. */
static inline void bits_trim(uint64_t *bits, uint32_t width)
{
    if (width % 64)
        bits[width / 64] &= bits_mask(width % 64);
}

uint64_t *bits_new(Arena *arena, uint32_t width);
void bits_fill(uint64_t *bits, uint32_t width, bool level);
bool bits_is_zero(const uint64_t *bits, uint32_t width);
bool bits_is_ones(const uint64_t *bits, uint32_t width);
bool bits_equal(const uint64_t *a, const uint64_t *b, uint32_t width);

/* The value, or UINT64_MAX if it needs more than 64 bits. */
uint64_t bits_saturated(const uint64_t *bits, uint32_t width);

/* Copies `count` bits between two different arrays, leaving the rest of `to` as it is. */
void bits_copy(uint64_t *to, uint64_t to_offset, const uint64_t *from, uint64_t from_offset, uint64_t count);

/* "0x..." without leading zeros. */
char *bits_hex(Arena *arena, const uint64_t *bits, uint32_t width);
