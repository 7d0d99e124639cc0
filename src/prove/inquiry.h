/* A solver whose work is the problem's, and which stops at a given total. */
#pragma once

#include "prove/unroll.h"
#include "smt/solver.h"

typedef struct {
    Problem *problem;
    Solver *solver;
    Valuation *values;
    uint64_t last_work;
} Inquiry;

Inquiry inquiry_begin(Arena *arena, Problem *problem, uint64_t last_work);

uint64_t inquiry_work_left(const Inquiry *inquiry);

/* Spends at most `work` of what is left. */
Answer inquiry_ask(Inquiry *inquiry, Term question, uint64_t work);
