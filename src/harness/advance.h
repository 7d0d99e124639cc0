/* The slots of a run. */
#pragma once

#include "harness/bench.h"

/* Builds `advance`, and the bench's `prepare`. */
void advance_define(Bench *bench);
