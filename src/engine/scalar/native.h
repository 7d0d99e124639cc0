/* Shared by the parts of the x86-64 code generator.
 *
 * RBX points to the Engine and R15 holds its ticks. RAX, RCX and RDX are free within a node. A value keeps
 * one place for its whole life: one of the other registers, its own cell, or a slot. */
#pragma once

#include "engine/low/lifetime.h"
#include "engine/scalar/scalar.h"
#include "engine/scalar/x86.h"

#define ENGINE_REGISTER RBX
#define TICKS_REGISTER R15

typedef struct {
    Assembler as;
    const Layout *layout;
    const LowNode *nodes;
    const uint32_t *partners;
    const Lifetime *lifetimes;
    const uint32_t *slots;
    const uint8_t *registers; /* by node: a Register */
    uint32_t serve;           /* the code that calls scalar_serve with RAX, RCX and RDX */

    /* The 1-bit value that the flags tell, or 0. It is 1 when `flags_condition` holds. */
    LowValue in_flags;
    Condition flags_condition;
} Generator;

/* Whether a LOAD needs no code, because its users can read the cell. */
bool native_reads_cell(const Generator *g, LowValue value);

/* By node. Needs the generator's layout, nodes and lifetimes. */
uint8_t *native_allocate_registers(Arena *arena, const Generator *g);

Operand native_operand(const Generator *g, LowValue value);

/* Sets the flags so that the condition returned holds if the 1-bit value is 1. */
Condition native_test(Generator *g, LowValue value);

/* Code for a pure node, or for one from LOAD to HOST. */
void native_compute(Generator *g, LowValue at);
void native_access(Generator *g, LowValue at);

/* Leaves the node to scalar_serve, whose result comes in RAX. */
void native_serve(Generator *g, LowValue at);

/* The operand itself if it is a register, else a copy in `scratch`. */
Register native_in_register(Generator *g, Operand operand, Register scratch);

/* The operand itself if an instruction of that size can hold it, else a copy in `scratch`. */
Operand native_fitted(Generator *g, Operand operand, unsigned size, Register scratch);

/* Where to compute a value: its own register, or RAX if it has none. */
Register native_target(const Generator *g, LowValue value);

/* Moves a computed value to its place. */
void native_finish(Generator *g, LowValue value, Register from);

/* Clears the bits of a register from `width` up. */
void native_truncate(Generator *g, Register reg, unsigned width);
