/* `bhave episode`: the agent's prompts, tools and sandbox, for a caller that brings its own language model.
 */
#include "agent/rollout.h"
#include "command/check_options.h"
#include "llm/dialect.h"

static const Option episode_options[] = {
    {"workflow", "NAME", "joint-sim (default), joint or rtl-only", false},
    EFFORT_OPTIONS,
    STRICT_OPTION,
    {0}};

static BhaveStatus begin(Call *call)
{
    Arena *arena = call->arena;
    CheckOptions check = check_options_from(call);
    const Workflow *workflow = workflow_named(arena, call_value(call, "workflow"));
    if (workflow->drive != rollout_converse)
        bail(DIAG_BAD_CALL, NO_SPAN, "the workflow %s is not one conversation", workflow->name);
    Episode *episode =
        episode_begin(arena, &call->context, problem_open(arena, &call->context, call->operands.items[0]),
                      workflow, &check);
    const char *system = episode_system_prompt(episode), *task = episode_task_prompt(episode);
    json_t *tools = json_owned(arena, json_array());
    text_printf(&call->text, "%s\n%s\n", system, task);
    ToolSpecs specs = episode_tools(episode);
    VEC_EACH (tool, specs) {
        json_array_append_new(tools,
                              json_pack("{ss ss so}", "name", tool->name, "description", tool->description,
                                        "parameters", json_loads(tool->parameters, 0, NULL)));
        text_printf(&call->text, "%s: %s\n", tool->name, tool->description);
    }
    json_object_update(call->report, json_owned(arena, json_pack("{so so sO}", "system", json_text(system),
                                                                 "prompt", json_text(task), "tools", tools)));
    call->state = episode;
    return BHAVE_PASS;
}

static Turn turn_of(Episode *episode, json_t *action)
{
    const char *name = json_string_value(json_object_get(action, "name"));
    Turn turn = {.text = json_string_value(json_object_get(action, "text"))};
    if (turn.text) {
        turn_read_plain_calls(episode->arena, &turn, episode_tools(episode));
    } else if (name) {
        ToolCall call = {.name = name};
        call_set_arguments(episode->arena, &call, json_object_get(action, "arguments"));
        VEC_PUSH(episode->arena, turn.calls, call);
    } else {
        bail(DIAG_BAD_CALL, NO_SPAN,
             "an action is {\"name\", \"arguments\"}, {\"text\"} or {\"finish\": true}");
    }
    return turn;
}

static void step(Call *call, json_t *action)
{
    Episode *episode = call->state;
    if (episode->is_over)
        bail(DIAG_BAD_CALL, NO_SPAN, "the episode is over");
    Text observation = {.arena = call->arena};
    if (json_is_true(json_object_get(action, "finish"))) {
        episode->is_over = true;
    } else {
        Turn turn = turn_of(episode, action);
        VEC_EACH (tool_call, turn.calls) {
            episode_call(episode, tool_call);
            text_printf(&observation, "%s%s", observation.size ? "\n" : "", tool_call->result);
        }
        if (!turn.calls.count)
            text_puts(&observation, prompt_text(call->arena, "no-call"));
    }
    json_object_set_new(call->report, "observation", json_text(text_string(&observation)));
    json_object_set_new(call->report, "done", json_boolean(episode->is_over));
    if (episode->is_over)
        episode_score(episode, NULL, call->report, &call->text);
}

const Command episode_command = {
    .name = "episode",
    .operands = "TASK",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "show the agent's prompts and tools; through the library, also take its steps",
    .example = "bhave episode tasks/div32 --workflow rtl-only",
    .options = {episode_options},
    .run = begin,
    .step = step,
};
