/* Chooses the size of each node's lanes, and converts between sizes where they differ. */
#include "engine/low/emit.h"
#include "engine/low/passes.h"
#include "engine/vector/vector.h"

typedef struct {
    Emitter *e;
    const Layout *layout;
    LowValue *renamed;
} Sizer;

static unsigned natural_size(unsigned width)
{
    return width == 1 ? 0 : bytes_for(width);
}

/* Cuts the value if the lanes are too small for it. */
static LowValue resized(Sizer *s, LowValue value, unsigned size)
{
    LowNode source = emitted(s->e, value);
    LowNode node = {
        .op = LOW_RESIZE, .width = MIN(source.width, size ? 8 * size : 1), .size = size, .a = value};
    if (source.op == LOW_CONST)
        return emit_node(s->e, node);
    return source.size == size ? value : emit_shared(s->e, node, 0);
}

static LowValue resized_or_const(Sizer *s, LowValue value, unsigned size)
{
    return emitted_is_const(s->e, value) ? value : resized(s, value, size);
}

/* The least size that holds the whole value. */
static unsigned whole_size(const Sizer *s, LowValue value)
{
    return bytes_for(emitted_width(s->e, value));
}

/* The size at which a pure node takes its operands. */
static unsigned working_size(const Sizer *s, const LowNode *node)
{
    unsigned result = bytes_for(node->width), a = whole_size(s, node->a), b = whole_size(s, node->b);
    switch (node->op) {
    case LOW_AND:
    case LOW_OR:
    case LOW_XOR:
    case LOW_SELECT: return natural_size(node->width);
    case LOW_MUL: return MAX(2, result);
    case LOW_MUL_HIGH: return 8;
    case LOW_DIV:
    case LOW_REM:
    case LOW_SHR: return MAX(4, MAX(a, b));
    case LOW_SHL: return MAX(4, MAX(result, b));
    case LOW_SLICE:
        return node->width == 1 ? MAX(1U, emitted(s->e, node->a).size) : bytes_for(node->bits + node->width);
    case LOW_EQ:
    case LOW_ULT:
    case LOW_SLT:
    case LOW_POPCOUNT:
    case LOW_BITLEN: return MAX(a, b);
    default: return result;
    }
}

static bool takes_immediate(LowOp op)
{
    return op <= LOW_ADD || op == LOW_MUL || op == LOW_JOIN || (op >= LOW_EQ && op <= LOW_SLT);
}

/* Takes a NOT off a lane mask, and sets `flag` in the node's `bits` instead. */
static LowValue without_negation(Sizer *s, LowNode *node, LowValue mask, unsigned flag)
{
    LowValue operand = emitted_negation(s->e, mask);
    node->bits |= operand ? flag : 0;
    return operand ? operand : mask;
}

static LowValue size_pure(Sizer *s, LowNode node)
{
    unsigned size = working_size(s, &node);
    if (node.op == LOW_SLICE && node.bits == 0 && node.width == 8 * size)
        return resized(s, node.a, size);
    if (node.op == LOW_SELECT) {
        node.a = resized(s, node.a, 0);
        node.c = resized_or_const(s, node.c, size);
        node.b =
            emitted_is_const(s->e, node.c) ? resized(s, node.b, size) : resized_or_const(s, node.b, size);
    } else {
        node.a = resized(s, node.a, size);
        if (node.b)
            node.b = takes_immediate(node.op) ? resized_or_const(s, node.b, size) : resized(s, node.b, size);
    }
    if (node.op <= LOW_XOR && size == 0 && !emitted_is_const(s->e, node.b)) {
        node.a = without_negation(s, &node, node.a, NEGATES_A);
        node.b = without_negation(s, &node, node.b, NEGATES_B);
    }
    bool gives_mask = (node.op >= LOW_EQ && node.op <= LOW_SLT) || (node.op == LOW_SLICE && node.width == 1);
    node.size = gives_mask ? 0 : size;
    return emit_node(s->e, node);
}

static LowValue as_index(Sizer *s, LowValue value)
{
    return emitted(s->e, value).size ? value : resized(s, value, whole_size(s, value));
}

static LowValue size_node(Sizer *s, LowNode node)
{
    if (low_is_pure(node.op))
        return size_pure(s, node);
    if (node.op >= LOW_LOAD && node.op <= LOW_MARK) {
        node.size = cell_size(s->layout, node.ref);
        node.a = node.a ? without_negation(s, &node, resized_or_const(s, node.a, node.size), NEGATES_A) : 0;
    } else if (node.op >= LOW_READ && node.op <= LOW_COPY) {
        node.size = s->layout->places[node.ref].size;
        if (node.a)
            node.a = node.op == LOW_FILL ? resized(s, node.a, node.size) : as_index(s, node.a);
        node.b = node.b ? resized(s, node.b, node.size) : 0;
    } else if (node.a) {
        node.a = without_negation(s, &node, resized(s, node.a, 0), NEGATES_A);
    }
    return emit_node(s->e, node);
}

Low size_lanes(Arena *arena, const Layout *layout)
{
    Low low = *layout->low;
    Emitter emitter = emitter_create(arena, &low, 2 * low.nodes.count);
    Sizer s = {&emitter, layout, NEW_ARRAY(arena, LowValue, low.nodes.count)};
    for (uint32_t at = 1; at < low.nodes.count; at++) {
        LowNode node = low.nodes.items[at];
        node.a = s.renamed[node.a];
        node.b = s.renamed[node.b];
        node.c = s.renamed[node.c];
        s.renamed[at] = size_node(&s, node);
    }
    low.nodes = emitter.nodes;
    sweep_dead_code(arena, &low);
    return low;
}
