/* Every file that the tools read for one design. Users' text is only in design.f and constraints.sdc,
 * escaped.
 */
#pragma once

#include "ppa/ppa.h"

typedef struct {
    const char *name, *text;
} ToolInput;
typedef VEC(ToolInput) ToolInputs;

/* The scripts, and the design's sources. Bails with DIAG_COMPILE if a source has the name of one of our
 * files.
 */
ToolInputs scripts_for(Arena *arena, const Context *context, const Conditions *conditions,
                       const Elaborated *design);
