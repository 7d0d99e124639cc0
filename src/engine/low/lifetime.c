/* Lifetimes are intervals of the node array, which structured control makes safe. */
#include "engine/low/lifetime.h"

enum { CACHE_LINE = 64, SLOT_SIZES = 11 };

static void find_last_uses(Arena *arena, const Low *low, const uint32_t *partners, Lifetime *lifetimes)
{
    VEC(uint32_t) loops = {0};
    for (uint32_t at = 1; at < low->nodes.count; at++) {
        const LowNode *node = &low->nodes.items[at];
        lifetimes[at].last_use = at;
        const LowValue operands[] = {node->a, node->b, node->c};
        for (unsigned i = 0; i < COUNT_OF(operands) && operands[i]; i++) {
            Lifetime *lifetime = &lifetimes[operands[i]];
            lifetime->uses++;
            lifetime->last_use = MAX(lifetime->last_use, at);
            for (uint32_t depth = loops.count; depth-- && loops.items[depth] > operands[i];)
                lifetime->last_use = MAX(lifetime->last_use, partners[loops.items[depth]]);
        }
        if (node->op == LOW_LOOP)
            VEC_PUSH(arena, loops, at);
        if (node->op == LOW_END)
            lifetimes[partners[at]].last_use = at;
        if (node->op == LOW_END && loops.count && VEC_LAST(loops) == partners[at])
            loops.count--;
    }
}

static bool comes_before(uint32_t event, uint32_t last_use)
{
    return event && event < last_use;
}

Lifetime *find_lifetimes(Arena *arena, const Low *low, const uint32_t *partners)
{
    Lifetime *lifetimes = NEW_ARRAY(arena, Lifetime, low->nodes.count);
    find_last_uses(arena, low, partners, lifetimes);
    uint32_t *next_store = NEW_ARRAY(arena, uint32_t, low->cells.count);
    uint32_t *next_write = NEW_ARRAY(arena, uint32_t, low->objects.count), next_call = 0;
    for (uint32_t at = low->nodes.count - 1; at; at--) {
        const LowNode *node = &low->nodes.items[at];
        uint32_t last_use = lifetimes[at].last_use;
        if (node->op == LOW_STORE)
            next_store[node->ref] = at;
        else if (low_writes_object(node->op))
            next_write[node->ref] = at;
        else if (node->op == LOW_CALL || node->op == LOW_HOST)
            next_call = at;
        else if (node->op == LOW_LOAD)
            lifetimes[at].stays_in_cell =
                !comes_before(next_store[node->ref], last_use) &&
                !comes_before(next_write[low->cells.items[node->ref].object], last_use) &&
                !comes_before(next_call, last_use);
    }
    return lifetimes;
}

typedef VEC(uint32_t) FreeSlots;

static uint32_t take_slot(Arena *arena, FreeSlots *free, unsigned bytes, size_t *top)
{
    if (!free->count) {
        *top = (*top + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
        for (unsigned taken = 0; taken < CACHE_LINE; taken += bytes, *top += bytes)
            VEC_PUSH(arena, *free, (uint32_t)*top);
    }
    return free->items[--free->count];
}

uint32_t *assign_slots(Arena *arena, const Low *low, const Lifetime *lifetimes, const uint16_t *bytes,
                       size_t *top)
{
    uint32_t *slots = NEW_ARRAY(arena, uint32_t, low->nodes.count);
    uint32_t *first_dying = NEW_ARRAY(arena, uint32_t, low->nodes.count);
    uint32_t *next_dying = NEW_ARRAY(arena, uint32_t, low->nodes.count);
    FreeSlots free[SLOT_SIZES] = {0};
    for (uint32_t at = 1; at < low->nodes.count; at++) {
        /* No function is recursive, so each can own its slots. */
        for (unsigned size = 0; size < SLOT_SIZES && low->nodes.items[at].op == LOW_FUNC; size++)
            free[size].count = 0;
        for (uint32_t dead = first_dying[at]; dead; dead = next_dying[dead])
            VEC_PUSH(arena, free[bits_needed(bytes[dead])], slots[dead]);
        if (!bytes[at])
            continue;
        slots[at] = take_slot(arena, &free[bits_needed(bytes[at])], bytes[at], top);
        uint32_t end = MAX(lifetimes[at].last_use, at + 1);
        next_dying[at] = first_dying[end];
        first_dying[end] = at;
    }
    return slots;
}
