/* The options that say how a rollout goes, shared by `solve` and `eval`. */
#pragma once

#include "agent/rollout.h"
#include "command/command.h"

extern const Option workflow_options[];

/* Both bail with DIAG_BAD_CALL. The rollout is yet to get its episode. */
const Workflow *workflow_from_options(const Call *call);
Rollout rollout_from_options(const Call *call);
