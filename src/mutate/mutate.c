/* Each mutant gets the same check as a submission, on a thread of its own. */
#include "mutate/mutate.h"

#include "base/parallel.h"
#include "base/rng.h"
#include "prove/prove.h"

#include <stdio.h>

const char *const fate_names[] = {"untried", "killed", "equivalent", "survived"};

/* A mutant that passes gets a longer try at a proof than a check can afford. */
#define PROOF_WORK UINT64_C(2000000000)
enum { PROOF_BOUND = 24, DEEP_PROOF_FACTOR = 10 };

typedef struct {
    Arena *arena;
    uint64_t work;
    bool is_proved;
} Appeal;

typedef struct {
    Arena *arena;
    const Context *context;
    const Reference *reference;
    const Opened *submission;
    CheckOptions options;
    Mutation mutation;
} Study;

/* Every subset of that size is equally likely. */
static void choose_mutants(Study *study, Faults faults, uint64_t most)
{
    Rng rng = rng_seeded(study->options.seed, FAULT_KIND_COUNT);
    for (uint32_t i = 0; i < faults.count; i++)
        if (rng_below(&rng, faults.count - i) < most - study->mutation.mutants.count)
            VEC_PUSH(study->arena, study->mutation.mutants, (Mutant){.fault = &faults.items[i]});
}

static void seek_proof(void *context, Trial *trial)
{
    Appeal *appeal = context;
    appeal->is_proved =
        !trial_is_decided(trial) &&
        prove(appeal->arena, trial, PROOF_BOUND, appeal->work).equivalence == EQUIVALENCE_PROVED;
}

static void record_fate(Mutant *mutant, const Verdict *verdict, bool is_proved)
{
    if (verdict->is_our_fault)
        bail_with(verdict->diag);
    if (verdict->kind != VERDICT_PASS) {
        mutant->fate = FATE_KILLED;
        mutant->reason = verdict->reason;
        mutant->method = verdict->example ? verdict->example->finding.method : NULL;
        return;
    }
    mutant->fate = is_proved || verdict->evidence == EVIDENCE_PROVED ? FATE_EQUIVALENT : FATE_SURVIVED;
    mutant->is_warned = verdict->warnings.count > 0;
}

static void judge_mutant(void *context, size_t index, unsigned worker)
{
    Study *study = context;
    Mutant *mutant = &study->mutation.mutants.items[index];
    if (!stop_interrupted(&study->context->stop) && stop_due(&study->context->stop))
        return;
    if (worker == 0 && study->context->progress) {
        char line[64];
        snprintf(line, sizeof line, "mutant %zu of %u", index + 1, study->mutation.mutants.count);
        study->context->progress(study->context->progress_user, line);
    }
    Context alone = *study->context;
    alone.threads = 1;
    alone.progress = NULL;
    /* With a shared budget, a mutant's fate would depend on what the other threads hold. */
    Arena *owner = arena_child(study->arena);
    Arena *arena = arena_independent(owner, alone.limits.memory_mb << 20);
    /* With the original as its source, a run in which a model traps is redone without the fault, and so
     * cannot kill. */
    Opened opened = *study->submission;
    opened.artifact = fault_apply(arena, &alone.limits, study->submission->artifact, mutant->fault);
    CheckOptions options = study->options;
    Appeal appeal = {arena, PROOF_WORK * (options.search.effort == EFFORT_DEEP ? DEEP_PROOF_FACTOR : 1),
                     false};
    options.verdict_only = true;
    options.after_search = options.search.without >> METHOD_PROOF & 1 ? NULL : seek_proof;
    options.after_search_context = &appeal;
    const Verdict *verdict = judge_opened(arena, &alone, study->reference, &opened, &options);
    /* What the budget cut short says nothing, unless it had already failed. */
    if (verdict->kind == VERDICT_FAIL || !stop_due(&alone.stop))
        record_fate(mutant, verdict, appeal.is_proved);
    arena_destroy(owner);
}

Mutation mutation_run(Arena *arena, const Context *context, const Reference *reference,
                      const Opened *submission, const CheckOptions *options, uint64_t most)
{
    Opened *original = arena_copy(arena, submission, 1, sizeof *submission);
    if (original->artifact.design)
        original->artifact.design = rtl_lower(arena, context, reference->task, original->source.elaborated,
                                              (LowerOptions){.keeps_reset_tests = true});
    Study study = {arena, context, reference, original, *options, {0}};
    Faults faults = faults_list(arena, reference->task, original->artifact);
    study.mutation.possible = faults.count;
    choose_mutants(&study, faults, most);
    parallel_for(context->threads, study.mutation.mutants.count, judge_mutant, &study);
    VEC_EACH (mutant, study.mutation.mutants)
        study.mutation.counts[mutant->fate]++;
    return study.mutation;
}
