/* The search past the baseline: stress, hazards, long runs, fuzzing and the solver, within a counted effort.
 */
#pragma once

#include "run/trial.h"

typedef enum { EFFORT_BASELINE, EFFORT_NORMAL, EFFORT_DEEP, EFFORT_PAPER } Effort;

/*  id      name */
#define SEARCH_METHODS(X)                                                        \
    X(STRESS, "stress")                                                          \
    X(LONG, "long")                                                              \
    X(RANDOM, "random")                                                          \
    X(FUZZ, "fuzz")                                                              \
    X(CLIMB, "climb")                                                            \
    X(SCOUT, "scout")                                                            \
    X(GOLDEN_GOALS, "solve-golden")  /* the paper's reference-directed search */ \
    X(OWN_GOALS, "solve-submission") /* the paper's self-directed search */      \
    X(MISMATCH, "solve-mismatch")                                                \
    X(CONTINUOUS, "continuous")                                                  \
    X(PROOF, "proof")

#define AS_ENUM(id, name) METHOD_##id,
typedef enum { SEARCH_METHODS(AS_ENUM) METHOD_COUNT } Method;
#undef AS_ENUM

/* By method, and ending with NULL. */
extern const char *const method_names[];

/* A bit for each kind of goal that is a piece of code, and not a value or a scenario. */
enum { PATH_GOAL_KINDS = 1 << GOAL_LOCATION | 1 << GOAL_BRANCH };

static inline bool goal_is_path(GoalKind kind)
{
    return PATH_GOAL_KINDS >> kind & 1;
}

typedef struct {
    Effort effort;
    uint32_t without; /* bit `method` is 1 for each method that is switched off */
    /* If set, tries for a proof within `work` once the cheap methods have found nothing. True ends the
     * search. */
    bool (*try_proof)(void *context, Trial *trial, uint64_t work);
    void *proof_context;
} SearchOptions;

/* Searches until the trial is decided or the effort is spent. `baseline` has run, with `results`. */
void search_run(Trial *trial, Stimuli baseline, const RunResult *results, const SearchOptions *options);
