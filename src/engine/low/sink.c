/* Moves each computation into the innermost arm that holds all its uses, so that it is skipped with that arm.
 * A design's combinational logic is often needed in one state only. A scope is named by its opening node or
 * ELSE. */
#include "engine/low/passes.h"

typedef struct {
    uint32_t scope;                       /* where it stands */
    uint32_t target;                      /* the innermost scope that holds all its uses so far, or 0 */
    uint32_t loop;                        /* a scope's innermost loop, itself included, or 0 */
    uint32_t first_arrival, next_arrival; /* the nodes that move to the start of a scope, in order */
} NodeState;

typedef struct {
    Low *low;
    const uint32_t *partners;
    NodeState *nodes;
    uint32_t *next_store;  /* by cell; 0 if there is none, and likewise below */
    uint32_t *next_write;  /* by object, other than by a STORE */
    uint32_t *next_change; /* by object */
    uint32_t next_call;
} Sinker;

static void find_scopes(Sinker *s)
{
    uint32_t scope = 0;
    for (uint32_t at = 1; at < s->low->nodes.count; at++) {
        LowOp op = s->low->nodes.items[at].op;
        if (op == LOW_ELSE || op == LOW_END)
            scope = s->nodes[scope].scope;
        s->nodes[at].scope = scope;
        s->nodes[at].loop = op == LOW_LOOP ? at : s->nodes[scope].loop;
        if (op == LOW_ELSE || low_opens(op))
            scope = at;
    }
}

static uint32_t earlier(uint32_t a, uint32_t b)
{
    return a && (!b || a < b) ? a : b;
}

/* The next node that may change what this one reads, or 0. */
static uint32_t next_hazard(const Sinker *s, const LowNode *node)
{
    if (node->op == LOW_LOAD) {
        ObjectId object = s->low->cells.items[node->ref].object;
        return earlier(s->next_call, earlier(s->next_store[node->ref], s->next_write[object]));
    }
    if (node->op != LOW_READ)
        return 0;
    ObjectKind kind = low_object(s->low, node->ref)->kind;
    return kind == OBJECT_ROM || kind == OBJECT_TAPE ? 0 : earlier(s->next_call, s->next_change[node->ref]);
}

static void note_hazards(Sinker *s, uint32_t at, const LowNode *node)
{
    if (node->op == LOW_STORE)
        s->next_store[node->ref] = s->next_change[s->low->cells.items[node->ref].object] = at;
    else if (low_writes_object(node->op))
        s->next_write[node->ref] = s->next_change[node->ref] = at;
    else if (node->op == LOW_CALL || node->op == LOW_HOST)
        s->next_call = at;
}

static uint32_t choose_scope(const Sinker *s, uint32_t at, const LowNode *node)
{
    NodeState state = s->nodes[at];
    if (!state.target || node->op == LOW_CONST)
        return state.scope;
    uint32_t scope = state.target, hazard = next_hazard(s, node);
    while (scope != state.scope && (s->nodes[scope].loop != state.loop || (hazard && hazard < scope)))
        scope = s->nodes[scope].scope;
    return scope;
}

static void note_use(Sinker *s, LowValue value, uint32_t scope)
{
    if (!value || s->low->nodes.items[value].op == LOW_CONST)
        return;
    uint32_t *target = &s->nodes[value].target;
    if (!*target)
        *target = scope;
    while (scope < *target || scope >= s->partners[*target])
        *target = s->nodes[*target].scope;
}

static void append(LowNodes *nodes, LowValue *renamed, uint32_t at, LowNode node)
{
    node.a = renamed[node.a];
    node.b = renamed[node.b];
    node.c = renamed[node.c];
    renamed[at] = nodes->count;
    nodes->items[nodes->count++] = node;
}

static void reorder(Arena *arena, Sinker *s)
{
    LowNodes old = s->low->nodes, moved = {NEW_ARRAY(arena, LowNode, old.count), 1, old.count};
    LowValue *renamed = NEW_ARRAY(arena, LowValue, old.count);
    for (uint32_t at = 1; at < old.count; at++) {
        if (s->nodes[at].target == s->nodes[at].scope)
            append(&moved, renamed, at, old.items[at]);
        for (uint32_t value = s->nodes[at].first_arrival; value; value = s->nodes[value].next_arrival)
            append(&moved, renamed, value, old.items[value]);
    }
    s->low->nodes = moved;
}

void sink_values(Arena *scratch, Low *low)
{
    Sinker s = {.low = low, .partners = low_partners(scratch, low)};
    s.nodes = NEW_ARRAY(scratch, NodeState, low->nodes.count);
    s.next_store = NEW_ARRAY(scratch, uint32_t, low->cells.count);
    s.next_write = NEW_ARRAY(scratch, uint32_t, low->objects.count);
    s.next_change = NEW_ARRAY(scratch, uint32_t, low->objects.count);
    find_scopes(&s);
    for (uint32_t at = low->nodes.count - 1; at; at--) {
        const LowNode *node = &low->nodes.items[at];
        uint32_t scope = s.nodes[at].target = choose_scope(&s, at, node);
        if (scope != s.nodes[at].scope) {
            s.nodes[at].next_arrival = s.nodes[scope].first_arrival;
            s.nodes[scope].first_arrival = at;
        }
        note_use(&s, node->a, scope);
        note_use(&s, node->b, scope);
        note_use(&s, node->c, scope);
        note_hazards(&s, at, node);
    }
    reorder(scratch, &s);
}
