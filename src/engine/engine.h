/* The native engine: runs one IR program in up to IR_LANES independent lanes. Every path gives the same
 * results and counts the same work. */
#pragma once

#include "base/context.h"
#include "ir/ir.h"

typedef struct EngineCode EngineCode; /* immutable; threads share it */
typedef struct Engine Engine;         /* the lanes' state; one thread at a time */

typedef enum { ENGINE_BEST, ENGINE_PORTABLE, ENGINE_AVX2, ENGINE_AVX512 } EnginePath;

typedef struct {
    VEC(IrFuncId) entries; /* the functions that engine_call may name */
    uint32_t goal_kinds;   /* bit `kind` is 1 for the MARKs to keep */
    bool observe_state;    /* treat every IR_STATE variable as observed */
    bool skip_passes;
    EnginePath path;
} EngineOptions;

bool engine_path_available(EnginePath path);

/* The code borrows `program`. Every function that the entries reach must be defined. */
const EngineCode *engine_compile(Arena *arena, const Context *context, const IrProgram *program,
                                 const EngineOptions *options);

/* `lanes` is 1 for the fast path for one long run, or up to IR_LANES. */
Engine *engine_create(Arena *arena, const EngineCode *code, unsigned lanes);

/* Starts new runs in the lanes of the mask: initial state, empty tapes, no hits, not failed. */
void engine_reset(Engine *engine, uint64_t lanes);

/* The words must stay as they are until the lane is reset. */
void engine_bind(Engine *engine, unsigned lane, IrBinding binding);

/* Runs an entry in the lanes of the mask, none of which has failed, and returns the mask of those that fail.
 * Allocates only when a large array outgrows its pages. Bails when the context's `stop` is due. */
uint64_t engine_call(Engine *engine, IrFuncId entry, uint64_t lanes);

/* The goal of the lane's FAIL, or 0. */
GoalId engine_failure(const Engine *engine, unsigned lane);

/* Observed variables only; a scalar has index 0. */
void engine_read(const Engine *engine, unsigned lane, IrVarId var, uint64_t index, uint64_t *words);
void engine_write(Engine *engine, unsigned lane, IrVarId var, uint64_t index, const uint64_t *words);

/* The lanes in which an observed 1-bit scalar is 1. */
uint64_t engine_lanes_where(const Engine *engine, IrVarId flag);

/* Visits, in index order, at least every cell of an observed array that differs from `rest`, which is set
 * first. */
void engine_each_cell(const Engine *engine, unsigned lane, IrVarId array, uint64_t *rest,
                      void (*visit)(void *context, uint64_t index, const uint64_t *words), void *context);

/* Sets bit `goal` of `hits` for each goal that the lane has hit since its reset. */
void engine_hits(const Engine *engine, unsigned lane, uint64_t *hits);

/* Moves a run to a lane of another engine of the same code: state, tapes and hits. Not for code with host
 * calls. */
void engine_copy_lane(Engine *to, unsigned to_lane, const Engine *from, unsigned from_lane);

/* The work of one engine_copy_lane from this engine, which engine_work leaves out. */
uint64_t engine_copy_work(const Engine *engine);

/* The work of all calls so far, in units of roughly a nanosecond. It depends on the program, the lane count
 * and the runs, and never on the machine or the path. */
uint64_t engine_work(const Engine *engine);

/* Roughly what the same runs would have cost one by one in a one-lane engine. Where this grows more slowly
 * than engine_work, the lanes are too few or take too different branches to be worth running together. */
uint64_t engine_work_alone(const Engine *engine);

/* Fewer runs than this probably end sooner one by one in a one-lane engine. Depends on the program alone. */
unsigned engine_break_even_lanes(const EngineCode *code);
