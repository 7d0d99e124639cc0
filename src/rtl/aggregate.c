/* Assignments and pin connections, and the unpacked arrays that they may move as a whole. */
#include "rtl/lowering.h"

/* An array that is moved as a whole costs code for each cell. */
enum { MAX_MOVED_CELLS = 1 << 17, MIN_FILLED_CELLS = 65 };

uint64_t cell_index(const DataType *type, uint64_t position)
{
    uint64_t index = 0;
    for (; type->shape == SHAPE_ARRAY; type = type->element) {
        uint64_t stride = type->element->cells, rank = position / stride;
        index += type->left < type->right ? rank * stride : type->cells - (rank + 1) * stride;
        position %= stride;
    }
    return index;
}

static void check_movable(Span at, const DataType *type)
{
    if (type->cells > MAX_MOVED_CELLS)
        bail(DIAG_UNSUPPORTED, at, "an array of over %d elements that is used as a whole", MAX_MOVED_CELLS);
}

static Cells one_cell(Lowering *lowering, IrValue value)
{
    return (Cells){arena_copy(lowering->arena, &value, 1, sizeof value), 1, 1};
}

IrValue cells_pack(Lowering *lowering, const IrValue *cells, uint32_t count)
{
    ENSURE(count);
    if (count == 1)
        return cells[0];
    IrValue high = cells_pack(lowering, cells, count / 2);
    IrValue low = cells_pack(lowering, cells + count / 2, count - count / 2);
    const Limits *limits = &lowering->context->limits;
    if ((uint64_t)ir_width(lowering->b, high) + ir_width(lowering->b, low) > limits->width)
        limit_reached(limits, &limits->width, lowering->process->at);
    return ir_concat(lowering->b, high, low);
}

static Cells unpack(Lowering *lowering, const DataType *type, IrValue value)
{
    if (type->shape != SHAPE_ARRAY)
        return one_cell(lowering, value);
    if (type_bits(type) != ir_width(lowering->b, value))
        bail(DIAG_UNSUPPORTED, lowering->process->at, "a stream into an array of another size");
    Cells cells = {0};
    uint32_t width = (uint32_t)type->cell_width;
    for (uint32_t i = (uint32_t)type->cells; i--;)
        VEC_PUSH(lowering->arena, cells, ir_slice(lowering->b, value, i * width, width));
    return cells;
}

Cells place_read_cells(Lowering *lowering, const Place *place)
{
    if (place->type->shape != SHAPE_ARRAY || !place->net || place->offset)
        return unpack(lowering, place->type, place_read(lowering, place));
    check_movable(lowering->process->at, place->type);
    lowering->steps += place->type->cells;
    Cells cells = {0};
    for (uint64_t i = 0; i < place->type->cells; i++) {
        Place cell = place_cell(lowering, place, cell_index(place->type, i));
        VEC_PUSH(lowering->arena, cells, place_read(lowering, &cell));
    }
    return cells;
}

void place_write_cells(Lowering *lowering, const Place *place, uint64_t position, Cells cells,
                       bool is_deferred)
{
    if (place->type->shape != SHAPE_ARRAY || !place->net || place->offset) {
        place_write(lowering, place, cells_pack(lowering, cells.items, cells.count), is_deferred);
        return;
    }
    if (position + cells.count > place->type->cells)
        bail(DIAG_UNSUPPORTED, lowering->process->at, "an assignment between arrays of different sizes");
    for (uint32_t i = 0; i < cells.count; i++) {
        Place cell = place_cell(lowering, place, cell_index(place->type, position + i));
        place_write(lowering, &cell, cells.items[i], is_deferred);
    }
}

/* The items of an array literal by index. Verilator gives the indices of only a few. A literal without a
 * default comes from a pattern or a slice, and lists every item from one end to the other. */
static const Node **literal_items(Lowering *lowering, const Node *node, uint64_t count)
{
    const Node **items = NEW_ARRAY(lowering->arena, const Node *, count), *first = node_find(node, "initsp");
    uint64_t position = 0;
    NODE_EACH (item, first) {
        uint64_t implied = first->number == 1 ? position : count - 1 - position;
        uint64_t index = item->number ? item->number - 1 : implied;
        if (index >= count || items[index] || (!item->number && node_find(node, "defaultp")))
            node_unsupported(node, "a long table that a constant function or an enum method makes");
        items[index] = node_child(item, "valuep");
        position++;
    }
    return items;
}

/* In a concatenation such as {m[2:0], x}, Verilator numbers the items as if each were one element. */
static Cells joined_cells(Lowering *lowering, const Node *node, const Node **items, uint64_t count)
{
    Cells cells = {0};
    for (uint64_t i = 0; i < count; i++) {
        const Node *item = items[node->type->left < node->type->right ? i : count - 1 - i];
        Cells part = item ? lower_cells(lowering, item) : (Cells){0};
        VEC_EACH (cell, part) {
            if (ir_width(lowering->b, *cell) != node->type->cell_width)
                node_unsupported(node, "a concatenation of arrays with other elements");
            VEC_PUSH(lowering->arena, cells, *cell);
        }
    }
    if (cells.count != node->type->cells)
        node_unsupported(node, "an array literal of this shape");
    return cells;
}

static Cells literal_cells(Lowering *lowering, const Node *node)
{
    const DataType *type = node->type;
    check_movable(node->at, type);
    uint64_t count = range_count(type->left, type->right);
    const Node **items = literal_items(lowering, node, count);
    if (!node_find(node, "defaultp") && !(items[0] && items[count - 1]))
        return joined_cells(lowering, node, items, count);
    Cells cells = {0};
    for (uint64_t i = 0; i < count; i++) {
        const Node *item = items[type->left < type->right ? i : count - 1 - i];
        Cells part = lower_cells(lowering, item ? item : node_child(node, "defaultp"));
        if (part.count != 1 && part.count != type->element->cells)
            node_unsupported(node, "an array literal of this shape");
        for (uint64_t j = 0; j < type->element->cells; j++)
            VEC_PUSH(lowering->arena, cells, part.items[j % part.count]);
    }
    return cells;
}

static Cells choose_cells(Lowering *lowering, const Node *node)
{
    if (node->has_effects)
        node_unsupported(node, "a call in a choice between arrays");
    IrValue condition = lower_condition(lowering, node_child(node, "condp"));
    Cells chosen = lower_cells(lowering, node_child(node, "thenp"));
    Cells other = lower_cells(lowering, node_child(node, "elsep"));
    for (uint32_t i = 0; i < chosen.count; i++) {
        if (chosen.count != other.count ||
            ir_width(lowering->b, chosen.items[i]) != ir_width(lowering->b, other.items[i]))
            node_unsupported(node, "a choice between arrays of different shapes");
        chosen.items[i] = ir_select(lowering->b, condition, chosen.items[i], other.items[i]);
    }
    return chosen;
}

static Cells array_cells(Lowering *lowering, const Node *node)
{
    switch (node->kind) {
    case NODE_VARREF:
    case NODE_VARXREF:
    case NODE_ARRAYSEL:
    case NODE_SLICESEL:
    case NODE_STRUCTSEL: {
        Place place = place_of(lowering, node);
        return place_read_cells(lowering, &place);
    }
    case NODE_INITARRAY: return literal_cells(lowering, node);
    case NODE_COND: return choose_cells(lowering, node);
    case NODE_FUNCREF: return lower_call(lowering, node);
    case NODE_SAMPLED: node_unsupported(node, "an array in a concurrent assertion");
    case NODE_EXPRSTMT:
        lower_statements(lowering, node_find(node, "stmtsp"));
        return lower_cells(lowering, node_child(node, "resultp"));
    case NODE_CVTPACKEDTOARRAY:
        return unpack(lowering, node->type, lower_expression(lowering, node_child(node, "fromp")));
    case NODE_CRESET:
        return unpack(lowering, node->type, ir_const(lowering->b, type_width(lowering, node, node->type), 0));
    default: node_unsupported(node, NULL);
    }
}

Cells lower_cells(Lowering *lowering, const Node *node)
{
    if (node->type->shape != SHAPE_ARRAY)
        return one_cell(lowering, lower_expression(lowering, node));
    lowering_enter(lowering, node);
    Cells cells = array_cells(lowering, node);
    if (!cells.count)
        node_unsupported(node, NULL);
    lowering_leave(lowering);
    return cells;
}

void assign_bits(Lowering *lowering, const Node *target, uint32_t low, IrValue value, bool is_deferred)
{
    IrBuilder *b = lowering->b;
    uint32_t width = ir_width(b, value), room = type_width(lowering, target, target->type);
    if (low >= room)
        return;
    value = ir_slice(b, value, 0, width = MIN(width, room - low));
    if (target->kind == NODE_EXTEND || target->kind == NODE_EXTENDS) {
        assign_bits(lowering, node_child(target, "lhsp"), low, value, is_deferred);
    } else if (target->kind == NODE_CONCAT) {
        const Node *lower = node_child(target, "rhsp");
        uint32_t split = type_width(lowering, lower, lower->type), below = low < split ? split - low : 0;
        if (below < width)
            assign_bits(lowering, node_child(target, "lhsp"), low + below - split,
                        ir_slice(b, value, below, width - below), is_deferred);
        assign_bits(lowering, lower, low, value, is_deferred);
    } else {
        Place place = place_of(lowering, target);
        place = place_bits(lowering, place, ir_const(b, 32, low), width);
        place_write(lowering, &place, value, is_deferred);
    }
}

void assign_cells(Lowering *lowering, const Node *target, Cells cells, bool is_signed)
{
    if (target->type->shape == SHAPE_ARRAY) {
        Place place = place_of(lowering, target);
        place_write_cells(lowering, &place, 0, cells, false);
        return;
    }
    IrValue value = cells_pack(lowering, cells.items, cells.count);
    assign_bits(lowering, target, 0,
                lower_resize(lowering, value, type_width(lowering, target, target->type), is_signed), false);
}

typedef struct {
    const Node *value;
    bool is_uniform;
} Uniformity;

static bool check_uniform(void *context, const Node *node)
{
    Uniformity *check = context;
    if (node->kind == NODE_CONST && !check->value)
        check->value = node;
    check->is_uniform &= node->kind == NODE_CONST
                             ? same_text(node->name, check->value->name)
                             : node->kind == NODE_INITARRAY || node->kind == NODE_INITITEM;
    return check->is_uniform;
}

/* The one value of every cell of a literal such as '{default: 0}; else 0. */
static IrValue uniform_value(Lowering *lowering, const Node *node, uint32_t width)
{
    if (node->kind == NODE_CRESET)
        return ir_const(lowering->b, width, 0);
    Uniformity check = {NULL, true};
    node_walk(node, check_uniform, &check);
    bool fits = check.is_uniform && check.value && check.value->type->cell_width == width;
    return fits ? lower_expression(lowering, check.value) : 0;
}

static bool try_fill(Lowering *lowering, const Node *target, const Node *source, bool is_deferred)
{
    if (!node_is_reference(target) || target->type->cells < MIN_FILLED_CELLS || lowering->staleness.is_traced)
        return false;
    Place place = place_of(lowering, target);
    IrValue value = uniform_value(lowering, source, place.width);
    if (!value)
        return false;
    if (lowering->usage)
        survey_write(lowering, &place, 0, is_deferred);
    else if (is_deferred)
        return group_defer_fill(lowering, place.net, value);
    else
        storage_fill(lowering, place.net, value);
    return true;
}

static bool is_supply(const Node *target)
{
    return target->kind == NODE_VARREF &&
           starts_with(node_text(node_child(target, "varp"), "varType"), "SUPPLY");
}

/* Verilator runs <= as = in combinational logic and in initial blocks. */
bool assignment_is_deferred(const Lowering *lowering, const Node *node)
{
    return node->kind == NODE_ASSIGNDLY && lowering->process->kind == PROCESS_TRIGGERED;
}

void lower_assignment(Lowering *lowering, const Node *node)
{
    const Node *target = node_child(node, "lhsp"), *source = node_child(node, "rhsp");
    bool is_deferred = assignment_is_deferred(lowering, node);
    if (lowering->process->kind == PROCESS_STATIC && source->kind == NODE_CRESET)
        return;
    if (node->kind == NODE_ASSIGNW && node_find(node, "strengthSpecp") && !is_supply(target))
        node_unsupported(node, "a drive strength");
    /* A string or a real that is only printed has no effect. Any other read of one is refused. */
    if (target->type->shape == SHAPE_OTHER && target->kind == NODE_VARREF && !source->has_effects &&
        (same_text(target->type->name, "string") || same_text(target->type->name, "real")))
        return;
    if (target->type->shape == SHAPE_ARRAY) {
        if (try_fill(lowering, target, source, is_deferred))
            return;
        Cells cells = lower_cells(lowering, source);
        if (cells.count != target->type->cells)
            cells = unpack(lowering, target->type, cells_pack(lowering, cells.items, cells.count));
        Place place = place_of(lowering, target);
        place_write_cells(lowering, &place, 0, cells, is_deferred);
        return;
    }
    uint32_t width = type_width(lowering, target, target->type);
    bool is_flag = width == 1 && node_is_reference(target) && type_bits(source->type) == 1;
    IrValue value = is_flag ? lower_condition(lowering, source) : lower_expression(lowering, source);
    if (ir_width(lowering->b, value) != width)
        node_unsupported(node, "an assignment whose sides differ in width");
    assign_bits(lowering, target, 0, value, is_deferred);
}

static void connect_input(Lowering *lowering, const Connection *connection, bool is_shared)
{
    Place port = place_of_net(lowering, connection->port);
    const DataType *outer = connection->expression->type;
    Cells cells = lower_cells(lowering, connection->expression);
    if (is_shared && cells.count >= connection->count) {
        cells.count /= connection->count;
        cells.items += (size_t)connection->position * cells.count;
    } else if (is_shared) {
        uint32_t low = (connection->count - 1 - connection->position) * port.width;
        cells.items[0] = ir_extract(lowering->b, cells.items[0], ir_const(lowering->b, 32, low), port.width);
    }
    if (port.type->shape != SHAPE_ARRAY && cells.count == 1)
        cells.items[0] = lower_resize(lowering, cells.items[0], port.width, outer->is_signed);
    place_write_cells(lowering, &port, 0, cells, false);
}

static void connect_output(Lowering *lowering, const Connection *connection, bool is_shared)
{
    Place port = place_of_net(lowering, connection->port);
    const Node *target = connection->expression;
    Cells cells = place_read_cells(lowering, &port);
    if (!is_shared) {
        assign_cells(lowering, target, cells, port.type->is_signed);
    } else if (target->type->shape == SHAPE_ARRAY) {
        Place place = place_of(lowering, target);
        place_write_cells(lowering, &place, (uint64_t)connection->position * cells.count, cells, false);
    } else {
        assign_bits(lowering, target, (connection->count - 1 - connection->position) * port.width,
                    cells.items[0], false);
    }
}

void lower_connection(Lowering *lowering, const Connection *connection)
{
    /* An array of instances shares out an expression that is wide enough for all (IEEE 1800 23.3.3.5). */
    bool is_shared = connection->count > 1 && type_bits(connection->expression->type) / connection->count ==
                                                  type_bits(connection->port->type);
    (connection->is_output ? connect_output : connect_input)(lowering, connection, is_shared);
}
