/* Just enough of SystemVerilog's lexical rules to find directives and system tasks outside comments and
 * strings. */
#pragma once

#include "base/source.h"

#include <stdbool.h>

typedef enum {
    TOKEN_END,
    TOKEN_WORD,   /* a name, with the $ of a system task or the ` of a directive */
    TOKEN_STRING, /* with its quotes */
    TOKEN_SYMBOL, /* any other character */
} TokenKind;

typedef struct {
    TokenKind kind;
    const char *start, *end;
} Token;

/* The first token at or after `text`. */
Token token_at(const char *text);

static inline Token token_after(Token token)
{
    return token_at(token.end);
}

bool token_is(Token token, const char *text);
bool token_starts_with(Token token, const char *prefix);

/* The token after the bracket that closes `open`; `open` itself if that is not a round bracket. */
Token token_skip_group(Token open);

/* The position of a token of `source`. */
Span token_span(const Source *source, Token token);
