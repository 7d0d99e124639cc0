/* Resolves a chain of selects to a place, and reads or writes it.
 *
 * Out of range, we do as Verilator does (V3Unknown): a write is lost; a read gives x, except that an element
 * which is not a plain vector is read from index 0. Verilator has already cut each index to the bits that it
 * needs. */
#include "rtl/lowering.h"

enum { OFFSET_BITS = 32 };

Place place_of_net(Lowering *lowering, Net *net)
{
    storage_of(lowering, net);
    return (Place){.net = net,
                   .type = net->type,
                   .cell = ir_const(lowering->b, 1, 0),
                   .width = (uint32_t)net->type->cell_width,
                   .reach = {0, type_bits(net->type)},
                   .is_exact = true};
}

/* Whether a place is a row of whole cells, rather than bits of one. */
static bool is_row(const Place *place)
{
    return place->net && !place->offset && place->type->shape == SHAPE_ARRAY;
}

static IrValue both(IrBuilder *b, IrValue condition, IrValue other)
{
    return condition ? ir_and(b, condition, other) : other;
}

/* Whether `index` is below `count`; 0 if it surely is. */
static IrValue bounds_check(IrBuilder *b, IrValue index, uint64_t count)
{
    uint32_t width = ir_width(b, index);
    if (width < 64 && bits_mask(width) < count)
        return 0;
    IrValue is_inside = ir_ult(b, index, ir_const(b, width, count));
    uint64_t level;
    return ir_is_const(b, is_inside, &level) && level ? 0 : is_inside;
}

/* Narrows the reach to `bits` bits from `stride` times `index`. */
static void narrow(const IrBuilder *b, Place *place, IrValue index, uint64_t stride, uint64_t bits)
{
    uint64_t at, size = place->reach.high - place->reach.low;
    if (!place->is_exact || !ir_is_const(b, index, &at)) {
        place->is_exact = false;
        return;
    }
    uint64_t low = place->reach.low + MIN(at, size / stride) * stride;
    place->reach = (Range){low, MIN(low + bits, place->reach.high)};
}

/* `is_native` says that the IR's own operation already loses the write and reads zeros. */
static void restrict_to(Lowering *lowering, Place *place, IrValue is_inside, bool is_native, bool reads_x)
{
    if (!is_inside)
        return;
    lowering->has_x |= reads_x;
    if (!is_native)
        place->is_writable = both(lowering->b, place->is_writable, is_inside);
    if (!is_native || (reads_x && lowering->options.x_is_one))
        place->is_known = both(lowering->b, place->is_known, is_inside);
}

Place place_bits(Lowering *lowering, Place whole, IrValue low, uint32_t width)
{
    IrBuilder *b = lowering->b;
    uint64_t at;
    if (width == whole.width && ir_is_const(b, low, &at) && !at)
        return whole;
    Place part = whole;
    restrict_to(lowering, &part, bounds_check(b, low, whole.width), !whole.offset, true);
    narrow(b, &part, low, 1, width);
    part.offset =
        whole.offset ? ir_add(b, ir_zext(b, whole.offset, OFFSET_BITS), ir_zext(b, low, OFFSET_BITS)) : low;
    part.width = width;
    return part;
}

/* `count` cells from `index` times `stride`. */
static void advance(Lowering *lowering, Place *place, IrValue index, uint64_t stride, uint64_t count)
{
    IrBuilder *b = lowering->b;
    const DataType *type = place->net->type;
    uint32_t width = bits_needed(type->cells);
    narrow(b, place, index, stride * type->cell_width, count * type->cell_width);
    IrValue step = ir_binary(b, IR_MUL, ir_zext(b, index, width), ir_const(b, width, stride));
    place->cell = ir_add(b, ir_zext(b, place->cell, width), step);
}

Place place_cell(Lowering *lowering, const Place *array, uint64_t index)
{
    Place cell = *array;
    while (cell.type->shape == SHAPE_ARRAY)
        cell.type = cell.type->element;
    advance(lowering, &cell, ir_const(lowering->b, 64, index), 1, 1);
    return cell;
}

/* An array inside a structure, or a value, has its left element highest. */
static Place element_in_cell(Lowering *lowering, const Node *node, Place array, IrValue index)
{
    IrBuilder *b = lowering->b;
    const DataType *type = array.type;
    uint32_t width = type_width(lowering, node, type->element);
    IrValue rank = ir_zext(b, index, OFFSET_BITS);
    if (type->left < type->right)
        rank = ir_sub(b, ir_const(b, OFFSET_BITS, range_count(type->left, type->right) - 1), rank);
    bool has_x = lowering->has_x;
    Place element =
        place_bits(lowering, array, ir_binary(b, IR_MUL, rank, ir_const(b, OFFSET_BITS, width)), width);
    lowering->has_x = has_x;
    return element;
}

static Place select_element(Lowering *lowering, const Node *node)
{
    IrBuilder *b = lowering->b;
    Place place = place_of(lowering, node_child(node, "fromp"));
    const DataType *array = place.type;
    if (array->shape != SHAPE_ARRAY)
        node_unsupported(node, "an index into something that is not a fixed array");
    IrValue index = lower_expression(lowering, node_child(node, "bitp"));
    IrValue is_inside = bounds_check(b, index, range_count(array->left, array->right));
    bool is_sole = is_row(&place) && array == place.net->type && array->element->shape != SHAPE_ARRAY;
    if (node->type->is_vector) {
        restrict_to(lowering, &place, is_inside, is_sole, node->type->is_four_state);
    } else if (is_inside) {
        place.is_writable = both(b, place.is_writable, is_inside);
        index = ir_select(b, is_inside, index, ir_const(b, ir_width(b, index), 0));
    }
    if (is_sole) {
        narrow(b, &place, index, array->cell_width, array->cell_width);
        place.cell = index;
    } else if (is_row(&place)) {
        advance(lowering, &place, index, array->element->cells, array->element->cells);
    } else {
        place = element_in_cell(lowering, node, place, index);
    }
    place.type = array->element;
    return place;
}

static Place select_slice(Lowering *lowering, const Node *node)
{
    Place place = place_of(lowering, node_child(node, "fromp"));
    int64_t left, right;
    range_parse(node, node_text(node, "declRange"), &left, &right);
    uint64_t first = (uint64_t)MIN(left, right);
    if (!is_row(&place) || node->type->shape != SHAPE_ARRAY ||
        node->type->cell_width != place.type->cell_width ||
        first > place.type->cells / place.type->element->cells ||
        first * place.type->element->cells + node->type->cells > place.type->cells)
        node_unsupported(node, "a slice of this kind");
    advance(lowering, &place, ir_const(lowering->b, 64, first), place.type->element->cells,
            node->type->cells);
    place.type = node->type;
    return place;
}

static Place select_member(Lowering *lowering, const Node *node)
{
    Place place = place_of(lowering, node_child(node, "fromp"));
    uint32_t low = place.width;
    NODE_EACH (member, place.type->shape == SHAPE_STRUCT ? place.type->members : NULL) {
        uint32_t width = type_width(lowering, member, member->type);
        low -= width;
        if (!same_text(member->name, node->name))
            continue;
        place = place_bits(lowering, place, ir_const(lowering->b, OFFSET_BITS, low), width);
        if (!place.offset)
            place.offset = ir_const(lowering->b, 1, 0);
        place.type = member->type;
        return place;
    }
    node_unsupported(node, "a member of something that is not a structure");
}

static Place select_bits(Lowering *lowering, const Node *node)
{
    Place place = place_of(lowering, node_child(node, "fromp"));
    if (place.type->shape == SHAPE_ARRAY)
        node_unsupported(node, "a part of an unpacked array");
    IrValue low = lower_expression(lowering, node_child(node, "lsbp"));
    place = place_bits(lowering, place, low, type_width(lowering, node, node->type));
    place.type = node->type;
    return place;
}

static Place place_of_value(Lowering *lowering, const Node *node)
{
    IrValue value = lower_expression(lowering, node);
    return (Place){.value = value, .type = node->type, .width = ir_width(lowering->b, value)};
}

Place place_of(Lowering *lowering, const Node *node)
{
    Place place;
    lowering_enter(lowering, node);
    switch (node->kind) {
    case NODE_VARREF:
    case NODE_VARXREF:
        place = place_of_net(lowering, netlist_reference(lowering->netlist, lowering->scope, node));
        break;
    case NODE_SEL: place = select_bits(lowering, node); break;
    case NODE_ARRAYSEL: place = select_element(lowering, node); break;
    case NODE_SLICESEL: place = select_slice(lowering, node); break;
    case NODE_STRUCTSEL: place = select_member(lowering, node); break;
    default: place = place_of_value(lowering, node);
    }
    lowering_leave(lowering);
    return place;
}

IrValue place_read(Lowering *lowering, const Place *place)
{
    IrBuilder *b = lowering->b;
    IrValue value = place->value;
    if (place->net) {
        if (lowering->usage)
            survey_read(lowering, place);
        if (lowering->staleness.is_traced)
            untangle_read(lowering, place);
        value = place->net->state->facts.constant;
        if (!value)
            value = storage_load(lowering, place->net, place->cell);
    }
    if (place->offset)
        value = ir_extract(b, value, place->offset, place->width);
    if (!place->is_known)
        return value;
    return ir_select(b, place->is_known, value, ir_int(b, place->width, lowering->options.x_is_one ? -1 : 0));
}

/* The value that a write leaves in a net of one cell, as far as that is plain; else 0. */
static IrValue value_after(Lowering *lowering, const Place *place, IrValue value)
{
    IrValue before = place->net->state->facts.constant;
    if (place->net->type->shape == SHAPE_ARRAY || !place->is_exact || place->is_writable ||
        !ir_const_words(lowering->b, value))
        return 0;
    if (!place->offset)
        return value;
    return before ? ir_deposit(lowering->b, before, place->offset, value) : 0;
}

void place_write(Lowering *lowering, const Place *place, IrValue value, bool is_deferred)
{
    if (!place->net || is_row(place) || ir_width(lowering->b, value) != place->width)
        bail(DIAG_UNSUPPORTED, lowering->process->at, "an assignment to a target of this kind");
    if (lowering->usage)
        survey_write(lowering, place, value, is_deferred);
    if (lowering->staleness.is_traced)
        untangle_write(lowering, place);
    if (is_deferred) {
        if (!lowering->usage)
            group_defer(lowering, place, value);
        return;
    }
    flow_set_constant(lowering, place->net, value_after(lowering, place, value));
    storage_write(lowering, place, value);
}
