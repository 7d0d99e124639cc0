/* One attempt at one problem: the workspace, the tools, and what was submitted. It holds no language model,
 * so a trainer can drive it as well as our own loop can. */
#pragma once

#include "agent/cores.h"
#include "agent/workspace.h"
#include "llm/chat.h"
#include "score/grader.h"

/* It does not change, so episodes on any threads may share it. */
typedef struct {
    const char *name, *spec;
    const char *folder;   /* NULL for a bare specification */
    const Task *task;     /* NULL without an interface.json */
    const Grader *grader; /* NULL without a golden model: there is then no score */
    Strings hidden;       /* the files that hold the answers */
} Problem;

/* `path` is a task folder or a bare specification. Bails with DIAG_BAD_CALL or DIAG_BAD_TASK. */
const Problem *problem_open(Arena *arena, const Context *context, const char *path);

/* A design for the problem, which cannot include the files that hold the answers. */
RtlSource *problem_design(Arena *arena, const Problem *problem, Strings files);

/* The specification without its section "Behavior interface", if it has one. */
const char *spec_for_design(Arena *arena, const char *spec);

typedef struct Episode Episode;
typedef struct Rollout Rollout;

typedef struct {
    ToolSpec spec;
    /* Returns the result, in `scratch`. Bails with DIAG_BAD_CALL or DIAG_LIMIT on a malformed call. */
    const char *(*run)(Episode *episode, Arena *scratch, const json_t *arguments);
} Tool;

#define PATH_LIST_SCHEMA "{\"type\":\"array\",\"items\":{\"type\":\"string\"}}"

extern const Tool run_command_tool, compare_tool, submit_tool;

typedef struct {
    const char *name;
    const char *prompts[5]; /* the parts of the system prompt, under src/agent/assets/prompts */
    const Tool *tools[5];
    bool owes_rtl, owes_model;
    /* If set, bails with DIAG_ENVIRONMENT before anything is spent when an outside tool is missing. */
    void (*require)(Arena *arena);
    void (*drive)(Rollout *rollout); /* asks the language model until the episode is over */
    /* If set, adds what the workflow measures beside the score. `text` may be NULL. */
    void (*measure)(Episode *episode, json_t *report, Text *text);
} Workflow;

/* Ends with NULL; the first is the default. */
extern const Workflow *const workflows[];

/* The default if `name` is NULL. Bails with DIAG_BAD_CALL, listing the names. */
const Workflow *workflow_named(Arena *arena, const char *name);

struct Episode {
    Arena *arena;
    Context context;
    const Problem *problem;
    const Workflow *workflow;
    CheckOptions check; /* for `compare` and for the score */
    const char *spec;   /* as the agent sees it */
    Workspace *workspace;
    Cores *cores; /* shared with other episodes; may be NULL */

    const char *delivered;         /* a scratch folder outside the workspace, with the submitted copies */
    Strings rtl, model, testbench; /* relative to it */
    Strings sources;               /* those that `rtl` was synthesized from */
    bool is_over;
    double tool_seconds, waiting_seconds;
    void *state; /* the workflow's own */
};

Episode *episode_begin(Arena *arena, const Context *context, const Problem *problem, const Workflow *workflow,
                       const CheckOptions *check);

/* A prompt's text, by its name without the folder and ".md". */
const char *prompt_text(Arena *arena, const char *name);

const char *episode_system_prompt(const Episode *episode);
const char *episode_task_prompt(const Episode *episode);
ToolSpecs episode_tools(const Episode *episode);

/* Waits for a core, and holds it until `scratch` is destroyed. */
void episode_take_core(Episode *episode, Arena *scratch);

/* Seconds, for tool time: this clock stands still during a wait for a core. */
double episode_clock(const Episode *episode);

/* The agent's own model as the reference. It is held to the rules for a submitted one, as it will be when it
 * is scored. */
const Reference *episode_own_reference(const Episode *episode, Arena *arena, const Task *task, Strings model);

/* Sets the call's result. A malformed call gets an error message, and the episode goes on. */
void episode_call(Episode *episode, ToolCall *call);

/* Takes copies of workspace files as the submission, and ends the episode. Bails as workspace_export does. */
void episode_submit(Episode *episode, Strings rtl, Strings model, Strings testbench);

/* The same for a design that was made from `sources` in another workspace. */
void episode_submit_synthesized(Episode *episode, const Workspace *from, Strings rtl, Strings sources);

/* The submitted copies of these files. */
Strings episode_delivered(const Episode *episode, Arena *arena, Strings names);

/* Adds "task", "submitted", "files" and, if there is a golden model, the report of `check` to `report`. If
 * `out` is set, the submitted files and the witnesses are kept there. `text` may be NULL. */
void episode_score(Episode *episode, const char *out, json_t *report, Text *text);

/* A list of paths among a tool's arguments; empty if the key is absent. Bails with DIAG_BAD_CALL. */
Strings argument_paths(Arena *arena, const json_t *arguments, const char *key);

/* The same, but an empty list is refused too. */
Strings argument_required_paths(Arena *arena, const json_t *arguments, const char *key);
