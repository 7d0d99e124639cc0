/* The grammar of a `case`: literals, dotted names, captures, `_`, alternatives, and sequences without a star.
 */
#include "model/syntax/parser.h"

typedef struct {
    Parser *parser;
    Strings captures;
} Case;

static Node *parse_alternatives(Case *own);

static _Noreturn void refuse_pattern(const Case *own)
{
    parser_refuse(own->parser, "this pattern of a 'match'");
}

static Node *parse_capture(Case *own)
{
    Parser *parser = own->parser;
    Node *name = parse_name(parser);
    if (same_text(name->text, "_")) {
        name->kind = NODE_WILDCARD;
        return name;
    }
    VEC_EACH (other, own->captures)
        if (*other == name->text)
            parser_doubt(parser);
    VEC_PUSH(parser->arena, own->captures, name->text);
    parser_bind(parser, parser->setting.scope, name);
    return name;
}

static bool is_dotted_name(const Node *node)
{
    return node->kind == NODE_ATTRIBUTE &&
           (is_dotted_name(node->first) ||
            (node->first->kind == NODE_NAME && !same_text(node->first->text, "_")));
}

static Node *parse_value(const Case *own)
{
    const Token *token = own->parser->next;
    bool is_negated_number = token_is(token, "-") && token[1].kind == TOKEN_INTEGER;
    Node *value = parse_factor(own->parser);
    bool is_literal =
        (value->kind >= NODE_INTEGER && value->kind <= NODE_FALSE && value->kind != NODE_ELLIPSIS) ||
        (is_negated_number && value->first->kind == NODE_INTEGER);
    /* An f-string without fields is a string to us, but no pattern. */
    for (; token < own->parser->next && token->kind == TOKEN_STRING; token++)
        is_literal = is_literal && (token->text[0] == '"' || token->text[0] == '\'');
    if (!is_literal && !is_dotted_name(value))
        refuse_pattern(own);
    return value;
}

/* Patterns between commas, before `end`. One without a comma is itself, unless it is in square brackets. */
static Node *parse_sequence(Case *own, Node *node, const char *end)
{
    Parser *parser = own->parser;
    bool has_comma = false;
    while (!token_is(parser->next, end) && !token_is(parser->next, "if")) {
        VEC_PUSH(parser->arena, node->items, parse_alternatives(own));
        if (!parser_accept(parser, ","))
            break;
        has_comma = true;
    }
    return node->items.count == 1 && !has_comma && *end != ']' ? node->items.items[0]
                                                               : parser_close(parser, node);
}

static Node *parse_closed_pattern(Case *own)
{
    Parser *parser = own->parser;
    const Token *token = parser->next;
    if (token->kind == TOKEN_NAME && !token_is(token + 1, ".") && !token_is(token + 1, "("))
        return parse_capture(own);
    if (token_is(token, "*"))
        refuse_pattern(own);
    if (!token_is(token, "(") && !token_is(token, "["))
        return parse_value(own);
    const char *end = token_is(token, "(") ? ")" : "]";
    Node *node = parser_open(parser, NODE_TUPLE);
    parser->next++;
    parser_descend(parser);
    node = parse_sequence(own, node, end);
    parser_ascend(parser);
    parser_expect(parser, end);
    return node;
}

static Node *parse_alternatives(Case *own)
{
    Parser *parser = own->parser;
    uint32_t captures = own->captures.count;
    Node *node = parser_open(parser, NODE_OR);
    do
        VEC_PUSH(parser->arena, node->items, parse_closed_pattern(own));
    while (parser_accept(parser, "|"));
    if (token_is(parser->next, "as"))
        refuse_pattern(own);
    if (node->items.count == 1)
        return node->items.items[0];
    VEC_EACH (alternative, node->items)
        if (own->captures.count > captures || (*alternative)->kind == NODE_WILDCARD)
            refuse_pattern(own);
    return parser_close(parser, node);
}

Node *parse_pattern(Parser *parser)
{
    if (token_is(parser->next, ":") || token_is(parser->next, "if"))
        parser_doubt(parser);
    return parse_sequence(&(Case){.parser = parser}, parser_open(parser, NODE_TUPLE), ":");
}
