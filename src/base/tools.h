/* Where the outside tools are. Each function returns NULL if its tool is missing. */
#pragma once

#include "base/arena.h"

/* A program on PATH, as an absolute path. */
const char *tool_on_path(Arena *arena, const char *name);

/* The system's own program if it has one, since what PATH names first is often a script that picks one. */
const char *tool_of_system(Arena *arena, const char *name);

/* `verilator_bin`: from BHAVE_VERILATOR, else the pinned one. `root` receives its VERILATOR_ROOT. */
const char *tool_verilator(Arena *arena, const char **root);

/* Z3's shared library: from BHAVE_Z3, else the pinned one. */
const char *tool_z3(Arena *arena);

/* The folder of Python packages that holds cocotb, for the system's Python. */
const char *tool_cocotb(Arena *arena);

/* Yosys: from BHAVE_YOSYS, else the pinned one. */
const char *tool_yosys(Arena *arena);

/* OpenSTA: from BHAVE_STA, else the system's. */
const char *tool_opensta(Arena *arena);
