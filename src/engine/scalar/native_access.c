/* x86-64 code for the nodes that touch cells and objects. */
#include "engine/scalar/native.h"

/* Jumps that all lead to one place. */
typedef struct {
    uint32_t jumps[2];
    unsigned count;
} Escapes;

static void escape_if(Generator *g, Escapes *escapes, Condition condition)
{
    escapes->jumps[escapes->count++] = x86_jump(&g->as, condition);
}

static void land(Generator *g, const Escapes *escapes)
{
    for (unsigned i = 0; i < escapes->count; i++)
        x86_aim(&g->as, escapes->jumps[i], x86_here(&g->as));
}

void native_serve(Generator *g, LowValue at)
{
    x86_load(&g->as, 4, RAX, immediate(at));
    x86_load(&g->as, 8, RCX, native_operand(g, g->nodes[at].a));
    x86_load(&g->as, 8, RDX, native_operand(g, g->nodes[at].b));
    x86_call(&g->as, g->serve);
}

/* Not in memory, and small enough to store. */
static Operand storable(Generator *g, LowValue value, unsigned size, Register scratch)
{
    Operand operand = native_fitted(g, native_operand(g, value), size, scratch);
    return operand.kind == IN_MEMORY ? in_register(native_in_register(g, operand, scratch)) : operand;
}

/* Whether a MARK always sets every bit of its cell. */
static bool fills_cell(const Generator *g, const LowNode *mark)
{
    const Low *low = g->layout->low;
    uint64_t all = bits_mask(low_object(low, low->cells.items[mark->ref].object)->width);
    return g->nodes[mark->a].op == LOW_CONST && g->nodes[mark->a].constant == all;
}

static void access_cell(Generator *g, LowValue at)
{
    const LowNode *node = &g->nodes[at];
    Operand cell = in_memory(ENGINE_REGISTER, cell_offset(g->layout, node->ref));
    unsigned size = cell_size(g->layout, node->ref);
    if (node->op == LOW_STORE || (node->op == LOW_MARK && fills_cell(g, node))) {
        x86_store(&g->as, size, cell, storable(g, node->a, size, RAX));
    } else if (node->op == LOW_MARK) {
        x86_arithmetic(&g->as, X86_OR, size, cell, storable(g, node->a, size, RAX));
        g->in_flags = 0;
    } else if (!native_reads_cell(g, at)) {
        x86_load(&g->as, size, native_target(g, at), cell);
        native_finish(g, at, native_target(g, at));
    }
}

/* The next four find the word at the index in `index`, which is not RAX or RDX. The result does not use RDX.
 */

static Operand array_word(Generator *g, const LowNode *node, Operand start, Register index, unsigned size)
{
    uint32_t stride = low_object(g->layout->low, node->ref)->stride;
    if (stride > 1) {
        x86_multiply_by(&g->as, 8, RCX, in_register(index), stride);
        index = RCX;
    }
    return indexed(start.base, index, size, start.number + (size_t)node->word * size);
}

static Operand table_word(Generator *g, const LowNode *node, Register index)
{
    x86_load(&g->as, 8, RAX, immediate((uintptr_t)low_object(g->layout->low, node->ref)->initial));
    return array_word(g, node, in_memory(RAX, 0), index, sizeof(uint64_t));
}

static Operand tape_word(Generator *g, const LowNode *node, Register index, Escapes *outside)
{
    uint32_t tape = g->layout->places[node->ref].offset;
    x86_arithmetic(&g->as, X86_CMP, 8, in_register(index),
                   in_memory(ENGINE_REGISTER, tape + offsetof(Tape, count)));
    escape_if(g, outside, IF_NOT_BELOW);
    x86_load(&g->as, 8, RCX, in_register(index));
    x86_op(&g->as, X86_IMUL, 8, RCX, in_memory(ENGINE_REGISTER, tape + offsetof(Tape, stride)));
    x86_load(&g->as, 8, RAX, in_memory(ENGINE_REGISTER, tape + offsetof(Tape, words)));
    return indexed(RAX, RCX, sizeof(uint64_t), node->word * sizeof(uint64_t));
}

static Operand paged_word(Generator *g, const LowNode *node, Register index, Escapes *missed)
{
    Assembler *as = &g->as;
    Place place = g->layout->places[node->ref];
    unsigned shift = pages_shift(low_object(g->layout->low, node->ref));
    x86_load(as, 8, RDX, in_register(index));
    x86_shift(as, X86_SHR, RDX, shift);
    x86_load(as, 8, RAX, in_memory(ENGINE_REGISTER, place.offset + offsetof(Pages, mask)));
    x86_arithmetic(as, X86_AND, 8, in_register(RAX), in_register(RDX));
    x86_shift(as, X86_SHL, RAX, (unsigned)__builtin_ctz(sizeof(Page)));
    x86_arithmetic(as, X86_ADD, 8, in_register(RAX),
                   in_memory(ENGINE_REGISTER, place.offset + offsetof(Pages, table)));
    x86_arithmetic(as, X86_CMP, 8, in_register(RDX), in_memory(RAX, offsetof(Page, number)));
    escape_if(g, missed, IF_NOT_EQUAL);
    x86_load(as, 8, RAX, in_memory(RAX, offsetof(Page, data)));
    x86_load(as, 8, RCX, in_register(index));
    native_truncate(g, RCX, shift);
    return array_word(g, node, in_memory(RAX, 0), RCX, place.size);
}

static Operand find_word(Generator *g, const LowNode *node, Escapes *escapes)
{
    const Object *object = low_object(g->layout->low, node->ref);
    Place place = g->layout->places[node->ref];
    Register index = native_in_register(g, native_operand(g, node->a), RCX);
    if (object->kind != OBJECT_TAPE && bits_mask(g->nodes[node->a].width) > object->last_index) {
        x86_arithmetic(&g->as, X86_CMP, 8, in_register(index),
                       native_fitted(g, immediate(object->last_index), 8, RDX));
        escape_if(g, escapes, IF_ABOVE);
    }
    switch (object->kind) {
    case OBJECT_ROM: return table_word(g, node, index);
    case OBJECT_TAPE: return tape_word(g, node, index, escapes);
    case OBJECT_PAGED: return paged_word(g, node, index, escapes);
    case OBJECT_DENSE: break;
    }
    return array_word(g, node, in_memory(ENGINE_REGISTER, place.offset), index, place.size);
}

static void access_element(Generator *g, LowValue at)
{
    const LowNode *node = &g->nodes[at];
    ObjectKind kind = low_object(g->layout->low, node->ref)->kind;
    unsigned size =
        kind == OBJECT_ROM || kind == OBJECT_TAPE ? sizeof(uint64_t) : g->layout->places[node->ref].size;
    bool reads = node->op == LOW_READ;
    Escapes escapes = {0};
    if (reads)
        x86_load(&g->as, 4, RAX, immediate(0));
    Operand word = find_word(g, node, &escapes);
    if (reads)
        x86_load(&g->as, size, RAX, word);
    else
        x86_store(&g->as, size, word, storable(g, node->b, size, RDX));
    if (kind == OBJECT_TAPE)
        native_truncate(g, RAX, node->width);
    if (kind == OBJECT_PAGED) {
        uint32_t done = x86_jump(&g->as, ALWAYS);
        land(g, &escapes);
        native_serve(g, at);
        escapes = (Escapes){{done}, 1};
    }
    land(g, &escapes);
    if (reads)
        native_finish(g, at, RAX);
}

void native_access(Generator *g, LowValue at)
{
    LowOp op = g->nodes[at].op;
    if (op <= LOW_MARK) {
        access_cell(g, at);
        return;
    }
    g->in_flags = 0;
    if (op == LOW_READ || op == LOW_WRITE)
        access_element(g, at);
    else
        native_serve(g, at);
}
