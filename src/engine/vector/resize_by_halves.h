/* resize_row for a target that defines `widened` and `halved`. */
#pragma once

#include "engine/vector/chunk.h"

INLINE Chunk quartered(const Chunk *from, unsigned size)
{
    return halved(halved(from[0], from[1], size), halved(from[2], from[3], size), size / 2);
}

INLINE Chunk narrowed(const Chunk *from, unsigned to_size, unsigned from_size)
{
    if (from_size == 8 * to_size)
        return halved(quartered(from, 8), quartered(from + 4, 8), 2);
    return from_size == 4 * to_size ? quartered(from, from_size) : halved(from[0], from[1], from_size);
}

INLINE void resize_row(uint8_t *to, unsigned to_size, const uint8_t *from, unsigned from_size)
{
    _Pragma("GCC unroll 8") for (size_t i = 0; i < to_size * IR_LANES / CHUNK_BYTES; i++)
    {
        const uint8_t *source = from + i * CHUNK_BYTES * from_size / to_size;
        ((Chunk *)to)[i] = to_size > from_size ? (Chunk)widened(source, to_size, from_size)
                                               : narrowed((const Chunk *)source, to_size, from_size);
    }
}
