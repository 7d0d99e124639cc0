/* Finds concurrent assertions, properties and sequences in source text, by their tokens alone. */
#include "rtl/assertions.h"

#include "base/file.h"
#include "rtl/lexeme.h"

#include <ctype.h>
#include <stdlib.h>

/* The logic that Verilator makes of a delay grows with its square. */
enum { LONGEST_DELAY = 64 };

static const char *const directives[] = {"assert", "assume", "cover", "restrict", NULL};
static const char *const connectives[] = {"and", "or", "not", "implies", NULL};
static const char *const temporal_words[] = {"accept_on",
                                             "always",
                                             "case",
                                             "eventually",
                                             "first_match",
                                             "if",
                                             "intersect",
                                             "nexttime",
                                             "reject_on",
                                             "s_always",
                                             "s_eventually",
                                             "s_nexttime",
                                             "s_until",
                                             "s_until_with",
                                             "strong",
                                             "sync_accept_on",
                                             "sync_reject_on",
                                             "throughout",
                                             "until",
                                             "until_with",
                                             "weak",
                                             "within",
                                             NULL};
static const char *const temporal_symbols[] = {"[*", "[=", "[->", "[+]", "#-#", "#=#", NULL};

/* A whole declaration, or an assertion from its first word to its closing bracket. */
typedef struct {
    Lexeme first; /* the end of the text if there is no more */
    const char *end;
    bool is_declaration;
} Region;

static bool is_any(Lexeme token, const char *const *words)
{
    while (*words && !lexeme_is(token, *words))
        words++;
    return *words;
}

/* Both return the end of the text for what is never closed. */
static Lexeme closing_bracket(Lexeme token)
{
    for (size_t depth = 0; token.kind != LEXEME_END; token = lexeme_after(token)) {
        depth += lexeme_is(token, "(");
        if (lexeme_is(token, ")") && --depth == 0)
            break;
    }
    return token;
}

static Lexeme end_of_declaration(Lexeme token)
{
    const char *closer = lexeme_is(token, "property") ? "endproperty" : "endsequence";
    while (token.kind != LEXEME_END && !lexeme_is(token, closer))
        token = lexeme_after(token);
    Lexeme colon = lexeme_after(token);
    return lexeme_is(colon, ":") ? lexeme_after(colon) : token;
}

static Region next_region(const char *text)
{
    Lexeme previous = lexeme_at("");
    Lexeme first = lexeme_at(text);
    for (; first.kind != LEXEME_END && !lexeme_is(first, "property") && !lexeme_is(first, "sequence");
         first = lexeme_after(first))
        previous = lexeme_is(first, "\\") ? previous : first;
    bool is_declaration = !is_any(previous, directives);
    Lexeme last = is_declaration ? end_of_declaration(first) : closing_bracket(first);
    if (last.kind == LEXEME_END)
        return (Region){.first = last};
    return (Region){is_declaration ? first : previous, last.end, is_declaration};
}

#define EACH_REGION(region, text)                                              \
    for (Region region = next_region(text); (region).first.kind != LEXEME_END; \
         (region) = next_region((region).end))

typedef struct {
    bool has_delay, has_next_cycle, has_connective, has_other;
} Operators;

static void note_operators(Operators *found, Region region)
{
    found->has_other |= !region.is_declaration && lexeme_is(lexeme_after(region.first), "sequence");
    unsigned implications = 0;
    for (Lexeme token = region.first; token.start < region.end; token = lexeme_after(token)) {
        found->has_next_cycle |= starts_with(token.start, "|=>");
        implications += starts_with(token.start, "|=>") || starts_with(token.start, "|->");
        found->has_other |= implications > 1;
        found->has_connective |= is_any(token, connectives);
        found->has_other |= is_any(token, temporal_words);
        for (const char *const *symbol = temporal_symbols; *symbol; symbol++)
            found->has_other |= starts_with(token.start, *symbol);
        if (starts_with(token.start, "##")) {
            const char *count = lexeme_at(token.start + 2).start;
            char *rest;
            found->has_delay = true;
            found->has_other |= strtoull(count, &rest, 10) > LONGEST_DELAY ||
                                !isdigit((unsigned char)*count) || *rest == '_' || *rest == '\'';
        }
    }
}

static Assertions demand_of(Operators found)
{
    bool spans_cycles = found.has_delay || found.has_next_cycle;
    if (found.has_other || (spans_cycles && found.has_connective))
        return ASSERTIONS_UNCHECKED;
    return found.has_delay ? ASSERTIONS_DELAYED : ASSERTIONS_PLAIN;
}

Assertions assertions_classify(const char *preprocessed)
{
    Operators found = {0};
    EACH_REGION (region, preprocessed)
        note_operators(&found, region);
    return demand_of(found);
}

Span assertions_find_hardest(const StagedFiles *files)
{
    Span hardest = {files->items[0].source, 0, 0};
    Assertions most = ASSERTIONS_PLAIN;
    VEC_EACH (file, *files)
        EACH_REGION (region, file->source->text) {
            Operators found = {0};
            note_operators(&found, region);
            if (!hardest.line || demand_of(found) > most) {
                hardest = lexeme_span(file->source, region.first);
                most = demand_of(found);
            }
        }
    return hardest;
}

/* With the backslashes that continue a macro. */
static void keep_line_ends(Text *out, Region region)
{
    for (const char *letter = region.first.start; letter < region.end; letter++)
        if (*letter == '\n')
            text_puts(out, letter[-1] == '\\' ? " \\\n" : "\n");
}

/* A deferred assertion may stand wherever a concurrent one does, takes the same actions, and needs no clock.
 */
static const char *stand_in(Region region)
{
    if (region.is_declaration)
        return " ";
    return lexeme_is(region.first, "cover") ? "cover final (1'b0)" : "assert final (1'b1)";
}

static const char *without_assertions(Arena *arena, const char *text)
{
    Text out = {.arena = arena};
    EACH_REGION (region, text) {
        text_append(&out, text, (size_t)(region.first.start - text));
        text_puts(&out, stand_in(region));
        keep_line_ends(&out, region);
        text = region.end;
    }
    text_puts(&out, text);
    return text_string(&out);
}

void assertions_disable(const Stage *stage)
{
    Arena *arena = arena_child(stage->arena);
    VEC_EACH (file, stage->files) {
        const char *path = path_join(arena, stage->folder, file->name);
        size_t size;
        file_write_text(arena, path, without_assertions(arena, file_read(arena, path, UINT32_MAX, &size)));
    }
    arena_destroy(arena);
}
