/* Non-blocking writes among the processes that one instant triggers.
 *
 * A register is loaded once at the start; reads use that value and writes go straight to the variable. An
 * array, or a net that also has blocking writes, cannot be read that way. Each write to one is put aside and
 * made at the end: in variables of its own, or in a queue if it stands in a rolled loop. No array is ever
 * copied. */
#include "rtl/lowering.h"

/* A value that is needed at the end of the group. */
typedef struct {
    IrValue constant;
    IrVarId var;
} Kept;

typedef struct {
    Net *net;
    IrVarId is_due; /* shared by the writes of one stretch of straight code */
    Kept is_writable, cell, offset, value;
    bool is_fill;
} PendingWrite;

struct WriteQueue {
    Net *net;
    uint64_t capacity;
    IrVarId count, cells, values, masks;
};

struct Group {
    IrFuncId prepare; /* clears the flags and counts, which are known only at the end */
    VEC(Net *) loaded;
    VEC(PendingWrite) pending;
    VEC(WriteQueue *) queues;
    uint32_t region;
};

static bool is_loaded_ahead(const NetState *state)
{
    return state->layout == LAYOUT_SCALARS && state->is_state;
}

static bool can_freeze(const NetState *state)
{
    return is_loaded_ahead(state) && !(state->writers & WRITER_BLOCKING);
}

static void load_ahead(Lowering *lowering, Net *net)
{
    NetState *state = net->state;
    if (state->before || !is_loaded_ahead(state))
        return;
    state->before = NEW_ARRAY(lowering->arena, IrValue, net->type->cells);
    for (IrVarId i = 0; i < net->type->cells; i++)
        state->before[i] = ir_load(lowering->b, state->var + i);
    state->is_frozen = can_freeze(state);
    VEC_PUSH(lowering->arena, lowering->group->loaded, net);
}

void group_begin(Lowering *lowering, const Usage *const *usages, uint32_t count)
{
    Group *group = lowering->group = NEW(lowering->arena, Group);
    for (uint32_t i = 0; i < count && !group->prepare; i++)
        VEC_EACH (write, usages[i]->writes) {
            const NetState *state = write->net->state;
            if (state->writers & WRITER_NONBLOCKING && !can_freeze(state) && !group->prepare) {
                group->prepare = ir_add_func(lowering->program, "clear_pending_writes");
                ir_call(lowering->b, group->prepare);
            }
        }
    for (uint32_t i = 0; i < count; i++)
        VEC_EACH (write, usages[i]->writes)
            load_ahead(lowering, write->net);
}

static Kept keep(Lowering *lowering, const char *name, IrValue value)
{
    if (!value || ir_const_words(lowering->b, value))
        return (Kept){value, 0};
    IrVarId var = lowering_temporary(lowering, name, ir_width(lowering->b, value));
    ir_store(lowering->b, var, value);
    return (Kept){0, var};
}

static IrValue recall(Lowering *lowering, Kept kept)
{
    return kept.var ? ir_load(lowering->b, kept.var) : kept.constant;
}

static void put_aside(Lowering *lowering, const Place *place, IrValue value, bool is_fill)
{
    Group *group = lowering->group;
    PendingWrite write = {.net = place->net, .is_fill = is_fill};
    if (group->pending.count && group->region == lowering->region) {
        write.is_due = VEC_LAST(group->pending).is_due;
    } else {
        write.is_due = lowering_temporary(lowering, "pending", 1);
        ir_store(lowering->b, write.is_due, ir_bool(lowering->b, true));
        group->region = lowering->region;
    }
    write.is_writable = keep(lowering, "pending_in_range", place->is_writable);
    write.cell = keep(lowering, "pending_index", place->cell);
    write.offset = keep(lowering, "pending_offset", place->offset);
    write.value = keep(lowering, "pending_value", value);
    VEC_PUSH(lowering->arena, group->pending, write);
}

static WriteQueue *queue_of(Lowering *lowering, Net *net)
{
    enum { SPARE_ENTRIES = 1024, MAX_ENTRIES = 1 << 24 };
    if (net->state->queue)
        return net->state->queue;
    IrProgram *program = lowering->program;
    WriteQueue *queue = net->state->queue = NEW(lowering->arena, WriteQueue);
    uint32_t width = (uint32_t)net->type->cell_width;
    queue->net = net;
    queue->capacity =
        MIN(net->type->cells * (net->state->is_partly_written ? 8 : 2) + SPARE_ENTRIES, MAX_ENTRIES);
    queue->count = lowering_temporary(lowering, "queued", 32);
    queue->cells =
        ir_add_array(program, "queued_index", IR_LOCAL, bits_needed(net->type->cells), queue->capacity - 1);
    queue->values = ir_add_array(program, "queued_value", IR_LOCAL, width, queue->capacity - 1);
    if (net->state->is_partly_written)
        queue->masks = ir_add_array(program, "queued_mask", IR_LOCAL, width, queue->capacity - 1);
    VEC_PUSH(lowering->arena, lowering->group->queues, queue);
    return queue;
}

static void enqueue(Lowering *lowering, const Place *place, IrValue value)
{
    IrBuilder *b = lowering->b;
    const WriteQueue *queue = queue_of(lowering, place->net);
    uint32_t index_width = ir_var(lowering->program, queue->cells)->width;
    IrValue is_due = place->is_writable ? place->is_writable : ir_bool(b, true);
    if (ir_width(b, place->cell) > index_width)
        is_due =
            ir_and(b, is_due,
                   ir_ult(b, place->cell, ir_const(b, ir_width(b, place->cell), place->net->type->cells)));
    ir_if(b, is_due);
    IrValue count = ir_load(b, queue->count);
    ir_if(b, ir_eq_const(b, count, queue->capacity));
    goals_fail(lowering, GOAL_TRAP, lowering->process->at,
               "a loop made too many non-blocking writes to one array");
    ir_end(b);
    IrValue zero = ir_const(b, (uint32_t)place->net->type->cell_width, 0);
    IrValue offset = place->offset ? place->offset : ir_const(b, 1, 0);
    ir_write(b, queue->cells, count, ir_zext(b, place->cell, index_width));
    ir_write(b, queue->values, count, ir_deposit(b, zero, offset, value));
    if (queue->masks)
        ir_write(b, queue->masks, count, ir_deposit(b, zero, offset, ir_int(b, place->width, -1)));
    ir_store(b, queue->count, ir_add_const(b, count, 1));
    ir_end(b);
}

/* Without `prepare`, the survey has shown that no such write can run. */
void group_defer(Lowering *lowering, const Place *place, IrValue value)
{
    const NetState *state = place->net->state;
    if (state->is_frozen || !lowering->group->prepare)
        storage_write(lowering, place, value);
    else if (lowering->rolled_loops || state->queue)
        enqueue(lowering, place, value);
    else
        put_aside(lowering, place, value, false);
}

bool group_defer_fill(Lowering *lowering, Net *net, IrValue value)
{
    if (lowering->rolled_loops || net->state->queue || net->state->is_frozen || !lowering->group->prepare)
        return false;
    put_aside(lowering, &(Place){.net = net}, value, true);
    return true;
}

static void make_pending_writes(Lowering *lowering, const Group *group)
{
    IrVarId open = 0;
    VEC_EACH (write, group->pending) {
        if (write->is_due != open && open)
            ir_end(lowering->b);
        if (write->is_due != open)
            ir_if(lowering->b, ir_load(lowering->b, open = write->is_due));
        Place place = {.net = write->net};
        place.is_writable = recall(lowering, write->is_writable);
        place.cell = recall(lowering, write->cell);
        place.offset = recall(lowering, write->offset);
        if (write->is_fill)
            storage_fill(lowering, write->net, recall(lowering, write->value));
        else
            storage_write(lowering, &place, recall(lowering, write->value));
    }
    if (open)
        ir_end(lowering->b);
}

static void drain(Lowering *lowering, const WriteQueue *queue)
{
    IrBuilder *b = lowering->b;
    IrVarId next = lowering_temporary(lowering, "drained", 32);
    ir_store(b, next, ir_const(b, 32, 0));
    IrValue loop = ir_loop(b), index = ir_load(b, next);
    ir_exit_if(b, ir_eq(b, index, ir_load(b, queue->count)), loop);
    Place place = {.net = queue->net, .cell = ir_read(b, queue->cells, index)};
    IrValue value = ir_read(b, queue->values, index);
    if (queue->masks) {
        IrValue kept = ir_not(b, ir_read(b, queue->masks, index));
        value = ir_or(b, value, ir_and(b, kept, storage_load(lowering, queue->net, place.cell)));
    }
    storage_write(lowering, &place, value);
    ir_store(b, next, ir_add_const(b, index, 1));
    ir_end(b);
    queue->net->state->queue = NULL;
}

static void define_prepare(Lowering *lowering, const Group *group)
{
    IrBuilder *b = ir_builder_create(lowering->program);
    ir_begin_func(b, group->prepare);
    VEC_EACH (write, group->pending)
        ir_store(b, write->is_due, ir_bool(b, false));
    VEC_EACH (queue, group->queues)
        ir_store(b, (*queue)->count, ir_const(b, 32, 0));
    ir_end_func(b);
}

void group_end(Lowering *lowering)
{
    const Group *group = lowering->group;
    make_pending_writes(lowering, group);
    VEC_EACH (queue, group->queues)
        drain(lowering, *queue);
    if (group->prepare)
        define_prepare(lowering, group);
    VEC_EACH (net, group->loaded) {
        goals_mark_toggles(lowering, *net);
        (*net)->state->before = NULL;
        (*net)->state->is_frozen = false;
    }
    lowering->group = NULL;
}
