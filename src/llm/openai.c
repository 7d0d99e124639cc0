/* Chat completions, as OpenAI, vLLM and SGLang serve them. They cache a repeated prefix by themselves. */
#include "llm/dialect.h"

static const char *url(Arena *arena, const char *endpoint)
{
    return ends_with(endpoint, "/chat/completions") ? endpoint
                                                    : arena_printf(arena, "%s/chat/completions", endpoint);
}

static Strings headers(Arena *arena, const char *key)
{
    Strings lines = {0};
    if (key)
        VEC_PUSH(arena, lines, arena_printf(arena, "Authorization: Bearer %s", key));
    return lines;
}

static json_t *message(const char *role, const char *text)
{
    return json_pack("{ssso}", "role", role, "content", json_text(text));
}

static json_t *request(const Chat *chat)
{
    json_t *body = json_pack("{so sI s[oo]}", "model", json_text(chat->llm->name), "max_completion_tokens",
                             (json_int_t)chat->llm->reply_tokens, "messages", message("system", chat->system),
                             message("user", chat->task));
    if (chat->tools.count) /* an empty list is refused */
        json_object_set_new(body, "tools", json_array());
    VEC_EACH (tool, chat->tools)
        json_array_append_new(json_object_get(body, "tools"),
                              json_pack("{ss s{ss ss so}}", "type", "function", "function", "name",
                                        tool->name, "description", tool->description, "parameters",
                                        tool_schema(tool)));
    return body;
}

static void add_turn(json_t *messages, const Turn *turn, Arena *scratch)
{
    if (turn->message)
        json_array_append(messages, turn->message);
    VEC_EACH (call, turn->calls)
        if (call->id)
            json_array_append_new(messages, json_pack("{ss ss so}", "role", "tool", "tool_call_id", call->id,
                                                      "content", json_text(call->result)));
    const char *text = turn_user_text(scratch, turn);
    if (text[0])
        json_array_append_new(messages, message("user", text));
}

static const char *content_text(Arena *arena, const json_t *received)
{
    const json_t *parts = json_object_get(received, "content");
    Text text = {.arena = arena};
    text_puts(&text, text_at(arena, received, "content", text_at(arena, received, "refusal", "")));
    for (size_t i = 0; i < json_array_size(parts); i++)
        text_puts(&text, text_at(arena, json_array_get(parts, i), "text", ""));
    return text_string(&text);
}

/* Arguments that were cut short go back as an empty object: servers parse them to fill their chat template.
 */
static void read_call(Arena *arena, const json_t *received, Turn *turn, uint32_t number)
{
    const json_t *function = json_object_get(received, "function");
    ToolCall call = {.id = text_at(arena, received, "id", ""), .name = text_at(arena, function, "name", "")};
    if (!call.id[0])
        call.id = arena_printf(arena, "call_%u_%u", number, turn->calls.count);
    call_set_arguments(arena, &call, json_object_get(function, "arguments"));
    if (!turn->calls.count)
        json_object_set_new(turn->message, "tool_calls", json_array());
    json_array_append_new(
        json_object_get(turn->message, "tool_calls"),
        json_pack("{ss ss s{ss ss}}", "id", call.id, "type", "function", "function", "name", call.name,
                  "arguments", call.arguments ? json_render(arena, call.arguments, JSON_COMPACT) : "{}"));
    VEC_PUSH(arena, turn->calls, call);
}

static bool read_reply(Arena *arena, json_t *reply, Turn *turn, uint32_t number)
{
    const json_t *choices = json_object_get(reply, "choices"), *choice = json_array_get(choices, 0);
    const json_t *received = json_object_get(choice, "message"),
                 *calls = json_object_get(received, "tool_calls");
    turn->text = content_text(arena, received);
    turn->truncated = same_text(json_string_value(json_object_get(choice, "finish_reason")), "length");
    turn->message = json_owned(arena, message("assistant", turn->text));
    static const char *const reasoning_keys[] = {"reasoning_content", "reasoning"};
    for (size_t i = 0; i < COUNT_OF(reasoning_keys); i++) {
        const char *reasoning = text_at(arena, received, reasoning_keys[i], NULL);
        if (reasoning) /* it goes back under the key that it came with */
            json_object_set_new(turn->message, reasoning_keys[i], json_text(turn->reasoning = reasoning));
    }
    for (size_t i = 0; i < json_array_size(calls); i++)
        read_call(arena, json_array_get(calls, i), turn, number);
    if (!turn->text[0] && !turn->calls.count)
        turn->message = NULL;
    const json_t *usage = json_object_get(reply, "usage"),
                 *prompt = json_object_get(usage, "prompt_tokens_details");
    turn->usage = (Usage){
        .input = count_at(usage, "prompt_tokens"),
        .output = count_at(usage, "completion_tokens"),
        .cache_read = count_at(prompt, "cached_tokens"),
        .cache_write = count_at(prompt, "cache_write_tokens"),
        .reasoning = count_at(json_object_get(usage, "completion_tokens_details"), "reasoning_tokens")};
    return json_is_array(choices);
}

const Dialect openai_dialect = {url, headers, request, add_turn, NULL, read_reply};
