/* The search for an interval that holds a number in every round of a loop. An interval that keeps growing is
 * widened to a guess. Nothing rests on the guess: a store that might leave it is checked, and traps. */
#pragma once

#include "model/symbolic/machine.h"

typedef struct {
    Big exact; /* the bound before any guess */
    Big delta; /* the growth in one round that the last guess allowed for */
    uint32_t growths, hints, extrapolations;
    bool is_frozen;
} BoundsSide;

typedef struct {
    bool is_length, is_set, has_seen;
    Range range, seen;
    BoundsSide low, high;
    uint64_t bit;
    Sources sources;
} Bounds;

typedef struct {
    Big rounds;          /* the most that the loop can have, or a number that it will not reach in practice */
    uint32_t least_bits; /* for a number that doubles without a bound on the rounds */
    bool found_doubling; /* set by bounds_settle */
} Widening;

void bounds_observe(Machine *m, Bounds *bounds, Num num);

/* Takes in what was observed. Returns whether the interval changed. */
bool bounds_settle(Machine *m, Bounds *bounds, Widening *widening);
