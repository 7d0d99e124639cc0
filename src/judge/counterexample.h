/* A finding, put into words. */
#pragma once

#include "judge/judge.h"

/* Shrinks the finding for about `shrink_work` units, replays it and explains it. Bails with DIAG_INTERNAL if
 * it does not end the same way again. */
const Counterexample *counterexample_make(Arena *arena, Finding finding, uint64_t shrink_work);

/* One line: the explanation, after its source position if it has one. */
const char *counterexample_message(Arena *arena, const Counterexample *example);
