/* A small seeded generator (SplitMix64) that gives the same numbers on every machine. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t state;
} Rng;

static inline uint64_t rng_next(Rng *rng)
{
    uint64_t mixed = rng->state += UINT64_C(0x9E3779B97F4A7C15);
    mixed = (mixed ^ mixed >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94D049BB133111EB);
    return mixed ^ mixed >> 31;
}

/* An independent generator for each `stream` of one seed. */
static inline Rng rng_seeded(uint64_t seed, uint64_t stream)
{
    Rng rng = {seed};
    rng.state = rng_next(&rng) ^ stream;
    return (Rng){rng_next(&rng)};
}

/* A number below `bound`; 0 if `bound` is 0. */
static inline uint64_t rng_below(Rng *rng, uint64_t bound)
{
    return (uint64_t)((unsigned __int128)rng_next(rng) * bound >> 64);
}

static inline bool rng_one_in(Rng *rng, uint64_t n)
{
    return rng_below(rng, n) == 0;
}
