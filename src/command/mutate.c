/* `bhave mutate`: how strong the check of a passing submission is. */
#include "command/subject.h"

#include "mutate/mutate.h"

enum { USUAL_MUTANTS = 100 };

static const Option mutate_options[] = {
    {"mutants", "N", "the most mutants to try (default: 100)", false},
    {"strict", NULL, "count a mutant that draws a warning as killed", false},
    {0}};

typedef struct {
    Arena *arena;
    const Context *context;
    const Task *task;
    Submission submission;
    Opened opened;
} Opening;

static void open_submission(void *context)
{
    Opening *opening = context;
    opening->opened =
        artifact_open(opening->arena, opening->context, opening->task, opening->submission, false);
}

static json_t *mutant_json(const Mutant *mutant)
{
    const Fault *fault = mutant->fault;
    return json_pack("{s:s, s:o, s:i, s:i, s:s, s:o, s:s?, s:s?, s:b}", "status", fate_names[mutant->fate],
                     "file", json_text(fault->at.source->path), "line", (int)fault->at.line, "column",
                     (int)fault->at.column, "fault", fault_names[fault->kind], "description",
                     json_text(fault->description), "reason", mutant->reason, "found_by", mutant->method,
                     "warned", mutant->is_warned);
}

static json_t *mutation_json(const Mutation *mutation)
{
    json_t *object = json_pack("{s:i}", "possible", (int)mutation->possible), *mutants = json_array();
    for (Fate fate = 0; fate < FATE_COUNT; fate++)
        json_object_set_new(object, fate_names[fate], json_integer(mutation->counts[fate]));
    VEC_EACH (mutant, mutation->mutants)
        json_array_append_new(mutants, mutant_json(mutant));
    json_object_set_new(object, "mutants", mutants);
    return object;
}

static void mutant_text(Text *out, const Mutant *mutant)
{
    const Fault *fault = mutant->fault;
    text_printf(out, "  %-10s  ", fate_names[mutant->fate]);
    Diag place = diag_make(DIAG_INTERNAL, fault->at, "%s%s", fault->description,
                           mutant->is_warned ? " (draws a warning)" : "");
    diag_render(out, &place, mutant->fate == FATE_SURVIVED);
    if (mutant->reason)
        text_printf(out, " (%s)", mutant->reason);
    if (out->data[out->size - 1] != '\n')
        text_puts(out, "\n");
}

/* The survivors come last, where they are seen. */
static void mutation_text(Text *out, const Mutation *mutation)
{
    for (Fate fate = FATE_KILLED; fate < FATE_COUNT; fate++)
        VEC_EACH (mutant, mutation->mutants)
            if (mutant->fate == fate)
                mutant_text(out, mutant);
    const uint32_t *counts = mutation->counts;
    text_printf(out, "  %u of %u possible mutants: %u killed, %u proved equivalent, %u survived",
                mutation->mutants.count, mutation->possible, counts[FATE_KILLED], counts[FATE_EQUIVALENT],
                counts[FATE_SURVIVED]);
    if (counts[FATE_UNTRIED])
        text_printf(out, ", %u not tried within the time budget", counts[FATE_UNTRIED]);
    text_puts(out, "\n");
}

static Verdict *examine_mutants(Call *call, const Context *context, const Subject *subject,
                                const Entrant *entrant, json_t *extra, Text *text, const void *options)
{
    uint64_t most = call_count(call, "mutants", USUAL_MUTANTS);
    Opening opening = {.arena = call->arena,
                       .context = context,
                       .task = subject->reference->task,
                       .submission = entrant->submission};
    Diag diag;
    if (!guarded(open_submission, &opening, &diag))
        return judge_refusal(call->arena, &diag);
    if (!opening.opened.is_native)
        bail(DIAG_BAD_CALL, NO_SPAN, "mutate changes the IR, and has none of %s: it %s", entrant->title,
             opening.opened.note);
    const Opened *opened = arena_copy(call->arena, &opening.opened, 1, sizeof *opened);
    Verdict *verdict = judge_opened(call->arena, context, subject->reference, opened, options);
    if (verdict->kind != VERDICT_PASS) {
        text_puts(text, "  no mutants were tried, because the submission itself does not pass\n");
        return verdict;
    }
    Mutation mutation = mutation_run(call->arena, context, subject->reference, opened, options, most);
    json_object_set_new(extra, "mutation", mutation_json(&mutation));
    mutation_text(text, &mutation);
    return verdict;
}

static BhaveStatus run_mutate(Call *call)
{
    CheckOptions options = check_options_from(call);
    if (options.on_reference)
        bail(DIAG_BAD_CALL, NO_SPAN, "mutate changes the IR, so it cannot run on --engine reference");
    Subject subject = subject_open(call, call->operands.count ? call->operands.items[0] : NULL, true);
    return subject_report(call, &subject, examine_mutants, &options);
}

const Command mutate_command = {
    .name = "mutate",
    .operands = "[TASK]",
    .most_operands = 1,
    .summary = "put small faults into a design or a model, and count those that the check finds",
    .example = "bhave mutate tasks/adder8 --mutants 20",
    .options = {mutate_options, subject_options, search_options},
    .run = run_mutate,
};
