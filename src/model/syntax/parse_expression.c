/* The grammar of expressions. */
#include "model/syntax/parser.h"

enum { MOST_DECIMAL_DIGITS = 4300 }; /* CPython refuses more */

static Node *parse_or(Parser *parser);
static Node *parse_bitwise(Parser *parser);

Node *parse_name(Parser *parser)
{
    Node *node = parser_open(parser, NODE_NAME);
    node->text = parser_identifier(parser);
    return parser_close(parser, node);
}

static Node *parse_token_as(Parser *parser, NodeKind kind)
{
    Node *node = parser_open(parser, kind);
    node->text = arena_strndup(parser->arena, parser->next->text, parser->next->size);
    parser->next++;
    return parser_close(parser, node);
}

/* One token, then an operand. */
static Node *parse_prefixed(Parser *parser, NodeKind kind, Node *(*parse_operand)(Parser *))
{
    Node *node = parser_open(parser, kind);
    parser->next++;
    parser_descend(parser);
    node->first = parse_operand(parser);
    parser_ascend(parser);
    return parser_close(parser, node);
}

static Node *parse_starred_or(Parser *parser, Node *(*parse_plain)(Parser *))
{
    return token_is(parser->next, "*") ? parse_prefixed(parser, NODE_STAR, parse_bitwise)
                                       : parse_plain(parser);
}

static bool starts_expression(const Token *token)
{
    static const char *const starts[] = {"(",   "[",   "{",      "-",    "+",    "~",    "*",
                                         "...", "not", "lambda", "None", "True", "False"};
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        if (token_is(token, starts[i]))
            return true;
    return token->kind == TOKEN_NAME || (token->kind >= TOKEN_INTEGER && token->kind <= TOKEN_STRING);
}

/* One item, or a tuple without brackets. */
static Node *parse_bare_tuple(Parser *parser, Node *(*parse_item)(Parser *))
{
    Node *first = parse_starred_or(parser, parse_item);
    if (!token_is(parser->next, ",")) {
        if (first->kind == NODE_STAR)
            parser_doubt(parser);
        return first;
    }
    Node *tuple = parser_wrap(parser, NODE_TUPLE, first);
    tuple->first = NULL;
    VEC_PUSH(parser->arena, tuple->items, first);
    while (parser_accept(parser, ",") && (starts_expression(parser->next) || token_is(parser->next, ":")))
        VEC_PUSH(parser->arena, tuple->items, parse_starred_or(parser, parse_item));
    return parser_close(parser, tuple);
}

Node *parse_expression_list(Parser *parser)
{
    return parse_bare_tuple(parser, parse_expression);
}

Node *parse_target_list(Parser *parser)
{
    return parse_bare_tuple(parser, parse_bitwise);
}

static bool has_walrus(Node *node, void *unused)
{
    return node->kind == NODE_WALRUS || node_any_child(node, has_walrus, unused);
}

static Node *parse_for_clause(Parser *parser, Scope *scope)
{
    Node *clause = parser_open(parser, NODE_FOR_CLAUSE);
    parser_expect(parser, "for");
    clause->second = parse_target_list(parser);
    parser_bind(parser, scope, clause->second);
    parser_expect(parser, "in");
    clause->first = parse_or(parser);
    return parser_close(parser, clause);
}

/* Turns the display `node`, whose one element has been read, into a comprehension. */
static void parse_clauses(Parser *parser, Node *node, Node *element)
{
    if (element->kind == NODE_STAR || element->kind == NODE_DOUBLE_STAR)
        parser_doubt(parser);
    node->makes = node->kind;
    node->kind = node->makes == NODE_TUPLE ? NODE_GENERATOR : NODE_COMPREHENSION;
    node->first = element;
    node->scope = parser_new_scope(parser);
    node->scope->has_closure = true;
    if (parser->setting.scope && node->kind == NODE_GENERATOR)
        parser->setting.scope->has_closure = true;
    while (token_is(parser->next, "for") || token_is(parser->next, "if")) {
        Node *clause = token_is(parser->next, "if") ? parse_prefixed(parser, NODE_IF_CLAUSE, parse_or)
                                                    : parse_for_clause(parser, node->scope);
        VEC_PUSH(parser->arena, node->items, clause);
    }
    if (has_walrus(node, NULL))
        parser_refuse(parser, "':=' inside a comprehension");
}

static Node *parse_element(Parser *parser)
{
    return parse_starred_or(parser, parse_named_expression);
}

static Node *parse_pair_value(Parser *parser, Node *key)
{
    Node *pair = parser_wrap(parser, NODE_PAIR, key);
    if (key->kind == NODE_STAR || key->kind == NODE_WALRUS)
        parser_doubt(parser);
    parser_expect(parser, ":");
    pair->second = parse_expression(parser);
    return parser_close(parser, pair);
}

static Node *parse_entry(Parser *parser)
{
    if (token_is(parser->next, "**"))
        return parse_prefixed(parser, NODE_DOUBLE_STAR, parse_bitwise);
    return parse_pair_value(parser, parse_expression(parser));
}

/* What follows the first element of a display. */
static Node *parse_display_rest(Parser *parser, Node *node, Node *element, const char *end)
{
    if (token_is(parser->next, "for")) {
        parse_clauses(parser, node, element);
    } else {
        VEC_PUSH(parser->arena, node->items, element);
        while (parser_accept(parser, ",") && !token_is(parser->next, end))
            VEC_PUSH(parser->arena, node->items,
                     node->kind == NODE_DICT ? parse_entry(parser) : parse_element(parser));
    }
    parser_expect(parser, end);
    return parser_close(parser, node);
}

static Node *parse_display(Parser *parser, NodeKind kind, const char *end)
{
    Node *node = parser_open(parser, kind);
    parser->next++;
    if (parser_accept(parser, end))
        return parser_close(parser, node);
    if (kind == NODE_DICT && token_is(parser->next, "**"))
        return parse_display_rest(parser, node, parse_entry(parser), end);
    Node *element = parse_element(parser);
    if (kind == NODE_TUPLE && element->kind != NODE_STAR && parser_accept(parser, end))
        return element;
    if (kind == NODE_TUPLE && token_is(parser->next, end))
        parser_doubt(parser);
    if (kind == NODE_DICT && token_is(parser->next, ":"))
        element = parse_pair_value(parser, element);
    else if (kind == NODE_DICT)
        node->kind = NODE_SET;
    return parse_display_rest(parser, node, element, end);
}

static Node *parse_atom(Parser *parser)
{
    const Token *token = parser->next;
    if (token->kind == TOKEN_NAME)
        return parse_name(parser);
    if (token->kind == TOKEN_INTEGER && (token->text[0] == '0' || token->size <= MOST_DECIMAL_DIGITS))
        return parse_token_as(parser, NODE_INTEGER);
    if (token->kind == TOKEN_FLOAT)
        return parse_token_as(parser, NODE_FLOAT);
    if (token->kind == TOKEN_STRING)
        return parse_strings(parser);
    if (token_is(token, "("))
        return parse_display(parser, NODE_TUPLE, ")");
    if (token_is(token, "["))
        return parse_display(parser, NODE_LIST, "]");
    if (token_is(token, "{"))
        return parse_display(parser, NODE_DICT, "}");
    if (token_is(token, "None"))
        return parse_token_as(parser, NODE_NONE);
    if (token_is(token, "True") || token_is(token, "False"))
        return parse_token_as(parser, token_is(token, "True") ? NODE_TRUE : NODE_FALSE);
    if (token_is(token, "..."))
        return parse_token_as(parser, NODE_ELLIPSIS);
    if (token_is(token, "yield"))
        parser_refuse(parser, "'yield'");
    parser_doubt(parser);
}

static Node *parse_keyword_argument(Parser *parser, const Node *call)
{
    Node *keyword = parser_open(parser, NODE_KEYWORD);
    keyword->text = parser_identifier(parser);
    VEC_EACH (other, call->items)
        if ((*other)->kind == NODE_KEYWORD && (*other)->text == keyword->text)
            parser_doubt(parser);
    parser_expect(parser, "=");
    keyword->first = parse_expression(parser);
    return parser_close(parser, keyword);
}

static Node *parse_argument(Parser *parser, const Node *call)
{
    if (token_is(parser->next, "**"))
        return parse_prefixed(parser, NODE_DOUBLE_STAR, parse_expression);
    if (parser->next->kind == TOKEN_NAME && token_is(parser->next + 1, "="))
        return parse_keyword_argument(parser, call);
    NodeKind previous = call->items.count ? VEC_LAST(call->items)->kind : NODE_NAME;
    if (previous == NODE_KEYWORD || previous == NODE_DOUBLE_STAR)
        parser_doubt(parser);
    if (token_is(parser->next, "*"))
        return parse_prefixed(parser, NODE_STAR, parse_expression);
    Node *argument = parse_named_expression(parser);
    if (!token_is(parser->next, "for"))
        return argument;
    Node *generator = parser_wrap(parser, NODE_TUPLE, argument);
    parse_clauses(parser, generator, argument);
    if (call->items.count > 0 || call->kind != NODE_CALL || !token_is(parser->next, ")"))
        parser_doubt(parser);
    return parser_close(parser, generator);
}

void parse_arguments(Parser *parser, Node *call)
{
    parser_expect(parser, "(");
    while (!token_is(parser->next, ")")) {
        VEC_PUSH(parser->arena, call->items, parse_argument(parser, call));
        if (!parser_accept(parser, ","))
            break;
    }
    parser_expect(parser, ")");
}

static Node *parse_optional(Parser *parser)
{
    return starts_expression(parser->next) ? parse_expression(parser) : NULL;
}

static Node *parse_slice(Parser *parser)
{
    Node *start = token_is(parser->next, ":") ? NULL : parse_expression(parser);
    if (!token_is(parser->next, ":"))
        return start;
    Node *slice = start ? parser_wrap(parser, NODE_SLICE, start) : parser_open(parser, NODE_SLICE);
    parser->next++;
    slice->second = parse_optional(parser);
    slice->third = parser_accept(parser, ":") ? parse_optional(parser) : NULL;
    return parser_close(parser, slice);
}

static Node *parse_primary(Parser *parser)
{
    for (Node *node = parse_atom(parser);; node = parser_close(parser, node)) {
        if (token_is(parser->next, "(")) {
            node = parser_wrap(parser, NODE_CALL, node);
            parse_arguments(parser, node);
        } else if (parser_accept(parser, ".")) {
            node = parser_wrap(parser, NODE_ATTRIBUTE, node);
            node->text = parser_identifier(parser);
        } else if (parser_accept(parser, "[")) {
            node = parser_wrap(parser, NODE_SUBSCRIPT, node);
            node->second = parse_bare_tuple(parser, parse_slice);
            parser_expect(parser, "]");
        } else {
            return node;
        }
    }
}

static Node *parse_power(Parser *parser)
{
    Node *base = parse_primary(parser);
    if (!parser_accept(parser, "**"))
        return base;
    Node *node = parser_wrap(parser, NODE_BINARY, base);
    node->op = OPERATOR_POWER;
    parser_descend(parser);
    node->second = parse_factor(parser);
    parser_ascend(parser);
    return parser_close(parser, node);
}

/* The first operator from `first` to `last` that the token spells, or -1. */
static int find_operator(const Token *token, Operator first, Operator last)
{
    if (token->kind == TOKEN_OPERATOR || token->kind == TOKEN_KEYWORD)
        for (Operator op = first; op <= last; op++)
            if (token_is(token, python_operators[op].spelling))
                return (int)op;
    return -1;
}

Node *parse_factor(Parser *parser)
{
    int op = find_operator(parser->next, OPERATOR_POSITIVE, OPERATOR_INVERT);
    if (op < 0)
        return parse_power(parser);
    Node *node = parse_prefixed(parser, NODE_UNARY, parse_factor);
    node->op = (Operator)op;
    return node;
}

static Node *parse_binary(Parser *parser, int least_precedence)
{
    static const int precedences[] = {
        [OPERATOR_OR] = 1,     [OPERATOR_XOR] = 2,   [OPERATOR_AND] = 3,      [OPERATOR_LEFT] = 4,
        [OPERATOR_RIGHT] = 4,  [OPERATOR_ADD] = 5,   [OPERATOR_SUBTRACT] = 5, [OPERATOR_MULTIPLY] = 6,
        [OPERATOR_DIVIDE] = 6, [OPERATOR_FLOOR] = 6, [OPERATOR_MODULO] = 6,   [OPERATOR_MATRIX] = 6,
    };
    for (Node *node = parse_factor(parser);; node = parser_close(parser, node)) {
        int op = find_operator(parser->next, OPERATOR_ADD, OPERATOR_XOR);
        if (op < 0 || precedences[op] < least_precedence)
            return node;
        parser->next++;
        node = parser_wrap(parser, NODE_BINARY, node);
        node->op = (Operator)op;
        node->second = parse_binary(parser, precedences[op] + 1);
    }
}

static Node *parse_bitwise(Parser *parser)
{
    parser_descend(parser);
    Node *node = parse_binary(parser, 1);
    parser_ascend(parser);
    return node;
}

/* Reads all but the last word of a comparison operator. Returns -1 if there is none. */
static int start_comparison(Parser *parser)
{
    bool is_not_in = token_is(parser->next, "not") && token_is(parser->next + 1, "in");
    if (is_not_in || (token_is(parser->next, "is") && token_is(parser->next + 1, "not"))) {
        parser->next++;
        return is_not_in ? OPERATOR_NOT_IN : OPERATOR_IS_NOT;
    }
    return find_operator(parser->next, OPERATOR_EQUAL, OPERATOR_IS);
}

static Node *parse_comparison(Parser *parser)
{
    Node *left = parse_bitwise(parser);
    int op = start_comparison(parser);
    if (op < 0)
        return left;
    Node *node = parser_wrap(parser, NODE_COMPARE, left);
    for (; op >= 0; op = start_comparison(parser)) {
        Node *link = parse_prefixed(parser, NODE_LINK, parse_bitwise);
        link->op = (Operator)op;
        VEC_PUSH(parser->arena, node->items, link);
    }
    return parser_close(parser, node);
}

static Node *parse_not(Parser *parser)
{
    if (!token_is(parser->next, "not"))
        return parse_comparison(parser);
    Node *node = parse_prefixed(parser, NODE_UNARY, parse_not);
    node->op = OPERATOR_NOT;
    return node;
}

static Node *parse_chain(Parser *parser, NodeKind kind, const char *word, Node *(*parse_operand)(Parser *))
{
    Node *first = parse_operand(parser);
    if (!token_is(parser->next, word))
        return first;
    Node *node = parser_wrap(parser, kind, first);
    node->first = NULL;
    VEC_PUSH(parser->arena, node->items, first);
    while (parser_accept(parser, word))
        VEC_PUSH(parser->arena, node->items, parse_operand(parser));
    return parser_close(parser, node);
}

static Node *parse_and(Parser *parser)
{
    return parse_chain(parser, NODE_AND, "and", parse_not);
}

static Node *parse_or(Parser *parser)
{
    return parse_chain(parser, NODE_OR, "or", parse_and);
}

static Node *parse_parameter(Parser *parser, Node *function, ParameterRole role)
{
    Node *parameter = parser_open(parser, NODE_PARAMETER);
    parameter->role = role;
    parameter->text = parser_identifier(parser);
    if (scope_slot(function->scope, parameter->text) != SLOT_FREE)
        parser_doubt(parser);
    parser_add_local(function->scope, parameter->text);
    if (function->kind == NODE_DEF && parser_accept(parser, ":"))
        parameter->second = parse_expression(parser);
    if (role != ROLE_REST && role != ROLE_KEYWORDS && parser_accept(parser, "="))
        parameter->first = parse_expression(parser);
    const Node *previous = function->items.count ? VEC_LAST(function->items) : NULL;
    if (previous &&
        (previous->role == ROLE_KEYWORDS || (role == ROLE_EITHER && previous->first && !parameter->first)))
        parser_doubt(parser);
    return parser_close(parser, parameter);
}

/* One parameter, or the mark `/` or `*`. Returns the role of a plain parameter after it. */
static ParameterRole parse_parameter_or_mark(Parser *parser, Node *function, ParameterRole role)
{
    Nodes *parameters = &function->items;
    ParameterRole own = role;
    if (role == ROLE_EITHER && parameters->count > 0 && parameters->items[0]->role == ROLE_EITHER &&
        VEC_LAST(*parameters)->role == ROLE_EITHER && parser_accept(parser, "/")) {
        VEC_EACH (parameter, *parameters)
            (*parameter)->role = ROLE_POSITIONAL;
        return role;
    }
    if (parser_accept(parser, "**")) {
        own = ROLE_KEYWORDS;
    } else if (role == ROLE_EITHER && parser_accept(parser, "*")) {
        if (token_is(parser->next, ",") && parser->next[1].kind == TOKEN_NAME)
            return ROLE_KEYWORD;
        own = ROLE_REST;
    }
    VEC_PUSH(parser->arena, *parameters, parse_parameter(parser, function, own));
    return own == ROLE_EITHER ? ROLE_EITHER : ROLE_KEYWORD;
}

void parse_parameters(Parser *parser, Node *function, const char *end)
{
    if (parser->setting.scope)
        parser->setting.scope->has_closure = true;
    function->scope = parser_new_scope(parser);
    for (ParameterRole role = ROLE_EITHER; !token_is(parser->next, end);) {
        role = parse_parameter_or_mark(parser, function, role);
        if (!parser_accept(parser, ","))
            break;
    }
    parser_expect(parser, end);
}

static Node *parse_lambda(Parser *parser)
{
    Node *node = parser_open(parser, NODE_LAMBDA);
    parser_expect(parser, "lambda");
    parse_parameters(parser, node, ":");
    Scope *outer = parser->setting.scope;
    parser->setting.scope = node->scope;
    Node *result = parser_wrap(parser, NODE_RETURN, parse_expression(parser));
    parser->setting.scope = outer;
    VEC_PUSH(parser->arena, node->body, parser_close(parser, result));
    node->scope->body = node->body;
    return parser_close(parser, node);
}

static Node *parse_conditional(Parser *parser, Node *if_true)
{
    Node *node = parser_wrap(parser, NODE_CONDITIONAL, if_true);
    parser_expect(parser, "if");
    node->second = if_true;
    node->first = parse_or(parser);
    parser_expect(parser, "else");
    node->third = parse_expression(parser);
    return parser_close(parser, node);
}

Node *parse_expression(Parser *parser)
{
    parser_descend(parser);
    bool is_lambda = token_is(parser->next, "lambda");
    Node *node = is_lambda ? parse_lambda(parser) : parse_or(parser);
    if (!is_lambda && token_is(parser->next, "if"))
        node = parse_conditional(parser, node);
    parser_ascend(parser);
    return node;
}

Node *parse_named_expression(Parser *parser)
{
    if (parser->next->kind != TOKEN_NAME || !token_is(parser->next + 1, ":="))
        return parse_expression(parser);
    Node *node = parser_open(parser, NODE_WALRUS);
    node->second = parse_name(parser);
    parser_bind(parser, parser->setting.scope, node->second);
    parser->next++;
    node->first = parse_expression(parser);
    return parser_close(parser, node);
}
