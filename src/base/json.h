/* Jansson values with arena lifetimes, and errors that give the line, the column and the cause. */
#pragma once

#include "base/diag.h"

#include <jansson.h>

/* Hands the reference to the arena. Bails with DIAG_LIMIT on NULL, Jansson's way to run out of memory. */
json_t *json_owned(Arena *arena, json_t *value);

/* Bails with `kind` on broken JSON or a repeated key. The arena owns the result. */
json_t *json_parse_source(Arena *arena, const Source *source, DiagKind kind);

/* A new reference to a string; bytes that are not UTF-8 are read as Latin-1. */
json_t *json_text(const char *text);

char *json_render(Arena *arena, const json_t *value, size_t flags);
