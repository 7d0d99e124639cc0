/* Which nodes can affect what an artifact does. The rest serve coverage, assertions and limits. */
#pragma once

#include "harness/harness.h"

/* By node: whether an output or a memory access may depend on it. */
const bool *relevant_nodes(Arena *arena, const Task *task, Artifact artifact);
