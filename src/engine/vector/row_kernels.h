/* The kernels that compute one row from others. Shifts by a constant work on whole 64-bit words, and `keep`
 * clears what crosses from one lane into the next. */
#pragma once

#include "engine/vector/chunk.h"

/* One step at work. `size` and `has_constant` are constants once a kernel is inlined. */
typedef struct {
    Engine *engine;
    Step step;
    uint64_t mask;
    unsigned size;
    bool has_constant;
} Job;

#define EACH_CHUNK(i, size) \
    _Pragma("GCC unroll 8") for (unsigned i = 0; (i) < (size)*IR_LANES / CHUNK_BYTES; (i)++)

INLINE Chunk *row(Job job, size_t offset)
{
    return (Chunk *)state_at(job.engine, offset);
}

INLINE Raw64 *mask_at(Job job, uint32_t offset)
{
    return (Raw64 *)state_at(job.engine, offset);
}

/* The number of the first lane in chunk `i`. */
INLINE unsigned first_lane(Job job, unsigned i)
{
    return i * (CHUNK_BYTES / job.size);
}

/* Chunk `i` of the operand that may be the constant, and the same for a lane mask. */
INLINE Chunk either_chunk(Job job, uint32_t offset, unsigned i)
{
    return job.has_constant ? splat(job.step.constant) : row(job, offset)[i];
}

INLINE uint64_t either_mask(Job job, uint32_t offset)
{
    return job.has_constant ? job.step.constant : *mask_at(job, offset);
}

INLINE uint64_t condition_of(Job job)
{
    return *mask_at(job, job.step.a) ^ (uint64_t)job.step.flip;
}

/* Defines a kernel from an expression in the chunks `a`, `b` and `keep`. */
#define CHUNK_KERNEL(name, expression)                                               \
    INLINE void name(Job job)                                                        \
    {                                                                                \
        EACH_CHUNK (i, job.size) {                                                   \
            Chunk a = row(job, job.step.a)[i], b = either_chunk(job, job.step.b, i), \
                  keep = splat(job.step.keep);                                       \
            (void)b, (void)keep;                                                     \
            row(job, job.step.to)[i] = (expression);                                 \
        }                                                                            \
    }

/* The same for an expression that gives a bit for each lane. */
#define MASK_KERNEL(name, expression)                                                \
    INLINE void name(Job job)                                                        \
    {                                                                                \
        uint64_t result = 0;                                                         \
        EACH_CHUNK (i, job.size) {                                                   \
            Chunk a = row(job, job.step.a)[i], b = either_chunk(job, job.step.b, i), \
                  keep = splat(job.step.keep);                                       \
            (void)b, (void)keep;                                                     \
            result |= (expression) << first_lane(job, i);                            \
        }                                                                            \
        *mask_at(job, job.step.to) = result;                                         \
    }

/* On lane masks, `keep` flips `b`. */
#define BITWISE_KERNEL(name, op)                                                                             \
    INLINE void name(Job job)                                                                                \
    {                                                                                                        \
        if (job.size == 0)                                                                                   \
            *mask_at(job, job.step.to) = condition_of(job) op(either_mask(job, job.step.b) ^ job.step.keep); \
        EACH_CHUNK (i, job.size)                                                                             \
            row(job, job.step.to)[i] = row(job, job.step.a)[i] op either_chunk(job, job.step.b, i);          \
    }

INLINE Chunk high_product(Chunk a, Chunk b)
{
    Chunk middle = multiply_low_halves(a >> 32, b) + (multiply_low_halves(a, b) >> 32);
    Chunk other = multiply_low_halves(a, b >> 32) + (middle & UINT32_MAX);
    return multiply_low_halves(a >> 32, b >> 32) + (middle >> 32) + (other >> 32);
}

INLINE Chunk ones_in(Chunk a, unsigned size)
{
    a -= a >> 1 & repeat_word(0x55, 1);
    a = (a & repeat_word(0x33, 1)) + (a >> 2 & repeat_word(0x33, 1));
    a = (a + (a >> 4)) & repeat_word(0x0F, 1);
    for (unsigned bytes = 1; bytes < size; bytes *= 2)
        a += a >> 8 * bytes;
    return a & repeat_word(0x7F, size);
}

/* Sets every bit below the highest 1. */
INLINE Chunk smeared(Chunk a, unsigned size)
{
    _Pragma("GCC unroll 6") for (unsigned shift = 1; shift < 8 * size; shift *= 2) a |=
        a >> shift & repeat_word(bits_mask(8 * size - shift), size);
    return a;
}

BITWISE_KERNEL(and_rows, &)
BITWISE_KERNEL(or_rows, |)
BITWISE_KERNEL(xor_rows, ^)
CHUNK_KERNEL(add_rows, (keep & LANEWISE(job.size, a, +, b)))
CHUNK_KERNEL(subtract_rows, (keep & LANEWISE(job.size, a, -, b)))
CHUNK_KERNEL(multiply_rows, (keep & LANEWISE(job.size, a, *, b)))
CHUNK_KERNEL(multiply_halves, (keep & multiply_low_halves(a, b)))
CHUNK_KERNEL(multiply_high, high_product(a, b))
CHUNK_KERNEL(shift_left, (keep & shift_lanes(a, b, true, job.size)))
CHUNK_KERNEL(shift_right, shift_lanes(a, b, false, job.size))
CHUNK_KERNEL(slice_row, (keep & (a >> job.step.bits)))
CHUNK_KERNEL(join_rows, (keep & (a << job.step.bits)) | b)
CHUNK_KERNEL(extend_sign, (keep & LANEWISE(job.size, a ^ job.step.constant, -, splat(job.step.constant))))
CHUNK_KERNEL(count_ones, ones_in(a, job.size))
CHUNK_KERNEL(count_length, ones_in(smeared(a, job.size), job.size))
MASK_KERNEL(test_bit, lanes_equal((a & keep), keep, job.size))
MASK_KERNEL(compare_equal, lanes_equal(a, b, job.size))
MASK_KERNEL(compare_below, lanes_below(a, b, job.size))
MASK_KERNEL(compare_less, lanes_below(a ^ keep, b ^ keep, job.size))

/* Writes to row `to` the operand that may be the constant in the chosen lanes, and row `otherwise` in the
 * rest. */
INLINE void merge_rows(Job job, size_t to, uint64_t chosen, uint32_t if_chosen, size_t otherwise)
{
    if (job.size == 0)
        *mask_at(job, to) = (either_mask(job, if_chosen) & chosen) | (*mask_at(job, otherwise) & ~chosen);
    EACH_CHUNK (i, job.size)
        row(job, to)[i] = blend(chosen >> first_lane(job, i), either_chunk(job, if_chosen, i),
                                row(job, otherwise)[i], job.size);
}

INLINE void select_rows(Job job)
{
    merge_rows(job, job.step.to, *mask_at(job, job.step.a), job.step.b, job.step.c);
}

INLINE void select_unless(Job job)
{
    merge_rows(job, job.step.to, ~*mask_at(job, job.step.a), 0, job.step.b);
}

INLINE void store_row(Job job)
{
    if (job.size == 0 && !job.has_constant)
        *mask_at(job, job.step.to) ^= (*mask_at(job, job.step.to) ^ condition_of(job)) & job.mask;
    else
        merge_rows(job, job.step.to, job.mask, job.step.a, job.step.to);
}

INLINE void store_row_if(Job job)
{
    merge_rows(job, job.step.to, job.mask & condition_of(job), job.step.b, job.step.to);
}

INLINE void mark_row(Job job)
{
    if (job.size == 0)
        *mask_at(job, job.step.to) |= (job.has_constant ? job.step.constant : condition_of(job)) & job.mask;
    EACH_CHUNK (i, job.size)
        row(job, job.step.to)[i] |=
            blend(job.mask >> first_lane(job, i), either_chunk(job, job.step.a, i), splat(0), job.size);
}

INLINE void move_row(Job job)
{
    if (job.size == 0)
        *mask_at(job, job.step.to) = either_mask(job, job.step.a);
    EACH_CHUNK (i, job.size)
        row(job, job.step.to)[i] = either_chunk(job, job.step.a, i);
}

INLINE void from_mask(Job job)
{
    uint64_t chosen = *mask_at(job, job.step.a);
    EACH_CHUNK (i, job.size)
        row(job, job.step.to)[i] =
            blend(chosen >> first_lane(job, i), splat(repeat_word(1, job.size)), splat(0), job.size);
}

#define RESIZE_KERNEL(name, from_size)                                                                \
    INLINE void name(Job job)                                                                         \
    {                                                                                                 \
        if (job.size != (from_size))                                                                  \
            resize_row(state_at(job.engine, job.step.to), job.size, state_at(job.engine, job.step.a), \
                       from_size);                                                                    \
    }

RESIZE_KERNEL(from_1_byte, 1)
RESIZE_KERNEL(from_2_bytes, 2)
RESIZE_KERNEL(from_4_bytes, 4)
RESIZE_KERNEL(from_8_bytes, 8)
