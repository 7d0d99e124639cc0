/* The last cycles of a failing run, as a timing diagram in HTML and SVG. */
#pragma once

#include "judge/judge.h"

/* Writes nothing for a run that has no waveform. */
void timing_diagram(Text *out, const Counterexample *example);
