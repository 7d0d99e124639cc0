/* JUnit XML: a failure for a fail, and an error for an unresolved verdict. */
#pragma once

#include "report/report.h"

/* One artifact's test case, and the file around the cases. `counts` is by VerdictKind. */
void junit_case(Text *out, const char *task_name, const Report *report);
const char *junit_file(Arena *arena, const char *task_name, const unsigned *counts, const char *cases);
