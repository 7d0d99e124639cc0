/* `bhave init`: the start of a task, from a design's ports. */
#include "command/inference.h"

#include "base/file.h"
#include "judge/task_folder.h"

#include <sys/stat.h>

static const Option init_options[] = {{"out", "DIR", "the task's folder (default: the current one)", false},
                                      {0}};

/* A link counts even if it leads nowhere. */
static bool is_taken(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0;
}

static void write_new(Call *call, const char *path, const char *text, json_t *written)
{
    if (is_taken(path)) {
        text_printf(&call->text, "Kept %s, which exists.\n", path);
        return;
    }
    file_write_text(call->arena, path, text);
    json_array_append_new(written, json_text(path));
    text_printf(&call->text, "Wrote %s.\n", path);
}

static BhaveStatus run_init(Call *call)
{
    Arena *arena = call->arena;
    const char *folder = call_value_or(call, "out", ".");
    const char *interface = path_join(arena, folder, "interface.json"),
               *model = path_join(arena, folder, "behavior.py");
    if (is_taken(interface) && is_taken(model))
        bail(DIAG_BAD_CALL, NO_SPAN,
             "%s and %s exist, and init overwrites nothing; name another folder with --out", interface,
             model);
    RtlSource *source = design_from_options(call, call->operands);
    if (!source)
        bail(DIAG_BAD_CALL, NO_SPAN, "init needs the files of a design; see `bhave init --help`");
    source->is_golden = true; /* it is the user's own */
    const Inferred *inferred =
        infer_and_report(call, rtl_elaborate(arena, &call->context, source), (InferOptions){0});

    /* An interface that is already there decides what the model looks like. */
    const Task *task = is_taken(interface) ? task_folder_read(arena, &call->context, folder) : inferred->task;
    json_t *written = json_owned(arena, json_array());
    json_object_set(call->report, "written", written);
    write_new(call, interface, inferred->json, written);
    write_new(call, model, model_skeleton(arena, task), written);
    text_printf(&call->text, "Fill in the model, then run: bhave check %s --rtl %s\n", folder,
                source->files.items[0]);
    return BHAVE_PASS;
}

const Command init_command = {
    .name = "init",
    .operands = "DESIGN...",
    .most_operands = UINT32_MAX,
    .summary = "write an interface.json for a design, and a behavior.py to fill in",
    .example = "bhave init tasks/div32/rtl.sv --out divider",
    .options = {init_options, design_options},
    .run = run_init,
};
