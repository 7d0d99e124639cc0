/* The options that say how a design is read and checked. Each is worded once, here, and a command's table
 * takes those that it needs. */
#pragma once

#include "command/command.h"
#include "judge/judge.h"

// clang-format off
#define EFFORT_OPTIONS \
    {"effort", "LEVEL", "of each check: baseline, normal (default), deep or paper", false}, \
    {"seed", "N", "the seed of its search (default 0)", false}
#define STRICT_OPTION {"strict", NULL, "make a warning a failure", false}
#define ENGINE_OPTION {"engine", "native|reference", "reference: run on compiled Verilator and CPython", false}
#define SOURCE_OPTIONS \
    {"top", "NAME", "the design's top module, where it has several", false}, \
    {"I", "DIR", "a folder that the design may include files from", true}, \
    {"D", "NAME[=VALUE]", "define a macro", true}, \
    {"G", "NAME=VALUE", "set a parameter of the top module", true}
// clang-format on

/* --effort, --seed, --budget, --without. */
extern const Option search_options[];

/* An option that the command lacks keeps its default. Bails with DIAG_BAD_CALL. */
CheckOptions check_options_from(const Call *call);
