/* An evaluation's figures, as JSON. A rate is a mean over the tasks that have a result, each
 * with the same weight. */
#pragma once

#include "eval/evaluate.h"

/* At least one attempt is done. */
void summary_add(Arena *arena, const Evaluation *evaluation, Attempts attempts, json_t *report);
