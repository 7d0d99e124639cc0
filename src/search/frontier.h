/* Goes on from where a specimen has just hit something new. A deep state is reached step by step, and what is
 * wrong in it shows only in what comes next: more rows, a gap, a stall or a reset. */
#pragma once

#include "search/corpus.h"

typedef struct {
    Specimen children[IR_LANES]; /* with their timing */
    uint32_t undisturbed;        /* the first children, whose timing is all their style's */
    uint64_t slots;              /* about how long they run */
} Push;

/* A batch of runs of at most about `most_slots` slots. False if no specimen is short enough. There must be
 * columns. */
bool frontier_push(Campaign *campaign, Corpus *corpus, Arena *scratch, uint64_t most_slots, Push *push);
