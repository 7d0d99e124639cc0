/* Offers of inputs, from the environment's choices to each party's channels. */
#pragma once

#include "harness/bench.h"

/* Sorts the inputs into groups. */
void offers_create_groups(Bench *bench);

const Group *offers_group(const Bench *bench, uint32_t input);

/* Whether the party holds an input of the group, and whether the protocol lets it be offered another. */
IrValue offers_held(Bench *bench, const Party *party, const Group *group);
IrValue offers_vacant(Bench *bench, const Party *party, const Group *group);

/* Whether the party has yet to accept an input whose offer has begun. */
IrValue offers_pending(Bench *bench, const Party *party);

/* Begins the offers that are wanted and possible. */
void offers_begin(Bench *bench);

/* Follows this slot's transfers. */
void offers_conclude(Bench *bench, const Party *party);

/* For a reset. */
void offers_withdraw(Bench *bench);

/* Whether the golden model allows the group's `next_row`. */
IrValue offers_next_is_allowed(Bench *bench, const Group *group);
