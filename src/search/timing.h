/* The environment's timing: input gaps, output stalls, resets in traffic, channel skews and clock ratios. */
#pragma once

#include "search/campaign.h"

typedef struct {
    uint64_t seed;  /* equal seeds give equal timing, however many rows and slots there are */
    uint64_t slots; /* the stalls and resets go on for this long, pauses aside */
    uint64_t scale; /* the longest of the ordinary gaps and stalls */
    uint64_t pause; /* the length of one more gap, stall or both; 0 for none */
} Tempo;

/* Returns about how many rows fit in the tempo's slots. */
uint64_t timing_apply(const Campaign *campaign, Arena *scratch, Stimulus *stimulus, Tempo tempo);

/* Short gaps and stalls that cost little throughput. Does nothing for a seed of 0. */
void timing_sprinkle(const Campaign *campaign, Arena *scratch, Stimulus *stimulus, uint64_t seed,
                     uint64_t slots);

/* Stalls of up to `scale` slots, for `slots` slots. */
Wave timing_wave(Arena *scratch, uint64_t seed, uint64_t scale, uint64_t slots);

/* Makes every input idle for `length` slots before `row`. */
void timing_add_gap(const Campaign *campaign, Arena *scratch, Stimulus *stimulus, uint64_t row,
                    uint64_t length);

/* Stalls every output for `length` slots from `slot`, and never else. */
void timing_set_stall(const Campaign *campaign, Arena *scratch, Stimulus *stimulus, uint64_t slot,
                      uint64_t length);

/* A gap before `row`, or a stall or a reset at about `slot`, as the task allows. It lasts up to `longest`
 * slots. */
void timing_disturb(Campaign *campaign, Arena *scratch, Stimulus *stimulus, uint64_t row, uint64_t slot,
                    uint64_t longest);
