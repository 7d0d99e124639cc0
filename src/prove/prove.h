/* Whether a submission equals its golden artifact for every legal stimulus, and which of its goals are in
 * reach. */
#pragma once

#include "run/trial.h"

typedef enum {
    EQUIVALENCE_UNKNOWN,
    EQUIVALENCE_BOUNDED,
    EQUIVALENCE_PROVED,
    EQUIVALENCE_REFUTED
} Equivalence;

typedef struct {
    Equivalence equivalence;
    const char *method;   /* of a proof */
    uint32_t bound;       /* no run fails within this many slots after the opening reset */
    const char *obstacle; /* why there is no proof, or NULL */
    HarnessOptions sizes; /* of the last harness that was tried */
} Proof;

/* Both add their work to the trial's, and a counterexample to its findings. Reaching a limit, the time budget
 * included, gives what had been shown by then. */
Proof prove(Arena *arena, Trial *trial, uint32_t bound, uint64_t work);

/* Only the methods that are quick when they succeed at all. */
Proof prove_cheaply(Arena *arena, Trial *trial, uint64_t work);

/* What a proof or a bound takes for granted. */
Strings proof_assumptions(Arena *arena, const Trial *trial);

typedef enum { STATUS_UNRESOLVED, STATUS_REACHED, STATUS_UNREACHABLE } GoalStatus;

typedef struct {
    Goal goal;
    GoalStatus status;
    uint32_t witness; /* for a reached goal */
} ClassifiedGoal;

typedef struct {
    const Stimulus *stimulus;
    uint64_t slots;
} GoalWitness;

typedef struct {
    uint32_t bound;
    const char *stopped;       /* why there is no classification, or NULL */
    VEC(ClassifiedGoal) goals; /* the submission's coverage goals, and every goal that would fail it */
    VEC(GoalWitness) witnesses;
} GoalAnalysis;

/* The paper's ClassifyGoals over runs of `bound` slots. The trial must record every kind of goal, and is not
 * changed. */
GoalAnalysis classify_goals(Arena *arena, const Trial *trial, const Proof *proof, uint32_t bound,
                            uint64_t work);

/* The transition system, and its first `bound` slots as one question. */
typedef struct {
    const char *btor, *smtlib;
} ProblemText;

/* Bails with DIAG_UNSUPPORTED or DIAG_LIMIT. */
ProblemText export_problem(Arena *arena, const Trial *trial, const Proof *proof, uint32_t bound,
                           uint64_t work);
