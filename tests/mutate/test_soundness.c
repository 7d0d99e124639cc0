/* No mutant that a run kills is proved. The prover starts from a trial in which nothing has run. */
#include "support/tasks.h"

#include "judge/task_folder.h"
#include "mutate/mutate.h"
#include "prove/prove.h"

#define PROOF_WORK UINT64_C(2000000000)
enum { MUTANTS = 12, BOUND = 6 };

static bool is_proved(const Reference *reference, Artifact artifact)
{
    Arena *arena = arena_child(test_arena);
    const Harness *harness = harness_build(arena, test_context, reference->task, reference->golden.artifact,
                                           artifact, (HarnessOptions){0});
    Proof proof = prove(arena, trial_create(arena, test_context, harness, 0), BOUND, PROOF_WORK);
    arena_destroy(arena);
    return proof.equivalence == EQUIVALENCE_PROVED;
}

static void check_task(const char *name, bool mutates_model)
{
    const Task *task = test_task(name);
    Submission golden = task_folder_golden(test_arena, test_context, test_task_path(name, ""));
    const Reference *reference = reference_open(test_arena, test_context, task, golden, false);
    RtlSource design = {0};
    VEC_PUSH(test_arena, design.files, test_task_path(name, "rtl.sv"));
    Opened opened = artifact_open(test_arena, test_context, task,
                                  mutates_model ? golden : (Submission){.rtl = &design}, false);
    /* Otherwise a prover that proves nothing would pass. */
    assert_true(is_proved(reference, opened.artifact));

    CheckOptions options = {.search.effort = EFFORT_BASELINE};
    Mutation mutation = mutation_run(test_arena, test_context, reference, &opened, &options, MUTANTS);
    assert_true(mutation.counts[FATE_KILLED] > 0);
    VEC_EACH (mutant, mutation.mutants) {
        Artifact faulty = fault_apply(test_arena, &test_context->limits, opened.artifact, mutant->fault);
        if (mutant->fate == FATE_KILLED && is_proved(reference, faulty))
            fail_msg("%s:%u: proved although %s", name, mutant->fault->at.line, mutant->fault->description);
    }
}

static void a_stream(void)
{
    check_task("adder8", false);
}

static void a_state_machine(void)
{
    check_task("wait_timer", false);
}

static void latches_and_both_edges(void)
{
    check_task("latch_ddr", false);
}

static void a_bus(void)
{
    check_task("apb_counter", false);
}

static void a_model(void)
{
    check_task("wait_timer", true);
}

TEST_MAIN(TEST(a_stream), TEST(a_state_machine), TEST(latches_and_both_edges), TEST(a_bus), TEST(a_model))
