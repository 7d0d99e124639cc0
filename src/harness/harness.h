/* The closed system as one IR program: environment, submission, golden model, monitors and scoreboard.
 *
 * It has two layers. `slot` runs one slot from free choices, every value of which is legal: a proof starts there.
 * `advance` makes those choices from a stimulus bound to tapes: runs and the solver's search start there.
 * A run ends when `done` is 1, or at a FAIL. */
#pragma once

#include "model/model.h"
#include "rtl/design.h"
#include "task/stimulus.h"

/* One of the two is set. */
typedef struct {
    const Model *model;
    const Design *design;
    const Design *design_x_ones; /* a golden design again, with `x` as 1, if it has any: bits that differ are free */
} Artifact;

typedef struct {
    /* 0 for runs. For a proof, the entries in each queue: a full one is a GOAL_TRAP, the hazards are fixed at their
     * defaults, and no state is kept that only a report or `advance` needs. */
    uint32_t proof_capacity;
} HarnessOptions;

/* What the last slot did at one endpoint, and the environment's choices for the next. */
typedef struct {
    IrVarId wants;     /* choice, 1 bit: an idle input offers a transaction; an output is ready */
    IrVarId *next_row; /* choice, by field: the payload, taken when an input starts to offer */
    IrVarId *row_tapes; /* input, by field: the stimulus's rows */
    IrVarId offering, transferred; /* 1 bit each */
    IrVarId transfers;             /* 64 bits: the count in this run */
} HarnessEndpoint;

typedef struct {
    IrProgram *program;
    const Task *task;
    Artifact golden, submission;
    IrLink golden_link, submission_link;

    IrFuncId start; /* power-up and the opening reset, with the tapes bound */
    IrFuncId slot;
    IrFuncId advance; /* up to `burst` slots */

    VEC(IrVarId) choices; /* every variable that `slot` takes as a free choice */
    HarnessEndpoint *endpoints;

    /* All observed. */
    IrVarId burst;    /* 32 bits; the caller may set it to 1 after `start` to see each slot */
    IrVarId done;     /* 1 bit: the tail has ended and the closing checks held */
    IrVarId slots;    /* 64 bits: slots begun, the opening reset included */
    IrVarId accepted; /* 64 bits: inputs accepted */
    IrVarId *pins;    /* by task pin: the level sampled in the last slot; NULL when the submission is a model */
} Harness;

const Harness *harness_build(Arena *arena, const Context *context, const Task *task, Artifact golden,
                             Artifact submission, HarnessOptions options);

typedef VEC(IrBinding) Bindings;

/* The tapes for one run. They borrow the stimulus's arrays. */
Bindings harness_bind(Arena *arena, const Harness *harness, const Stimulus *stimulus);

/* Reads a cell of an observed variable, index 0 of a scalar, in one run. */
typedef struct {
    void (*read)(void *run, IrVarId var, uint64_t index, uint64_t *words);
    void *run;
} RunView;

typedef struct {
    const char *name;
    uint32_t width;
    bool is_signed;
    const uint64_t *expected, *actual; /* either is NULL for a surplus or a missing output */
} FieldDifference;

typedef struct {
    const char *message;  /* one line, complete by itself */
    int output;           /* the endpoint concerned, or NONE */
    uint64_t output_index;
    int input;            /* the endpoint and the row of the input that the failure answers, or NONE */
    uint64_t input_index;
    VEC(FieldDifference) fields;
} Explanation;

/* Says what went wrong in a run that ended at `goal`. */
Explanation harness_explain(Arena *arena, const Harness *harness, GoalId goal, RunView view);
