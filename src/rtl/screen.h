/* Refuses a design that reaches outside itself. Both functions bail with DIAG_FORBIDDEN.
 *
 * The preprocessed text shows what macros produce and what Verilator later drops as dead. The tree shows what
 * would run, however it was spelled. */
#pragma once

#include "rtl/stage.h"
#include "rtl/tree.h"

void screen_text(const Stage *stage, const char *preprocessed);

/* Also stages the files that $readmem names, and bails with DIAG_COMPILE if a module is missing. */
void screen_tree(Stage *stage, const RtlTree *tree);
