/* The shell, and handing the work in. */
#include "agent/episode.h"

Strings argument_paths(Arena *arena, const json_t *arguments, const char *key)
{
    const json_t *list = json_object_get(arguments, key);
    Strings paths = {0};
    if (json_is_string(list))
        VEC_PUSH(arena, paths, json_string_value(list));
    for (size_t i = 0; json_is_string(json_array_get(list, i)); i++)
        VEC_PUSH(arena, paths, json_string_value(json_array_get(list, i)));
    if (list && !json_is_null(list) && !json_is_string(list) &&
        (!json_is_array(list) || paths.count != json_array_size(list)))
        bail(DIAG_BAD_CALL, NO_SPAN, "\"%s\" must be a list of file names", key);
    return paths;
}

Strings argument_required_paths(Arena *arena, const json_t *arguments, const char *key)
{
    Strings paths = argument_paths(arena, arguments, key);
    if (!paths.count)
        bail(DIAG_BAD_CALL, NO_SPAN, "this tool needs \"%s\", a list of files", key);
    return paths;
}

static const char *run_command(Episode *episode, Arena *scratch, const json_t *arguments)
{
    const char *command = json_string_value(json_object_get(arguments, "command"));
    if (!command)
        bail(DIAG_BAD_CALL, NO_SPAN, "run_command needs \"command\", a string");
    return workspace_run(scratch, episode->workspace, command).output;
}

const Tool run_command_tool = {
    {"run_command",
     "Runs a bash command in /workspace and returns its output. Files persist between calls; processes, "
     "variables and the current folder do not.",
     "{\"type\":\"object\",\"properties\":{\"command\":{\"type\":\"string\"}},\"required\":[\"command\"]}"},
    run_command};

static const char *submit(Episode *episode, Arena *scratch, const json_t *arguments)
{
    const char *key;
    const json_t *value;
    json_object_foreach ((json_t *)arguments, key, value)
        if (!same_text(key, "rtl") && !same_text(key, "model") && !same_text(key, "testbench"))
            bail(DIAG_BAD_CALL, NO_SPAN,
                 "submit takes \"rtl\", \"model\" and \"testbench\", and not \"%.100s\"", key);
    Strings rtl = argument_paths(scratch, arguments, "rtl"),
            model = argument_paths(scratch, arguments, "model");
    episode_submit(episode, rtl, model, argument_paths(scratch, arguments, "testbench"));
    return "Submitted.";
}

const Tool submit_tool = {{"submit",
                           "Hands in workspace files and ends the work. List every file that each part "
                           "needs, the design's in compile order.",
                           "{\"type\":\"object\",\"properties\":{\"rtl\":" PATH_LIST_SCHEMA
                           ",\"model\":" PATH_LIST_SCHEMA ",\"testbench\":" PATH_LIST_SCHEMA
                           "},\"required\":[\"rtl\",\"model\",\"testbench\"]}"},
                          submit};
