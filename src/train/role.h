/* One role's attempt: a conversation of its own in a workspace of its own. Its result is saved in a file, and
 * an attempt whose file exists is not made again, which is how the loop resumes. */
#pragma once

#include "agent/episode.h"
#include "report/json_fields.h"
#include "train/library.h"

/* What all roles share. It does not change, so threads may share it. */
typedef struct {
    Context context; /* for one thread, without progress */
    const Llm *llm;
    unsigned max_turns;
    CheckOptions check;
    const SourceLibrary *library;
    Cores *cores;
} Studio;

typedef struct {
    const char *prompt;   /* under src/train/assets/prompts */
    const Tool *tools[2]; /* beside the shell; they fill the result, and one ends the episode */
    bool sees_library;
} Role;

typedef struct {
    const Role *role;
    const char *file;
    const char *brief;   /* the first message */
    const char *spec;    /* /task/spec.md; the brief if NULL */
    json_t *shown;       /* texts by their name under /task; may be NULL */
    json_t *placed;      /* the same under /workspace */
    const void *subject; /* for the role's tools */
} Assignment;

/* The `state` of a role's episode. */
typedef struct {
    const Studio *studio;
    const Assignment *assignment;
    json_t *result;
} RoleState;

#define NO_PARAMETERS "{\"type\":\"object\",\"properties\":{}}"

/* Returns the object that the role's tools filled, however the conversation ended. Bails as chat_next does.
 */
json_t *role_perform(Arena *arena, const Studio *studio, const Assignment *assignment);

/* Files with a format number. Reading gives NULL if there is no such file. */
json_t *step_read(Arena *arena, const char *file);
void step_write(Arena *arena, const char *file, json_t *step);

/* A tool's argument that must be text and not empty. Bails with DIAG_BAD_CALL. */
const char *required_text(const json_t *arguments, const char *key);
