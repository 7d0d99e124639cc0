/* Lifetimes are intervals of the node array, which structured control makes safe. */
#include "engine/low/lifetime.h"

enum { CACHE_LINE = 64, SLOT_SIZES = 11, LONGEST_SEARCH = 64 };

/* The first arm of an IF, while the second is being walked. No run of the second has been through it. */
typedef struct {
    uint32_t start, end;
} Arm;

typedef struct {
    uint32_t start;
    VEC(LowValue) loads; /* made just outside it and used inside, so they must last through every round */
} Loop;

typedef struct {
    Arena *arena;
    const Low *low;
    const uint32_t *partners;
    Lifetime *lifetimes;
    uint32_t *last_store, *earlier_store; /* by cell, and by STORE node: lists from the latest back */
    uint32_t *last_write;                 /* by object */
    uint32_t last_call;
    VEC(Arm) skipped; /* these two are innermost last */
    VEC(Loop) loops;
} Walk;

/* Whether the cell of a LOAD surely still holds it, after the nodes seen so far. */
static bool is_unchanged(const Walk *w, LowValue load)
{
    CellId cell = w->low->nodes.items[load].ref;
    if (w->last_call > load || w->last_write[w->low->cells.items[cell].object] > load)
        return false;
    uint32_t store = w->last_store[cell], arm = w->skipped.count;
    for (unsigned steps = 0; store > load; steps++) {
        if (!arm || steps == LONGEST_SEARCH || store > w->skipped.items[arm - 1].end)
            return false;
        if (store > w->skipped.items[arm - 1].start)
            store = w->earlier_store[store];
        else
            arm--;
    }
    return true;
}

static void note_use(Walk *w, LowValue value, uint32_t at)
{
    Lifetime *lifetime = &w->lifetimes[value];
    lifetime->uses++;
    lifetime->stays_in_cell = lifetime->stays_in_cell && is_unchanged(w, value);
    if (lifetime->last_use >= at)
        return;
    uint32_t depth = w->loops.count;
    while (depth && w->loops.items[depth - 1].start > value)
        depth--;
    lifetime->last_use = depth < w->loops.count ? w->partners[w->loops.items[depth].start] : at;
    if (depth < w->loops.count && lifetime->stays_in_cell)
        VEC_PUSH(w->arena, w->loops.items[depth].loads, value);
}

static void note_end(Walk *w, uint32_t at)
{
    uint32_t opener = w->partners[at];
    w->lifetimes[opener].last_use = at;
    if (w->skipped.count && VEC_LAST(w->skipped).start == opener)
        w->skipped.count--;
    if (w->loops.count && VEC_LAST(w->loops).start == opener) {
        VEC_EACH (load, VEC_LAST(w->loops).loads)
            w->lifetimes[*load].stays_in_cell &= is_unchanged(w, *load);
        w->loops.count--;
    }
}

static void note_effect(Walk *w, uint32_t at, const LowNode *node)
{
    if (node->op == LOW_STORE) {
        w->earlier_store[at] = w->last_store[node->ref];
        w->last_store[node->ref] = at;
    } else if (low_writes_object(node->op)) {
        w->last_write[node->ref] = at;
    } else if (node->op == LOW_CALL || node->op == LOW_HOST) {
        w->last_call = at;
    } else if (node->op == LOW_LOOP) {
        VEC_PUSH(w->arena, w->loops, (Loop){.start = at});
    } else if (node->op == LOW_ELSE) {
        VEC_PUSH(w->arena, w->skipped, (Arm){w->partners[w->partners[at]], at});
    } else if (node->op == LOW_END) {
        note_end(w, at);
    }
}

Lifetime *find_lifetimes(Arena *arena, const Low *low, const uint32_t *partners)
{
    Walk w = {.arena = arena, .low = low, .partners = partners};
    w.lifetimes = NEW_ARRAY(arena, Lifetime, low->nodes.count);
    w.last_store = NEW_ARRAY(arena, uint32_t, low->cells.count);
    w.earlier_store = NEW_ARRAY(arena, uint32_t, low->nodes.count);
    w.last_write = NEW_ARRAY(arena, uint32_t, low->objects.count);
    for (uint32_t at = 1; at < low->nodes.count; at++) {
        const LowNode *node = &low->nodes.items[at];
        const LowValue operands[] = {node->a, node->b, node->c};
        for (unsigned i = 0; i < COUNT_OF(operands) && operands[i]; i++)
            note_use(&w, operands[i], at);
        w.lifetimes[at] = (Lifetime){.last_use = at, .stays_in_cell = node->op == LOW_LOAD};
        note_effect(&w, at, node);
    }
    return w.lifetimes;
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
