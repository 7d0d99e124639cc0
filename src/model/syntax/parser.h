/* What the parts of the parser share: tokens in, nodes out, one function for each rule. */
#pragma once

#include "model/syntax/ast.h"
#include "model/syntax/token.h"

/* Where a statement stands. */
typedef struct {
    Scope *scope; /* NULL in a module or a class */
    const Token *scope_start;
    Node *loop;
    uint32_t blocks; /* open loops and handlers */
    bool in_class;
} Setting;

typedef struct {
    Arena *arena;
    Map *names;
    const Limits *limits;
    const Source *source;
    const Token *next;
    Setting setting;
    uint32_t depth;
} Parser;

_Noreturn void parser_doubt(const Parser *parser);
_Noreturn void parser_refuse(const Parser *parser, const char *construct);
bool parser_accept(Parser *parser, const char *text);
void parser_expect(Parser *parser, const char *text);
const char *parser_identifier(Parser *parser);

/* Bound the recursion. */
void parser_descend(Parser *parser);
void parser_ascend(Parser *parser);

/* A node starts at the next token, or where its child `first` does, and ends with the last token read. */
Node *parser_open(const Parser *parser, NodeKind kind);
Node *parser_wrap(const Parser *parser, NodeKind kind, Node *first);
Node *parser_close(const Parser *parser, Node *node);

Scope *parser_new_scope(const Parser *parser);
void parser_declare(Scope *scope, const char *name, int slot);
void parser_add_local(Scope *scope, const char *name);

/* Checks that `target` can be assigned, and makes its names local to `scope`, which may be NULL. */
void parser_bind(const Parser *parser, Scope *scope, const Node *target);

Node *parse_name(Parser *parser);
Node *parse_expression(Parser *parser);
Node *parse_named_expression(Parser *parser);
Node *parse_expression_list(Parser *parser);
Node *parse_target_list(Parser *parser);
Node *parse_factor(Parser *parser);
Node *parse_pattern(Parser *parser);
Node *parse_strings(Parser *parser);
void parse_arguments(Parser *parser, Node *call);

/* Gives `function` its parameters and its scope. Reads up to and including `end`. */
void parse_parameters(Parser *parser, Node *function, const char *end);
