#include "model/syntax/parser.h"

#include <string.h>

/* Chains of operators and of `elif` make a tree tall without nesting. CPython gives up near 1000. */
enum { MOST_HEIGHT = 600 };

static Span next_span(const Parser *parser)
{
    return (Span){parser->source, parser->next->line, parser->next->column};
}

void parser_refuse(const Parser *parser, const char *construct)
{
    bail(DIAG_UNSUPPORTED, next_span(parser), "%s", construct);
}

void parser_doubt(const Parser *parser)
{
    parser_refuse(parser, parser->next->kind == TOKEN_ERROR ? parser->next->text : "this syntax");
}

bool parser_accept(Parser *parser, const char *text)
{
    if (!token_is(parser->next, text))
        return false;
    parser->next++;
    return true;
}

void parser_expect(Parser *parser, const char *text)
{
    if (!parser_accept(parser, text))
        parser_doubt(parser);
}

const char *parser_identifier(Parser *parser)
{
    if (parser->next->kind != TOKEN_NAME || token_is(parser->next, "__debug__"))
        parser_doubt(parser);
    const char *name = intern(parser->names, parser->next->text, parser->next->size);
    if (parser->setting.in_class && starts_with(name, "__") && !ends_with(name, "__"))
        parser_refuse(parser, "a name that its class makes private");
    parser->next++;
    return name;
}

void parser_descend(Parser *parser)
{
    if (++parser->depth > MIN(parser->limits->nesting, MOST_HEIGHT))
        parser_refuse(parser, "nesting this deep");
}

void parser_ascend(Parser *parser)
{
    parser->depth--;
}

Node *parser_open(const Parser *parser, NodeKind kind)
{
    if (parser->next->kind == TOKEN_ERROR)
        parser_doubt(parser);
    Node *node = NEW(parser->arena, Node);
    node->kind = kind;
    node->at = next_span(parser);
    node->spelling = parser->next->text;
    return node;
}

Node *parser_wrap(const Parser *parser, NodeKind kind, Node *first)
{
    Node *node = parser_open(parser, kind);
    node->at = first->at;
    node->spelling = first->spelling;
    node->first = first;
    return node;
}

static bool raise_height(Node *child, void *parent)
{
    Node *node = parent;
    node->height = MAX(node->height, child->height + 1);
    node->last_line = MAX(node->last_line, child->last_line);
    return false;
}

Node *parser_close(const Parser *parser, Node *node)
{
    const Token *last = parser->next - 1;
    node->spelling_size = (uint32_t)(last->text + last->size - node->spelling);
    node->last_line = last->kind > TOKEN_DEDENT ? last->last_line : node->at.line;
    node_any_child(node, raise_height, node);
    if (node->height > MOST_HEIGHT)
        parser_refuse(parser, "a chain this long");
    return node;
}

Scope *parser_new_scope(const Parser *parser)
{
    Scope *scope = NEW(parser->arena, Scope);
    scope->slots.arena = parser->arena;
    return scope;
}

void parser_declare(Scope *scope, const char *name, int slot)
{
    *map_slot(&scope->slots, name, strlen(name)) = (uint64_t)(int64_t)slot;
}

void parser_add_local(Scope *scope, const char *name)
{
    parser_declare(scope, name, (int)scope->names.count);
    VEC_PUSH(scope->slots.arena, scope->names, name);
}

static void bind_pattern(const Parser *parser, Scope *scope, const Node *pattern)
{
    bool has_star = false;
    VEC_EACH (item, pattern->items) {
        bool is_star = (*item)->kind == NODE_STAR;
        if (is_star && (has_star || pattern->items.count > UINT8_MAX))
            parser_doubt(parser);
        has_star = has_star || is_star;
        parser_bind(parser, scope, is_star ? (*item)->first : *item);
    }
}

void parser_bind(const Parser *parser, Scope *scope, const Node *target)
{
    if (target->kind == NODE_TUPLE || target->kind == NODE_LIST)
        bind_pattern(parser, scope, target);
    else if (target->kind != NODE_NAME && target->kind != NODE_ATTRIBUTE && target->kind != NODE_SUBSCRIPT)
        parser_doubt(parser);
    else if (target->kind == NODE_NAME && scope && scope_slot(scope, target->text) == SLOT_FREE)
        parser_add_local(scope, target->text);
}
