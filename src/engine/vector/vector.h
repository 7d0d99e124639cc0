/* The back end for IR_LANES lanes: an interpreter whose every step works on a whole row of lanes.
 *
 * A 1-bit value is a lane mask. Any other is a row of 1, 2, 4 or 8 bytes for each lane. Pure steps compute
 * all lanes, so those outside the current mask hold junk; steps with effects obey the mask. */
#pragma once

#include "engine/engine.h"
#include "engine/state.h"

const Backend *vector_compile(Arena *arena, Arena *scratch, const Low *low, EnginePath path);

/* What a node costs for all lanes, apart from what it costs for each lane that runs. */
unsigned vector_ticks(const Low *low, const LowNode *node);

/* In the `bits` of a node that takes lane masks. */
enum { NEGATES_A = 1, NEGATES_B = 2 };

/* A copy of the code in which every node has its `size`, and every operand the size that its kernel needs. A
 * constant is left only where the kernel takes an immediate. */
Low size_lanes(Arena *arena, const Layout *layout);
