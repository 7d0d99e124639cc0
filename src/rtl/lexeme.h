/* Just enough of SystemVerilog's lexical rules to find directives and system tasks outside comments and
 * strings. */
#pragma once

#include "base/source.h"

#include <stdbool.h>

typedef enum {
    LEXEME_END,
    LEXEME_WORD,   /* a name, with the $ of a system task or the ` of a directive */
    LEXEME_STRING, /* with its quotes */
    LEXEME_SYMBOL, /* any other character */
} LexemeKind;

typedef struct {
    LexemeKind kind;
    const char *start, *end;
} Lexeme;

/* The first token at or after `text`. */
Lexeme lexeme_at(const char *text);

static inline Lexeme lexeme_after(Lexeme token)
{
    return lexeme_at(token.end);
}

bool lexeme_is(Lexeme token, const char *text);
bool lexeme_starts_with(Lexeme token, const char *prefix);

/* The token after the bracket that closes `open`; `open` itself if that is not a round bracket. */
Lexeme lexeme_skip_group(Lexeme open);

/* The token that starts at a position; the end if there is no such position. */
Lexeme lexeme_at_span(Span at);

/* The position of a token of `source`. */
Span lexeme_span(const Source *source, Lexeme token);
