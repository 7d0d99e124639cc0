/* A window on a seed: its run is concrete up to one row, and symbolic from there with some of the stimulus
 * unknown. */
#pragma once

#include "run/trial.h"
#include "smt/execute.h"
#include "smt/valuation.h"

typedef enum {
    FREE_FIELDS, /* every field of the window's rows */
    FREE_ONE_FIELD,
    FREE_MEMORY,   /* the first contents of the cells that the rows read; only from power-up */
    FREE_SCHEDULE, /* gaps, stalls and a reset; only from power-up */
} Freedom;

typedef struct {
    const Stimulus *seed; /* its rows repeat as far as they are needed */
    uint64_t position;    /* the first row of the window */
    uint32_t rows;
    uint32_t rows_after; /* the seed's own, in which an effect can show */
    Freedom freedom;
    bool draws_rows;        /* random values take the place of the seed's */
    uint64_t variation;     /* picks the field, and what the seed does not give */
    const uint64_t *wanted; /* the coverage goals to follow, or NULL */
    uint64_t work;          /* the window ends early if it takes more */
} WindowPlan;

/* A part of the stimulus. */
typedef struct {
    Term input;
    uint64_t *place;
} Unknown;

typedef struct {
    Arena *arena;
    Trial *trial;
    Stimulus *stimulus;
    VEC(Unknown) unknowns;
    Terms *terms;
    Valuation *values;  /* the seed's, until a solver changes them */
    Executor *executor; /* with what the window can hit */
    bool is_whole;      /* it did not end early */
} Window;

/* NULL if the seed's run ends before the window, or nothing is unknown. Adds its work to the trial's. */
Window *window_open(Arena *arena, Trial *trial, const WindowPlan *plan);

/* What to do about a bail in the work on a window. A limit, or a fault of ours, costs the window and not the
 * verdict. A stop, and anything else, bails again. */
void window_give_up(Trial *trial, const Diag *cause);

/* The condition under which the window shows the submission to be wrong. */
Term window_failure(Window *window);

/* The stimulus with the unknowns as in `values`. */
Stimulus *window_stimulus(Arena *arena, const Window *window, const char *name);

/* Puts the seed's values back in `values`. */
void window_rewind(Window *window);

/* The rows that every input of a stimulus has. */
uint64_t stimulus_rows(const Task *task, const Stimulus *stimulus);

/* Sets the bit of each coverage goal of `side` that the trial has not hit, and returns their count. */
uint32_t unhit_goals(const Trial *trial, GoalSide side, uint64_t *goals);
