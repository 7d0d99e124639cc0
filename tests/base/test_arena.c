/* Arenas, MIN and MAX, and bails across threads. */
#include "base/file.h"
#include "base/parallel.h"
#include "support/testing.h"

#include <unistd.h>

static void take_two_mebibytes(void *arena)
{
    arena_alloc(arena, 2, 1 << 20);
}

static void children_share_the_budget_and_give_it_back(void)
{
    Arena *root = arena_create(3 << 20), *first = arena_child(root);
    take_two_mebibytes(first);
    assert_bails(take_two_mebibytes, arena_child(root), DIAG_LIMIT, "--limit memory-mb");
    arena_destroy(first);
    take_two_mebibytes(arena_child(root));
    arena_destroy(root);
}

static void memory_held_elsewhere_counts_until_its_arena_goes(void)
{
    Arena *root = arena_create(3 << 20), *holder = arena_child(root);
    arena_charge(holder, 2 << 20);
    assert_bails(take_two_mebibytes, root, DIAG_LIMIT, "--limit memory-mb");
    arena_destroy(holder);
    take_two_mebibytes(root);
    arena_destroy(root);
}

static void min_and_max_evaluate_each_argument_once_in_order(void)
{
    int next = 0;
    assert_int_equal(MIN(next++, next++), 0);
    assert_int_equal(MAX(next++, MAX(next++, next++)), 4);
    assert_int_equal(next, 5);
}

static void a_scratch_folder_goes_with_its_arena_and_follows_no_link(void)
{
    const char *outside = folder_scratch(test_arena), *kept = path_join(test_arena, outside, "kept");
    file_write_text(test_arena, kept, "x");
    Arena *arena = arena_child(test_arena);
    const char *folder = arena_strdup(test_arena, folder_scratch(arena));
    file_write_text(arena, path_join(arena, folder, "a/b/c"), "y");
    assert_int_equal(symlink(outside, path_join(arena, folder, "link")), 0);
    arena_destroy(arena);
    assert_false(folder_exists(folder));
    assert_true(file_exists(kept));
}

static void bail_from_seven_up(void *context, size_t index, unsigned worker)
{
    (void)context;
    (void)worker;
    if (index >= 7)
        bail(DIAG_BAD_CALL, NO_SPAN, "index %zu.", index);
}

static void run_on_four_threads(void *context)
{
    parallel_for(4, 100, bail_from_seven_up, context);
}

static void the_first_bail_of_a_team_reaches_its_caller(void)
{
    assert_bails(run_on_four_threads, NULL, DIAG_BAD_CALL, "index 7.");
}

TEST_MAIN(TEST(children_share_the_budget_and_give_it_back),
          TEST(memory_held_elsewhere_counts_until_its_arena_goes),
          TEST(min_and_max_evaluate_each_argument_once_in_order),
          TEST(a_scratch_folder_goes_with_its_arena_and_follows_no_link),
          TEST(the_first_bail_of_a_team_reaches_its_caller))
