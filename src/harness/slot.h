/* One slot of the closed system, and the start of a run. */
#pragma once

#include "harness/bench.h"

/* Builds `open`, `exchange` and `close`. */
void slot_define_parts(Bench *bench);

/* Builds `start`. */
void slot_define_start(Bench *bench);

/* A run has no tail: its inputs are plain, or only models take them and those never see an idle slot. */
bool slot_ends_abruptly(const Bench *bench);

/* Whether a design can hang at all in this task. */
bool slot_can_stall(const Bench *bench);

/* After a slot: whether work was waiting, every ready was high, and nothing moved. */
IrValue slot_stalled(Bench *bench);

/* Whether a golden design has work that it is known not to have finished. */
IrValue slot_golden_is_busy(Bench *bench);
