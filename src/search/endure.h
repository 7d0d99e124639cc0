/* Long runs and long waits, sized so that the counters of either side wrap or reach their limits. */
#pragma once

#include "search/corpus.h"

typedef struct Endurance Endurance;

Endurance *endurance_create(Campaign *campaign, Corpus *corpus);

/* One batch or one long run, the cheapest first. None takes much more than `most_work`. */
/* With `may_wait`, it leaves other methods time to find leads between two trials. */
Turn endurance_turn(Endurance *endurance, uint64_t most_work, bool may_wait);
