/* Turns low code into x86-64 code: control flow, the ways in and out, and the executable mapping. */
#include "engine/scalar/native.h"

#include <string.h>
#include <sys/mman.h>

/* Returns the goal of a failure, or 0. */
typedef GoalId (*Enter)(Engine *engine, const uint8_t *function);

typedef struct {
    Backend backend;
    uint8_t *bytes; /* begins with an Enter */
    size_t size;
    uint32_t *entries; /* by function: the offset of its code, or 0 */
} NativeCode;

/* A jump to the code after a control node, or to the cold code of a FAIL. */
typedef struct {
    uint32_t jump, node;
} Jump;

typedef struct {
    Generator g;
    const uint32_t *costs;
    uint32_t *labels; /* by control node */
    VEC(Jump) jumps;
    uint32_t leave; /* a lone return */
} Writer;

static Operand engine_field(size_t offset)
{
    return in_memory(ENGINE_REGISTER, offset);
}

/* Under the System V calling convention. Functions of the program keep the stack aligned in no way. */
static void write_enter(Writer *w)
{
    static const Register kept[] = {RBX, RBP, R12, R13, R14, R15};
    Assembler *as = &w->g.as;
    x86_landing(as);
    for (unsigned i = 0; i < COUNT_OF(kept); i++)
        x86_push(as, kept[i]);
    x86_load(as, 8, ENGINE_REGISTER, in_register(RDI));
    x86_load(as, 8, TICKS_REGISTER, engine_field(offsetof(Engine, ticks)));
    x86_call_indirect(as, in_register(RSI));
    x86_store(as, 8, engine_field(offsetof(Engine, ticks)), in_register(TICKS_REGISTER));
    for (unsigned i = COUNT_OF(kept); i--;)
        x86_pop(as, kept[i]);
    x86_return(as);
}

static void write_serve(Generator *g)
{
    static const Register kept[] = {RSI, RDI, R8, R9, R10, R11, RBP};
    Assembler *as = &g->as;
    g->serve = x86_here(as);
    for (unsigned i = 0; i < COUNT_OF(kept); i++)
        x86_push(as, kept[i]);
    x86_load(as, 8, RBP, in_register(RSP));
    x86_arithmetic(as, X86_AND, 8, in_register(RSP), immediate(-UINT64_C(16)));
    x86_store(as, 8, engine_field(offsetof(Engine, ticks)), in_register(TICKS_REGISTER));
    x86_load(as, 8, RDI, in_register(ENGINE_REGISTER));
    x86_multiply_by(as, 8, RAX, in_register(RAX), sizeof(LowNode));
    x86_load(as, 8, RSI, immediate((uintptr_t)g->nodes));
    x86_arithmetic(as, X86_ADD, 8, in_register(RSI), in_register(RAX));
    x86_load(as, 8, RAX, in_register(RCX));
    x86_load(as, 8, RCX, in_register(RDX));
    x86_load(as, 8, RDX, in_register(RAX));
    x86_load(as, 8, RAX, immediate((uintptr_t)scalar_serve));
    x86_call_indirect(as, in_register(RAX));
    x86_load(as, 8, TICKS_REGISTER, engine_field(offsetof(Engine, ticks)));
    x86_load(as, 8, RSP, in_register(RBP));
    for (unsigned i = COUNT_OF(kept); i--;)
        x86_pop(as, kept[i]);
    x86_return(as);
}

static void jump_to(Writer *w, Condition condition, uint32_t node)
{
    VEC_PUSH(w->g.as.arena, w->jumps, (Jump){x86_jump(&w->g.as, condition), node});
}

static Condition condition_of(Writer *w, const LowNode *node)
{
    const LowNode *operand = &w->g.nodes[node->a];
    return operand->op == LOW_CONST && operand->constant ? ALWAYS : native_test(&w->g, node->a);
}

static void charge(Writer *w, uint32_t ticks)
{
    if (ticks)
        x86_op(&w->g.as, X86_LEA, 8, TICKS_REGISTER, in_memory(TICKS_REGISTER, ticks));
}

static void write_end(Writer *w, uint32_t at)
{
    Generator *g = &w->g;
    uint32_t opener = g->partners[at];
    if (g->nodes[opener].op == LOW_FUNC) {
        x86_load(&g->as, 4, RAX, immediate(0));
        x86_return(&g->as);
    } else if (g->nodes[opener].op == LOW_LOOP) {
        x86_arithmetic(&g->as, X86_CMP, 8, in_register(TICKS_REGISTER),
                       engine_field(offsetof(Engine, next_check)));
        jump_to(w, IF_BELOW, opener);
        native_serve(g, at);
        jump_to(w, ALWAYS, opener);
    }
}

static bool has_empty_else(const Generator *g, uint32_t at)
{
    return g->nodes[at].op == LOW_ELSE && g->partners[at] == at + 1;
}

static void write_control(Writer *w, uint32_t at)
{
    Generator *g = &w->g;
    const LowNode *node = &g->nodes[at];
    if (node->op == LOW_IF)
        jump_to(w, native_test(g, node->a) ^ 1, g->partners[at]);
    else if (node->op == LOW_EXIT)
        jump_to(w, condition_of(w, node), g->partners[at]);
    else if (node->op == LOW_ELSE && !has_empty_else(g, at))
        jump_to(w, ALWAYS, g->partners[at]);
    else if (node->op == LOW_END)
        write_end(w, at);
    w->labels[at] = x86_here(&g->as);
    if (node->op == LOW_FUNC)
        x86_landing(&g->as);
    charge(w, w->costs[at]);
    g->in_flags = 0;
}

static void write_node(Writer *w, uint32_t at)
{
    Generator *g = &w->g;
    const LowNode *node = &g->nodes[at];
    if (low_is_pure(node->op)) {
        native_compute(g, at);
    } else if (low_is_control(node->op)) {
        write_control(w, at);
    } else if (node->op == LOW_FAIL) {
        jump_to(w, condition_of(w, node), at);
    } else if (node->op == LOW_CALL) {
        x86_call(&g->as, w->labels[g->partners[at]]);
        x86_op(&g->as, X86_TEST, 4, RAX, in_register(RAX));
        x86_aim(&g->as, x86_jump(&g->as, IF_NOT_EQUAL), w->leave);
        g->in_flags = 0;
    } else if (node->op >= LOW_LOAD) {
        native_access(g, at);
    }
}

/* Every function returns the goal of a failure in EAX, or 0. */
static void write_program(Writer *w)
{
    Assembler *as = &w->g.as;
    write_enter(w);
    w->leave = x86_here(as);
    x86_return(as);
    write_serve(&w->g);
    for (uint32_t at = 1; at < w->g.layout->low->nodes.count; at++)
        write_node(w, at);
    VEC_EACH (jump, w->jumps) {
        const LowNode *node = &w->g.nodes[jump->node];
        x86_aim(as, jump->jump, node->op == LOW_FAIL ? x86_here(as) : w->labels[jump->node]);
        if (node->op == LOW_FAIL) {
            x86_load(as, 4, RAX, immediate(node->ref));
            x86_return(as);
        }
    }
}

/* The sanitizers look for type information before the code of a function, which generated code lacks. */
#ifdef __clang__
__attribute__((no_sanitize("function")))
#endif
static uint64_t
run_native(const Backend *backend, Engine *engine, IrFuncId entry, uint64_t lanes)
{
    const NativeCode *code = (const NativeCode *)backend;
    ENSURE(code->entries[entry]);
    engine->failures[0] = ((Enter)code->bytes)(engine, code->bytes + code->entries[entry]);
    return engine->failures[0] ? lanes : 0;
}

static void unmap(void *resource)
{
    NativeCode *code = resource;
    munmap(code->bytes, code->size);
}

/* The memory is never writable and executable at once. */
static bool map_code(Arena *arena, NativeCode *code, const Assembler *as)
{
    code->size = as->bytes.count;
    code->bytes = mmap(NULL, code->size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (code->bytes == MAP_FAILED)
        return false;
    arena_defer(arena, unmap, code);
    memcpy(code->bytes, as->bytes.items, code->size);
    return mprotect(code->bytes, code->size, PROT_READ | PROT_EXEC) == 0;
}

static void place_values(Arena *scratch, Generator *g, Layout *layout)
{
    const Low *low = layout->low;
    g->lifetimes = find_lifetimes(scratch, low, g->partners);
    g->registers = native_allocate_registers(scratch, g);
    uint16_t *bytes = NEW_ARRAY(scratch, uint16_t, low->nodes.count);
    for (uint32_t at = 1; at < low->nodes.count; at++) {
        const LowNode *node = &g->nodes[at];
        if (node->width && node->op != LOW_CONST && g->registers[at] == NO_REGISTER &&
            !native_reads_cell(g, at))
            bytes[at] = sizeof(uint64_t);
    }
    g->slots = assign_slots(scratch, low, g->lifetimes, bytes, &layout->bytes);
    layout_check(layout);
}

const Backend *native_compile(Arena *arena, Arena *scratch, const Low *low)
{
    NativeCode *code = NEW(arena, NativeCode);
    code->backend = (Backend){layout_objects(arena, low, 1), run_native};
    Writer w = {.g = {.as.arena = scratch, .layout = &code->backend.layout, .nodes = low->nodes.items}};
    w.g.partners = low_partners(scratch, low);
    w.costs = low_run_costs(scratch, low, scalar_ticks);
    w.labels = NEW_ARRAY(scratch, uint32_t, low->nodes.count);
    place_values(scratch, &w.g, &code->backend.layout);
    write_program(&w);
    code->entries = NEW_ARRAY(arena, uint32_t, low->program->funcs.count);
    for (uint32_t at = 1; at < low->nodes.count; at++)
        if (low->nodes.items[at].op == LOW_FUNC && low->nodes.items[at].bits)
            code->entries[low->nodes.items[at].ref] = w.labels[at];
    return map_code(arena, code, &w.g.as) ? &code->backend : NULL;
}
