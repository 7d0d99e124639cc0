/* The closed problem: one slot of a proof's harness as a transition system, cut down to what its conditions
 * need. */
#pragma once

#include "run/trial.h"
#include "smt/sat.h"
#include "smt/system.h"

enum { MOST_UNROLLED_ROUNDS = 2048 };

typedef struct {
    IrVarId var;
    uint32_t word;   /* where it starts in a slot of a Trace */
    bool is_payload; /* not a handshake, a reset or a clock */
    Term idle;       /* its value while the environment offers nothing and takes everything */
} Choice;

/* Where a state word is in the harness's program. */
typedef struct {
    IrVarId var;
    uint64_t cell;
} StatePlace;

typedef struct {
    Arena *arena;
    const Context *context;
    const Harness *harness;
    Terms *terms;
    /* The submission's state comes first, then the golden artifact's, then the harness's. A run that breaks
     * the golden artifact is illegal. */
    System system;
    uint32_t artifact_words; /* those before the harness's */
    VEC(StatePlace) places;  /* by state word */
    Choice *choices;         /* by input */
    uint32_t slot_words;
    Term *memories;  /* by memory: its contents at power-up, a TERM_ARRAY */
    bool has_arrays; /* among the state words */

    Term bad;           /* fails or doubts */
    Term outruns;       /* a loop goes round more often than it was unrolled; one of the doubts */
    Term transfers;     /* at any endpoint */
    Term answers;       /* an output is transferred, and so checked */
    Term *hits;         /* by goal: those that end a run, and those that are followed */
    uint64_t work;      /* all that has been spent on it */
    Term own_terms;     /* how many it took to build */
    Term charged_terms; /* those before this one are paid for in `work` */
} Problem;

/* The problem of a trial's artifacts, which follows the submission's coverage goals too if `with_goals`.
 * Bails with DIAG_LIMIT past `work`, and with DIAG_UNSUPPORTED if an artifact is on a reference engine. */
Problem *problem_build(Arena *arena, const Trial *trial, HarnessOptions sizes, bool with_goals,
                       uint64_t work);

static inline bool is_own_coverage_goal(const Goal *goal)
{
    return goal->side == SIDE_SUBMISSION && goal->kind < GOAL_FEEDBACK;
}

/* The environment's choices in a run from power-up. */
typedef struct {
    uint32_t slots;
    uint64_t *choices;     /* `slot_words` for each slot */
    MemoryImage *memories; /* by memory; other cells are 0 */
} Trace;

Trace *trace_create(Arena *arena, const Problem *problem, uint32_t slots);

static inline uint64_t *trace_choice(const Problem *problem, const Trace *trace, uint32_t slot,
                                     uint32_t input)
{
    return trace->choices + (size_t)slot * problem->slot_words + problem->choices[input].word;
}

/* Whether any run is bad, with one that is if so. */
typedef struct {
    Answer answer;
    const Trace *trace;
} Reach;

#define REACH_UNKNOWN ((Reach){ANSWER_UNKNOWN, NULL})
