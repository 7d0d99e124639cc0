/* The search's question, "can these rows show a failure?", put to CaDiCaL through our gates and to Z3, with
 * the same work allowed. Prints processor time, and how that compares with the work that each was charged. */
#include "support/trials.h"

#include "search/solve_window.h"
#include "smt/solver.h"
#include "smt/z3_query.h"

#include <stdio.h>
#include <time.h>

#define WORK UINT64_C(1000000000)

static const struct {
    const char *task, *design;
    uint32_t rows;
} questions[] = {
    {"alu64", "submissions/bug_lookahead_term.sv", 1},
    {"alu64", "rtl.sv", 1},
    {"biquad_q15", "submissions/bug_saturation_edge.sv", 2},
    {"block_quant", "submissions/bug_narrow_aligner.sv", 1},
    {"block_quant", "rtl.sv", 1},
    {"fp32_mul", "submissions/bug_round_carry_lost.sv", 1},
    {"fp32_mul", "submissions/bug_sticky_shifted_out.sv", 1},
    {"kv_table", "submissions/bug_search_stops_at_hole.sv", 4},
    {"kv_table", "rtl.sv", 6},
    {"div32", "rtl.sv", 1},
};

static const char *const answer_names[] = {"no", "yes", "?"};

static double milliseconds(void)
{
    return 1000.0 * (double)clock() / CLOCKS_PER_SEC;
}

static Window *open_window(const char *name, const char *design, uint32_t rows)
{
    const Reference *reference = test_reference(name);
    Trial *trial = test_trial(test_arena, reference, test_submission(reference, design).artifact);
    WindowPlan plan = {.seed = reference->baseline.items[3], .rows = rows, .work = WORK};
    return window_open(test_arena, trial, &plan);
}

static void compare_solvers(void)
{
    Z3Session *z3 = z3_open(test_arena, test_context);
    printf("%-52s %-22s %-22s\n", "", "CaDiCaL: ms, work/ns", "Z3: ms, work/ns");
    for (size_t i = 0; i < COUNT_OF(questions); i++) {
        Window *window = open_window(questions[i].task, questions[i].design, questions[i].rows);
        Term failure = window_failure(window);
        double began = milliseconds();
        Solver *solver = solver_create(test_arena, test_context, window->terms);
        Answer ours = solver_ask(solver, failure, WORK, window->values);
        double our_time = milliseconds() - began;
        uint64_t z3_before = z3_work(z3);
        Answer theirs = z3_ask(z3, window->terms, failure, WORK, window->values);
        double their_time = milliseconds() - began - our_time;
        assert_true(ours == theirs || ours == ANSWER_UNKNOWN || theirs == ANSWER_UNKNOWN);
        printf("%-12s %-39s %-3s %8.1f %5.2f     %-3s %8.1f %5.2f     Z3 takes %.1fx\n", questions[i].task,
               questions[i].design, answer_names[ours], our_time,
               (double)solver_work(solver) / 1e6 / our_time, answer_names[theirs], their_time,
               (double)(z3_work(z3) - z3_before) / 1e6 / their_time, their_time / our_time);
    }
}

TEST_MAIN(TEST(compare_solvers))
