/* Marks what is needed, from the effects backwards, and drops the rest.
 *
 * Nodes that are needed together wait in a list: the stores to a cell for a load of it, the exits from a
 * construct for the construct, the calls of a function for the function. Loops always end, so one without
 * effects can go. */
#include "engine/low/passes.h"

typedef struct {
    uint32_t parent;  /* the opening node of the construct around it */
    uint32_t next;    /* in the list where it waits */
    uint32_t waiting; /* an opening node's list */
    bool is_live;
} NodeState;

typedef struct {
    uint32_t writes; /* a list */
    bool is_read;
} ObjectState;

typedef struct {
    Arena *arena;
    Low *low;
    const uint32_t *partners;
    NodeState *nodes;
    uint32_t *stores; /* by cell, a list */
    ObjectState *objects;
    VEC(uint32_t) pending;
} Sweeper;

static void need(Sweeper *s, uint32_t at)
{
    if (at && !s->nodes[at].is_live) {
        s->nodes[at].is_live = true;
        VEC_PUSH(s->arena, s->pending, at);
    }
}

static void wait_in(Sweeper *s, uint32_t *list, uint32_t at)
{
    s->nodes[at].next = *list;
    *list = at;
}

static void need_list(Sweeper *s, uint32_t *list)
{
    for (; *list; *list = s->nodes[*list].next)
        need(s, *list);
}

static void need_object(Sweeper *s, ObjectId id)
{
    const Object *object = low_object(s->low, id);
    if (s->objects[id].is_read)
        return;
    s->objects[id].is_read = true;
    need_list(s, &s->objects[id].writes);
    for (uint64_t i = 0; object->cells && i < (object->last_index + 1) * object->stride; i++)
        need_list(s, &s->stores[object->cells[i]]);
}

/* Whether only the ends of constructs lie between an exit and the end of its block. */
static bool is_idle_exit(const Sweeper *s, uint32_t exit)
{
    const LowNode *nodes = s->low->nodes.items;
    for (uint32_t at = exit + 1; at <= s->partners[exit]; at++) {
        if (nodes[at].op == LOW_ELSE)
            at = s->partners[at];
        bool goes_on = nodes[at].op == LOW_END && nodes[s->partners[at]].op != LOW_LOOP;
        if (!goes_on && nodes[at].op != LOW_CONST && nodes[at].op != LOW_NOP)
            return false;
    }
    return true;
}

static void find_roots(Sweeper *s)
{
    uint32_t parent = 0;
    for (uint32_t at = 1; at < s->low->nodes.count; at++) {
        const LowNode *node = &s->low->nodes.items[at];
        s->nodes[at].parent = node->op == LOW_CONST ? 0 : parent;
        if (low_opens(node->op))
            parent = at;
        else if (node->op == LOW_END)
            parent = s->nodes[parent].parent;
        else if (node->op == LOW_STORE)
            wait_in(s, &s->stores[node->ref], at);
        else if (low_writes_object(node->op))
            wait_in(s, &s->objects[node->ref].writes, at);
        else if (node->op == LOW_CALL)
            wait_in(s, &s->nodes[s->partners[at]].waiting, at);
        else if (node->op == LOW_EXIT && !is_idle_exit(s, at))
            wait_in(s, &s->nodes[s->partners[s->partners[at]]].waiting, at);
        if (node->op == LOW_MARK || node->op == LOW_FAIL || node->op == LOW_HOST ||
            (node->op == LOW_FUNC && node->bits))
            need(s, at);
    }
    for (ObjectId id = 1; id < s->low->objects.count; id++)
        if (low_object(s->low, id)->observed)
            need_object(s, id);
}

static void need_inputs(Sweeper *s, uint32_t at)
{
    const LowNode *node = &s->low->nodes.items[at];
    need(s, node->a);
    need(s, node->b);
    need(s, node->c);
    need(s, s->nodes[at].parent);
    need_list(s, &s->nodes[at].waiting);
    if (node->op == LOW_LOAD) {
        need_list(s, &s->stores[node->ref]);
        need_list(s, &s->objects[s->low->cells.items[node->ref].object].writes);
    } else if (node->op == LOW_READ || node->op == LOW_BIG) {
        need_object(s, node->ref);
    } else if (node->op == LOW_COPY) {
        need_object(s, node->word);
    } else if (node->op == LOW_HOST) {
        VEC_EACH (input, s->low->program->hosts.items[node->ref].inputs)
            need_object(s, *input);
    }
}

static void compact(Sweeper *s)
{
    LowNode *nodes = s->low->nodes.items;
    LowValue *renamed = NEW_ARRAY(s->arena, LowValue, s->low->nodes.count);
    uint32_t count = 1;
    for (uint32_t at = 1; at < s->low->nodes.count; at++) {
        LowNode node = nodes[at];
        bool closes = node.op == LOW_ELSE || node.op == LOW_END;
        if (!s->nodes[closes ? s->nodes[at].parent : at].is_live)
            continue;
        node.a = renamed[node.a];
        node.b = renamed[node.b];
        node.c = renamed[node.c];
        renamed[at] = count;
        nodes[count++] = node;
    }
    s->low->nodes.count = count;
}

void sweep_dead_code(Arena *scratch, Low *low)
{
    Sweeper s = {.arena = scratch, .low = low, .partners = low_partners(scratch, low)};
    s.nodes = NEW_ARRAY(scratch, NodeState, low->nodes.count);
    s.stores = NEW_ARRAY(scratch, uint32_t, low->cells.count);
    s.objects = NEW_ARRAY(scratch, ObjectState, low->objects.count);
    find_roots(&s);
    bool *has_exit = NEW_ARRAY(scratch, bool, low->nodes.count);
    for (uint32_t at = 1; at < low->nodes.count; at++)
        has_exit[at] = s.nodes[at].waiting;
    while (s.pending.count)
        need_inputs(&s, s.pending.items[--s.pending.count]);
    for (uint32_t at = 1; at < low->nodes.count; at++)
        if (low->nodes.items[at].op == LOW_BLOCK && !has_exit[at])
            s.nodes[at].is_live = false;
    compact(&s);
}
