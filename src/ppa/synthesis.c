#include "ppa/synthesis.h"

#include "base/file.h"
#include "base/lock.h"
#include "ppa/programs.h"
#include "rtl/stage.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FOLDER_FORMAT = 1, NAME_BYTES = 10, LOCK_PAUSE_US = 50000 };

static const char *const products[] = {"netlist.v", "cells.v",  "area.json",   "setup.rpt",    "hold.rpt",
                                       "idle.rpt",  "busy.rpt", "outputs.rpt", "unclocked.rpt"};

static const char *in_folder(const Synthesis *synthesis, const char *name)
{
    return path_join(synthesis->arena, synthesis->folder, name);
}

static const char *folder_name(Arena *arena, const Library *library, ToolInputs inputs)
{
    struct sha256_ctx hash;
    sha256_init(&hash);
    sha256_update(&hash, sizeof library->digest, library->digest);
    VEC_EACH (input, inputs) {
        sha256_update(&hash, strlen(input->name) + 1, (const uint8_t *)input->name);
        sha256_update(&hash, strlen(input->text) + 1, (const uint8_t *)input->text);
    }
    uint8_t digest[NAME_BYTES];
    sha256_digest(&hash, sizeof digest, digest);
    Text name = {.arena = arena};
    for (size_t i = 0; i < sizeof digest; i++)
        text_printf(&name, "%02x", digest[i]);
    return text_string(&name);
}

/* A blocking lock would not notice an interrupt. */
static void wait_for_folder(Arena *arena, const Context *context, const char *folder)
{
    for (;;) {
        Arena *holder = arena_child(arena);
        if (folder_lock(holder, folder))
            return;
        arena_destroy(holder);
        stop_check(&context->stop);
        usleep(LOCK_PAUSE_US);
    }
}

Synthesis *synthesis_open(Arena *arena, const Context *context, const Conditions *conditions,
                          const Elaborated *design)
{
    ToolInputs inputs = scripts_for(arena, context, conditions, design);
    const char *folder =
        path_join(arena, conditions->folder, folder_name(arena, conditions->library, inputs));
    Synthesis *synthesis = NEW(arena, Synthesis);
    *synthesis = (Synthesis){arena, context, conditions, design, inputs, folder};
    wait_for_folder(arena, context, folder);
    link_library(arena, folder, conditions->library->path);
    return synthesis;
}

static const char *identity_of(Arena *arena, const char *program)
{
    struct stat status = {0};
    stat(program, &status);
    return arena_printf(arena, "%s, %lld bytes, changed at %lld", program, (long long)status.st_size,
                        (long long)status.st_mtime);
}

/* Written last, so that it also says that the run was whole. */
static const char *stamp(Arena *arena)
{
    return arena_printf(arena, "format %d\n%s\n%s\n", FOLDER_FORMAT, identity_of(arena, program_yosys(arena)),
                        identity_of(arena, program_opensta(arena)));
}

char *synthesis_read(const Synthesis *synthesis, const char *name)
{
    const char *path = in_folder(synthesis, name);
    if (!file_exists(path))
        bail(DIAG_COMPILE, NO_SPAN, "the tools did not write %s", path);
    size_t size;
    return file_read(synthesis->arena, path, synthesis->context->limits.child_output_mb << 20, &size);
}

bool synthesis_is_done(const Synthesis *synthesis)
{
    for (size_t i = 0; i < COUNT_OF(products); i++)
        if (!file_exists(in_folder(synthesis, products[i])))
            return false;
    return file_exists(in_folder(synthesis, "done.log")) &&
           same_text(synthesis_read(synthesis, "done.log"), stamp(synthesis->arena));
}

static ChildResult run_logged(const Synthesis *synthesis, const char *program, const char *const *options,
                              const char *log)
{
    Arena *arena = synthesis->arena;
    ChildResult result = program_run(arena, synthesis->context, program_spec(arena, program, options),
                                     synthesis->folder, synthesis->conditions->library->path);
    file_write(arena, in_folder(synthesis, log), result.output, result.output_size);
    return result;
}

/* The place in "name:line: ERROR: message", where the name is that of our copy. */
static Span place_of(const Synthesis *synthesis, const char *line)
{
    size_t size = strcspn(line, ":");
    const Source *source =
        staged_source(&synthesis->design->files, arena_strndup(synthesis->arena, line, size));
    return source ? (Span){source, (uint32_t)strtoul(line + size + 1, NULL, 10), 0} : NO_SPAN;
}

static const char *after(const char *line, const char *mark)
{
    return strstr(line, mark) + strlen(mark);
}

static _Noreturn void refuse_design(const Synthesis *synthesis, ChildResult result)
{
    Arena *arena = synthesis->arena;
    yosys_version(arena, synthesis->context); /* bails if the fault is the installation's */
    const char *error = line_with(arena, result.output, "ERROR: ");
    if (!error)
        bail(DIAG_COMPILE, NO_SPAN, "Yosys ended with status %d", result.status);
    if (strstr(error, "selection is not empty"))
        bail(DIAG_COMPILE, NO_SPAN, "the library has no cell for a part of the design");
    /* `check` only counts its problems in the error, and names each in a warning. */
    const char *checks =
        strstr(error, "check -assert") ? strstr(result.output, "Executing CHECK pass") : NULL;
    const char *problem = checks ? line_with(arena, checks, "Warning: ") : NULL;
    bail(DIAG_COMPILE, place_of(synthesis, error), "%s",
         problem ? after(problem, "Warning: ") : after(error, "ERROR: "));
}

void synthesis_run(const Synthesis *synthesis)
{
    Arena *arena = synthesis->arena;
    unlink(in_folder(synthesis, "done.log"));
    for (size_t i = 0; i < COUNT_OF(products); i++)
        unlink(in_folder(synthesis, products[i]));
    VEC_EACH (input, synthesis->inputs)
        file_write_text(arena, in_folder(synthesis, input->name), input->text);

    ChildResult result =
        run_logged(synthesis, program_yosys(arena), (const char *[]){"-s", "synth.ys", NULL}, "yosys.log");
    if (result.status)
        refuse_design(synthesis, result);

    result = run_logged(synthesis, program_opensta(arena),
                        (const char *[]){"-no_init", "-no_splash", "-exit", "timing.tcl", NULL}, "sta.log");
    /* OpenSTA goes on after an error, and exits with 0. */
    const char *error = line_with(arena, result.output, "Error:");
    if (error || result.status)
        bail(DIAG_COMPILE, NO_SPAN, "OpenSTA failed: %s",
             error ? error : arena_printf(arena, "status %d", result.status));
    file_write_text(arena, in_folder(synthesis, "done.log"), stamp(arena));
}
