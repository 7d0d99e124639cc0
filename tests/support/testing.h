/* What every C test needs: cmocka, an arena for each test, and a look at bails. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/context.h"

/* The running test's arena, and a context with the default limits. */
extern Arena *test_arena;
extern const Context *test_context;

int test_setup(void **state);
int test_teardown(void **state);
void test_run_guarded(void **state);

/* An entry for `void name(void)`. A bail fails the test with its message. */
#define TEST(name)                                                       \
    {                                                                    \
#name, test_run_guarded, test_setup, test_teardown, (void *)name \
    }

#define TEST_MAIN(...)                                    \
    int main(void)                                        \
    {                                                     \
        const struct CMUnitTest tests[] = {__VA_ARGS__};  \
        return cmocka_run_group_tests(tests, NULL, NULL); \
    }

/* Fails the test unless `work` bails with `kind` and a message that holds `part`. */
Diag assert_bails(void (*work)(void *), void *context, DiagKind kind, const char *part);

void assert_contains(const char *text, const char *part);
