#include "llm/dialect.h"

#include <string.h>

const char *text_at(Arena *arena, const json_t *object, const char *key, const char *otherwise)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? arena_strdup(arena, text) : otherwise;
}

uint64_t count_at(const json_t *object, const char *key)
{
    json_int_t count = json_integer_value(json_object_get(object, key));
    return count > 0 ? (uint64_t)count : 0;
}

void call_set_arguments(Arena *arena, ToolCall *call, json_t *arguments)
{
    const char *text = json_string_value(arguments);
    json_error_t error = {0};
    if (!arguments || json_is_null(arguments) || (text && !text[strspn(text, " \t\r\n")]))
        arguments = json_object();
    else
        arguments = text ? json_loads(text, JSON_DECODE_ANY, &error) : json_incref(arguments);
    if (arguments)
        json_owned(arena, arguments);
    if (!arguments)
        call->problem = arena_printf(arena, "the arguments are not valid JSON: %s", error.text);
    else if (json_is_object(arguments))
        call->arguments = arguments;
    else
        call->problem = "the arguments must be a JSON object";
}

const char *turn_user_text(Arena *arena, const Turn *turn)
{
    Text text = {.arena = arena};
    VEC_EACH (call, turn->calls)
        if (!call->id)
            text_printf(&text, "Result of %s:\n%s\n", call->name, call->result);
    text_puts(&text, turn->answer ? turn->answer : "");
    return text_string(&text);
}

json_t *tool_schema(const ToolSpec *tool)
{
    return json_loads(tool->parameters, 0, NULL);
}

static void add_plain_call(Arena *arena, Turn *turn, ToolSpecs tools, json_t *object)
{
    const char *name = text_at(arena, object, "name", text_at(arena, object, "tool", NULL));
    json_t *arguments = json_object_get(object, "arguments");
    if (!arguments)
        arguments = json_object_get(object, "parameters");
    VEC_EACH (tool, tools) {
        if (!same_text(tool->name, name))
            continue;
        json_object_del(object, "name");
        json_object_del(object, "tool");
        ToolCall call = {.name = name};
        call_set_arguments(arena, &call, arguments ? arguments : object);
        VEC_PUSH(arena, turn->calls, call);
    }
}

void turn_read_plain_calls(Arena *arena, Turn *turn, ToolSpecs tools)
{
    const char *thought_ends = strstr(turn->text, "</think>");
    const char *at = thought_ends ? thought_ends : turn->text, *end = at + strlen(at);
    for (unsigned tries = 0; tools.count && tries < 256 && (at = strchr(at, '{')); tries++) {
        json_error_t error;
        json_t *object = json_loadb(at, (size_t)(end - at), JSON_DISABLE_EOF_CHECK, &error);
        if (object)
            add_plain_call(arena, turn, tools, json_owned(arena, object));
        at += object ? error.position : 1;
    }
}
