/* No mutant that a run kills is proved. The prover and the search each get every mutant to themselves. */
#include "support/trials.h"

#include "base/file.h"
#include "base/rng.h"
#include "mutate/fault.h"
#include "task/legal.h"
#include "task/witness.h"

#include <stdlib.h>
#include <string.h>

enum { PROOF_WORK = 400000000, BOUND = 6 };

typedef struct {
    unsigned proved, refuted;
} Tally;

/* The mutant's stimulus for a refutation has run through the trial, so only a proof needs a second opinion.
 */
static void try_mutant(const Reference *reference, Opened mutant, const Fault *fault, Tally *tally)
{
    Arena *arena = arena_child(test_arena);
    mutant.artifact = fault_apply(arena, &test_context->limits, mutant.artifact, fault);
    Proof proof = prove(arena, test_trial(arena, reference, mutant.artifact), BOUND, PROOF_WORK);
    if (proof.obstacle)
        assert_false(starts_with(proof.obstacle, "a fault in bhave"));
    tally->refuted += proof.equivalence == EQUIVALENCE_REFUTED;
    if (proof.equivalence == EQUIVALENCE_PROVED) {
        tally->proved++;
        CheckOptions options = {.search = {.effort = EFFORT_NORMAL, .without = 1U << METHOD_PROOF},
                                .verdict_only = true};
        const Verdict *verdict = judge_opened(arena, test_context, reference, &mutant, &options);
        if (verdict->kind != VERDICT_PASS)
            fail_msg("line %u, %s: proved, but %s", fault->at.line, fault->description, verdict->message);
    }
    arena_destroy(arena);
}

static Tally try_mutants(const char *name, const char *file)
{
    const char *cases = getenv("BHAVE_DIFFERENTIAL_CASES");
    const Reference *reference = test_reference(name);
    Opened original = test_submission(reference, file);
    Faults faults = faults_list(test_arena, reference->task, original.artifact);
    Tally tally = {0};
    Rng rng = rng_seeded(1, 0);
    VEC_EACH (fault, faults)
        if (cases || rng_below(&rng, faults.count) < 12)
            try_mutant(reference, original, fault, &tally);
    print_message("%s: %u proved, %u refuted\n", name, tally.proved, tally.refuted);
    return tally;
}

static void mutants_of_designs(void)
{
    static const char *const names[] = {"latch_ddr", "wait_timer", "group_sum", "run_length", "alu64"};
    unsigned proved = 0;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        Tally tally = try_mutants(names[i], "rtl.sv");
        assert_true(tally.refuted > 0);
        proved += tally.proved;
    }
    assert_true(proved > 0);
}

static void mutants_of_models(void)
{
    assert_true(try_mutants("run_length", "behavior.py").refuted > 0);
    assert_true(try_mutants("wait_timer", "behavior.py").refuted > 0);
}

typedef struct {
    const Reference *reference;
    const char *file;
    Opened opened;
} Opening;

static void open_bug(void *context)
{
    Opening *opening = context;
    opening->opened = test_submission(opening->reference, opening->file);
}

static void try_labelled_bug(const Reference *reference, const char *name)
{
    const Task *task = reference->task;
    Opening opening = {reference, arena_printf(test_arena, "submissions/%s", name), {.is_native = false}};
    Diag refusal;
    if (!guarded(open_bug, &opening, &refusal))
        return;
    Arena *arena = arena_child(test_arena);
    Proof proof = prove(arena, test_trial(arena, reference, opening.opened.artifact), 2 * BOUND, PROOF_WORK);
    if (proof.equivalence == EQUIVALENCE_PROVED)
        fail_msg("%s/%s is proved", task->name, name);
    if (proof.equivalence == EQUIVALENCE_BOUNDED) {
        const char *path =
            arena_printf(arena, "submissions/%.*s.witness.json", (int)strcspn(name, "."), name);
        Stimulus *witness = witness_parse(arena, test_context, task,
                                          source_read(arena, test_task_path(task->name, path), SIZE_MAX / 2));
        const RunResult *run = trial_run(test_trial(arena, reference, opening.opened.artifact), arena,
                                         "replay", (Stimuli){&witness, 1, 1}, NULL);
        assert_int_equal(run->status, RUN_ENDED);
        assert_true(proof.bound + opening_reset_slots(task) < run->slots);
    }
    arena_destroy(arena);
}

static void no_labelled_bug_is_proved_or_within_its_bound(void)
{
    Strings names = folder_list(test_arena, PROJECT_ROOT "/tasks");
    VEC_EACH (name, names) {
        bool is_chosen = getenv("BHAVE_DIFFERENTIAL_CASES") || same_text(*name, "group_sum") ||
                         same_text(*name, "wait_timer");
        if (!is_chosen || !folder_exists(test_task_path(*name, "submissions")))
            continue;
        const Reference *reference = test_reference(*name);
        Strings files = folder_list(test_arena, test_task_path(*name, "submissions"));
        VEC_EACH (file, files)
            if (starts_with(*file, "bug_") && !ends_with(*file, ".json"))
                try_labelled_bug(reference, *file);
    }
}

TEST_MAIN(TEST(no_labelled_bug_is_proved_or_within_its_bound), TEST(mutants_of_designs),
          TEST(mutants_of_models))
