#include "support/testing.h"

#include <string.h>

Arena *test_arena;
const Context *test_context;

int test_setup(void **state)
{
    (void)state;
    test_arena = arena_create((size_t)4 << 30);
    Context *context = NEW(test_arena, Context);
    *context = (Context){.limits = default_limits, .threads = 2};
    test_context = context;
    return 0;
}

int test_teardown(void **state)
{
    (void)state;
    arena_destroy(test_arena);
    return 0;
}

static void call_test(void *test)
{
    ((void (*)(void))test)();
}

void test_run_guarded(void **state)
{
    Diag diag;
    if (!guarded(call_test, *state, &diag))
        fail_msg("%s:%u: %s", diag.path, diag.line, diag.message);
}

Diag assert_bails(void (*work)(void *), void *context, DiagKind kind, const char *part)
{
    Diag diag = {0};
    if (guarded(work, context, &diag))
        fail_msg("expected an error with \"%s\"", part);
    assert_contains(diag.message, part);
    assert_int_equal(diag.kind, kind);
    return diag;
}

void assert_contains(const char *text, const char *part)
{
    if (!strstr(text, part))
        fail_msg("\"%s\" is not in \"%s\"", part, text);
}
