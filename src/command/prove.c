/* `bhave prove`: a check, then as much of a proof as the effort buys. */
#include "base/file.h"
#include "command/subject.h"
#include "report/proof_report.h"

enum { USUAL_BOUND = 20, MOST_BOUND = 1 << 16, DEEP_FACTOR = 10 };
#define PROOF_WORK UINT64_C(30000000000)
#define GOAL_WORK UINT64_C(4000000000)

static const Option prove_options[] = {
    {"bound", "SLOTS", "the length of the runs in bounded analysis (default 20)", false},
    {"export", "DIR", "write the closed problem as BTOR2 and SMT-LIB", false},
    {0},
};

typedef struct {
    CheckOptions check;
    uint32_t bound;
    uint64_t effort; /* times the usual work */
} ProveOptions;

typedef struct {
    Call *call;
    const ProveOptions *options;
    const char *side;
    const Trial *trial;
    ProofReport report;
} Examination;

static void write_exports(void *context)
{
    Examination *examination = context;
    Arena *arena = examination->call->arena;
    const char *stem = path_join(arena, call_value(examination->call, "export"), examination->side);
    Arena *scratch = arena_child(arena);
    ProblemText text = export_problem(scratch, examination->trial, &examination->report.proof,
                                      examination->options->bound, PROOF_WORK);
    const char *btor = arena_printf(arena, "%s.btor2", stem);
    const char *smtlib = arena_printf(arena, "%s.smt2", stem);
    file_write_text(scratch, btor, text.btor);
    file_write_text(scratch, smtlib, text.smtlib);
    arena_destroy(scratch);
    examination->report.btor = btor;
    examination->report.smtlib = smtlib;
}

/* The goal analysis changes no score. But a failure that it stumbles on is a stimulus like any other. */
static void refute_by_goals(Arena *arena, Trial *trial, const GoalAnalysis *analysis)
{
    VEC_EACH (entry, analysis->goals) {
        if (entry->status != STATUS_REACHED || !goal_ends_run(entry->goal.kind) || trial_is_decided(trial))
            continue;
        Stimulus *stimulus = (Stimulus *)analysis->witnesses.items[entry->witness].stimulus;
        trial_run(trial, arena, "proof", (Stimuli){&stimulus, 1, 1}, NULL);
    }
}

/* The proof runs before the verdict is drawn, so that its counterexample is reported like any other. */
static void seek_proof(void *context, Trial *trial)
{
    Examination *examination = context;
    const ProveOptions *options = examination->options;
    Arena *arena = examination->call->arena;
    ProofReport *report = &examination->report;
    report->proof = prove(arena, trial, options->bound, options->effort * PROOF_WORK);
    report->assumptions = proof_assumptions(arena, trial);
    report->analysis =
        classify_goals(arena, trial, &report->proof, options->bound, options->effort * GOAL_WORK);
    refute_by_goals(arena, trial, &report->analysis);
    examination->trial = trial;
    Diag diag;
    if (!call_value(examination->call, "export") || guarded(write_exports, examination, &diag))
        return;
    if (diag.kind != DIAG_LIMIT && diag.kind != DIAG_UNSUPPORTED)
        bail_with(&diag);
    trial_note(trial, "the problem was not exported: %s", diag.message);
}

static Verdict *examine_by_proof(Call *call, const Context *context, const Subject *subject,
                                 const Entrant *entrant, json_t *extra, Text *text, const void *user)
{
    Examination examination = {.call = call, .options = user, .side = entrant->side};
    CheckOptions check = examination.options->check;
    check.after_search = seek_proof;
    check.after_search_context = &examination;
    Verdict *verdict = judge(call->arena, context, subject->reference, entrant->submission, &check);
    ProofReport *report = &examination.report;
    if (verdict->kind != VERDICT_PASS)
        report->proof =
            (Proof){.equivalence = verdict->kind == VERDICT_FAIL && verdict->example ? EQUIVALENCE_REFUTED
                                                                                     : EQUIVALENCE_UNKNOWN};
    else if (verdict->evidence == EVIDENCE_PROVED && report->proof.equivalence != EQUIVALENCE_PROVED)
        report->proof = verdict->proof;
    verdict->evidence = report->proof.equivalence == EQUIVALENCE_PROVED    ? EVIDENCE_PROVED
                        : report->proof.equivalence == EQUIVALENCE_BOUNDED ? EVIDENCE_BOUNDED
                                                                           : EVIDENCE_TESTED;
    if (call_value(call, "out") && examination.trial)
        proof_report_save(call->arena, report, subject->reference->task,
                          path_join(call->arena, call_value(call, "out"), entrant->side));
    if (report->analysis.goals.count)
        verdict->analysis = arena_copy(call->arena, &report->analysis, 1, sizeof report->analysis);
    proof_report_json(extra, report);
    proof_report_text(text, report, call_flag(call, "coverage"));
    return verdict;
}

static BhaveStatus run_prove(Call *call)
{
    ProveOptions options = {.check = check_options_from(call)};
    options.bound = call_count_within(call, "bound", 1, MOST_BOUND, USUAL_BOUND);
    options.effort = options.check.search.effort >= EFFORT_DEEP ? DEEP_FACTOR : 1;
    options.check.all_goals = true;
    Subject subject = subject_open(call, call->operands.count ? call->operands.items[0] : NULL, true);
    BhaveStatus status = subject_report(call, &subject, examine_by_proof, &options);
    /* An entrant that was refused outright is never examined. */
    for (unsigned i = 0; !subject.reference && i < subject.count; i++)
        proof_report_json(json_object_get(call->report, subject.entrants[i].side), &(ProofReport){0});
    return status;
}

const Command prove_command = {
    .name = "prove",
    .operands = "[TASK]",
    .most_operands = 1,
    .summary = "check, then prove equivalence and classify the goals within a bound",
    .example = "bhave prove tasks/adder8",
    .options = {subject_options, search_options, verdict_options, prove_options},
    .run = run_prove,
};
