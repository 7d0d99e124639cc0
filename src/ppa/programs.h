/* Yosys, OpenSTA and the user's flow, each run in the sandbox. */
#pragma once

#include "base/child.h"

/* These bail with DIAG_ENVIRONMENT, saying how to get the program. */
const char *program_yosys(Arena *arena);
const char *program_opensta(Arena *arena);

/* A child that sees the program's installation and an empty /tmp. `options` ends with NULL. */
ChildSpec program_spec(Arena *arena, const char *program, const char *const *options);

/* Lets the child work in `folder`, whose link cells.lib leads to `liberty`, and runs it. */
ChildResult program_run(Arena *arena, const Context *context, ChildSpec spec, const char *folder,
                        const char *liberty);

/* Makes that link. */
void link_library(Arena *arena, const char *folder, const char *liberty);

/* The version lines, for `doctor`. They bail if the program is missing, does not run or lacks slang. */
const char *yosys_version(Arena *arena, const Context *context);
const char *opensta_version(Arena *arena, const Context *context);

/* The line of `text` that holds `mark` first, or NULL. */
char *line_with(Arena *arena, const char *text, const char *mark);
