/* One candidate's way through the check, the workload, the tools and the netlist's check. */
#include "base/parallel.h"
#include "ppa/flow.h"
#include "ppa/netlist.h"
#include "ppa/readings.h"
#include "ppa/workload.h"

#include <math.h>

typedef struct {
    Arena *kept;    /* for what the candidate points to */
    Arena *scratch; /* with a memory budget of its own */
    Context context;
    const Conditions *conditions;
    const Reference *reference;
    Candidate *candidate;
    Submission submission;
    const Synthesis *synthesis;
    const char *violation; /* of timing, by the latest figures */
} Measuring;

static void exclude(Measuring *measuring, Cause cause, const char *message)
{
    if (measuring->candidate->cause)
        return;
    measuring->candidate->cause = cause;
    measuring->candidate->message = arena_strdup(measuring->kept, message);
}

/* Runs a step. False if it bailed over the design or at a limit, which becomes the candidate's cause. */
static bool attempt(Measuring *measuring, Cause cause, void (*step)(void *))
{
    Diag diag;
    if (guarded(step, measuring, &diag))
        return true;
    if (diag.kind != DIAG_COMPILE && diag.kind != DIAG_LIMIT && diag.kind != DIAG_INTERFACE &&
        diag.kind != DIAG_FORBIDDEN)
        bail_with(&diag);
    Text message = {.arena = measuring->kept};
    diag_render(&message, &diag, false);
    exclude(measuring, cause, text_string(&message));
    return false;
}

static void check_ports(void *context)
{
    const Measuring *measuring = context;
    if (measuring->submission.refusal)
        bail_with(measuring->submission.refusal);
    rtl_check_ports(measuring->submission.elaborated, measuring->conditions->task);
}

static void simulate(void *context)
{
    Measuring *measuring = context;
    Candidate *candidate = measuring->candidate;
    const Conditions *conditions = measuring->conditions;
    CheckOptions options = workload_checked(conditions->check, conditions->workload);
    const Verdict *verdict =
        judge(measuring->scratch, &measuring->context, measuring->reference, measuring->submission, &options);
    candidate->verdict = verdict->kind;
    if (verdict->kind != VERDICT_PASS) {
        candidate->reason = arena_strdup(measuring->kept, verdict->reason);
        exclude(measuring, CAUSE_VERDICT, verdict->message);
    }
    if (verdict->trial)
        candidate->cycles =
            workload_run(measuring->scratch, verdict->trial, conditions->workload, (Watcher){0});
    if (!candidate->cycles)
        exclude(measuring, CAUSE_WORKLOAD,
                "the workload does not run to its end: it is empty or illegal, or breaks the golden model");
}

static const char *violation_on(Arena *arena, const char *check, TimingPath path)
{
    if (isnan(path.slack_ns) || path.slack_ns >= 0)
        return NULL;
    return arena_printf(arena, "misses %s by %.4f ns%s", check, -path.slack_ns,
                        path.from ? arena_printf(arena, ", from %s to %s", path.from, path.to) : "");
}

static const char *violation_of(Arena *arena, TimingPath setup, TimingPath hold)
{
    const char *violation = violation_on(arena, "setup", setup);
    return violation ? violation : violation_on(arena, "hold", hold);
}

static void synthesize(void *context)
{
    Measuring *measuring = context;
    Candidate *candidate = measuring->candidate;
    const Synthesis *synthesis = measuring->synthesis = synthesis_open(
        measuring->scratch, &measuring->context, measuring->conditions, measuring->submission.elaborated);
    candidate->folder = arena_strdup(measuring->kept, synthesis->folder);
    candidate->is_reused = synthesis_is_done(synthesis);
    if (!candidate->is_reused)
        synthesis_run(synthesis);
    TimingPath setup = read_worst_path(synthesis, "setup.rpt"), hold = read_worst_path(synthesis, "hold.rpt");
    candidate->figures = (Figures){read_area(synthesis), setup.slack_ns, hold.slack_ns, NAN};
    const char *unclocked = read_unclocked(synthesis);
    measuring->violation =
        unclocked
            ? arena_printf(measuring->scratch, "the clock does not reach %s, so it is not timed", unclocked)
            : violation_of(measuring->scratch, setup, hold);
}

static void simulate_netlist(void *context)
{
    Measuring *measuring = context;
    NetlistRun run = netlist_run(measuring->synthesis, measuring->reference, measuring->candidate->cycles);
    measuring->candidate->figures.power_mw = run.power_mw;
    if (run.problem)
        exclude(measuring, CAUSE_NETLIST, run.problem);
}

static void run_flow(void *context)
{
    Measuring *measuring = context;
    Figures *figures = &measuring->candidate->figures;
    double power_mw = figures->power_mw;
    *figures = (Figures){NAN, NAN, NAN, power_mw}; /* ours must not pass for the flow's, should it fail */
    *figures = flow_run(measuring->synthesis);
    if (isnan(figures->power_mw))
        figures->power_mw = power_mw;
    measuring->violation = violation_of(measuring->scratch, (TimingPath){.slack_ns = figures->slack_ns},
                                        (TimingPath){.slack_ns = figures->hold_slack_ns});
}

static void measure(void *context)
{
    Measuring *measuring = context;
    Candidate *candidate = measuring->candidate;
    candidate->verdict = VERDICT_UNRESOLVED;
    candidate->figures = (Figures){NAN, NAN, NAN, NAN};
    measuring->submission = (Submission){.rtl = &candidate->source};
    submission_elaborate(measuring->scratch, &measuring->context, &measuring->submission);
    if (measuring->reference)
        attempt(measuring, CAUSE_WORKLOAD, simulate);
    if (!attempt(measuring, CAUSE_VERDICT, check_ports) || !attempt(measuring, CAUSE_SYNTHESIS, synthesize))
        return;
    if (measuring->reference && !candidate->cause)
        attempt(measuring, CAUSE_NETLIST, simulate_netlist);
    if (measuring->conditions->flow)
        attempt(measuring, CAUSE_FLOW, run_flow);
    if (measuring->violation)
        exclude(measuring, CAUSE_TIMING, measuring->violation);
}

typedef struct {
    Arena *arena;
    const Context *context;
    const Conditions *conditions;
    const Reference *reference;
    Candidates candidates;
} Batch;

static void measure_one(void *context, size_t index, unsigned worker)
{
    const Batch *batch = context;
    Arena *kept = arena_child(batch->arena), *owner = arena_child(kept);
    Measuring measuring = {.kept = kept,
                           .scratch = arena_independent(owner, batch->context->limits.memory_mb << 20),
                           .context = *batch->context,
                           .conditions = batch->conditions,
                           .reference = batch->reference,
                           .candidate = &batch->candidates.items[index]};
    if (!worker && measuring.context.progress)
        measuring.context.progress(
            measuring.context.progress_user,
            arena_printf(kept, "candidate %zu of %u", index + 1, batch->candidates.count));
    measuring.context.progress = NULL;
    measuring.context.threads = MAX(batch->context->threads / batch->candidates.count, 1);
    Diag diag;
    bool ended = guarded(measure, &measuring, &diag);
    arena_destroy(owner); /* even so, since a twin of this candidate may be waiting for its folder */
    if (!ended)
        bail_with(&diag);
}

void ppa_measure(Arena *arena, const Context *context, const Conditions *conditions,
                 const Reference *reference, Candidates candidates)
{
    parallel_for(context->threads, candidates.count, measure_one,
                 &(Batch){arena, context, conditions, reference, candidates});
}
