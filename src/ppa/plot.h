/* The candidates as charts against the workload's time. Each fills in the axes of `spec`. */
#pragma once

#include "ppa/ppa.h"
#include "report/chart.h"

/* The frontier, every other candidate, and the path of each search. */
const char *plot_area(Arena *arena, const Conditions *conditions, Candidates candidates, ChartSpec spec);

/* The candidates whose power was measured. */
const char *plot_power(Arena *arena, const Conditions *conditions, Candidates candidates, ChartSpec spec);
