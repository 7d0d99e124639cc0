/* One submission on trial against one golden model: what has been run, hit and found so far.
 * Every search method and every proof reports through here, so only a concrete run ever counts. */
#pragma once

#include "run/runner.h"

typedef enum { HAZARD_POWER_UP, HAZARD_IDLE_PAYLOAD, HAZARD_MEMORY_TIMING, HAZARD_COUNT } Hazard;

typedef struct {
    const Stimulus *stimulus; /* NULL if nothing was found */
    Runner *runner;           /* the one that showed it */
    RunResult result;
    const char *method; /* "baseline", "stress", "fuzz", ... */
} Finding;

typedef struct {
    Arena *arena;
    const Context *context;
    const Task *task;
    const Harness *harness;
    Runner *runner;
    uint64_t seed;
    bool strict; /* a warning is a failure */

    /* Builds the harness again with the models on CPython, for runs that trap. NULL if they already are. */
    const Harness *(*build_fallback)(void *context);
    void *fallback_context;
    Runner *fallback;

    uint64_t *hits; /* a bit for each goal of the harness's program */
    uint64_t runs, transactions, cycles;
    uint64_t work; /* in the engine's units; the solver adds its own */
    Finding failure;
    Finding limit; /* a run in which the submission reached a stated limit */
    Finding warnings[HAZARD_COUNT];
    uint64_t golden_failures; /* stimuli dropped because they broke the golden model */
    Finding first_golden_failure;
    bool is_unsettled; /* even a long tail has ended before a golden design came to rest */
    Strings notes;
} Trial;

/* `goal_kinds` as for runner_create. The caller then sets `seed`, `strict` and the fallback. */
Trial *trial_create(Arena *arena, const Context *context, const Harness *harness, uint32_t goal_kinds);

/* Runs the stimuli and records the hits, the first failure and the warnings. The results live in `scratch`,
 * and the stimuli need not outlive the call. `options` may be NULL; its `is_decisive` is ignored. */
RunResult *trial_run(Trial *trial, Arena *scratch, const char *method, Stimuli stimuli,
                     const RunOptions *options);

/* The same on another runner, whose harness is the trial's with instrumentation and goals added at the end.
 */
RunResult *trial_run_on(Trial *trial, Runner *runner, Arena *scratch, const char *method, Stimuli stimuli,
                        const RunOptions *options);

/* Whether a run that ends at this goal shows the submission to be wrong. */
bool goal_blames_submission(const Goal *goal);

/* The goal at which a finding's run ended. */
const Goal *finding_goal(const Finding *finding);

/* True once more runs cannot change the verdict. */
bool trial_is_decided(const Trial *trial);

/* Adds a line to the report, unless it is there. */
void trial_note(Trial *trial, const char *format, ...) __attribute__((format(printf, 2, 3)));
