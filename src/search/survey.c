/* Walks the functions of the golden side and of the submission for constants, state, counters and aims. */
#include "search/survey.h"

#include "base/map.h"

#include <stdlib.h>

enum {
    MOST_CONSTANTS = 4096,
    MOST_TABLE_CONSTANTS = 64,
    MOST_AIMS = 20000,
    WIDEST_AIM = 1024,
    NARROWEST_AIM = 4,
    NARROWEST_ARITHMETIC_AIM = 8,
    SUM_NODES = 96, /* how far a stored value is followed back in search of a sum */
};

enum { WEIGHT_ARITHMETIC = 1, WEIGHT_ROUNDING = 3, WEIGHT_OUTPUT = 6, WEIGHT_COMPARISON = 6 };

typedef enum { USE_NONE, USE_INTERFACE, USE_OUTPUT, USE_REGISTER } Use;

typedef struct {
    Arena *arena;
    const IrProgram *program;
    Survey *survey;
    Map known_constants;
    GoalSide side;
    Use *uses;       /* by variable */
    IrValue *stored; /* by variable: the last value stored that is no constant */
    VEC(IrValue) marks;
    uint32_t *mark_counts; /* by goal; 2 or more if it may be hit twice in a step */
} Surveyor;

static const IrNode *node_of(const Surveyor *s, IrValue value)
{
    return ir_node(s->program, value);
}

static bool is_constant(const Surveyor *s, IrValue value)
{
    return node_of(s, value)->op == IR_CONST;
}

static const uint64_t *words_of(const Surveyor *s, IrValue constant)
{
    return &s->program->words.items[node_of(s, constant)->ref];
}

static void add_magnitude(Surveyor *s, const uint64_t *words, uint32_t width, bool is_negative)
{
    width = number_length(words, width);
    if (width < 2 || s->survey->constants.count >= MOST_CONSTANTS)
        return;
    uint64_t *signs = map_slot(&s->known_constants, words, bits_words(width) * sizeof *words);
    uint64_t sign = is_negative ? 2 : 1;
    if (*signs & sign)
        return;
    *signs |= sign;
    const uint64_t *copy = arena_copy(s->arena, words, bits_words(width), sizeof *words);
    VEC_PUSH(s->arena, s->survey->constants, (Constant){copy, width, is_negative});
}

/* A constant with leading ones also counts as a negative number, which fits narrower fields. */
static void add_constant(Surveyor *s, const uint64_t *words, uint32_t width)
{
    add_magnitude(s, words, width, false);
    if (width < 8 || width > WIDEST_AIM || !bits_get(words, width - 1) || !bits_get(words, width - 2))
        return;
    uint64_t magnitude[WIDEST_AIM / 64];
    number_assign(magnitude, width, words, width);
    number_negate(magnitude, width);
    add_magnitude(s, magnitude, width, true);
}

/* A constant that is compared with a slice also counts in the slice's place. */
static void add_compared_constant(Surveyor *s, IrValue constant, IrValue other)
{
    const IrNode *slice = node_of(s, other);
    if (!is_constant(s, constant) || slice->op != IR_SLICE || slice->ref + slice->width > WIDEST_AIM)
        return;
    uint64_t placed[WIDEST_AIM / 64] = {0};
    number_write(placed, slice->ref, words_of(s, constant), slice->width);
    add_magnitude(s, placed, slice->ref + slice->width, false);
}

static void add_aim(Surveyor *s, Aim aim)
{
    aim.side = s->side;
    if (aim.width >= NARROWEST_AIM && aim.width <= WIDEST_AIM && s->survey->aims.count < MOST_AIMS)
        VEC_PUSH(s->arena, s->survey->aims, aim);
}

/* `aim`, toward the constant that has `top` as its highest bit and `rest` as every other. */
static void aim_at_edge(Surveyor *s, Aim aim, Metric metric, bool top, bool rest)
{
    if (aim.width < NARROWEST_AIM || aim.width > WIDEST_AIM || s->survey->aims.count >= MOST_AIMS)
        return;
    uint64_t *constant = bits_new(s->arena, aim.width);
    bits_fill(constant, aim.width, rest);
    bits_set(constant, aim.width - 1, top);
    aim.constant = constant;
    aim.metric = metric;
    add_aim(s, aim);
}

static void aim_at_extremes(Surveyor *s, IrValue at, IrValue value, uint32_t weight)
{
    Aim aim = {.node = at, .value = value, .width = node_of(s, value)->width, .weight = weight};
    aim_at_edge(s, aim, METRIC_UNSIGNED, true, true);
    aim_at_edge(s, aim, METRIC_CIRCULAR, false, false);
    aim_at_edge(s, aim, METRIC_SIGNED, false, true);
    aim_at_edge(s, aim, METRIC_SIGNED, true, false);
}

/* The largest finite and the least normal number of each format of this width, without the sign. */
static void aim_at_float_edges(Surveyor *s, IrValue at, IrValue value)
{
    static const struct {
        uint32_t width;
        uint64_t edges[2];
    } formats[] = {{16, {0x7BFF, 0x0400}},
                   {16, {0x7F7F, 0x0080}},
                   {32, {0x7F7FFFFF, 0x00800000}},
                   {64, {0x7FEFFFFFFFFFFFFF, 0x0010000000000000}}};
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        for (size_t edge = 0; edge < 2 && formats[i].width == node_of(s, value)->width; edge++)
            add_aim(s, (Aim){.node = at,
                             .value = value,
                             .constant = &formats[i].edges[edge],
                             .width = formats[i].width - 1,
                             .metric = METRIC_UNSIGNED,
                             .weight = WEIGHT_OUTPUT});
}

static void visit_comparison(Surveyor *s, IrValue at)
{
    const IrNode *node = node_of(s, at);
    add_compared_constant(s, node->a, node->b);
    add_compared_constant(s, node->b, node->a);
    Aim aim = {.node = at, .value = node->a, .other = node->b, .weight = WEIGHT_COMPARISON};
    aim.width = node_of(s, node->a)->width;
    aim.metric = node->op == IR_EQ ? METRIC_CIRCULAR : node->op == IR_ULT ? METRIC_UNSIGNED : METRIC_SIGNED;
    add_aim(s, aim);
    if (node->op == IR_EQ && aim.width >= 12) {
        aim.metric = METRIC_BITS;
        aim.weight /= 2;
        add_aim(s, aim);
    }
}

/* Where the low bits of a computed value are dropped, rounding turns on their being a half, or all but a
 * whole. */
static void visit_truncation(Surveyor *s, IrValue at, uint64_t dropped)
{
    IrValue whole = node_of(s, at)->a;
    IrOp op = node_of(s, whole)->op;
    bool is_computed = (op >= IR_ADD && op <= IR_ASHR) || op == IR_NEG;
    if (!is_computed || dropped < NARROWEST_ARITHMETIC_AIM || dropped >= node_of(s, whole)->width)
        return;
    Aim aim = {.node = at, .value = whole, .width = (uint32_t)dropped, .weight = WEIGHT_ROUNDING};
    aim_at_edge(s, aim, METRIC_CIRCULAR, true, false);
    aim_at_edge(s, aim, METRIC_CIRCULAR, false, false);
}

/* Looks for a sum of `var` and something else, from which a stored value comes by choices and cuts. */
typedef struct {
    const Surveyor *s;
    IrVarId var;
    IrValue seen[SUM_NODES]; /* twice the value, plus 1 inside a sum */
    uint32_t count;
} SumSearch;

static bool finds_sum(SumSearch *search, IrValue value, bool in_sum)
{
    const IrNode *node = node_of(search->s, value);
    bool is_read = node->op == IR_LOAD || node->op == IR_READ;
    bool is_sum = node->op == IR_ADD || node->op == IR_SUB;
    bool passes_on = node->op == IR_AND || node->op == IR_UREM || node->op == IR_SREM ||
                     (node->op >= IR_SELECT && node->op <= IR_DEPOSIT);
    if (!value || !(is_read || is_sum || passes_on) || search->count == SUM_NODES)
        return false;
    if (is_read && node->ref == search->var)
        return in_sum;
    for (uint32_t i = 0; i < search->count; i++)
        if (search->seen[i] == 2 * value + in_sum)
            return false;
    search->seen[search->count++] = 2 * value + in_sum;
    if (is_read)
        return finds_sum(search, search->s->stored[node->ref], in_sum);
    in_sum |= is_sum;
    return (node->op != IR_SELECT && finds_sum(search, node->a, in_sum)) ||
           finds_sum(search, node->b, in_sum) || finds_sum(search, node->c, in_sum);
}

bool survey_is_counter(const Survey *survey, IrVarId var)
{
    VEC_EACH (item, survey->counters)
        if (*item == var)
            return true;
    return false;
}

static void visit_store(Surveyor *s, IrValue at, IrVarId var, IrValue value)
{
    if (is_constant(s, value))
        return;
    if (s->uses[var] == USE_OUTPUT) {
        aim_at_extremes(s, at, value, WEIGHT_OUTPUT);
        aim_at_float_edges(s, at, value);
    }
    if (s->uses[var] == USE_REGISTER && finds_sum(&(SumSearch){.s = s, .var = var}, value, false)) {
        aim_at_extremes(s, at, value, WEIGHT_ARITHMETIC);
        if (!survey_is_counter(s->survey, var))
            VEC_PUSH(s->arena, s->survey->counters, var);
    }
    s->stored[var] = value;
}

static void visit_arithmetic(Surveyor *s, IrValue at)
{
    const IrNode *node = node_of(s, at);
    if (node->width < NARROWEST_ARITHMETIC_AIM)
        return;
    aim_at_extremes(s, at, at, WEIGHT_ARITHMETIC);
    if (node->op == IR_UREM || node->op == IR_SREM)
        add_aim(
            s,
            (Aim){
                .node = at, .value = at, .other = node->b, .width = node->width, .weight = WEIGHT_ROUNDING});
}

static void visit_node(Surveyor *s, IrValue at)
{
    const IrNode *node = node_of(s, at);
    IrValue operands[] = {node->a, node->b, node->c};
    for (size_t i = 0; i < COUNT_OF(operands); i++)
        if (operands[i] && is_constant(s, operands[i]))
            add_constant(s, words_of(s, operands[i]), node_of(s, operands[i])->width);
    if (node->op >= IR_EQ && node->op <= IR_SLT)
        visit_comparison(s, at);
    else if (node->op >= IR_ADD && node->op <= IR_SREM)
        visit_arithmetic(s, at);
    else if (node->op == IR_SLICE)
        visit_truncation(s, at, node->ref);
    else if ((node->op == IR_LSHR || node->op == IR_ASHR) && is_constant(s, node->b))
        visit_truncation(s, at, bits_saturated(words_of(s, node->b), node_of(s, node->b)->width));
    else if (node->op == IR_STORE || node->op == IR_WRITE)
        visit_store(s, at, node->ref, node->op == IR_STORE ? node->a : node->b);
}

static void visit_list(Surveyor *s, IrValue first, bool may_repeat)
{
    IR_EACH (at, s->program, first) {
        const IrNode *node = node_of(s, at);
        visit_node(s, at);
        if (node->op == IR_MARK && s->program->goals.items[node->ref].kind == GOAL_BRANCH &&
            s->side == SIDE_GOLDEN) {
            VEC_PUSH(s->arena, s->marks, at);
            s->mark_counts[node->ref] += 1 + may_repeat;
        }
        visit_list(s, node->body, may_repeat || node->op == IR_LOOP);
        if (node->op == IR_IF)
            visit_list(s, node->other, may_repeat);
    }
}

/* Marks the state that a model's step may change. Works on the model's own program, where imports have no
 * body. */
static void find_written(Surveyor *s, const IrProgram *program, IrLink link, IrValue first, bool *visited)
{
    IR_EACH (at, program, first) {
        const IrNode *node = ir_node(program, at);
        bool writes = node->op == IR_STORE || (node->op >= IR_WRITE && node->op <= IR_COPY);
        if (writes && ir_var(program, node->ref)->storage == IR_STATE && !s->uses[link.vars + node->ref])
            s->uses[link.vars + node->ref] = USE_REGISTER;
        if (node->op == IR_CALL && !visited[node->ref]) {
            visited[node->ref] = true;
            find_written(s, program, link, program->funcs.items[node->ref].body, visited);
        }
        find_written(s, program, link, node->body, visited);
        if (node->op == IR_IF)
            find_written(s, program, link, node->other, visited);
    }
}

static void classify_model(Surveyor *s, const Task *task, const Model *model, IrLink link)
{
    Use *uses = s->uses + link.vars;
    for (uint32_t e = 0; e < task->endpoints.count; e++)
        for (uint32_t f = 0; f < task->endpoints.items[e].fields.count; f++)
            uses[model->endpoints[e].fields[f]] =
                task->endpoints.items[e].is_input ? USE_INTERFACE : USE_OUTPUT;
    for (uint32_t m = 0; m < task->memories.count; m++) {
        uses[model->memories[m].address] = USE_INTERFACE;
        uses[model->memories[m].data] = USE_OUTPUT;
    }
    bool *visited = NEW_ARRAY(s->arena, bool, model->program->funcs.count);
    find_written(s, model->program, link, model->program->funcs.items[model->step].body, visited);
}

static void add_table_constants(Surveyor *s, const IrVar *var)
{
    if (var->storage != IR_ROM || !var->initial)
        return;
    uint64_t stride = var->last_index / MOST_TABLE_CONSTANTS + 1;
    for (uint64_t cell = 0; cell <= var->last_index; cell += stride)
        add_constant(s, var->initial + cell * bits_words(var->width), var->width);
}

/* Returns whether the side is known to keep no state. */
static bool survey_side(Surveyor *s, const Task *task, Artifact artifact, IrLink link)
{
    const IrProgram *own = artifact.model ? artifact.model->program : artifact.design->program;
    bool is_native = artifact.model ? artifact.model->is_native : artifact.design->is_native;
    s->survey->is_native &= is_native;
    if (!is_native) {
        const uint64_t *literals =
            artifact.model ? artifact.model->literals.items : artifact.design->literals.items;
        uint32_t count = artifact.model ? artifact.model->literals.count : artifact.design->literals.count;
        for (uint32_t i = 0; i < count; i++)
            add_constant(s, &literals[i], 64);
        return false;
    }
    if (artifact.model) {
        classify_model(s, task, artifact.model, link);
    } else {
        VEC_EACH (signal, artifact.design->registers)
            s->uses[link.vars + signal->var] = USE_REGISTER;
    }
    for (IrFuncId func = 1; func < own->funcs.count; func++)
        if (own->funcs.items[func].defined)
            visit_list(s, s->program->funcs.items[link.funcs + func].body,
                       artifact.model && func != artifact.model->step);
    bool is_stateless = task->memories.count == 0;
    for (IrVarId var = link.vars + 1; var < link.vars + own->vars.count; var++) {
        add_table_constants(s, ir_var(s->program, var));
        is_stateless &= s->uses[var] != USE_REGISTER;
        if (s->uses[var] == USE_REGISTER && !ir_var(s->program, var)->is_array)
            VEC_PUSH(s->arena, s->survey->registers, var);
    }
    return is_stateless;
}

static int compare_constants(const void *left, const void *right)
{
    const Constant *a = left, *b = right;
    if (a->width != b->width)
        return a->width < b->width ? -1 : 1;
    int order = number_compare(a->words, b->words, a->width);
    return order ? order : (int)a->is_negative - (int)b->is_negative;
}

Survey survey_take(Arena *arena, const Harness *harness)
{
    Survey survey = {.is_native = true};
    uint32_t variables = harness->program->vars.count;
    Surveyor s = {.arena = arena,
                  .program = harness->program,
                  .survey = &survey,
                  .mark_counts = NEW_ARRAY(arena, uint32_t, harness->program->goals.count),
                  .known_constants = {.arena = arena},
                  .uses = NEW_ARRAY(arena, Use, variables),
                  .stored = NEW_ARRAY(arena, IrValue, variables)};
    s.side = SIDE_SUBMISSION;
    survey.submission_is_stateless =
        survey_side(&s, harness->task, harness->submission, harness->submission_link);
    s.side = SIDE_GOLDEN;
    if (harness->golden.model && harness->golden.model == harness->submission.model)
        survey.aims.count = 0;
    survey.golden_is_stateless = survey_side(&s, harness->task, harness->golden, harness->golden_link);
    VEC_EACH (mark, s.marks)
        if (s.mark_counts[node_of(&s, *mark)->ref] > 1)
            VEC_PUSH(arena, survey.repeated_marks, *mark);
    if (survey.constants.count)
        qsort(survey.constants.items, survey.constants.count, sizeof(Constant), compare_constants);
    return survey;
}
