/* Region allocation. An arena owns everything of one lifetime, so a `bail` leaks nothing.
 * One thread at a time may allocate from an arena. */
#pragma once

#include <stdarg.h>
#include <stddef.h>

typedef struct Arena Arena;

/* A root arena: it and all its descendants together may hold `budget` bytes. NULL if out of memory. */
Arena *arena_create(size_t budget);

/* An arena that is freed with `parent` at the latest. Safe to call from any thread. */
Arena *arena_child(Arena *parent);

/* A root arena with a budget of its own, which is destroyed with `owner` and never by itself. */
Arena *arena_independent(Arena *owner, size_t budget);

/* Frees the children, runs the deferred actions, newest first, and frees the memory. Accepts NULL. */
void arena_destroy(Arena *arena);

/* Zeroed memory, aligned to 16 bytes, or to 64 from 4 KiB up. Bails with DIAG_LIMIT past the budget. */
void *arena_alloc(Arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
#define NEW(arena, type) ((type *)arena_alloc(arena, 1, sizeof(type)))
#define NEW_ARRAY(arena, type, count) ((type *)arena_alloc(arena, count, sizeof(type)))

/* Moves a block of `old_size` bytes to a larger one with a zeroed tail. The old block must not be used. */
void *arena_grow(Arena *arena, void *block, size_t old_size, size_t new_size)
    __attribute__((returns_nonnull));

void *arena_copy(Arena *arena, const void *data, size_t count, size_t size) __attribute__((returns_nonnull));
char *arena_strdup(Arena *arena, const char *text);
char *arena_strndup(Arena *arena, const char *text, size_t length);
char *arena_printf(Arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));
char *arena_vprintf(Arena *arena, const char *format, va_list arguments);

/* Counts memory that another library holds toward the budget, until the arena is destroyed. Bails with
 * DIAG_LIMIT past the budget. */
void arena_charge(Arena *arena, size_t bytes);

/* Ties a resource (a child process, a json_t, a solver) to the arena. If this bails, it has released it. */
void arena_defer(Arena *arena, void (*release)(void *), void *resource);

/* For tests: the `n`th allocation from now in this arena's tree fails; 0 turns that off. Returns what was
 * left of the last such count. */
size_t arena_fail_after(Arena *arena, size_t n);
