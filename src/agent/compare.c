/* The `compare` tool: the agent's design against its own model. The golden model takes no part. */
#include "agent/feedback.h"

#include "base/file.h"
#include "infer/infer.h"

#include <string.h>

typedef struct {
    const Episode *episode;
    Strings rtl, model;
} Comparison;

static bool is_model(Arena *arena, const Episode *episode, const char *name)
{
    Strings one = {0};
    VEC_PUSH(arena, one, name);
    const char *copy = workspace_export(arena, episode->workspace, one, folder_scratch(arena)).items[0];
    const char *text = source_read(arena, copy, episode->context.limits.source_bytes)->text;
    return strstr(text, "def process") && !strstr(text, "import cocotb");
}

/* Without a list, the files of that kind at the top of the workspace. */
static Strings files_to_compare(const Episode *episode, Arena *arena, const json_t *arguments,
                                const char *key)
{
    Strings names = argument_paths(arena, arguments, key);
    Strings present = names.count ? (Strings){0} : folder_list(arena, episode->workspace->folder);
    VEC_EACH (name, present)
        if (same_text(key, "rtl") ? ends_with(*name, ".sv") || ends_with(*name, ".v")
                                  : ends_with(*name, ".py") && is_model(arena, episode, *name))
            VEC_PUSH(arena, names, *name);
    if (!names.count)
        bail(DIAG_BAD_CALL, NO_SPAN, "compare needs \"%s\", a list of files", key);
    return names;
}

static Verdict *judge_against_own_model(Arena *arena, void *subject, Text *text)
{
    const Comparison *comparison = subject;
    const Episode *episode = comparison->episode;
    const Context *context = &episode->context;
    const Task *task = episode->problem->task;
    Submission design = {.rtl = problem_design(arena, episode->problem, comparison->rtl)};
    submission_elaborate(arena, context, &design);
    if (design.refusal)
        return judge_refusal(arena, design.refusal);
    if (!task) {
        const Inferred *inferred = infer_interface(arena, context, design.elaborated, (InferOptions){0});
        text_puts(text, inferred_text(arena, inferred));
        task = inferred->task;
    }
    const Reference *own = episode_own_reference(episode, arena, task, comparison->model);
    return judge(arena, context, own, design, &episode->check);
}

static const char *compare(Episode *episode, Arena *scratch, const json_t *arguments)
{
    const char *copies = folder_scratch(scratch);
    Comparison comparison = {.episode = episode};
    comparison.rtl = workspace_export(scratch, episode->workspace,
                                      files_to_compare(episode, scratch, arguments, "rtl"), copies);
    comparison.model = workspace_export(scratch, episode->workspace,
                                        files_to_compare(episode, scratch, arguments, "model"), copies);
    Inquest inquest = {.side = "rtl",
                       .title = "the design against your model",
                       .folder = copies,
                       .judge = judge_against_own_model,
                       .subject = &comparison};
    return feedback_on(episode, scratch, &inquest).text;
}

const Tool compare_tool = {
    {"compare",
     "Searches for inputs and timing on which your design differs from your own behavior model or breaks its "
     "protocol, and reports the first with line coverage. It cannot tell whether the two follow the "
     "specification.",
     "{\"type\":\"object\",\"properties\":{\"rtl\":" PATH_LIST_SCHEMA ",\"model\":" PATH_LIST_SCHEMA
     "},\"required\":[\"rtl\",\"model\"]}"},
    compare};
