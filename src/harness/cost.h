/* A rough static estimate of the work in a function. */
#pragma once

#include "harness/bench.h"

/* In operations on a word. */
uint64_t cost_of_model_step(const Bench *bench, const Party *party);

/* One slot of every design. At least 1. */
uint64_t cost_of_design_slot(const Bench *bench);
