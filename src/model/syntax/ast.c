/* Questions about a syntax tree. */
#include "model/syntax/ast.h"

#include <string.h>

#define AS_INFO(id, spelling, rule) [OPERATOR_##id] = {spelling, rule},
const OperatorInfo python_operators[] = {PYTHON_OPERATORS(AS_INFO)};
#undef AS_INFO

int scope_slot(const Scope *scope, const char *name)
{
    const uint64_t *slot = map_find(&scope->slots, name, strlen(name));
    return slot ? (int)(int64_t)*slot : SLOT_FREE;
}

bool node_any_child(const Node *node, bool (*visit)(Node *child, void *context), void *context)
{
    Node *parts[] = {node->first, node->second, node->third};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (parts[i] && visit(parts[i], context))
            return true;
    const Nodes *lists[] = {&node->items, &node->body, &node->orelse};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        VEC_EACH (child, *lists[i])
            if (visit(*child, context))
                return true;
    return false;
}

typedef struct {
    const Node *loop;
    const char *name;
    bool answer;
} Liveness;

/* Whether the name is live at each place where a statement may go on. */
typedef struct {
    bool next, after_break, after_continue;
} Onward;

static bool mentions(Node *node, void *context)
{
    const Liveness *query = context;
    return node->kind == NODE_NAME ? node->text == query->name : node_any_child(node, mentions, context);
}

static bool is_pattern(const Node *target)
{
    return target->kind == NODE_TUPLE || target->kind == NODE_LIST || target->kind == NODE_STAR;
}

static bool target_reads(Node *target, void *query)
{
    if (is_pattern(target))
        return node_any_child(target, target_reads, query);
    return target->kind != NODE_NAME && mentions(target, query);
}

static bool target_binds(Node *target, void *query)
{
    if (is_pattern(target))
        return node_any_child(target, target_binds, query);
    return target->kind == NODE_NAME && mentions(target, query);
}

static bool live_before_target(Liveness *query, Node *target, bool after)
{
    return target_reads(target, query) || (after && !target_binds(target, query));
}

static bool live_before(Liveness *query, Node *statement, Onward onward);

static bool live_before_all(Liveness *query, Nodes statements, Onward onward)
{
    for (uint32_t i = statements.count; i-- > 0;)
        onward.next = live_before(query, statements.items[i], onward);
    return onward.next;
}

static bool live_before_loop(Liveness *query, Node *loop, Onward onward)
{
    bool in_body = live_before_all(query, loop->body, (Onward){.after_break = onward.next});
    bool in_header = mentions(loop->first, query);
    bool at_top =
        loop->kind == NODE_FOR ? live_before_target(query, loop->second, in_body) : in_body || in_header;
    at_top = live_before_all(query, loop->orelse, onward) || at_top;
    if (loop == query->loop)
        query->answer = query->answer || at_top;
    else if (at_top && loop->at.line < query->loop->at.line && query->loop->at.line <= loop->last_line)
        live_before_all(query, loop->body, (Onward){true, onward.next, true});
    return at_top || in_header;
}

static bool live_before(Liveness *query, Node *statement, Onward onward)
{
    switch (statement->kind) {
    case NODE_ASSIGN:
        for (uint32_t i = statement->items.count; i-- > 0;)
            onward.next = live_before_target(query, statement->items.items[i], onward.next);
        return onward.next || mentions(statement->first, query);
    case NODE_IF: {
        bool in_body = live_before_all(query, statement->body, onward);
        return live_before_all(query, statement->orelse, onward) || in_body ||
               mentions(statement->first, query);
    }
    case NODE_WHILE:
    case NODE_FOR: return live_before_loop(query, statement, onward);
    case NODE_BREAK: return onward.after_break;
    case NODE_CONTINUE: return onward.after_continue;
    case NODE_RETURN:
    case NODE_RAISE: return mentions(statement, query);
    default: return onward.next || mentions(statement, query);
    }
}

static bool closure_mentions(Node *node, void *query)
{
    bool is_closure = node->kind == NODE_DEF || node->kind == NODE_LAMBDA;
    return is_closure ? mentions(node, query) : node_any_child(node, closure_mentions, query);
}

bool scope_is_live(const Scope *scope, const Node *loop, const char *name)
{
    Liveness query = {loop, name, false};
    if (scope->has_closure && node_any_child(&(Node){.body = scope->body}, closure_mentions, &query))
        return true;
    live_before_all(&query, scope->body, (Onward){0});
    return query.answer;
}
