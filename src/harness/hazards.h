/* What the task leaves open and a run may vary, besides the state at power-up. */
#pragma once

#include "harness/bench.h"

/* Declares the bench's `idle`, `extra_latency` and `memory_ready`, where they can matter. */
Junk *hazards_create(Bench *bench);

/* At the start of a run. */
void hazards_load(Bench *bench);

/* Before each slot. */
void hazards_stir(Bench *bench);
