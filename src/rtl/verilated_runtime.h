/* The C++ compiler, and the part of a compiled design that is the same for all: Verilator's runtime, our
 * driver and a precompiled header. */
#pragma once

#include "base/tools.h"

/* Where a compiler run sees the runtime's folder. */
#define RUNTIME_INSIDE "/runtime"

typedef struct {
    const Verilator *verilator;
    const char *compiler;
    const char *runtime; /* the folder with prelude.h, its precompiled form, driver.o and runtime.o */
} Toolchain;

/* Builds the runtime, unless the user's cache holds it. No submitted text takes part in that, and no child
 * that sees any can write there. Bails with DIAG_ENVIRONMENT if a tool is missing. */
Toolchain toolchain_open(Arena *arena, const Context *context);

/* A run of the compiler with the runtime's own options, in the writable folder `folder`, which it sees as
 * `inside`.
 */
ChildSpec toolchain_compiler(Arena *arena, const Toolchain *toolchain, const char *folder,
                             const char *inside);

/* Appends a list that ends with NULL. */
void spec_add_arguments(Arena *arena, ChildSpec *spec, const char *const *arguments);
#define ADD_ARGUMENTS(arena, spec, ...) \
    spec_add_arguments(arena, spec, (const char *const[]){__VA_ARGS__, NULL})
