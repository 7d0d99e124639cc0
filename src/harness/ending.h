/* How a run that has not failed comes to its end: the tail, and the closing checks. */
#pragma once

#include "harness/player.h"
#include "harness/snapshot.h"

typedef struct Ending Ending;

/* `watch` may be NULL. */
Ending *ending_create(Bench *bench, const Player *player, const Watch *watch);

/* At the start of a run. */
void ending_load(const Ending *ending);

/* For a run without a tail: ends it if the next slot needs a row and none is left. `is_final` is false before
 * the clocks and the rows of that slot have been chosen. */
void ending_check_dry(const Ending *ending, bool is_final);

/* Whether plain inputs have run out, and their last row is being repeated. */
IrValue ending_is_in_overtime(const Ending *ending);

/* Before a slot: whether all inputs are accepted, and whether the readies go high for the tail. */
typedef struct {
    IrValue is_spent, rests;
} Phase;
Phase ending_phase(const Ending *ending);

/* After that slot. */
void ending_follow(const Ending *ending, Phase phase);
