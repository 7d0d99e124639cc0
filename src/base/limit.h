/* Every stated limit, once. `--limit NAME=VALUE` changes one. Reaching a limit is never a pass. */
#pragma once

#include "base/diag.h"

/*  field            name               default      what it bounds */
#define LIMITS(X)                                                                                          \
    X(memory_mb, "memory-mb", 1536, "MiB of memory for one check, and for each child process")             \
    X(source_bytes, "source-bytes", 16 << 20, "bytes of source in one submission")                         \
    X(source_files, "source-files", 256, "files in one submission")                                        \
    X(nesting, "nesting", 200, "levels of nested expressions, statements or calls")                        \
    X(width, "width", 1 << 20, "bits in one value")                                                        \
    X(state_bits, "state-bits", 1ULL << 32, "bits of state that a design or a model declares")             \
    X(stimulus_rows, "stimulus-rows", 1 << 24, "transactions or memory cells that a file puts in one run") \
    X(ir_nodes, "ir-nodes", 4000000, "operations in one lowered design or model")                          \
    X(compile_steps, "compile-steps", 50000000, "steps to evaluate a model's module and constructor")      \
    X(loop_steps, "loop-steps", 5000000, "loop rounds in one model call or one design evaluation")         \
    X(settle_rounds, "settle-rounds", 100, "rounds for a design's logic to come to rest")                  \
    X(hang_cycles, "hang-cycles", 1000000, "cycles without progress before a design counts as hung")       \
    X(stall_work, "stall-work", 4000, "million units of work in one run without progress")                 \
    X(child_seconds, "child-seconds", 120, "seconds for one compile by an outside tool")                   \
    X(call_seconds, "call-seconds", 5, "seconds of processor time for one step on a reference engine")     \
    X(child_processes, "child-processes", 128, "processes and threads under one child process")            \
    X(child_output_mb, "child-output-mb", 512, "MiB that one child process may write")

typedef struct {
#define AS_FIELD(field, name, value, help) uint64_t field;
    LIMITS(AS_FIELD)
#undef AS_FIELD
} Limits;

extern const Limits default_limits;

/* Applies "NAME=VALUE", or bails with DIAG_BAD_CALL. */
void limits_set(Limits *limits, const char *assignment);

/* A DIAG_LIMIT that names the limit, its value and how to raise it. `field` points into `limits`. */
Diag limit_diag(const Limits *limits, const uint64_t *field, Span at);
_Noreturn void limit_reached(const Limits *limits, const uint64_t *field, Span at);
