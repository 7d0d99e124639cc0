/* `bhave solve` with a workflow that explores area and time. */
#pragma once

#include "agent/rollout.h"
#include "command/command.h"

/* Whether the workflow is one of those. Bails with DIAG_BAD_CALL if it is not, and their options were given.
 */
bool explore_applies(const Call *call, const Workflow *workflow);

/* Runs a copy of `rollout` for each hint of --lanes, below `out`. The golden model then judges every
 * candidate.
 */
BhaveStatus explore_run(Call *call, const Rollout *rollout, const Problem *problem, const Workflow *workflow,
                        const char *out);
