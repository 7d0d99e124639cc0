/* Builds IR in order, one function at a time. Pure operations are folded, simplified and shared as they are
 * made, and a load reuses the value last stored or loaded where that is plainly the same. Several builders
 * may work on one program, so a callee can be built in the middle of its caller. Misuse bails with
 * DIAG_INTERNAL. */
#pragma once

#include "ir/ir.h"

typedef struct IrBuilder IrBuilder;

IrBuilder *ir_builder_create(IrProgram *program);
IrProgram *ir_program(const IrBuilder *b);

/* Starts, and ends, the body of a function. Beginning a defined function replaces its body. */
void ir_begin_func(IrBuilder *b, IrFuncId func);
void ir_end_func(IrBuilder *b);

/* The source position of the nodes made from now on. */
void ir_set_span(IrBuilder *b, Span at);

uint32_t ir_width(const IrBuilder *b, IrValue value);

/* A constant's words, good until the next node is made; NULL for any other value. */
const uint64_t *ir_const_words(const IrBuilder *b, IrValue value);

/* True, with the value, for a constant that fits 64 bits. */
bool ir_is_const(const IrBuilder *b, IrValue value, uint64_t *result);

/* Constants are cut to the width; ir_int extends the sign of its argument. */
IrValue ir_const(IrBuilder *b, uint32_t width, uint64_t value);
IrValue ir_int(IrBuilder *b, uint32_t width, int64_t value);
IrValue ir_const_bits(IrBuilder *b, uint32_t width, const uint64_t *words);
IrValue ir_bool(IrBuilder *b, bool value);

/* Any pure operation, with the fields of its node; unused operands are 0. */
IrValue ir_pure(IrBuilder *b, IrOp op, uint32_t width, uint32_t ref, IrValue x, IrValue y, IrValue z);

/* NOT, NEG, POPCOUNT or BITLEN; and the operations from AND to SLT. */
IrValue ir_unary(IrBuilder *b, IrOp op, IrValue x);
IrValue ir_binary(IrBuilder *b, IrOp op, IrValue x, IrValue y);

IrValue ir_not(IrBuilder *b, IrValue x);
IrValue ir_and(IrBuilder *b, IrValue x, IrValue y);
IrValue ir_or(IrBuilder *b, IrValue x, IrValue y);
IrValue ir_xor(IrBuilder *b, IrValue x, IrValue y);
IrValue ir_add(IrBuilder *b, IrValue x, IrValue y);
IrValue ir_sub(IrBuilder *b, IrValue x, IrValue y);
IrValue ir_eq(IrBuilder *b, IrValue x, IrValue y);
IrValue ir_ne(IrBuilder *b, IrValue x, IrValue y);
IrValue ir_ult(IrBuilder *b, IrValue x, IrValue y);
IrValue ir_ule(IrBuilder *b, IrValue x, IrValue y);
IrValue ir_slt(IrBuilder *b, IrValue x, IrValue y);
IrValue ir_sle(IrBuilder *b, IrValue x, IrValue y);
IrValue ir_is_zero(IrBuilder *b, IrValue x);
IrValue ir_nonzero(IrBuilder *b, IrValue x);
IrValue ir_add_const(IrBuilder *b, IrValue x, int64_t amount);
IrValue ir_eq_const(IrBuilder *b, IrValue x, uint64_t value); /* false if `value` does not fit */

IrValue ir_select(IrBuilder *b, IrValue condition, IrValue if_true, IrValue if_false);
IrValue ir_slice(IrBuilder *b, IrValue x, uint32_t low, uint32_t width);
IrValue ir_concat(IrBuilder *b, IrValue high, IrValue low);
IrValue ir_extract(IrBuilder *b, IrValue x, IrValue offset, uint32_t width);
IrValue ir_deposit(IrBuilder *b, IrValue x, IrValue offset, IrValue part);

/* Both extend to `width`, or cut to it. */
IrValue ir_zext(IrBuilder *b, IrValue x, uint32_t width);
IrValue ir_sext(IrBuilder *b, IrValue x, uint32_t width);

IrValue ir_load(IrBuilder *b, IrVarId var);
void ir_store(IrBuilder *b, IrVarId var, IrValue value);

/* An index may have any width. */
IrValue ir_read(IrBuilder *b, IrVarId array, IrValue index);
void ir_write(IrBuilder *b, IrVarId array, IrValue index, IrValue value);
void ir_fill(IrBuilder *b, IrVarId array, IrValue value);
void ir_copy(IrBuilder *b, IrVarId to, IrVarId from);

/* ir_if, ir_block and ir_loop each open a list that ir_end closes. Values made inside it end with it.
 * An arm that a constant condition rules out is dropped, as is whatever follows an exit or a fail. */
void ir_if(IrBuilder *b, IrValue condition);
void ir_else(IrBuilder *b);
IrValue ir_block(IrBuilder *b);
IrValue ir_loop(IrBuilder *b);
void ir_end(IrBuilder *b);

void ir_exit(IrBuilder *b, IrValue block_or_loop);
void ir_exit_if(IrBuilder *b, IrValue condition, IrValue block_or_loop);

/* False where no run can arrive. */
bool ir_reachable(const IrBuilder *b);

void ir_call(IrBuilder *b, IrFuncId func);
void ir_host(IrBuilder *b, IrHostId host);

void ir_mark(IrBuilder *b, GoalId goal);
void ir_mark_bits(IrBuilder *b, GoalId first_goal, IrValue bits); /* with one bit: marks if it is 1 */
void ir_fail(IrBuilder *b, GoalId goal);
void ir_fail_if(IrBuilder *b, IrValue condition, GoalId goal);
