/* Between numbers and the bytes that the published format hashes. */
#pragma once

#include "base/bits.h"

#include <nettle/sha2.h>

#define BASELINE_SEED "behave"

enum { DECIMAL_SIZE = 20 };

/* Writes no NUL, and returns the number of digits. Much quicker than printf, which would outweigh the hash.
 */
static inline size_t write_decimal(char digits[DECIMAL_SIZE], uint64_t value)
{
    size_t length = 1;
    for (uint64_t rest = value; rest >= 10; rest /= 10)
        length++;
    for (size_t i = length; i-- > 0; value /= 10)
        digits[i] = (char)('0' + value % 10);
    return length;
}

/* The low `width` bits of a big-endian number. */
static inline void digest_to_bits(const uint8_t *bytes, size_t size, uint64_t *bits, uint32_t width)
{
    bits_fill(bits, width, false);
    for (size_t i = 0; i < size && 8 * i < width; i++)
        bits[i / 8] |= (uint64_t)bytes[size - 1 - i] << (8 * (i % 8));
    bits_trim(bits, width);
}
