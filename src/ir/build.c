/* The builder's state: the open lists, and which earlier values can be used again from where. */
#include "ir/build.h"

#include "base/diag.h"
#include "base/map.h"
#include "ir/eval.h"
#include "ir/simplify.h"

#include <string.h>

typedef struct {
    IrValue first, last, before_last;
    uint32_t serial;
    bool reachable;
} List;

/* An IF, a BLOCK or a LOOP that has not ended. Its node joins the outer list at its end. */
typedef struct {
    IrValue node;
    uint32_t exits;
    bool in_else, then_falls_through;
    bool inlined; /* the current arm is chosen by a constant, and goes straight into the outer list */
} Open;

/* A value, usable while the list that holds it is open. */
typedef struct {
    IrValue value;
    uint32_t depth, serial;
    uint32_t epoch; /* of a variable's value */
} Known;

struct IrBuilder {
    IrProgram *program;
    IrFuncId func;
    Span at;
    VEC(List) lists;
    VEC(Open) opens;
    uint32_t serials;
    Known *shared; /* constants and pure nodes, hashed */
    uint32_t shared_count, shared_capacity;
    VEC(Known) variables;
    uint32_t epoch; /* changes wherever any variable may have */
    uint64_t *scratch;
    uint32_t scratch_words;
};

IrBuilder *ir_builder_create(IrProgram *program)
{
    IrBuilder *b = NEW(program->arena, IrBuilder);
    b->program = program;
    return b;
}

IrProgram *ir_program(const IrBuilder *b)
{
    return b->program;
}

void ir_set_span(IrBuilder *b, Span at)
{
    b->at = at;
}

bool ir_reachable(const IrBuilder *b)
{
    return b->lists.count && VEC_LAST(b->lists).reachable;
}

static void push_list(IrBuilder *b, bool reachable)
{
    VEC_PUSH(b->program->arena, b->lists, (List){.serial = ++b->serials, .reachable = reachable});
}

static List pop_list(IrBuilder *b)
{
    return b->lists.items[--b->lists.count];
}

void ir_begin_func(IrBuilder *b, IrFuncId func)
{
    ENSURE(!b->lists.count && func && func < b->program->funcs.count);
    b->func = func;
    push_list(b, true);
}

void ir_end_func(IrBuilder *b)
{
    ENSURE(b->lists.count == 1 && !b->opens.count);
    b->program->funcs.items[b->func].body = pop_list(b).first;
    b->program->funcs.items[b->func].defined = true;
}

static IrValue make_node(IrBuilder *b, IrNode node)
{
    node.at = b->at;
    VEC_PUSH(b->program->arena, b->program->nodes, node);
    return b->program->nodes.count - 1;
}

static void append_chain(IrBuilder *b, IrValue first, IrValue before_last, IrValue last)
{
    ENSURE(b->lists.count);
    List *list = &VEC_LAST(b->lists);
    if (!list->reachable || !first)
        return;
    *(list->last ? &ir_node(b->program, list->last)->next : &list->first) = first;
    list->before_last = first == last ? list->last : before_last;
    list->last = last;
}

static IrValue emit(IrBuilder *b, IrNode node)
{
    if (!node.width && b->lists.count && !ir_reachable(b))
        return 0;
    IrValue value = make_node(b, node);
    append_chain(b, value, 0, value);
    return value;
}

static Known known_here(const IrBuilder *b, IrValue value)
{
    return (Known){value, b->lists.count - 1, VEC_LAST(b->lists).serial, b->epoch};
}

static bool is_visible(const IrBuilder *b, const Known *known)
{
    return known->value && known->depth < b->lists.count &&
           b->lists.items[known->depth].serial == known->serial;
}

uint32_t ir_width(const IrBuilder *b, IrValue value)
{
    return ir_node(b->program, value)->width;
}

const uint64_t *ir_const_words(const IrBuilder *b, IrValue value)
{
    const IrNode *node = ir_node(b->program, value);
    return node->op == IR_CONST ? &b->program->words.items[node->ref] : NULL;
}

/* The entry for a node, which is a constant if it has `words`. */
static Known *find_shared(const IrBuilder *b, const IrNode *node, const uint64_t *words)
{
    uint32_t key[] = {node->op, node->width, node->a, node->b, node->c, node->ref};
    uint64_t hash = words ? hash_bytes(words, bits_words(node->width) * sizeof *words) + node->width
                          : hash_bytes(key, sizeof key);
    for (;; hash++) {
        Known *entry = &b->shared[hash & (b->shared_capacity - 1)];
        const IrNode *held = ir_node(b->program, entry->value);
        if (!entry->value)
            return entry;
        if (held->op != node->op || held->width != node->width)
            continue;
        if (words ? bits_equal(words, ir_const_words(b, entry->value), node->width)
                  : held->a == node->a && held->b == node->b && held->c == node->c && held->ref == node->ref)
            return entry;
    }
}

static Known *shared_entry(IrBuilder *b, const IrNode *node, const uint64_t *words)
{
    if (b->shared_count >= b->shared_capacity / 2) {
        const Known *old = b->shared;
        uint32_t old_capacity = b->shared_capacity;
        b->shared = NEW_ARRAY(b->program->arena, Known, MAX(2 * old_capacity, 64));
        b->shared_capacity = MAX(2 * old_capacity, 64);
        for (uint32_t i = 0; i < old_capacity; i++)
            if (old[i].value)
                *find_shared(b, ir_node(b->program, old[i].value), ir_const_words(b, old[i].value)) = old[i];
    }
    Known *entry = find_shared(b, node, words);
    b->shared_count += !entry->value;
    return entry;
}

static uint64_t *scratch_for(IrBuilder *b, uint32_t width)
{
    ENSURE(width > 0);
    if (bits_words(width) > b->scratch_words) {
        b->scratch = NEW_ARRAY(b->program->arena, uint64_t, 2 * (size_t)bits_words(width));
        b->scratch_words = 2 * bits_words(width);
    }
    return b->scratch;
}

static IrValue const_from_scratch(IrBuilder *b, uint32_t width)
{
    bits_trim(b->scratch, width);
    IrNode node = {.op = IR_CONST, .width = width, .ref = b->program->words.count};
    Known *entry = shared_entry(b, &node, b->scratch);
    if (!entry->value) {
        for (uint32_t i = 0; i < bits_words(width); i++)
            VEC_PUSH(b->program->arena, b->program->words, b->scratch[i]);
        entry->value = make_node(b, node);
    }
    return entry->value;
}

static IrValue extended_const(IrBuilder *b, uint32_t width, uint64_t low_word, bool upper_bits)
{
    bits_fill(scratch_for(b, width), width, upper_bits);
    b->scratch[0] = low_word;
    return const_from_scratch(b, width);
}

IrValue ir_const(IrBuilder *b, uint32_t width, uint64_t value)
{
    return extended_const(b, width, value, false);
}

IrValue ir_int(IrBuilder *b, uint32_t width, int64_t value)
{
    return extended_const(b, width, (uint64_t)value, value < 0);
}

IrValue ir_const_bits(IrBuilder *b, uint32_t width, const uint64_t *words)
{
    memcpy(scratch_for(b, width), words, bits_words(width) * sizeof *words);
    return const_from_scratch(b, width);
}

static IrValue fold(IrBuilder *b, const IrNode *node)
{
    IrValue values[] = {node->a, node->b, node->c};
    IrBits operands[3];
    for (unsigned i = 0; i < 3; i++) {
        operands[i] = (IrBits){ir_const_words(b, values[i]), ir_width(b, values[i])};
        if (values[i] && !operands[i].words)
            return 0;
    }
    ir_eval(node->op, node->width, node->ref, operands, scratch_for(b, node->width));
    return const_from_scratch(b, node->width);
}

static bool commutes(IrOp op)
{
    return op == IR_AND || op == IR_OR || op == IR_XOR || op == IR_ADD || op == IR_MUL || op == IR_EQ;
}

IrValue ir_pure(IrBuilder *b, IrOp op, uint32_t width, uint32_t ref, IrValue x, IrValue y, IrValue z)
{
    if (!ir_widths_fit(op, width, ref, ir_width(b, x), ir_width(b, y), ir_width(b, z)))
        bail(DIAG_INTERNAL, b->at, "a %u-bit %s (at bit %u) cannot take operands of %u, %u and %u bits",
             width, ir_op_info[op].text, ref, ir_width(b, x), ir_width(b, y), ir_width(b, z));
    bool swaps = commutes(op) && !ir_const_words(b, y) && (ir_const_words(b, x) || x > y);
    IrNode node = {.op = op, .width = width, .a = swaps ? y : x, .b = swaps ? x : y, .c = z, .ref = ref};
    IrValue value = fold(b, &node);
    if (!value)
        value = ir_simplify(b, node);
    if (value)
        return value;
    Known *entry = shared_entry(b, &node, NULL);
    if (!is_visible(b, entry))
        *entry = known_here(b, emit(b, node));
    return entry->value;
}

static const IrVar *checked_var(const IrBuilder *b, IrVarId id, bool is_array, IrValue stored)
{
    ENSURE(id && id < b->program->vars.count);
    const IrVar *var = ir_var(b->program, id);
    if (var->is_array != is_array ||
        (stored && (ir_width(b, stored) != var->width || var->storage >= IR_ROM)))
        bail(DIAG_INTERNAL, b->at, "%s (%u bits) cannot be used as %s with a value of %u bits", var->name,
             var->width, is_array ? "an array" : "a scalar", ir_width(b, stored));
    return var;
}

static Known *variable_entry(IrBuilder *b, IrVarId var)
{
    while (b->variables.count <= var)
        VEC_PUSH(b->program->arena, b->variables, (Known){0});
    return &b->variables.items[var];
}

static bool is_current(const IrBuilder *b, const Known *known)
{
    return known->epoch == b->epoch && is_visible(b, known);
}

IrValue ir_load(IrBuilder *b, IrVarId var)
{
    uint32_t width = checked_var(b, var, false, 0)->width;
    Known *known = variable_entry(b, var);
    if (!is_current(b, known))
        *known = known_here(b, emit(b, (IrNode){.op = IR_LOAD, .width = width, .ref = var}));
    return known->value;
}

void ir_store(IrBuilder *b, IrVarId var, IrValue value)
{
    ENSURE(value && b->lists.count);
    checked_var(b, var, false, value);
    Known *known = variable_entry(b, var);
    if (!ir_reachable(b) || (is_current(b, known) && known->value == value))
        return;
    emit(b, (IrNode){.op = IR_STORE, .a = value, .ref = var});
    *known = known_here(b, value);
}

/* Whether an index of more than 64 bits can be in range; the rest of the test is the operation's own. */
static IrValue fits_word(IrBuilder *b, IrValue index)
{
    return ir_is_zero(b, ir_slice(b, index, 64, ir_width(b, index) - 64));
}

IrValue ir_read(IrBuilder *b, IrVarId array, IrValue index)
{
    IrVar var = *checked_var(b, array, true, 0);
    if (ir_width(b, index) > 64) {
        IrValue cell = ir_read(b, array, ir_slice(b, index, 0, 64));
        IrValue in_range = fits_word(b, index);
        return ir_select(b, in_range, cell, ir_const(b, var.width, 0));
    }
    uint64_t at;
    if (!ir_is_const(b, index, &at) || (at <= var.last_index && var.storage != IR_ROM))
        return emit(b, (IrNode){.op = IR_READ, .width = var.width, .a = index, .ref = array});
    if (at > var.last_index || !var.initial)
        return ir_const(b, var.width, 0);
    return ir_const_bits(b, var.width, var.initial + at * bits_words(var.width));
}

void ir_write(IrBuilder *b, IrVarId array, IrValue index, IrValue value)
{
    ENSURE(index && value);
    checked_var(b, array, true, value);
    if (ir_width(b, index) <= 64) {
        emit(b, (IrNode){.op = IR_WRITE, .a = index, .b = value, .ref = array});
        return;
    }
    ir_if(b, fits_word(b, index));
    ir_write(b, array, ir_slice(b, index, 0, 64), value);
    ir_end(b);
}

void ir_fill(IrBuilder *b, IrVarId array, IrValue value)
{
    ENSURE(value);
    checked_var(b, array, true, value);
    emit(b, (IrNode){.op = IR_FILL, .a = value, .ref = array});
}

void ir_copy(IrBuilder *b, IrVarId to, IrVarId from)
{
    const IrVar *target = checked_var(b, to, true, 0), *source = checked_var(b, from, true, 0);
    ENSURE(target->width == source->width && target->last_index == source->last_index);
    if (to != from)
        emit(b, (IrNode){.op = IR_COPY, .ref = to, .other = from});
}

static Open *open_node(IrBuilder *b, IrNode node)
{
    ENSURE(b->lists.count);
    VEC_PUSH(b->program->arena, b->opens, (Open){.node = make_node(b, node)});
    return &VEC_LAST(b->opens);
}

static void begin_arm(IrBuilder *b, Open *open)
{
    uint64_t level;
    bool is_constant = ir_is_const(b, ir_node(b->program, open->node)->a, &level);
    open->inlined = is_constant && level != open->in_else;
    if (!open->inlined)
        push_list(b, ir_reachable(b) && !is_constant);
}

void ir_if(IrBuilder *b, IrValue condition)
{
    if (ir_width(b, condition) != 1)
        bail(DIAG_INTERNAL, b->at, "a condition has %u bits", ir_width(b, condition));
    begin_arm(b, open_node(b, (IrNode){.op = IR_IF, .a = condition}));
}

void ir_else(IrBuilder *b)
{
    ENSURE(b->opens.count);
    Open *open = &VEC_LAST(b->opens);
    ENSURE(ir_node(b->program, open->node)->op == IR_IF && !open->in_else);
    if (!open->inlined) {
        List arm = pop_list(b);
        ir_node(b->program, open->node)->body = arm.first;
        open->then_falls_through = arm.reachable;
    }
    open->in_else = true;
    begin_arm(b, open);
}

IrValue ir_block(IrBuilder *b)
{
    IrValue block = open_node(b, (IrNode){.op = IR_BLOCK})->node;
    push_list(b, ir_reachable(b));
    return block;
}

IrValue ir_loop(IrBuilder *b)
{
    IrValue loop = open_node(b, (IrNode){.op = IR_LOOP})->node;
    push_list(b, ir_reachable(b));
    b->epoch++;
    return loop;
}

static void end_if(IrBuilder *b, const Open *open)
{
    if (open->inlined)
        return;
    List arm = pop_list(b);
    IrNode *node = ir_node(b->program, open->node);
    if (ir_const_words(b, node->a))
        return;
    node->other = arm.first;
    if (node->body || node->other)
        append_chain(b, open->node, 0, open->node);
    VEC_LAST(b->lists).reachable = open->then_falls_through || arm.reachable;
}

/* A block that nothing leaves early is just its list. */
static void end_block_or_loop(IrBuilder *b, const Open *open)
{
    List body = pop_list(b);
    IrNode *node = ir_node(b->program, open->node);
    const IrNode *last = ir_node(b->program, body.last);
    bool ends_with_exit = last->op == IR_EXIT && last->ref == open->node;
    if (node->op == IR_BLOCK && open->exits == ends_with_exit && (!ends_with_exit || body.before_last)) {
        IrValue end = ends_with_exit ? body.before_last : body.last;
        ir_node(b->program, end)->next = 0;
        append_chain(b, body.first, ends_with_exit ? 0 : body.before_last, end);
    } else {
        node->body = body.first;
        append_chain(b, open->node, 0, open->node);
    }
    VEC_LAST(b->lists).reachable = open->exits || (node->op == IR_BLOCK && body.reachable);
}

void ir_end(IrBuilder *b)
{
    ENSURE(b->opens.count);
    bool is_if = ir_node(b->program, VEC_LAST(b->opens).node)->op == IR_IF;
    if (is_if && !VEC_LAST(b->opens).in_else)
        ir_else(b);
    (is_if ? end_if : end_block_or_loop)(b, &b->opens.items[--b->opens.count]);
}

static void emit_last(IrBuilder *b, IrNode node)
{
    emit(b, node);
    VEC_LAST(b->lists).reachable = false;
}

void ir_exit(IrBuilder *b, IrValue block_or_loop)
{
    uint32_t level = b->opens.count;
    while (level && b->opens.items[level - 1].node != block_or_loop)
        level--;
    ENSURE(level && ir_node(b->program, block_or_loop)->op != IR_IF);
    b->opens.items[level - 1].exits += ir_reachable(b);
    emit_last(b, (IrNode){.op = IR_EXIT, .ref = block_or_loop});
}

void ir_fail(IrBuilder *b, GoalId goal)
{
    emit_last(b, (IrNode){.op = IR_FAIL, .ref = goal});
}

void ir_call(IrBuilder *b, IrFuncId func)
{
    ENSURE(func && func < b->program->funcs.count);
    emit(b, (IrNode){.op = IR_CALL, .ref = func});
    b->epoch++;
}

void ir_host(IrBuilder *b, IrHostId host)
{
    emit(b, (IrNode){.op = IR_HOST, .ref = host});
    b->epoch++;
}

void ir_mark_bits(IrBuilder *b, GoalId first_goal, IrValue bits)
{
    const uint64_t *constant = ir_const_words(b, bits);
    if (!constant || !bits_is_zero(constant, ir_width(b, bits)))
        emit(b, (IrNode){.op = IR_MARK, .a = bits, .ref = first_goal});
}
