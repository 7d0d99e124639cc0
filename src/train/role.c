#include "train/role.h"

#include "agent/rollout.h"
#include "base/asset.h"
#include "base/file.h"

enum { STEP_FORMAT = 1, MOST_STEP_BYTES = 256 << 20 };

const char *required_text(const json_t *arguments, const char *key)
{
    const char *text = text_in(arguments, key);
    if (!text || !*text)
        bail(DIAG_BAD_CALL, NO_SPAN, "this tool needs \"%s\", a text", key);
    return text;
}

json_t *step_read(Arena *arena, const char *file)
{
    if (!file_exists(file))
        return NULL;
    json_t *step = json_parse_source(arena, source_read(arena, file, MOST_STEP_BYTES), DIAG_BAD_CALL);
    if (json_integer_value(json_object_get(step, "format")) != STEP_FORMAT)
        bail(DIAG_BAD_CALL, NO_SPAN, "%s is not in format %d, which this bhave reads", file, STEP_FORMAT);
    return step;
}

void step_write(Arena *arena, const char *file, json_t *step)
{
    json_object_set_new(step, "format", json_integer(STEP_FORMAT));
    file_write_text(arena, file, json_render(arena, step, JSON_INDENT(1)));
}

static const char *role_prompt(Arena *arena, const char *name)
{
    return asset_text(arena_printf(arena, "train/prompts/%s.md", name));
}

static Episode *furnish(Arena *arena, RoleState *state)
{
    const Studio *studio = state->studio;
    const Assignment *assignment = state->assignment;
    const Role *role = assignment->role;
    Workflow *workflow = NEW(arena, Workflow);
    *workflow = (Workflow){.name = role->prompt,
                           .tools = {&run_command_tool, role->tools[0], role->tools[1]},
                           .owes_model = true};
    Problem *problem = NEW(arena, Problem);
    *problem =
        (Problem){.name = role->prompt, .spec = assignment->spec ? assignment->spec : assignment->brief};
    Episode *episode = episode_begin(arena, &studio->context, problem, workflow, &studio->check);
    episode->cores = studio->cores;
    episode->state = state;
    const char *name;
    json_t *text;
    json_object_foreach (assignment->shown, name, text)
        workspace_show(arena, episode->workspace, name, json_string_value(text));
    json_object_foreach (assignment->placed, name, text)
        workspace_put(arena, episode->workspace, name, json_string_value(text));
    if (role->sees_library)
        VEC_PUSH(arena, episode->workspace->mounts, (Mount){studio->library->folder, "/library", false});
    return episode;
}

static json_t *converse(Arena *arena, const Studio *studio, const Assignment *assignment)
{
    RoleState state = {studio, assignment, json_owned(arena, json_object())};
    Episode *episode = furnish(arena, &state);
    Rollout rollout = {.episode = episode, .llm = studio->llm, .max_turns = studio->max_turns};
    const char *system = arena_printf(arena, "%s\n%s", role_prompt(arena, assignment->role->prompt),
                                      role_prompt(arena, "tools"));
    const char *task = arena_printf(arena, "%s\n\nYou have %u turns.", assignment->brief, studio->max_turns);
    Chat *chat = rollout_chat(&rollout, system, task, episode_tools(episode));
    for (Turn *turn;
         !episode->is_over && chat->turns.count < studio->max_turns && (turn = chat_next(chat));) {
        VEC_EACH (call, turn->calls)
            episode_call(episode, call);
        if (!turn->calls.count)
            turn->answer = role_prompt(arena, "no-call");
    }
    return json_owned(arena, json_pack("{sO so so so}", "result", state.result, "tokens",
                                       tokens_json(chat->usage), "cost", cost_json(studio->llm, chat->usage),
                                       "conversation", chat_json(chat)));
}

json_t *role_perform(Arena *arena, const Studio *studio, const Assignment *assignment)
{
    Arena *scratch = arena_child(arena);
    json_t *step = step_read(scratch, assignment->file);
    if (!step) {
        step = converse(scratch, studio, assignment);
        step_write(scratch, assignment->file, step);
    }
    if (!json_is_object(json_object_get(step, "result")))
        bail(DIAG_BAD_CALL, NO_SPAN, "%s has no \"result\"", assignment->file);
    json_t *result = json_owned(arena, json_incref(json_object_get(step, "result")));
    arena_destroy(scratch);
    return result;
}
