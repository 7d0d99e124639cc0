/* Tokens are found on demand, so that a search can start anywhere in a text. */
#include "rtl/lexeme.h"

#include "base/text.h"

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
    bool is_triple = starts_with(text, "\"\"\"");
    const char *quotes = is_triple ? "\"\"\"" : "\"";
    for (text += strlen(quotes); *text && (is_triple || *text != '\n'); text++) {
        if (starts_with(text, quotes))
            return text + strlen(quotes);
        if (*text == '\\' && text[1])
            text++;
    }
    return text;
}

Lexeme lexeme_at(const char *text)
{
    const char *start = skip_blanks(text), *end = start + 1;
    if (!*start)
        return (Lexeme){LEXEME_END, start, start};
    if (*start == '"')
        return (Lexeme){LEXEME_STRING, start, string_end(start)};
    if (*start == '\\')
        return (Lexeme){LEXEME_WORD, start, start + strcspn(start, " \t\n")};
    if (*start == '`' && *end == '"')
        return (Lexeme){LEXEME_SYMBOL, start, end + 1};
    if (!is_letter(*start) && *start != '`')
        return (Lexeme){LEXEME_SYMBOL, start, end};
    while (is_letter(*end) || (*end >= '0' && *end <= '9'))
        end++;
    return (Lexeme){LEXEME_WORD, start, end};
}

bool lexeme_starts_with(Lexeme token, const char *prefix)
{
    return *token.start == *prefix && (size_t)(token.end - token.start) >= strlen(prefix) &&
           !memcmp(token.start, prefix, strlen(prefix));
}

bool lexeme_is(Lexeme token, const char *text)
{
    return lexeme_starts_with(token, text) && (size_t)(token.end - token.start) == strlen(text);
}

Lexeme lexeme_skip_group(Lexeme open)
{
    if (!lexeme_is(open, "("))
        return open;
    Lexeme token = lexeme_after(open);
    for (size_t depth = 1; depth && token.kind != LEXEME_END; token = lexeme_after(token))
        depth = depth + lexeme_is(token, "(") - lexeme_is(token, ")");
    return token;
}

Span lexeme_span(const Source *source, Lexeme token)
{
    Span at = {source, 1, 1};
    for (const char *text = source->text; text < token.start; text++) {
        at.line += *text == '\n';
        at.column = *text == '\n' ? 1 : at.column + 1;
    }
    return at;
}

Lexeme lexeme_at_span(Span at)
{
    size_t length;
    const char *line = at.source ? source_line(at.source, at.line, &length) : NULL;
    return lexeme_at(line && at.column && at.column <= length ? line + at.column - 1 : "");
}
