/* Lists of files and options (.f). We read them ourselves, so that no option reaches Verilator unchecked.
 *
 * A list named rtl.f is part of a submission and stays inside its own folder. Any other is the user's. */
#include "base/file.h"
#include "rtl/lexeme.h"
#include "rtl/stage.h"

#include <string.h>

typedef struct {
    Stage *stage;
    const Source *source;
    const char *fence; /* the folder that every path must lie in, or NULL */
    Lexeme word;       /* the last one read */
} List;

static void read_list(Stage *stage, const char *path, const char *fence);

static Span position(const List *list)
{
    return lexeme_span(list->source, list->word);
}

/* NULL at the end. */
static const char *next_word(List *list)
{
    Lexeme token = lexeme_after(list->word);
    while (lexeme_is(token, "#"))
        token = lexeme_at(token.start + strcspn(token.start, "\n"));
    if (token.kind == LEXEME_END)
        return NULL;
    list->word = token;
    if (token.kind == LEXEME_STRING && token.end - token.start >= 2)
        return arena_strndup(list->stage->arena, token.start + 1, (size_t)(token.end - token.start) - 2);
    list->word.end = token.start + strcspn(token.start, " \t\n");
    return arena_strndup(list->stage->arena, token.start, (size_t)(list->word.end - token.start));
}

/* What follows `option` in `word`, or else the next word. */
static const char *option_value(List *list, const char *word, const char *option)
{
    const char *value = word[strlen(option)] ? word + strlen(option) : next_word(list);
    if (!value)
        bail(DIAG_COMPILE, position(list), "%s needs a value", option);
    return value;
}

/* Tools differ on whether a path starts from the list or from the working folder, so both are tried. */
static const char *find_path(const List *list, const char *name)
{
    Arena *arena = list->stage->arena;
    const char *path = path_join(arena, path_folder(arena, list->source->path), name);
    if (!list->fence && !path_resolve(arena, path))
        path = name;
    const char *real = path_resolve(arena, path);
    if (!real)
        bail(DIAG_COMPILE, position(list), "cannot find '%s'", name);
    if (list->fence && !path_is_within(arena, real, list->fence))
        bail(DIAG_FORBIDDEN, position(list), "'%s' is outside the submission's folder", name);
    stage_check_listed(list->stage, path, position(list));
    return path;
}

/* "+incdir+A+B" or "+define+A=1+B" */
static void read_plus_option(const List *list, const char *word)
{
    Stage *stage = list->stage;
    for (const char *part = strchr(word + 1, '+'); part && part[1]; part = strchr(part + 1, '+')) {
        const char *value = arena_strndup(stage->arena, part + 1, strcspn(part + 1, "+"));
        if (starts_with(word, "+incdir+"))
            VEC_PUSH(stage->arena, stage->include_folders, find_path(list, value));
        else
            VEC_PUSH(stage->arena, stage->defines, value);
    }
}

static bool changes_nothing(const char *word)
{
    return starts_with(word, "-W") || starts_with(word, "+libext+") || same_text(word, "-sv") ||
           same_text(word, "--sv") || same_text(word, "-sverilog") || same_text(word, "+v2k");
}

static void read_entry(List *list, const char *word)
{
    Stage *stage = list->stage;
    Arena *arena = stage->arena;
    if (starts_with(word, "+incdir+") || starts_with(word, "+define+"))
        read_plus_option(list, word);
    else if (starts_with(word, "-I") || same_text(word, "-y"))
        VEC_PUSH(arena, stage->include_folders, find_path(list, option_value(list, word, "-I")));
    else if (starts_with(word, "-D"))
        VEC_PUSH(arena, stage->defines, option_value(list, word, "-D"));
    else if (starts_with(word, "-G"))
        VEC_PUSH(arena, stage->parameters, option_value(list, word, "-G"));
    else if (same_text(word, "--top") || same_text(word, "--top-module"))
        stage->top = option_value(list, word, word);
    else if (same_text(word, "-f") || same_text(word, "-F"))
        read_list(stage, find_path(list, option_value(list, word, word)), list->fence);
    else if (same_text(word, "-v"))
        VEC_PUSH(arena, stage->paths, find_path(list, option_value(list, word, word)));
    else if (*word != '-' && *word != '+')
        VEC_PUSH(arena, stage->paths, find_path(list, word));
    else if (!changes_nothing(word))
        bail(DIAG_FORBIDDEN, position(list), "the option '%s' is not allowed in a list of files", word);
    const Limits *limits = &stage->context->limits;
    if (stage->paths.count > limits->source_files || stage->include_folders.count > limits->source_files)
        limit_reached(limits, &limits->source_files, position(list));
}

static void read_list(Stage *stage, const char *path, const char *fence)
{
    const Source *source = stage_read(stage, path);
    stage->lists_read++;
    List list = {stage, source, fence, {.end = source->text}};
    for (const char *word; (word = next_word(&list));)
        read_entry(&list, word);
}

void stage_read_list(Stage *stage, const char *path)
{
    bool is_submitted = !stage->source->is_golden && same_text(path_name(path), "rtl.f");
    read_list(stage, path, is_submitted ? path_folder(stage->arena, path) : NULL);
}
