/* $readmemh and $readmemb: the file is read now and becomes constant writes. */
#include "rtl/lexeme.h"
#include "rtl/lowering.h"
#include "rtl/stage.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char digits[] = "0123456789abcdefABCDEFxXzZ_";

/* An unknown digit reads as 0. 0 if a digit does not belong to the base. */
static IrValue read_word(Lowering *lowering, const char *text, size_t length, uint32_t digit_bits,
                         uint32_t width)
{
    uint64_t *words = bits_new(lowering->arena, width);
    for (uint32_t position = 0; length--;) {
        int symbol = tolower((unsigned char)text[length]);
        if (symbol == '_')
            continue;
        uint64_t value = isxdigit(symbol) ? (uint64_t)(strchr(digits, symbol) - digits) : 0;
        if (value >> digit_bits)
            return 0;
        if (position < width)
            words[position / 64] |= value << position % 64;
        position = MIN(position + digit_bits, width);
    }
    return ir_const_bits(lowering->b, width, words);
}

static void fail_at(Lowering *lowering, const Source *file, Lexeme token, const char *cause)
{
    goals_fail(lowering, GOAL_ASSERTION, lexeme_span(file, token), cause);
}

void lower_memory_file(Lowering *lowering, const Node *node)
{
    const Source *file =
        staged_source(lowering->files, literal_string(lowering->arena, node_child(node, "filenamep")));
    Place memory = place_of(lowering, node_child(node, "memp"));
    const DataType *type = memory.type;
    if (!file || !memory.net || memory.offset || type->shape != SHAPE_ARRAY ||
        type->element->shape != SHAPE_PACKED)
        node_unsupported(node, "$readmem into anything but an array of one dimension");
    uint64_t lowest = (uint64_t)MIN(type->left, type->right), address = lowest;
    if (node_find(node, "lsbp"))
        address = MAX(lowest, (uint64_t)literal_integer(lowering->arena, node_child(node, "lsbp")));
    /* The tree does not give the base, so this looks at the source. */
    Lexeme task = lexeme_at_span(node->at);
    if (!lexeme_starts_with(task, "$readmem"))
        node_unsupported(node, "$readmem that comes from a macro");
    uint32_t digit_bits = lexeme_is(task, "$readmemh") ? 4 : 1;

    for (Lexeme token = lexeme_at(file->text); token.kind != LEXEME_END; token = lexeme_after(token)) {
        size_t length = strspn(token.start, digits);
        if (*token.start == '#') {
            token.end = token.start + strcspn(token.start, "\n");
        } else if (*token.start == '@') {
            token.end = token.start + 1 + strspn(token.start + 1, digits);
            IrValue value =
                read_word(lowering, token.start + 1, (size_t)(token.end - token.start - 1), 4, 64);
            ir_is_const(lowering->b, value, &address);
        } else {
            IrValue value = length ? read_word(lowering, token.start, length, digit_bits, memory.width) : 0;
            if (!value || address - lowest >= type->cells) {
                fail_at(lowering, file, token,
                        value ? "$readmem: this word lies outside the array"
                              : "$readmem: this is not a number");
                return;
            }
            Place cell = place_cell(lowering, &memory, address++ - lowest);
            place_write(lowering, &cell, value, false);
            token.end = token.start + length;
        }
    }
}
