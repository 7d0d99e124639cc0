/* The grammar of statements, with the rules that CPython checks as it compiles. */
#include "model/syntax/parser.h"

enum { MOST_BLOCKS = 6, MOST_LOOPS = 18 }; /* CPython allows 20 in all, and a handler takes up to 3 */

static void parse_statement(Parser *parser, Nodes *into);

static bool at_statement_end(const Parser *parser)
{
    return parser->next->kind == TOKEN_NEWLINE || token_is(parser->next, ";");
}

static bool accept_kind(Parser *parser, TokenKind kind)
{
    if (parser->next->kind != kind)
        return false;
    parser->next++;
    return true;
}

static Node *open_keyword(Parser *parser, NodeKind kind)
{
    Node *node = parser_open(parser, kind);
    parser->next++;
    return node;
}

static Node *parse_bound_name(Parser *parser)
{
    Node *name = parse_name(parser);
    parser_bind(parser, parser->setting.scope, name);
    return name;
}

static Node *parse_alias(Parser *parser)
{
    Node *alias = parser_open(parser, NODE_ALIAS);
    alias->text = parser_identifier(parser);
    if (token_is(parser->next, "."))
        parser_refuse(parser, "an import from a package");
    if (!parser_accept(parser, "as"))
        parser->next--;
    alias->first = parse_bound_name(parser);
    return parser_close(parser, alias);
}

static Node *parse_import(Parser *parser)
{
    Node *node = parser_open(parser, NODE_IMPORT);
    if (parser_accept(parser, "from"))
        node->text = parser_identifier(parser);
    parser_expect(parser, "import");
    if (node->text && !parser->setting.scope && !parser->setting.in_class && parser_accept(parser, "*"))
        return node;
    bool is_bracketed = node->text && parser_accept(parser, "(");
    do
        VEC_PUSH(parser->arena, node->items, parse_alias(parser));
    while (parser_accept(parser, ",") && !(is_bracketed && token_is(parser->next, ")")));
    if (is_bracketed)
        parser_expect(parser, ")");
    return node;
}

/* `global` or `nonlocal`, which must come before any use of the name. */
static Node *parse_declaration(Parser *parser, int slot)
{
    Node *node = open_keyword(parser, NODE_PASS);
    if (!parser->setting.scope)
        parser_doubt(parser);
    do {
        const Token *own = parser->next;
        Node *name = parse_name(parser);
        for (const Token *token = parser->setting.scope_start; token < own; token++)
            if (token_is(token, name->text) && !token_is(token - 1, "."))
                parser_doubt(parser);
        parser_declare(parser->setting.scope, name->text, slot);
        if (slot == SLOT_NONLOCAL)
            VEC_PUSH(parser->arena, node->items, name);
    } while (parser_accept(parser, ","));
    return node;
}

static Node *parse_jump(Parser *parser, NodeKind kind)
{
    if (kind == NODE_RETURN ? !parser->setting.scope : !parser->setting.loop)
        parser_doubt(parser);
    Node *node = open_keyword(parser, kind);
    if (kind == NODE_CONTINUE)
        parser->setting.loop->has_continue = true;
    if (kind == NODE_RETURN && !at_statement_end(parser))
        node->first = parse_expression_list(parser);
    return node;
}

/* `assert` and `raise`: an expression, and perhaps another after `separator`. */
static Node *parse_check(Parser *parser, NodeKind kind, const char *separator)
{
    Node *node = open_keyword(parser, kind);
    if (kind == NODE_RAISE && at_statement_end(parser))
        return node;
    node->first = parse_expression(parser);
    if (parser_accept(parser, separator))
        node->second = parse_expression(parser);
    return node;
}

static void require_single_target(Parser *parser, const Node *target)
{
    if (target->kind == NODE_TUPLE || target->kind == NODE_LIST)
        parser_doubt(parser);
    parser_bind(parser, parser->setting.scope, target);
}

static Node *parse_delete(Parser *parser)
{
    Node *node = open_keyword(parser, NODE_DELETE);
    do {
        VEC_PUSH(parser->arena, node->items, parse_expression(parser));
        require_single_target(parser, VEC_LAST(node->items));
    } while (parser_accept(parser, ","));
    return node;
}

static int augmented_operator(const Token *token)
{
    if (token->kind != TOKEN_OPERATOR || token->text[token->size - 1] != '=')
        return -1;
    Token stem = *token;
    stem.size--;
    for (Operator op = OPERATOR_ADD; op <= OPERATOR_XOR; op++)
        if (token_is(&stem, python_operators[op].spelling))
            return (int)op;
    return -1;
}

static void parse_annotation(Parser *parser, Node *node)
{
    node->kind = NODE_ANNOTATE;
    node->second = node->first;
    const Scope *scope = parser->setting.scope;
    require_single_target(parser, node->second);
    if (node->second->kind == NODE_NAME &&
        (node->second->spelling != node->spelling || (scope && scope_slot(scope, node->second->text) < 0)))
        parser_doubt(parser);
    node->third = parse_expression(parser);
    node->first = parser_accept(parser, "=") ? parse_expression_list(parser) : NULL;
}

static Node *parse_assignment(Parser *parser)
{
    Node *node = parser_open(parser, NODE_EXPRESSION);
    node->first = parse_expression_list(parser);
    int op = augmented_operator(parser->next);
    if (op >= 0) {
        require_single_target(parser, node->first);
        parser->next++;
        node->kind = NODE_AUGMENT;
        node->op = (Operator)op;
        node->second = parse_expression_list(parser);
    } else if (parser_accept(parser, ":")) {
        parse_annotation(parser, node);
    } else {
        while (parser_accept(parser, "=")) {
            node->kind = NODE_ASSIGN;
            parser_bind(parser, parser->setting.scope, node->first);
            VEC_PUSH(parser->arena, node->items, node->first);
            node->first = parse_expression_list(parser);
        }
    }
    return node;
}

static Node *parse_simple(Parser *parser)
{
    const Token *token = parser->next;
    if (token_is(token, "pass"))
        return open_keyword(parser, NODE_PASS);
    if (token_is(token, "return"))
        return parse_jump(parser, NODE_RETURN);
    if (token_is(token, "break") || token_is(token, "continue"))
        return parse_jump(parser, token_is(token, "break") ? NODE_BREAK : NODE_CONTINUE);
    if (token_is(token, "assert"))
        return parse_check(parser, NODE_ASSERT, ",");
    if (token_is(token, "raise"))
        return parse_check(parser, NODE_RAISE, "from");
    if (token_is(token, "import") || token_is(token, "from"))
        return parse_import(parser);
    if (token_is(token, "global") || token_is(token, "nonlocal"))
        return parse_declaration(parser, token_is(token, "global") ? SLOT_GLOBAL : SLOT_NONLOCAL);
    return token_is(token, "del") ? parse_delete(parser) : parse_assignment(parser);
}

static void parse_simple_line(Parser *parser, Nodes *into)
{
    do
        VEC_PUSH(parser->arena, *into, parser_close(parser, parse_simple(parser)));
    while (parser_accept(parser, ";") && parser->next->kind != TOKEN_NEWLINE);
    if (!accept_kind(parser, TOKEN_NEWLINE))
        parser_doubt(parser);
}

static void parse_suite(Parser *parser, Nodes *into)
{
    parser_expect(parser, ":");
    if (!accept_kind(parser, TOKEN_NEWLINE)) {
        parse_simple_line(parser, into);
        return;
    }
    if (!accept_kind(parser, TOKEN_INDENT))
        parser_doubt(parser);
    parser_descend(parser);
    while (!accept_kind(parser, TOKEN_DEDENT))
        parse_statement(parser, into);
    parser_ascend(parser);
}

/* Makes each `if` the `else` of the one before, and gives the first. */
static Node *link_arms(const Parser *parser, Nodes chain)
{
    for (uint32_t i = chain.count - 1; i > 0; i--)
        VEC_PUSH(parser->arena, chain.items[i - 1]->orelse, parser_close(parser, chain.items[i]));
    return chain.items[0];
}

static Node *parse_if(Parser *parser)
{
    Nodes chain = {0};
    do {
        Node *node = open_keyword(parser, NODE_IF);
        node->first = parse_named_expression(parser);
        parse_suite(parser, &node->body);
        VEC_PUSH(parser->arena, chain, node);
    } while (token_is(parser->next, "elif"));
    if (parser_accept(parser, "else"))
        parse_suite(parser, &VEC_LAST(chain)->orelse);
    return link_arms(parser, chain);
}

/* `match` is also a name, but no other line that starts with it ends in a colon. */
static bool starts_match(const Token *token)
{
    if (!token_is(token, "match"))
        return false;
    while (token[1].kind > TOKEN_DEDENT && token[1].kind != TOKEN_ERROR)
        token++;
    return token_is(token, ":");
}

/* A local that no source text can spell. One is enough: a case's body is the last to need it. */
static Node *subject_name(const Parser *parser)
{
    static const char text[] = "the subject";
    Node *name = parser_open(parser, NODE_NAME);
    name->text = intern(parser->names, text, sizeof text - 1);
    parser_bind(parser, parser->setting.scope, name);
    return name;
}

static Node *parse_case(Parser *parser)
{
    Node *node = parser_open(parser, NODE_IF), *test = parser_open(parser, NODE_MATCHES);
    test->first = subject_name(parser);
    parser_expect(parser, "case");
    test->second = parse_pattern(parser);
    node->first = parser_close(parser, test);
    if (parser_accept(parser, "if")) {
        Node *both = parser_wrap(parser, NODE_AND, test);
        both->first = NULL;
        VEC_PUSH(parser->arena, both->items, test);
        VEC_PUSH(parser->arena, both->items, parse_named_expression(parser));
        node->first = parser_close(parser, both);
    }
    parse_suite(parser, &node->body);
    return node;
}

static bool has_bare_pattern(const Node *arm, NodeKind kind)
{
    return arm->first->kind == NODE_MATCHES && arm->first->second->kind == kind;
}

static Node *parse_cases(Parser *parser)
{
    Nodes chain = {0};
    do {
        if (chain.count > 0 && (has_bare_pattern(VEC_LAST(chain), NODE_NAME) ||
                                has_bare_pattern(VEC_LAST(chain), NODE_WILDCARD)))
            parser_doubt(parser);
        VEC_PUSH(parser->arena, chain, parse_case(parser));
    } while (!accept_kind(parser, TOKEN_DEDENT));
    if (chain.count > 1 && has_bare_pattern(VEC_LAST(chain), NODE_WILDCARD)) {
        Nodes otherwise = chain.items[--chain.count]->body;
        VEC_LAST(chain)->orelse = otherwise;
    }
    return link_arms(parser, chain);
}

/* It becomes an assignment of its subject, and a chain of `if`. */
static void parse_match(Parser *parser, Nodes *into)
{
    if (!parser->setting.scope)
        parser_refuse(parser, "'match' outside a function");
    Node *assignment = open_keyword(parser, NODE_ASSIGN);
    VEC_PUSH(parser->arena, assignment->items, subject_name(parser));
    assignment->first = parse_expression_list(parser);
    VEC_PUSH(parser->arena, *into, parser_close(parser, assignment));
    parser_expect(parser, ":");
    if (!accept_kind(parser, TOKEN_NEWLINE) || !accept_kind(parser, TOKEN_INDENT))
        parser_doubt(parser);
    VEC_PUSH(parser->arena, *into, parser_close(parser, parse_cases(parser)));
}

static Node *parse_loop(Parser *parser, NodeKind kind)
{
    Node *node = open_keyword(parser, kind);
    if (kind == NODE_FOR) {
        node->second = parse_target_list(parser);
        parser_bind(parser, parser->setting.scope, node->second);
        parser_expect(parser, "in");
    }
    node->first = kind == NODE_FOR ? parse_expression_list(parser) : parse_named_expression(parser);
    Setting outer = parser->setting;
    parser->setting.loop = node;
    if (++parser->setting.blocks > MOST_LOOPS)
        parser_refuse(parser, "loops nested this deeply");
    parse_suite(parser, &node->body);
    parser->setting = outer;
    if (parser_accept(parser, "else"))
        parse_suite(parser, &node->orelse);
    return node;
}

static void parse_handlers(Parser *parser, Node *node)
{
    bool has_handler = false;
    for (bool catches_all = false; !catches_all && parser_accept(parser, "except"); has_handler = true) {
        catches_all = token_is(parser->next, ":");
        if (!catches_all)
            parse_expression(parser);
        if (parser_accept(parser, "as"))
            parse_bound_name(parser);
        parse_suite(parser, &node->body);
    }
    if (has_handler && parser_accept(parser, "else"))
        parse_suite(parser, &node->body);
    if (parser_accept(parser, "finally"))
        parse_suite(parser, &node->body);
    else if (!has_handler)
        parser_doubt(parser);
}

/* `try` and `with` are only read, so that they do no harm in code that never runs. */
static Node *parse_refused_block(Parser *parser)
{
    bool is_try = token_is(parser->next, "try");
    Node *node = open_keyword(parser, NODE_REFUSED);
    node->text = is_try ? "'try'" : "'with'";
    if (parser->setting.blocks > MOST_BLOCKS)
        parser_refuse(parser, node->text);
    parser->setting.blocks += 3;
    if (!is_try) {
        parse_expression(parser);
        if (parser_accept(parser, "as"))
            parse_bound_name(parser);
    }
    parse_suite(parser, &node->body);
    if (is_try)
        parse_handlers(parser, node);
    parser->setting.blocks -= 3;
    return node;
}

static Node *parse_definition(Parser *parser)
{
    Nodes decorators = {0};
    while (parser_accept(parser, "@")) {
        VEC_PUSH(parser->arena, decorators, parse_expression(parser));
        if (!accept_kind(parser, TOKEN_NEWLINE))
            parser_doubt(parser);
    }
    bool is_class = token_is(parser->next, "class");
    Node *node = parser_open(parser, is_class ? NODE_CLASS : NODE_DEF);
    if (is_class && parser->setting.scope)
        parser_refuse(parser, "a class inside a function");
    parser_expect(parser, is_class ? "class" : "def");
    node->orelse = decorators;
    node->second = parse_bound_name(parser);
    const Token *start = parser->next;
    if (!is_class) {
        parser_expect(parser, "(");
        parse_parameters(parser, node, ")");
        node->first = parser_accept(parser, "->") ? parse_expression(parser) : NULL;
    } else if (token_is(parser->next, "(")) {
        parse_arguments(parser, node);
    }
    Setting outer = parser->setting;
    parser->setting = (Setting){node->scope, start, .in_class = is_class || outer.in_class};
    parse_suite(parser, &node->body);
    parser->setting = outer;
    if (node->scope)
        node->scope->body = node->body;
    return node;
}

static Node *parse_compound(Parser *parser)
{
    const Token *token = parser->next;
    if (token_is(token, "if"))
        return parse_if(parser);
    if (token_is(token, "for") || token_is(token, "while"))
        return parse_loop(parser, token_is(token, "for") ? NODE_FOR : NODE_WHILE);
    if (token_is(token, "def") || token_is(token, "class") || token_is(token, "@"))
        return parse_definition(parser);
    if (token_is(token, "try") || token_is(token, "with"))
        return parse_refused_block(parser);
    return NULL;
}

static void parse_statement(Parser *parser, Nodes *into)
{
    Node *compound = parse_compound(parser);
    if (compound)
        VEC_PUSH(parser->arena, *into, parser_close(parser, compound));
    else if (starts_match(parser->next))
        parse_match(parser, into);
    else
        parse_simple_line(parser, into);
}

/* The rules that need the whole module. */
typedef struct Enclosing {
    const Scope *scope;
    const struct Enclosing *outer;
} Enclosing;

static bool is_future_import(const Node *node)
{
    return node->kind == NODE_IMPORT && same_text(node->text, "__future__");
}

static bool is_enclosed(const Enclosing *enclosing, const char *name)
{
    for (; enclosing; enclosing = enclosing->outer)
        if (scope_slot(enclosing->scope, name) != SLOT_FREE)
            return scope_slot(enclosing->scope, name) != SLOT_GLOBAL;
    return false;
}

static bool check_placement(Node *node, void *context)
{
    Enclosing *enclosing = context;
    if (is_future_import(node))
        bail(DIAG_UNSUPPORTED, node->at, "a __future__ import after other code");
    if (node->kind == NODE_PASS && enclosing)
        VEC_EACH (name, node->items)
            if (!is_enclosed(enclosing->outer, (*name)->text))
                bail(DIAG_UNSUPPORTED, node->at, "'nonlocal' without a variable to refer to");
    if (node->kind == NODE_DEF)
        return node_any_child(node, check_placement, &(Enclosing){node->scope, enclosing});
    return node_any_child(node, check_placement, enclosing);
}

Nodes python_parse(Map *names, const Limits *limits, const Source *source)
{
    Parser parser = {names->arena, names, limits, source, .next = tokenize(names->arena, source).items};
    Nodes body = {0};
    while (parser.next->kind != TOKEN_END)
        parse_statement(&parser, &body);
    uint32_t i =
        body.count > 0 && body.items[0]->kind == NODE_EXPRESSION && body.items[0]->first->kind == NODE_STRING;
    while (i < body.count && is_future_import(body.items[i]))
        i++;
    for (; i < body.count; i++)
        check_placement(body.items[i], NULL);
    return body;
}
