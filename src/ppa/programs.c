#include "ppa/programs.h"

#include "base/file.h"
#include "base/tools.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static const char *required(const char *path, const char *name)
{
    if (!path)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "%s is missing: run `make ppa-tools` in the source tree", name);
    return path;
}

const char *program_yosys(Arena *arena)
{
    return required(tool_yosys(arena), "Yosys");
}

const char *program_opensta(Arena *arena)
{
    return required(tool_opensta(arena), "OpenSTA");
}

ChildSpec program_spec(Arena *arena, const char *program, const char *const *options)
{
    static const char *const parts[] = {"lib", "libexec", "share"};
    const char *own = path_folder(arena, program), *prefix = path_folder(arena, own);
    ChildSpec spec = {.folder = "/", .needs_proc = true}; /* Yosys reads /proc/self/exe */
    VEC_PUSH(arena, spec.arguments, program);
    for (; *options; options++)
        VEC_PUSH(arena, spec.arguments, *options);
    VEC_PUSH(arena, spec.mounts, (Mount){folder_scratch(arena), "/tmp", true});
    VEC_PUSH(arena, spec.environment, "TMPDIR=/tmp");
    VEC_PUSH(arena, spec.environment, "HOME=/tmp");
    child_show(arena, &spec, own);
    for (size_t i = 0; i < COUNT_OF(parts) && same_text(path_name(own), "bin"); i++)
        if (folder_exists(path_join(arena, prefix, parts[i])))
            child_show(arena, &spec, path_join(arena, prefix, parts[i]));
    return spec;
}

ChildResult program_run(Arena *arena, const Context *context, ChildSpec spec, const char *folder,
                        const char *liberty)
{
    spec.folder = path_resolve(arena, folder);
    ENSURE(spec.folder);
    VEC_PUSH(arena, spec.mounts, (Mount){.path = spec.folder, .writable = true});
    child_show(arena, &spec, liberty);
    return child_run(arena, context, &spec);
}

void link_library(Arena *arena, const char *folder, const char *liberty)
{
    const char *link = path_join(arena, folder, "cells.lib");
    if ((unlink(link) && errno != ENOENT) || symlink(liberty, link))
        bail(DIAG_BAD_CALL, NO_SPAN, "cannot make the link %s: %s", link, strerror(errno));
}

char *line_with(Arena *arena, const char *text, const char *mark)
{
    const char *start = strstr(text, mark);
    while (start && start > text && start[-1] != '\n')
        start--;
    return start ? arena_strndup(arena, start, strcspn(start, "\n")) : NULL;
}

static const char *output_of(Arena *arena, const Context *context, const char *program,
                             const char *const *options)
{
    ChildSpec spec = program_spec(arena, program, options);
    spec.only_reads = true;
    ChildResult result = child_run(arena, context, &spec);
    if (result.status)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "%s does not run: %.300s", program, result.output);
    return result.output;
}

const char *yosys_version(Arena *arena, const Context *context)
{
    const char *program = program_yosys(arena);
    const char *help = output_of(arena, context, program, (const char *[]){"-p", "help read_slang", NULL});
    if (!strstr(help, "--single-unit"))
        bail(DIAG_ENVIRONMENT, NO_SPAN, "%s has no slang front end: Yosys 0.67 or later is needed", program);
    const char *version = output_of(arena, context, program, (const char *[]){"-V", NULL});
    return arena_printf(arena, "%.*s(%s)", (int)strcspn(version, "(\n"), version, program);
}

const char *opensta_version(Arena *arena, const Context *context)
{
    const char *program = program_opensta(arena);
    const char *version = output_of(arena, context, program, (const char *[]){"-version", NULL});
    return arena_printf(arena, "OpenSTA %.*s (%s)", (int)strcspn(version, "\n"), version, program);
}
