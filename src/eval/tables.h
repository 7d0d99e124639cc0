/* An evaluation's report for a person, made from its JSON so that the two cannot differ. */
#pragma once

#include "base/json.h"
#include "report/table.h"

/* A column of the paper's main table. */
typedef struct {
    const char *key, *title, *measure;
} Rate;

enum { RATE_COUNT = 3 };
extern const Rate rates[RATE_COUNT];

/* One row for each group under `split`, which is "benchmarks" or "domains", and one for all if there are
 * several. */
Table rates_table(Arena *arena, const json_t *report, const char *split, const char *heading);
Table spending_table(Arena *arena, const json_t *report);

/* A sentence for each way in which the figures are short of a whole result. */
Strings summary_caveats(Arena *arena, const json_t *report);

void summary_text(Text *out, const json_t *report);
