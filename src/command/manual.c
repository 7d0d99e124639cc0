/* The man page and the shell completion, from the commands' tables. */
#include "command/job.h"

static void put_roff(Text *out, const char *text)
{
    text_puts(out, "\\&"); /* so that a leading dot is no request */
    for (; *text; text++)
        text_printf(out, *text == '-' ? "\\-" : *text == '\\' ? "\\e" : "%c", *text);
    text_puts(out, "\n");
}

static void put_options(Text *out, const Option *options)
{
    for (; options && options->name; options++) {
        text_puts(out, ".TP\n");
        put_roff(out, arena_printf(out->arena, "%s%s %s", option_dashes(options->name), options->name,
                                   options->value ? options->value : ""));
        put_roff(out, options->help);
    }
}

void manual_write(Text *out)
{
    text_puts(out, ".TH BHAVE 1 \"\" \"bhave " BHAVE_VERSION "\"\n.SH NAME\n"
                   "bhave \\- check a SystemVerilog design against a Python behavior model\n"
                   ".SH SYNOPSIS\n.B bhave\nCOMMAND [OPTION]...\n.SH COMMANDS\n");
    for (const Command *const *entry = commands; *entry; entry++) {
        const Command *command = *entry;
        text_printf(out, ".SS %s %s\n", command->name, command->operands ? command->operands : "");
        put_roff(out, command->summary);
        for (size_t i = 0; i < COUNT_OF(command->options); i++)
            put_options(out, command->options[i]);
        text_puts(out, ".PP\nExample:\n");
        put_roff(out, command->example);
    }
    text_puts(out, ".SH OPTIONS OF EVERY COMMAND\n");
    put_options(out, common_options);
    text_puts(out, ".SH EXIT STATUS\n0 pass, 1 fail, 2 bad call or bad task, 3 unresolved.\n");
}

static void put_words(Text *out, const Option *options)
{
    for (; options && options->name; options++)
        text_printf(out, " %s%s", option_dashes(options->name), options->name);
}

void completion_write(Text *out)
{
    text_puts(out, "_bhave() {\n    local word=${COMP_WORDS[COMP_CWORD]} words\n    if [ \"$COMP_CWORD\" = 1 "
                   "]; then\n        words='");
    for (const Command *const *command = commands; *command; command++)
        text_printf(out, " %s", (*command)->name);
    text_puts(out, "'\n    elif [[ $word == -* ]]; then\n        case ${COMP_WORDS[1]} in\n");
    for (const Command *const *command = commands; *command; command++) {
        text_printf(out, "        %s) words='", (*command)->name);
        for (size_t i = 0; i < COUNT_OF((*command)->options); i++)
            put_words(out, (*command)->options[i]);
        put_words(out, common_options);
        text_puts(out, "' ;;\n");
    }
    text_puts(out,
              "        esac\n    fi\n    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$word\")\n}\n"
              "complete -o default -F _bhave bhave\n");
}
