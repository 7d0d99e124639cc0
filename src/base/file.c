#include "base/file.h"

#include "base/diag.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static _Noreturn void refuse(const char *action, const char *path, int error)
{
    char reason[128];
    bail(DIAG_BAD_CALL, NO_SPAN, "cannot %s %s: %s", action, path, strerror_r(error, reason, sizeof reason));
}

bool file_exists(const char *path)
{
    struct stat status;
    return !stat(path, &status) && S_ISREG(status.st_mode);
}

bool folder_exists(const char *path)
{
    struct stat status;
    return !stat(path, &status) && S_ISDIR(status.st_mode);
}

char *file_read(Arena *arena, const char *path, size_t max_bytes, size_t *size)
{
    struct stat status;
    if (stat(path, &status))
        refuse("read", path, errno);
    if (!S_ISREG(status.st_mode))
        bail(DIAG_BAD_CALL, NO_SPAN, "cannot read %s: it is %s", path,
             S_ISDIR(status.st_mode) ? "a folder" : "not a regular file");
    if ((size_t)status.st_size > max_bytes)
        bail(DIAG_LIMIT, NO_SPAN, "%s is past the limit of %zu bytes; raise it with --limit source-bytes=N",
             path, max_bytes);
    char *bytes = arena_alloc(arena, (size_t)status.st_size + 1, 1);
    FILE *file = fopen(path, "rbe");
    if (!file)
        refuse("read", path, errno);
    *size = fread(bytes, 1, (size_t)status.st_size, file);
    int error = ferror(file) ? errno : 0;
    fclose(file);
    if (error)
        refuse("read", path, error);
    return bytes;
}

void file_write(Arena *arena, const char *path, const void *data, size_t size)
{
    folder_create(arena, path_folder(arena, path));
    const char *draft = arena_printf(arena, "%s.%d.part", path, (int)gettid());
    unlink(draft);
    FILE *file = fopen(draft, "wbxe");
    if (!file)
        refuse("write", path, errno);
    bool written = !size || fwrite(data, 1, size, file) == size;
    if (fclose(file) || !written || rename(draft, path)) {
        int error = errno;
        unlink(draft);
        refuse("write", path, error);
    }
}

void file_write_text(Arena *arena, const char *path, const char *text)
{
    file_write(arena, path, text, strlen(text));
}

void folder_create(Arena *arena, const char *path)
{
    if (folder_exists(path))
        return;
    const char *parent = path_folder(arena, path);
    if (!same_text(parent, path))
        folder_create(arena, parent);
    int error = mkdir(path, 0777) ? errno : 0;
    if (error && !folder_exists(path))
        refuse("create the folder", path, error);
}

bool folder_claim(const char *path)
{
    int error = mkdir(path, 0777) ? errno : 0;
    if (error && error != EEXIST)
        refuse("create the folder", path, error);
    return !error;
}

static void close_folder(void *folder)
{
    closedir(folder);
}

static bool is_dot_entry(const char *name)
{
    return same_text(name, ".") || same_text(name, "..");
}

static int by_name(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

Strings folder_list(Arena *arena, const char *path)
{
    Arena *scratch = arena_child(arena);
    DIR *folder = opendir(path);
    if (!folder)
        refuse("list", path, errno);
    arena_defer(scratch, close_folder, folder);
    Strings names = {0};
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (!is_dot_entry(entry->d_name))
            VEC_PUSH(arena, names, arena_strdup(arena, entry->d_name));
    arena_destroy(scratch);
    if (names.count)
        qsort(names.items, names.count, sizeof *names.items, by_name);
    return names;
}

/* By descriptor, so that neither a link nor a long path leads astray. */
static void remove_entry(int parent, const char *name)
{
    if (!unlinkat(parent, name, 0) || errno == ENOENT)
        return;
    fchmodat(parent, name, 0700, AT_SYMLINK_NOFOLLOW);
    int descriptor = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (descriptor < 0)
        return;
    DIR *folder = fdopendir(descriptor);
    if (!folder) {
        close(descriptor);
        return;
    }
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (!is_dot_entry(entry->d_name))
            remove_entry(descriptor, entry->d_name);
    closedir(folder);
    unlinkat(parent, name, AT_REMOVEDIR);
}

void folder_remove(const char *path)
{
    remove_entry(AT_FDCWD, path);
}

static void remove_scratch(void *path)
{
    folder_remove(path);
}

const char *folder_scratch(Arena *arena)
{
    const char *chosen = getenv("TMPDIR");
    const char *parent = chosen && folder_exists(chosen) ? path_resolve(arena, chosen) : NULL;
    char *path = path_join(arena, parent ? parent : "/tmp", "bhave-XXXXXX");
    if (!mkdtemp(path))
        refuse("create the folder", path, errno);
    arena_defer(arena, remove_scratch, path);
    return path;
}

char *path_join(Arena *arena, const char *folder, const char *name)
{
    if (name[0] == '/' || !folder[0] || same_text(folder, "."))
        return arena_strdup(arena, name);
    return arena_printf(arena, "%s%s%s", folder, ends_with(folder, "/") ? "" : "/", name);
}

char *path_folder(Arena *arena, const char *path)
{
    const char *slash = strrchr(path, '/');
    if (!slash)
        return arena_strdup(arena, ".");
    return arena_strndup(arena, path, slash == path ? 1 : (size_t)(slash - path));
}

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *path_resolve(Arena *arena, const char *path)
{
    char resolved[PATH_MAX];
    return realpath(path, resolved) ? arena_strdup(arena, resolved) : NULL;
}

bool path_has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}
