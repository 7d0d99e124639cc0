/* The vector interpreter for AVX-512. */
#include "engine/services.h"
#include "engine/vector/steps.h"

#ifdef __x86_64__
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,bmi,bmi2,popcnt"))), \
                             apply_to = function)
#else
#pragma GCC target("avx512f,avx512bw,avx512dq,avx512vl,bmi,bmi2,popcnt")
#endif

#define CHUNK_BYTES 64
#include "engine/vector/chunk.h"

INLINE uint64_t lanes_equal(Chunk a, Chunk b, unsigned size)
{
    switch (size) {
    case 1: return _mm512_cmpeq_epu8_mask((__m512i)a, (__m512i)b);
    case 2: return _mm512_cmpeq_epu16_mask((__m512i)a, (__m512i)b);
    case 4: return _mm512_cmpeq_epu32_mask((__m512i)a, (__m512i)b);
    default: return _mm512_cmpeq_epu64_mask((__m512i)a, (__m512i)b);
    }
}

INLINE uint64_t lanes_below(Chunk a, Chunk b, unsigned size)
{
    switch (size) {
    case 1: return _mm512_cmplt_epu8_mask((__m512i)a, (__m512i)b);
    case 2: return _mm512_cmplt_epu16_mask((__m512i)a, (__m512i)b);
    case 4: return _mm512_cmplt_epu32_mask((__m512i)a, (__m512i)b);
    default: return _mm512_cmplt_epu64_mask((__m512i)a, (__m512i)b);
    }
}

INLINE Chunk blend(uint64_t chosen, Chunk if_chosen, Chunk otherwise, unsigned size)
{
    switch (size) {
    case 1: return (Chunk)_mm512_mask_blend_epi8(chosen, (__m512i)otherwise, (__m512i)if_chosen);
    case 2: return (Chunk)_mm512_mask_blend_epi16((__mmask32)chosen, (__m512i)otherwise, (__m512i)if_chosen);
    case 4: return (Chunk)_mm512_mask_blend_epi32((__mmask16)chosen, (__m512i)otherwise, (__m512i)if_chosen);
    default: return (Chunk)_mm512_mask_blend_epi64((__mmask8)chosen, (__m512i)otherwise, (__m512i)if_chosen);
    }
}

INLINE Chunk multiply_low_halves(Chunk a, Chunk b)
{
    return (Chunk)_mm512_mul_epu32((__m512i)a, (__m512i)b);
}

INLINE Chunk shift_lanes(Chunk a, Chunk count, bool left, unsigned size)
{
    __m512i x = (__m512i)a, n = (__m512i)count;
    if (size == 4)
        return (Chunk)(left ? _mm512_sllv_epi32(x, n) : _mm512_srlv_epi32(x, n));
    return (Chunk)(left ? _mm512_sllv_epi64(x, n) : _mm512_srlv_epi64(x, n));
}

INLINE __m512i widened(const uint8_t *from, unsigned to_size, unsigned from_size)
{
    if (to_size == 8 * from_size)
        return _mm512_cvtepu8_epi64(_mm_loadu_si64(from));
    if (to_size == 4 * from_size) {
        __m128i quarter = _mm_loadu_si128((const __m128i *)from);
        return from_size == 1 ? _mm512_cvtepu8_epi32(quarter) : _mm512_cvtepu16_epi64(quarter);
    }
    __m256i half = _mm256_loadu_si256((const __m256i *)from);
    return from_size == 1   ? _mm512_cvtepu8_epi16(half)
           : from_size == 2 ? _mm512_cvtepu16_epi32(half)
                            : _mm512_cvtepu32_epi64(half);
}

/* The lower halves of the lanes of two chunks. Whole chunks are stored, so that loads can be forwarded. */
INLINE Chunk halved(Chunk first, Chunk second, unsigned size)
{
    if (size == 8) {
        Chunk32 even = {0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30};
        return (Chunk)_mm512_permutex2var_epi32((__m512i)first, (__m512i)even, (__m512i)second);
    }
    uint64_t lower = repeat_word(bits_mask(4 * size), size);
    __m512i a = (__m512i)(first & lower), b = (__m512i)(second & lower);
    __m512i packed = size == 4 ? _mm512_packus_epi32(a, b) : _mm512_packus_epi16(a, b);
    return (Chunk)_mm512_permutexvar_epi64((__m512i)(Chunk){0, 2, 4, 6, 1, 3, 5, 7}, packed);
}

#include "engine/vector/resize_by_halves.h"

#include "engine/vector/interpreter.h"

#ifdef __clang__
#pragma clang attribute pop
#endif

uint64_t run_steps_avx512(Engine *engine, const Step *steps, uint32_t first, uint64_t mask)
{
    return run_steps(engine, steps, first, mask);
}
#endif
