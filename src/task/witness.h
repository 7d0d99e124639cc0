/* A stimulus as a JSON file. docs/witness.md has the format. */
#pragma once

#include "task/stimulus.h"

enum { WITNESS_FORMAT = 1, WITNESS_MOST_PERIOD = 1 << 16, WITNESS_MOST_LATENCY = 1 << 16 };

/* Bails with DIAG_BAD_TASK, naming the key and the cause. */
Stimulus *witness_parse(Arena *arena, const Context *context, const Task *task, const Source *source);

/* Waves are written out for the first `slots` slots, which must cover the run. */
const char *witness_render(Arena *arena, const Task *task, const Stimulus *stimulus, uint64_t slots);
