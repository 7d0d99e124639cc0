/* The sources of both sides of a verdict as HTML, coloured by coverage and by what is unreachable. */
#pragma once

#include "judge/judge.h"

/* Lists the files that have goals, and the others that `submission` and `golden` have read. */
void source_listings(Text *out, const Verdict *verdict, Submission submission, Submission golden);
