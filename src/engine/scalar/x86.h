/* Encodes the few x86-64 instructions that the engine uses (Intel SDM, volume 2). */
#pragma once

#include "base/vec.h"

#include <stdbool.h>

typedef enum {
    RAX,
    RCX,
    RDX,
    RBX,
    RSP,
    RBP,
    RSI,
    RDI,
    R8,
    R9,
    R10,
    R11,
    R12,
    R13,
    R14,
    R15,
    NO_REGISTER
} Register;

/* Flipping the lowest bit gives the opposite. */
typedef enum {
    IF_BELOW = 2,
    IF_NOT_BELOW,
    IF_EQUAL,
    IF_NOT_EQUAL,
    IF_NOT_ABOVE,
    IF_ABOVE,
    IF_LESS = 12,
    ALWAYS = 16,
} Condition;

/* The group of two-operand arithmetic, and of shifts, by their opcode extensions. */
typedef enum { X86_ADD = 0, X86_OR = 1, X86_AND = 4, X86_SUB = 5, X86_XOR = 6, X86_CMP = 7 } X86Arithmetic;
typedef enum { X86_SHL = 4, X86_SHR = 5, X86_SAR = 7 } X86Shift;

/* Other opcodes, with their prefix and escape bytes. */
typedef enum {
    X86_TEST = 0x85,
    X86_LEA = 0x8D,
    X86_IMUL = 0x0FAF,
    X86_BSR = 0x0FBD,
    X86_CMOV = 0x0F40, /* plus a condition */
    X86_POPCNT = 0xF30FB8,
} X86Opcode;

typedef struct {
    enum { IN_REGISTER, IN_MEMORY, IMMEDIATE } kind;
    Register base, index; /* a register is its `base` */
    unsigned scale;
    uint64_t number; /* the displacement or the immediate */
} Operand;

typedef struct {
    Arena *arena;
    VEC(uint8_t) bytes;
} Assembler;

static inline Operand in_register(Register reg)
{
    return (Operand){.kind = IN_REGISTER, .base = reg};
}

static inline Operand in_memory(Register base, size_t offset)
{
    return (Operand){.kind = IN_MEMORY, .base = base, .index = NO_REGISTER, .number = offset};
}

static inline Operand indexed(Register base, Register index, unsigned scale, size_t offset)
{
    return (Operand){.kind = IN_MEMORY, .base = base, .index = index, .scale = scale, .number = offset};
}

static inline Operand immediate(uint64_t number)
{
    return (Operand){.kind = IMMEDIATE, .number = number};
}

static inline bool is_register(Operand operand, Register reg)
{
    return operand.kind == IN_REGISTER && operand.base == reg;
}

/* Whether an instruction of `size` bytes can hold the operand as it is. */
bool x86_fits(Operand operand, unsigned size);

/* `size` is the operation's, in bytes: 4 or 8 unless said otherwise. */
void x86_op(Assembler *as, X86Opcode opcode, unsigned size, Register reg, Operand other);

/* Both take any size and leave the flags alone. A load extends with zeros. A stored operand must fit. */
void x86_load(Assembler *as, unsigned size, Register to, Operand from);
void x86_store(Assembler *as, unsigned size, Operand to, Operand from);

/* `from` must fit, and at most one operand is in memory. */
void x86_arithmetic(Assembler *as, X86Arithmetic op, unsigned size, Operand to, Operand from);
void x86_shift(Assembler *as, X86Shift op, Register reg, unsigned count);

/* Needs BMI2. Takes the count modulo 64. */
void x86_shift_by(Assembler *as, X86Shift op, Register to, Operand from, Register count);

void x86_multiply_by(Assembler *as, unsigned size, Register to, Operand from, uint32_t factor);
void x86_multiply_long(Assembler *as, Operand factor);          /* rdx:rax = rax * factor */
void x86_divide(Assembler *as, unsigned size, Operand divisor); /* rax, rdx = rdx:rax / and % divisor */
void x86_set(Assembler *as, Condition condition, Register to);  /* to 0 or 1, leaving the flags alone */
void x86_push(Assembler *as, Register reg);
void x86_pop(Assembler *as, Register reg);
void x86_return(Assembler *as);
void x86_call_indirect(Assembler *as, Operand target);
void x86_call(Assembler *as, uint32_t target);

/* A target of an indirect call, for processors that check them. */
void x86_landing(Assembler *as);

/* Returns a handle for x86_aim. */
uint32_t x86_jump(Assembler *as, Condition condition);
void x86_aim(Assembler *as, uint32_t jump, uint32_t target);

static inline uint32_t x86_here(const Assembler *as)
{
    return as->bytes.count;
}
