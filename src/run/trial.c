#include "run/trial.h"

#include <inttypes.h>
#include <stdarg.h>

typedef struct {
    Trial *trial;
    Arena *scratch;
    const char *method;
    Stimuli stimuli;
} Batch;

Trial *trial_create(Arena *arena, const Context *context, const Harness *harness, uint32_t goal_kinds)
{
    Trial *trial = NEW(arena, Trial);
    *trial = (Trial){.arena = arena, .context = context, .task = harness->task, .harness = harness};
    trial->runner = runner_create(arena, context, harness, goal_kinds);
    trial->hits = bits_new(arena, harness->program->goals.count);
    return trial;
}

bool goal_blames_submission(const Goal *goal)
{
    return goal->side != SIDE_GOLDEN && goal_ends_run(goal->kind) && goal->kind < GOAL_TRAP;
}

static bool is_decisive(const Goal *goal)
{
    return goal_blames_submission(goal) || (goal->kind == GOAL_LIMIT && goal->side != SIDE_GOLDEN);
}

const Goal *finding_goal(const Finding *finding)
{
    return &runner_harness(finding->runner)->program->goals.items[finding->result.goal];
}

bool trial_is_decided(const Trial *trial)
{
    return trial->failure.stimulus || trial->limit.stimulus;
}

void trial_note(Trial *trial, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *line = arena_vprintf(trial->arena, format, arguments);
    va_end(arguments);
    VEC_EACH (note, trial->notes)
        if (same_text(*note, line))
            return;
    VEC_PUSH(trial->arena, trial->notes, line);
}

static void keep_first(Trial *trial, Finding *kept, const Finding *found)
{
    if (kept->stimulus)
        return;
    *kept = *found;
    kept->stimulus = stimulus_clone(trial->arena, trial->task, found->stimulus);
    kept->result.hits = NULL;
    kept->result.stages = NULL;
}

static Finding *run_counted(const Batch *batch, Runner *runner, const RunOptions *options,
                            RunResult **results)
{
    RunOptions decisive = options ? *options : (RunOptions){0};
    decisive.is_decisive = is_decisive;
    uint64_t before = runner_work(runner);
    *results = runner_run(runner, batch->scratch, batch->stimuli, &decisive);
    batch->trial->work += runner_work(runner) - before;
    /* An instrumented runner's findings replay on the plain one. */
    Runner *shown_by = runner == batch->trial->fallback ? runner : batch->trial->runner;
    Finding *findings = NEW_ARRAY(batch->scratch, Finding, batch->stimuli.count);
    for (uint32_t i = 0; i < batch->stimuli.count; i++)
        findings[i] = (Finding){batch->stimuli.items[i], shown_by, (*results)[i], batch->method};
    return findings;
}

static bool ended_at(const Finding *finding, GoalKind kind)
{
    return finding->result.status == RUN_ENDED && finding_goal(finding)->kind == kind;
}

/* A trap says nothing about the submission: the run is done again with the models on CPython. */
static void redo_traps(const Batch *batch, Finding *findings, const RunOptions *options)
{
    Trial *trial = batch->trial;
    Batch again = {trial, batch->scratch, batch->method, {0}};
    VEC(Finding *) trapped = {0};
    for (uint32_t i = 0; trial->build_fallback && i < batch->stimuli.count; i++) {
        if (ended_at(&findings[i], GOAL_TRAP)) {
            VEC_PUSH(batch->scratch, trapped, &findings[i]);
            VEC_PUSH(batch->scratch, again.stimuli, batch->stimuli.items[i]);
        }
    }
    if (!trapped.count)
        return;
    if (!trial->fallback) {
        const Goal *trap = finding_goal(trapped.items[0]);
        trial_note(trial, "some runs were redone on CPython: %s (%s:%u)", trap->text,
                   trap->at.source ? trap->at.source->path : "the harness", trap->at.line);
        trial->fallback =
            runner_create(trial->arena, trial->context, trial->build_fallback(trial->fallback_context), 0);
    }
    RunResult *results;
    RunOptions bounds = {.max_slots = options ? options->max_slots : 0};
    const Finding *redone = run_counted(&again, trial->fallback, &bounds, &results);
    for (uint32_t i = 0; i < trapped.count; i++)
        *trapped.items[i] = redone[i];
}

static Hazard first_hazard(const Stimulus *stimulus)
{
    return stimulus->power_up_ones  ? HAZARD_POWER_UP
           : stimulus->idle_payload ? HAZARD_IDLE_PAYLOAD
                                    : HAZARD_MEMORY_TIMING;
}

static Stimulus *without_hazards(Arena *arena, const Stimulus *stimulus)
{
    Stimulus *plain = arena_copy(arena, stimulus, 1, sizeof *stimulus);
    plain->power_up_ones = false;
    plain->idle_payload = IDLE_ZERO;
    plain->extra_memory_latency = 0;
    plain->memory_ready = (Wave){0};
    return plain;
}

static bool went_wrong(const Finding *finding)
{
    return finding->result.status == RUN_ENDED && is_decisive(finding_goal(finding));
}

/* A failure is only a warning if the same stimulus passes without its hazards. */
static void record_hazards(const Batch *batch, const Finding *findings, const RunOptions *options)
{
    Trial *trial = batch->trial;
    Stimuli plain = {0};
    for (uint32_t i = 0; i < batch->stimuli.count; i++)
        if (went_wrong(&findings[i]) && stimulus_has_hazard(findings[i].stimulus))
            VEC_PUSH(batch->scratch, plain, without_hazards(batch->scratch, findings[i].stimulus));
    if (!plain.count || trial_is_decided(trial))
        return;
    trial_run(trial, batch->scratch, batch->method, plain,
              &(RunOptions){.max_slots = options ? options->max_slots : 0});
    for (uint32_t i = 0; i < batch->stimuli.count && !trial_is_decided(trial); i++) {
        const Finding *finding = &findings[i];
        if (went_wrong(finding) && stimulus_has_hazard(finding->stimulus))
            keep_first(trial,
                       !trial->strict                  ? &trial->warnings[first_hazard(finding->stimulus)]
                       : ended_at(finding, GOAL_LIMIT) ? &trial->limit
                                                       : &trial->failure,
                       finding);
    }
}

static void record(Trial *trial, const Finding *finding)
{
    const RunResult *result = &finding->result;
    if (result->status == RUN_SKIPPED || ended_at(finding, GOAL_ILLEGAL))
        return;
    const Goal *goal = result->status == RUN_ENDED ? finding_goal(finding) : NULL;
    if (goal && goal->side == SIDE_GOLDEN) {
        trial->golden_failures++;
        keep_first(trial, &trial->first_golden_failure, finding);
        return;
    }
    trial->runs++;
    trial->transactions += result->accepted;
    trial->cycles += result->slots;
    if (goal && (goal->kind == GOAL_TRAP || !stimulus_has_hazard(finding->stimulus)))
        keep_first(trial, goal_blames_submission(goal) ? &trial->failure : &trial->limit, finding);
}

/* A golden design that has not come to rest may have an output to give. Short runs that end so are made again
 * with a long tail, until one of those ends so too and the report says it. */
static void follow_unsettled(const Batch *batch, const RunResult *results, bool were_short)
{
    Trial *trial = batch->trial;
    Stimuli again = {0};
    for (uint32_t i = 0; i < batch->stimuli.count && !trial->is_unsettled && !trial_is_decided(trial); i++) {
        if (results[i].unsettled && were_short) {
            VEC_PUSH(batch->scratch, again, batch->stimuli.items[i]);
        } else if (results[i].unsettled) {
            trial->is_unsettled = true;
            trial_note(trial,
                       "the designs were not seen to come to rest, so outputs more than %" PRIu64
                       " cycles after a run's last input were not compared (to wait longer, use --limit "
                       "hang-cycles=N)",
                       results[i].unsettled);
        }
    }
    if (again.count)
        trial_run(trial, batch->scratch, batch->method, again, NULL);
}

RunResult *trial_run_on(Trial *trial, Runner *runner, Arena *scratch, const char *method, Stimuli stimuli,
                        const RunOptions *options)
{
    Batch batch = {trial, scratch, method, stimuli};
    RunResult *results;
    Finding *findings = run_counted(&batch, runner, options, &results);
    redo_traps(&batch, findings, options);
    uint32_t goals = trial->harness->program->goals.count;
    for (uint32_t i = 0; i < stimuli.count; i++) {
        record(trial, &findings[i]);
        for (uint32_t word = 0; !stimulus_has_hazard(stimuli.items[i]) && word < bits_words(goals); word++)
            trial->hits[word] |= results[i].hits[word];
    }
    bits_trim(trial->hits, goals);
    record_hazards(&batch, findings, options);
    follow_unsettled(&batch, results, options && options->max_slots);
    return results;
}

RunResult *trial_run(Trial *trial, Arena *scratch, const char *method, Stimuli stimuli,
                     const RunOptions *options)
{
    return trial_run_on(trial, trial->runner, scratch, method, stimuli, options);
}
