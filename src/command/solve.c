/* `bhave solve`: one rollout of the agent. */
#include "base/file.h"
#include "command/check_options.h"
#include "command/conditions.h"
#include "command/explore.h"
#include "command/llm_options.h"
#include "command/workflow_options.h"

static const Option solve_options[] = {
    {"source", "FILE", "port: the program (default: the task's source.*)", true},
    {"lanes", "A,B,...", "ppa: one search for each of these hints of parallel lanes", false},
    {"out", "DIR", "a folder for the transcript and the files is made here (default: bhave-out)", false},
    {0}};

/* What a rollout cost is never overwritten. */
static const char *unused_folder(Arena *arena, const char *parent)
{
    folder_create(arena, parent);
    const char *folder = path_join(arena, parent, "solve");
    for (unsigned number = 2; !folder_claim(folder); number++)
        folder = path_join(arena, parent, arena_printf(arena, "solve-%u", number));
    return folder;
}

static BhaveStatus status_of(const json_t *report)
{
    BhaveStatus status = json_is_true(json_object_get(report, "submitted")) ? BHAVE_PASS : BHAVE_FAIL;
    static const char *const sides[] = {"rtl", "model"};
    for (size_t i = 0; i < COUNT_OF(sides) && status != BHAVE_FAIL; i++) {
        const char *verdict =
            json_string_value(json_object_get(json_object_get(report, sides[i]), "verdict"));
        if (verdict && !same_text(verdict, "pass"))
            status = same_text(verdict, "fail") ? BHAVE_FAIL : BHAVE_UNRESOLVED;
    }
    return status;
}

static BhaveStatus run_solve(Call *call)
{
    Arena *arena = call->arena;
    Rollout rollout = rollout_from_options(call);
    CheckOptions check = check_options_from(call);
    const Workflow *workflow = workflow_from_options(call);
    bool explores = explore_applies(call, workflow);
    const Problem *problem = problem_open(arena, &call->context, call->operands.items[0]);
    const char *out = unused_folder(arena, call_value_or(call, "out", USUAL_OUT));
    if (explores)
        return explore_run(call, &rollout, problem, workflow, out);
    rollout.episode = episode_begin(arena, &call->context, problem, workflow, &check);
    rollout_run(&rollout, out, call->report, &call->text);
    const json_t *reward = json_object_get(call->report, "reward");
    if (reward)
        text_printf(&call->text, "reward %g; ", json_number_value(reward));
    text_printf(&call->text, "the transcript and the files are in %s\n", out);
    return status_of(call->report);
}

const Command solve_command = {
    .name = "solve",
    .operands = "TASK",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "let a language model build a design and its model from a specification",
    .example = "bhave solve tasks/div32 --endpoint http://127.0.0.1:8000/v1 --llm Qwen/Qwen3.5-9B",
    .options = {llm_options, workflow_options, solve_options, condition_options},
    .run = run_solve,
};
