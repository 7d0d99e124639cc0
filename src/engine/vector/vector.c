/* Turns low code into steps. */
#include "engine/vector/vector.h"

#include "engine/low/lifetime.h"
#include "engine/scalar/scalar.h"
#include "engine/vector/steps.h"

typedef struct {
    uint32_t first;       /* 0 for a function that is no entry */
    uint32_t return_slot; /* where its RETURN looks */
} Entry;

typedef struct {
    Backend backend;
    RunSteps *run;
    const Step *steps; /* the first is a HALT */
    Entry *entries;    /* by function */
} VectorCode;

typedef struct {
    Arena *arena;
    const Layout *layout;
    const Low *low;
    const LowNode *nodes;
    const uint32_t *partners, *costs, *costs_alone, *slots;
    const Lifetime *lifetimes;
    VEC(Step) steps;
    uint32_t *first_steps;   /* by node */
    VEC(uint32_t) list_ends; /* for each open list, the ELSE or END after it */
} Writer;

unsigned vector_ticks(const Low *low, const LowNode *node)
{
    enum { DISPATCH = 26, BRANCH = 40, PER_BYTE = 13 };
    unsigned row = node->width == 1 ? 0 : PER_BYTE * bytes_for(node->width);
    switch (node->op) {
    case LOW_NOP:
    case LOW_CONST:
    case LOW_LOAD: return 0;
    case LOW_MUL:
    case LOW_POPCOUNT:
    case LOW_BITLEN: return DISPATCH + 2 * row;
    case LOW_MUL_HIGH: return DISPATCH + 24 * PER_BYTE;
    case LOW_EQ:
    case LOW_ULT:
    case LOW_SLT: return DISPATCH + PER_BYTE * bytes_for(low->nodes.items[node->a].width);
    case LOW_STORE:
    case LOW_MARK: {
        uint32_t width = low_object(low, low->cells.items[node->ref].object)->width;
        return DISPATCH + (width == 1 ? 0 : PER_BYTE * bytes_for(width));
    }
    case LOW_READ:
    case LOW_WRITE: return 4 * DISPATCH + row;
    case LOW_FILL:
    case LOW_COPY: {
        const Object *object = low_object(low, node->ref);
        uint64_t rows = object->kind == OBJECT_DENSE ? object->last_index + 1 : IR_LANES;
        return DISPATCH +
               rows * (node->op == LOW_COPY ? object->stride : 1) * PER_BYTE * bytes_for(object->width);
    }
    default: return node->op >= LOW_CALL ? BRANCH : DISPATCH + row;
    }
}

static bool is_const(const Writer *w, LowValue value)
{
    return w->nodes[value].op == LOW_CONST;
}

static uint32_t row_of(const Writer *w, LowValue value)
{
    return w->lifetimes[value].stays_in_cell ? cell_offset(w->layout, w->nodes[value].ref) : w->slots[value];
}

static int8_t flip_of(const LowNode *node)
{
    return node->bits & NEGATES_A ? -1 : 0;
}

static void add_kernel(Writer *w, Step step, StepCode kernel, unsigned size)
{
    step.code = kernel + SIZE_RANK(size);
    VEC_PUSH(w->arena, w->steps, step);
}

/* Adds the kernel, or its _K form if `operand` is a constant. */
static void add_either(Writer *w, Step step, StepCode kernel, unsigned size, LowValue operand)
{
    if (is_const(w, operand))
        step.constant = repeat_word(w->nodes[operand].constant, size);
    add_kernel(w, step, is_const(w, operand) ? kernel + SIZE_RANKS : kernel, size);
}

static void write_select(Writer *w, const LowNode *node, Step step)
{
    step.c = row_of(w, node->c);
    if (!is_const(w, node->c)) {
        add_either(w, step, KERNEL_SELECT, node->size, node->b);
        return;
    }
    step.constant = repeat_word(w->nodes[node->c].constant, node->size);
    add_kernel(w, step, KERNEL_SELECT_UNLESS_K, node->size);
}

static bool is_content_of(const Writer *w, LowValue value, CellId cell)
{
    return w->lifetimes[value].stays_in_cell && w->nodes[value].ref == cell;
}

/* Whether this is a SELECT between a cell and another value, for the next node alone, which stores it back.
 */
static bool is_conditional_store(const Writer *w, LowValue at)
{
    const LowNode *node = &w->nodes[at];
    if (node->op != LOW_SELECT || node[1].op != LOW_STORE || node[1].a != at || w->lifetimes[at].uses != 1)
        return false;
    return is_content_of(w, node->b, node[1].ref) || is_content_of(w, node->c, node[1].ref);
}

static void write_conditional_store(Writer *w, const LowNode *select, Step step)
{
    bool keeps_if_true = is_content_of(w, select->b, select[1].ref);
    LowValue stored = keeps_if_true ? select->c : select->b;
    step.to = cell_offset(w->layout, select[1].ref);
    step.b = row_of(w, stored);
    step.flip = keeps_if_true ? -1 : 0;
    add_either(w, step, KERNEL_STORE_IF, select->size, stored);
}

static void write_resize(Writer *w, const LowNode *node, Step step)
{
    unsigned from = w->nodes[node->a].size;
    if (is_const(w, node->a)) {
        add_either(w, step, KERNEL_MOVE, node->size, node->a);
    } else if (node->size) {
        add_kernel(w, step, KERNEL_FROM_MASK + SIZE_RANK(from) * SIZE_RANKS, node->size);
    } else {
        step.keep = repeat_word(1, from);
        add_kernel(w, step, KERNEL_BIT, from);
    }
}

static StepCode kernel_of(const Writer *w, const LowNode *node)
{
    static const StepCode kernels[] = {
        [LOW_AND] = KERNEL_AND,      [LOW_OR] = KERNEL_OR,     [LOW_XOR] = KERNEL_XOR,
        [LOW_ADD] = KERNEL_ADD,      [LOW_SUB] = KERNEL_SUB,   [LOW_MUL] = KERNEL_MUL,
        [LOW_DIV] = KERNEL_DIV,      [LOW_REM] = KERNEL_REM,   [LOW_MUL_HIGH] = KERNEL_MUL_HIGH,
        [LOW_SHL] = KERNEL_SHL,      [LOW_SHR] = KERNEL_SHR,   [LOW_SLICE] = KERNEL_SLICE,
        [LOW_JOIN] = KERNEL_JOIN,    [LOW_SEXT] = KERNEL_SEXT, [LOW_EQ] = KERNEL_EQ,
        [LOW_ULT] = KERNEL_ULT,      [LOW_SLT] = KERNEL_SLT,   [LOW_POPCOUNT] = KERNEL_POPCOUNT,
        [LOW_BITLEN] = KERNEL_BITLEN};
    if (node->op == LOW_MUL && node->size == 8 && MAX(w->nodes[node->a].width, w->nodes[node->b].width) <= 32)
        return KERNEL_MUL_HALVES;
    return node->op == LOW_SLICE && node->size == 0 ? KERNEL_BIT : kernels[node->op];
}

static void write_pure(Writer *w, const LowNode *node, Step step)
{
    unsigned size = w->nodes[node->a].size;
    StepCode kernel = kernel_of(w, node);
    uint64_t keep = bits_mask(node->width);
    if (size == 0)
        keep = (node->bits & NEGATES_B) != 0;
    else if (kernel == KERNEL_BIT)
        keep <<= node->bits;
    else if (kernel == KERNEL_JOIN)
        keep &= ~bits_mask(node->bits);
    else if (kernel == KERNEL_SLT)
        keep = UINT64_C(1) << (node->bits - 1);
    else if (kernel == KERNEL_SEXT)
        step.constant = repeat_word(UINT64_C(1) << (node->bits - 1), size);
    step.keep = repeat_word(keep, size);
    add_either(w, step, kernel, size, node->b);
}

static void write_cell_access(Writer *w, LowValue at, Step step)
{
    const LowNode *node = &w->nodes[at];
    uint32_t cell = cell_offset(w->layout, node->ref);
    if (node->op != LOW_LOAD) {
        step.to = cell;
        add_either(w, step, node->op == LOW_STORE ? KERNEL_STORE : KERNEL_MARK, node->size, node->a);
    } else if (!w->lifetimes[at].stays_in_cell) {
        step.a = cell;
        add_kernel(w, step, KERNEL_MOVE, node->size);
    }
}

static void write_object_access(Writer *w, const LowNode *node, Step step)
{
    StepCode first = node->op == LOW_READ ? KERNEL_READ_DENSE : KERNEL_WRITE_DENSE;
    StepCode kernel = first + low_object(w->low, node->ref)->kind * SIZE_RANKS;
    step.bits = w->nodes[node->a].size;
    step.c = node->ref;
    step.word = node->word;
    add_kernel(w, step,
               node->op == LOW_FILL   ? KERNEL_FILL
               : node->op == LOW_COPY ? KERNEL_COPY
                                      : kernel,
               node->size);
}

/* Its `to` names a node until every node has its steps. */
static void add_control(Writer *w, StepCode code, uint32_t at, uint32_t owner, uint32_t to)
{
    const LowNode *node = &w->nodes[at];
    Step step = {.code = code, .bits = node->bits, .flip = flip_of(node), .to = to};
    step.a = row_of(w, node->a);
    step.b = w->slots[owner];
    step.c = node->ref;
    step.ticks = w->costs[code == STEP_REPEAT ? owner : at];
    step.ticks_alone = w->costs_alone[code == STEP_REPEAT ? owner : at];
    VEC_PUSH(w->arena, w->steps, step);
}

static void write_end(Writer *w, uint32_t at)
{
    uint32_t opener = w->partners[at];
    if (w->nodes[opener].op == LOW_FUNC) {
        add_control(w, STEP_RETURN, at, opener, 0);
        return;
    }
    if (w->nodes[opener].op == LOW_LOOP)
        add_control(w, STEP_REPEAT, at, opener, opener + 1);
    add_control(w, STEP_END, at, opener, VEC_LAST(w->list_ends));
}

static void write_control(Writer *w, uint32_t at)
{
    LowOp op = w->nodes[at].op;
    uint32_t partner = w->partners[at];
    if (op == LOW_ELSE || op == LOW_END)
        w->list_ends.count--;
    /* An empty else arm needs no step: the END takes back the lanes that the IF set aside. */
    if (op == LOW_ELSE && partner != at + 1)
        add_control(w, STEP_ELSE, at, w->partners[partner], partner);
    else if (op == LOW_END)
        write_end(w, at);
    else if (op == LOW_EXIT)
        add_control(w, STEP_EXIT, at, w->partners[partner], VEC_LAST(w->list_ends));
    else if (low_opens(op))
        add_control(w, op == LOW_IF ? STEP_IF : op == LOW_FUNC ? STEP_RESUME : STEP_OPEN, at, at, partner);
    if (op == LOW_ELSE || low_opens(op))
        VEC_PUSH(w->arena, w->list_ends, partner);
}

static void write_node(Writer *w, uint32_t at)
{
    const LowNode *node = &w->nodes[at];
    Step step = {.bits = node->bits, .flip = flip_of(node), .to = w->slots[at]};
    step.a = row_of(w, node->a);
    step.b = row_of(w, node->b);
    if (node->op == LOW_STORE && node->a == at - 1 && is_conditional_store(w, at - 1))
        return;
    if (is_conditional_store(w, at)) {
        write_conditional_store(w, node, step);
    } else if (node->op == LOW_SELECT) {
        write_select(w, node, step);
    } else if (node->op == LOW_RESIZE) {
        write_resize(w, node, step);
    } else if (low_is_pure(node->op)) {
        write_pure(w, node, step);
    } else if (node->op >= LOW_LOAD && node->op <= LOW_MARK) {
        write_cell_access(w, at, step);
    } else if (node->op >= LOW_READ && node->op <= LOW_COPY) {
        write_object_access(w, node, step);
    } else if (node->op == LOW_BIG || node->op == LOW_HOST) {
        add_control(w, node->op == LOW_BIG ? STEP_BIG : STEP_HOST, at, 0, 0);
    } else if (node->op == LOW_FAIL) {
        add_control(w, STEP_FAIL, at, 0, VEC_LAST(w->list_ends));
    } else if (node->op == LOW_CALL) {
        add_control(w, STEP_CALL, at, w->partners[at], w->partners[at]);
        add_control(w, STEP_RESUME, at, 0, VEC_LAST(w->list_ends));
    } else if (low_is_control(node->op)) {
        write_control(w, at);
    }
}

static const uint32_t *place_rows(Arena *scratch, const Low *low, const Lifetime *lifetimes, Layout *layout)
{
    uint16_t *bytes = NEW_ARRAY(scratch, uint16_t, low->nodes.count);
    for (uint32_t at = 1; at < low->nodes.count; at++) {
        const LowNode *node = &low->nodes.items[at];
        if (low_opens(node->op) || (node->width && node->op != LOW_CONST && !lifetimes[at].stays_in_cell))
            bytes[at] = row_bytes(layout, node->size);
    }
    const uint32_t *slots = assign_slots(scratch, low, lifetimes, bytes, &layout->bytes);
    layout_check(layout);
    return slots;
}

static uint64_t run_vector(const Backend *backend, Engine *engine, IrFuncId func, uint64_t lanes)
{
    const VectorCode *code = (const VectorCode *)backend;
    Entry entry = code->entries[func];
    ENSURE(entry.first);
    *(Raw64 *)state_at(engine, entry.return_slot) = 0;
    return lanes & ~code->run(engine, code->steps, entry.first, lanes);
}

static RunSteps *interpreter_for(EnginePath path)
{
#ifdef __x86_64__
    if (path != ENGINE_PORTABLE)
        return path == ENGINE_AVX512 ? run_steps_avx512 : run_steps_avx2;
#endif
    (void)path;
    return run_steps_portable;
}

const Backend *vector_compile(Arena *arena, Arena *scratch, const Low *low, EnginePath path)
{
    VectorCode *code = NEW(arena, VectorCode);
    code->backend = (Backend){layout_objects(arena, low, IR_LANES), run_vector};
    code->run = interpreter_for(path);
    code->entries = NEW_ARRAY(arena, Entry, low->program->funcs.count);

    Low sized = size_lanes(scratch, &code->backend.layout);
    Writer w = {.arena = scratch, .layout = &code->backend.layout, .low = &sized, .nodes = sized.nodes.items};
    w.partners = low_partners(scratch, &sized);
    w.costs = low_run_costs(scratch, &sized, vector_ticks);
    w.costs_alone = low_run_costs(scratch, &sized, scalar_ticks);
    w.lifetimes = find_lifetimes(scratch, &sized, w.partners);
    w.slots = place_rows(scratch, &sized, w.lifetimes, &code->backend.layout);
    w.first_steps = NEW_ARRAY(scratch, uint32_t, sized.nodes.count);
    VEC_PUSH(scratch, w.steps, (Step){.code = STEP_HALT});
    for (uint32_t at = 1; at < sized.nodes.count; at++) {
        w.first_steps[at] = w.steps.count;
        if (w.nodes[at].op == LOW_FUNC && w.nodes[at].bits)
            code->entries[w.nodes[at].ref] = (Entry){w.steps.count, w.slots[at]};
        write_node(&w, at);
    }
    VEC_EACH (step, w.steps)
        if (step->code < STEP_HALT)
            step->to = w.first_steps[step->to];
    code->steps = arena_copy(arena, w.steps.items, w.steps.count, sizeof(Step));
    return &code->backend;
}
