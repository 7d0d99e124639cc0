/* Scoring for rollouts and batch jobs, where whatever is wrong with a delivery is a score of 0 and never an
 * error. */
#pragma once

#include "base/json.h"
#include "judge/judge.h"

/* A task with its golden model prepared. It does not change, so threads may share it. */
typedef struct {
    const Reference *reference;
    Strings hidden; /* the files that hold its answers */
} Grader;

/* Bails with DIAG_BAD_CALL or DIAG_BAD_TASK. */
const Grader *grader_open(Arena *arena, const Context *context, const char *folder, bool on_reference);

typedef struct {
    bool asked;
    Strings files; /* none, if it was asked for and not delivered */
} Delivery;

typedef struct {
    Delivery rtl, model; /* at least one is asked for */
    CheckOptions options;
    const char *out; /* the folder for witnesses; NULL to save none */
    Text *text;      /* receives the report for a person; may be NULL */
} Grading;

/* Adds the keys of `bhave check`'s report to `report`, and returns the reward. */
double grader_score(Arena *arena, const Context *context, const Grader *grader, const Grading *grading,
                    json_t *report);

/* The same report for a job that ended without one: each artifact gets the verdict for `cause`. */
void grader_score_as(Arena *arena, const Grader *grader, const Grading *grading, const Diag *cause,
                     json_t *report);

/* A copy of the context whose child processes cannot see these paths either. */
Context context_hiding(Arena *arena, const Context *context, Strings hidden);
