/* Ends a run that makes no progress while the environment cooperates. */
#pragma once

#include "harness/player.h"
#include "harness/snapshot.h"

/* Declares the bench's `quiet`, `has_repeated` and `longest_wait`. */
void hang_create(Bench *bench);

/* After a slot. `watch` may be NULL. */
void hang_follow(Bench *bench, const Player *player, const Watch *watch, IrValue holds_back);
