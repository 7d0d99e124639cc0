#include "base/arena.h"

#include "base/diag.h"
#include "base/vec.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_CHUNK = 4096, LARGEST_CHUNK = 256 << 10, CACHE_LINE = 64, ALIGNMENT = 16 };

/* Under AddressSanitizer every block is its own allocation, so that an overrun shows. */
#if defined(__SANITIZE_ADDRESS__)
#define SEPARATE_BLOCKS
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define SEPARATE_BLOCKS
#endif
#endif
#ifdef SEPARATE_BLOCKS
enum { OWN_CHUNK_FROM = 0 };
#else
enum { OWN_CHUNK_FROM = 4096 };
#endif

typedef struct Chunk {
    _Alignas(ALIGNMENT) struct Chunk *next;
} Chunk;

typedef struct Deferred {
    struct Deferred *next;
    void (*release)(void *);
    void *resource;
} Deferred;

/* What a whole tree of arenas shares. */
typedef struct {
    size_t budget;
    atomic_size_t used, until_failure;
    pthread_mutex_t family_lock;
} Account;

struct Arena {
    Account *account;
    Arena *parent, *first_child, *previous, *next;
    Chunk *chunks;
    Deferred *deferred;
    char *free, *end;
    size_t charged, chunk_size;
    Account own_account; /* a root's */
};

static _Noreturn void out_of_memory(void)
{
    bail(DIAG_LIMIT, NO_SPAN, "out of memory");
}

static bool fails_on_purpose(Account *account)
{
    return atomic_load_explicit(&account->until_failure, memory_order_relaxed) &&
           atomic_fetch_sub(&account->until_failure, 1) == 1;
}

Arena *arena_create(size_t budget)
{
    Arena *arena = calloc(1, sizeof *arena);
    if (arena) {
        arena->account = &arena->own_account;
        arena->account->budget = budget;
        pthread_mutex_init(&arena->account->family_lock, NULL);
    }
    return arena;
}

Arena *arena_child(Arena *parent)
{
    Arena *arena = fails_on_purpose(parent->account) ? NULL : calloc(1, sizeof *arena);
    if (!arena)
        out_of_memory();
    arena->account = parent->account;
    arena->parent = parent;
    pthread_mutex_lock(&arena->account->family_lock);
    arena->next = parent->first_child;
    if (arena->next)
        arena->next->previous = arena;
    parent->first_child = arena;
    pthread_mutex_unlock(&arena->account->family_lock);
    return arena;
}

static void destroy_owned(void *arena)
{
    arena_destroy(arena);
}

Arena *arena_independent(Arena *owner, size_t budget)
{
    Arena *arena = arena_create(budget);
    if (!arena)
        out_of_memory();
    arena_defer(owner, destroy_owned, arena);
    return arena;
}

static void leave_parent(Arena *arena)
{
    pthread_mutex_lock(&arena->account->family_lock);
    *(arena->previous ? &arena->previous->next : &arena->parent->first_child) = arena->next;
    if (arena->next)
        arena->next->previous = arena->previous;
    pthread_mutex_unlock(&arena->account->family_lock);
}

void arena_destroy(Arena *arena)
{
    if (!arena)
        return;
    while (arena->first_child)
        arena_destroy(arena->first_child); // NOLINT(clang-analyzer-unix.Malloc): it unlinks itself
    for (Deferred *action = arena->deferred; action; action = action->next)
        action->release(action->resource);
    for (Chunk *chunk = arena->chunks, *next; chunk; chunk = next) {
        next = chunk->next;
        free(chunk);
    }
    atomic_fetch_sub(&arena->account->used, arena->charged);
    if (arena->parent)
        leave_parent(arena);
    else
        pthread_mutex_destroy(&arena->account->family_lock);
    free(arena);
}

void arena_charge(Arena *arena, size_t bytes)
{
    Account *account = arena->account;
    if (bytes > account->budget || atomic_load(&account->used) > account->budget - bytes)
        bail(DIAG_LIMIT, NO_SPAN, "reached the limit of %zu MiB of memory; raise it with --limit memory-mb=N",
             account->budget >> 20);
    atomic_fetch_add(&account->used, bytes);
    arena->charged += bytes;
}

static char *add_chunk(Arena *arena, size_t size)
{
    arena_charge(arena, size);
    Chunk *chunk = calloc(1, sizeof *chunk + size);
    if (!chunk) {
        atomic_fetch_sub(&arena->account->used, size);
        arena->charged -= size;
        out_of_memory();
    }
    chunk->next = arena->chunks;
    arena->chunks = chunk;
    return (char *)(chunk + 1);
}

void *arena_alloc(Arena *arena, size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
        bytes = SIZE_MAX / 2;
    if (fails_on_purpose(arena->account))
        out_of_memory();
    if (bytes >= FIRST_CHUNK) {
        char *block = add_chunk(arena, bytes + CACHE_LINE);
        return block + (-(uintptr_t)block & (CACHE_LINE - 1));
    }
    if (bytes + 1 > OWN_CHUNK_FROM)
        return add_chunk(arena, bytes);
    bytes = (bytes + ALIGNMENT - 1) & -(size_t)ALIGNMENT;
    if (!arena->free || bytes > (size_t)(arena->end - arena->free)) {
        arena->chunk_size = MIN(MAX(2 * arena->chunk_size, FIRST_CHUNK), LARGEST_CHUNK);
        arena->free = add_chunk(arena, arena->chunk_size);
        arena->end = arena->free + arena->chunk_size;
    }
    arena->free += bytes;
    return arena->free - bytes;
}

void *arena_grow(Arena *arena, void *block, size_t old_size, size_t new_size)
{
    void *larger = arena_alloc(arena, new_size, 1);
    return old_size ? memcpy(larger, block, old_size) : larger;
}

void *arena_copy(Arena *arena, const void *data, size_t count, size_t size)
{
    void *copy = arena_alloc(arena, count, size);
    return count && size ? memcpy(copy, data, count * size) : copy;
}

char *arena_strndup(Arena *arena, const char *text, size_t length)
{
    return memcpy(arena_alloc(arena, length + 1, 1), text, length);
}

char *arena_strdup(Arena *arena, const char *text)
{
    return arena_strndup(arena, text, strlen(text));
}

char *arena_vprintf(Arena *arena, const char *format, va_list arguments)
{
    char usual[256];
    va_list first_try;
    va_copy(first_try, arguments);
    int length = vsnprintf(usual, sizeof usual, format, first_try);
    va_end(first_try);
    ENSURE(length >= 0);
    if ((size_t)length < sizeof usual)
        return arena_strndup(arena, usual, (size_t)length);
    char *text = arena_alloc(arena, (size_t)length + 1, 1);
    vsnprintf(text, (size_t)length + 1, format, arguments);
    return text;
}

char *arena_printf(Arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = arena_vprintf(arena, format, arguments);
    va_end(arguments);
    return text;
}

typedef struct {
    Arena *arena;
    Deferred action;
} Registration;

static void register_action(void *context)
{
    Registration *registration = context;
    registration->arena->deferred =
        arena_copy(registration->arena, &registration->action, 1, sizeof(Deferred));
}

void arena_defer(Arena *arena, void (*release)(void *), void *resource)
{
    Registration registration = {arena, {arena->deferred, release, resource}};
    Diag diag;
    if (!guarded(register_action, &registration, &diag)) {
        release(resource);
        bail_with(&diag);
    }
}

size_t arena_fail_after(Arena *arena, size_t n)
{
    return atomic_exchange(&arena->account->until_failure, n);
}
