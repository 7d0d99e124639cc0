/* No tokenizer is at hand, so a request's tokens are estimated from its bytes at the rate of the last one. A
 * server that still finds it too long makes the chat drop more. */
#include "llm/dialect.h"

#include "llm/http.h"

#include <stdlib.h>
#include <string.h>

static const double least_tokens_per_byte = 0.25;

/* Turns leave in one go until this share of the room is used, so that the prompt cache is seldom lost. */
static const double share_after_dropping = 0.75;

static const Dialect *dialect_of(const Llm *llm)
{
    return llm->api == API_ANTHROPIC ? &anthropic_dialect : &openai_dialect;
}

Chat *chat_beside(const Chat *other, const char *system, const char *task, ToolSpecs tools)
{
    Chat *chat = NEW(other->arena, Chat);
    *chat = (Chat){.arena = other->arena,
                   .llm = other->llm,
                   .system = system,
                   .task = task,
                   .tools = tools,
                   .tokens_per_byte = least_tokens_per_byte,
                   .http = other->http};
    return chat;
}

Chat *chat_create(Arena *arena, const Stop *stop, const Llm *llm, const char *system, const char *task,
                  ToolSpecs tools)
{
    const Dialect *dialect = dialect_of(llm);
    Http *http =
        http_open(arena, stop, dialect->url(arena, llm->endpoint), dialect->headers(arena, llm->key));
    return chat_beside(&(Chat){.arena = arena, .llm = llm, .http = http}, system, task, tools);
}

static const char *render_request(const Chat *chat, Arena *scratch)
{
    const Dialect *dialect = dialect_of(chat->llm);
    json_t *request = json_owned(scratch, dialect->request(chat)),
           *messages = json_object_get(request, "messages");
    for (uint32_t i = chat->first_kept; i < chat->turns.count; i++)
        dialect->add_turn(messages, chat->turns.items[i], scratch);
    if (dialect->finish)
        dialect->finish(messages);
    if (chat->llm->extra) /* a copy, because threads share the original and Jansson marks what it visits */
        json_object_update(request, json_owned(scratch, json_deep_copy(chat->llm->extra)));
    /* json_render takes two passes, and this is most of a turn. */
    char *body = json_dumps(request, JSON_COMPACT);
    if (!body)
        bail(DIAG_LIMIT, NO_SPAN, "out of memory");
    arena_defer(scratch, free, body);
    return body;
}

static size_t turn_bytes(const Turn *turn)
{
    size_t bytes = (turn->message ? json_dumpb(turn->message, NULL, 0, JSON_COMPACT) : 0) +
                   (turn->answer ? strlen(turn->answer) : 0);
    VEC_EACH (call, turn->calls)
        bytes += strlen(call->result);
    return bytes;
}

/* Drops the oldest turns, never the latest, to save that many bytes. False if there was none to drop. */
static bool drop_turns(Chat *chat, double bytes)
{
    uint32_t before = chat->first_kept;
    while (bytes > 0 && chat->first_kept + 1 < chat->turns.count)
        bytes -= (double)turn_bytes(chat->turns.items[chat->first_kept++]);
    return chat->first_kept > before;
}

static const char *request_that_fits(Chat *chat, Arena *scratch)
{
    const char *body = render_request(chat, scratch);
    double size = (double)strlen(body),
           room = (double)(chat->llm->window - chat->llm->reply_tokens) / chat->tokens_per_byte;
    return size > room && drop_turns(chat, size - share_after_dropping * room) ? render_request(chat, scratch)
                                                                               : body;
}

static bool says_too_long(HttpReply reply)
{
    static const char *const signs[] = {"context_length_exceeded", "context length",
                                        "context window",          "context limit",
                                        "prompt is too long",      "maximum model length"};
    for (size_t i = 0; reply.status == 400 && i < COUNT_OF(signs); i++)
        if (strcasestr(reply.body, signs[i]))
            return true;
    return reply.status == 413;
}

static _Noreturn void refuse(const Chat *chat, Arena *scratch, HttpReply reply)
{
    const json_t *error = json_object_get(reply.json, "error");
    char *cause = arena_strdup(scratch, text_at(scratch, error ? error : reply.json, "message", reply.body));
    const char *key = chat->llm->key;
    for (char *echo; key && (echo = strstr(cause, key)) && key[0] != '*';)
        memset(echo, '*', strlen(key));
    if (reply.is_outage)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "%s did not answer in %u attempts: %s%.300s", chat->llm->endpoint,
             chat->llm->retries + 1, reply.status ? arena_printf(scratch, "status %ld: ", reply.status) : "",
             cause);
    bail(DIAG_BAD_CALL, NO_SPAN, "%s %s (status %ld): %.300s", chat->llm->endpoint,
         reply.status / 100 == 2 ? "does not speak this API" : "refused the request", reply.status, cause);
}

static Turn *take_reply(Chat *chat, Arena *scratch, HttpReply reply, size_t request_bytes, double began)
{
    Turn *turn = NEW(chat->arena, Turn);
    *turn = (Turn){.text = "", .reasoning = "", .first_seen = chat->first_kept};
    if (reply.is_outage || reply.status / 100 != 2 ||
        !dialect_of(chat->llm)->read_reply(chat->arena, reply.json, turn, chat->turns.count))
        refuse(chat, scratch, reply);
    if (!turn->calls.count && !turn->truncated)
        turn_read_plain_calls(chat->arena, turn, chat->tools);
    turn->usage.requests = 1;
    turn->usage.seconds = seconds_now() - began;
    usage_add(&chat->usage, turn->usage);
    chat->tokens_per_byte = MAX((double)turn->usage.input / (double)request_bytes, least_tokens_per_byte);
    VEC_PUSH(chat->arena, chat->turns, turn);
    return turn;
}

Turn *chat_next(Chat *chat)
{
    double began = seconds_now();
    for (;;) {
        Arena *scratch = arena_child(chat->arena);
        const char *body = request_that_fits(chat, scratch);
        size_t size = strlen(body);
        HttpReply reply = http_post(chat->http, scratch, body, chat->llm->retries);
        Turn *turn = says_too_long(reply) ? NULL : take_reply(chat, scratch, reply, size, began);
        if (!turn && !chat->turns.count)
            refuse(chat, scratch, reply);
        arena_destroy(scratch);
        if (turn || !drop_turns(chat, (double)size / 3))
            return turn;
    }
}
