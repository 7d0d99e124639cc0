/* Commands as tools of the Model Context Protocol. Their schemas come from their option tables. */
#pragma once

#include "command/command.h"

/* A new reference to the result of tools/list. */
json_t *mcp_tool_list(Arena *arena);

/* NULL if no tool has this name. */
const Command *mcp_tool_named(const char *name);

/* Adds a tool call's arguments, an object or NULL, to a job of that command. Bails with DIAG_BAD_CALL. */
void mcp_tool_arguments(Arena *arena, const Command *command, json_t *arguments, BhaveJob *job);
