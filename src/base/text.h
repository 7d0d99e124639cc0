/* A growing string in an arena. Start from `{.arena = arena}`. */
#pragma once

#include "base/arena.h"

#include <stdbool.h>

typedef struct {
    Arena *arena;
    char *data;
    size_t size, capacity;
} Text;

void text_append(Text *text, const void *data, size_t size);
void text_puts(Text *text, const char *string);
void text_printf(Text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The text so far, NUL-terminated; never NULL. */
const char *text_string(const Text *text);

/* NULL equals only NULL. */
bool same_text(const char *a, const char *b);
bool starts_with(const char *text, const char *prefix);
bool ends_with(const char *text, const char *suffix);
