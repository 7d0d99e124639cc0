/* Case statements: a chain of tests, or a ROM where the arms only assign constants. */
#include "rtl/lexeme.h"
#include "rtl/lowering.h"

#include <string.h>

enum {
    MAX_TABLE_BITS = 12,
    MIN_TABLE_ARMS = 9,
    MAX_NESTED_ARMS = 32,
    MAX_TABLE_TARGETS = 16,
    NO_ARM = UINT16_MAX,
};

typedef struct {
    Lowering *lowering;
    const Node *node;
    IrValue selector;
    VEC(const Node *) arms; /* the default, if there is one, comes last */
    bool has_default;

    /* If every label is a constant and the selector has few bits that vary: the arm for each of their values.
     */
    uint16_t *choices;
    uint32_t bits;
    bool is_complete; /* the labels alone cover every value */
    bool overlaps;    /* two arms match one value */
} Case;

/* The tree does not tell `case inside` from `case`, so this looks at the source. */
static bool is_inside(const Node *node)
{
    Lexeme keyword = lexeme_at_span(node->at);
    if (!lexeme_is(keyword, "case"))
        node_unsupported(node, "x or z in a label of a case that comes from a macro");
    return lexeme_is(lexeme_skip_group(lexeme_after(keyword)), "inside");
}

/* In two states, a label never matches if it has an unknown bit that is not a wildcard. */
static bool can_match(const Node *node, const Literal *label)
{
    if (node_is(node, "kwd", "casex") || (!label->has_x && !label->has_z))
        return true;
    return node_is(node, "kwd", "casez") ? !label->has_x : is_inside(node);
}

static IrValue match_bound(const Case *choice, const Node *bound, bool is_upper)
{
    Lowering *lowering = choice->lowering;
    IrBuilder *b = lowering->b;
    if (same_text(bound->kind_name, "UNBOUNDED"))
        return ir_bool(b, true);
    /* IEEE 1800 11.4.13. Verilator's own code compares without sign. */
    bool is_signed = bound->type->is_signed && node_child(choice->node, "exprp")->type->is_signed;
    IrValue value =
        lower_resize(lowering, lower_expression(lowering, bound), ir_width(b, choice->selector), is_signed);
    IrValue low = is_upper ? choice->selector : value, high = is_upper ? value : choice->selector;
    return ir_not(b, is_signed ? ir_slt(b, high, low) : ir_ult(b, high, low));
}

static IrValue match_label(const Case *choice, const Node *label)
{
    Lowering *lowering = choice->lowering;
    IrBuilder *b = lowering->b;
    if (label->kind == NODE_INSIDERANGE) {
        IrValue above = match_bound(choice, node_child(label, "lhsp"), false);
        return ir_and(b, above, match_bound(choice, node_child(label, "rhsp"), true));
    }
    if (label->kind == NODE_CONST) {
        Literal literal = literal_read(lowering->arena, label);
        return can_match(choice->node, &literal) ? lower_match(lowering, choice->selector, &literal)
                                                 : ir_bool(b, false);
    }
    IrValue value = lower_expression(lowering, label);
    if (ir_width(b, value) != ir_width(b, choice->selector))
        node_unsupported(label, "a case label of another width");
    return ir_eq(b, choice->selector, value);
}

static IrValue match_arm(const Case *choice, const Node *arm)
{
    IrValue matches = ir_bool(choice->lowering->b, false);
    NODE_EACH (label, node_find(arm, "condsp"))
        matches = ir_or(choice->lowering->b, matches, match_label(choice, label));
    return matches;
}

/* Gives `arm` the values that a label matches and no earlier one did. False if the label is not a constant.
 */
static bool tabulate_label(Case *choice, const Node *label, uint16_t arm)
{
    if (label->kind != NODE_CONST || label->type->cell_width > 64)
        return false;
    Literal literal = literal_read(choice->lowering->arena, label);
    if (!can_match(choice->node, &literal) || literal.ones[0] >> choice->bits)
        return true;
    uint64_t wild = (literal.x[0] | literal.z[0]) & bits_mask(choice->bits), subset = 0;
    do {
        uint16_t *entry = &choice->choices[literal.ones[0] | subset];
        choice->overlaps |= *entry < arm;
        *entry = MIN(*entry, arm);
        choice->lowering->steps++;
        subset = (subset - wild) & wild;
    } while (subset);
    return true;
}

static void tabulate(Case *choice)
{
    const Node *selector = node_child(choice->node, "exprp");
    while (selector->kind == NODE_EXTEND)
        selector = node_child(selector, "lhsp");
    uint64_t bits = type_bits(selector->type);
    bool is_needed = !choice->has_default || node_find(choice->node, "notParallelp") ||
                     choice->arms.count >= MIN_TABLE_ARMS;
    if (!is_needed || !bits || bits > MIN(MAX_TABLE_BITS, ir_width(choice->lowering->b, choice->selector)) ||
        choice->arms.count >= NO_ARM)
        return;
    size_t count = (size_t)1 << bits;
    choice->bits = (uint32_t)bits;
    choice->choices = NEW_ARRAY(choice->lowering->arena, uint16_t, count);
    memset(choice->choices, 0xFF, count * sizeof *choice->choices);
    for (uint32_t arm = 0; arm < choice->arms.count; arm++)
        NODE_EACH (label, node_find(choice->arms.items[arm], "condsp"))
            if (!tabulate_label(choice, label, (uint16_t)arm)) {
                choice->choices = NULL;
                return;
            }
    choice->is_complete = true;
    for (size_t i = 0; i < count; i++) {
        choice->is_complete &= choice->choices[i] != NO_ARM;
        if (choice->choices[i] == NO_ARM)
            choice->choices[i] = (uint16_t)(choice->arms.count - choice->has_default);
    }
}

/* An arm that only assigns constants to whole variables. */
typedef struct {
    const Node *assignments[MAX_TABLE_TARGETS];
    uint32_t count;
    const Node *cover_point;
} Row;

static bool read_row(Row *row, const Node *first)
{
    NODE_EACH (node, first) {
        if (node->kind == NODE_COVERINC && !row->cover_point) {
            row->cover_point = node;
        } else if (node->kind == NODE_BEGIN) {
            if (!read_row(row, node_find(node, "stmtsp")))
                return false;
        } else if ((node->kind == NODE_ASSIGN || node->kind == NODE_ASSIGNDLY) &&
                   row->count < MAX_TABLE_TARGETS && node_child(node, "lhsp")->kind == NODE_VARREF &&
                   node_child(node, "rhsp")->kind == NODE_CONST &&
                   type_bits(node_child(node, "lhsp")->type) == type_bits(node_child(node, "rhsp")->type)) {
            row->assignments[row->count++] = node;
        } else {
            return false;
        }
    }
    return true;
}

static bool same_targets(const Row *a, const Row *b)
{
    for (uint32_t i = 0; i < a->count && a->count == b->count; i++)
        if (a->assignments[i]->kind != b->assignments[i]->kind ||
            type_bits(node_child(a->assignments[i], "rhsp")->type) !=
                type_bits(node_child(b->assignments[i], "rhsp")->type) ||
            node_find(node_child(a->assignments[i], "lhsp"), "varp") !=
                node_find(node_child(b->assignments[i], "lhsp"), "varp"))
            return false;
    return a->count == b->count;
}

/* One row for each arm, or NULL if the case is not a table. */
static const Row *read_rows(const Case *choice)
{
    if (!choice->choices || choice->arms.count < MIN_TABLE_ARMS ||
        !(choice->has_default || choice->is_complete))
        return NULL;
    Row first = {0};
    if (!read_row(&first, node_find(choice->arms.items[0], "stmtsp")))
        return NULL;
    Row *rows = NEW_ARRAY(choice->lowering->arena, Row, choice->arms.count);
    for (uint32_t i = 0; i < choice->arms.count; i++)
        if (!read_row(&rows[i], node_find(choice->arms.items[i], "stmtsp")) ||
            !same_targets(&first, &rows[i]))
            return NULL;
    return rows;
}

/* Reads `values[arm]` for the arm that the selector chooses. Instances and calls share the ROM. */
static IrValue look_up(const Case *choice, uint32_t column, const IrValue *values)
{
    Lowering *lowering = choice->lowering;
    IrProgram *program = lowering->program;
    uintptr_t key[] = {(uintptr_t)choice->node, column};
    uint64_t *rom = map_slot(&lowering->tables, key, sizeof key);
    if (!*rom) {
        uint32_t width = ir_width(lowering->b, values[0]), words = bits_words(width);
        size_t count = (size_t)1 << choice->bits;
        uint64_t *cells = NEW_ARRAY(program->arena, uint64_t, count * words);
        for (size_t i = 0; i < count; i++)
            memcpy(cells + i * words, ir_const_words(lowering->b, values[choice->choices[i]]),
                   words * sizeof *cells);
        *rom = ir_add_array(program, "case_table", IR_ROM, width, count - 1);
        ir_var(program, (IrVarId)*rom)->initial = cells;
    }
    return ir_read(lowering->b, (IrVarId)*rom, ir_zext(lowering->b, choice->selector, choice->bits));
}

/* The arms' goals lie close together, so one shifted bit marks the chosen arm's. */
static void mark_row(const Case *choice, const Row *rows, IrValue *values)
{
    Lowering *lowering = choice->lowering;
    IrBuilder *b = lowering->b;
    GoalId first = UINT32_MAX, last = 0;
    for (uint32_t i = 0; i < choice->arms.count; i++) {
        GoalId goal = rows[i].cover_point ? goals_of_cover_point(lowering, rows[i].cover_point).first : 0;
        if (!goal)
            return;
        first = MIN(first, goal);
        last = MAX(last, goal);
    }
    uint32_t count = last - first + 1;
    for (uint32_t i = 0; i < choice->arms.count; i++)
        values[i] = ir_const(b, bits_needed(count),
                             goals_of_cover_point(lowering, rows[i].cover_point).first - first);
    IrValue position = look_up(choice, MAX_TABLE_TARGETS, values);
    ir_mark_bits(b, first, ir_binary(b, IR_SHL, ir_const(b, count, 1), position));
}

static void lower_table(const Case *choice, const Row *rows)
{
    Lowering *lowering = choice->lowering;
    IrValue *values = NEW_ARRAY(lowering->arena, IrValue, choice->arms.count);
    for (uint32_t column = 0; column < rows[0].count; column++) {
        for (uint32_t i = 0; i < choice->arms.count; i++)
            values[i] = lower_expression(lowering, node_child(rows[i].assignments[column], "rhsp"));
        const Node *assignment = rows[0].assignments[column];
        assign_bits(lowering, node_child(assignment, "lhsp"), 0, look_up(choice, column, values),
                    assignment_is_deferred(lowering, assignment));
    }
    if (lowering->marks)
        mark_row(choice, rows, values);
}

/* A long chain is a flat list in a block, so that the IR does not nest deeply. */
static void lower_chain(const Case *choice)
{
    Lowering *lowering = choice->lowering;
    IrBuilder *b = lowering->b;
    IrValue block = choice->arms.count > MAX_NESTED_ARMS ? ir_block(b) : 0;
    uint32_t open = block != 0;
    Join join = flow_fork(lowering);
    for (uint32_t i = 0; i < choice->arms.count; i++) {
        const Node *arm = choice->arms.items[i];
        bool is_rest = i + 1 == choice->arms.count && (choice->has_default || choice->is_complete);
        IrValue matches = is_rest ? ir_bool(b, true) : match_arm(choice, arm);
        uint64_t level;
        if (ir_is_const(b, matches, &level)) {
            if (!level)
                continue;
            lower_statements(lowering, node_find(arm, "stmtsp"));
            break;
        }
        uint32_t mark = lowering->undo.count;
        ir_if(b, matches);
        lower_statements(lowering, node_find(arm, "stmtsp"));
        flow_arrive(lowering, &join);
        flow_rewind(lowering, mark);
        if (block) {
            ir_exit(b, block);
            ir_end(b);
        } else {
            ir_else(b);
            open++;
        }
    }
    flow_arrive(lowering, &join);
    while (open--)
        ir_end(b);
    flow_merge(lowering, &join);
}

void lower_case(Lowering *lowering, const Node *node)
{
    Case choice = {.lowering = lowering,
                   .node = node,
                   .selector = lower_expression(lowering, node_child(node, "exprp"))};
    const Node *fallback = NULL;
    NODE_EACH (arm, node_find(node, "itemsp")) {
        if (node_find(arm, "condsp"))
            VEC_PUSH(lowering->arena, choice.arms, arm);
        else if (!fallback)
            fallback = arm;
    }
    choice.has_default = fallback != NULL;
    if (fallback)
        VEC_PUSH(lowering->arena, choice.arms, fallback);
    if (!ir_const_words(lowering->b, choice.selector))
        tabulate(&choice);
    /* The check that `unique` asks for, unless it cannot fail. */
    if (!choice.choices || choice.overlaps || !(choice.has_default || choice.is_complete))
        lower_statements(lowering, node_find(node, "notParallelp"));
    const Row *rows = read_rows(&choice);
    if (rows)
        lower_table(&choice, rows);
    else
        lower_chain(&choice);
}
