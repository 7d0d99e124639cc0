/* Where each value lives: linear-scan register allocation, and moves between places. */
#include "engine/scalar/native.h"

static const Register allocatable[] = {RSI, RDI, RBP, R8, R9, R10, R11, R12, R13, R14};

bool native_reads_cell(const Generator *g, LowValue value)
{
    return g->lifetimes[value].stays_in_cell && cell_size(g->layout, g->nodes[value].ref) == sizeof(uint64_t);
}

/* The register to take for a new value: a free one, or that of the value that lives longest. */
static unsigned choose_register(const Generator *g, const LowValue *holders, LowValue at)
{
    unsigned free = COUNT_OF(allocatable), longest = 0;
    for (unsigned i = 0; i < COUNT_OF(allocatable); i++) {
        uint32_t last_use = g->lifetimes[holders[i]].last_use;
        if (last_use <= at && holders[i] == g->nodes[at].a)
            return i;
        if (last_use <= at && (free == COUNT_OF(allocatable) || last_use < at))
            free = i;
        if (last_use > g->lifetimes[holders[longest]].last_use)
            longest = i;
    }
    return free < COUNT_OF(allocatable) ? free : longest;
}

uint8_t *native_allocate_registers(Arena *arena, const Generator *g)
{
    uint32_t count = g->layout->low->nodes.count;
    uint8_t *registers = NEW_ARRAY(arena, uint8_t, count);
    LowValue holders[COUNT_OF(allocatable)] = {0};
    for (uint32_t at = 1; at < count; at++) {
        const LowNode *node = &g->nodes[at];
        registers[at] = NO_REGISTER;
        /* A callee may use every register. */
        for (unsigned i = 0; node->op == LOW_CALL && i < COUNT_OF(allocatable); i++) {
            if (g->lifetimes[holders[i]].last_use > at)
                registers[holders[i]] = NO_REGISTER;
            holders[i] = 0;
        }
        if (!node->width || node->op == LOW_CONST || native_reads_cell(g, at))
            continue;
        unsigned chosen = choose_register(g, holders, at);
        uint32_t held_until = g->lifetimes[holders[chosen]].last_use;
        if (held_until > at && held_until <= g->lifetimes[at].last_use)
            continue;
        if (held_until > at)
            registers[holders[chosen]] = NO_REGISTER;
        holders[chosen] = at;
        registers[at] = allocatable[chosen];
    }
    return registers;
}

Operand native_operand(const Generator *g, LowValue value)
{
    if (!value || g->nodes[value].op == LOW_CONST)
        return immediate(g->nodes[value].constant);
    if (g->registers[value] != NO_REGISTER)
        return in_register(g->registers[value]);
    if (native_reads_cell(g, value))
        return in_memory(ENGINE_REGISTER, cell_offset(g->layout, g->nodes[value].ref));
    return in_memory(ENGINE_REGISTER, g->slots[value]);
}

Register native_in_register(Generator *g, Operand operand, Register scratch)
{
    if (operand.kind == IN_REGISTER)
        return operand.base;
    x86_load(&g->as, 8, scratch, operand);
    return scratch;
}

Operand native_fitted(Generator *g, Operand operand, unsigned size, Register scratch)
{
    return x86_fits(operand, size) ? operand : in_register(native_in_register(g, operand, scratch));
}

Register native_target(const Generator *g, LowValue value)
{
    return g->registers[value] == NO_REGISTER ? RAX : g->registers[value];
}

void native_finish(Generator *g, LowValue value, Register from)
{
    x86_store(&g->as, 8, native_operand(g, value), in_register(from));
}

void native_truncate(Generator *g, Register reg, unsigned width)
{
    if (width < 32) {
        x86_arithmetic(&g->as, X86_AND, 4, in_register(reg), immediate(bits_mask(width)));
    } else if (width == 32) {
        x86_load(&g->as, 4, reg, in_register(reg));
    } else {
        x86_shift(&g->as, X86_SHL, reg, 64 - width);
        x86_shift(&g->as, X86_SHR, reg, 64 - width);
    }
}
