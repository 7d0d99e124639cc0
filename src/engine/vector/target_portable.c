/* The vector interpreter in generic vectors, for any processor. */
#define CHUNK_BYTES 16
#include "engine/vector/chunk.h"

/* Bit i in lane i, for the lanes of one 64-bit word. */
INLINE uint64_t lane_bits(unsigned size)
{
    return size == 1   ? 0x8040201008040201
           : size == 2 ? 0x0008000400020001
           : size == 4 ? 0x0000000200000001
                       : 1;
}

/* A bit for each lane that is all ones: the product adds the lanes up in the top one. */
INLINE uint64_t gather_bits(Chunk lanes, unsigned size)
{
    lanes &= lane_bits(size);
    unsigned top = 64 - 8 * size;
    return lanes[0] * repeat_word(1, size) >> top | (lanes[1] * repeat_word(1, size) >> top) << 8 / size;
}

INLINE uint64_t lanes_equal(Chunk a, Chunk b, unsigned size)
{
    return gather_bits(LANEWISE(size, a, ==, b), size);
}

INLINE uint64_t lanes_below(Chunk a, Chunk b, unsigned size)
{
    return gather_bits(LANEWISE(size, a, <, b), size);
}

INLINE Chunk blend(uint64_t chosen, Chunk if_chosen, Chunk otherwise, unsigned size)
{
    Chunk bits = splat(lane_bits(size)),
          spread = {repeat_word(chosen, size), repeat_word(chosen >> 8 / size, size)};
    Chunk lanes = size == 8 ? (Chunk)(-(spread & 1)) : LANEWISE(size, spread & bits, ==, bits);
    return otherwise ^ ((otherwise ^ if_chosen) & lanes);
}

INLINE Chunk multiply_low_halves(Chunk a, Chunk b)
{
    return (a & UINT32_MAX) * (b & UINT32_MAX);
}

INLINE Chunk shift_lanes(Chunk a, Chunk count, bool left, unsigned size)
{
    Chunk within = count & repeat_word(8 * size - 1, size);
    Chunk shifted = left ? LANEWISE(size, a, <<, within) : LANEWISE(size, a, >>, within);
    return shifted & LANEWISE(size, count, ==, within);
}

INLINE void resize_row(uint8_t *restrict to, unsigned to_size, const uint8_t *restrict from,
                       unsigned from_size)
{
    for (size_t lane = 0; lane < IR_LANES; lane++)
        store_word(to + lane * to_size, to_size, load_word(from + lane * from_size, from_size));
}

#include "engine/vector/interpreter.h"

uint64_t run_steps_portable(Engine *engine, const Step *steps, uint32_t first, uint64_t mask)
{
    return run_steps(engine, steps, first, mask);
}
