#include "judge/judge.h"

#include "judge/counterexample.h"

#include <inttypes.h>
#include <string.h>

/* Work units for shrinking one failure. */
enum { QUICK_SHRINK = 30000000, USUAL_SHRINK = 80000000, DEEP_SHRINK = 1000000000 };

typedef struct {
    Arena *arena;
    Context context; /* a copy, whose deadline is lifted once there is something to report */
    const Reference *reference;
    const CheckOptions *options;
    Submission source;
    const Opened *submission; /* NULL until `source` is opened */
    Trial *trial;
    Stimuli baseline;
    const RunResult *baseline_results;
    Verdict *verdict;
} Judging;

typedef struct {
    Arena *arena;
    const Context *context;
    Reference *reference;
    Submission golden;
    bool on_reference;
} GoldenOpening;

static const char *reason_for(DiagKind kind)
{
    switch (kind) {
    case DIAG_COMPILE: return "compile";
    case DIAG_INTERFACE: return "interface";
    case DIAG_FORBIDDEN: return "forbidden";
    case DIAG_MODEL_ERROR: return "model-error";
    case DIAG_LIMIT:
    case DIAG_UNSUPPORTED:
    case DIAG_INTERNAL: return "limit";
    case DIAG_BAD_CALL:
    case DIAG_BAD_TASK:
    case DIAG_ENVIRONMENT:
    case DIAG_INTERRUPTED: break;
    }
    return NULL;
}

static _Noreturn void blame_golden(const Diag *cause, const char *how)
{
    Diag diag = diag_make(DIAG_BAD_TASK, NO_SPAN, "%s: %s", how, cause->message);
    Diag located = *cause;
    located.kind = DIAG_BAD_TASK;
    memcpy(located.message, diag.message, sizeof diag.message);
    bail_with(&located);
}

static void open_golden(void *context)
{
    GoldenOpening *opening = context;
    opening->reference->golden = artifact_open(opening->arena, opening->context, opening->reference->task,
                                               opening->golden, opening->on_reference);
}

void reference_refuse(const Context *context, Submission golden, const Diag *cause)
{
    if (!reason_for(cause->kind) || stop_due(&context->stop))
        bail_with(cause);
    blame_golden(cause, golden.model ? "the golden model cannot run" : "the golden design cannot run");
}

const Reference *reference_open(Arena *arena, const Context *context, const Task *task, Submission golden,
                                bool on_reference)
{
    Reference *reference = NEW(arena, Reference);
    reference->task = task;
    Diag diag;
    if (!guarded(open_golden, &(GoldenOpening){arena, context, reference, golden, on_reference}, &diag))
        reference_refuse(context, golden, &diag);
    reference->baseline = baseline_stimuli(arena, task);
    return reference;
}

static void refuse(Arena *arena, Verdict *verdict, const Diag *diag)
{
    verdict->reason = reason_for(diag->kind);
    if (!verdict->reason)
        bail_with(diag);
    verdict->kind = same_text(verdict->reason, "limit") ? VERDICT_UNRESOLVED : VERDICT_FAIL;
    verdict->is_our_fault = diag->kind == DIAG_INTERNAL || diag->kind == DIAG_UNSUPPORTED;
    verdict->diag = arena_copy(arena, diag, 1, sizeof *diag);
    Text message = {.arena = arena};
    text_puts(&message, verdict->is_our_fault ? "a fault in bhave, not in the submission: " : "");
    diag_render(&message, diag, false);
    verdict->message = text_string(&message);
}

Verdict *judge_refusal(Arena *arena, const Diag *diag)
{
    Verdict *verdict = NEW(arena, Verdict);
    verdict->is_native = verdict->golden_is_native = true;
    refuse(arena, verdict, diag);
    return verdict;
}

static Artifact on_reference(Judging *judging, const Opened *opened, bool designs_too)
{
    if (!opened->is_native || (opened->source.rtl && !designs_too))
        return opened->artifact;
    return artifact_open(judging->arena, &judging->context, judging->reference->task, opened->source, true)
        .artifact;
}

static const Harness *reference_harness(Judging *judging, bool designs_too)
{
    Artifact golden = on_reference(judging, &judging->reference->golden, designs_too);
    return harness_build(judging->arena, &judging->context, judging->reference->task, golden,
                         on_reference(judging, judging->submission, designs_too), (HarnessOptions){0});
}

static const Harness *build_fallback(void *judging)
{
    return reference_harness(judging, false);
}

static uint32_t goal_kinds_for(const CheckOptions *options)
{
    if (options->all_goals || options->search.effort != EFFORT_BASELINE)
        return (1U << GOAL_FEEDBACK) - 1;
    return PATH_GOAL_KINDS;
}

static void begin_trial(Judging *judging)
{
    const Reference *reference = judging->reference;
    const Opened *golden = &reference->golden;
    Verdict *verdict = judging->verdict;
    Arena *arena = judging->arena;
    if (!judging->submission) {
        Opened opened = artifact_open(arena, &judging->context, reference->task, judging->source,
                                      judging->options->on_reference);
        judging->submission = arena_copy(arena, &opened, 1, sizeof opened);
    }
    const Opened *submission = judging->submission;
    verdict->is_native = submission->is_native;
    if (submission->note)
        VEC_PUSH(arena, verdict->notes, arena_printf(arena, "the submission %s", submission->note));
    const Elaborated *design = submission->source.elaborated;
    if (design && design->unchecked.source)
        VEC_PUSH(
            arena, verdict->notes,
            arena_printf(arena,
                         "%s:%u: Verilator cannot check this property, so no concurrent assertion is checked",
                         design->unchecked.source->path, design->unchecked.line));
    const Harness *harness = harness_build(arena, &judging->context, reference->task, golden->artifact,
                                           submission->artifact, (HarnessOptions){0});
    verdict->goal_kinds = goal_kinds_for(judging->options);
    Trial *trial = trial_create(arena, &judging->context, harness, verdict->goal_kinds);
    trial->seed = judging->options->seed;
    trial->strict = judging->options->strict;
    if ((golden->is_native && golden->source.model) || (submission->is_native && submission->source.model)) {
        trial->build_fallback = build_fallback;
        trial->fallback_context = judging;
    }
    verdict->trial = judging->trial = trial;
}

static void note_unused_resets(Trial *trial, const Stimulus *replay)
{
    if (replay->reset_count && !trial->harness->takes_resets)
        trial_note(trial,
                   "the witness's resets were left out: the task allows none in traffic, which takes a "
                   "`reset_policy` on every input");
    else if (replay->reset_count && replay->resets_are_pulses && !trial->harness->takes_reset_pulses)
        trial_note(trial,
                   "the witness's reset pulses were left out: they are for two designs compared by cycles");
}

static void run_baseline(void *context)
{
    Judging *judging = context;
    const Stimulus *replay = judging->options->replay;
    begin_trial(judging);
    Trial *trial = judging->trial;
    if (replay)
        VEC_PUSH(judging->arena, judging->baseline, (Stimulus *)replay);
    else
        judging->baseline = judging->reference->baseline;
    judging->baseline_results =
        trial_run(trial, judging->arena, replay ? "replay" : "baseline", judging->baseline, NULL);
    if (trial->golden_failures) {
        const Counterexample *example = counterexample_make(judging->arena, trial->first_golden_failure, 0);
        Diag cause = example->diag ? *example->diag
                                   : diag_make(DIAG_BAD_TASK, NO_SPAN, "%s", example->explanation.message);
        blame_golden(&cause, arena_printf(judging->arena, "the golden %s fails on %s",
                                          judging->reference->golden.source.model ? "model" : "design",
                                          example->finding.stimulus->name));
    }
    if (replay)
        note_unused_resets(trial, replay);
    if (replay && !trial->runs)
        bail(DIAG_BAD_TASK, NO_SPAN, "the witness is not a legal stimulus: %s",
             trial->harness->program->goals.items[judging->baseline_results->goal].text);
}

static bool try_proof(void *context, Trial *trial, uint64_t work)
{
    const Judging *judging = context;
    Verdict *verdict = judging->verdict;
    verdict->proof = prove_cheaply(judging->arena, trial, work);
    if (verdict->proof.equivalence == EQUIVALENCE_PROVED)
        verdict->evidence = EVIDENCE_PROVED;
    return verdict->evidence == EVIDENCE_PROVED;
}

static void run_search(void *context)
{
    Judging *judging = context;
    const CheckOptions *options = judging->options;
    SearchOptions search = options->search;
    search.try_proof = try_proof;
    search.proof_context = judging;
    search_run(judging->trial, judging->baseline, judging->baseline_results, &search);
    if (options->after_search)
        options->after_search(options->after_search_context, judging->trial);
}

static uint64_t shrink_work(const CheckOptions *options)
{
    if (options->replay || options->verdict_only)
        return 0;
    Effort effort = options->search.effort;
    return effort == EFFORT_BASELINE ? QUICK_SHRINK : effort == EFFORT_NORMAL ? USUAL_SHRINK : DEEP_SHRINK;
}

/* The reference engines must end the same run for the same reason. */
static void confirm(Judging *judging, const Counterexample *example)
{
    Arena *arena = judging->arena;
    if (harness_goal_needs_registers(runner_harness(example->finding.runner), example->finding.result.goal)) {
        VEC_PUSH(arena, judging->verdict->notes, "not confirmed: compiled Verilator shows no registers");
        return;
    }
    const Harness *harness = reference_harness(judging, true);
    Stimuli one = {0};
    VEC_PUSH(arena, one, (Stimulus *)example->finding.stimulus);
    const RunResult *result =
        runner_run(runner_create(arena, &judging->context, harness, 0), arena, one, NULL);
    const Goal *goal = &harness->program->goals.items[result->goal];
    if (result->status != RUN_ENDED || !goal_blames_submission(goal) ||
        goal->kind != finding_goal(&example->finding)->kind)
        bail(DIAG_INTERNAL, NO_SPAN,
             "the native engine found \"%s\", but on Verilator and CPython the run %s%s",
             example->explanation.message, result->status == RUN_ENDED ? "ends at: " : "passes",
             result->status == RUN_ENDED ? goal->text : "");
    VEC_PUSH(arena, judging->verdict->notes, "the reference engines confirm the failure");
}

static void note_golden_failures(Judging *judging)
{
    Trial *trial = judging->trial;
    if (!trial->golden_failures)
        return;
    const Counterexample *example = counterexample_make(judging->arena, trial->first_golden_failure, 0);
    trial_note(trial,
               "%" PRIu64 " stimuli past the baseline broke the golden model and were dropped; the first: %s",
               trial->golden_failures, counterexample_message(judging->arena, example));
}

static void conclude(void *context)
{
    Judging *judging = context;
    Arena *arena = judging->arena;
    Trial *trial = judging->trial;
    Verdict *verdict = judging->verdict;
    note_golden_failures(judging);
    VEC_EACH (note, trial->notes)
        VEC_PUSH(arena, verdict->notes, *note);
    if (trial_is_decided(trial)) {
        bool failed = trial->failure.stimulus;
        const Counterexample *example = counterexample_make(arena, failed ? trial->failure : trial->limit,
                                                            failed ? shrink_work(judging->options) : 0);
        verdict->kind = failed ? VERDICT_FAIL : VERDICT_UNRESOLVED;
        verdict->reason = failed ? example->reason : "limit";
        verdict->message = counterexample_message(arena, example);
        verdict->diag = example->diag;
        verdict->example = example;
        if (failed && judging->options->confirm)
            confirm(judging, example);
        return;
    }
    if (!trial->transactions && !judging->options->replay)
        bail(DIAG_BAD_TASK, NO_SPAN,
             "nothing was checked: the golden model's `allows`, or the task's rules, exclude every input "
             "that was tried");
    for (Hazard hazard = 0; hazard < HAZARD_COUNT; hazard++) {
        const Finding *finding = &trial->warnings[hazard];
        if (finding->stimulus)
            VEC_PUSH(arena, verdict->warnings,
                     (Warning){hazard, counterexample_make(arena, *finding,
                                                           goal_blames_submission(finding_goal(finding))
                                                               ? shrink_work(judging->options)
                                                               : 0)});
    }
}

/* False, with the reason, if there is nothing to conclude from. */
static bool run_trial(Judging *judging, Diag *diag)
{
    if (!guarded(run_baseline, judging, diag))
        return judging->trial && diag->kind == DIAG_LIMIT && judging->trial->failure.stimulus;
    if (judging->options->replay || guarded(run_search, judging, diag))
        return true;
    if (diag->kind != DIAG_LIMIT || !stop_due(&judging->context.stop))
        return false;
    trial_note(judging->trial, "the time budget ended the search early, after the whole baseline had passed");
    return true;
}

static Verdict *hold_trial(Judging *judging)
{
    Arena *arena = judging->arena;
    const Opened *golden = &judging->reference->golden;
    Verdict *verdict = judging->verdict = NEW(arena, Verdict);
    verdict->is_native = !judging->options->on_reference;
    verdict->golden_is_native = golden->is_native;
    if (golden->note)
        VEC_PUSH(
            arena, verdict->notes,
            arena_printf(arena, "the golden %s %s", golden->source.model ? "model" : "design", golden->note));
    Diag diag;
    bool concludes = run_trial(judging, &diag);
    judging->context.stop.deadline = 0;
    if (!concludes || !guarded(conclude, judging, &diag))
        refuse(arena, verdict, &diag);
    return verdict;
}

static Judging *new_judging(Arena *arena, const Context *context, const Reference *reference,
                            const CheckOptions *options)
{
    Judging *judging = NEW(arena, Judging);
    *judging = (Judging){.arena = arena, .context = *context, .reference = reference, .options = options};
    return judging;
}

Verdict *judge(Arena *arena, const Context *context, const Reference *reference, Submission submission,
               const CheckOptions *options)
{
    Judging *judging = new_judging(arena, context, reference, options);
    judging->source = submission;
    return hold_trial(judging);
}

Verdict *judge_opened(Arena *arena, const Context *context, const Reference *reference,
                      const Opened *submission, const CheckOptions *options)
{
    Judging *judging = new_judging(arena, context, reference, options);
    judging->submission = submission;
    return hold_trial(judging);
}
