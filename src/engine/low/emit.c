/* Appends nodes, and finds those that are already there. */
#include "engine/low/emit.h"

#include <string.h>

struct SharedNode {
    LowValue value;
    uint32_t scope;
};

static void open_scope(Emitter *e)
{
    VEC_PUSH(e->arena, e->scopes, e->is_open.count);
    VEC_PUSH(e->arena, e->is_open, true);
}

Emitter emitter_create(Arena *arena, Low *low, uint32_t expected)
{
    Emitter e = {.arena = arena, .low = low, .shared_capacity = 1U << bits_needed(expected + 64)};
    e.shared = NEW_ARRAY(arena, SharedNode, e.shared_capacity);
    e.nodes = (LowNodes){NEW_ARRAY(arena, LowNode, expected + 1), 1, expected + 1};
    open_scope(&e);
    return e;
}

LowValue emit_node(Emitter *e, LowNode node)
{
    if (node.op == LOW_ELSE || node.op == LOW_END)
        e->is_open.items[e->scopes.items[--e->scopes.count]] = false;
    if (node.op == LOW_ELSE || low_opens(node.op))
        open_scope(e);
    if (e->nodes.count == e->nodes.capacity)
        e->nodes.items =
            vec_reserve(e->arena, e->nodes.items, e->nodes.count, &e->nodes.capacity, sizeof node);
    e->nodes.items[e->nodes.count] = node;
    return e->nodes.count++;
}

static SharedNode *find_entry(const Emitter *e, const LowNode *node)
{
    uint64_t hash = (node->constant ^ node->constant >> 32) * UINT64_C(0x9E3779B97F4A7C15);
    hash += node->op + ((uint64_t)node->bits << 6) + ((uint64_t)node->a << 12) + ((uint64_t)node->c << 36);
    hash = (hash + node->b * UINT64_C(0x94D049BB133111EB)) * UINT64_C(0xBF58476D1CE4E5B9);
    for (uint32_t at = (uint32_t)(hash >> 36);; at++) {
        SharedNode *entry = &e->shared[at & (e->shared_capacity - 1)];
        if (!entry->value || memcmp(&e->nodes.items[entry->value], node, sizeof *node) == 0)
            return entry;
    }
}

static void grow_table(Emitter *e)
{
    const SharedNode *old = e->shared, *end = old + e->shared_capacity;
    e->shared_capacity *= 2;
    e->shared = NEW_ARRAY(e->arena, SharedNode, e->shared_capacity);
    e->shared_count = 0;
    for (; old < end; old++)
        if (old->value && e->is_open.items[old->scope]) {
            *find_entry(e, &e->nodes.items[old->value]) = *old;
            e->shared_count++;
        }
}

LowValue emit_shared(Emitter *e, LowNode node, LowValue since)
{
    if (e->shared_count >= e->shared_capacity / 4 * 3)
        grow_table(e);
    SharedNode *entry = find_entry(e, &node);
    if (entry->value && entry->value >= since && e->is_open.items[entry->scope])
        return entry->value;
    e->shared_count += !entry->value;
    *entry = (SharedNode){emit_node(e, node), node.op == LOW_CONST ? 0 : VEC_LAST(e->scopes)};
    return entry->value;
}

LowValue emit_const(Emitter *e, uint64_t constant)
{
    LowNode node = {.op = LOW_CONST, .width = MAX(1, bits_needed(constant)), .constant = constant};
    if (constant >= COUNT_OF(e->small_consts))
        return emit_shared(e, node, 0);
    if (!e->small_consts[constant])
        e->small_consts[constant] = emit_node(e, node);
    return e->small_consts[constant];
}
