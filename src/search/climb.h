/* Hill climbing toward the survey's aims: comparisons made exactly equal, sums at their extremes, exact ties.
 * An off-by-one limit or a narrow intermediate shows only there, and no branch marks the way. */
#pragma once

#include "search/corpus.h"

typedef struct Climb Climb;

Climb *climb_create(Campaign *campaign, Corpus *corpus);
Turn climb_turn(Climb *climb, uint64_t work);
