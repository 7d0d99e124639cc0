/* `bhave help`, and each command's --help, from the tables. */
#include "command/job.h"

#include <inttypes.h>

static void write_options(Text *out, const Option *options)
{
    for (; options && options->name; options++) {
        const char *usage = arena_printf(out->arena, "%s%s %s", option_dashes(options->name), options->name,
                                         options->value ? options->value : "");
        text_printf(out, "  %-24s %s%s\n", usage, options->help, options->repeats ? " (repeatable)" : "");
    }
}

static void write_overview(Text *out)
{
    text_puts(out, "bhave: does this SystemVerilog design do what this Python behavior model says?\n\n"
                   "usage: bhave COMMAND [OPTION]...\n\n");
    for (const Command *const *command = commands; *command; command++)
        text_printf(out, "  %-10s %s\n", (*command)->name, (*command)->summary);
    text_printf(out,
                "\nexample: %s\nexit status: 0 pass, 1 fail, 2 bad call or bad task, 3 unresolved\n"
                "`bhave COMMAND --help` lists a command's options.\n",
                commands[0]->example);
}

void help_write(Text *out, const Command *command)
{
    if (!command) {
        write_overview(out);
        return;
    }
    const char *operands = command->operands ? command->operands : "";
    text_printf(out, "usage: bhave %s %s%s[OPTION]...\n%s\n\n", command->name, operands,
                operands[0] ? " " : "", command->summary);
    for (size_t i = 0; i < COUNT_OF(command->options); i++)
        write_options(out, command->options[i]);
    write_options(out, common_options);
    text_printf(out, "\nexample: %s\n", command->example);
}

static void write_limits(Text *out)
{
#define AS_LINE(field, name, value, help) \
    text_printf(out, "%-18s %12" PRIu64 "  %s\n", name, default_limits.field, help);
    LIMITS(AS_LINE)
#undef AS_LINE
}

static BhaveStatus run_help(Call *call)
{
    const char *topic = call->operands.count ? call->operands.items[0] : NULL;
    const Command *command = command_named(topic);
    if (same_text(topic, "limits"))
        write_limits(&call->text);
    else if (same_text(topic, "man"))
        manual_write(&call->text);
    else if (same_text(topic, "completion"))
        completion_write(&call->text);
    else if (topic && !command)
        bail(DIAG_BAD_CALL, NO_SPAN, "there is no command '%s'; see `bhave help`", topic);
    else
        help_write(&call->text, command);
    return BHAVE_PASS;
}

const Command help_command = {
    .name = "help",
    .operands = "[COMMAND | limits | man | completion]",
    .most_operands = 1,
    .summary = "show the commands, one command's options, the limits, the man page or bash completion",
    .example = "bhave help check",
    .run = run_help,
};
