/* Decides which files a submission may read, and copies them with the names in them rewritten. */
#include "rtl/stage.h"

#include "base/file.h"

#include <string.h>

bool path_is_within(Arena *arena, const char *path, const char *folder)
{
    const char *root = path_resolve(arena, folder);
    if (!root || !starts_with(path, root))
        return false;
    char following = path[strlen(root)];
    return !following || following == '/' || same_text(root, "/");
}

const Source *staged_source(const StagedFiles *files, const char *name)
{
    VEC_EACH (file, *files)
        if (same_text(file->name, name))
            return file->source;
    return NULL;
}

Span stage_own_span(const Stage *stage, Span at)
{
    VEC_EACH (file, stage->shifted)
        if (file->source == at.source)
            at.column = range_set_own_column(file->suffixes, at.line, at.column);
    return at;
}

static bool is_any_of(const Stage *stage, const char *real, Strings paths)
{
    VEC_EACH (path, paths)
        if (same_text(real, path_resolve(stage->arena, *path)))
            return true;
    return false;
}

static bool is_task_folder(const Stage *stage, const char *folder)
{
    return file_exists(path_join(stage->arena, folder, "interface.json"));
}

/* A task's own design or model, or another file that the submission is judged against. */
static bool is_answer(const Stage *stage, const char *real)
{
    if (stage->source->is_golden)
        return false;
    const char *name = path_name(real);
    return is_any_of(stage, real, stage->source->hidden_files) ||
           ((same_text(name, "rtl.sv") || same_text(name, "behavior.py")) &&
            is_task_folder(stage, path_folder(stage->arena, real)));
}

/* In a task's folder, or one below it, the designs beside a submission are other people's answers. */
static bool is_rival(const Stage *stage, const char *real, const char *listed)
{
    if (stage->source->is_golden || !(path_has_extension(real, ".sv") || path_has_extension(real, ".v") ||
                                      path_has_extension(real, ".py") || path_has_extension(real, ".json")))
        return false;
    const char *folder = path_folder(stage->arena, listed);
    return !is_answer(stage, listed) &&
           (is_task_folder(stage, folder) || is_task_folder(stage, path_folder(stage->arena, folder)));
}

static bool may_read(const Stage *stage, const char *real)
{
    Arena *arena = stage->arena;
    if (is_any_of(stage, real, stage->paths))
        return true;
    if (is_answer(stage, real))
        return false;
    VEC_EACH (folder, stage->include_folders)
        if (path_is_within(arena, real, *folder))
            return true;
    VEC_EACH (path, stage->paths) {
        const char *listed = path_resolve(arena, *path);
        if (listed && path_is_within(arena, real, path_folder(arena, listed)) &&
            !is_rival(stage, real, listed))
            return true;
    }
    return false;
}

void stage_check_listed(const Stage *stage, const char *path, Span at)
{
    const char *real = path_resolve(stage->arena, path);
    if (real && is_answer(stage, real))
        bail(DIAG_FORBIDDEN, at, "'%s' is the reference, not a file of the submission", path);
}

static bool stays_below(const char *name)
{
    return *name && *name != '/' && !starts_with(name, "../") && !strstr(name, "/../");
}

/* The path of the file that `from` means by `name`, or NULL with the reason in `refusal`. */
static const char *locate(const Stage *stage, const char *name, const Source *from, Diag *refusal)
{
    Arena *arena = stage->arena;
    Strings folders = {0};
    if (from)
        VEC_PUSH(arena, folders, path_folder(arena, from->path));
    VEC_EACH (folder, stage->include_folders)
        VEC_PUSH(arena, folders, *folder);
    VEC_EACH (path, stage->paths)
        VEC_PUSH(arena, folders, path_folder(arena, *path));
    VEC_PUSH(arena, folders, ".");

    bool is_outside = !stays_below(name);
    VEC_EACH (folder, folders) {
        const char *path = path_join(arena, *folder, name);
        const char *real = file_exists(path) ? path_resolve(arena, path) : NULL;
        if (real && may_read(stage, real))
            return path;
        is_outside |= real != NULL;
    }
    *refusal = is_outside ? diag_make(DIAG_FORBIDDEN, NO_SPAN,
                                      "'%s' is not one of the submission's files, nor in an -I folder", name)
                          : diag_make(DIAG_COMPILE, NO_SPAN, "cannot find the file '%s'", name);
    return NULL;
}

const Source *stage_read(Stage *stage, const char *path)
{
    const Limits *limits = &stage->context->limits;
    if (stage->files.count + stage->lists_read >= limits->source_files)
        limit_reached(limits, &limits->source_files, NO_SPAN);
    const Source *source = source_read(stage->arena, path, limits->source_bytes);
    stage->bytes += source->size;
    if (stage->bytes > limits->source_bytes)
        limit_reached(limits, &limits->source_bytes, (Span){source, 0, 0});
    return source;
}

static const char *copy_file(Stage *stage, const char *path);

/* The name to write in place of the string `token`. */
static const char *rename_reference(Stage *stage, const Source *from, Lexeme token)
{
    Arena *arena = stage->arena;
    const char *name = arena_strndup(arena, token.start + 1, (size_t)(token.end - token.start) - 2);
    Diag refusal;
    const char *path = locate(stage, name, from, &refusal);
    if (path)
        return copy_file(stage, path);
    const Limits *limits = &stage->context->limits;
    if (stage->refusals.count >= limits->source_files)
        limit_reached(limits, &limits->source_files, lexeme_span(from, token));
    const char *missing = arena_printf(arena, MISSING_PREFIX "%u", stage->refusals.count);
    Diag placed = diag_make(refusal.kind, lexeme_span(from, token), "%s", refusal.message);
    map_put(&stage->refusals, missing, arena_copy(arena, &placed, 1, sizeof placed));
    return missing;
}

/* The string that names the file which `token` reads, or a token of another kind. */
static Lexeme file_argument(Lexeme token)
{
    Lexeme none = {LEXEME_END, token.end, token.end}, name = none;
    if (lexeme_is(token, "`include")) {
        name = lexeme_after(token);
    } else if (lexeme_is(token, "$readmemh") || lexeme_is(token, "$readmemb")) {
        name = lexeme_after(lexeme_after(token));
        if (!lexeme_is(lexeme_after(name), ","))
            return none;
    }
    bool is_closed = name.kind == LEXEME_STRING && name.end - name.start > 2 && name.end[-1] == '"';
    return is_closed ? name : none;
}

/* Renames the files that the text reads, drops `line directives so that positions stay those of the file, and
 * mends ranges. */
static const char *rewrite(Stage *stage, const Source *source)
{
    Text out = {.arena = stage->arena};
    const char *copied = source->text;
    RangeSets sets = {0};
    for (Lexeme token = lexeme_at(copied); token.kind != LEXEME_END; token = lexeme_after(token)) {
        Lexeme name = file_argument(token);
        if (name.kind == LEXEME_STRING) {
            text_append(&out, copied, (size_t)(name.start - copied));
            /* The new names are short, so that padding keeps the columns. */
            text_printf(&out, "%-*s", (int)(name.end - name.start),
                        arena_printf(stage->arena, "\"%s\"", rename_reference(stage, source, name)));
            copied = name.end;
            token = name;
        } else if (lexeme_is(token, "`line")) {
            text_append(&out, copied, (size_t)(token.start - copied));
            copied = token.end += strcspn(token.end, "\n");
        } else if (range_set_ends(&sets, token)) {
            text_append(&out, copied, (size_t)(token.end - copied));
            range_set_add_suffix(&sets, &out);
            copied = token.end;
        }
    }
    if (sets.suffixes.count)
        VEC_PUSH(stage->arena, stage->shifted, (ShiftedFile){source, sets.suffixes});
    text_puts(&out, copied);
    text_puts(&out, "\n");
    return text_string(&out);
}

static void copy_as(Stage *stage, const char *path, const char *name)
{
    const Source *source = stage_read(stage, path);
    VEC_PUSH(stage->arena, stage->files, (StagedFile){name, source});
    const char *zero = memchr(source->text, 0, source->size);
    if (zero)
        bail(DIAG_COMPILE, lexeme_span(source, (Lexeme){.start = zero}),
             "a NUL byte: this is not a text file");
    file_write_text(stage->arena, path_join(stage->arena, stage->folder, name), rewrite(stage, source));
}

/* Copies a file once, and returns the name of its copy. */
static const char *copy_file(Stage *stage, const char *path)
{
    const char *real = path_resolve(stage->arena, path);
    const char *name = real ? map_get(&stage->names, real) : NULL;
    if (!name) {
        name = arena_printf(stage->arena, "_%u", stage->files.count);
        map_put(&stage->names, real ? real : path, name);
        copy_as(stage, path, name);
    }
    return name;
}

void stage_add_named(Stage *stage, const char *name, Span at)
{
    if (staged_source(&stage->files, name))
        return;
    const Diag *known = map_get(&stage->refusals, name);
    if (known)
        bail_with(known);
    Diag refusal;
    const char *path = locate(stage, name, at.source, &refusal);
    if (!path)
        bail(refusal.kind, at, "%s", refusal.message);
    if (!stays_below(name))
        bail(DIAG_FORBIDDEN, at,
             "'%s': a file name from a macro or a parameter must be relative, without '..'", name);
    copy_as(stage, path, name);
}

static bool add_compiled(Stage *stage, const char *path)
{
    const char *name = copy_file(stage, path);
    VEC_EACH (known, stage->compiled)
        if (same_text(*known, name))
            return false;
    VEC_PUSH(stage->arena, stage->compiled, name);
    return true;
}

bool stage_add_module(Stage *stage, const char *name)
{
    static const char *const suffixes[] = {"sv", "v"};
    Arena *arena = stage->arena;
    VEC_EACH (folder, stage->include_folders)
        for (size_t i = 0; i < COUNT_OF(suffixes); i++) {
            const char *path = path_join(arena, *folder, arena_printf(arena, "%s.%s", name, suffixes[i]));
            const char *real = file_exists(path) && !strchr(name, '/') ? path_resolve(arena, path) : NULL;
            if (real && may_read(stage, real))
                return add_compiled(stage, path);
        }
    return false;
}

/* Headers and memory images may be listed to make them part of the submission; they are read where named. */
static bool is_compiled(const char *path)
{
    static const char *const others[] = {".hex", ".mem", ".dat", ".txt", ".bin", ".memh", ".memb", ".inc"};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (ends_with(path, others[i]))
            return false;
    return true;
}

static void append_all(Arena *arena, Strings *to, Strings from)
{
    VEC_EACH (item, from)
        VEC_PUSH(arena, *to, *item);
}

/* Whether some file includes `path`, which then is not compiled by itself as well. */
static bool is_included_header(const Stage *stage, const char *path)
{
    const char *real = path_resolve(stage->arena, path);
    return real && map_get(&stage->names, real);
}

static bool is_header(const char *path)
{
    return path_has_extension(path, ".svh") || path_has_extension(path, ".vh");
}

static void compile_listed_files(Stage *stage)
{
    VEC_EACH (path, stage->paths)
        if (is_compiled(*path) && !is_header(*path))
            copy_file(stage, *path);
    VEC_EACH (path, stage->paths)
        if (is_compiled(*path) && !(is_header(*path) && is_included_header(stage, *path)))
            add_compiled(stage, *path);
    if (!stage->compiled.count)
        bail(DIAG_COMPILE, NO_SPAN, "there is no SystemVerilog file to compile");
}

Stage *stage_create(Arena *arena, const Context *context, const RtlSource *source)
{
    Stage *stage = NEW(arena, Stage);
    *stage = (Stage){.arena = arena,
                     .context = context,
                     .source = source,
                     .folder = folder_scratch(arena),
                     .names = {.arena = arena},
                     .refusals = {.arena = arena}};
    append_all(arena, &stage->include_folders, source->include_folders);
    VEC_EACH (folder, source->include_folders)
        if (!folder_exists(*folder))
            bail(DIAG_BAD_CALL, NO_SPAN, "-I %s: there is no such folder", *folder);
    VEC_EACH (path, source->files) {
        if (path_has_extension(*path, ".f"))
            stage_read_list(stage, *path);
        else
            VEC_PUSH(arena, stage->paths, *path);
    }
    /* The caller's own options come last, so that they win over those of a list. */
    append_all(arena, &stage->defines, source->defines);
    append_all(arena, &stage->parameters, source->parameters);
    if (source->top)
        stage->top = source->top;
    if (stage->paths.count > context->limits.source_files)
        limit_reached(&context->limits, &context->limits.source_files, NO_SPAN);
    compile_listed_files(stage);
    return stage;
}
