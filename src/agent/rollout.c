#include "agent/rollout.h"

#include "base/file.h"

#include <inttypes.h>
#include <string.h>

enum { TRANSCRIPT_FORMAT = 1, WARNING_TURNS = 3 };

Chat *rollout_chat(Rollout *rollout, const char *system, const char *task, ToolSpecs tools)
{
    Episode *episode = rollout->episode;
    VEC_PUSH(episode->arena, rollout->chats,
             rollout->chats.count
                 ? chat_beside(rollout->chats.items[0], system, task, tools)
                 : chat_create(episode->arena, &episode->context.stop, rollout->llm, system, task, tools));
    return VEC_LAST(rollout->chats);
}

static Usage total_usage(const Rollout *rollout)
{
    Usage usage = {0};
    VEC_EACH (chat, rollout->chats)
        usage_add(&usage, (*chat)->usage);
    return usage;
}

Turn *rollout_next(Rollout *rollout, Chat *chat)
{
    const Context *context = &rollout->episode->context;
    Usage usage = total_usage(rollout);
    if (context->progress)
        context->progress(context->progress_user,
                          arena_printf(chat->arena, "turn %" PRIu64 ", %" PRIu64 " tokens",
                                       usage.requests + 1, usage.input + usage.output));
    return chat_next(chat);
}

const char *rollout_ask(Rollout *rollout, const char *prompt, const char *task)
{
    Chat *chat = rollout_chat(rollout, prompt_text(rollout->episode->arena, prompt), task, (ToolSpecs){0});
    const Turn *turn = rollout_next(rollout, chat);
    const char *text = turn ? turn->text : "", *thought_ends = strstr(text, "</think>");
    return thought_ends ? thought_ends + strlen("</think>") : text;
}

const char *reply_code(Arena *arena, const char *reply)
{
    const char *start = reply, *end = NULL;
    for (const char *fence = reply; (fence = strstr(fence, "```"));) {
        start = strchrnul(fence, '\n');
        start += *start == '\n';
        end = strstr(start, "```");
        if (!end)
            break;
        fence = end + strlen("```");
    }
    return end ? arena_strndup(arena, start, (size_t)(end - start)) : start;
}

void rollout_submit_design(Rollout *rollout, const char *design)
{
    Episode *episode = rollout->episode;
    Strings names = {0};
    VEC_PUSH(episode->arena, names, "design.sv");
    workspace_put(episode->arena, episode->workspace, names.items[0], design);
    episode_submit(episode, names, (Strings){0}, (Strings){0});
}

/* What the model needs to hear beside its tools' results, or NULL. */
static const char *answer_to(Arena *arena, const Turn *turn, unsigned turns_left)
{
    Text answer = {.arena = arena};
    if (turn->truncated || !turn->calls.count)
        text_puts(&answer, prompt_text(arena, turn->truncated ? "truncated" : "no-call"));
    if (turns_left == WARNING_TURNS)
        text_puts(&answer, prompt_text(arena, "last-turns"));
    return answer.size ? text_string(&answer) : NULL;
}

void rollout_converse(Rollout *rollout)
{
    Episode *episode = rollout->episode;
    const char *task = arena_printf(episode->arena, "%s\n\nYou have %u turns.", episode_task_prompt(episode),
                                    rollout->max_turns);
    Chat *chat = rollout_chat(rollout, episode_system_prompt(episode), task, episode_tools(episode));
    while (!episode->is_over && chat->turns.count < rollout->max_turns) {
        Turn *turn = rollout_next(rollout, chat);
        if (!turn)
            return;
        VEC_EACH (call, turn->calls)
            episode_call(episode, call);
        if (!episode->is_over)
            turn->answer = answer_to(episode->arena, turn, rollout->max_turns - chat->turns.count);
    }
}

static void drive(void *context)
{
    Rollout *rollout = context;
    rollout->episode->workflow->drive(rollout);
}

static const char *save_transcript(const Rollout *rollout, const char *out)
{
    const Episode *episode = rollout->episode;
    Arena *scratch = arena_child(episode->arena);
    json_t *chats = json_owned(scratch, json_array());
    VEC_EACH (chat, rollout->chats)
        json_array_append_new(chats, chat_json(*chat));
    json_t *transcript =
        json_owned(scratch, json_pack("{si so ss so sO}", "format", TRANSCRIPT_FORMAT, "task",
                                      json_text(episode->problem->name), "workflow", episode->workflow->name,
                                      "llm", json_text(rollout->llm->name), "conversations", chats));
    const char *path = path_join(episode->arena, out, "transcript.json");
    file_write_text(scratch, path, json_render(scratch, transcript, JSON_INDENT(1)));
    arena_destroy(scratch);
    return path;
}

static void add_spending(const Rollout *rollout, json_t *report, Text *text)
{
    Usage usage = total_usage(rollout);
    const Episode *episode = rollout->episode;
    json_t *spending = json_owned(
        episode->arena, json_pack("{ss so sI so so sf sf}", "workflow", episode->workflow->name, "llm",
                                  json_text(rollout->llm->name), "turns", (json_int_t)usage.requests,
                                  "tokens", tokens_json(usage), "cost", cost_json(rollout->llm, usage),
                                  "llm_seconds", usage.seconds, "tool_seconds", episode->tool_seconds));
    json_object_update(report, spending);
    if (!text)
        return;
    text_printf(text, "%" PRIu64 " turns, %" PRIu64 " tokens in, %" PRIu64 " out", usage.requests,
                usage.input, usage.output);
    if (rollout->llm->has_prices)
        text_printf(text, ", cost %.4f", json_real_value(json_object_get(spending, "cost")));
    text_puts(text, episode->delivered ? "\n" : "; nothing was submitted\n");
}

void rollout_run(Rollout *rollout, const char *out, json_t *report, Text *text)
{
    Diag diag;
    bool ended = guarded(drive, rollout, &diag);
    bool has_spoken = rollout->chats.count && rollout->chats.items[0]->turns.count;
    const char *transcript = out && (ended || has_spoken) ? save_transcript(rollout, out) : NULL;
    if (!ended)
        bail_with(&diag);
    episode_score(rollout->episode, out, report, text);
    add_spending(rollout, report, text);
    if (transcript)
        json_object_set_new(report, "transcript", json_text(transcript));
}
