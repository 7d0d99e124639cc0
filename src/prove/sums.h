/* Guesses that two or three state words add up to a constant, as a counter that runs down and one that runs
 * up do; or that one stays at or below another, as a counter does below its limit. */
#pragma once

#include "prove/machine.h"

enum { MOST_SUMMANDS = 3 };

/* In `width` bits, the words add up to `total`. Or, if it is an order, the first is at most the second. */
typedef struct {
    uint32_t words[MOST_SUMMANDS];
    uint32_t count, width;
    bool subtracts_last, is_order;
    uint64_t total;
} Sum;

typedef VEC(Sum) Sums;

/* Every sum of the artifacts' narrowest words that vary in the samples, without totals. */
Sums sums_possible(Arena *arena, const Machine *machine, const Sampling *sampling);

/* Those of `possible` that are the same in all the lanes of a state. */
Sums sums_guess(Arena *arena, const Machine *machine, Sums possible, const uint64_t *state, uint64_t lanes);

/* Those of the lanes in which they all hold. */
uint64_t sums_hold(const Sums *sums, const Machine *machine, const uint64_t *state, uint64_t lanes);

/* Drops those that do not hold in all the lanes, and returns whether there were any. */
bool sums_observe(Sums *sums, const Machine *machine, const uint64_t *state, uint64_t lanes);

/* Whether it holds, given the terms of the state words. */
Term sum_term(Terms *terms, const Sum *sum, const Term *state);
