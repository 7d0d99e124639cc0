/* Text files built into the library: src/FOLDER/assets/NAME is "FOLDER/NAME". */
#pragma once

typedef struct {
    const char *name, *text;
} Asset;

/* Ends with a NULL name. */
extern const Asset asset_table[];

/* Bails with DIAG_INTERNAL if there is no such asset. */
const char *asset_text(const char *name);
