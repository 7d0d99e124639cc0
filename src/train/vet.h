/* What bhave itself can say about a draft of a task: whether it opens, whether two models of it agree, and
 * whether its model is vacuous. A draft is an object with the texts of spec.md, interface.json and
 * behavior.py.
 */
#pragma once

#include "base/json.h"
#include "judge/judge.h"

extern const char *const draft_files[3];

void draft_write(Arena *arena, const json_t *draft, const char *folder);

/* NULL if the draft opens as a task, and its model as a submission that is native; otherwise why not. */
const char *draft_problem(Arena *arena, const Context *context, const json_t *draft);

/* Compares `second` with the draft's model, and then looks for vacuity. Returns {"report", "measures"}, with
 * "objection" ("disagreement" or "vacuous") if the draft must not be admitted. */
json_t *draft_vet(Arena *arena, const Context *context, const CheckOptions *options, const json_t *draft,
                  const char *second);
