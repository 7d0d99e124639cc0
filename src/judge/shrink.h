/* Makes a failing stimulus small enough for a person to read. */
#pragma once

#include "run/trial.h"

/* A finding that ends the same way on a simpler stimulus, sought for about `work` units. It lives in `arena`.
 */
Finding shrink_finding(Arena *arena, Finding finding, uint64_t work);
