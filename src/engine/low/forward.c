/* Writes the code again, knowing what each cell holds.
 *
 * A small IF is flattened: both arms run, their stores are held back, and each cell then gets a choice
 * between the two results. Times are positions in the new code. */
#include "engine/low/emit.h"
#include "engine/low/passes.h"

/* The most that the two arms of a flattened IF may cost together, in simple operations. */
enum { FLATTEN_COST = 16 };

typedef struct {
    LowValue value; /* the last one stored, or 0 */
    uint32_t time;
} Known;

typedef struct {
    CellId cell;
    Known known;
} Binding;

typedef struct {
    Known known;
    uint32_t stored;    /* a load from before this time is stale */
    uint32_t collected; /* the last scope whose results name this cell */
    LowValue if_false;  /* while the arms of a flattened IF are merged */
} CellState;

typedef struct {
    uint32_t written; /* since then, no word was changed but by a STORE */
    uint32_t changed; /* since then, no word was changed */
    bool may_change;
} ObjectState;

/* Running totals over the old code. */
typedef struct {
    uint32_t cost, stores, jumps;
} Tally;

typedef struct {
    Emitter *e;
    Low *low;
    const uint32_t *partners;
    const Tally *tallies;
    LowValue *renamed;
    VEC(CellState) cells;
    ObjectState *objects;
    uint32_t called;      /* the time of the last call */
    VEC(Binding) undo;    /* what cells held before the stores in the open scopes */
    VEC(Binding) results; /* what closed scopes left in the cells that they stored */
    uint32_t scopes;
    LowValue predicate; /* inside a flattened IF, when this code would have run; else 0 */
} Forwarder;

static void copy_list(Forwarder *f, uint32_t from, uint32_t to);

static uint32_t now(const Forwarder *f)
{
    return f->e->nodes.count;
}

static CellState *state_of(Forwarder *f, CellId cell)
{
    while (cell >= f->cells.count)
        VEC_PUSH(f->e->arena, f->cells, (CellState){0});
    return &f->cells.items[cell];
}

static void set_known(Forwarder *f, CellId cell, LowValue value)
{
    CellState *state = state_of(f, cell);
    VEC_PUSH(f->e->arena, f->undo, (Binding){cell, state->known});
    state->known = (Known){value, now(f)};
}

static void note_stored(Forwarder *f, CellId cell)
{
    state_of(f, cell)->stored = f->objects[f->low->cells.items[cell].object].changed = now(f);
}

static void note_written(Forwarder *f, ObjectId object)
{
    f->objects[object].written = f->objects[object].changed = now(f);
}

static LowValue load(Forwarder *f, CellId id)
{
    Cell cell = f->low->cells.items[id];
    const Object *object = low_object(f->low, cell.object);
    if (!f->objects[cell.object].may_change)
        return emit_const(f->e, object->initial ? object->initial[cell.position] : 0);
    const CellState *state = state_of(f, id);
    uint32_t since = MAX(f->called, f->objects[cell.object].written);
    if (state->known.value && state->known.time >= since)
        return state->known.value;
    LowNode node = {.op = LOW_LOAD, .width = word_width(object->width, cell.position), .ref = id};
    return emit_shared(f->e, node, MAX(since, state->stored));
}

static void store(Forwarder *f, CellId cell, LowValue value)
{
    LowNode source = emitted(f->e, value);
    bool may_be_there =
        state_of(f, cell)->known.value == value || (source.op == LOW_LOAD && source.ref == cell);
    if (may_be_there && load(f, cell) == value)
        return;
    if (!f->predicate) {
        emit_node(f->e, (LowNode){.op = LOW_STORE, .a = value, .ref = cell});
        note_stored(f, cell);
    }
    set_known(f, cell, value);
}

static LowValue copy_read(Forwarder *f, LowNode node)
{
    const Object *object = low_object(f->low, node.ref);
    if (emitted_is_const(f->e, node.a)) {
        uint64_t index = emitted(f->e, node.a).constant, position = index * object->stride + node.word;
        if (index > object->last_index)
            return emit_const(f->e, 0);
        if (object->kind == OBJECT_ROM)
            return emit_const(f->e, object->initial[position]);
        if (object->kind == OBJECT_DENSE)
            return load(f, low_cell(f->low, node.ref, position));
    }
    return emit_shared(f->e, node, MAX(f->called, f->objects[node.ref].changed));
}

/* Whether a write at this index of the old or the new code always goes to one cell. */
static bool names_cell(const Object *object, const LowNode *index)
{
    return object->kind == OBJECT_DENSE && index->op == LOW_CONST && index->constant <= object->last_index;
}

static void copy_write(Forwarder *f, LowNode node)
{
    const Object *object = low_object(f->low, node.ref);
    LowNode index = emitted(f->e, node.a);
    if (node.op == LOW_WRITE && names_cell(object, &index)) {
        store(f, low_cell(f->low, node.ref, index.constant * object->stride + node.word), node.b);
        return;
    }
    emit_node(f->e, node);
    note_written(f, node.ref);
}

/* Copies a nested list, then puts back what was known before it and adds its stores to the results. */
static void copy_scope(Forwarder *f, uint32_t opener, LowValue predicate)
{
    uint32_t undo_start = f->undo.count;
    LowValue outer = f->predicate;
    f->predicate = predicate;
    copy_list(f, opener + 1, f->partners[opener]);
    f->predicate = outer;
    for (f->scopes++; f->undo.count > undo_start;) {
        Binding before = f->undo.items[--f->undo.count];
        CellState *state = state_of(f, before.cell);
        if (state->collected != f->scopes)
            VEC_PUSH(f->e->arena, f->results, (Binding){before.cell, state->known});
        state->collected = f->scopes;
        state->known = before.known;
    }
}

/* Ends a construct. Control may arrive from several places, so the cells stored in it are no longer known. */
static void close_construct(Forwarder *f, uint32_t results_start)
{
    emit_node(f->e, (LowNode){.op = LOW_END});
    while (f->results.count > results_start)
        set_known(f, f->results.items[--f->results.count].cell, 0);
}

static LowValue under_predicate(Forwarder *f, LowValue bits)
{
    return f->predicate ? emit_select(f->e, f->predicate, bits, emit_const(f->e, 0)) : bits;
}

static void flatten_if(Forwarder *f, uint32_t at, LowValue condition)
{
    uint32_t start = f->results.count;
    copy_scope(f, at, under_predicate(f, condition));
    uint32_t middle = f->results.count;
    copy_scope(f, f->partners[at], under_predicate(f, emit_not(f->e, condition, 1)));
    for (uint32_t i = middle; i < f->results.count; i++)
        state_of(f, f->results.items[i].cell)->if_false = f->results.items[i].known.value;
    for (uint32_t i = start; i < f->results.count; i++) {
        Binding result = f->results.items[i];
        LowValue if_false = state_of(f, result.cell)->if_false;
        if (i >= middle && !if_false)
            continue;
        state_of(f, result.cell)->if_false = 0;
        LowValue if_true = i < middle ? result.known.value : load(f, result.cell);
        store(f, result.cell,
              emit_select(f->e, condition, if_true, if_false ? if_false : load(f, result.cell)));
    }
    f->results.count = start;
}

static void copy_if(Forwarder *f, uint32_t at, LowValue condition)
{
    uint32_t middle = f->partners[at], end = f->partners[middle];
    if (emitted_is_const(f->e, condition)) {
        uint32_t arm = emitted(f->e, condition).constant ? at : middle;
        copy_list(f, arm + 1, f->partners[arm]);
        return;
    }
    /* A jump must see the stores before it, which flattening holds back. */
    Tally before = f->tallies[at], after = f->tallies[end];
    if (after.cost - before.cost <= FLATTEN_COST &&
        (after.stores == before.stores || after.jumps == before.jumps)) {
        flatten_if(f, at, condition);
        return;
    }
    uint32_t start = f->results.count;
    bool swaps = middle == at + 1; /* an empty arm is cheaper as the second */
    emit_node(f->e, (LowNode){.op = LOW_IF, .a = swaps ? emit_not(f->e, condition, 1) : condition});
    copy_scope(f, swaps ? middle : at, 0);
    emit_node(f->e, (LowNode){.op = LOW_ELSE});
    copy_scope(f, swaps ? at : middle, 0);
    close_construct(f, start);
}

/* Forgets what an earlier round of the loop may have changed. */
static void enter_loop(Forwarder *f, uint32_t loop)
{
    for (uint32_t at = loop; at < f->partners[loop]; at++) {
        const LowNode *node = &f->low->nodes.items[at];
        if (node->op == LOW_STORE) {
            note_stored(f, node->ref);
            if (state_of(f, node->ref)->known.value)
                set_known(f, node->ref, 0);
        } else if (low_writes_object(node->op)) {
            note_written(f, node->ref);
        } else if (node->op == LOW_CALL || node->op == LOW_HOST) {
            f->called = now(f);
        }
    }
}

static void copy_construct(Forwarder *f, uint32_t at, LowNode node)
{
    uint32_t start = f->results.count;
    emit_node(f->e, node);
    if (node.op == LOW_LOOP)
        enter_loop(f, at);
    copy_scope(f, at, 0);
    close_construct(f, start);
}

static LowValue renamed(Forwarder *f, LowValue old)
{
    if (old && !f->renamed[old])
        f->renamed[old] = emit_const(f->e, f->low->nodes.items[old].constant);
    return f->renamed[old];
}

static void copy_list(Forwarder *f, uint32_t from, uint32_t to)
{
    for (uint32_t at = from; at < to; at++) {
        LowNode node = f->low->nodes.items[at];
        node.a = renamed(f, node.a);
        node.b = renamed(f, node.b);
        node.c = renamed(f, node.c);
        if (low_is_pure(node.op)) {
            f->renamed[at] = emit_pure(f->e, node);
        } else if (node.op == LOW_LOAD) {
            f->renamed[at] = load(f, node.ref);
        } else if (node.op == LOW_STORE) {
            store(f, node.ref, node.a);
        } else if (node.op == LOW_READ) {
            f->renamed[at] = copy_read(f, node);
        } else if (low_writes_object(node.op)) {
            copy_write(f, node);
        } else if (node.op == LOW_CALL || node.op == LOW_HOST) {
            f->called = emit_node(f->e, node) + 1;
        } else if (node.op == LOW_IF) {
            copy_if(f, at, node.a);
            at = f->partners[f->partners[at]];
        } else if (low_opens(node.op)) {
            copy_construct(f, at, node);
            at = f->partners[at];
        } else if (node.op == LOW_MARK || node.op == LOW_FAIL || node.op == LOW_EXIT) {
            node.a = under_predicate(f, node.a);
            if (!emitted_equals(f->e, node.a, 0))
                emit_node(f->e, node);
            if (node.op != LOW_MARK && emitted_equals(f->e, node.a, 1))
                return;
        }
    }
}

static unsigned flatten_cost(LowOp op)
{
    switch (op) {
    case LOW_NOP:
    case LOW_CONST:
    case LOW_LOAD:
    case LOW_IF:
    case LOW_ELSE:
    case LOW_END: return 0;
    case LOW_STORE:
    case LOW_MUL: return 2;
    case LOW_MUL_HIGH: return 6;
    case LOW_MARK:
    case LOW_FAIL:
    case LOW_EXIT: return 1;
    default: return low_is_pure(op) && op != LOW_DIV && op != LOW_REM ? 1 : FLATTEN_COST + 1;
    }
}

static Tally *tally_nodes(Arena *arena, const Low *low)
{
    Tally *tallies = NEW_ARRAY(arena, Tally, low->nodes.count);
    for (uint32_t at = 1; at < low->nodes.count; at++) {
        LowOp op = low->nodes.items[at].op;
        tallies[at] =
            (Tally){tallies[at - 1].cost + flatten_cost(op), tallies[at - 1].stores + (op == LOW_STORE),
                    tallies[at - 1].jumps + (op == LOW_FAIL || op == LOW_EXIT)};
    }
    return tallies;
}

static ObjectState *find_changing_objects(Arena *arena, const Low *low)
{
    ObjectState *objects = NEW_ARRAY(arena, ObjectState, low->objects.count);
    for (ObjectId id = 1; id < low->objects.count; id++)
        objects[id].may_change = low_object(low, id)->observed;
    VEC_EACH (host, low->program->hosts)
        VEC_EACH (output, host->outputs)
            objects[*output].may_change = true;
    VEC_EACH (node, low->nodes) {
        if (node->op == LOW_STORE)
            objects[low->cells.items[node->ref].object].may_change = true;
        else if (low_writes_object(node->op))
            objects[node->ref].may_change = true;
    }
    return objects;
}

void forward_values(Arena *scratch, Low *low)
{
    Emitter emitter = emitter_create(scratch, low, low->nodes.count);
    Forwarder f = {.e = &emitter, .low = low, .partners = low_partners(scratch, low)};
    f.tallies = tally_nodes(scratch, low);
    f.renamed = NEW_ARRAY(scratch, LowValue, low->nodes.count);
    f.objects = find_changing_objects(scratch, low);
    copy_list(&f, 1, low->nodes.count);
    low->nodes = emitter.nodes;
}
