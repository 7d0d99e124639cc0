/* From the IR to low code, and the passes that improve it. New nodes and working memory come from `scratch`.
 */
#pragma once

#include "engine/engine.h"
#include "engine/low/low.h"

typedef struct {
    uint32_t uses;
    uint32_t loop_depth;
    bool feeds_concat;    /* some use is by a CONCAT */
    bool indexed_in_loop; /* a deeper loop takes bits from it at an offset that is not constant */
} ValueUse;

/* What lowering must know before it starts. */
typedef struct {
    VEC(IrFuncId) funcs;         /* those that the entries reach, callees first */
    bool *is_entry, *is_inlined; /* by function */
    ValueUse *values;            /* by IR node */
    uint32_t size;               /* roughly, of the low code */
} Survey;

Survey survey_program(Arena *scratch, const IrProgram *program, const EngineOptions *options);

/* Splits wide values into words, inlines, and drops the marks that are not wanted. */
Low *lower_program(Arena *arena, Arena *scratch, const IrProgram *program, const EngineOptions *options);

/* Replaces loads with the values last stored, simplifies what that uncovers, and turns small branches into
 * choices between values. */
void forward_values(Arena *scratch, Low *low);

/* Turns into NOPs the stores that are overwritten before anything can read them. */
void drop_overwritten_stores(Arena *scratch, Low *low);

/* Removes whatever cannot affect an observed variable, a mark, a failure or a host call. */
void sweep_dead_code(Arena *scratch, Low *low);

/* Moves values down into the arms that need them. */
void sink_values(Arena *scratch, Low *low);
