/* The contents of an external memory: the golden's copy and the submission's, over one initial image. */
#pragma once

#include "harness/bench.h"

struct Contents {
    Bench *bench;
    const Memory *memory;
    uint32_t index;
    HarnessMemory *shown;

    /* Runs: the image. `places` holds, by address, one more than a listed cell's place on the tape. */
    IrVarId places, has_fill;

    /* The rest is 0 if neither party can write. A cell holds, from bit 0 up, the golden's word, the
     * submission's, and a 1 once either has written it. */
    IrVarId cells;
    IrVarId differing;              /* how many cells differ; 0 in a proof that has no use for it */
    IrVarId written, written_count; /* runs: the addresses of the written cells */
    IrVarId probe;                  /* proofs: a choice of address */
    GoalId mismatch;
};

Contents *contents_create(Bench *bench, uint32_t memory);

/* At the start of a run. */
void contents_load_image(const Contents *contents);

IrValue contents_read(const Contents *contents, const Party *party, IrValue address);

/* Returns whether the party's word changed. */
IrValue contents_write(const Contents *contents, const Party *party, IrValue address, IrValue word);

bool memories_are_writable(const Bench *bench);

/* The cells that differ over all memories, in 32 bits. */
IrValue memories_differing(Bench *bench);

/* Ends the run if a cell differs; in a proof, the probed one. */
void memories_fail_differing(Bench *bench);
