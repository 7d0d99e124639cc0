/* A conversation with a language model over either API, kept inside its context window. */
#pragma once

#include "base/json.h"
#include "base/stop.h"
#include "base/vec.h"

typedef enum { API_OPENAI, API_ANTHROPIC } Api;

typedef struct {
    Api api;
    const char *endpoint, *name;
    const char *key;       /* may be NULL */
    const json_t *extra;   /* merged into every request; may be NULL */
    uint64_t window;       /* tokens */
    uint64_t reply_tokens; /* at most, in one reply */
    unsigned retries;
    bool has_prices;
    double input_price, output_price, cache_read_price, cache_write_price; /* for a million tokens */
} Llm;

typedef struct {
    uint64_t requests;
    uint64_t input, output;           /* all tokens, the next three among them */
    uint64_t cache_read, cache_write; /* input */
    uint64_t reasoning;               /* output */
    double seconds;
} Usage;

typedef struct {
    const char *name, *description;
    const char *parameters; /* a JSON Schema, as text */
} ToolSpec;
typedef VEC(ToolSpec) ToolSpecs;

typedef struct {
    const char *id; /* NULL for a call that was written as plain JSON in the reply's text */
    const char *name;
    json_t *arguments; /* an object, or NULL with the `problem` */
    const char *problem;
    const char *result; /* the caller sets these two before the next request */
    bool failed;
} ToolCall;

typedef struct {
    const char *text, *reasoning; /* never NULL */
    VEC(ToolCall) calls;
    bool truncated;
    const char *answer; /* the caller may set this: what the user says next */
    json_t *message;    /* the reply as it is sent back; NULL if it was empty */
    Usage usage;
    uint32_t first_seen; /* the oldest turn that was in its request */
} Turn;

typedef struct Http Http;

typedef struct {
    Arena *arena;
    const Llm *llm;
    const char *system, *task; /* always kept */
    ToolSpecs tools;
    VEC(Turn *) turns;
    uint32_t first_kept; /* older turns have left the window */
    Usage usage;
    double tokens_per_byte; /* of the last request */
    Http *http;
} Chat;

/* Borrows its arguments. One thread at a time may use a chat. */
Chat *chat_create(Arena *arena, const Stop *stop, const Llm *llm, const char *system, const char *task,
                  ToolSpecs tools);

/* Another conversation on the connection of `other`. One thread at a time may use the two. */
Chat *chat_beside(const Chat *other, const char *system, const char *task, ToolSpecs tools);

/* Asks for the next reply; NULL if the task and the latest turn alone overflow the window.
 * Bails with DIAG_ENVIRONMENT after an outage, and with DIAG_BAD_CALL if the server refuses the request. */
Turn *chat_next(Chat *chat);

/* The calls that a text holds as plain JSON, {"name": ..., "arguments": {...}}, added to the turn. */
void turn_read_plain_calls(Arena *arena, Turn *turn, ToolSpecs tools);

void usage_add(Usage *total, Usage more);

/* New references. The cost is null without prices. */
json_t *tokens_json(Usage usage);
json_t *cost_json(const Llm *llm, Usage usage);
json_t *chat_json(const Chat *chat);
