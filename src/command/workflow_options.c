#include "command/workflow_options.h"

#include "agent/workflows.h"
#include "base/file.h"
#include "command/check_options.h"
#include "command/llm_options.h"

#include <string.h>

enum { USUAL_TURNS = 60 };

const Option workflow_options[] = {
    {"workflow", "NAME",
     "joint-sim (default), joint, rtl-only, cycle-reference, sample-and-edit, port; for solve also ppa, "
     "ppa-no-compare",
     false},
    EFFORT_OPTIONS,
    STRICT_OPTION,
    {"feedback", NULL, "port: let the agent check its work against the golden model", false},
    {"synthesis", "COMMAND", "port: to HLS C++, which this command turns into rtl/*.v", false},
    {"synthesis-mount", "PATH", "port: a file or folder that the command needs to see", true},
    {0}};

const Workflow *workflow_from_options(const Call *call)
{
    static const char *const port_only[] = {"source", "feedback", "synthesis", "synthesis-mount"};
    const Workflow *workflow = workflow_named(call->arena, call_value(call, "workflow"));
    for (size_t i = 0; i < COUNT_OF(port_only); i++)
        if (workflow != &port_workflow && call_flag(call, port_only[i]))
            bail(DIAG_BAD_CALL, NO_SPAN, "--%s needs --workflow port", port_only[i]);
    return call_flag(call, "synthesis") ? &port_to_hls_workflow : workflow;
}

/* If the command starts with the path of a file, the sandbox shows that file. */
static void read_synthesis(Arena *arena, const char *command, PortOptions *port)
{
    size_t length = strcspn(command, " \t");
    const char *word = arena_strndup(arena, command, length);
    const char *program = strchr(word, '/') && file_exists(word) ? path_resolve(arena, word) : NULL;
    port->synthesis =
        program ? arena_printf(arena, "%s%s", shell_word(arena, program), command + length) : command;
    ChildSpec needs = {0};
    if (program)
        child_show(arena, &needs, program);
    if (needs.mounts.count)
        VEC_PUSH(arena, port->mounts, program);
}

Rollout rollout_from_options(const Call *call)
{
    PortOptions port = {.sources = call_values(call, "source"),
                        .feedback = call_flag(call, "feedback"),
                        .mounts = call_values(call, "synthesis-mount")};
    VEC_EACH (path, port.mounts)
        if ((*path)[0] != '/' || !path_resolve(call->arena, *path))
            bail(DIAG_BAD_CALL, NO_SPAN, "--synthesis-mount needs an absolute path that exists, not '%s'",
                 *path);
    if (call_flag(call, "synthesis"))
        read_synthesis(call->arena, call_value(call, "synthesis"), &port);
    return (Rollout){
        .llm = llm_from_options(call), .max_turns = max_turns_from(call, USUAL_TURNS), .port = port};
}
