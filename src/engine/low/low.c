/* The objects and cells of low code, and its structure. */
#include "engine/low/low.h"

/* An array is dense up to this many bytes in each lane. Beyond, resetting all of it costs more than paging.
 */
enum { DENSE_BYTES = 8192 };

static Object scalar_object(ObjectKind kind, uint32_t width)
{
    return (Object){.kind = kind, .width = width, .stride = 1, .last_index = bits_words(width) - 1};
}

static Object array_object(const IrVar *var)
{
    Object object = {.width = var->width, .stride = bits_words(var->width), .last_index = var->last_index};
    object.is_array = true;
    if (var->storage == IR_ROM)
        object.kind = OBJECT_ROM;
    else if (var->storage == IR_TAPE)
        object.kind = OBJECT_TAPE;
    else if (var->last_index >= DENSE_BYTES / (object.stride * bytes_for(var->width)))
        object.kind = OBJECT_PAGED;
    return object;
}

Low *low_create(Arena *arena, const IrProgram *program, bool observe_state)
{
    Low *low = NEW(arena, Low);
    *low = (Low){.arena = arena, .program = program};
    VEC_PUSH(arena, low->objects, (Object){0});
    VEC_PUSH(arena, low->cells, (Cell){0});
    for (IrVarId id = 1; id < program->vars.count; id++) {
        const IrVar *var = ir_var(program, id);
        Object object = var->is_array ? array_object(var) : scalar_object(OBJECT_DENSE, var->width);
        object.initial = var->initial;
        object.observed = var->observed || (observe_state && var->storage == IR_STATE);
        object.is_state = var->storage != IR_LOCAL || object.observed;
        VEC_PUSH(arena, low->objects, object);
    }
    return low;
}

ObjectId low_add_object(Low *low, ObjectKind kind, uint32_t width)
{
    VEC_PUSH(low->arena, low->objects, scalar_object(kind, width));
    return low->objects.count - 1;
}

CellId low_cell(Low *low, ObjectId id, uint32_t position)
{
    Object *object = low_object(low, id);
    if (!object->cells)
        object->cells = NEW_ARRAY(low->arena, CellId, (object->last_index + 1) * object->stride);
    if (!object->cells[position]) {
        object->cells[position] = low->cells.count;
        VEC_PUSH(low->arena, low->cells, (Cell){id, position});
    }
    return object->cells[position];
}

uint32_t *low_partners(Arena *arena, const Low *low)
{
    const LowNode *nodes = low->nodes.items;
    uint32_t *partners = NEW_ARRAY(arena, uint32_t, low->nodes.count);
    uint32_t *by_label = NEW_ARRAY(arena, uint32_t, low->labels + 1);
    uint32_t *by_func = NEW_ARRAY(arena, uint32_t, low->program->funcs.count);
    VEC(uint32_t) open = {0};
    for (uint32_t at = 1; at < low->nodes.count; at++) {
        LowOp op = nodes[at].op;
        if (low_opens(op))
            VEC_PUSH(arena, open, at);
        if (op == LOW_FUNC)
            by_func[nodes[at].ref] = at;
        else if (op == LOW_BLOCK || op == LOW_LOOP)
            by_label[nodes[at].ref] = at;
        else if (op == LOW_CALL)
            partners[at] = by_func[nodes[at].ref];
        else if (op == LOW_ELSE && open.count)
            partners[VEC_LAST(open)] = at;
        else if (op == LOW_END && open.count) {
            uint32_t opener = open.items[--open.count];
            partners[nodes[opener].op == LOW_IF ? partners[opener] : opener] = at;
            partners[at] = opener;
        }
    }
    for (uint32_t at = 1; at < low->nodes.count; at++)
        if (nodes[at].op == LOW_EXIT)
            partners[at] = partners[by_label[nodes[at].ref]];
    return partners;
}

uint32_t *low_run_costs(Arena *arena, const Low *low, unsigned (*cost)(const Low *low, const LowNode *node))
{
    uint32_t *costs = NEW_ARRAY(arena, uint32_t, low->nodes.count), control = 0;
    for (uint32_t at = 1; at < low->nodes.count; at++) {
        costs[control] += cost(low, &low->nodes.items[at]);
        if (low_is_control(low->nodes.items[at].op))
            control = at;
    }
    return costs;
}
