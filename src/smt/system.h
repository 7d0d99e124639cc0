/* A transition system over terms, and its text for other checkers. */
#pragma once

#include "smt/term.h"

typedef struct {
    const char *name;
    uint32_t index_width; /* 0 unless it is an array */
    Term current;         /* a TERM_INPUT or a TERM_ARRAY */
    Term first;           /* constant; or, for an array that may start as anything, a TERM_ARRAY of its own */
    Term next;
} StateWord;

typedef struct {
    const char *name;
    Term term; /* a TERM_INPUT */
} InputWord;

/* The three conditions are about one step, and exclude one another. After any of them `next` means nothing.
 */
typedef struct {
    Terms *terms;
    VEC(StateWord) states;
    VEC(InputWord) inputs;
    Term illegal; /* the step is not allowed */
    Term fails;
    Term doubts; /* the step is beyond what the system can represent */
} System;

/* BTOR2, with a constraint and two bad properties. Bails with DIAG_LIMIT on an array too large to list. */
void system_write_btor(Text *out, const System *system);

/* An SMT-LIB script that is satisfiable if the bit can be 1. */
void question_write_smtlib(Text *out, const Terms *terms, Term question);
