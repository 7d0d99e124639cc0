/* Swarm testing: each run has a style of its own, which favours a few kinds of value and of sequence for each
 * column. A style is only seeds, so columns with equal seeds share a palette and a pool of values. */
#pragma once

#include "search/campaign.h"

/* A seed of 0 means uniform values, each drawn afresh. */
typedef struct {
    uint64_t values, flow;
} ColumnStyle;

typedef struct {
    ColumnStyle *columns;
    uint64_t timing; /* for timing_sprinkle; 0 for none */
} Style;

Style style_uniform(const Campaign *campaign, Arena *arena);
Style style_choose(Campaign *campaign, Arena *arena);
Style style_copy(const Campaign *campaign, Arena *arena, Style style);

/* Changes a few columns, narrow ones most: the next phase of a run keeps its keys and changes its operations.
 */
Style style_vary(Campaign *campaign, Arena *arena, Style style);

Palette style_palette(const Campaign *campaign, uint64_t seed, uint32_t width);

/* Writes `count` rows from `first`. */
void style_fill(Campaign *campaign, Arena *scratch, Style style, Stimulus *stimulus, uint64_t first,
                uint64_t count);

/* The same in phases, each a variation of the style or a return to it. */
void style_fill_phases(Campaign *campaign, Arena *scratch, Style style, Stimulus *stimulus, uint64_t first,
                       uint64_t count);

/* Rows and memory contents, without timing. */
Stimulus *style_stimulus(Campaign *campaign, Arena *scratch, Style style, uint64_t rows);
