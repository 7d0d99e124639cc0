/* Gathers a submission into a scratch folder that holds all that it may read and nothing else.
 *
 * Copies get plain names of our own, and the file names in `include and $readmem are rewritten to match. A
 * name that is out of reach is rewritten to one that does not exist, so it only matters if the preprocessor
 * keeps it. */
#pragma once

#include "base/map.h"
#include "rtl/design.h"
#include "rtl/range_set.h"

#define MISSING_PREFIX "!"

/* A file whose copy has longer lines. */
typedef struct {
    const Source *source;
    Suffixes suffixes;
} ShiftedFile;

typedef struct {
    Arena *arena;
    const Context *context;
    const RtlSource *source;
    const char *folder;

    /* From the caller and from file lists. */
    Strings paths, include_folders, defines, parameters;
    const char *top;

    Strings compiled; /* the names of the copies that Verilator is given */
    StagedFiles files;
    VEC(ShiftedFile) shifted;
    Map names;    /* real path -> the name of its copy */
    Map refusals; /* rewritten name -> the Diag that says why it is missing */
    uint64_t bytes;
    uint32_t lists_read;
} Stage;

Stage *stage_create(Arena *arena, const Context *context, const RtlSource *source);

/* Adds the files and options of a .f list. */
void stage_read_list(Stage *stage, const char *path);

/* Reads a file of the submission, counting it against the limits. */
const Source *stage_read(Stage *stage, const char *path);

/* Bails with DIAG_FORBIDDEN if a submission may not name `path` even in a list. */
void stage_check_listed(const Stage *stage, const char *path, Span at);

/* Copies a file whose name came from a macro or a parameter, under that name. Bails if it may not be read. */
void stage_add_named(Stage *stage, const char *name, Span at);

/* Adds NAME.sv or NAME.v from an -I folder to the compiled files. False if there is no new such file. */
bool stage_add_module(Stage *stage, const char *name);

/* The position in a file of one that Verilator gives for its copy. */
Span stage_own_span(const Stage *stage, Span at);

/* NULL if no copy has this name. */
const Source *staged_source(const StagedFiles *files, const char *name);

/* Whether the real path `path` is `folder` or lies below it. */
bool path_is_within(Arena *arena, const char *path, const char *folder);
