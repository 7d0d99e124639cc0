#include "base/tools.h"

#include "base/file.h"
#include "base/text.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *const own_libraries[] = {"libstdc++.so.6", "libgcc_s.so.1"};

const char *tool_on_path(Arena *arena, const char *name)
{
    const char *folders = getenv("PATH");
    for (folders = folders ? folders : "/usr/local/bin:/usr/bin:/bin"; *folders; folders += *folders == ':') {
        size_t length = strcspn(folders, ":");
        const char *path = path_join(arena, arena_strndup(arena, folders, length), name);
        if (path[0] == '/' && file_exists(path) && !access(path, X_OK))
            return path;
        folders += length;
    }
    return NULL;
}

const char *tool_of_system(Arena *arena, const char *name)
{
    const char *path = path_join(arena, "/usr/bin", name);
    return file_exists(path) ? path : tool_on_path(arena, name);
}

/* The folder of the library or the program that holds this code. */
static const char *own_folder(Arena *arena)
{
    Dl_info info;
    bool in_library = dladdr((void *)own_folder, &info) && strstr(path_name(info.dli_fname), ".so");
    const char *path = path_resolve(arena, in_library ? info.dli_fname : "/proc/self/exe");
    return path ? path_folder(arena, path) : "/";
}

/* `place` under `folder`, where one of its names may end in a star that stands for any ending. */
static const char *first_match(Arena *arena, const char *folder, const char *place)
{
    const char *star = strchr(place, '*');
    const char *start =
        path_join(arena, folder, star ? arena_strndup(arena, place, (size_t)(star - place)) : place);
    const char *parent = path_folder(arena, start);
    Strings names =
        star && !access(parent, R_OK) && folder_exists(parent) ? folder_list(arena, parent) : (Strings){0};
    VEC_EACH (name, names) {
        const char *path = arena_printf(arena, "%s/%s%s", parent, *name, star + 1);
        if (starts_with(*name, path_name(start)) && folder_exists(path))
            return path;
    }
    return start;
}

/* A file of the pinned wheels: beside our Python package, under an installed prefix, or in the build. */
static const char *pinned(Arena *arena, const char *name)
{
    static const char *const places[] = {"..",
                                         "bhave",
                                         "../lib/bhave",
                                         "../lib/python3*/site-packages",
                                         "../lib/python3*/dist-packages",
                                         BHAVE_DEPS "/wheels"};
    const char *folder = own_folder(arena);
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        const char *path = path_join(arena, first_match(arena, folder, places[i]), name);
        if (file_exists(path))
            return path_resolve(arena, path);
    }
    return NULL;
}

static const char *named_by(Arena *arena, const char *variable, const char *otherwise)
{
    const char *name = getenv(variable);
    if (!name || !name[0])
        return pinned(arena, otherwise);
    const char *path = strchr(name, '/') ? name : tool_on_path(arena, name);
    return path && file_exists(path) ? path_resolve(arena, path) : NULL;
}

const Verilator *tool_verilator(Arena *arena)
{
    const char *path = named_by(arena, "BHAVE_VERILATOR", "verilator/bin/verilator_bin");
    if (!path)
        return NULL;
    const char *behind_wrapper = arena_printf(arena, "%s_bin", path);
    const char *prefix = path_folder(arena, path_folder(arena, path));
    const char *installed = path_join(arena, prefix, "share/verilator");
    const char *libraries = path_join(arena, prefix, "lib");
    Verilator *verilator = NEW(arena, Verilator);
    *verilator = (Verilator){
        .program = file_exists(behind_wrapper) ? behind_wrapper : path,
        .root = folder_exists(installed) ? installed : prefix,
        .libraries = file_exists(path_join(arena, libraries, own_libraries[0])) ? libraries : NULL};
    return verilator;
}

/* A program finds libraries beside itself only through /proc. With the system's older ones in their place,
 * Verilator starts, and crashes on its first message. */
void verilator_show_libraries(Arena *arena, ChildSpec *spec, const Verilator *verilator)
{
    if (!verilator->libraries)
        return;
    for (size_t i = 0; i < COUNT_OF(own_libraries); i++) {
        const char *path = path_join(arena, verilator->libraries, own_libraries[i]);
        if (file_exists(path))
            child_show(arena, spec, path);
    }
    VEC_PUSH(arena, spec->environment, arena_printf(arena, "LD_LIBRARY_PATH=%s", verilator->libraries));
}

void verilator_begin(Arena *arena, ChildSpec *spec, const Verilator *verilator)
{
    VEC_PUSH(arena, spec->arguments, verilator->program);
    VEC_PUSH(arena, spec->environment, arena_printf(arena, "VERILATOR_ROOT=%s", verilator->root));
    child_show(arena, spec, verilator->root);
    child_show(arena, spec, verilator->program);
    verilator_show_libraries(arena, spec, verilator);
}

const char *tool_z3(Arena *arena)
{
    return named_by(arena, "BHAVE_Z3", "z3/lib/libz3.so");
}

const char *tool_cocotb(Arena *arena)
{
    const char *marker = pinned(arena, "testbench/cocotb/__init__.py");
    return marker ? path_folder(arena, path_folder(arena, marker)) : NULL;
}

const char *tool_yosys(Arena *arena)
{
    return named_by(arena, "BHAVE_YOSYS", "yosys/bin/yosys");
}

const char *tool_opensta(Arena *arena)
{
    const char *name = getenv("BHAVE_STA");
    return name && name[0] ? named_by(arena, "BHAVE_STA", name) : tool_of_system(arena, "sta");
}
