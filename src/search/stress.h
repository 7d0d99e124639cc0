/* Runs whose point is their timing, and runs under the hazards that the task leaves open. */
#pragma once

#include "search/campaign.h"

/* One batch. Successive rounds have longer and longer gaps and stalls, and then start again. */
Turn stress_turn(Campaign *campaign, uint32_t round, uint64_t work);

/* Runs under each hazard that applies and has not yet drawn a warning, with about `work` for each. */
void stress_hazards(Campaign *campaign, uint64_t work);
