/* Running the rollouts that an evaluation still lacks, side by side. */
#pragma once

#include "agent/rollout.h"
#include "eval/store.h"

typedef struct {
    Suite suite;
    Rollout rollout; /* what each starts as */
    const Workflow *workflow;
    CheckOptions check;
    unsigned samples, jobs;
    const char *out;
} Evaluation;

/* One rollout that the evaluation calls for. An outage leaves it without a result; it is never a score of 0.
 */
typedef struct {
    const SuiteTask *task;
    unsigned sample; /* from 1 */
    bool is_done;
    const char *error; /* why it is not; NULL if it was not tried */

    double rtl, model, coverage, reward, tool_seconds; /* 0 where the workflow has none */
    unsigned unresolved;                               /* artifacts */
    const char *failure;                               /* of the first artifact that did not pass, or NULL */
    Usage usage;
} Attempt;

/* By task, then by sample. */
typedef VEC(Attempt) Attempts;

const char *evaluation_database(Arena *arena, const Evaluation *evaluation);

/* Every figure is read back from the database, so a resumed run counts as an unbroken one does. Bails as
 * store_open does, and with a rollout's error if none has a result. */
Attempts evaluate(Arena *arena, const Context *context, const Evaluation *evaluation, Settings settings);
