/* The ports of a design's top module. */
#pragma once

#include "rtl/tree.h"

/* Fills `ports`, with their hints. Bails with DIAG_LIMIT if the design declares too much state. */
void ports_describe(Arena *arena, const Context *context, Elaborated *elaborated);

/* Whether a module's ports are named exactly as a task's pins. */
bool ports_have_names_of(const Node *module, const Task *task);
