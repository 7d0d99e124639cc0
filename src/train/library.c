#include "train/library.h"

#include "base/diag.h"
#include "base/file.h"
#include "train/fingerprint.h"

#include <string.h>
#include <sys/stat.h>

enum { MOST_FILE_BYTES = 1 << 20 };

typedef struct {
    Arena *arena;
    const Context *context;
    SourceLibrary *library;
    Map forbidden, taken; /* by fingerprint */
} Intake;

static bool is_link(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0 && S_ISLNK(status.st_mode);
}

/* NULL for what is not a text file, or is too long for a language model. */
static const char *text_at(Arena *arena, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size > MOST_FILE_BYTES)
        return NULL;
    const Source *source = source_read(arena, path, MOST_FILE_BYTES);
    return strlen(source->text) == source->size ? source->text : NULL;
}

/* Follows links, as leaving out too much is the safe mistake. `visited` stops their loops. */
static void exclude(Intake *intake, Map *visited, const char *given)
{
    stop_check(&intake->context->stop);
    Arena *scratch = arena_child(intake->arena);
    const char *path = path_resolve(scratch, given), *text = path ? text_at(scratch, path) : NULL;
    if (text)
        map_put(&intake->forbidden, fingerprint_text(scratch, text), intake);
    if (path && folder_exists(path) && !map_get(visited, path)) {
        map_put(visited, path, intake);
        if (file_exists(path_join(scratch, path, "behavior.py")) &&
            file_exists(path_join(scratch, path, "interface.json")))
            map_put(&intake->library->excluded_tasks, fingerprint_task(scratch, intake->context, path),
                    intake->library);
        Strings names = folder_list(scratch, path);
        VEC_EACH (name, names)
            exclude(intake, visited, path_join(scratch, path, *name));
    }
    arena_destroy(scratch);
}

static void take_file(Intake *intake, Arena *scratch, const char *path, const char *name)
{
    SourceLibrary *library = intake->library;
    const char *text = text_at(scratch, path), *fingerprint = text ? fingerprint_text(scratch, text) : NULL;
    if (!text) {
        library->unreadable++;
    } else if (map_get(&intake->forbidden, fingerprint)) {
        library->excluded++;
    } else if (map_get(&intake->taken, fingerprint)) {
        library->duplicates++;
    } else {
        map_put(&intake->taken, fingerprint, intake);
        map_put(&library->texts, name, arena_strdup(intake->arena, text));
        file_write_text(scratch, path_join(scratch, library->folder, name), text);
    }
}

static void take_folder(Intake *intake, const char *folder, const char *prefix)
{
    Strings names = folder_list(intake->arena, folder);
    VEC_EACH (name, names) {
        stop_check(&intake->context->stop);
        Arena *scratch = arena_child(intake->arena);
        const char *path = path_join(scratch, folder, *name);
        bool is_skipped = **name == '.' || is_link(path);
        if (!is_skipped && folder_exists(path))
            take_folder(intake, path, arena_printf(scratch, "%s%s/", prefix, *name));
        else if (!is_skipped)
            take_file(intake, scratch, path, arena_printf(scratch, "%s%s", prefix, *name));
        arena_destroy(scratch);
    }
}

const SourceLibrary *source_library_open(Arena *arena, const Context *context, const char *folder,
                                         Strings excluded)
{
    SourceLibrary *library = NEW(arena, SourceLibrary);
    *library =
        (SourceLibrary){.folder = folder_scratch(arena), .texts.arena = arena, .excluded_tasks.arena = arena};
    Intake intake = {arena, context, library, {.arena = arena}, {.arena = arena}};
    Map visited = {.arena = arena};
    VEC_EACH (path, excluded) {
        if (!path_resolve(arena, *path))
            bail(DIAG_BAD_CALL, NO_SPAN, "cannot exclude %s: it does not exist", *path);
        exclude(&intake, &visited, *path);
    }
    take_folder(&intake, folder, "");
    if (!library->texts.count)
        bail(DIAG_BAD_CALL, NO_SPAN, "the library %s has no source file that may be used", folder);
    return library;
}
