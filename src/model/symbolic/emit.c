/* Emits each needed term once, where it was made. A term that is used after its IR list ends also goes into a
 * variable. A flat construct becomes straight code: its effects carry the condition `active`. */
#include "model/symbolic/emit.h"

#include "task/condition_ir.h"

#include <string.h>

enum { MOST_SELECTED_CONSTANTS = 4 };

typedef struct {
    const Step *step;
    bool is_flat;
    IrValue active, condition, after_true;
    uint32_t scope_end, pending_exits; /* outside it */
} Open;

typedef struct {
    Emission *emission;
    IrBuilder *b;
    const Step *step; /* the one in hand */
    uint32_t position, scope_end;
    IrValue active;
    uint32_t pending_exits; /* to flat blocks that are still open */
    VEC(Open) opens;
} Emitter;

IrVarId emit_variable(Emission *emission, Variable *variable)
{
    uint32_t width = range_width(variable->range);
    if (variable->id == 0 && variable->is_array)
        variable->id =
            ir_add_array(emission->program, variable->name, variable->storage, width, variable->last_index);
    else if (variable->id == 0)
        variable->id = ir_add_scalar(emission->program, variable->name, variable->storage, width);
    return variable->id;
}

static IrValue resize(IrBuilder *b, IrValue value, uint32_t width, bool is_signed)
{
    return is_signed ? ir_sext(b, value, width) : ir_zext(b, value, width);
}

static IrValue constant(const Emitter *e, Big value, uint32_t width)
{
    uint64_t few[4];
    uint64_t *words = bits_words(width) <= COUNT_OF(few) ? few : bits_new(e->emission->m->arena, width);
    big_to_bits(value, words, width);
    return ir_const_bits(e->b, width, words);
}

/* The low `width` bits of a number. */
static IrValue fetch(const Emitter *e, Num num, uint32_t width)
{
    const Term *term = num.term;
    if (!term)
        return constant(e, num.constant, width);
    ENSURE(term->value && (width <= term->demand || term->demand >= range_width(term->range)));
    IrValue value = term->spill && e->position > term->scope_end ? ir_load(e->b, term->spill) : term->value;
    return resize(e->b, value, width, range_is_signed(term->range));
}

static IrValue fetch_whole(const Emitter *e, Num num, Range range)
{
    return fetch(e, num, range_width(range));
}

static IrValue look_up(const Emitter *e, Options *options, IrValue selector)
{
    IrProgram *program = e->emission->program;
    if (options->rom == 0) {
        uint32_t width = range_width(options->hull), stride = bits_words(width);
        uint64_t *words = NEW_ARRAY(program->arena, uint64_t, (size_t)options->count * stride);
        for (uint32_t i = 0; i < options->count; i++)
            big_to_bits(options->items[i].num.constant, words + (size_t)i * stride, width);
        options->rom = ir_add_array(program, "table", IR_ROM, width, options->count - 1);
        ir_var(program, options->rom)->initial = words;
    }
    return ir_read(e->b, options->rom, selector);
}

/* Selects by the low `bits` of the selector among the options from `first`. Gives 0 if none can be selected.
 */
static IrValue select_tree(const Emitter *e, const Term *term, IrValue selector, uint32_t first,
                           uint32_t bits)
{
    const Options *options = term->options;
    Range span = range_of(first, first + (INT64_C(1) << bits) - 1);
    if (first >= options->count || range_is_empty(range_meet(span, term->a_range)))
        return 0;
    if (bits == 0)
        return options->items[first].is_absent ? 0 : fetch(e, options->items[first].num, term_width(term));
    IrValue low = select_tree(e, term, selector, first, bits - 1);
    IrValue high = select_tree(e, term, selector, first + (1U << (bits - 1)), bits - 1);
    if (!low || !high)
        return low ? low : high;
    return ir_select(e->b, ir_slice(e->b, selector, bits - 1, 1), high, low);
}

static IrValue emit_pick(const Emitter *e, const Term *term)
{
    Options *options = term->options;
    uint32_t bits = bits_needed(options->count - 1), whole = range_width(term->a_range);
    bits = MIN(bits, whole);
    IrValue selector = fetch(e, term->a, bits);
    if (options->is_constant && options->count > MOST_SELECTED_CONSTANTS)
        return resize(e->b, look_up(e, options, selector), term_width(term), range_is_signed(options->hull));
    return select_tree(e, term, selector, 0, bits);
}

static IrValue emit_shift_left(const Emitter *e, const Term *term, uint32_t width)
{
    if (term->b.term) {
        IrValue value = fetch(e, term->a, width);
        return ir_binary(e->b, IR_SHL, value, fetch_whole(e, term->b, term->b_range));
    }
    uint32_t count = num_most(term->b);
    if (count >= width)
        return ir_const(e->b, width, 0);
    IrValue high = fetch(e, term->a, width - count);
    if (width <= 64)
        return ir_binary(e->b, IR_SHL, ir_zext(e->b, high, width), ir_const(e->b, 8, count));
    return ir_concat(e->b, high, ir_const(e->b, count, 0));
}

static IrValue emit_shift_right(const Emitter *e, const Term *term, uint32_t width)
{
    uint64_t most = (uint64_t)big_clamp(term->b_range.high, 0, INT32_MAX), whole = range_width(term->a_range);
    if (!term->b.term)
        return ir_slice(e->b, fetch(e, term->a, width + (uint32_t)most), (uint32_t)most, width);
    IrValue value = fetch(e, term->a, (uint32_t)MAX(MIN(width + most, whole), width));
    IrValue count = fetch_whole(e, term->b, term->b_range);
    if (range_is_signed(term->a_range) && width + most > whole)
        return ir_zext(e->b, ir_binary(e->b, IR_ASHR, value, count), width);
    return ir_extract(e->b, value, count, width);
}

/* The IR rounds toward zero and Python down. */
static IrValue emit_division(const Emitter *e, const Term *term, uint32_t width)
{
    IrBuilder *b = e->b;
    uint32_t wide = term_operand_width(term);
    IrValue x = fetch(e, term->a, wide), y = fetch(e, term->b, wide);
    bool is_quotient = term->op == TERM_DIVIDE;
    if (!range_is_signed(term->a_range) && !range_is_signed(term->b_range))
        return ir_zext(b, ir_binary(b, is_quotient ? IR_UDIV : IR_UREM, x, y), width);
    IrValue quotient = ir_binary(b, IR_SDIV, x, y);
    IrValue rest = ir_sub(b, x, ir_binary(b, IR_MUL, quotient, y));
    IrValue is_opposed = ir_slice(b, ir_xor(b, rest, y), wide - 1, 1);
    IrValue rounded_up = ir_and(b, ir_nonzero(b, rest), is_opposed);
    if (is_quotient)
        return ir_sext(b, ir_sub(b, quotient, ir_zext(b, rounded_up, wide)), width);
    return ir_sext(b, ir_select(b, rounded_up, ir_add(b, rest, y), rest), width);
}

static IrValue emit_binary(const Emitter *e, const Term *term, IrOp op, uint32_t width)
{
    IrValue x = fetch(e, term->a, width);
    return ir_binary(e->b, op, x, fetch(e, term->b, width));
}

/* How far `high` is shifted left, if `low` fits beneath it; else 0. */
static uint32_t packing_offset(Num high, Range low)
{
    if (!high.term || high.term->op != TERM_SHIFT_LEFT || high.term->b.term || range_is_signed(low))
        return 0;
    return range_width(low) <= num_most(high.term->b) ? num_most(high.term->b) : 0;
}

/* Packing lanes into a wide number needs no arithmetic. */
static IrValue emit_sum(const Emitter *e, const Term *term, IrOp op, uint32_t width)
{
    uint32_t a_offset = packing_offset(term->a, term->b_range),
             b_offset = packing_offset(term->b, term->a_range);
    uint32_t offset = MAX(a_offset, b_offset);
    if (width <= 64 || offset == 0 || offset >= width)
        return emit_binary(e, term, op, width);
    IrValue high = ir_slice(e->b, fetch(e, a_offset ? term->a : term->b, width), offset, width - offset);
    return ir_concat(e->b, high, fetch(e, a_offset ? term->b : term->a, offset));
}

static IrValue emit_load(const Emitter *e, const Term *term, uint32_t width)
{
    IrVarId id = emit_variable(e->emission, term->variable);
    IrValue value =
        term->op == TERM_LOAD ? ir_load(e->b, id) : ir_read(e->b, id, fetch_whole(e, term->a, term->a_range));
    return ir_zext(e->b, value, width);
}

static IrValue emit_operation(const Emitter *e, const Term *term)
{
    IrBuilder *b = e->b;
    uint32_t width = term_width(term);
    bool is_signed = range_is_signed(term->a_range) || range_is_signed(term->b_range);
    switch (term->op) {
    case TERM_LOAD:
    case TERM_READ: return emit_load(e, term, width);
    case TERM_EDGE: return term->join->is_flat ? term->join->edge_number : ir_load(b, term->join->variable);
    case TERM_COPY: return fetch(e, term->a, width);
    case TERM_PICK: return emit_pick(e, term);
    case TERM_ADD: return emit_sum(e, term, IR_ADD, width);
    case TERM_OR: return emit_sum(e, term, IR_OR, width);
    case TERM_XOR: return emit_sum(e, term, IR_XOR, width);
    case TERM_SUBTRACT: return emit_binary(e, term, IR_SUB, width);
    case TERM_MULTIPLY: return emit_binary(e, term, IR_MUL, width);
    case TERM_AND: return emit_binary(e, term, IR_AND, width);
    case TERM_DIVIDE:
    case TERM_MODULO: return emit_division(e, term, width);
    case TERM_SHIFT_LEFT: return emit_shift_left(e, term, width);
    case TERM_SHIFT_RIGHT: return emit_shift_right(e, term, width);
    case TERM_EQUAL: return emit_binary(e, term, IR_EQ, term_operand_width(term));
    case TERM_LESS: return emit_binary(e, term, is_signed ? IR_SLT : IR_ULT, term_operand_width(term));
    case TERM_ONES:
    case TERM_LENGTH: {
        IrOp op = term->op == TERM_ONES ? IR_POPCOUNT : IR_BITLEN;
        return ir_zext(b, ir_unary(b, op, fetch_whole(e, term->a, term->a_range)), width);
    }
    }
    return 0;
}

static void emit_term(const Emitter *e, Term *term)
{
    if (term->demand == 0)
        return;
    term->value = emit_operation(e, term);
    term->scope_end = e->scope_end;
    if (term->last_use > e->scope_end && !ir_const_words(e->b, term->value)) {
        term->spill = ir_add_scalar(e->emission->program, "kept", IR_LOCAL, ir_width(e->b, term->value));
        ir_store(e->b, term->spill, term->value);
    }
}

static void store_if_active(const Emitter *e, IrVarId variable, IrValue value)
{
    uint64_t always = 0;
    if (!ir_is_const(e->b, e->active, &always) || !always)
        value = ir_select(e->b, e->active, value, ir_load(e->b, variable));
    ir_store(e->b, variable, value);
}

static void emit_assignment(const Emitter *e, const Step *step)
{
    IrVarId id = emit_variable(e->emission, step->variable);
    IrValue value = fetch_whole(e, step->value, step->variable->range);
    if (step->kind == STEP_STORE)
        store_if_active(e, id, value);
    else if (step->kind == STEP_FILL)
        ir_fill(e->b, id, value);
    else
        ir_write(e->b, id, fetch(e, step->index, variable_index_width(step->variable)), value);
}

static IrFuncId emit_routine(Emission *emission, Routine *routine)
{
    if (routine->id == 0) {
        routine->id = ir_add_func(emission->program, routine->name);
        IrBuilder *builder = ir_builder_create(emission->program);
        ir_begin_func(builder, routine->id);
        emit_steps(emission, builder, routine->steps);
        ir_end_func(builder);
    }
    return routine->id;
}

static GoalId failure_goal(Emission *emission, const Step *step)
{
    Arena *scratch = emission->m->arena;
    const char *key =
        arena_printf(scratch, "%u %s:%u:%u %s", step->number, step->at.source ? step->at.source->path : "",
                     step->at.line, step->at.column, step->text);
    emission->failures.arena = scratch;
    uint64_t *goal = map_slot(&emission->failures, key, strlen(key));
    if (*goal == 0) {
        const char *text = arena_strdup(emission->program->arena, step->text);
        *goal = ir_add_goal(emission->program,
                            (Goal){.kind = (GoalKind)step->number, .at = step->at, .text = text});
    }
    return (GoalId)*goal;
}

static void emit_exit(Emitter *e, const Step *step)
{
    Join *join = step->join;
    bool is_numbered = join->selector && join->selector->demand > 0;
    IrValue number = is_numbered ? ir_const(e->b, term_width(join->selector), step->number) : 0;
    if (!join->is_flat) {
        if (is_numbered)
            ir_store(e->b, join->variable, number);
        ir_exit_if(e->b, e->active, join->block);
        return;
    }
    if (is_numbered)
        join->edge_number =
            step->number == 0 ? number : ir_select(e->b, e->active, number, join->edge_number);
    join->taken = ir_or(e->b, join->taken, e->active);
    e->active = ir_bool(e->b, false);
    e->pending_exits++;
}

static void open_block(const Emitter *e, Join *join, bool is_flat)
{
    join->is_flat = is_flat;
    join->taken = ir_bool(e->b, false);
    if (is_flat)
        return;
    if (join->selector && join->selector->demand > 0)
        join->variable = ir_add_scalar(e->emission->program, "edge", IR_LOCAL, term_width(join->selector));
    join->block = ir_block(e->b);
}

static void open_construct(Emitter *e, const Step *step, Construct construct)
{
    Open open = {step, construct.is_flat, e->active, .scope_end = e->scope_end,
                 .pending_exits = e->pending_exits};
    if (step->kind == STEP_IF)
        open.condition = construct.is_empty ? ir_bool(e->b, false) : fetch(e, step->value, 1);
    if (step->kind == STEP_BLOCK)
        open_block(e, step->join, open.is_flat);
    else if (step->kind == STEP_LOOP)
        ir_loop(e->b);
    else if (open.is_flat)
        e->active = ir_and(e->b, e->active, open.condition);
    else
        ir_if(e->b, open.condition);
    if (!open.is_flat)
        e->scope_end = construct.end;
    VEC_PUSH(e->emission->m->arena, e->opens, open);
}

static void emit_else(Emitter *e, Construct construct)
{
    ENSURE(e->opens.count > 0);
    Open *open = &VEC_LAST(e->opens);
    if (open->is_flat) {
        open->after_true = e->active;
        e->active = ir_and(e->b, open->active, ir_not(e->b, open->condition));
    } else {
        ir_else(e->b);
        e->scope_end = construct.end;
    }
}

static void close_construct(Emitter *e)
{
    ENSURE(e->opens.count > 0);
    Open open = e->opens.items[--e->opens.count];
    e->scope_end = open.scope_end;
    if (!open.is_flat) {
        ir_end(e->b);
        return;
    }
    bool is_block = open.step->kind == STEP_BLOCK;
    if (is_block)
        e->pending_exits -= open.step->join->edges.count;
    if (e->pending_exits == open.pending_exits)
        e->active = open.active;
    else
        e->active = is_block ? open.step->join->taken : ir_or(e->b, open.after_true, e->active);
}

static IrValue while_active(const Emitter *e, Num condition)
{
    return ir_and(e->b, e->active, fetch(e, condition, 1));
}

static ConditionValue fetch_operand(void *context, uint32_t field, bool previous)
{
    (void)previous;
    const Emitter *e = context;
    const Option *operand = &e->step->test->operands[field];
    return (ConditionValue){fetch_whole(e, operand->num, operand->range), range_is_signed(operand->range)};
}

static void emit_mark(Emitter *e, const Step *step)
{
    IrValue is_hit = while_active(e, step->value);
    if (step->test)
        is_hit = ir_and(e->b, is_hit, condition_to_ir(e->b, step->test->condition, fetch_operand, e));
    ir_mark_bits(e->b, step->number, is_hit);
}

static void emit_step(Emitter *e, const Step *step, Construct construct)
{
    switch (step->kind) {
    case STEP_NOTHING: break;
    case STEP_TERM: emit_term(e, step->value.term); break;
    case STEP_STORE:
    case STEP_WRITE:
    case STEP_FILL: emit_assignment(e, step); break;
    case STEP_CALL: ir_call(e->b, emit_routine(e->emission, step->routine)); break;
    case STEP_MARK: emit_mark(e, step); break;
    case STEP_FAIL: {
        IrValue condition = while_active(e, step->value);
        ir_fail_if(e->b, condition, failure_goal(e->emission, step));
        break;
    }
    case STEP_IF:
    case STEP_BLOCK:
    case STEP_LOOP: open_construct(e, step, construct); break;
    case STEP_ELSE: emit_else(e, construct); break;
    case STEP_END: close_construct(e); break;
    case STEP_EXIT: emit_exit(e, step); break;
    }
}

void emit_steps(Emission *emission, IrBuilder *builder, Steps steps)
{
    const Construct *constructs = plan_steps(emission->m, steps);
    Emitter e = {emission, builder, .scope_end = steps.count, .active = ir_bool(builder, true)};
    for (; e.position < steps.count; e.position++) {
        e.step = &steps.items[e.position];
        ir_set_span(builder, e.step->at);
        emit_step(&e, e.step, constructs[e.position]);
    }
    const Limits *limits = &emission->m->context->limits;
    if (emission->program->nodes.count > limits->ir_nodes)
        limit_reached(limits, &limits->ir_nodes, NO_SPAN);
}
