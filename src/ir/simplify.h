/* The builder's algebra. */
#pragma once

#include "ir/build.h"

/* A simpler value equal to the pure operation `node`, or 0. Not all of its operands are constants, and a
 * commutative one has its constant on the right. */
IrValue ir_simplify(IrBuilder *b, IrNode node);
