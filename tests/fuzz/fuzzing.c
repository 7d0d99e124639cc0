#include "fuzz/fuzzing.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct {
    const uint8_t *data;
    size_t size;
    const char *path;
    void (*work)(const Source *source);
} Attempt;

static void run_attempt(void *context)
{
    const Attempt *attempt = context;
    attempt->work(source_from_bytes(test_arena, attempt->path, attempt->data, attempt->size));
}

int fuzz_source(const uint8_t *data, size_t size, const char *path, void (*work)(const Source *source))
{
    static Context context;
    context = (Context){.limits = default_limits, .threads = 1};
    context.limits.stimulus_rows = 1 << 12;
    test_context = &context;
    test_arena = arena_create((size_t)256 << 20);
    Diag diag;
    if (!guarded(run_attempt, &(Attempt){data, size, path, work}, &diag) && diag.kind == DIAG_INTERNAL) {
        fprintf(stderr, "%s\n", diag.message);
        abort();
    }
    arena_destroy(test_arena);
    return 0;
}
