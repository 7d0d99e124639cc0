/* String literals: escapes, joining, and the fields of f-strings. */
#include "base/unicode.h"
#include "model/syntax/parser.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Parser *parser;
    Node *node;
    Text text;              /* since the last field */
    const char *next, *end; /* inside the quotes */
    bool is_raw, is_bytes, is_template;
    const char *refusal;
} Literal;

static void add_code(Literal *literal, uint32_t code)
{
    char bytes[4];
    if (code > (literal->is_bytes ? 0xFFU : 0x10FFFFU))
        parser_doubt(literal->parser);
    if (literal->is_bytes)
        text_printf(&literal->text, "%02x", code);
    else if (code == 0 || (code >= 0xD800 && code <= 0xDFFF))
        literal->refusal = "a string with this character";
    else
        text_append(&literal->text, bytes, utf8_encode(code, bytes));
}

static uint32_t read_code(Literal *literal, int base, size_t least, size_t most)
{
    char digits[9] = {0};
    size_t count = strspn(literal->next, base == 8 ? "01234567" : "0123456789abcdefABCDEF");
    count = MIN(count, most);
    if (count < least)
        parser_doubt(literal->parser);
    memcpy(digits, literal->next, count);
    literal->next += count;
    return (uint32_t)strtoul(digits, NULL, base);
}

/* Reads what follows a backslash. */
static void read_escape(Literal *literal)
{
    static const char letters[] = "\\'\"abfnrtv", codes[] = "\\'\"\a\b\f\n\r\t\v";
    char letter = *literal->next;
    const char *simple = strchr(letters, letter);
    if (letter >= '0' && letter <= '7') {
        add_code(literal, read_code(literal, 8, 1, 3));
    } else if (letter == 'x' || (!literal->is_bytes && (letter == 'u' || letter == 'U'))) {
        size_t wide = letter == 'u' ? 4 : 8, count = letter == 'x' ? 2 : wide;
        literal->next++;
        add_code(literal, read_code(literal, 16, count, count));
    } else if (letter == 'N' && !literal->is_bytes) {
        parser_refuse(literal->parser, "a character given by name");
    } else if (simple) {
        literal->next++;
        add_code(literal, (uint32_t)codes[simple - letters]);
    } else if (letter == '\n') {
        literal->next++;
    } else {
        add_code(literal, '\\');
    }
}

static const char *take_text(Literal *literal)
{
    const char *text = intern(literal->parser->names, text_string(&literal->text), literal->text.size);
    literal->text = (Text){.arena = literal->parser->arena};
    return text;
}

static void add_text_item(Literal *literal)
{
    Node *item = NEW(literal->parser->arena, Node);
    *item = (Node){.kind = NODE_STRING, .at = literal->node->at, .text = take_text(literal)};
    VEC_PUSH(literal->parser->arena, literal->node->items, item);
}

/* The end of a field's expression. */
static const char *find_field_end(const Literal *literal)
{
    int brackets = 0;
    char quote = 0;
    for (const char *at = literal->next; at < literal->end && !strchr("\\#\n", *at); at++) {
        if (quote || *at == '\'' || *at == '"') {
            if (!quote || quote == *at)
                quote = (char)(quote ? '\0' : *at);
        } else if (at[1] == '=' && strchr("=!<>", *at)) {
            at++;
        } else if (brackets == 0 && strchr("}:!=", *at)) {
            return at;
        } else {
            brackets += (strchr("([{", *at) != NULL) - (strchr(")]}", *at) != NULL);
        }
    }
    parser_doubt(literal->parser);
}

static Node *parse_field_expression(Literal *literal)
{
    const char *end = find_field_end(literal);
    Parser inner = *literal->parser;
    inner.next =
        tokenize_fragment(inner.arena, literal->next, (size_t)(end - literal->next), literal->node->at).items;
    Node *field = parser_wrap(&inner, NODE_FORMAT, parse_expression_list(&inner));
    if (inner.next->kind != TOKEN_END)
        parser_doubt(literal->parser);
    literal->next = end;
    return parser_close(&inner, field);
}

/* Reads what follows the opening brace. */
static void read_field(Literal *literal)
{
    Node *field = parse_field_expression(literal);
    const char *suffix = literal->next;
    if (*literal->next == '=')
        literal->next++;
    if (literal->next[0] == '!' && literal->next + 1 < literal->end && strchr("rsa", literal->next[1]))
        literal->next += 2;
    bool is_converted = literal->next != suffix;
    const char *format = *literal->next == ':' ? literal->next + 1 : literal->next;
    size_t size = format == literal->next ? 0 : strcspn(format, "{}\\\n");
    if (format + size >= literal->end || format[size] != '}')
        parser_refuse(literal->parser, "this field of an f-string");
    if (is_converted && size > 0)
        literal->refusal = "this field of an f-string";
    field->text = is_converted ? NULL : intern(literal->parser->names, format, size);
    literal->next = format + size + 1;
    add_text_item(literal);
    VEC_PUSH(literal->parser->arena, literal->node->items, field);
}

static void read_character(Literal *literal)
{
    char c = *literal->next++;
    if (c == '\\' && !literal->is_raw) {
        read_escape(literal);
    } else if (literal->is_bytes) {
        if ((unsigned char)c > 0x7F)
            parser_doubt(literal->parser);
        add_code(literal, (uint32_t)c);
    } else if (!literal->is_template || (c != '{' && c != '}')) {
        text_append(&literal->text, &c, 1);
    } else if (*literal->next == c) {
        text_append(&literal->text, literal->next++, 1);
    } else if (c == '{') {
        read_field(literal);
    } else {
        parser_doubt(literal->parser);
    }
}

static bool has_prefix(const Token *token, const char *letters)
{
    size_t prefix = strcspn(token->text, "'\"");
    return memchr(token->text, letters[0], prefix) || memchr(token->text, letters[1], prefix);
}

static void read_literal(Literal *literal, const Token *token)
{
    size_t prefix = strcspn(token->text, "'\"");
    const char *quote = token->text + prefix;
    size_t quotes = token->size - prefix >= 6 && quote[1] == quote[0] ? 3 : 1;
    if (has_prefix(token, "bB") != literal->is_bytes)
        parser_doubt(literal->parser);
    literal->is_raw = has_prefix(token, "rR");
    literal->is_template = has_prefix(token, "fF");
    literal->next = quote + quotes;
    literal->end = token->text + token->size - quotes;
    while (literal->next < literal->end)
        read_character(literal);
}

Node *parse_strings(Parser *parser)
{
    bool is_bytes = has_prefix(parser->next, "bB");
    Node *node = parser_open(parser, is_bytes ? NODE_BYTES : NODE_STRING);
    Literal literal = {parser, node, {.arena = parser->arena}, .is_bytes = is_bytes};
    for (; parser->next->kind == TOKEN_STRING; parser->next++)
        read_literal(&literal, parser->next);
    if (literal.refusal) {
        node->kind = NODE_REFUSED;
        node->text = literal.refusal;
    } else if (node->items.count > 0) {
        node->kind = NODE_TEMPLATE;
        add_text_item(&literal);
    } else {
        node->text = take_text(&literal);
    }
    return parser_close(parser, node);
}
