/* Satisfiability of a circuit's wires, by CaDiCaL. Gates are encoded when a question first reaches them, and
 * what is learnt serves later questions. Work is counted from sizes, steps and conflicts, never from time.
 * CaDiCaL's memory is estimated, and charged to the arena. */
#pragma once

#include "base/context.h"
#include "smt/circuit.h"

typedef enum { ANSWER_NO, ANSWER_YES, ANSWER_UNKNOWN } Answer;

typedef struct Sat Sat;

/* The circuit may go on growing. */
Sat *sat_create(Arena *arena, const Context *context, const Circuit *circuit);

/* The most gates that fit in the memory limit. */
uint64_t sat_most_gates(const Context *context);

/* The level that the solver tries first for an input that no question has reached yet. The default is 0. */
void sat_prefer(Sat *sat, Wire input, bool level);

/* The gates under the wire that no question has reached yet. */
uint64_t sat_new_gates(Sat *sat, Wire wire);

/* From now on, at least one of the wires is 1. */
void sat_require_any(Sat *sat, const Wire *wires, size_t count);

/* Can all the wires be 1 together? Spends about `work` at most. Bails when the context's `stop` is due, or
 * the arena's budget is spent. */
Answer sat_solve(Sat *sat, const Wire *wires, size_t count, uint64_t work);

/* A wire's level in the last answer, which was yes. Inputs that no question has reached have their preferred
 * one. */
bool sat_level(Sat *sat, Wire wire);

/* In the engine's units. */
uint64_t sat_work(const Sat *sat);
