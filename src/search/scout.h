/* Fuzzing and climbing on the golden model alone. Where the submission takes many cycles for a transaction,
 * or runs on a reference engine, that finds the telling inputs far sooner; only those are then tried on the
 * submission. */
#pragma once

#include "search/corpus.h"

typedef struct Scout Scout;

/* NULL if the golden model is not much cheaper to run than the submission. What it finds joins `corpus`. */
Scout *scout_create(Campaign *campaign, Corpus *corpus);

Turn scout_turn(Scout *scout, uint64_t work);
