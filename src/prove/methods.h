/* The ways to decide a problem. Each spends about `work` at most, adds it to the problem's, and keeps only
 * its trace, in the problem's arena. */
#pragma once

#include "prove/machine.h"

/* Visits every reachable state under every choice. */
Reach reach_exhaustively(Machine *machine, uint64_t work);

/* What is known to hold in every state that a run reaches before it is bad. */
typedef struct {
    Term holds;  /* over the problem's current state */
    Term *state; /* by state word: equal to it wherever `holds` does, with the equalities put in */
} Invariant;

/* Guesses facts from the samples, and weakens them until they are inductive. True if they then rule out a bad
 * slot. Otherwise `invariant` is what could be shown, if anything. */
bool prove_by_induction(Machine *machine, const Sampling *sampling, uint64_t work, Invariant *invariant);

typedef struct {
    uint32_t slots; /* no run is bad within this many */
    bool answers;   /* some run has an output checked within them */
    const Trace *bad_run;
} Depth;

/* Bounded model checking, up to `bound` slots. `depth` starts at zero, and is true even after a bail. */
void search_to_depth(Problem *problem, uint32_t bound, uint64_t work, Depth *depth);

/* Whether, for some k up to `depth`, no k good slots from a state of the invariant lead to a bad one. */
bool prove_by_k_induction(Problem *problem, const Invariant *invariant, uint32_t depth, uint64_t work);

/* ABC's property-directed reachability, in a child process. ABC counts no work, so this takes up to a second
 * for each 10^9 units. Unknown if ABC is not installed. */
Reach reach_by_pdr(Machine *machine, const Invariant *invariant, uint64_t work);
