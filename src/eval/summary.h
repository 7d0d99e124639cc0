/* An evaluation's figures, as JSON and as tables. A rate is a mean over the tasks that have a result, each
 * with the same weight. */
#pragma once

#include "eval/evaluate.h"

/* At least one attempt is done. */
void summary_add(Arena *arena, const Evaluation *evaluation, Attempts attempts, json_t *report);

/* The tables for a report that summary_add has filled. */
void summary_text(Text *out, const json_t *report);
