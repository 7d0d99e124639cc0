#include "base/bits.h"

#include "base/vec.h"

#include <string.h>

uint64_t *bits_new(Arena *arena, uint32_t width)
{
    return NEW_ARRAY(arena, uint64_t, bits_words(width));
}

void bits_fill(uint64_t *bits, uint32_t width, bool level)
{
    memset(bits, level ? 0xFF : 0, bits_words(width) * sizeof *bits);
    bits_trim(bits, width);
}

bool bits_is_zero(const uint64_t *bits, uint32_t width)
{
    for (uint32_t i = 0; i < bits_words(width); i++)
        if (bits[i])
            return false;
    return true;
}

bool bits_is_ones(const uint64_t *bits, uint32_t width)
{
    for (uint32_t i = 0; i < bits_words(width); i++)
        if (bits[i] != bits_mask(width - 64 * i))
            return false;
    return true;
}

bool bits_equal(const uint64_t *a, const uint64_t *b, uint32_t width)
{
    return !memcmp(a, b, bits_words(width) * sizeof *a);
}

uint64_t bits_saturated(const uint64_t *bits, uint32_t width)
{
    return width <= 64 || bits_is_zero(bits + 1, width - 64) ? bits[0] : UINT64_MAX;
}

void bits_copy(uint64_t *to, uint64_t to_offset, const uint64_t *from, uint64_t from_offset, uint64_t count)
{
    while (count) {
        unsigned to_shift = to_offset % 64, from_shift = from_offset % 64;
        unsigned step = (unsigned)MIN(count, 64 - MAX(to_shift, from_shift));
        uint64_t mask = bits_mask(step), *word = &to[to_offset / 64];
        *word = (*word & ~(mask << to_shift)) | (from[from_offset / 64] >> from_shift & mask) << to_shift;
        to_offset += step;
        from_offset += step;
        count -= step;
    }
}

char *bits_hex(Arena *arena, const uint64_t *bits, uint32_t width)
{
    char *text = arena_alloc(arena, width / 4 + 5, 1), *end = text;
    *end++ = '0';
    *end++ = 'x';
    for (uint32_t digit = (width + 3) / 4; digit--;) {
        unsigned value = bits[digit / 16] >> (digit % 16 * 4) & 15;
        if (value || end > text + 2 || !digit)
            *end++ = "0123456789abcdef"[value];
    }
    return text;
}
