/* An allocation may fail anywhere in a check. That may cost the verdict, but must never change it, crash, or
 * leave files behind. The sanitizers add leaks to the list. BHAVE_ALLOCATION_POINTS sets how many points are
 * tried. */
#include "support/tasks.h"

#include "base/file.h"
#include "base/rng.h"
#include "command/job.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *words[10]; /* those with a slash are paths under tasks/ */
    BhaveStatus status;
} Check;

/* Fails allocation number `failing` of the run, and returns the status. 0 fails none. */
static BhaveStatus run_check(const Check *check, const char *folder, size_t failing, size_t *allocations)
{
    BhaveJob *job = bhave_job_new("check");
    Strings words = {0};
    for (const char *const *word = check->words; *word; word++)
        VEC_PUSH(test_arena, words,
                 strchr(*word, '/') ? path_join(test_arena, PROJECT_ROOT "/tasks", *word) : *word);
    bhave_job_add_words(job, (int)words.count, words.items);
    bhave_job_add(job, "out", path_join(test_arena, folder, "out"));
    bhave_job_add(job, "threads", "1");
    size_t countdown = failing ? failing : SIZE_MAX;
    arena_fail_after(job->arena, countdown);
    BhaveStatus status = bhave_job_run(job);
    *allocations = countdown - arena_fail_after(job->arena, 0);
    const char *json = bhave_job_json(job);
    if (status != check->status && (status < BHAVE_ERROR || !strstr(json, "memory")))
        fail_msg("with allocation %zu failing: %s", failing, json);
    bhave_job_free(job);
    return status;
}

static void fail_throughout(const Check *check)
{
    const char *asked = getenv("BHAVE_ALLOCATION_POINTS");
    size_t points = asked ? strtoul(asked, NULL, 10) : 24, total, used, lost = 0;
    const char *folder = folder_scratch(test_arena);
    const char *temporary = path_join(test_arena, folder, "tmp");
    folder_create(test_arena, temporary);
    setenv("TMPDIR", temporary, true);
    assert_int_equal(run_check(check, folder, 0, &total), check->status);
    Rng rng = rng_seeded(0, 0);
    for (size_t i = 0; i < points; i++) {
        size_t failing = 1 + (i * total + rng_below(&rng, total)) / points;
        lost += run_check(check, folder, failing, &used) != check->status;
        assert_int_equal(folder_list(test_arena, temporary).count, 0);
    }
    unsetenv("TMPDIR");
    assert_true(lost > 0);
}

static void test_a_right_design(void)
{
    fail_throughout(&(Check){{"mem_update/", "--effort", "baseline"}, BHAVE_PASS});
}

static void test_a_wrong_design_without_a_task(void)
{
    fail_throughout(&(Check){
        {"--rtl", "alu64/submissions/bug_shift_loses_sign.sv", "--golden", "alu64/rtl.sv"}, BHAVE_FAIL});
}

static void test_a_model_that_only_the_search_fails(void)
{
    fail_throughout(
        &(Check){{"alu64/", "--model", "alu64/submissions/bug_negates_most_negative.py"}, BHAVE_FAIL});
}

TEST_MAIN(TEST(test_a_right_design), TEST(test_a_wrong_design_without_a_task),
          TEST(test_a_model_that_only_the_search_fails))
