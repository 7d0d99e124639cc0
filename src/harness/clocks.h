/* Which clocks have an edge in a slot, and which domains are in reset. */
#pragma once

#include "harness/bench.h"

Clocks *clocks_create(Bench *bench);

/* One bit each for this slot; `clock` may be NONE. A live domain has an edge and is out of reset. */
IrValue clock_ticks(Bench *bench, int clock);
IrValue clock_resets(Bench *bench, int clock);
IrValue clock_is_live(Bench *bench, int clock);

/* A bit for each clock, and at least one bit. */
IrValue clocks_ticking(Bench *bench);
IrValue clocks_resetting(Bench *bench);

/* Whether some domain is in reset, and whether all that have a reset are. */
IrValue clocks_any_reset(Bench *bench);
IrValue clocks_all_reset(Bench *bench);

/* True while a slot of `start` is being built. */
bool clocks_build_opening(const Bench *bench);

/* Whether, after `start`, a slower domain is still in the opening reset. */
IrValue clocks_still_open(Bench *bench);

/* Sets a design's `ticks` and reset pins. */
void clocks_drive(Bench *bench, const Party *party);

/* Puts every domain in reset until each has had its edges. */
void clocks_begin_reset(Bench *bench);

/* Counts this slot's edges toward the end of a reset. */
void clocks_end_slot(Bench *bench);

/* Moves to the next instant with an edge. */
void clocks_choose(Bench *bench);

/* The opening reset, at the published periods. `slot` builds one of its slots. It ends when the first domain
 * leaves reset. */
void clocks_run_opening(Bench *bench, void slot(Bench *));

/* After the opening: takes the stimulus's periods and phases, if it has any. */
void clocks_load_timing(Bench *bench);
