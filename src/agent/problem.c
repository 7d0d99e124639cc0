/* What an agent is asked to build, from a task folder or a bare specification. */
#include "agent/episode.h"

#include "base/file.h"
#include "judge/task_folder.h"

#include <string.h>
#include <strings.h>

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
    problem->folder = folder;
    task_folder_hide(arena, folder, &problem->hidden);
    if (file_exists(path_join(arena, folder, "behavior.py"))) {
        problem->grader = grader_open(arena, context, folder, false);
        problem->task = problem->grader->reference->task;
    } else if (file_exists(path_join(arena, folder, "interface.json"))) {
        problem->task = task_folder_read(arena, context, folder);
    }
    return problem;
}

RtlSource *problem_design(Arena *arena, const Problem *problem, Strings files)
{
    RtlSource *source = NEW(arena, RtlSource);
    *source = (RtlSource){.files = files, .task = problem->task, .hidden_files = problem->hidden};
    return source;
}

const char *spec_for_design(Arena *arena, const char *spec)
{
    static const char title[] = " Behavior interface";
    Text kept = {.arena = arena};
    size_t skipped_level = 0; /* of the heading whose section is being left out */
    bool in_code = false;
    for (const char *line = spec, *end; *line; line = end) {
        end = strchrnul(line, '\n');
        end += *end == '\n';
        in_code ^= starts_with(line, "```");
        size_t level = in_code ? 0 : strspn(line, "#");
        if (level && (!skipped_level || level <= skipped_level))
            skipped_level = strncasecmp(line + level, title, strlen(title)) == 0 ? level : 0;
        if (!skipped_level)
            text_append(&kept, line, (size_t)(end - line));
    }
    return text_string(&kept);
}
