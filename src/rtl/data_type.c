/* Verilator's data types, reduced to what lowering needs, and its literals. */
#include "rtl/tree.h"

#include <stdlib.h>
#include <string.h>

static const DataType no_type = {.shape = SHAPE_OTHER, .name = "untyped"};

/* Sizes stop here, far past every limit and short of overflow. */
#define SATURATED (UINT64_C(1) << 62)

static uint64_t saturating_product(uint64_t a, uint64_t b)
{
    uint64_t product;
    return __builtin_mul_overflow(a, b, &product) ? SATURATED : MIN(product, SATURATED);
}

uint64_t type_bits(const DataType *type)
{
    return saturating_product(type->cells, type->cell_width);
}

void range_parse(const Node *node, const char *text, int64_t *left, int64_t *right)
{
    char *end;
    *left = (int32_t)strtoll(text + (*text == '['), &end, 10);
    if (*end != ':')
        node_unsupported(node, "a range that cannot be read");
    *right = (int32_t)strtoll(end + 1, NULL, 10);
}

static bool is_among(const char *word, const char *const *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (same_text(word, words[i]))
            return true;
    return false;
}

static DataType basic_type(const Node *node)
{
    static const char *const four_state[] = {"logic", "integer", "time", "LOGIC_IMPLICIT"};
    static const char *const two_state[] = {"bit", "byte", "shortint", "int", "longint", "IData", "QData"};
    DataType type = {.name = node_text(node, "keyword"), .cells = 1, .cell_width = 1, .is_vector = true};
    type.is_four_state = is_among(type.name, four_state, COUNT_OF(four_state));
    if (type.is_four_state || is_among(type.name, two_state, COUNT_OF(two_state)))
        type.shape = SHAPE_PACKED;
    if (*node_text(node, "range")) {
        range_parse(node, node_text(node, "range"), &type.left, &type.right);
        type.cell_width = range_count(type.left, type.right);
    }
    return type;
}

static const DataType *resolve(Arena *arena, const Node *node, unsigned depth);

static DataType array_type(Arena *arena, const Node *node, unsigned depth)
{
    const DataType *element = resolve(arena, node_child(node, "refDTypep"), depth + 1);
    DataType type = {.name = element->name, .element = element, .is_four_state = element->is_four_state};
    range_parse(node, node_text(node, "declRange"), &type.left, &type.right);
    uint64_t count = range_count(type.left, type.right);
    bool is_packed = node->kind == NODE_PACKARRAYDTYPE;
    if (element->shape != SHAPE_OTHER)
        type.shape = is_packed ? SHAPE_PACKED : SHAPE_ARRAY;
    type.cells = is_packed ? 1 : saturating_product(count, element->cells);
    type.cell_width = is_packed ? saturating_product(count, element->cell_width) : element->cell_width;
    return type;
}

static DataType record_type(Arena *arena, const Node *node, unsigned depth)
{
    bool is_union = node->kind == NODE_UNIONDTYPE;
    DataType type = {
        .name = is_union ? "union" : "struct", .cells = 1, .members = node_child(node, "membersp")};
    if (node_flag(node, "packed"))
        type.shape = SHAPE_PACKED;
    else if (!is_union)
        type.shape = SHAPE_STRUCT;
    NODE_EACH (member, type.members) {
        const DataType *part = resolve(arena, member, depth + 1);
        if (part->shape == SHAPE_OTHER)
            type.shape = SHAPE_OTHER;
        type.is_four_state |= part->is_four_state;
        type.cell_width = is_union ? MAX(type.cell_width, type_bits(part))
                                   : MIN(type.cell_width + type_bits(part), SATURATED);
    }
    return type;
}

static const DataType *describe(Arena *arena, const Node *node, unsigned depth)
{
    DataType type;
    switch (node->kind) {
    case NODE_BASICDTYPE: type = basic_type(node); break;
    case NODE_PACKARRAYDTYPE:
    case NODE_UNPACKARRAYDTYPE: type = array_type(arena, node, depth); break;
    case NODE_STRUCTDTYPE:
    case NODE_UNIONDTYPE: type = record_type(arena, node, depth); break;
    default: {
        bool is_alias = node->kind == NODE_REFDTYPE || node->kind == NODE_ENUMDTYPE ||
                        node->kind == NODE_MEMBERDTYPE || node->kind == NODE_CONSTDTYPE;
        const Node *named = is_alias ? node_find(node, "refDTypep") : NULL;
        if (!named)
            named = node_find(node, "dtypep");
        if (named && named != node)
            return resolve(arena, named, depth + 1);
        if (!named)
            return &no_type;
        type = (DataType){.name = node->kind_name};
    }
    }
    type.is_signed = node_flag(node, "signed");
    return arena_copy(arena, &type, 1, sizeof type);
}

static const DataType *resolve(Arena *arena, const Node *node, unsigned depth)
{
    enum { MAX_DEPTH = 500 };
    if (depth > MAX_DEPTH)
        node_unsupported(node, "a type that is nested too deeply");
    if (!node->type)
        ((Node *)node)->type = describe(arena, node, depth);
    return node->type;
}

void tree_resolve_types(Arena *arena, RtlTree *tree)
{
    VEC_EACH (node, tree->nodes)
        resolve(arena, *node, 0);
}

/* Verilator writes a literal as "8'shfe", or in binary if it has an unknown bit. */
Literal literal_read(Arena *arena, const Node *node)
{
    enum { MAX_WIDTH = 1 << 28 };
    const char *base = node->kind == NODE_CONST ? strpbrk(node->name, "hb") : NULL;
    if (!base || node->type->shape != SHAPE_PACKED || node->type->cell_width > MAX_WIDTH)
        node_unsupported(node, "a constant that is not an integer");
    uint32_t width = (uint32_t)node->type->cell_width, digit_bits = *base == 'h' ? 4 : 1;
    uint64_t *words = NEW_ARRAY(arena, uint64_t, (size_t)3 * bits_words(width));
    Literal literal = {width, words, words + bits_words(width), words + (size_t)2 * bits_words(width), 0, 0};
    uint32_t position = 0;
    for (const char *digit = base + strlen(base) - 1; digit > base && position < width; digit--) {
        if (*digit == 'x' && digit_bits == 1) {
            bits_set(literal.x, position, literal.has_x = true);
        } else if (*digit == 'z' && digit_bits == 1) {
            bits_set(literal.z, position, literal.has_z = true);
        } else if (strchr(digit_bits == 1 ? "01" : "0123456789abcdef", *digit)) {
            uint64_t value = (uint64_t)(*digit <= '9' ? *digit - '0' : *digit - 'a' + 10);
            literal.ones[position / 64] |= value << position % 64;
        } else {
            node_unsupported(node, "a constant that cannot be read");
        }
        position += digit_bits;
    }
    bits_trim(literal.ones, width);
    return literal;
}

int64_t literal_integer(Arena *arena, const Node *node)
{
    Literal literal = literal_read(arena, node);
    bool is_negative = node->type->is_signed && bits_get(literal.ones, literal.width - 1);
    return (int64_t)(is_negative ? literal.ones[0] | ~bits_mask(literal.width) : literal.ones[0]);
}

const char *literal_string(Arena *arena, const Node *node)
{
    size_t length = strlen(node->name);
    if (node->kind != NODE_CONST || length < 4 || !starts_with(node->name, "\\\""))
        return NULL;
    return arena_strndup(arena, node->name + 2, length - 4);
}
