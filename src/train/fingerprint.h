/* Digests that tell duplicates apart. Pools store them, so they must never change. */
#pragma once

#include "base/context.h"

/* SHA-256 in hexadecimal. */
const char *fingerprint_text(Arena *arena, const char *text);

/* Of a task folder's golden model and interface. Blank lines, comment lines, the JSON's layout and its
 * "source" do not count. Bails with DIAG_BAD_CALL or DIAG_BAD_TASK. */
const char *fingerprint_task(Arena *arena, const Context *context, const char *folder);
