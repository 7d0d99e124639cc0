/* The source files that new tasks are made from. */
#pragma once

#include "base/context.h"
#include "base/map.h"

/* It does not change, so threads may share it. */
typedef struct {
    const char *folder; /* a scratch copy, with only the files that may be used */
    Map texts;          /* by path in the folder */
    Map excluded_tasks; /* by fingerprint */
    uint32_t duplicates, excluded, unreadable;
} SourceLibrary;

/* Takes the text files under `folder`, but no hidden file, no link, no second copy, and nothing with the
 * content of a file at or under a path in `excluded`. Bails with DIAG_BAD_CALL, also if nothing is left. */
const SourceLibrary *source_library_open(Arena *arena, const Context *context, const char *folder,
                                         Strings excluded);
