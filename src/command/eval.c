/* `bhave eval`: rollouts on many tasks, and their pass rates. */
#include "agent/explore.h"
#include "base/parallel.h"
#include "command/check_options.h"
#include "command/llm_options.h"
#include "command/workflow_options.h"
#include "eval/page.h"
#include "eval/summary.h"
#include "eval/tables.h"

#include <inttypes.h>

enum { USUAL_JOBS = 8, MOST_SAMPLES = 1024 };

static const Option eval_options[] = {
    {"samples", "N", "rollouts for each task (default 1)", false},
    {"jobs", "N", "rollouts side by side (default 8); --threads of them compute at once", false},
    {"out", "DIR", "holds results.sqlite and the rollouts; a run resumes from it (default: bhave-out)",
     false},
    {"html", "FILE", "write the tables and their charts as one page", false},
    {0}};

static void set(Arena *arena, Settings *settings, const char *name, const char *value)
{
    if (value)
        VEC_PUSH(arena, *settings, (Setting){name, value});
}

static void set_count(Arena *arena, Settings *settings, const char *name, uint64_t value)
{
    set(arena, settings, name, arena_printf(arena, "%" PRIu64, value));
}

/* Whatever can change a result. The endpoint is not among it, since a server may move. */
static Settings settings_of(const Call *call, const Evaluation *evaluation)
{
    Arena *arena = call->arena;
    const Llm *llm = evaluation->rollout.llm;
    Settings settings = {0};
    set(arena, &settings, "llm", llm->name);
    set(arena, &settings, "api", llm->api == API_ANTHROPIC ? "anthropic" : "openai");
    set(arena, &settings, "request", llm->extra ? json_render(arena, llm->extra, JSON_SORT_KEYS) : NULL);
    set(arena, &settings, "workflow", evaluation->workflow->name);
    set(arena, &settings, "effort", call_value_or(call, "effort", "normal"));
    set(arena, &settings, "strict", evaluation->check.strict ? "on" : NULL);
    set(arena, &settings, "feedback", evaluation->rollout.port.feedback ? "on" : NULL);
    set(arena, &settings, "synthesis", call_value(call, "synthesis"));
    set_count(arena, &settings, "seed", evaluation->check.seed);
    set_count(arena, &settings, "max-turns", evaluation->rollout.max_turns);
    set_count(arena, &settings, "window", llm->window);
    set_count(arena, &settings, "max-tokens", llm->reply_tokens);
#define AS_SETTING(field, name, value, help)                \
    if (call->context.limits.field != default_limits.field) \
        set_count(arena, &settings, "limit " name, call->context.limits.field);
    LIMITS(AS_SETTING)
#undef AS_SETTING
    return settings;
}

static BhaveStatus run_eval(Call *call)
{
    Arena *arena = call->arena;
    Evaluation evaluation = {.rollout = rollout_from_options(call),
                             .workflow = workflow_from_options(call),
                             .check = check_options_from(call),
                             .samples = call_count_within(call, "samples", 1, MOST_SAMPLES, 1),
                             .jobs = call_count_within(call, "jobs", 1, MOST_THREADS, USUAL_JOBS),
                             .out = call_value_or(call, "out", USUAL_OUT)};
    if (evaluation.workflow == &ppa_workflow || evaluation.workflow == &ppa_no_compare_workflow)
        bail(DIAG_BAD_CALL, NO_SPAN,
             "the workflow %s gives a frontier and no pass rate: run it with `bhave solve`",
             evaluation.workflow->name);
    evaluation.suite =
        suite_open(arena, &call->context, call->operands, same_text(evaluation.workflow->name, "port"));
    Attempts attempts = evaluate(arena, &call->context, &evaluation, settings_of(call, &evaluation));
    summary_add(arena, &evaluation, attempts, call->report);
    summary_text(&call->text, call->report);
    if (call_flag(call, "html"))
        evaluation_save_page(arena, call->report, attempts, call_value(call, "html"));
    return json_array_size(json_object_get(call->report, "unfinished")) ? BHAVE_UNRESOLVED : BHAVE_PASS;
}

const Command eval_command = {
    .name = "eval",
    .operands = "TASKS...",
    .least_operands = 1,
    .most_operands = UINT32_MAX,
    .summary = "measure a language model on task folders, folders of tasks or split files",
    .example = "bhave eval tasks --workflow joint --endpoint http://127.0.0.1:8000/v1 --llm Qwen/Qwen3.5-9B",
    .options = {llm_options, workflow_options, eval_options},
    .run = run_eval,
};
