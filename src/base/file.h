/* Files and paths. Failures bail with DIAG_BAD_CALL and name the path. */
#pragma once

#include "base/vec.h"

#include <stdbool.h>

bool file_exists(const char *path); /* and is a regular file */
bool folder_exists(const char *path);

/* The bytes of a regular file, with a NUL after them. Bails with DIAG_LIMIT past `max_bytes`. */
char *file_read(Arena *arena, const char *path, size_t max_bytes, size_t *size);

/* Replaces the file in one step, so that no reader sees half of it. Creates its folders. */
void file_write(Arena *arena, const char *path, const void *data, size_t size);
void file_write_text(Arena *arena, const char *path, const char *text);

void folder_create(Arena *arena, const char *path);

/* Creates a folder whose parent exists. False if that name is taken. */
bool folder_claim(const char *path);

/* The names in a folder, sorted. */
Strings folder_list(Arena *arena, const char *path);

/* Removes a tree as far as it can, following no link. */
void folder_remove(const char *path);

/* A new private folder that is removed with the arena. */
const char *folder_scratch(Arena *arena);

/* `name` itself if it is absolute. */
char *path_join(Arena *arena, const char *folder, const char *name);
char *path_folder(Arena *arena, const char *path);
const char *path_name(const char *path);

/* `extension` has its dot. Case does not matter, as some systems save "MODEL.PY". */
bool path_has_extension(const char *path, const char *extension);

/* The absolute path without links, or NULL if it does not exist. */
char *path_resolve(Arena *arena, const char *path);
