/* The solver's search by itself, from the seeds of the baseline. */
#include "support/trials.h"

#include "search/solve.h"

enum { TURN_WORK = 90000000, TURNS = 20 };

static Trial *solve_after_baseline(const char *task, const char *file, Method method, bool *exhausted)
{
    const Reference *reference = test_reference(task);
    Trial *trial = test_trial(test_arena, reference, test_submission(reference, file).artifact);
    const RunResult *results = trial_run(trial, test_arena, "baseline", reference->baseline, NULL);
    assert_false(trial_is_decided(trial));
    SolveSearch *search = solve_create(test_arena, trial);
    for (uint32_t i = 0; i < reference->baseline.count; i++)
        solve_add_seed(search, SEED_COMMON, reference->baseline.items[i], &results[i]);
    *exhausted = false;
    for (unsigned turn = 0; turn < TURNS && !*exhausted && !trial_is_decided(trial); turn++)
        *exhausted = solve_round(search, method, TURN_WORK).exhausted;
    assert_int_equal(trial->notes.count, 0);
    return trial;
}

static void assert_finds(const char *task, const char *bug)
{
    bool exhausted = false;
    const Trial *trial = solve_after_baseline(task, arena_printf(test_arena, "submissions/%s", bug),
                                              METHOD_MISMATCH, &exhausted);
    assert_non_null(trial->failure.stimulus);
    assert_string_equal(trial->failure.method, "solve-mismatch");
}

static void finds_a_rare_value_of_the_fields(void)
{
    assert_finds("alu64", "bug_lookahead_term.sv");
    assert_finds("alu64", "bug_negates_most_negative.py");
}

static void solves_through_products(void)
{
    assert_finds("biquad_q15", "bug_saturation_edge.sv");
    assert_finds("fp32_mul", "bug_round_carry_lost.sv");
}

static void relates_several_transactions(void)
{
    assert_finds("kv_table", "bug_search_stops_at_hole.sv");
}

static void chooses_memory_contents(void)
{
    assert_finds("mem_update", "bug_exact_limit_counted.sv");
}

static void chooses_gaps_and_stalls(void)
{
    assert_finds("group_sum", "bug_valid_without_input.sv");
}

static void runs_out_of_questions_about_a_small_correct_design(void)
{
    bool exhausted = false;
    assert_false(trial_is_decided(solve_after_baseline("adder8", "rtl.sv", METHOD_MISMATCH, &exhausted)));
    assert_true(exhausted);
}

static void reaches_a_branch_of_the_golden_model(void)
{
    bool exhausted = false;
    const Trial *trial =
        solve_after_baseline("kv_table", "submissions/bug_halve_floors.sv", METHOD_GOLDEN_GOALS, &exhausted);
    assert_true(trial->runs > test_reference("kv_table")->baseline.count);
}

TEST_MAIN(TEST(finds_a_rare_value_of_the_fields), TEST(solves_through_products),
          TEST(relates_several_transactions), TEST(chooses_memory_contents), TEST(chooses_gaps_and_stalls),
          TEST(runs_out_of_questions_about_a_small_correct_design),
          TEST(reaches_a_branch_of_the_golden_model))
