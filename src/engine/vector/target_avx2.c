/* The vector interpreter for AVX2. */
#include "engine/services.h"
#include "engine/vector/steps.h"

#ifdef __x86_64__
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,bmi,bmi2,popcnt"))), apply_to = function)
#else
#pragma GCC target("avx2,bmi,bmi2,popcnt")
#endif

#define CHUNK_BYTES 32
#include "engine/vector/chunk.h"

/* The top bit of each lane. */
INLINE uint64_t gather_bits(Chunk lanes, unsigned size)
{
    switch (size) {
    case 1: return (uint32_t)_mm256_movemask_epi8((__m256i)lanes);
    case 2: {
        __m128i low = _mm256_castsi256_si128((__m256i)lanes),
                high = _mm256_extracti128_si256((__m256i)lanes, 1);
        return (uint32_t)_mm_movemask_epi8(_mm_packs_epi16(low, high));
    }
    case 4: return (uint32_t)_mm256_movemask_ps((__m256)lanes);
    default: return (uint32_t)_mm256_movemask_pd((__m256d)lanes);
    }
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
    if (size == 8) {
        Chunk signs = splat(chosen) << (Chunk){63, 62, 61, 60};
        return (Chunk)_mm256_blendv_pd((__m256d)otherwise, (__m256d)if_chosen, (__m256d)signs);
    }
    if (size == 4) {
        Chunk32 signs = ((Chunk32){0} + (uint32_t)chosen) << (Chunk32){31, 30, 29, 28, 27, 26, 25, 24};
        return (Chunk)_mm256_blendv_ps((__m256)otherwise, (__m256)if_chosen, (__m256)signs);
    }
    Chunk bytes = {0, repeat_word(1, 1), repeat_word(2, 1), repeat_word(3, 1)};
    Chunk spread = (Chunk)(size == 2 ? _mm256_set1_epi16((short)chosen)
                                     : _mm256_shuffle_epi8(_mm256_set1_epi32((int)chosen), (__m256i)bytes));
    Chunk bits = size == 2 ? splat(0x0008000400020001) << (Chunk){0, 4, 8, 12} : splat(0x8040201008040201);
    Chunk lanes = LANEWISE(size, spread & bits, ==, bits);
    return (Chunk)_mm256_blendv_epi8((__m256i)otherwise, (__m256i)if_chosen, (__m256i)lanes);
}

INLINE Chunk multiply_low_halves(Chunk a, Chunk b)
{
    return (Chunk)_mm256_mul_epu32((__m256i)a, (__m256i)b);
}

INLINE Chunk shift_lanes(Chunk a, Chunk count, bool left, unsigned size)
{
    __m256i x = (__m256i)a, n = (__m256i)count;
    if (size == 4)
        return (Chunk)(left ? _mm256_sllv_epi32(x, n) : _mm256_srlv_epi32(x, n));
    return (Chunk)(left ? _mm256_sllv_epi64(x, n) : _mm256_srlv_epi64(x, n));
}

INLINE __m256i widened(const uint8_t *from, unsigned to_size, unsigned from_size)
{
    unsigned ratio = to_size / from_size;
    __m128i part = ratio == 2   ? _mm_loadu_si128((const __m128i *)from)
                   : ratio == 4 ? _mm_loadu_si64(from)
                                : _mm_loadu_si32(from);
    if (from_size == 1)
        return ratio == 2   ? _mm256_cvtepu8_epi16(part)
               : ratio == 4 ? _mm256_cvtepu8_epi32(part)
                            : _mm256_cvtepu8_epi64(part);
    if (from_size == 2)
        return ratio == 2 ? _mm256_cvtepu16_epi32(part) : _mm256_cvtepu16_epi64(part);
    return _mm256_cvtepu32_epi64(part);
}

/* The lower halves of the lanes of two chunks. */
INLINE Chunk halved(Chunk first, Chunk second, unsigned size)
{
    uint64_t lower = repeat_word(bits_mask(4 * size), size);
    __m256i a = (__m256i)(first & lower), b = (__m256i)(second & lower);
    __m256i packed = size == 8   ? (__m256i)_mm256_shuffle_ps((__m256)first, (__m256)second, 0x88)
                     : size == 4 ? _mm256_packus_epi32(a, b)
                                 : _mm256_packus_epi16(a, b);
    return (Chunk)_mm256_permute4x64_epi64(packed, 0xD8);
}

#include "engine/vector/resize_by_halves.h"

#include "engine/vector/interpreter.h"

#ifdef __clang__
#pragma clang attribute pop
#endif

uint64_t run_steps_avx2(Engine *engine, const Step *steps, uint32_t first, uint64_t mask)
{
    return run_steps(engine, steps, first, mask);
}
#endif
