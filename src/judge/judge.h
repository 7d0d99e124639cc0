/* From files to a verdict. */
#pragma once

#include "judge/artifact.h"
#include "prove/prove.h"
#include "search/search.h"

/* What is checked against. Once opened it does not change, so any number of checks and threads may share it.
 */
typedef struct {
    const Task *task;
    Opened golden;
    Stimuli baseline;
} Reference;

typedef struct {
    SearchOptions search;
    uint64_t seed;
    bool strict;
    bool on_reference;      /* use Verilator and CPython throughout */
    bool confirm;           /* replay a failure on them */
    bool all_goals;         /* record every coverage goal even where the search needs none */
    bool verdict_only;      /* leave a failure as it was found, unshrunk */
    const Stimulus *replay; /* if set, run only this */
    /* If set, called once the search is over, however it ended. What it runs counts for the verdict. */
    void (*after_search)(void *context, Trial *trial);
    void *after_search_context;
} CheckOptions;

typedef enum { VERDICT_PASS, VERDICT_FAIL, VERDICT_UNRESOLVED } VerdictKind;
typedef enum { EVIDENCE_TESTED, EVIDENCE_BOUNDED, EVIDENCE_PROVED } Evidence;

/* A failure or a warning, as a shrunk run. */
typedef struct {
    Finding finding;
    const char *reason;
    Explanation explanation;
    const Diag *diag; /* the source position of a failed assertion or a raised error, or NULL */
} Counterexample;

typedef struct {
    Hazard hazard;
    const Counterexample *example;
} Warning;

typedef struct {
    VerdictKind kind;
    const char *reason;            /* NULL for a pass */
    const char *message;           /* one line; NULL for a pass */
    const Diag *diag;              /* where it is in the source, or NULL */
    const Counterexample *example; /* NULL unless a run showed the failure */
    bool is_our_fault;             /* unresolved through no limit of the submission's */
    Evidence evidence;
    Proof proof;                  /* what the search's own try came to */
    const GoalAnalysis *analysis; /* set by whoever classified the goals, or NULL */
    VEC(Warning) warnings;
    Strings notes;
    bool is_native, golden_is_native;
    const Trial *trial;  /* NULL if nothing ran */
    uint32_t goal_kinds; /* those that the trial recorded */
} Verdict;

/* Bails with DIAG_BAD_TASK if the golden artifact is broken. */
const Reference *reference_open(Arena *arena, const Context *context, const Task *task, Submission golden,
                                bool on_reference);

/* Repeats a bail from opening the golden artifact, as DIAG_BAD_TASK if it is the artifact's fault. */
_Noreturn void reference_refuse(const Context *context, Submission golden, const Diag *cause);

/* A fault of the submission, or a limit, is a verdict. Anything else bails. */
Verdict *judge(Arena *arena, const Context *context, const Reference *reference, Submission submission,
               const CheckOptions *options);

/* The same for a submission that is already IR. */
Verdict *judge_opened(Arena *arena, const Context *context, const Reference *reference,
                      const Opened *submission, const CheckOptions *options);

/* The verdict on a submission that bailed before it ran. Repeats a bail that is no verdict. */
Verdict *judge_refusal(Arena *arena, const Diag *diag);
