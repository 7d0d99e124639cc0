/* See tokens.h. */
#include "rtl/tokens.h"

#include <string.h>

static bool is_letter(char symbol)
{
    return (symbol >= 'a' && symbol <= 'z') || (symbol >= 'A' && symbol <= 'Z') || symbol == '_' ||
           symbol == '$';
}

static const char *past(const char *text, const char *closer)
{
    const char *found = strstr(text, closer);
    return found ? found + strlen(closer) : text + strlen(text);
}

static const char *skip_blanks(const char *text)
{
    for (;;) {
        if (*text && (unsigned char)*text <= ' ')
            text++;
        else if (text[0] == '/' && text[1] == '/')
            text += strcspn(text, "\n");
        else if (text[0] == '/' && text[1] == '*')
            text = past(text + 2, "*/");
        else
            return text;
    }
}

/* A stray quote hides no more than the rest of its line. */
static const char *string_end(const char *text)
{
    for (text++; *text && *text != '\n'; text++) {
        if (*text == '"')
            return text + 1;
        if (*text == '\\' && text[1])
            text++;
    }
    return text;
}

Token token_at(const char *text)
{
    const char *start = skip_blanks(text), *end = start + 1;
    if (!*start)
        return (Token){TOKEN_END, start, start};
    if (*start == '"')
        return (Token){TOKEN_STRING, start, string_end(start)};
    if (*start == '\\')
        return (Token){TOKEN_WORD, start, start + strcspn(start, " \t\n")};
    if (*start == '`' && *end == '"')
        return (Token){TOKEN_SYMBOL, start, end + 1};
    if (!is_letter(*start) && *start != '`')
        return (Token){TOKEN_SYMBOL, start, end};
    while (is_letter(*end) || (*end >= '0' && *end <= '9'))
        end++;
    return (Token){TOKEN_WORD, start, end};
}

bool token_starts_with(Token token, const char *prefix)
{
    return *token.start == *prefix && (size_t)(token.end - token.start) >= strlen(prefix) &&
           !memcmp(token.start, prefix, strlen(prefix));
}

bool token_is(Token token, const char *text)
{
    return token_starts_with(token, text) && (size_t)(token.end - token.start) == strlen(text);
}

Token token_skip_group(Token open)
{
    if (!token_is(open, "("))
        return open;
    Token token = token_after(open);
    for (size_t depth = 1; depth && token.kind != TOKEN_END; token = token_after(token))
        depth = depth + token_is(token, "(") - token_is(token, ")");
    return token;
}

Span token_span(const Source *source, Token token)
{
    Span at = {source, 1, 1};
    for (const char *text = source->text; text < token.start; text++) {
        at.line += *text == '\n';
        at.column = *text == '\n' ? 1 : at.column + 1;
    }
    return at;
}
