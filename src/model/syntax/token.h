/* Python source as tokens. */
#pragma once

#include "base/map.h"
#include "base/source.h"
#include "base/vec.h"

typedef enum {
    TOKEN_END,
    TOKEN_NEWLINE,
    TOKEN_INDENT,
    TOKEN_DEDENT,
    TOKEN_NAME,
    TOKEN_KEYWORD,
    TOKEN_OPERATOR,
    TOKEN_INTEGER,
    TOKEN_FLOAT,
    TOKEN_STRING, /* with its prefix and quotes */
    TOKEN_ERROR,  /* the last token; its text says why the rest was not read */
} TokenKind;

typedef struct {
    TokenKind kind;
    uint32_t size;
    const char *text; /* points into the source and is not terminated */
    uint32_t line, column, last_line;
} Token;

typedef VEC(Token) Tokens;

/* Never bails on bad text: the tokens end with TOKEN_END or TOKEN_ERROR. */
Tokens tokenize(Arena *arena, const Source *source);

/* The expression inside an f-string's braces, which starts at `at`. */
Tokens tokenize_fragment(Arena *arena, const char *text, size_t size, Span at);

/* Whether a name, keyword or operator is spelled `text`. */
bool token_is(const Token *token, const char *text);

/* The one copy of a text in `names`, so that equal texts compare equal as pointers. */
const char *intern(Map *names, const char *text, size_t size);
