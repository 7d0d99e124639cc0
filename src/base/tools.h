/* Where the outside tools are. Each function returns NULL if its tool is missing. */
#pragma once

#include "base/child.h"

/* A program on PATH, as an absolute path. */
const char *tool_on_path(Arena *arena, const char *name);

/* The system's own program if it has one, since what PATH names first is often a script that picks one. */
const char *tool_of_system(Arena *arena, const char *name);

typedef struct {
    const char *program;   /* `verilator_bin` */
    const char *root;      /* its VERILATOR_ROOT */
    const char *libraries; /* the folder with a C++ library of its own, as conda's has; or NULL */
} Verilator;

/* From BHAVE_VERILATOR, else the pinned one. */
const Verilator *tool_verilator(Arena *arena);

/* Lets a child load the libraries that Verilator brings. */
void verilator_show_libraries(Arena *arena, ChildSpec *spec, const Verilator *verilator);

/* Makes Verilator the program of a child that has no arguments yet. */
void verilator_begin(Arena *arena, ChildSpec *spec, const Verilator *verilator);

/* Z3's shared library: from BHAVE_Z3, else the pinned one. */
const char *tool_z3(Arena *arena);

/* The folder of Python packages that holds cocotb, for the system's Python. */
const char *tool_cocotb(Arena *arena);

/* Yosys: from BHAVE_YOSYS, else the pinned one. */
const char *tool_yosys(Arena *arena);

/* OpenSTA: from BHAVE_STA, else the system's. */
const char *tool_opensta(Arena *arena);
