#include "eval/suite.h"

#include "agent/workflows.h"
#include "base/file.h"

#include <nettle/base16.h>
#include <nettle/sha2.h>
#include <stdlib.h>
#include <string.h>

/* From a copy of the public dataset down to a task: data/problems/DOMAIN/ID. */
enum { DEEPEST_TASK = 4 };

/* The folders of the public dataset. A task's id may start with one. */
static const struct {
    const char *domain, *benchmark;
} published[] = {
    {"verilogeval_v2", "VerilogEval-v2"},
    {"rtllm_v2", "RTLLM-v2"},
    {"cvdp", "CVDP-cid003"},
    {"ai_ml", "BEHAVE"},
    {"compression", "BEHAVE"},
    {"control", "BEHAVE"},
    {"cryptography", "BEHAVE"},
    {"data_systems", "BEHAVE"},
    {"numeric", "BEHAVE"},
    {"signal_processing", "BEHAVE"},
};

static bool is_task(Arena *arena, const char *folder)
{
    return file_exists(path_join(arena, folder, "interface.json")) ||
           file_exists(path_join(arena, folder, "spec.md"));
}

/* Outside the dataset's layout, the benchmark is named after the folder that holds the task. */
static void classify(Arena *arena, SuiteTask *task)
{
    const char *parent = path_folder(arena, task->folder);
    bool in_dataset = same_text(path_name(path_folder(arena, parent)), "problems");
    task->benchmark = path_name(parent);
    task->domain = in_dataset ? path_name(parent) : "other";
    for (size_t i = 0; i < COUNT_OF(published); i++) {
        const char *domain = published[i].domain;
        if (in_dataset && same_text(path_name(parent), domain))
            task->benchmark = published[i].benchmark;
        else if (!in_dataset && starts_with(task->name, arena_printf(arena, "%s_", domain)))
            task->domain = domain;
    }
}

static void add_folder(Arena *arena, Suite *suite, const char *folder, unsigned depth)
{
    if (is_task(arena, folder)) {
        const char *resolved = path_resolve(arena, folder);
        SuiteTask task = {.folder = resolved ? resolved : folder};
        task.name = path_name(task.folder);
        classify(arena, &task);
        VEC_PUSH(arena, *suite, task);
        return;
    }
    Strings names = depth < DEEPEST_TASK ? folder_list(arena, folder) : (Strings){0};
    VEC_EACH (name, names)
        if ((*name)[0] != '.' && folder_exists(path_join(arena, folder, *name)))
            add_folder(arena, suite, path_join(arena, folder, *name), depth + 1);
}

/* PROBLEMS/ENTRY or PROBLEMS/DOMAIN/ENTRY, or NULL. */
static const char *find_among(Arena *arena, const char *problems, const char *entry)
{
    if (!folder_exists(problems))
        return NULL;
    const char *found = path_join(arena, problems, entry);
    Strings domains = folder_list(arena, problems);
    for (uint32_t i = 0; !is_task(arena, found); i++) {
        if (i == domains.count)
            return NULL;
        found = path_join(arena, path_join(arena, problems, domains.items[i]), entry);
    }
    return found;
}

/* Looks from `folder` upward, so a split file may lie anywhere inside the dataset. */
static const char *find_entry(Arena *arena, const char *folder, const char *entry)
{
    for (;; folder = path_folder(arena, folder)) {
        const char *found = path_join(arena, folder, entry);
        if (is_task(arena, found) ||
            (found = find_among(arena, path_join(arena, folder, "problems"), entry)) ||
            (found = find_among(arena, path_join(arena, folder, "data/problems"), entry)))
            return found;
        if (same_text(folder, "/"))
            return NULL;
    }
}

static void add_split(Arena *arena, const Context *context, Suite *suite, const char *path)
{
    const Source *split = source_read(arena, path, context->limits.source_bytes);
    const char *folder = path_resolve(arena, path_folder(arena, path));
    ENSURE(folder);
    uint32_t number = 1;
    for (const char *line = split->text; *line; line += *line == '\n', number++) {
        const char *start = line + strspn(line, " \t"), *end = line = strchrnul(line, '\n');
        while (end > start && strchr(" \t", end[-1]))
            end--;
        if (end == start || *start == '#')
            continue;
        Arena *scratch = arena_child(arena);
        const char *entry = arena_strndup(scratch, start, (size_t)(end - start));
        const char *found = find_entry(scratch, folder, entry);
        if (!found)
            bail(DIAG_BAD_CALL, (Span){split, number, 1},
                 "there is no task '%.200s' beside or above this split file, or under data/problems there",
                 entry);
        add_folder(arena, suite, arena_strdup(arena, found), 0);
        arena_destroy(scratch);
    }
}

static Strings deciding_files(Arena *arena, const char *folder, bool with_programs)
{
    static const char *const required[] = {"spec.md", "interface.json", "behavior.py"};
    Strings paths = with_programs ? port_sources_in(arena, folder) : (Strings){0};
    if (with_programs && !paths.count)
        bail(DIAG_BAD_TASK, NO_SPAN, "the task %s has no program to port: source.*", folder);
    for (size_t i = 0; i < COUNT_OF(required); i++) {
        VEC_PUSH(arena, paths, path_join(arena, folder, required[i]));
        if (!file_exists(VEC_LAST(paths)))
            bail(DIAG_BAD_TASK, NO_SPAN, "the task %s has no %s", folder, required[i]);
    }
    return paths;
}

/* SHA-256 of the decoded texts, each with a NUL after it. */
static const char *digest_of(Arena *arena, const Context *context, const char *folder, bool with_programs)
{
    Arena *scratch = arena_child(arena);
    Strings paths = deciding_files(scratch, folder, with_programs);
    struct sha256_ctx hash;
    sha256_init(&hash);
    VEC_EACH (path, paths) {
        const Source *source = source_read(scratch, *path, context->limits.source_bytes);
        sha256_update(&hash, source->size + 1, (const uint8_t *)source->text);
    }
    arena_destroy(scratch);
    uint8_t bytes[SHA256_DIGEST_SIZE];
    sha256_digest(&hash, sizeof bytes, bytes);
    char *digits = NEW_ARRAY(arena, char, BASE16_ENCODE_LENGTH(sizeof bytes) + 1);
    base16_encode_update(digits, sizeof bytes, bytes);
    return digits;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const SuiteTask *)a)->name, ((const SuiteTask *)b)->name);
}

Suite suite_open(Arena *arena, const Context *context, Strings operands, bool with_programs)
{
    Suite named = {0}, suite = {0};
    VEC_EACH (operand, operands) {
        uint32_t before = named.count;
        if (folder_exists(*operand))
            add_folder(arena, &named, *operand, 0);
        else
            add_split(arena, context, &named, *operand);
        if (named.count == before)
            bail(DIAG_BAD_CALL, NO_SPAN, "%s holds no task", *operand);
    }
    qsort(named.items, named.count, sizeof *named.items, by_name);
    VEC_EACH (task, named) {
        if (suite.count && same_text(VEC_LAST(suite).folder, task->folder))
            continue;
        if (suite.count && same_text(VEC_LAST(suite).name, task->name))
            bail(DIAG_BAD_CALL, NO_SPAN, "two tasks have one name: %s and %s", VEC_LAST(suite).folder,
                 task->folder);
        task->digest = digest_of(arena, context, task->folder, with_programs);
        VEC_PUSH(arena, suite, *task);
    }
    return suite;
}
