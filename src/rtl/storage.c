/* The IR variables behind a net, and the loads and stores that reach them. */
#include "rtl/lowering.h"

#include <inttypes.h>
#include <string.h>

uint32_t type_width(const Lowering *lowering, const Node *node, const DataType *type)
{
    const Limits *limits = &lowering->context->limits;
    if (type->shape == SHAPE_OTHER || !type_bits(type))
        bail(DIAG_UNSUPPORTED, node->at, "a value of type %s", type->name);
    if (type_bits(type) > MIN(limits->width, INT32_MAX))
        limit_reached(limits, &limits->width, node->at);
    return (uint32_t)type_bits(type);
}

static uint32_t cell_width(const Lowering *lowering, const Net *net)
{
    const DataType *type = net->type;
    while (type->shape == SHAPE_ARRAY)
        type = type->element;
    return type_width(lowering, net->variable, type);
}

const char *net_name(Arena *arena, const Net *net)
{
    return arena_printf(arena, "%s%s", net->path, net->variable->name);
}

static const char *cell_name(Arena *arena, const Net *net, uint64_t index)
{
    Text name = {.arena = arena};
    text_puts(&name, net_name(arena, net));
    for (const DataType *type = net->type; type->shape == SHAPE_ARRAY; type = type->element) {
        text_printf(&name, "[%" PRId64 "]",
                    MIN(type->left, type->right) + (int64_t)(index / type->element->cells));
        index %= type->element->cells;
    }
    return text_string(&name);
}

void storage_place(Lowering *lowering, Net *net, Layout layout, IrStorage storage)
{
    IrProgram *program = lowering->program;
    NetState *state = net_state(lowering, net);
    uint32_t width = cell_width(lowering, net);
    state->layout = layout;
    state->is_state = storage == IR_STATE;
    state->var = program->vars.count;
    if (layout == LAYOUT_ARRAY)
        ir_add_array(program, net_name(lowering->arena, net), storage, width, net->type->cells - 1);
    for (uint64_t i = 0; layout == LAYOUT_SCALARS && i < net->type->cells; i++)
        ir_add_scalar(program, lowering->usage ? "" : cell_name(lowering->arena, net, i), storage, width);
    for (IrVarId var = state->var; var < program->vars.count; var++)
        ir_var(program, var)->at = net->variable->at;
}

static void evaluate_parameter(Lowering *lowering, Net *net)
{
    Scope *scope = lowering->scope;
    lowering->scope = net->scope;
    Cells cells = lower_cells(lowering, net->constant);
    lowering->scope = scope;
    uint32_t width = cell_width(lowering, net), words = bits_words(width);
    if (cells.count != net->type->cells)
        node_unsupported(net->variable, "a parameter whose value has another shape");
    uint64_t *image = NEW_ARRAY(lowering->arena, uint64_t, (size_t)cells.count * words);
    for (uint32_t i = 0; i < cells.count; i++) {
        IrValue cell = lower_resize(lowering, cells.items[i], width, net->constant->type->is_signed);
        if (!ir_const_words(lowering->b, cell))
            node_unsupported(net->variable, "a parameter that Verilator did not reduce to a constant");
        memcpy(image + cell_index(net->constant->type, i) * words, ir_const_words(lowering->b, cell),
               words * sizeof *image);
    }
    net->state->image = image;
    net->state->layout = LAYOUT_CONSTANT;
}

NetState *storage_of(Lowering *lowering, Net *net)
{
    NetState *state = net_state(lowering, net);
    if (state->layout == LAYOUT_NONE && net->constant)
        evaluate_parameter(lowering, net);
    if (state->layout == LAYOUT_NONE)
        storage_place(lowering, net, net->type->cells > 1 ? LAYOUT_ARRAY : LAYOUT_SCALARS, IR_STATE);
    return state;
}

static IrValue load_constant(Lowering *lowering, Net *net, IrValue cell)
{
    NetState *state = net->state;
    uint32_t width = (uint32_t)net->type->cell_width;
    uint64_t index;
    if (ir_is_const(lowering->b, cell, &index) && index < net->type->cells)
        return ir_const_bits(lowering->b, width, state->image + index * bits_words(width));
    if (!state->var) {
        IrProgram *program = lowering->program;
        state->var =
            ir_add_array(program, net_name(lowering->arena, net), IR_ROM, width, net->type->cells - 1);
        ir_var(program, state->var)->initial =
            arena_copy(program->arena, state->image, net->type->cells * bits_words(width), sizeof(uint64_t));
    }
    return ir_read(lowering->b, state->var, cell);
}

/* With `before`, the cells as a group found them. */
static IrValue load_scalars(Lowering *lowering, const Net *net, IrValue cell, const IrValue *before)
{
    IrBuilder *b = lowering->b;
    uint64_t index;
    if (ir_is_const(b, cell, &index) && index < net->type->cells)
        return before ? before[index] : ir_load(b, net->state->var + (IrVarId)index);
    IrValue value = ir_const(b, (uint32_t)net->type->cell_width, 0);
    for (IrVarId i = 0; i < net->type->cells; i++) {
        IrValue chosen = ir_eq_const(b, cell, i);
        value = ir_select(b, chosen, before ? before[i] : ir_load(b, net->state->var + i), value);
    }
    return value;
}

IrValue storage_load(Lowering *lowering, Net *net, IrValue cell)
{
    const NetState *state = storage_of(lowering, net);
    if (state->layout == LAYOUT_CONSTANT)
        return load_constant(lowering, net, cell);
    if (state->layout == LAYOUT_ARRAY)
        return ir_read(lowering->b, state->var, cell);
    return load_scalars(lowering, net, cell, state->is_frozen ? state->before : NULL);
}

static void store_scalars(Lowering *lowering, const Net *net, IrValue cell, IrValue value)
{
    IrBuilder *b = lowering->b;
    uint64_t index;
    if (ir_is_const(b, cell, &index) && index < net->type->cells) {
        ir_store(b, net->state->var + (IrVarId)index, value);
        return;
    }
    for (IrVarId i = 0; i < net->type->cells; i++) {
        IrValue chosen = ir_eq_const(b, cell, i);
        ir_store(b, net->state->var + i, ir_select(b, chosen, value, ir_load(b, net->state->var + i)));
    }
}

void storage_write(Lowering *lowering, const Place *place, IrValue value)
{
    IrBuilder *b = lowering->b;
    const NetState *state = storage_of(lowering, place->net);
    bool is_array = state->layout == LAYOUT_ARRAY;
    if (state->layout == LAYOUT_CONSTANT)
        return;
    if (place->is_writable)
        ir_if(b, place->is_writable);
    if (place->offset) {
        IrValue old = is_array ? ir_read(b, state->var, place->cell)
                               : load_scalars(lowering, place->net, place->cell, NULL);
        value = ir_deposit(b, old, place->offset, value);
    }
    if (is_array)
        ir_write(b, state->var, place->cell, value);
    else
        store_scalars(lowering, place->net, place->cell, value);
    if (place->is_writable)
        ir_end(b);
}

void storage_fill(Lowering *lowering, Net *net, IrValue value)
{
    const NetState *state = storage_of(lowering, net);
    if (state->layout == LAYOUT_ARRAY)
        ir_fill(lowering->b, state->var, value);
    for (IrVarId i = 0; state->layout == LAYOUT_SCALARS && i < net->type->cells; i++)
        ir_store(lowering->b, state->var + i, value);
}
