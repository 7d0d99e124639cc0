/* Makes the environment's choices from a stimulus. */
#pragma once

#include "harness/bench.h"

typedef struct Player Player;

Player *player_create(Bench *bench);

/* At the start of a run. */
void player_load(const Player *player);

/* Around `open`: reads the rows and the reset that are due, then notes which of them began. */
void player_before_open(const Player *player);
void player_after_open(const Player *player);

/* Whether `open` has anything to do in the next slot. */
IrValue player_needs_open(const Player *player);

/* Before `exchange`: chooses the readies, which are high if `rests`, and passes the time of the gaps. Returns
 * whether an input is being held back. */
IrValue player_pass_slot(const Player *player, IrValue rests);

/* Whether the submission has accepted every row of the group, and of all groups. */
IrValue player_group_is_spent(const Player *player, const Group *group);
IrValue player_is_spent(const Player *player);

IrValue player_has_resets_left(const Player *player);
