/* The workflow `port`: a given program becomes a behavior model, or HLS C++ that the user's command
 * synthesizes. The tool `check` always says whether the result can be read, and with --feedback whether it is
 * right. */
#include "agent/workflows.h"

#include "agent/feedback.h"
#include "base/file.h"

#include <string.h>

enum { SYNTHESIS_SECONDS = 1200 };

static const char design_folder[] = "rtl";

typedef struct {
    const Episode *episode;
    bool is_design;
    Strings files;
} Draft;

static const PortOptions *options_of(const Episode *episode)
{
    return episode->state;
}

static Verdict *judge_draft(Arena *arena, void *subject, Text *preface)
{
    const Draft *draft = subject;
    const Episode *episode = draft->episode;
    const Problem *problem = episode->problem;
    Submission submission = draft->is_design
                                ? (Submission){.rtl = problem_design(arena, problem, draft->files)}
                                : submission_of_model(arena, &episode->context, draft->files);
    if (options_of(episode)->feedback)
        return judge(arena, &episode->context, problem->grader->reference, submission, &episode->check);
    Opened opened = artifact_open(arena, &episode->context, problem->task, submission, false);
    text_puts(preface, "It compiles and has the right interface. Its results were not checked.\n");
    if (opened.note)
        text_printf(preface, "It %s\n", opened.note);
    return NULL;
}

static const char *check_draft(Episode *episode, Arena *scratch, const Workspace *workspace, Strings names)
{
    const char *copies = folder_scratch(scratch);
    Draft draft = {episode, episode->workflow->owes_rtl, workspace_export(scratch, workspace, names, copies)};
    Inquest inquest = {.side = draft.is_design ? "rtl" : "model",
                       .title = draft.is_design ? "the synthesized design" : "the model",
                       .folder = copies,
                       .uses_golden = true,
                       .judge = judge_draft,
                       .subject = &draft};
    return feedback_on(episode, scratch, &inquest).text;
}

static const char *check_model(Episode *episode, Arena *scratch, const json_t *arguments)
{
    return check_draft(episode, scratch, episode->workspace,
                       argument_required_paths(scratch, arguments, "model"));
}

typedef struct {
    Workspace *workspace;
    Strings sources, design; /* names in it; no design if the synthesis failed */
    const char *log;
} Synthesis;

/* A workspace for the user's command, which runs in the sandbox because the C++ is the agent's. */
static Workspace *synthesis_workspace(const Episode *episode, Arena *arena)
{
    const PortOptions *options = options_of(episode);
    Context *context = arena_copy(arena, &episode->context, 1, sizeof *context);
    context->limits.child_seconds = MAX(context->limits.child_seconds, SYNTHESIS_SECONDS);
    Workspace *workspace = workspace_create(arena, context, episode->spec);
    VEC_EACH (path, options->mounts)
        VEC_PUSH(arena, workspace->mounts, (Mount){.path = *path});
    return workspace;
}

static Strings design_files(Arena *arena, const Workspace *workspace)
{
    const char *folder = path_join(arena, workspace->folder, design_folder);
    bool is_there = folder_exists(folder) && same_text(path_resolve(arena, folder), folder);
    Strings names = is_there ? folder_list(arena, folder) : (Strings){0}, files = {0};
    VEC_EACH (name, names)
        if (path_has_extension(*name, ".v") || path_has_extension(*name, ".sv"))
            VEC_PUSH(arena, files, path_join(arena, design_folder, *name));
    return files;
}

static Synthesis synthesize(Episode *episode, Arena *scratch, const json_t *arguments)
{
    Synthesis synthesis = {.workspace = synthesis_workspace(episode, scratch)};
    synthesis.sources =
        workspace_copy(scratch, episode->workspace, argument_required_paths(scratch, arguments, "sources"),
                       synthesis.workspace->folder);
    Text command = {.arena = scratch};
    text_printf(&command, "mkdir %s && %s", design_folder, options_of(episode)->synthesis);
    VEC_EACH (name, synthesis.sources) {
        if (starts_with(*name, arena_printf(scratch, "%s/", design_folder)) ||
            same_text(*name, design_folder))
            bail(DIAG_BAD_CALL, NO_SPAN, "%s/ is for what the synthesis writes; move %s", design_folder,
                 *name);
        text_printf(&command, " %s", shell_word(scratch, arena_printf(scratch, "./%s", *name)));
    }
    Arena *running = arena_child(scratch);
    episode_take_core(episode, running);
    CommandResult result = workspace_run(scratch, synthesis.workspace, text_string(&command));
    arena_destroy(running);
    if (result.status == 0)
        synthesis.design = design_files(scratch, synthesis.workspace);
    synthesis.log = arena_printf(scratch, "%s\nThe synthesis %s.\n", result.output,
                                 synthesis.design.count ? "succeeded" : "gave no design");
    return synthesis;
}

static const char *check_hls(Episode *episode, Arena *scratch, const json_t *arguments)
{
    Synthesis synthesis = synthesize(episode, scratch, arguments);
    if (!synthesis.design.count)
        return synthesis.log;
    return arena_printf(scratch, "%s%s", synthesis.log,
                        check_draft(episode, scratch, synthesis.workspace, synthesis.design));
}

static const char *submit_hls(Episode *episode, Arena *scratch, const json_t *arguments)
{
    Synthesis synthesis = synthesize(episode, scratch, arguments);
    if (!synthesis.design.count)
        return arena_printf(scratch, "%sNothing was submitted.", synthesis.log);
    episode_submit_synthesized(episode, synthesis.workspace, synthesis.design, synthesis.sources);
    return "Submitted.";
}

#define ONE_LIST_SCHEMA(key) \
    "{\"type\":\"object\",\"properties\":{\"" key "\":" PATH_LIST_SCHEMA "},\"required\":[\"" key "\"]}"

static const Tool check_model_tool = {{"check", "Checks a behavior model.", ONE_LIST_SCHEMA("model")},
                                      check_model};

static const Tool check_hls_tool = {
    {"check", "Synthesizes C++ files and checks the design that comes out.", ONE_LIST_SCHEMA("sources")},
    check_hls};

static const Tool submit_hls_tool = {
    {"submit", "Synthesizes C++ files, hands the design in and ends the work.", ONE_LIST_SCHEMA("sources")},
    submit_hls};

Strings port_sources_in(Arena *arena, const char *folder)
{
    Strings names = folder_list(arena, folder), paths = {0};
    VEC_EACH (name, names)
        if (starts_with(*name, "source.") && file_exists(path_join(arena, folder, *name)))
            VEC_PUSH(arena, paths, path_join(arena, folder, *name));
    return paths;
}

/* Shows the program in /task/source, and returns it for the prompt. */
static const char *show_sources(const Episode *episode, Strings paths)
{
    Arena *arena = episode->arena;
    Text text = {.arena = arena};
    VEC_EACH (path, paths) {
        const char *name = arena_printf(arena, "source/%s", path_name(*path));
        const char *program = source_read(arena, *path, episode->context.limits.source_bytes)->text;
        workspace_show(arena, episode->workspace, name, program);
        text_printf(&text, "\n/task/%s:\n```\n%s\n```\n", name, program);
    }
    return text_string(&text);
}

static void drive(Rollout *rollout)
{
    Episode *episode = rollout->episode;
    const Problem *problem = episode->problem;
    Arena *arena = episode->arena;
    if (!problem->task || (rollout->port.feedback && !problem->grader))
        bail(DIAG_BAD_CALL, NO_SPAN,
             "port needs a task folder with interface.json, and for --feedback behavior.py");
    Strings sources =
        rollout->port.sources.count ? rollout->port.sources : port_sources_in(arena, problem->folder);
    if (!sources.count)
        bail(DIAG_BAD_CALL, NO_SPAN, "port needs a program: --source FILE, or %s/source.*", problem->folder);
    episode->state = &rollout->port;
    episode->spec =
        arena_printf(arena, "%s\n%s\n%s", episode->spec, show_sources(episode, sources),
                     prompt_text(arena, rollout->port.feedback ? "port-feedback" : "port-no-feedback"));
    rollout_converse(rollout);
}

const Workflow port_workflow = {.name = "port",
                                .prompts = {"workspace", "port-model", "model-rules"},
                                .tools = {&run_command_tool, &check_model_tool, &submit_tool},
                                .owes_model = true,
                                .drive = drive};

const Workflow port_to_hls_workflow = {.name = "port",
                                       .prompts = {"workspace", "port-hls"},
                                       .tools = {&run_command_tool, &check_hls_tool, &submit_hls_tool},
                                       .owes_rtl = true,
                                       .drive = drive};
