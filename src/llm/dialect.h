/* What differs between the two APIs. */
#pragma once

#include "llm/chat.h"

typedef struct {
    const char *(*url)(Arena *arena, const char *endpoint);
    Strings (*headers)(Arena *arena, const char *key);
    /* A request that holds the system prompt, the tools, and "messages" up to the task. A new reference. */
    json_t *(*request)(const Chat *chat);
    void (*add_turn)(json_t *messages, const Turn *turn, Arena *scratch);
    /* Called when all turns are added; may be NULL. */
    void (*finish)(json_t *messages);
    /* False if the reply is not of this API. The turn's parts belong to `arena`. */
    bool (*read_reply)(Arena *arena, json_t *reply, Turn *turn, uint32_t number);
} Dialect;

extern const Dialect openai_dialect, anthropic_dialect;

/* A copy of the string under `key`, or `otherwise`. */
const char *text_at(Arena *arena, const json_t *object, const char *key, const char *otherwise);
uint64_t count_at(const json_t *object, const char *key);

/* Takes an object, or its JSON text; anything else becomes the call's problem. */
void call_set_arguments(Arena *arena, ToolCall *call, json_t *arguments);

/* What the user says after a turn: the results of its plain calls, then its answer. May be empty. */
const char *turn_user_text(Arena *arena, const Turn *turn);

/* A new reference. */
json_t *tool_schema(const ToolSpec *tool);
