/* From a design to a mapped netlist with its reports, in a folder that is named after all that went in. */
#pragma once

#include "ppa/ppa.h"
#include "ppa/scripts.h"

typedef struct {
    Arena *arena;
    const Context *context;
    const Conditions *conditions;
    const Elaborated *design;
    ToolInputs inputs;
    const char *folder;
} Synthesis;

/* Finds the design's folder, and keeps others out of it while `arena` lives. */
Synthesis *synthesis_open(Arena *arena, const Context *context, const Conditions *conditions,
                          const Elaborated *design);

/* Whether these very tools have finished in the folder before. */
bool synthesis_is_done(const Synthesis *synthesis);

/* Runs Yosys and OpenSTA. Bails with DIAG_COMPILE and their first error, or with DIAG_LIMIT. */
void synthesis_run(const Synthesis *synthesis);

/* The text of a file in the folder. Bails with DIAG_COMPILE if the tools did not write it. */
char *synthesis_read(const Synthesis *synthesis, const char *name);
