#include "agent/episode.h"

#include "base/asset.h"
#include "base/file.h"

typedef struct {
    Episode *episode;
    ToolCall *call;
    Arena *scratch;
} ToolRun;

Episode *episode_begin(Arena *arena, const Context *context, const Problem *problem, const Workflow *workflow,
                       const CheckOptions *check)
{
    if (workflow->require)
        workflow->require(arena);
    Episode *episode = NEW(arena, Episode);
    *episode = (Episode){.arena = arena,
                         .context = context_hiding(arena, context, problem->hidden),
                         .problem = problem,
                         .workflow = workflow,
                         .check = *check};
    episode->spec = workflow->owes_model ? problem->spec : spec_for_design(arena, problem->spec);
    episode->workspace = workspace_create(arena, &episode->context, episode->spec);
    return episode;
}

const char *prompt_text(Arena *arena, const char *name)
{
    return asset_text(arena_printf(arena, "agent/prompts/%s.md", name));
}

const char *episode_system_prompt(const Episode *episode)
{
    const Workflow *workflow = episode->workflow;
    Text text = {.arena = episode->arena};
    for (size_t i = 0; i < COUNT_OF(workflow->prompts) && workflow->prompts[i]; i++)
        text_printf(&text, "%s%s", i ? "\n" : "", prompt_text(episode->arena, workflow->prompts[i]));
    return text_string(&text);
}

const char *episode_task_prompt(const Episode *episode)
{
    return arena_printf(episode->arena, "%s\n%s", prompt_text(episode->arena, "task"), episode->spec);
}

ToolSpecs episode_tools(const Episode *episode)
{
    const Workflow *workflow = episode->workflow;
    ToolSpecs specs = {0};
    for (size_t i = 0; i < COUNT_OF(workflow->tools) && workflow->tools[i]; i++)
        VEC_PUSH(episode->arena, specs, workflow->tools[i]->spec);
    return specs;
}

void episode_take_core(Episode *episode, Arena *scratch)
{
    double began = seconds_now();
    cores_take(episode->cores, scratch, &episode->context.stop);
    episode->waiting_seconds += seconds_now() - began;
}

double episode_clock(const Episode *episode)
{
    return seconds_now() - episode->waiting_seconds;
}

const Reference *episode_own_reference(const Episode *episode, Arena *arena, const Task *task, Strings model)
{
    Submission own = {.model = model_source_read(arena, &episode->context, model, false)};
    return reference_open(arena, &episode->context, task, own, false);
}

static const Tool *find_tool(const Episode *episode, Arena *scratch, const char *name)
{
    const Workflow *workflow = episode->workflow;
    Text names = {.arena = scratch};
    for (size_t i = 0; i < COUNT_OF(workflow->tools) && workflow->tools[i]; i++) {
        if (same_text(workflow->tools[i]->spec.name, name))
            return workflow->tools[i];
        text_printf(&names, "%s%s", i ? ", " : "", workflow->tools[i]->spec.name);
    }
    bail(DIAG_BAD_CALL, NO_SPAN, "there is no tool '%.100s'; the tools are %s", name, text_string(&names));
}

static void run_tool(void *context)
{
    const ToolRun *run = context;
    ToolCall *call = run->call;
    if (run->episode->is_over)
        bail(DIAG_BAD_CALL, NO_SPAN, "the work has been submitted");
    const Tool *tool = find_tool(run->episode, run->scratch, call->name);
    if (!call->arguments)
        bail(DIAG_BAD_CALL, NO_SPAN, "%s", call->problem);
    call->result = arena_strdup(run->episode->arena, tool->run(run->episode, run->scratch, call->arguments));
}

void episode_call(Episode *episode, ToolCall *call)
{
    double began = episode_clock(episode);
    ToolRun run = {.episode = episode, .call = call, .scratch = arena_child(episode->arena)};
    Diag diag;
    call->failed = !guarded(run_tool, &run, &diag);
    arena_destroy(run.scratch);
    episode->tool_seconds += episode_clock(episode) - began;
    if (!call->failed)
        return;
    if ((diag.kind != DIAG_BAD_CALL && diag.kind != DIAG_LIMIT) || stop_due(&episode->context.stop))
        bail_with(&diag);
    call->result = arena_printf(episode->arena, "error: %s", diag.message);
}

void episode_submit(Episode *episode, Strings rtl, Strings model, Strings testbench)
{
    Arena *arena = episode->arena;
    const char *folder = folder_scratch(arena);
    rtl = workspace_copy(arena, episode->workspace, rtl, folder);
    model = workspace_copy(arena, episode->workspace, model, folder);
    episode->testbench = workspace_copy(arena, episode->workspace, testbench, folder);
    episode->rtl = rtl;
    episode->model = model;
    episode->delivered = folder;
    episode->is_over = true;
}

void episode_submit_synthesized(Episode *episode, const Workspace *from, Strings rtl, Strings sources)
{
    const char *folder = folder_scratch(episode->arena);
    rtl = workspace_copy(episode->arena, from, rtl, folder);
    episode->sources = workspace_copy(episode->arena, from, sources, folder);
    episode->rtl = rtl;
    episode->delivered = folder;
    episode->is_over = true;
}

Strings episode_delivered(const Episode *episode, Arena *arena, Strings names)
{
    Strings paths = {0};
    VEC_EACH (name, names)
        VEC_PUSH(arena, paths, path_join(arena, episode->delivered, *name));
    return paths;
}

/* The paths of submitted files, after copying them to OUT/files if `out` is set. */
static Strings keep(const Episode *episode, Strings names, const char *out, json_t *files, const char *key)
{
    Arena *arena = episode->arena;
    Strings paths = {0};
    json_t *list = json_owned(arena, json_array());
    VEC_EACH (name, names) {
        const char *path = path_join(arena, episode->delivered, *name);
        if (out) {
            size_t size;
            const char *bytes = file_read(arena, path, episode->context.limits.source_bytes, &size);
            path = arena_printf(arena, "%s/files/%s", out, *name);
            file_write(arena, path, bytes, size);
        }
        VEC_PUSH(arena, paths, path);
        json_array_append_new(list, json_text(out ? path : *name));
    }
    json_object_set(files, key, list);
    return paths;
}

void episode_score(Episode *episode, const char *out, json_t *report, Text *text)
{
    const Workflow *workflow = episode->workflow;
    json_t *files = json_owned(episode->arena, json_object());
    Grading grading = {.options = episode->check, .out = out, .text = text};
    grading.rtl = (Delivery){workflow->owes_rtl, keep(episode, episode->rtl, out, files, "rtl")};
    grading.model = (Delivery){workflow->owes_model, keep(episode, episode->model, out, files, "model")};
    keep(episode, episode->testbench, out, files, "testbench");
    if (episode->sources.count)
        keep(episode, episode->sources, out, files, "sources");
    json_object_set_new(report, "task", json_text(episode->problem->name));
    Arena *scoring = arena_child(episode->arena);
    episode_take_core(episode, scoring);
    if (episode->problem->grader && (workflow->owes_rtl || workflow->owes_model))
        grader_score(episode->arena, &episode->context, episode->problem->grader, &grading, report);
    if (workflow->measure)
        workflow->measure(episode, report, text);
    arena_destroy(scoring);
    json_object_set_new(report, "submitted", json_boolean(episode->delivered));
    json_object_set(report, "files", files);
}
