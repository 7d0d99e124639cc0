/* The figures in the tools' reports. A report that cannot be read bails with DIAG_COMPILE. */
#pragma once

#include "ppa/synthesis.h"

double read_area(const Synthesis *synthesis);

typedef struct {
    double slack_ns; /* NAN if there is no path */
    const char *from, *to;
} TimingPath;

/* The worst path of "setup.rpt" or "hold.rpt". */
TimingPath read_worst_path(const Synthesis *synthesis, const char *report);

/* A register's pin that the clock does not reach, so that its paths are not timed; or NULL. */
const char *read_unclocked(const Synthesis *synthesis);

typedef struct {
    const char *instance, *output;
    double idle_watts, busy_watts; /* with its data pins at rest, and changing in every cycle */
} CellPower;
typedef VEC(CellPower) CellPowers;

/* One entry for each cell, with its first output. */
CellPowers read_cell_powers(const Synthesis *synthesis);
