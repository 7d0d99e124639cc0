/* Volume: styled random runs at the engine's full speed, and coverage-guided runs that feed on them. */
#pragma once

#include "search/corpus.h"

/* One batch of fresh styles, without feedback. */
Turn random_turn(Campaign *campaign, uint64_t work);

/* The number of distinct rows if the golden side keeps no state and they are few enough to list; else 0. */
uint64_t random_space(const Campaign *campaign);

/* Runs rows from number `first` of that space, for about `work`. Returns the number of the next. */
uint64_t random_enumerate(Campaign *campaign, uint64_t first, uint64_t work);

typedef struct Fuzzer Fuzzer;

Fuzzer *fuzzer_create(Campaign *campaign, Corpus *corpus);
Turn fuzzer_turn(Fuzzer *fuzzer, uint64_t work);
