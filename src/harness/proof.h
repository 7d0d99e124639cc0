/* The slot for proofs. */
#pragma once

#include "harness/bench.h"

/* Builds `slot`. */
void proof_define_slot(Bench *bench);
