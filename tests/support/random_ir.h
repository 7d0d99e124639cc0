/* Seeded random IR programs, with every kind of node but host calls. */
#pragma once

#include "base/rng.h"
#include "ir/ir.h"

typedef struct {
    uint32_t max_width;
    unsigned statements; /* roughly, in each function */
    bool large_arrays;   /* up to 2^64 cells */
} RandomIrOptions;

typedef struct {
    IrProgram *program;
    IrFuncId entry;
    VEC(IrVarId) inputs; /* observed scalars for the caller to set before each call */
    IrVarId tape;
} RandomIr;

/* Every loop ends within five rounds. Most variables are observed, but not all. */
RandomIr random_ir(Arena *arena, Rng *rng, RandomIrOptions options);

/* Often an edge case: 0, 1, all ones, the sign bit, or a small number. */
void random_bits(Rng *rng, uint32_t width, uint64_t *words);
