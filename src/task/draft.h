/* Builds the JSON of an interface, for task_parse to check. Every value belongs to the arena. */
#pragma once

#include "base/json.h"
#include "task/task.h"

typedef struct {
    Arena *arena;
    json_t *root;
} Draft;

/* An interface without clocks or endpoints. `source` says where it came from. */
Draft draft_create(Arena *arena, const char *source);

/* Uses the name, the pins and their polarities. */
void draft_clock(Draft draft, const Clock *clock);

/* Uses the name, the direction, the adapter, the controls, the counts and the reset policy; matching is
 * ordered. `clock` is NULL for none. Returns the entry. */
json_t *draft_endpoint(Draft draft, const Endpoint *endpoint, const char *clock);

/* The name, changed as little as it takes for Python to accept it as a parameter: "in" becomes "in_". */
const char *draft_identifier(Arena *arena, const char *name);

/* An integer field that is named after its port. */
void draft_field(Draft draft, json_t *endpoint, const char *port, uint32_t width, bool is_signed);

/* Returns the entry. */
json_t *draft_instance(Draft draft, const char *name, Adapter adapter, Strings endpoints);
void draft_binding(Draft draft, json_t *instance, const char *role, const char *pin);
void draft_lenient(json_t *instance); /* once it has a binding */

void draft_side_pin(Draft draft, const Pin *pin);

const char *draft_text(Draft draft);
