/* Port names as words. A name's spelling is its words in lower case, joined by "_", without those that only
 * give a direction: "dataOut", "DATA_O" and "out_data" are all spelled "data". Lists of words are separated
 * by spaces. */
#pragma once

#include "base/text.h"

const char *spelling_of(Arena *arena, const char *name);

bool spelling_has(const char *spelling, const char *words);

/* If a word is one of `endings` or ends with one, the spelling without that ending; otherwise NULL. Taking
 * "valid" from "s_axis_tvalid" leaves "s_axis_t". */
const char *spelling_without(Arena *arena, const char *spelling, const char *endings);

/* 0 unless `stem` starts or ends the spelling. Longer stems and whole words score higher. */
unsigned spelling_score(const char *spelling, const char *stem);

/* The spelling of a reset's name without the word that says so, or NULL for any other name. */
const char *spelling_without_reset(Arena *arena, const char *spelling, bool *is_active_low);
