/* What an agent is asked to build, from a task folder or a bare specification. */
#include "agent/episode.h"

#include "base/file.h"
#include "judge/task_folder.h"

const Problem *problem_open(Arena *arena, const Context *context, const char *path)
{
    Problem *problem = NEW(arena, Problem);
    const char *folder = folder_exists(path) ? path : NULL;
    problem->spec =
        source_read(arena, folder ? path_join(arena, folder, "spec.md") : path, context->limits.source_bytes)
            ->text;
    const char *resolved = path_resolve(arena, path);
    problem->name = path_name(resolved ? resolved : path);
    if (!folder)
        return problem;
    task_folder_hide(arena, folder, &problem->hidden);
    if (file_exists(path_join(arena, folder, "behavior.py"))) {
        problem->grader = grader_open(arena, context, folder, false);
        problem->task = problem->grader->reference->task;
    } else if (file_exists(path_join(arena, folder, "interface.json"))) {
        problem->task = task_folder_read(arena, context, folder);
    }
    return problem;
}
