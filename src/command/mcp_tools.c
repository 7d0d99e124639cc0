#include "command/mcp_tools.h"

#include <string.h>

extern const Command check_command, init_command, prove_command, replay_command;

typedef struct {
    const Command *command;
    Option operand; /* the argument that stands for its operands */
    const char *required;
} ServedTool;

#define TASK_OPERAND                                                                                       \
    {                                                                                                      \
        "task", "DIR",                                                                                     \
            "a task folder; without one, give golden, and the interface is inferred from the ports", false \
    }

static const ServedTool served[] = {
    {&check_command, TASK_OPERAND, NULL},
    {&init_command, {"design", "FILE", "the design's files, in compile order", true}, NULL},
    {&prove_command, TASK_OPERAND, NULL},
    {&replay_command, TASK_OPERAND, "witness"},
};

typedef VEC(const Option *) Parameters;

static const ServedTool *tool_named(const char *name)
{
    for (const ServedTool *tool = served; tool < served + COUNT_OF(served); tool++)
        if (same_text(tool->command->name, name))
            return tool;
    return NULL;
}

const Command *mcp_tool_named(const char *name)
{
    const ServedTool *tool = tool_named(name);
    return tool ? tool->command : NULL;
}

/* The options that every command has are the server's to set, not the client's. */
static Parameters parameters_of(Arena *arena, const ServedTool *tool)
{
    Parameters parameters = {0};
    VEC_PUSH(arena, parameters, &tool->operand);
    for (size_t i = 0; i < COUNT_OF(tool->command->options); i++)
        for (const Option *option = tool->command->options[i]; option && option->name; option++)
            VEC_PUSH(arena, parameters, option);
    return parameters;
}

static const char *type_of(const Option *option)
{
    if (!option->value)
        return "boolean";
    if (same_text(option->value, "N") || same_text(option->value, "SLOTS"))
        return "integer";
    return same_text(option->value, "SECONDS") ? "number" : "string";
}

/* From a value that is spelled "a|b". */
static json_t *choices_of(const Option *option)
{
    if (!option->value || !strchr(option->value, '|'))
        return NULL;
    json_t *choices = json_array();
    for (const char *at = option->value; *at; at += *at == '|') {
        json_array_append_new(choices, json_stringn(at, strcspn(at, "|")));
        at += strcspn(at, "|");
    }
    return choices;
}

static json_t *schema_of(Arena *arena, const Option *option)
{
    json_t *schema = json_pack("{ss so*}", "type", type_of(option), "enum", choices_of(option));
    if (option->repeats)
        schema = json_pack("{ss so}", "type", "array", "items", schema);
    const char *form = same_text(type_of(option), "string") ? arena_printf(arena, "%s: ", option->value) : "";
    json_object_set_new(schema, "description", json_sprintf("%s%s", form, option->help));
    return schema;
}

json_t *mcp_tool_list(Arena *arena)
{
    json_t *tools = json_owned(arena, json_array());
    for (const ServedTool *tool = served; tool < served + COUNT_OF(served); tool++) {
        json_t *properties = json_owned(arena, json_object());
        Parameters parameters = parameters_of(arena, tool);
        VEC_EACH (option, parameters)
            json_object_set_new(properties, (*option)->name, schema_of(arena, *option));
        json_array_append_new(tools, json_pack("{ss ss s{ss sO s[s*] sb}}", "name", tool->command->name,
                                               "description", tool->command->summary, "inputSchema", "type",
                                               "object", "properties", properties, "required", tool->required,
                                               "additionalProperties", false));
    }
    return json_pack("{sO}", "tools", tools);
}

/* The command itself checks the form of a value. */
static void add_value(Arena *arena, const ServedTool *tool, const Option *option, const json_t *value,
                      BhaveJob *job)
{
    const char *name = option == &tool->operand ? NULL : option->name;
    if (json_is_null(value) || (!option->value && json_is_false(value)))
        return;
    if (!option->value && json_is_true(value))
        bhave_job_add(job, name, NULL);
    else if (option->value && json_is_string(value))
        bhave_job_add(job, name, json_string_value(value));
    else if (option->value && json_is_number(value))
        bhave_job_add(job, name, json_render(arena, value, JSON_ENCODE_ANY));
    else
        bail(DIAG_BAD_CALL, NO_SPAN, "\"%s\" must be of type %s%s", option->name,
             option->repeats ? "array of " : "", type_of(option));
}

static const Option *parameter_named(Parameters parameters, const Command *command, const char *name)
{
    VEC_EACH (option, parameters)
        if (same_text((*option)->name, name))
            return *option;
    bail(DIAG_BAD_CALL, NO_SPAN, "%s has no argument \"%.100s\"", command->name, name);
}

void mcp_tool_arguments(Arena *arena, const Command *command, json_t *arguments, BhaveJob *job)
{
    const ServedTool *tool = tool_named(command->name);
    Parameters parameters = parameters_of(arena, tool);
    const char *key;
    json_t *value;
    json_object_foreach (arguments, key, value) {
        const Option *option = parameter_named(parameters, command, key);
        if (!option->repeats || !json_is_array(value))
            add_value(arena, tool, option, value, job);
        for (size_t i = 0; i < json_array_size(value); i++)
            add_value(arena, tool, option, json_array_get(value, i), job);
    }
}
