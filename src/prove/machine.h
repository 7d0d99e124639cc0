/* A problem without arrays as gates and latches, simulated in 64 lanes. Levels are one word for each bit. */
#pragma once

#include "base/rng.h"
#include "prove/problem.h"

typedef struct {
    Problem *problem;
    Circuit *circuit;
    /* The bits of all state words, and of all choices, in order. */
    Wires latches, nexts, inputs;
    uint64_t *first;       /* levels of the latches */
    uint64_t *idle;        /* levels of the inputs */
    uint32_t *word_starts; /* by state word, and one more: its first latch */
    Wire illegal, bad, transfers;
    uint64_t *levels; /* by gate */
} Machine;

/* NULL if it has more gates than `work` could simulate many times. */
Machine *machine_create(Arena *arena, Problem *problem, uint64_t work);

static inline uint32_t machine_word_width(const Machine *machine, uint32_t word)
{
    return machine->word_starts[word + 1] - machine->word_starts[word];
}

/* Works out one slot, and adds the cost to the problem's. */
void machine_evaluate(Machine *machine, const uint64_t *state, const uint64_t *inputs);

/* A wire's levels in that slot. */
static inline uint64_t machine_levels(const Machine *machine, Wire wire)
{
    return wire_levels(wire, machine->levels[wire_gate(wire)]);
}

/* Moves the given lanes of `state` on to the end of that slot. */
void machine_advance(const Machine *machine, uint64_t *state, uint64_t lanes);

/* Changes `inputs` into the next slot's: each lane has its own habits of stalling, and of repeating values.
 */
void machine_draw_inputs(const Machine *machine, Rng *rng, uint64_t slot, uint64_t *inputs);

/* Writes one lane of `inputs` into a slot of a trace. */
void machine_record_inputs(const Machine *machine, const uint64_t *inputs, unsigned lane, Trace *trace,
                           uint32_t slot);

/* What random runs from power-up showed. */
typedef struct {
    const Trace *bad_run; /* or NULL */
    bool transfers;
    VEC(const uint64_t *) states; /* before each slot; all are reachable */
} Sampling;

Sampling machine_sample(Arena *arena, Machine *machine, uint32_t slots);
