/* Guesses at an invariant: the strongest facts of a few forms that every state seen so far has.
 *
 * - A bit is constant, or equals another bit or its negation.
 * - A word is at most some number.
 * - Two or three words add up to a constant, or one is at most another.
 * - Any of those holds while some small word has a given value.
 * - Any of those holds of the drained state: the one that some idle slots lead to. None of these slots is
 * bad.
 *
 * The last is what relates a pipeline's stages to the answers that the scoreboard expects. A wrong guess can
 * only cost a proof, for the terms are checked whatever they say. */
#pragma once

#include "prove/machine.h"

typedef struct Facts Facts;

/* Each adds to the one before, and makes every question larger. */
typedef enum {
    FACTS_PLAIN,       /* about bits and bounds, without conditions */
    FACTS_CONDITIONAL, /* conditions in the present state, for facts about the artifacts */
    FACTS_ALL,
} FactLevel;

typedef struct {
    uint32_t drain_slots; /* 0 for no facts about a drained state */
    FactLevel level;
} FactForms;

/* Starts from the facts that the samples have. */
Facts *facts_guess(Arena *arena, Machine *machine, const Sampling *sampling, FactForms forms);

/* Weakens the facts until they hold in those lanes of the state. Returns whether any changed. */
bool facts_observe(Facts *facts, const uint64_t *state, uint64_t lanes);

/* Changes a state at random, in the lanes in which it then has the facts. */
void facts_shake(Facts *facts, Rng *rng, uint64_t *state);

/* Where `condition` holds, the two bits are equal. */
typedef struct {
    Term condition, left, right;
} Equation;

typedef struct {
    Term all;
    VEC(Equation) equations;    /* some of the facts again */
    uint32_t present_equations; /* those not about the drained state, which come first */
} FactTerms;

/* Over the problem's current state. */
FactTerms facts_terms(Arena *arena, const Facts *facts);

/* The idle slots after which the sampled states transfer nothing more; 0 if there is no such number up to
 * `most`. */
uint32_t slots_to_drain(Arena *arena, Machine *machine, const Sampling *sampling, uint32_t most);
