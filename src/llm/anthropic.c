/* The Messages API. Thinking blocks go back exactly as they came, and no text block may be blank. */
#include "llm/dialect.h"

#include <string.h>

static const char *url(Arena *arena, const char *endpoint)
{
    if (ends_with(endpoint, "/v1/messages"))
        return endpoint;
    return arena_printf(arena, "%s%s/messages", endpoint, ends_with(endpoint, "/v1") ? "" : "/v1");
}

static Strings headers(Arena *arena, const char *key)
{
    Strings lines = {0};
    VEC_PUSH(arena, lines, "anthropic-version: 2023-06-01");
    if (key)
        VEC_PUSH(arena, lines, arena_printf(arena, "x-api-key: %s", key));
    return lines;
}

static json_t *text_block(const char *text)
{
    return json_pack("{ssso}", "type", "text", "text", json_text(text));
}

/* Everything up to this block is cached for the next request. */
static json_t *cached(json_t *block)
{
    json_object_set_new(block, "cache_control", json_pack("{ss}", "type", "ephemeral"));
    return block;
}

static json_t *request(const Chat *chat)
{
    json_t *body = json_pack("{so sI s[o] s[{ss s[o]}]}", "model", json_text(chat->llm->name), "max_tokens",
                             (json_int_t)chat->llm->reply_tokens, "system", text_block(chat->system),
                             "messages", "role", "user", "content", cached(text_block(chat->task)));
    if (chat->tools.count)
        json_object_set_new(body, "tools", json_array());
    VEC_EACH (tool, chat->tools)
        json_array_append_new(json_object_get(body, "tools"),
                              json_pack("{ss ss so}", "name", tool->name, "description", tool->description,
                                        "input_schema", tool_schema(tool)));
    return body;
}

static json_t *last_of(const json_t *array)
{
    return json_array_get(array, json_array_size(array) - 1);
}

static void add_turn(json_t *messages, const Turn *turn, Arena *scratch)
{
    if (turn->message) { /* after an empty reply the user's last message goes on */
        json_array_append(messages, turn->message);
        json_array_append_new(messages, json_pack("{ss s[]}", "role", "user", "content"));
    }
    json_t *content = json_object_get(last_of(messages), "content");
    VEC_EACH (call, turn->calls)
        if (call->id)
            json_array_append_new(content,
                                  json_pack("{ss ss so sb}", "type", "tool_result", "tool_use_id", call->id,
                                            "content", json_text(call->result), "is_error", call->failed));
    const char *text = turn_user_text(scratch, turn);
    if (text[0])
        json_array_append_new(content, text_block(text));
}

static void finish(json_t *messages)
{
    cached(last_of(json_object_get(last_of(messages), "content")));
}

static bool read_reply(Arena *arena, json_t *reply, Turn *turn, uint32_t number)
{
    (void)number;
    const json_t *blocks = json_object_get(reply, "content");
    const char *stop = json_string_value(json_object_get(reply, "stop_reason"));
    json_t *kept = json_owned(arena, json_array());
    Text text = {.arena = arena}, reasoning = {.arena = arena};
    for (size_t i = 0; i < json_array_size(blocks); i++) {
        json_t *block = json_array_get(blocks, i);
        const char *type = text_at(arena, block, "type", ""), *said = text_at(arena, block, "text", "");
        if (same_text(type, "text") && !said[strspn(said, " \t\r\n")])
            continue;
        json_array_append(kept, block);
        text_puts(&text, said);
        text_puts(&reasoning, text_at(arena, block, "thinking", ""));
        if (same_text(type, "tool_use")) {
            ToolCall call = {.id = text_at(arena, block, "id", ""),
                             .name = text_at(arena, block, "name", "")};
            call_set_arguments(arena, &call, json_object_get(block, "input"));
            json_object_set_new(block, "input", call.arguments ? json_incref(call.arguments) : json_object());
            VEC_PUSH(arena, turn->calls, call);
        }
    }
    turn->text = text_string(&text);
    turn->reasoning = text_string(&reasoning);
    turn->truncated = same_text(stop, "max_tokens") || same_text(stop, "model_context_window_exceeded");
    if (turn->truncated && same_text(json_string_value(json_object_get(last_of(kept), "type")), "tool_use"))
        VEC_LAST(turn->calls) = (ToolCall){.id = VEC_LAST(turn->calls).id,
                                           .name = VEC_LAST(turn->calls).name,
                                           .problem = "the call was cut short"};
    if (text.size || turn->calls.count)
        turn->message = json_owned(arena, json_pack("{ss sO}", "role", "assistant", "content", kept));
    const json_t *usage = json_object_get(reply, "usage");
    turn->usage =
        (Usage){.output = count_at(usage, "output_tokens"),
                .cache_read = count_at(usage, "cache_read_input_tokens"),
                .cache_write = count_at(usage, "cache_creation_input_tokens"),
                .reasoning = count_at(json_object_get(usage, "output_tokens_details"), "thinking_tokens")};
    turn->usage.input = count_at(usage, "input_tokens") + turn->usage.cache_read + turn->usage.cache_write;
    return json_is_array(blocks);
}

const Dialect anthropic_dialect = {url, headers, request, add_turn, finish, read_reply};
