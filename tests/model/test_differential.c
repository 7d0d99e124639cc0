/* Lowered models against CPython: the written cases in cases/, and random ones. trials.py runs the CPython
 * side and prints one trial on each line. */
#include "base/json.h"
#include "model/driver.h"

#include <stdio.h>
#include <stdlib.h>

enum { SHORT_RUN = 80, RANDOM_MEMORY_MB = 128, MOST_REFUSED_PERCENT = 10 };

typedef struct {
    json_t *trial;
    uint64_t models, refused, calls, errors, traps, with_loops, with_arrays, disagreements;
    bool is_strict; /* nothing may be refused or trap */
} Tally;

static const char *trial_text(const Tally *tally, const char *key)
{
    return json_string_value(json_object_get(tally->trial, key));
}

static void disagree(Tally *tally, const char *what)
{
    tally->disagreements++;
    print_error("%s: %s\n", trial_text(tally, "name"), what);
}

static void count_features(Tally *tally, const Driver *driver)
{
    const IrProgram *program = driver->model->program;
    bool has_loop = false, has_array = false;
    VEC_EACH (node, program->nodes) {
        has_loop = has_loop || node->op == IR_LOOP;
        has_array = has_array || (node->op == IR_WRITE && node->ref < driver->log);
    }
    tally->with_loops += has_loop;
    tally->with_arrays += has_array;
}

/* A call is [inputs or "reset", result]. An error's result is "model-error: " and the start of its text. */
static bool run_call(Tally *tally, const Driver *driver, json_t *call)
{
    const char *inputs = json_string_value(json_array_get(call, 0));
    const char *expected = json_string_value(json_array_get(call, 1));
    const char *actual =
        same_text(inputs, "reset") ? driver_call(driver, driver->model->reset) : driver_step(driver, inputs);
    bool is_error = starts_with(expected, "model-error");
    tally->calls++;
    tally->errors += is_error;
    if (starts_with(actual, "trap") && !tally->is_strict)
        tally->traps++;
    else if (is_error ? starts_with(actual, expected) : same_text(actual, expected))
        return true;
    else
        disagree(tally, arena_printf(test_arena, "on %s CPython gives '%s', and we give '%s'", inputs,
                                     expected, actual));
    return false;
}

static void run_trial(void *context)
{
    Tally *tally = context;
    Driver driver =
        driver_create(test_task_of(trial_text(tally, "task")), trial_text(tally, "source"), false);
    count_features(tally, &driver);
    size_t run_index = 0, call_index = 0;
    json_t *run = NULL, *call = NULL;
    json_array_foreach (json_object_get(tally->trial, "runs"), run_index, run) {
        driver_restart(&driver);
        json_array_foreach (run, call_index, call)
            if (!run_call(tally, &driver, call))
                return;
    }
}

static void judge_trial(Tally *tally)
{
    Arena *outer = test_arena;
    test_arena = arena_child(outer);
    Diag diag;
    tally->models++;
    if (!guarded(run_trial, tally, &diag)) {
        const char *why = arena_printf(test_arena, "not lowered, at line %u: %s", diag.line, diag.message);
        tally->refused++;
        if (tally->is_strict || diag.kind != DIAG_UNSUPPORTED)
            disagree(tally, why);
        else if (getenv("BHAVE_DIFFERENTIAL_CASES"))
            print_message("%s: %s\n", trial_text(tally, "name"), why);
    }
    arena_destroy(test_arena);
    test_arena = outer;
}

static void run_trials(Tally *tally, const char *arguments)
{
    const char *command =
        arena_printf(test_arena, "python3 -B \"$BHAVE_ROOT/tests/model/trials.py\" %s", arguments);
    setenv("BHAVE_ROOT", PROJECT_ROOT, 1);
    FILE *lines = popen(command, "r"); /* NOLINT(cert-env33-c): the command is our own */
    assert_non_null(lines);
    while ((tally->trial = json_loadf(lines, JSON_DISABLE_EOF_CHECK, NULL))) {
        judge_trial(tally);
        json_decref(tally->trial);
    }
    assert_int_equal(pclose(lines), 0);
    print_message("%lu models: %lu refused, %lu trapped, %lu with a rolled loop, %lu with an array; %lu "
                  "calls, %lu of them errors\n",
                  tally->models, tally->refused, tally->traps, tally->with_loops, tally->with_arrays,
                  tally->calls, tally->errors);
    assert_int_equal(tally->disagreements, 0);
    assert_true(tally->calls > tally->models);
}

static void written_models_lower_and_agree(void)
{
    run_trials(&(Tally){.is_strict = true}, "written");
}

static unsigned long setting(const char *name, unsigned long otherwise)
{
    const char *text = getenv(name);
    return text ? strtoul(text, NULL, 10) : otherwise;
}

static void random_models_agree(void)
{
    /* A few random models take seconds to lower; with little memory they are refused sooner. */
    Context context = *test_context;
    context.limits.memory_mb = RANDOM_MEMORY_MB;
    test_context = &context;
    Tally tally = {0};
    unsigned long count = setting("BHAVE_DIFFERENTIAL_CASES", SHORT_RUN);
    run_trials(&tally,
               arena_printf(test_arena, "random %lu %lu", setting("BHAVE_DIFFERENTIAL_SEED", 0), count));
    assert_int_equal(tally.models, count);
    assert_true(tally.refused * 100 <= count * MOST_REFUSED_PERCENT);
}

TEST_MAIN(TEST(written_models_lower_and_agree), TEST(random_models_agree))
