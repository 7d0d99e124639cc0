/* The lexer. What it does not know to be valid Python 3.11 becomes TOKEN_ERROR, and CPython has the last
 * word. */
#include "model/syntax/token.h"

#include "base/text.h"

#include <string.h>

/* CPython's own bounds, less one. */
enum { MOST_BRACKETS = 199, MOST_INDENTS = 99 };

/* An indent must compare the same way whether a tab is eight columns or one. */
typedef struct {
    uint32_t wide, narrow;
} Indent;

typedef struct {
    Arena *arena;
    const char *next, *end, *line_start;
    uint32_t line, first_column;
    uint32_t brackets;
    Indent indents[MOST_INDENTS + 1];
    uint32_t depth;
    Tokens tokens;
    bool failed;
} Lexer;

static const char *const keywords[] = {
    "False", "None",     "True",  "and",    "as",   "assert", "async",  "await",    "break",
    "class", "continue", "def",   "del",    "elif", "else",   "except", "finally",  "for",
    "from",  "global",   "if",    "import", "in",   "is",     "lambda", "nonlocal", "not",
    "or",    "pass",     "raise", "return", "try",  "while",  "with",   "yield",
};

static bool spelled(const char *text, size_t size, const char *word)
{
    return size > 0 && text[0] == word[0] && strncmp(text, word, size) == 0 && word[size] == '\0';
}

bool token_is(const Token *token, const char *text)
{
    return token->kind >= TOKEN_NAME && token->kind <= TOKEN_OPERATOR &&
           spelled(token->text, token->size, text);
}

const char *intern(Map *names, const char *text, size_t size)
{
    uint64_t *slot = map_slot(names, text, size);
    const char *copy = NULL;
    memcpy((void *)&copy, slot, sizeof copy);
    if (!copy) {
        copy = arena_strndup(names->arena, text, size);
        memcpy(slot, (const void *)&copy, sizeof copy);
    }
    return copy;
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool is_word(char c)
{
    return is_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

static bool is_among(char c, const char *set)
{
    return c != '\0' && strchr(set, c) != NULL;
}

static char peek(const Lexer *lexer, size_t ahead)
{
    if (ahead >= (size_t)(lexer->end - lexer->next))
        return '\0';
    return lexer->next[ahead];
}

static Token token_here(const Lexer *lexer, TokenKind kind)
{
    uint32_t column = (uint32_t)(lexer->next - lexer->line_start) + lexer->first_column;
    return (Token){kind, 0, lexer->next, lexer->line, column, lexer->line};
}

static void finish(Lexer *lexer, Token token)
{
    token.size = (uint32_t)(lexer->next - token.text);
    token.last_line = lexer->line;
    VEC_PUSH(lexer->arena, lexer->tokens, token);
}

static void add_empty(Lexer *lexer, TokenKind kind)
{
    finish(lexer, token_here(lexer, kind));
}

static void fail(Lexer *lexer, const char *why)
{
    Token token = token_here(lexer, TOKEN_ERROR);
    token.text = why;
    VEC_PUSH(lexer->arena, lexer->tokens, token);
    lexer->failed = true;
}

static void advance(Lexer *lexer)
{
    if (*lexer->next++ == '\n') {
        lexer->line++;
        lexer->line_start = lexer->next;
        lexer->first_column = 1;
    }
}

static void skip_comment(Lexer *lexer)
{
    if (peek(lexer, 0) == '#')
        while (peek(lexer, 0) != '\n' && peek(lexer, 0) != '\0')
            lexer->next++;
}

/* Reads up to the first token of the next line that has one. */
static Indent read_indent(Lexer *lexer)
{
    for (;;) {
        Indent indent = {0};
        for (; is_among(peek(lexer, 0), " \t"); lexer->next++) {
            indent.wide = *lexer->next == '\t' ? (indent.wide / 8 + 1) * 8 : indent.wide + 1;
            indent.narrow++;
        }
        skip_comment(lexer);
        if (peek(lexer, 0) != '\n')
            return lexer->next == lexer->end ? (Indent){0} : indent;
        advance(lexer);
    }
}

static void start_line(Lexer *lexer)
{
    Indent indent = read_indent(lexer);
    Indent open = lexer->indents[lexer->depth];
    if (peek(lexer, 0) == '\\') {
        fail(lexer, "a line that starts with a backslash");
        return;
    }
    if (indent.wide > open.wide && indent.narrow > open.narrow && lexer->depth < MOST_INDENTS) {
        lexer->indents[++lexer->depth] = indent;
        add_empty(lexer, TOKEN_INDENT);
        return;
    }
    for (; indent.wide < lexer->indents[lexer->depth].wide; lexer->depth--)
        add_empty(lexer, TOKEN_DEDENT);
    open = lexer->indents[lexer->depth];
    if (indent.wide != open.wide || indent.narrow != open.narrow)
        fail(lexer, "this indentation");
}

static void read_string(Lexer *lexer, Token token)
{
    char quote = peek(lexer, 0);
    size_t quotes = peek(lexer, 1) == quote && peek(lexer, 2) == quote ? 3 : 1;
    lexer->next += quotes;
    while (peek(lexer, 0) != quote || (quotes == 3 && (peek(lexer, 1) != quote || peek(lexer, 2) != quote))) {
        if (peek(lexer, 0) == '\0' || (quotes == 1 && peek(lexer, 0) == '\n')) {
            fail(lexer, "a string without an end");
            return;
        }
        if (peek(lexer, 0) == '\\' && peek(lexer, 1) != '\0')
            lexer->next++;
        advance(lexer);
    }
    lexer->next += quotes;
    token.kind = TOKEN_STRING;
    finish(lexer, token);
}

static bool is_string_prefix(const char *text, size_t size)
{
    if (size == 1)
        return is_among(text[0], "rRbBfFuU");
    return size == 2 && ((is_among(text[0], "rR") && is_among(text[1], "bBfF")) ||
                         (is_among(text[1], "rR") && is_among(text[0], "bBfF")));
}

static void read_word(Lexer *lexer)
{
    Token token = token_here(lexer, TOKEN_NAME);
    while (is_word(peek(lexer, 0)))
        lexer->next++;
    size_t size = (size_t)(lexer->next - token.text);
    if (is_among(peek(lexer, 0), "'\"") && is_string_prefix(token.text, size)) {
        read_string(lexer, token);
        return;
    }
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        if (spelled(token.text, size, keywords[i]))
            token.kind = TOKEN_KEYWORD;
    finish(lexer, token);
}

static void skip_digits(Lexer *lexer, const char *digits)
{
    while (is_among(peek(lexer, 0), digits) || (peek(lexer, 0) == '_' && is_among(peek(lexer, 1), digits)))
        lexer->next++;
}

static TokenKind skip_decimal(Lexer *lexer)
{
    static const char digits[] = "0123456789";
    skip_digits(lexer, digits);
    const char *integer_end = lexer->next;
    if (peek(lexer, 0) == '.') {
        lexer->next++;
        if (is_digit(peek(lexer, 0)))
            skip_digits(lexer, digits);
    }
    size_t sign = is_among(peek(lexer, 1), "+-") ? 1 : 0;
    if (is_among(peek(lexer, 0), "eE") && is_digit(peek(lexer, 1 + sign))) {
        lexer->next += 1 + sign;
        skip_digits(lexer, digits);
    }
    if (is_among(peek(lexer, 0), "jJ"))
        lexer->next++;
    return lexer->next == integer_end ? TOKEN_INTEGER : TOKEN_FLOAT;
}

static void read_number(Lexer *lexer)
{
    Token token = token_here(lexer, TOKEN_INTEGER);
    char base = peek(lexer, 1);
    bool is_valid = true;
    if (peek(lexer, 0) == '0' && is_among(base, "xXoObB")) {
        const char *narrow = is_among(base, "oO") ? "01234567" : "01";
        lexer->next += 2;
        skip_digits(lexer, is_among(base, "xX") ? "0123456789abcdefABCDEF" : narrow);
        is_valid = lexer->next > token.text + 2;
    } else {
        token.kind = skip_decimal(lexer);
        if (token.kind == TOKEN_INTEGER && token.text[0] == '0')
            for (const char *digit = token.text; digit < lexer->next; digit++)
                is_valid = is_valid && is_among(*digit, "0_");
    }
    if (is_valid && !is_word(peek(lexer, 0)))
        finish(lexer, token);
    else
        fail(lexer, "this number");
}

static size_t operator_size(const Lexer *lexer)
{
    char first = peek(lexer, 0), second = peek(lexer, 1);
    if (first == '.' && second == '.' && peek(lexer, 2) == '.')
        return 3;
    if (first == second && is_among(first, "*/<>"))
        return peek(lexer, 2) == '=' ? 3 : 2;
    if ((second == '=' && is_among(first, "+-*/%&|^@<>=!:")) || (first == '-' && second == '>'))
        return 2;
    return is_among(first, "()[]{},:;.+-*/%&|^@<>=~") ? 1 : 0;
}

static void read_operator(Lexer *lexer)
{
    Token token = token_here(lexer, TOKEN_OPERATOR);
    size_t size = operator_size(lexer);
    if (size == 0) {
        fail(lexer, "this character");
    } else if (is_among(*token.text, "([{") && ++lexer->brackets > MOST_BRACKETS) {
        fail(lexer, "brackets nested this deeply");
    } else if (is_among(*token.text, ")]}") && lexer->brackets-- == 0) {
        fail(lexer, "an unmatched bracket");
    } else {
        lexer->next += size;
        finish(lexer, token);
    }
}

static void read_token(Lexer *lexer)
{
    char first = peek(lexer, 0);
    if (first == '\n' && lexer->brackets == 0) {
        add_empty(lexer, TOKEN_NEWLINE);
        advance(lexer);
        start_line(lexer);
    } else if (first == ' ' || first == '\t' || first == '\n') {
        advance(lexer);
    } else if (first == '\\' && peek(lexer, 1) == '\n' && peek(lexer, 2) != '\0') {
        lexer->next++;
        advance(lexer);
    } else if (first == '#') {
        skip_comment(lexer);
    } else if (is_digit(first) || (first == '.' && is_digit(peek(lexer, 1)))) {
        read_number(lexer);
    } else if (is_word(first)) {
        read_word(lexer);
    } else if (first == '"' || first == '\'') {
        read_string(lexer, token_here(lexer, TOKEN_STRING));
    } else {
        read_operator(lexer);
    }
}

static void read_all(Lexer *lexer)
{
    while (!lexer->failed && lexer->next < lexer->end)
        read_token(lexer);
}

Tokens tokenize(Arena *arena, const Source *source)
{
    const char *text = source->text;
    Lexer lexer = {arena, text, text + source->size, text, .line = 1, .first_column = 1};
    start_line(&lexer);
    read_all(&lexer);
    if (lexer.failed)
        return lexer.tokens;
    TokenKind last = lexer.tokens.count ? VEC_LAST(lexer.tokens).kind : TOKEN_NEWLINE;
    if (last != TOKEN_NEWLINE && last != TOKEN_DEDENT)
        add_empty(&lexer, TOKEN_NEWLINE);
    for (; lexer.depth > 0; lexer.depth--)
        add_empty(&lexer, TOKEN_DEDENT);
    add_empty(&lexer, TOKEN_END);
    return lexer.tokens;
}

Tokens tokenize_fragment(Arena *arena, const char *text, size_t size, Span at)
{
    Lexer lexer = {arena, text, text + size, text, .line = at.line, .first_column = at.column, .brackets = 1};
    read_all(&lexer);
    if (!lexer.failed)
        add_empty(&lexer, TOKEN_END);
    return lexer.tokens;
}
