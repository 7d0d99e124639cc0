/* Where a port's signal goes inside a design, or comes from, without passing through a register. */
#pragma once

#include "rtl/design.h"

typedef struct Wiring Wiring;

typedef struct {
    bool reaches_output; /* of the top module */
    bool is_sampled;     /* a register takes its value */
    bool triggers;       /* a process waits for its edge */
    uint64_t clocks;     /* a bit for each marked clock whose registers it meets */
} Reach;

/* A design that we cannot flatten gives a wiring in which nothing reaches anything. */
Wiring *wiring_trace(Arena *arena, const Context *context, const Elaborated *design);

/* Makes the registers that `port` triggers count as those of clock `index`, which is below 64. */
void wiring_mark_clock(Wiring *wiring, const Port *port, uint32_t index);

Reach wiring_follow(Wiring *wiring, const Port *port);
