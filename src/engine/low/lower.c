/* Translates the IR, node by node, into low code. */
#include "base/map.h"
#include "engine/low/limbs.h"
#include "engine/low/passes.h"

/* Says which value a long scalar holds. It lapses when its scope closes, and at the next loop or call. */
typedef struct {
    const LowValue *words;
    uint32_t scope, epoch;
} Content;

typedef struct {
    Emitter *e;
    const IrProgram *program;
    uint32_t goal_kinds;
    Survey survey;
    Limbs *values;     /* by IR node; `home` is only where to look. No words for a CONCAT that was put off */
    uint32_t *labels;  /* by IR node */
    Content *contents; /* by variable */
    uint32_t epoch;
    Map mark_cells;
} Lowerer;

static void lower_list(Lowerer *l, IrValue first);

static Limbs value_of(Lowerer *l, IrValue value)
{
    const IrNode *node = ir_node(l->program, value);
    if (node->op == IR_CONST && !l->values[value].words)
        l->values[value] = limbs_const(l->e, node->width, l->program->words.items + node->ref);
    Limbs limbs = l->values[value];
    if (limbs.home && limbs.home < l->program->vars.count) {
        Content content = l->contents[limbs.home];
        if (content.words != limbs.words || content.epoch != l->epoch || !l->e->is_open.items[content.scope])
            limbs.home = 0;
    }
    return limbs;
}

static LowValue word_of(Lowerer *l, IrValue value)
{
    return limbs_amount(l->e, value_of(l, value));
}

/* Notes that the scalar now holds the value. */
static void note_content(Lowerer *l, IrVarId var, IrValue value)
{
    Limbs *limbs = &l->values[value];
    l->contents[var] = (Content){limbs->words, VEC_LAST(l->e->scopes), l->epoch};
    if (limbs->home < l->program->vars.count)
        limbs->home = var;
}

/* The value, for indexing: a long constant becomes a table. */
static Limbs table_of(Lowerer *l, IrValue value)
{
    const IrNode *node = ir_node(l->program, value);
    Limbs limbs = value_of(l, value);
    if (node->op == IR_CONST && limbs_count(limbs) > FEW_LIMBS && limbs.home < l->program->vars.count) {
        Low *low = l->e->low;
        limbs.home = l->values[value].home = low_add_object(low, OBJECT_ROM, node->width);
        low_object(low, limbs.home)->initial =
            arena_copy(low->arena, l->program->words.items + node->ref, limbs_count(limbs), sizeof(uint64_t));
    }
    return limbs;
}

/* Joins all the parts of a tree of CONCATs at once, so that a long chain costs its width only once. */
static Limbs lower_concat(Lowerer *l, IrValue root)
{
    Limbs result = limbs_new(l->e, ir_node(l->program, root)->width);
    VEC(IrValue) higher = {0};
    uint32_t low = 0;
    for (IrValue value = root;;) {
        const IrNode *node = ir_node(l->program, value);
        if (node->op == IR_CONCAT && (value == root || !l->values[value].words)) {
            VEC_PUSH(l->e->arena, higher, node->a);
            value = node->b;
            continue;
        }
        limbs_append(l->e, result, low, value_of(l, value));
        low += node->width;
        if (!higher.count)
            return result;
        value = higher.items[--higher.count];
    }
}

static Limbs one_limb(Lowerer *l, LowValue word, uint32_t width)
{
    Limbs result = limbs_new(l->e, width);
    result.words[0] = word;
    return result;
}

static Limbs lower_pure(Lowerer *l, IrValue value)
{
    Emitter *e = l->e;
    const IrNode *node = ir_node(l->program, value);
    if (node->op == IR_CONCAT) {
        ValueUse use = l->survey.values[value];
        return node->width > 64 && use.uses == 1 && use.feeds_concat ? (Limbs){0} : lower_concat(l, value);
    }
    Limbs a = value_of(l, node->a), b = value_of(l, node->b), c = value_of(l, node->c);
    switch (node->op) {
    case IR_NOT: return limbs_not(e, a);
    case IR_NEG: return limbs_neg(e, a);
    case IR_AND: return limbs_bitwise(e, LOW_AND, a, b);
    case IR_OR: return limbs_bitwise(e, LOW_OR, a, b);
    case IR_XOR: return limbs_bitwise(e, LOW_XOR, a, b);
    case IR_ADD: return limbs_add(e, a, b);
    case IR_SUB: return limbs_sub(e, a, b);
    case IR_MUL: return limbs_mul(e, a, b);
    case IR_UDIV: return limbs_divide(e, LOW_DIV, a, b);
    case IR_UREM: return limbs_divide(e, LOW_REM, a, b);
    case IR_SDIV: return limbs_divide_signed(e, LOW_DIV, a, b);
    case IR_SREM: return limbs_divide_signed(e, LOW_REM, a, b);
    case IR_SHL: return limbs_shl(e, a, limbs_amount(e, b), node->width);
    case IR_ASHR: return limbs_ashr(e, a, limbs_amount(e, b));
    case IR_LSHR:
    case IR_EXTRACT: {
        LowValue offset = limbs_amount(e, b);
        return limbs_extract(e, table_of(l, node->a), offset, node->width);
    }
    case IR_EQ: return one_limb(l, limbs_eq(e, a, b), 1);
    case IR_ULT: return one_limb(l, limbs_less(e, a, b, false), 1);
    case IR_SLT: return one_limb(l, limbs_less(e, a, b, true), 1);
    case IR_SELECT: return limbs_select(e, a.words[0], b, c);
    case IR_ZEXT: return limbs_slice(e, a, 0, node->width);
    case IR_SEXT: return limbs_sext(e, a, node->width);
    case IR_SLICE: return limbs_slice(e, a, node->ref, node->width);
    case IR_DEPOSIT: return limbs_deposit(e, a, limbs_amount(e, b), c);
    case IR_POPCOUNT: return one_limb(l, limbs_popcount(e, a), node->width);
    case IR_BITLEN: return one_limb(l, limbs_bitlen(e, a), node->width);
    default: bail(DIAG_INTERNAL, node->at, "the engine has no rule for '%s'", ir_op_info[node->op].text);
    }
}

static void lower_load(Lowerer *l, IrValue value, IrVarId var)
{
    l->values[value] = limbs_load(l->e, var, 0, ir_var(l->program, var)->width);
    note_content(l, var, value);
}

static void lower_store(Lowerer *l, const IrNode *node)
{
    Limbs limbs = value_of(l, node->a);
    if (limbs.home != node->ref)
        limbs_store(l->e, node->ref, 0, limbs);
    note_content(l, node->ref, node->a);
}

/* Whether a DEPOSIT changes a long scalar that the next node stores it back into. */
static bool deposits_in_place(Lowerer *l, const IrNode *node, IrValue value)
{
    const IrNode *next = ir_node(l->program, node->next);
    return node->op == IR_DEPOSIT && bits_words(node->width) > FEW_LIMBS && node->next &&
           next->op == IR_STORE && next->a == value &&
           l->contents[next->ref].words == l->values[node->a].words && value_of(l, node->a).home == next->ref;
}

static Limbs lower_read(Lowerer *l, IrVarId array, LowValue index)
{
    const Object *object = low_object(l->e->low, array);
    if (object->kind == OBJECT_ROM && !object->initial)
        return limbs_const(l->e, object->width, NULL);
    Limbs result = limbs_new(l->e, object->width);
    for (uint32_t i = 0; i < object->stride; i++) {
        LowNode read = {
            .op = LOW_READ, .width = word_width(object->width, i), .a = index, .ref = array, .word = i};
        result.words[i] = emit_node(l->e, read);
    }
    return result;
}

static void lower_write(Lowerer *l, IrVarId array, LowValue index, Limbs limbs)
{
    for (uint32_t i = 0; i < limbs_count(limbs); i++)
        emit_node(l->e, (LowNode){.op = LOW_WRITE, .a = index, .b = limbs.words[i], .ref = array, .word = i});
}

static void lower_fill(Lowerer *l, IrVarId array, Limbs limbs)
{
    for (uint32_t i = 0; i < limbs_count(limbs); i++)
        emit_node(l->e, (LowNode){.op = LOW_FILL, .a = limbs.words[i], .ref = array, .word = i});
}

static void emit_end(Lowerer *l)
{
    emit_node(l->e, (LowNode){.op = LOW_END});
}

/* A table or a tape is laid out unlike an array that can change, so it is copied cell by cell. */
static void copy_cells(Lowerer *l, IrVarId to, IrVarId from)
{
    Emitter *e = l->e;
    uint64_t last_index = ir_var(l->program, to)->last_index;
    uint32_t width = MAX(1, bits_needed(last_index)), label = ++e->low->labels;
    ObjectId counter = low_add_object(e->low, OBJECT_DENSE, width);
    limbs_store(e, counter, 0, limbs_const(e, width, NULL));
    emit_node(e, (LowNode){.op = LOW_LOOP, .ref = label});
    LowValue index = limbs_load(e, counter, 0, width).words[0];
    lower_write(l, to, index, lower_read(l, from, index));
    emit_node(e, (LowNode){.op = LOW_EXIT, .a = emit_eq(e, index, emit_const(e, last_index)), .ref = label});
    limbs_store(e, counter, 0, one_limb(l, emit_add(e, index, emit_const(e, 1), width), width));
    emit_end(l);
}

static void lower_copy(Lowerer *l, IrVarId to, IrVarId from)
{
    const Object *source = low_object(l->e->low, from);
    if (source->kind == OBJECT_ROM && !source->initial)
        lower_fill(l, to, limbs_const(l->e, source->width, NULL));
    else if (source->kind == OBJECT_ROM || source->kind == OBJECT_TAPE)
        copy_cells(l, to, from);
    else if (to != from)
        emit_node(l->e, (LowNode){.op = LOW_COPY, .ref = to, .word = from});
}

static CellId mark_cell(Lowerer *l, GoalId first_goal, unsigned width)
{
    Low *low = l->e->low;
    const uint32_t key[] = {first_goal, width};
    uint64_t *cell = map_slot(&l->mark_cells, key, sizeof key);
    if (!*cell) {
        ObjectId object = low_add_object(low, OBJECT_DENSE, width);
        low_object(low, object)->is_state = true;
        *cell = low_cell(low, object, 0);
        VEC_PUSH(low->arena, low->marks, (MarkCell){first_goal, *cell});
    }
    return *cell;
}

static void lower_mark(Lowerer *l, GoalId first_goal, Limbs bits)
{
    for (uint32_t i = 0; i < limbs_count(bits); i++, first_goal += 64) {
        unsigned width = word_width(bits.width, i);
        uint64_t wanted = 0;
        for (unsigned bit = 0; bit < width; bit++)
            wanted |= (uint64_t)(l->goal_kinds >> l->program->goals.items[first_goal + bit].kind & 1) << bit;
        LowValue hit = emit_and(l->e, bits.words[i], emit_const(l->e, wanted));
        if (!emitted_equals(l->e, hit, 0))
            emit_node(l->e, (LowNode){.op = LOW_MARK, .a = hit, .ref = mark_cell(l, first_goal, width)});
    }
}

static void lower_if(Lowerer *l, const IrNode *node)
{
    emit_node(l->e, (LowNode){.op = LOW_IF, .a = word_of(l, node->a)});
    lower_list(l, node->body);
    emit_node(l->e, (LowNode){.op = LOW_ELSE});
    lower_list(l, node->other);
    emit_end(l);
}

static void lower_labelled(Lowerer *l, IrValue value, LowOp op)
{
    l->labels[value] = ++l->e->low->labels;
    l->epoch += op == LOW_LOOP;
    emit_node(l->e, (LowNode){.op = op, .ref = l->labels[value]});
    lower_list(l, ir_node(l->program, value)->body);
    emit_end(l);
}

static void lower_call(Lowerer *l, LowOp op, uint32_t ref)
{
    if (op == LOW_CALL && l->survey.is_inlined[ref]) {
        lower_list(l, l->program->funcs.items[ref].body);
        return;
    }
    emit_node(l->e, (LowNode){.op = op, .ref = ref});
    l->epoch++;
}

static void lower_jump(Lowerer *l, LowOp op, uint32_t ref)
{
    emit_node(l->e, (LowNode){.op = op, .a = emit_const(l->e, 1), .ref = ref});
}

static void lower_node(Lowerer *l, IrValue value)
{
    const IrNode *node = ir_node(l->program, value);
    if (deposits_in_place(l, node, value)) {
        IrVarId var = ir_node(l->program, node->next)->ref;
        LowValue offset = word_of(l, node->b);
        limbs_deposit_in_place(l->e, var, offset, value_of(l, node->c));
        lower_load(l, value, var);
        return;
    }
    switch (node->op) {
    case IR_LOAD: lower_load(l, value, node->ref); break;
    case IR_STORE: lower_store(l, node); break;
    case IR_READ: l->values[value] = lower_read(l, node->ref, word_of(l, node->a)); break;
    case IR_WRITE: {
        LowValue index = word_of(l, node->a);
        lower_write(l, node->ref, index, value_of(l, node->b));
        break;
    }
    case IR_FILL: lower_fill(l, node->ref, value_of(l, node->a)); break;
    case IR_COPY: lower_copy(l, node->ref, node->other); break;
    case IR_IF: lower_if(l, node); break;
    case IR_BLOCK: lower_labelled(l, value, LOW_BLOCK); break;
    case IR_LOOP: lower_labelled(l, value, LOW_LOOP); break;
    case IR_EXIT: lower_jump(l, LOW_EXIT, l->labels[node->ref]); break;
    case IR_FAIL: lower_jump(l, LOW_FAIL, node->ref); break;
    case IR_CALL: lower_call(l, LOW_CALL, node->ref); break;
    case IR_HOST: lower_call(l, LOW_HOST, node->ref); break;
    case IR_MARK: lower_mark(l, node->ref, value_of(l, node->a)); break;
    default: l->values[value] = lower_pure(l, value);
    }
}

static void lower_list(Lowerer *l, IrValue first)
{
    IR_EACH (value, l->program, first) {
        if (ir_node(l->program, value)->width && !l->survey.values[value].uses)
            continue;
        lower_node(l, value);
        Limbs *limbs = &l->values[value];
        if (l->survey.values[value].indexed_in_loop && limbs_count(*limbs) > FEW_LIMBS)
            limbs->home = limbs_spill(l->e, *limbs);
    }
}

Low *lower_program(Arena *arena, Arena *scratch, const IrProgram *program, const EngineOptions *options)
{
    Low *low = low_create(arena, program, options->observe_state);
    Survey survey = survey_program(scratch, program, options);
    Emitter emitter = emitter_create(scratch, low, 2 * survey.size);
    Lowerer l = {.e = &emitter, .program = program, .goal_kinds = options->goal_kinds, .survey = survey};
    l.values = NEW_ARRAY(scratch, Limbs, program->nodes.count);
    l.labels = NEW_ARRAY(scratch, uint32_t, program->nodes.count);
    l.contents = NEW_ARRAY(scratch, Content, program->vars.count);
    l.mark_cells.arena = scratch;
    VEC_EACH (func, survey.funcs) {
        if (survey.is_inlined[*func] && !survey.is_entry[*func])
            continue;
        emit_node(&emitter, (LowNode){.op = LOW_FUNC, .bits = survey.is_entry[*func], .ref = *func});
        lower_list(&l, program->funcs.items[*func].body);
        emit_end(&l);
    }
    low->nodes = emitter.nodes;
    return low;
}
