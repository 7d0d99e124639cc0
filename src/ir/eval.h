/* The meaning of each pure operation. Folding, the engines and the solver must all agree with it. */
#pragma once

#include "ir/ir.h"

typedef struct {
    const uint64_t *words;
    uint32_t width;
} IrBits;

/* Writes bits_words(width) words to `result`, which overlaps no operand. `ref` is the node's. */
void ir_eval(IrOp op, uint32_t width, uint32_t ref, const IrBits operands[3], uint64_t *result);
