/* The options of the commands that measure area and time. */
#pragma once

#include "command/command.h"
#include "ppa/ppa.h"

/* --clock-mhz, --liberty, --workload, --flow, --flow-reads, --html. */
extern const Option condition_options[];

/* Netlists are kept under OUT/ppa. Bails with DIAG_BAD_CALL, or DIAG_ENVIRONMENT if a tool is missing. */
const Conditions *conditions_from_options(const Call *call, const Task *task, const char *out);

/* Measures the candidates against `reference`, reports them with their plot in `folder`, and returns the exit
 * status: a pass if the frontier holds any. */
BhaveStatus conditions_report(Call *call, const Conditions *conditions, const Reference *reference,
                              Candidates candidates, const char *folder);

/* An empty item is kept. */
Strings split_at_commas(Arena *arena, const char *list);
