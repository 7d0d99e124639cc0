/* How long each value lives, and a place in memory for it. */
#pragma once

#include "engine/low/low.h"

typedef struct {
    /* For a value that a loop uses but does not make, the END of that loop. For an opening node, its END. */
    uint32_t last_use;
    uint32_t uses;
    bool stays_in_cell; /* a LOAD whose cell still holds it at each use */
} Lifetime;

/* By node. */
Lifetime *find_lifetimes(Arena *arena, const Low *low, const uint32_t *partners);

/* Gives each node the offset of `bytes[node]` bytes that are its own while it lives. Sizes are 0 or powers of
 * two from 8 to 512. A result may get the place of an operand of the same size. Takes the space from `*top`
 * up. */
uint32_t *assign_slots(Arena *arena, const Low *low, const Lifetime *lifetimes, const uint16_t *bytes,
                       size_t *top);
