/* A chunk is the part of a row that one vector register holds. A target's file defines CHUNK_BYTES, includes
 * this, defines the primitives declared here, and includes interpreter.h. Every `size` is a constant once
 * inlined. */
#pragma once

#include "engine/vector/steps.h"

#ifdef SMALL_KERNELS /* with a sanitizer's checks, the specialised copies take minutes to compile */
#define INLINE static __attribute__((noinline, unused))
#else
#define INLINE static inline __attribute__((always_inline))
#endif

#define CHUNK_OF(type) type __attribute__((vector_size(CHUNK_BYTES), may_alias))
typedef CHUNK_OF(uint64_t) Chunk;
typedef CHUNK_OF(uint32_t) Chunk32;
typedef CHUNK_OF(uint16_t) Chunk16;
typedef CHUNK_OF(uint8_t) Chunk8;

/* `a op b` in each lane. */
#define LANEWISE(size, a, op, b)                         \
    ((size) == 1   ? (Chunk)((Chunk8)(a)op(Chunk8)(b))   \
     : (size) == 2 ? (Chunk)((Chunk16)(a)op(Chunk16)(b)) \
     : (size) == 4 ? (Chunk)((Chunk32)(a)op(Chunk32)(b)) \
                   : (Chunk)((a)op(b)))

INLINE Chunk splat(uint64_t word)
{
    return (Chunk){0} + word;
}

/* A bit for each lane of the chunk, lowest first. */
INLINE uint64_t lanes_equal(Chunk a, Chunk b, unsigned size);
INLINE uint64_t lanes_below(Chunk a, Chunk b, unsigned size);

/* `chosen` has a bit for each lane of the chunk; those above are ignored. */
INLINE Chunk blend(uint64_t chosen, Chunk if_chosen, Chunk otherwise, unsigned size);

/* The 64-bit products of the low halves of 8-byte lanes. */
INLINE Chunk multiply_low_halves(Chunk a, Chunk b);

/* For lanes of 4 or 8 bytes. A count past the end gives 0. */
INLINE Chunk shift_lanes(Chunk a, Chunk count, bool left, unsigned size);

/* Extends or cuts each lane of a whole row. The sizes differ. */
INLINE void resize_row(uint8_t *to, unsigned to_size, const uint8_t *from, unsigned from_size);
