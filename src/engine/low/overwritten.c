/* Walks the code backwards to find stores that a later store surely replaces first. */
#include "engine/low/passes.h"

/* The next access to a cell. */
typedef struct {
    uint32_t at;    /* 0 if there is none */
    uint32_t depth; /* of its scope */
    bool is_store;
} Access;

typedef struct {
    uint32_t end;
    uint32_t next_exit; /* the nearest that can leave this scope */
    uint32_t loop_end;  /* of the innermost loop, this scope included */
} Scope;

typedef struct {
    Arena *arena;
    Low *low;
    const uint32_t *partners;
    Access *cells;
    uint32_t *next_read; /* by object; 0 if there is none */
    uint32_t next_call, next_fail;
    VEC(Scope) scopes;
    bool returns_to_engine; /* no function calls this one */
} Walk;

static const uint32_t NEVER = UINT32_MAX;

/* Whether every run from here arrives at the store with the cell unread. */
static bool is_reached_unread(const Walk *w, Access store, ObjectId object)
{
    if (!store.is_store || store.depth >= w->scopes.count)
        return false;
    Scope scope = w->scopes.items[store.depth];
    uint32_t horizon = MIN(MIN(scope.end, scope.next_exit), MIN(VEC_LAST(w->scopes).loop_end, w->next_call));
    if (w->next_read[object])
        horizon = MIN(horizon, w->next_read[object]);
    if (low_object(w->low, object)->observed)
        horizon = MIN(horizon, w->next_fail);
    return store.at <= horizon;
}

static void visit_store(Walk *w, uint32_t at, LowNode *node)
{
    ObjectId object = w->low->cells.items[node->ref].object;
    Access next = w->cells[node->ref];
    uint32_t func_end = w->scopes.items[0].end;
    if ((!next.at || next.at > func_end) && w->returns_to_engine && !low_object(w->low, object)->is_state)
        next = (Access){.at = func_end, .is_store = true};
    if (is_reached_unread(w, next, object))
        *node = (LowNode){.op = LOW_NOP};
    else
        w->cells[node->ref] = (Access){at, w->scopes.count - 1, true};
}

static void enter_scope(Walk *w, uint32_t end, bool is_loop)
{
    uint32_t outer_loop_end = w->scopes.count ? VEC_LAST(w->scopes).loop_end : NEVER;
    VEC_PUSH(w->arena, w->scopes, (Scope){end, NEVER, is_loop ? end : outer_loop_end});
}

static void visit_control(Walk *w, uint32_t at, const bool *is_called)
{
    LowOp op = w->low->nodes.items[at].op;
    if (op == LOW_EXIT) {
        for (uint32_t depth = w->scopes.count; depth-- && w->scopes.items[depth].end <= w->partners[at];)
            w->scopes.items[depth].next_exit = at;
    } else if (op == LOW_END) {
        const LowNode *opener = &w->low->nodes.items[w->partners[at]];
        if (opener->op == LOW_FUNC)
            w->returns_to_engine = !is_called[opener->ref];
        enter_scope(w, at, opener->op == LOW_LOOP);
    } else {
        w->scopes.count--;
        if (op == LOW_ELSE)
            enter_scope(w, at, false);
    }
}

void drop_overwritten_stores(Arena *scratch, Low *low)
{
    Walk w = {.arena = scratch, .low = low, .partners = low_partners(scratch, low)};
    w.cells = NEW_ARRAY(scratch, Access, low->cells.count);
    w.next_read = NEW_ARRAY(scratch, uint32_t, low->objects.count);
    w.next_call = w.next_fail = NEVER;
    bool *is_called = NEW_ARRAY(scratch, bool, low->program->funcs.count);
    for (uint32_t at = low->nodes.count - 1; at; at--) {
        LowNode *node = &low->nodes.items[at];
        if (low_is_control(node->op))
            visit_control(&w, at, is_called);
        else if (node->op == LOW_STORE && w.scopes.count)
            visit_store(&w, at, node);
        else if (node->op == LOW_LOAD)
            w.cells[node->ref] = (Access){.at = at};
        else if (node->op == LOW_READ || node->op == LOW_BIG)
            w.next_read[node->ref] = at;
        else if (node->op == LOW_COPY)
            w.next_read[node->word] = at;
        else if (node->op == LOW_FAIL)
            w.next_fail = at;
        else if (node->op == LOW_CALL || node->op == LOW_HOST)
            w.next_call = at;
        if (node->op == LOW_CALL)
            is_called[node->ref] = true;
    }
}
