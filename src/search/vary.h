/* Mutations of rows that know the fields. */
#pragma once

#include "search/style.h"

/* Changes one field of one row, or one lane of it: a new value, a small step, or a relative of another field
 * of this row or an earlier one. */
void vary_row(Campaign *campaign, Style style, Stimulus *stimulus, uint64_t row);

/* Changes the first `count` rows as a sequence: varies, drops, repeats or swaps some. Rows near the end are
 * the most likely. Returns their new count, which is from 1 to the stimulus's own. */
uint64_t vary_sequence(Campaign *campaign, Style style, Stimulus *stimulus, uint64_t count);

/* Writes `count` rows from `first`, which is not 0, as varied repeats of stretches of the rows before. */
void vary_echo(Campaign *campaign, Style style, Stimulus *stimulus, uint64_t first, uint64_t count);

/* Gives some columns of `count` rows from `first` the values that they have in one row of `model`. Where few
 * inputs are valid, this keeps what made that row so. */
void vary_freeze(Campaign *campaign, Stimulus *stimulus, uint64_t first, uint64_t count,
                 const Stimulus *model, uint64_t model_row);
