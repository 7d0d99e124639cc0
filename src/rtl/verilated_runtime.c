/* Keeps the runtime in the user's cache, in a folder named after all that it was built from. The folder
 * appears in one step, so it is either whole or absent. Without a private cache it is built in a scratch
 * folder. */
#include "rtl/verilated_runtime.h"

#include "base/asset.h"
#include "base/file.h"
#include "base/map.h"
#include "base/parallel.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define DRIVER_ASSETS "rtl/driver/"

enum { LOCK_RETRY_MS = 50 };

static const char *const compiler_options[] = {"-std=gnu++17", "-O1", "-w", "-pipe", "-fno-pie", NULL};

void spec_add_arguments(Arena *arena, ChildSpec *spec, const char *const *arguments)
{
    for (; *arguments; arguments++)
        VEC_PUSH(arena, spec->arguments, *arguments);
}

ChildSpec toolchain_compiler(Arena *arena, const Toolchain *toolchain, const char *folder, const char *inside)
{
    ChildSpec spec = {.folder = inside, .only_reads = true};
    VEC_PUSH(arena, spec.arguments, toolchain->compiler);
    spec_add_arguments(arena, &spec, compiler_options);
    const char *include = path_join(arena, toolchain->verilator->root, "include");
    ADD_ARGUMENTS(arena, &spec, "-I/verilator", "-I/verilator/vltstd");
    VEC_PUSH(arena, spec.environment, arena_printf(arena, "TMPDIR=%s", inside));
    child_show(arena, &spec, toolchain->compiler);
    VEC_PUSH(arena, spec.mounts, (Mount){.path = include, .inside = "/verilator"});
    VEC_PUSH(arena, spec.mounts, (Mount){.path = folder, .inside = inside, .writable = true});
    return spec;
}

typedef struct {
    Arena *arena;
    const Context *context;
    const Toolchain *toolchain;
    const char *folder;
} RuntimeBuild;

static void compile(const RuntimeBuild *build, const char *const *arguments)
{
    Arena *arena = arena_child(build->arena);
    ChildSpec spec = toolchain_compiler(arena, build->toolchain, build->folder, RUNTIME_INSIDE);
    spec_add_arguments(arena, &spec, arguments);
    ChildResult result = child_run(arena, build->context, &spec);
    if (result.status)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "cannot compile Verilator's runtime: %.800s", result.output);
    arena_destroy(arena);
}

static void compile_half(void *context, size_t half, unsigned worker)
{
    (void)worker;
    if (half == 0) {
        /* Optimizing doubles the time for this unit, and a design's hot code is all in headers. */
        compile(context, (const char *const[]){"-O0", "-c", "runtime.cpp", NULL});
    } else {
        compile(context, (const char *const[]){"-x", "c++-header", "prelude.h", NULL});
        compile(context, (const char *const[]){"-c", "driver.cpp", NULL});
    }
}

static void build_runtime(RuntimeBuild *build)
{
    for (const Asset *asset = asset_table; asset->name; asset++)
        if (starts_with(asset->name, DRIVER_ASSETS))
            file_write_text(build->arena, path_join(build->arena, build->folder, path_name(asset->name)),
                            asset->text);
    parallel_for(MAX(build->context->threads, 1), 2, compile_half, build);
}

static void describe_file(Text *key, const char *path)
{
    struct stat status = {0};
    stat(path, &status);
    text_printf(key, "%s %jd %jd\n", path, (intmax_t)status.st_size, (intmax_t)status.st_mtime);
}

static const char *runtime_name(Arena *arena, const Toolchain *toolchain)
{
    Text key = {.arena = arena};
    describe_file(&key, toolchain->compiler);
    describe_file(&key, toolchain->verilator->program);
    describe_file(&key, path_join(arena, toolchain->verilator->root, "include/verilated.h"));
    for (const char *const *option = compiler_options; *option; option++)
        text_puts(&key, *option);
    for (const Asset *asset = asset_table; asset->name; asset++)
        if (starts_with(asset->name, DRIVER_ASSETS))
            text_puts(&key, asset->text);
    return arena_printf(arena, "runtime-%016" PRIx64, hash_bytes(key.data, key.size));
}

/* NULL unless there is a folder that only this user can change. */
static const char *private_cache(Arena *arena)
{
    const char *base = getenv("XDG_CACHE_HOME");
    const char *home = getenv("HOME");
    if (!base || *base != '/')
        base = home && *home == '/' ? path_join(arena, home, ".cache") : NULL;
    if (!base)
        return NULL;
    const char *folder = path_join(arena, base, "bhave");
    mkdir(base, S_IRWXU);
    mkdir(folder, S_IRWXU);
    struct stat status;
    bool is_private = stat(folder, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
                      !(status.st_mode & (S_IWGRP | S_IWOTH));
    return is_private && access(folder, W_OK) == 0 ? folder : NULL;
}

static void close_lock(void *descriptor)
{
    if (*(int *)descriptor >= 0)
        close(*(int *)descriptor);
}

/* Held until the arena ends. False where the file system has no locks. */
static bool lock_folder(Arena *arena, const Context *context, const char *folder)
{
    int *descriptor = NEW(arena, int);
    *descriptor = open(folder, O_RDONLY | O_CLOEXEC);
    arena_defer(arena, close_lock, descriptor);
    while (flock(*descriptor, LOCK_EX | LOCK_NB) != 0) {
        if (errno != EWOULDBLOCK)
            return false;
        stop_check(&context->stop);
        poll(NULL, 0, LOCK_RETRY_MS);
    }
    return true;
}

static void remove_folder(void *path)
{
    folder_remove(path);
}

typedef struct {
    RuntimeBuild build;
    const char *cache, *target;
} CacheFill;

static void fill_cache(void *context)
{
    CacheFill *fill = context;
    Arena *arena = fill->build.arena;
    if (!lock_folder(arena, fill->build.context, fill->cache) || folder_exists(fill->target))
        return;
    char *unfinished = path_join(arena, fill->cache, "unfinished");
    folder_remove(unfinished); /* what a killed process left */
    arena_defer(arena, remove_folder, unfinished);
    fill->build.folder = unfinished;
    build_runtime(&fill->build);
    if (rename(unfinished, fill->target) != 0)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "cannot put Verilator's runtime in %s", fill->cache);
}

static const char *open_runtime(Arena *arena, const Context *context, const Toolchain *toolchain)
{
    const char *cache = private_cache(arena);
    const char *target = cache ? path_join(arena, cache, runtime_name(arena, toolchain)) : NULL;
    if (target && !folder_exists(target)) {
        /* The lock goes with the child arena, and must go even after a bail. */
        CacheFill fill = {{arena_child(arena), context, toolchain, NULL}, cache, target};
        Diag diag;
        bool filled = guarded(fill_cache, &fill, &diag);
        arena_destroy(fill.build.arena);
        if (!filled)
            bail_with(&diag);
    }
    if (target && folder_exists(target))
        return target;
    RuntimeBuild build = {arena, context, toolchain, folder_scratch(arena)};
    build_runtime(&build);
    return build.folder;
}

Toolchain toolchain_open(Arena *arena, const Context *context)
{
    Toolchain toolchain = {.verilator = tool_verilator(arena)};
    if (!toolchain.verilator)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "Verilator is missing; `bhave doctor` says how to get it");
    /* What PATH names first may be a wrapper, such as a compiler cache, that cannot work in the sandbox. */
    const char *compiler = tool_of_system(arena, "g++");
    toolchain.compiler = compiler ? path_resolve(arena, compiler) : NULL;
    if (!toolchain.compiler)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "this design needs the reference engine, but g++ is not installed");
    toolchain.runtime = open_runtime(arena, context, &toolchain);
    return toolchain;
}
