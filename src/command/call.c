/* A call's arguments: taking them in, and reading them by type. */
#include "command/job.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const Option common_options[] = {
    {"json", NULL, "print one JSON object and nothing else", false},
    {"threads", "N", "threads to use (default: every core); results do not depend on it", false},
    {"limit", "NAME=N", "change a stated limit; `bhave help limits` lists them", true},
    {"allow-unsandboxed", NULL, "run submitted code unconfined where bubblewrap does not work", false},
    {"help", NULL, "show this page", false},
    {0}};

static const Option *find_in(const Option *options, const char *name)
{
    for (; options && options->name; options++)
        if (same_text(options->name, name))
            return options;
    return NULL;
}

const Option *command_option(const Command *command, const char *name)
{
    const Option *option = NULL;
    for (size_t i = 0; i < COUNT_OF(command->options) && !option; i++)
        option = find_in(command->options[i], name);
    return option ? option : find_in(common_options, name);
}

const char *option_dashes(const char *name)
{
    return strlen(name) == 1 ? "-" : "--";
}

static const Argument *find_argument(const Call *call, const char *name)
{
    VEC_EACH (argument, call->arguments)
        if (same_text(argument->option, name))
            return argument;
    return NULL;
}

void call_add(Call *call, const char *name, const char *value)
{
    value = value ? arena_strdup(call->arena, value) : NULL;
    if (!name) {
        if (!value)
            bail(DIAG_BAD_CALL, NO_SPAN, "an operand needs a value");
        VEC_PUSH(call->arena, call->operands, value);
        return;
    }
    const Option *option = command_option(call->command, name);
    if (!option)
        bail(DIAG_BAD_CALL, NO_SPAN, "%s has no option %s%s; see `bhave %s --help`", call->command->name,
             option_dashes(name), name, call->command->name);
    if (option->value && (!value || !value[0]))
        bail(DIAG_BAD_CALL, NO_SPAN, "%s%s needs a value: %s", option_dashes(name), name, option->value);
    if (!option->value && value)
        bail(DIAG_BAD_CALL, NO_SPAN, "%s%s takes no value", option_dashes(name), name);
    if (option->value && !option->repeats && find_argument(call, name))
        bail(DIAG_BAD_CALL, NO_SPAN, "%s%s is given twice", option_dashes(name), name);
    VEC_PUSH(call->arena, call->arguments, (Argument){option->name, value});
}

/* Takes --name VALUE, --name=VALUE, -X VALUE and -XVALUE. After `--` every word is an operand. */
void call_add_words(Call *call, int count, const char *const *words)
{
    bool only_operands = false;
    for (int i = 0; i < count; i++) {
        const char *word = same_text(words[i], "-h") ? "--help" : words[i];
        if (only_operands || word[0] != '-' || !word[1]) {
            call_add(call, NULL, words[i]);
        } else if (same_text(word, "--")) {
            only_operands = true;
        } else {
            bool is_long = word[1] == '-';
            const char *start = word + 1 + is_long, *end = start + (is_long ? strcspn(start, "=") : 1);
            const char *name = arena_strndup(call->arena, start, (size_t)(end - start));
            const Option *option = command_option(call->command, name);
            const char *value = *end ? end + is_long : NULL;
            if (!value && option && option->value && i + 1 < count && !starts_with(words[i + 1], "--"))
                value = words[++i];
            call_add(call, name, value);
        }
    }
}

bool call_flag(const Call *call, const char *option)
{
    return find_argument(call, option);
}

const char *call_value(const Call *call, const char *option)
{
    const Argument *argument = find_argument(call, option);
    return argument ? argument->value : NULL;
}

const char *call_value_or(const Call *call, const char *option, const char *otherwise)
{
    return call_flag(call, option) ? call_value(call, option) : otherwise;
}

Strings call_values(const Call *call, const char *option)
{
    Strings values = {0};
    VEC_EACH (argument, call->arguments)
        if (same_text(argument->option, option))
            VEC_PUSH(call->arena, values, argument->value);
    return values;
}

static bool parse_count(const char *text, uint64_t *count)
{
    errno = 0;
    *count = strtoull(text, NULL, 10);
    return !errno && !text[strspn(text, "0123456789")];
}

uint64_t call_count(const Call *call, const char *option, uint64_t otherwise)
{
    const char *text = call_value(call, option);
    uint64_t count = otherwise;
    if (text && !parse_count(text, &count))
        bail(DIAG_BAD_CALL, NO_SPAN, "--%s needs a whole number from 0 to 2^64 - 1, not '%s'", option, text);
    return count;
}

unsigned call_count_within(const Call *call, const char *option, unsigned least, unsigned most,
                           unsigned otherwise)
{
    const char *text = call_value(call, option);
    uint64_t count = otherwise;
    if (text && (!parse_count(text, &count) || count < least || count > most))
        bail(DIAG_BAD_CALL, NO_SPAN, "--%s needs a number from %u to %u, not '%s'", option, least, most,
             text);
    return (unsigned)count;
}

double call_positive(const Call *call, const char *option, double otherwise)
{
    const char *text = call_value(call, option);
    if (!text)
        return otherwise;
    char *end;
    double number = strtod(text, &end);
    if (*end || !isfinite(number) || number <= 0)
        bail(DIAG_BAD_CALL, NO_SPAN, "--%s needs a number above 0, not '%s'", option, text);
    return number;
}

unsigned choice_index(Arena *arena, const char *option, const char *text, const char *const *choices)
{
    Text list = {.arena = arena};
    for (unsigned i = 0; choices[i]; i++) {
        if (same_text(choices[i], text))
            return i;
        text_printf(&list, "%s%s", !i ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
    }
    bail(DIAG_BAD_CALL, NO_SPAN, "--%s takes %s, not '%s'", option, text_string(&list), text);
}

unsigned call_choice(const Call *call, const char *option, const char *const *choices, unsigned otherwise)
{
    const char *text = call_value(call, option);
    return text ? choice_index(call->arena, option, text, choices) : otherwise;
}
