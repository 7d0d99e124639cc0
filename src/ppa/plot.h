/* Area against time, as SVG. */
#pragma once

#include "ppa/ppa.h"

/* The frontier, every other candidate, and the path of each search. */
const char *plot_frontier(Arena *arena, const Conditions *conditions, Candidates candidates,
                          const char *caption);
