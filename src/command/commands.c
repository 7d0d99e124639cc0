/* Every command, in the order of the help page. */
#include "command/command.h"

#define COMMANDS(X) \
    X(check)        \
    X(replay)       \
    X(prove)        \
    X(init)         \
    X(mutate)       \
    X(solve)        \
    X(episode)      \
    X(eval)         \
    X(mcp)          \
    X(ppa)          \
    X(batch)        \
    X(pool)         \
    X(improve)      \
    X(doctor)       \
    X(help)

#define AS_DECLARATION(name) extern const Command name##_command;
COMMANDS(AS_DECLARATION)

#define AS_ENTRY(name) &name##_command,
const Command *const commands[] = {COMMANDS(AS_ENTRY) NULL};

const Command *command_named(const char *name)
{
    const Command *const *command = commands;
    while (*command && !same_text((*command)->name, name))
        command++;
    return *command;
}
