/* The back end for one lane: x86-64 code where it can run, and an interpreter elsewhere. */
#pragma once

#include "engine/engine.h"
#include "engine/state.h"

const Backend *scalar_compile(Arena *arena, Arena *scratch, const Low *low, EnginePath path);

/* What a node costs in native code. The interpreter counts the same. */
unsigned scalar_ticks(const Low *low, const LowNode *node);

/* Runs a node from READ to HOST on its operands' values, or checks for a stop at the END of a loop. */
uint64_t scalar_serve(Engine *engine, const LowNode *node, uint64_t a, uint64_t b);

/* NULL if this machine cannot run generated code. */
const Backend *native_compile(Arena *arena, Arena *scratch, const Low *low);
