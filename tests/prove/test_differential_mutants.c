/* No mutant that a run kills is proved. The prover and the search each get every mutant to themselves. */
#include "support/trials.h"

#include "base/rng.h"
#include "mutate/fault.h"

#include <stdlib.h>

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
        if (cases || rng_below(&rng, faults.count) < 24)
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

TEST_MAIN(TEST(mutants_of_designs), TEST(mutants_of_models))
