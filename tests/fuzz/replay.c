/* Stands in for libFuzzer in the ordinary tests: runs a target once on each of its saved inputs and seeds. */
#include "base/file.h"
#include "fuzz/fuzzing.h"

#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static size_t replay(Arena *arena, const char *pattern)
{
    glob_t found = {0};
    glob(pattern, 0, NULL, &found);
    size_t count = found.gl_pathc;
    for (size_t i = 0; i < count; i++) {
        size_t size;
        const char *data = file_read(arena, found.gl_pathv[i], SIZE_MAX / 2, &size);
        fprintf(stderr, "%s\n", found.gl_pathv[i]);
        LLVMFuzzerTestOneInput((const uint8_t *)data, size);
    }
    globfree(&found);
    return count;
}

int main(int argc, char **argv)
{
    if (argc != 2 || chdir(PROJECT_ROOT) != 0)
        return 2;
    Arena *arena = arena_create((size_t)1 << 30);
    size_t count = replay(arena, arena_printf(arena, "tests/fuzz/%s/*", argv[1])), size;
    const char *seeds = arena_printf(arena, "tests/fuzz/%s.seeds", argv[1]);
    for (char *rest = file_exists(seeds) ? file_read(arena, seeds, 1 << 16, &size) : NULL; rest;)
        count += replay(arena, strsep(&rest, "\n"));
    arena_destroy(arena);
    return count == 0;
}
