/* The user's own flow, such as placement and repair, which starts from our netlist. */
#pragma once

#include "ppa/synthesis.h"

/* The figures in its result.json. Bails with DIAG_COMPILE if it fails or gives no area and slack. */
Figures flow_run(const Synthesis *synthesis);
