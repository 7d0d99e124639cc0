/* The options of the commands that talk to a language model. */
#pragma once

#include "command/command.h"
#include "llm/chat.h"

extern const Option llm_options[];

/* Takes the key from the environment. Bails with DIAG_BAD_CALL. */
const Llm *llm_from_options(const Call *call);

/* --max-turns. */
unsigned max_turns_from(const Call *call, unsigned otherwise);
