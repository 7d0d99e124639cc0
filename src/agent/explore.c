#include "agent/explore.h"

#include "agent/workflows.h"
#include "base/file.h"

#include <inttypes.h>
#include <math.h>

static const char *brief(Arena *arena, const Problem *problem, const Search *search)
{
    const Conditions *conditions = search->conditions;
    uint64_t inputs = 0;
    for (uint32_t i = 0; i < conditions->task->endpoints.count; i++)
        inputs += conditions->workload->inputs[i].count;
    Text text = {.arena = arena};
    text_printf(&text,
                "%s\n\n# Area and time\n\n%s\nThe clock is %g MHz and the cell library is %s. The workload "
                "is %" PRIu64 " inputs, and its time runs from the first offer to the last output.\n",
                problem->spec, prompt_text(arena, "ppa"), conditions->clock_mhz,
                path_name(conditions->library->path), inputs);
    if (search->lanes)
        text_printf(&text, "Start with %" PRIu64 " parallel lane%s. That is a hint and no requirement.\n",
                    search->lanes, search->lanes > 1 ? "s" : "");
    return text_string(&text);
}

Episode *search_begin(Arena *arena, const Context *context, const Problem *problem, const Workflow *workflow,
                      Search *search)
{
    Problem *briefed = arena_copy(arena, problem, 1, sizeof *problem);
    briefed->spec = brief(arena, problem, search);
    Episode *episode = episode_begin(arena, context, briefed, workflow, &search->conditions->check);
    episode->state = search;
    return episode;
}

static void explore(Rollout *rollout)
{
    if (!rollout->episode->state)
        bail(DIAG_BAD_CALL, NO_SPAN, "only `bhave solve` runs the workflow %s",
             rollout->episode->workflow->name);
    rollout_converse(rollout);
}

static Strings required_files(Episode *episode, Arena *arena, const json_t *arguments, const char *key,
                              const char *into)
{
    return workspace_export(arena, episode->workspace, argument_required_paths(arena, arguments, key), into);
}

/* Copies the design out of the workspace, to where it stays. */
static Candidate next_candidate(Episode *episode, const json_t *arguments, const char *folder)
{
    Arena *arena = episode->arena;
    const Search *search = episode->state;
    Candidate candidate = {.label = arena_printf(arena, "%u.%u", search->number, search->kept.count + 1),
                           .source = *problem_design(arena, episode->problem, (Strings){0}),
                           .search = search->number};
    const json_t *parameters = json_object_get(arguments, "parameters"), *value;
    if (parameters && !json_is_null(parameters) && !json_is_object(parameters))
        bail(DIAG_BAD_CALL, NO_SPAN, "\"parameters\" must be an object, as in {\"LANES\": 4}");
    const char *name;
    json_object_foreach ((json_t *)parameters, name, value) {
        if (!json_is_integer(value))
            bail(DIAG_BAD_CALL, NO_SPAN, "the parameter %.100s must be an integer", name);
        VEC_PUSH(arena, candidate.source.parameters,
                 arena_printf(arena, "%s=%" JSON_INTEGER_FORMAT, name, json_integer_value(value)));
    }
    folder_remove(folder); /* a malformed call may have left files */
    candidate.source.files = required_files(episode, arena, arguments, "rtl", folder);
    return candidate;
}

static void write_figure(Text *out, const char *name, double value)
{
    if (!isnan(value))
        text_printf(out, "%s: %.7g\n", name, value);
}

static const char *describe(Arena *arena, const Conditions *conditions, const Candidate *candidate)
{
    Text text = {.arena = arena};
    text_printf(&text, "Kept as candidate %s.\n", candidate->label);
    write_figure(&text, "area_um2", candidate->figures.area_um2);
    write_figure(&text, "slack_ns", candidate->figures.slack_ns);
    write_figure(&text, "hold_slack_ns", candidate->figures.hold_slack_ns);
    write_figure(&text, "cycles", candidate->cycles ? (double)candidate->cycles : NAN);
    write_figure(&text, "time_us", candidate_time_us(conditions, candidate));
    write_figure(&text, "power_mw", candidate->figures.power_mw);
    if (candidate->cause == CAUSE_VERDICT && candidate->reason)
        text_printf(&text, "It does not pass against your model (%s); `compare` says why.\n",
                    candidate->reason);
    else if (candidate->cause)
        text_printf(&text, "It does not count (%s): %s\n", cause_name(candidate->cause), candidate->message);
    return text_string(&text);
}

typedef struct {
    Episode *episode;
    Arena *scratch;
    Strings model; /* none if nothing is to be simulated */
    Candidate candidate;
} Measurement;

static void run_measurement(void *context)
{
    Measurement *measurement = context;
    Arena *arena = measurement->scratch;
    const Episode *episode = measurement->episode;
    const Conditions *conditions = ((const Search *)episode->state)->conditions;
    const Reference *own = NULL;
    if (measurement->model.count)
        own = episode_own_reference(episode, arena, conditions->task, measurement->model);
    ppa_measure(arena, &episode->context, conditions, own, (Candidates){&measurement->candidate, 1, 1});
}

static const char *measure(Episode *episode, Arena *scratch, const json_t *arguments, Strings model)
{
    Search *search = episode->state;
    const char *folder = arena_printf(scratch, "%s/%u", search->folder, search->kept.count + 1);
    Candidate candidate = next_candidate(episode, arguments, folder);
    Measurement measurement = {episode, scratch, model, candidate};
    episode_take_core(episode, scratch);
    Diag diag;
    if (!guarded(run_measurement, &measurement, &diag)) {
        if (diag.kind == DIAG_BAD_TASK)
            bail(DIAG_BAD_CALL, NO_SPAN, "your model does not run, so nothing was kept; `compare` says why");
        bail_with(&diag);
    }
    VEC_PUSH(episode->arena, search->kept, candidate);
    return describe(scratch, search->conditions, &measurement.candidate);
}

static const char *measure_with_model(Episode *episode, Arena *scratch, const json_t *arguments)
{
    return measure(episode, scratch, arguments,
                   required_files(episode, scratch, arguments, "model", folder_scratch(scratch)));
}

static const char *measure_alone(Episode *episode, Arena *scratch, const json_t *arguments)
{
    return measure(episode, scratch, arguments, (Strings){0});
}

#define DESIGN_SCHEMA           \
    "\"rtl\":" PATH_LIST_SCHEMA \
    ",\"parameters\":{\"type\":\"object\",\"additionalProperties\":{\"type\":\"integer\"}}"

static const Tool measure_with_model_tool = {
    {"measure",
     "Keeps a design as a candidate. Checks it against your model, counts the workload's cycles, synthesizes "
     "it, and reports area, slack and power. `parameters` sets parameters of the top module.",
     "{\"type\":\"object\",\"properties\":{" DESIGN_SCHEMA ",\"model\":" PATH_LIST_SCHEMA
     "},\"required\":[\"rtl\",\"model\"]}"},
    measure_with_model};

static const Tool measure_alone_tool = {
    {"measure",
     "Keeps a design as a candidate. Synthesizes it and reports area and slack; it simulates nothing. "
     "`parameters` sets parameters of the top module.",
     "{\"type\":\"object\",\"properties\":{" DESIGN_SCHEMA "},\"required\":[\"rtl\"]}"},
    measure_alone};

const Workflow ppa_workflow = {
    .name = "ppa",
    .prompts = {"workspace", "design", "model", "model-rules", "compare"},
    .tools = {&run_command_tool, &compare_tool, &measure_with_model_tool, &submit_tool},
    .owes_rtl = true,
    .owes_model = true,
    .drive = explore};

const Workflow ppa_no_compare_workflow = {
    .name = "ppa-no-compare",
    .prompts = {"workspace", "design", "model", "model-rules", "testbench"},
    .tools = {&run_command_tool, &measure_alone_tool, &submit_tool},
    .owes_rtl = true,
    .owes_model = true,
    .require = testbench_require,
    .drive = explore,
    .measure = testbench_measure};
