/* What a submitted model may not do, as far as its text shows. Both engines screen before they run anything.
 */
#pragma once

#include "model/model.h"

/* The standard modules that a submission may import; ends with NULL. */
extern const char *const model_standard_modules[];

/* The builtins that a submission may not call; ends with NULL. */
extern const char *const model_outside_builtins[];

/* The modules that we supply, each the asset "model/NAME.py"; ends with NULL. */
extern const char *const model_libraries[];

/* Whether one of these lists has the name. */
bool model_is_listed(const char *const *list, const char *name);

/* The name under which a submission's file is imported: its file name without ".py". */
const char *model_module_name(Arena *arena, const Source *file);

/* Bails with DIAG_FORBIDDEN if a submission imports any other module but its own, replaces one of those
 * above, or names a builtin that reaches outside. An `if __name__ == "__main__":` block never runs and is not
 * looked at. A golden model is not screened. */
void model_screen(Arena *arena, const ModelSource *source);
