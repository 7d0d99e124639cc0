/* Works on tokens, so that it also covers files that only CPython can parse. */
#include "model/screen.h"

#include "base/file.h"
#include "model/syntax/token.h"

#include <string.h>

const char *const model_standard_modules[] = {
    "__future__",  "abc",     "array",    "bisect",    "cmath",     "collections", "copy",
    "dataclasses", "decimal", "enum",     "fractions", "functools", "heapq",       "itertools",
    "math",        "numbers", "operator", "struct",    "typing",    NULL,
};

const char *const model_libraries[] = {"behave_intrinsics", "fp_lib", NULL};

/* A model may use these names for things of its own. */
const char *const model_outside_builtins[] = {"breakpoint", "compile", "eval", "exec", "input", "open", NULL};

static const char *const escape_names[] = {"__builtins__", "__globals__",    "__import__",
                                           "__loader__",   "__subclasses__", NULL};

typedef struct {
    Arena *arena;
    const ModelSource *source;
    const Source *file;
    Tokens tokens;
} Screen;

bool model_is_listed(const char *const *list, const char *name)
{
    for (; *list; list++)
        if (same_text(*list, name))
            return true;
    return false;
}

const char *model_module_name(Arena *arena, const Source *file)
{
    const char *name = path_name(file->path);
    return path_has_extension(name, ".py") ? arena_strndup(arena, name, strlen(name) - strlen(".py")) : name;
}

static Span span_of(const Screen *screen, const Token *token)
{
    return (Span){screen->file, token->line, token->column};
}

static void check_module(const Screen *screen, const Token *token)
{
    const char *name =
        token->kind == TOKEN_NAME ? arena_strndup(screen->arena, token->text, token->size) : NULL;
    if (!name || model_is_listed(model_standard_modules, name) || model_is_listed(model_libraries, name))
        return;
    VEC_EACH (file, screen->source->files)
        if (*file != screen->file && same_text(model_module_name(screen->arena, *file), name))
            return;
    bail(DIAG_FORBIDDEN, span_of(screen, token), "a submitted model may not import '%s'", name);
}

static bool ends_statement(const Token *token)
{
    return token->kind == TOKEN_NEWLINE || token->kind == TOKEN_END || token->kind == TOKEN_ERROR ||
           token_is(token, ";");
}

/* Returns the token that ends the statement. */
static const Token *check_import(const Screen *screen, const Token *first)
{
    const Token *token = first;
    for (; !ends_statement(token); token++)
        if (token == first || (token_is(first, "import") && token_is(token, ",")))
            check_module(screen, token + 1);
    return token;
}

/* Whether the file gives the name a meaning of its own anywhere. A builtin is mostly called, so any other use
 * counts: the sandbox stops what slips through. */
static bool is_own_name(const Screen *screen, const char *name)
{
    for (uint32_t i = 1; i + 1 < screen->tokens.count; i++) {
        const Token *token = &screen->tokens.items[i];
        if (token_is(token, name) && !token_is(token - 1, ".") &&
            (token_is(token - 1, "def") || !token_is(token + 1, "(")))
            return true;
    }
    return false;
}

static void check_name(const Screen *screen, const Token *token, bool *is_own)
{
    for (size_t i = 0; escape_names[i]; i++)
        if (token_is(token, escape_names[i]))
            bail(DIAG_FORBIDDEN, span_of(screen, token), "a submitted model may not use '%s'",
                 escape_names[i]);
    if (!token_is(token + 1, "(") || (token > screen->tokens.items && token_is(token - 1, ".")))
        return;
    for (size_t i = 0; model_outside_builtins[i]; i++) {
        if (is_own[i] || !token_is(token, model_outside_builtins[i]))
            continue;
        is_own[i] = is_own_name(screen, model_outside_builtins[i]);
        if (!is_own[i])
            bail(DIAG_FORBIDDEN, span_of(screen, token), "a submitted model may not call '%s'",
                 model_outside_builtins[i]);
    }
}

static bool is_main_guard(const Token *token)
{
    return token_is(token, "if") && token_is(token + 1, "__name__") && token_is(token + 2, "==") &&
           token[3].kind == TOKEN_STRING && token[3].size == strlen("'__main__'") &&
           starts_with(token[3].text + 1, "__main__") && token_is(token + 4, ":");
}

/* Returns the last token of the compound statement's first suite. */
static const Token *skip_suite(const Token *token)
{
    for (uint32_t depth = 0; token[1].kind != TOKEN_END && token[1].kind != TOKEN_ERROR; token++) {
        depth += (token->kind == TOKEN_INDENT) - (token->kind == TOKEN_DEDENT);
        bool ends_line = token->kind == TOKEN_NEWLINE || token->kind == TOKEN_DEDENT;
        if (ends_line && depth == 0 && token[1].kind != TOKEN_INDENT)
            break;
    }
    return token;
}

static void screen_file(const Screen *screen)
{
    bool is_own[COUNT_OF(model_outside_builtins)] = {0};
    bool starts_statement = true;
    for (const Token *token = screen->tokens.items; token < &VEC_LAST(screen->tokens); token++) {
        if (starts_statement && is_main_guard(token))
            token = skip_suite(token);
        else if (starts_statement && (token_is(token, "import") || token_is(token, "from")))
            token = check_import(screen, token);
        else if (token->kind == TOKEN_NAME)
            check_name(screen, token, is_own);
        starts_statement = token->kind <= TOKEN_DEDENT || token_is(token, ";") || token_is(token, ":");
    }
}

void model_screen(Arena *arena, const ModelSource *source)
{
    if (source->is_golden)
        return;
    Arena *scratch = arena_child(arena);
    VEC_EACH (file, source->files) {
        const char *name = model_module_name(scratch, *file);
        if (model_is_listed(model_libraries, name))
            bail(DIAG_FORBIDDEN, (Span){*file, 1, 1}, "a submission may not replace the module '%s'", name);
        screen_file(&(Screen){scratch, source, *file, tokenize(scratch, *file)});
    }
    arena_destroy(scratch);
}
