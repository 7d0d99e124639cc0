/* Users' text files, decoded in one place, and positions in them. */
#pragma once

#include "base/arena.h"

#include <stdint.h>

typedef struct {
    const char *path; /* as the user named it */
    const char *text; /* valid UTF-8 with LF line ends and no byte-order mark; NUL-terminated */
    size_t size;
} Source;

/* Lines and columns count from 1; 0 and a NULL source mean unknown. */
typedef struct {
    const Source *source;
    uint32_t line, column;
} Span;
#define NO_SPAN ((Span){0})

/* Accepts UTF-8, UTF-16 and UTF-32 with any line ends; bytes that are not UTF-8 are read as Latin-1. */
Source *source_from_bytes(Arena *arena, const char *path, const void *bytes, size_t size);
Source *source_from_text(Arena *arena, const char *path, const char *text);

/* Bails with DIAG_BAD_CALL if the file cannot be read, and with DIAG_LIMIT past `max_bytes`. */
Source *source_read(Arena *arena, const char *path, size_t max_bytes);

/* The start of a line and its length without the line end, or NULL if there is no such line. */
const char *source_line(const Source *source, uint32_t line, size_t *length);
