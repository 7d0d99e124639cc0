/* A Liberty cell library. The tools read it; we only need its identity and one buffer. */
#pragma once

#include "base/context.h"

#include <nettle/sha2.h>

#define DEFAULT_LIBERTY "/usr/share/qflow/tech/osu018/osu018_stdcells.lib"

typedef struct {
    const char *path;   /* absolute */
    const char *buffer; /* the smallest one, which is taken to drive each input */
    uint8_t digest[SHA256_DIGEST_SIZE];
} Library;

/* The default library if `path` is NULL. Bails with DIAG_BAD_CALL, or DIAG_ENVIRONMENT for the default. */
const Library *library_open(Arena *arena, const Context *context, const char *path);
