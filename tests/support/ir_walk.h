/* The plainest way to run the IR: one run, node by node, through ir_eval. It makes no host calls. */
#pragma once

#include "ir/ir.h"

typedef struct IrWalk IrWalk;

/* A run in its initial state. */
IrWalk *ir_walk_create(Arena *arena, const IrProgram *program);

void ir_walk_bind(IrWalk *walk, IrBinding binding);

/* Returns the goal of a FAIL, or 0. */
GoalId ir_walk_call(IrWalk *walk, IrFuncId func);

/* A scalar has index 0. */
void ir_walk_read(const IrWalk *walk, IrVarId var, uint64_t index, uint64_t *words);
void ir_walk_write(IrWalk *walk, IrVarId var, uint64_t index, const uint64_t *words);

/* The indices written since the array was last filled: the nth of `ir_walk_written` in all. */
uint32_t ir_walk_written(const IrWalk *walk, IrVarId array);
uint64_t ir_walk_written_index(const IrWalk *walk, IrVarId array, uint32_t nth);

/* A bit for each goal. */
const uint64_t *ir_walk_hits(const IrWalk *walk);
