/* Prefixes, ModRM bytes and immediates. */
#include "engine/scalar/x86.h"

#include <string.h>

enum { REX = 0x40, REX_W = 8, SIZE_PREFIX = 0x66, HAS_SIB = 4 };

static void put(Assembler *as, uint64_t number, unsigned count)
{
    if (as->bytes.count + sizeof number > as->bytes.capacity) {
        uint32_t capacity = 2 * as->bytes.capacity + 4096;
        as->bytes.items = arena_grow(as->arena, as->bytes.items, as->bytes.count, capacity);
        as->bytes.capacity = capacity;
    }
    memcpy(as->bytes.items + as->bytes.count, &number, sizeof number);
    as->bytes.count += count;
}

static bool fits_byte(uint64_t number)
{
    return number + 128 < 256;
}

bool x86_fits(Operand operand, unsigned size)
{
    return operand.kind != IMMEDIATE || size < 8 || operand.number + (UINT64_C(1) << 31) <= UINT32_MAX;
}

/* The R, X and B bits, which reach the upper eight registers. */
static unsigned extension_bits(unsigned reg, Operand other)
{
    bool has_index = other.kind == IN_MEMORY && other.index != NO_REGISTER;
    return (reg >> 3) << 2 | (has_index ? other.index >> 3 : 0) << 1 | other.base >> 3;
}

static void put_operands(Assembler *as, unsigned reg, Operand other)
{
    unsigned middle = (reg & 7) << 3, base = other.base & 7;
    if (other.kind == IN_REGISTER) {
        put(as, 0xC0 | middle | base, 1);
        return;
    }
    bool is_short = fits_byte(other.number), has_index = other.index != NO_REGISTER;
    put(as, (is_short ? 0x40 : 0x80) | middle | (has_index ? HAS_SIB : base), 1);
    if (has_index)
        put(as, (unsigned)__builtin_ctz(other.scale) << 6 | (other.index & 7) << 3 | base, 1);
    else if (base == HAS_SIB)
        put(as, HAS_SIB << 3 | base, 1);
    put(as, other.number, is_short ? 1 : 4);
}

/* `reg` is a register or an opcode extension. */
static void encode(Assembler *as, unsigned opcode, unsigned size, unsigned reg, Operand other)
{
    if (size == 2)
        put(as, SIZE_PREFIX, 1);
    if (opcode >> 16)
        put(as, opcode >> 16, 1);
    unsigned rex = extension_bits(reg, other) | (size == 8 ? REX_W : 0);
    if (rex || size == 1)
        put(as, REX | rex, 1);
    if (opcode >> 8)
        put(as, opcode >> 8, 1);
    put(as, opcode, 1);
    put_operands(as, reg, other);
}

void x86_op(Assembler *as, X86Opcode opcode, unsigned size, Register reg, Operand other)
{
    encode(as, opcode, size, reg, other);
}

static void put_with_register(Assembler *as, unsigned opcode, unsigned size, Register reg)
{
    if (size == 8 || reg >= R8)
        put(as, REX | (size == 8 ? REX_W : 0) | reg >> 3, 1);
    put(as, opcode | (reg & 7), 1);
}

void x86_load(Assembler *as, unsigned size, Register to, Operand from)
{
    if (from.kind == IMMEDIATE) {
        unsigned bytes = from.number > UINT32_MAX ? 8 : 4;
        put_with_register(as, 0xB8, bytes, to);
        put(as, from.number, bytes);
    } else if (size < 4) {
        encode(as, size == 1 ? 0x0FB6 : 0x0FB7, size == 1 ? 1 : 4, to, from);
    } else if (size == 4 || !is_register(from, to)) {
        encode(as, 0x8B, size, to, from);
    }
}

void x86_store(Assembler *as, unsigned size, Operand to, Operand from)
{
    if (to.kind == IN_REGISTER) {
        x86_load(as, size, to.base, from);
    } else if (from.kind == IMMEDIATE) {
        encode(as, size == 1 ? 0xC6 : 0xC7, size, 0, to);
        put(as, from.number, MIN(size, 4));
    } else {
        encode(as, size == 1 ? 0x88 : 0x89, size, from.base, to);
    }
}

void x86_arithmetic(Assembler *as, X86Arithmetic op, unsigned size, Operand to, Operand from)
{
    if (from.kind == IMMEDIATE) {
        encode(as, fits_byte(from.number) ? 0x83 : 0x81, size, op, to);
        put(as, from.number, fits_byte(from.number) ? 1 : 4);
    } else if (from.kind == IN_REGISTER) {
        encode(as, op << 3 | 1, size, from.base, to);
    } else {
        encode(as, op << 3 | 3, size, to.base, from);
    }
}

void x86_shift(Assembler *as, X86Shift op, Register reg, unsigned count)
{
    if (count) {
        encode(as, 0xC1, 8, op, in_register(reg));
        put(as, count, 1);
    }
}

void x86_shift_by(Assembler *as, X86Shift op, Register to, Operand from, Register count)
{
    enum { VEX = 0xC4, MAP_0F38 = 2, VEX_W = 0x80 };
    unsigned implied_prefix = op == X86_SHL ? 1 : op == X86_SAR ? 2 : 3;
    put(as, VEX, 1);
    put(as, ~extension_bits(to, from) << 5 | MAP_0F38, 1);
    put(as, VEX_W | (~count & 15) << 3 | implied_prefix, 1);
    put(as, 0xF7, 1);
    put_operands(as, to, from);
}

void x86_multiply_by(Assembler *as, unsigned size, Register to, Operand from, uint32_t factor)
{
    encode(as, 0x69, size, to, from);
    put(as, factor, 4);
}

void x86_multiply_long(Assembler *as, Operand factor)
{
    encode(as, 0xF7, 8, 4, factor);
}

void x86_divide(Assembler *as, unsigned size, Operand divisor)
{
    encode(as, 0xF7, size, 6, divisor);
}

void x86_set(Assembler *as, Condition condition, Register to)
{
    x86_load(as, 4, to, immediate(0));
    encode(as, 0x0F90 | condition, 1, 0, in_register(to));
}

void x86_push(Assembler *as, Register reg)
{
    put_with_register(as, 0x50, 4, reg);
}

void x86_pop(Assembler *as, Register reg)
{
    put_with_register(as, 0x58, 4, reg);
}

void x86_return(Assembler *as)
{
    put(as, 0xC3, 1);
}

void x86_call_indirect(Assembler *as, Operand target)
{
    encode(as, 0xFF, 4, 2, target);
}

void x86_call(Assembler *as, uint32_t target)
{
    put(as, 0xE8, 1);
    put(as, 0, 4);
    x86_aim(as, x86_here(as), target);
}

void x86_landing(Assembler *as)
{
    put(as, 0xFA1E0FF3, 4);
}

uint32_t x86_jump(Assembler *as, Condition condition)
{
    if (condition == ALWAYS)
        put(as, 0xE9, 1);
    else
        put(as, (0x80 | condition) << 8 | 0x0F, 2);
    put(as, 0, 4);
    return x86_here(as);
}

void x86_aim(Assembler *as, uint32_t jump, uint32_t target)
{
    uint32_t distance = target - jump;
    memcpy(as->bytes.items + jump - sizeof distance, &distance, sizeof distance);
}
