#include "judge/task_folder.h"

#include "base/file.h"

static const char *required_file(Arena *arena, const char *folder, const char *name)
{
    if (!folder_exists(folder))
        bail(DIAG_BAD_CALL, NO_SPAN, "%s is not a task folder: %s", folder,
             file_exists(folder) ? "it is a file (name a design with --rtl)" : "it does not exist");
    const char *path = path_join(arena, folder, name);
    if (!file_exists(path))
        bail(DIAG_BAD_TASK, NO_SPAN, "the task %s has no %s", folder, name);
    return path;
}

const Task *task_folder_read(Arena *arena, const Context *context, const char *folder)
{
    const Source *source =
        source_read(arena, required_file(arena, folder, "interface.json"), context->limits.source_bytes);
    const char *resolved = path_resolve(arena, folder);
    return task_parse(arena, context, path_name(resolved ? resolved : folder), source);
}

Submission task_folder_golden(Arena *arena, const Context *context, const char *folder)
{
    Strings files = {0};
    VEC_PUSH(arena, files, required_file(arena, folder, "behavior.py"));
    return (Submission){.model = model_source_read(arena, context, files, true)};
}

const char *task_folder_design(Arena *arena, const char *folder)
{
    const char *list = path_join(arena, folder, "rtl.f"), *single = path_join(arena, folder, "rtl.sv");
    return file_exists(list) ? list : file_exists(single) ? single : NULL;
}

void task_folder_hide(Arena *arena, const char *folder, Strings *hidden)
{
    static const char *const answers[] = {"behavior.py", "rtl.sv", "rtl.f"};
    for (size_t i = 0; i < COUNT_OF(answers); i++) {
        const char *path = path_join(arena, folder, answers[i]);
        if (file_exists(path))
            VEC_PUSH(arena, *hidden, path);
    }
}
