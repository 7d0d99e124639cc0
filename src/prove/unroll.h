/* A problem's slots, one after another, as terms. */
#pragma once

#include "prove/problem.h"
#include "smt/valuation.h"
#include "smt/walk.h"

typedef struct {
    Problem *problem;
    Arena *arena;
    Term *state;     /* by state word, before the slot that is open */
    TermList inputs; /* of all slots so far */
    uint32_t slots;
    TermMap slot; /* from the problem's terms to the open slot's */
    Term alive;   /* no earlier slot has ended the run */
    Term ends;    /* the problem's condition for that; a caller may leave out what it knows to be false */
} Unrolling;

/* `state` is copied; NULL stands for the one after the opening reset. */
Unrolling *unrolling_begin(Arena *arena, Problem *problem, const Term *state);

/* Opens the next slot, with these choices, or with new unknowns for NULL. */
void unrolling_step(Unrolling *unrolling, const Term *choices);

/* One of the problem's terms in the open slot. */
Term unrolling_term(Unrolling *unrolling, Term term);

/* The condition under which the run gets to the open slot and the problem's bit is 1 there. */
Term unrolling_reaches(Unrolling *unrolling, Term bit);

/* The state after the open slot. */
Term *unrolling_next_state(Unrolling *unrolling);

/* The run that `values` stand for, as an answer to `question`. */
Trace *unrolling_trace(Arena *arena, const Unrolling *unrolling, Term question, Valuation *values);

/* A map for term_substitute that puts `state` in the place of the problem's current one. */
TermMap state_substitution(Arena *arena, const Problem *problem, const Term *state);

/* Adds the cost of the terms made since the last call to the problem's work, and returns that. Bails when the
 * context's `stop` is due. */
uint64_t problem_spent(Problem *problem);
