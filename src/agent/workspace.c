#include "agent/workspace.h"

#include "agent/disk.h"
#include "base/asset.h"
#include "base/file.h"
#include "base/tools.h"

#include <inttypes.h>
#include <string.h>

enum { SHOWN_BYTES = 6000 /* of each end of an output */ };

static const char inside[] = "/workspace";

void workspace_show(Arena *arena, const Workspace *workspace, const char *name, const char *text)
{
    file_write_text(arena, arena_printf(arena, "%s/task/%s", workspace->root, name), text);
}

void workspace_put(Arena *arena, const Workspace *workspace, const char *name, const char *text)
{
    file_write_text(arena, path_join(arena, workspace->folder, name), text);
}

const char *shell_word(Arena *arena, const char *text)
{
    Text word = {.arena = arena};
    text_puts(&word, "'");
    for (; *text; text++)
        text_append(&word, *text == '\'' ? "'\\''" : text, *text == '\'' ? 4 : 1);
    text_puts(&word, "'");
    return text_string(&word);
}

Workspace *workspace_create(Arena *arena, const Context *context, const char *spec)
{
    static const char *const shown[][2] = {{"docs/models.md", "docs/models.md"},
                                           {"docs/designs.md", "docs/designs.md"},
                                           {"docs/task-format.md", "docs/task-format.md"},
                                           {"lib/fp_lib.py", "model/fp_lib.py"},
                                           {"lib/behave_intrinsics.py", "model/behave_intrinsics.py"}};
    Workspace *workspace = NEW(arena, Workspace);
    const char *root = folder_scratch(arena);
    *workspace = (Workspace){.context = context, .root = root, .folder = path_join(arena, root, "workspace")};
    folder_create(arena, workspace->folder);
    folder_create(arena, path_join(arena, root, "tmp"));
    workspace_show(arena, workspace, "spec.md", spec);
    for (const Asset *asset = asset_table; asset->name; asset++)
        for (size_t i = 0; i < COUNT_OF(shown); i++)
            if (same_text(asset->name, shown[i][1]))
                workspace_show(arena, workspace, shown[i][0], asset->text);
    return workspace;
}

static void add_verilator(Arena *arena, ChildSpec *spec, const Verilator *verilator)
{
    /* An installed Verilator's programs and its root find each other by relative paths. */
    static const char *const programs[] = {"verilator", "verilator_bin"};
    bool is_installed = ends_with(verilator->root, "/share/verilator");
    const char *root = is_installed ? "/opt/verilator/share/verilator" : "/opt/verilator";
    VEC_PUSH(arena, spec->mounts, (Mount){verilator->root, root, false});
    for (size_t i = 0; is_installed && i < COUNT_OF(programs); i++) {
        const char *path = path_join(arena, path_folder(arena, verilator->program), programs[i]);
        if (file_exists(path))
            VEC_PUSH(arena, spec->mounts,
                     (Mount){path, path_join(arena, "/opt/verilator/bin", programs[i]), false});
    }
    verilator_show_libraries(arena, spec, verilator);
    VEC_PUSH(arena, spec->environment, arena_printf(arena, "VERILATOR_ROOT=%s", root));
    /* verilated.mk names the tools of the machine that built it. */
    VEC_PUSH(arena, spec->environment,
             "MAKEFLAGS=AR=ar CXX=g++ LINK=g++ PERL=perl PYTHON3=python3 CFG_CXXFLAGS_PCH_I=-include");
}

static void add_tools(Arena *arena, ChildSpec *spec)
{
    const Verilator *verilator = tool_verilator(arena);
    const char *cocotb = tool_cocotb(arena);
    if (verilator)
        add_verilator(arena, spec, verilator);
    if (folder_exists("/usr/share/perl")) /* Verilator's wrapper is written in Perl */
        child_show(arena, spec, "/usr/share/perl");
    if (cocotb)
        VEC_PUSH(arena, spec->mounts, (Mount){cocotb, "/opt/python", false});
    VEC_PUSH(arena, spec->environment, "PATH=/opt/verilator/bin:/opt/python/bin:/usr/bin:/bin");
    VEC_PUSH(arena, spec->environment, "PYTHONPATH=/task/lib:/opt/python");
}

static const char *describe(Arena *arena, const Limits *limits, ChildResult result)
{
    Text text = {.arena = arena};
    size_t start = result.left_out ? SHOWN_BYTES : 0;
    text_append(&text, result.output, start);
    if (result.left_out)
        text_printf(&text, "\n[%" PRIu64 " bytes left out]\n", result.left_out);
    text_append(&text, result.output + start, result.output_size - start);
    for (size_t i = 0; i < text.size; i++)
        if (!text.data[i])
            text.data[i] = '?';
    if (text.size && !ends_with(text.data, "\n"))
        text_puts(&text, "\n");
    if (result.limit) {
        Diag limit = limit_diag(limits, result.limit, NO_SPAN);
        text_printf(&text, "[stopped: %.*s]", (int)strcspn(limit.message, ";"), limit.message);
    } else {
        text_printf(&text, "[exit status %d]", result.status);
    }
    return text_string(&text);
}

CommandResult workspace_run(Arena *arena, const Workspace *workspace, const char *command)
{
    Arena *scratch = arena_child(arena);
    workspace_show(scratch, workspace, ".command", command);
    const Limits *limits = &workspace->context->limits;
    DiskWatch disk = disk_watch_begin(workspace->root, limits->child_output_mb << 20);
    if (disk.at_start / 2 > disk.allowed)
        bail(DIAG_LIMIT, NO_SPAN, "the workspace is far past its %" PRIu64 " MiB, so no more commands run",
             limits->child_output_mb);
    ChildSpec spec = {.folder = inside,
                      .needs_proc = true,
                      .needs_sandbox = true,
                      .kept_output = SHOWN_BYTES,
                      .has_written_too_much = disk_is_overrun,
                      .watch_context = &disk};
    VEC_PUSH(scratch, spec.arguments, "/bin/bash");
    VEC_PUSH(scratch, spec.arguments, "/task/.command");
    VEC_PUSH(scratch, spec.environment, "HOME=/workspace");
    VEC_PUSH(scratch, spec.mounts, (Mount){workspace->folder, inside, true});
    VEC_PUSH(scratch, spec.mounts, (Mount){path_join(scratch, workspace->root, "tmp"), "/tmp", true});
    VEC_PUSH(scratch, spec.mounts, (Mount){path_join(scratch, workspace->root, "task"), "/task", false});
    add_tools(scratch, &spec);
    VEC_EACH (mount, workspace->mounts)
        VEC_PUSH(scratch, spec.mounts, *mount);
    ChildResult result = child_run_to_limit(scratch, workspace->context, &spec);
    CommandResult described = {result.status, describe(arena, limits, result)};
    if (disk_use(workspace->root) > disk.allowed)
        described.output =
            arena_printf(arena, "%s\n[/workspace and /tmp hold over %" PRIu64 " MiB; remove files]",
                         described.output, limits->child_output_mb);
    arena_destroy(scratch);
    return described;
}

/* No process of the agent's is alive now, so what a path resolves to cannot change before it is read. A link
 * out gets the message of a missing file, which says nothing about what lies outside. */
static const char *locate(Arena *arena, const Workspace *workspace, const char *name)
{
    const char *prefix = arena_printf(arena, "%s/", workspace->folder);
    const char *relative =
        starts_with(name, inside) && name[strlen(inside)] == '/' ? name + strlen(inside) + 1 : name;
    const char *path = relative[0] == '/' ? NULL : path_resolve(arena, path_join(arena, prefix, relative));
    if (!path || !starts_with(path, prefix) || !file_exists(path))
        bail(DIAG_BAD_CALL, NO_SPAN, "%s is not a regular file in the workspace", name);
    return path;
}

Strings workspace_export(Arena *arena, const Workspace *workspace, Strings names, const char *into)
{
    const Limits *limits = &workspace->context->limits;
    if (names.count > limits->source_files)
        limit_reached(limits, &limits->source_files, NO_SPAN);
    Strings paths = {0}, copies = {0};
    VEC_EACH (name, names)
        VEC_PUSH(arena, paths, locate(arena, workspace, *name));
    size_t total = 0;
    VEC_EACH (path, paths) {
        Arena *scratch = arena_child(arena);
        size_t size;
        const char *bytes = file_read(scratch, *path, limits->source_bytes - total, &size);
        total += size;
        VEC_PUSH(arena, copies, path_join(arena, into, *path + strlen(workspace->folder) + 1));
        file_write(scratch, VEC_LAST(copies), bytes, size);
        arena_destroy(scratch);
    }
    return copies;
}

Strings workspace_copy(Arena *arena, const Workspace *workspace, Strings names, const char *into)
{
    Strings copies = workspace_export(arena, workspace, names, into);
    VEC_EACH (copy, copies)
        *copy += strlen(into) + 1;
    return copies;
}
