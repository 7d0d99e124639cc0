/* A design's goals. One place in the source has one goal, however many instances, calls or rounds reach it.
 */
#include "rtl/lowering.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_TOGGLE_BITS = 2048, MAX_TOGGLE_BITS_OF_NET = 256 };

/* Where the goal of this place and text is kept; 0 until it is made. */
static uint64_t *goal_slot(Lowering *lowering, Span at, const char *text)
{
    uint64_t key[] = {(uintptr_t)at.source, at.line, at.column, hash_bytes(text, strlen(text))};
    return map_slot(&lowering->goals, key, sizeof key);
}

static GoalId add_goal(Lowering *lowering, Goal goal)
{
    goal.text = arena_strdup(lowering->program->arena, goal.text);
    return ir_add_goal(lowering->program, goal);
}

static GoalId goal_at(Lowering *lowering, GoalKind kind, Span at, const char *text)
{
    uint64_t *goal = goal_slot(lowering, at, text);
    if (!*goal)
        *goal = add_goal(lowering, (Goal){.kind = kind, .at = at, .text = text});
    return (GoalId)*goal;
}

/* A cover point's lines are a list such as "9-10,12". Each range after the first gets a goal of its own. */
static GoalRun add_cover_point(Lowering *lowering, Goal goal, const char *lines)
{
    GoalRun run = {lowering->program->goals.count, 0};
    do {
        char *end;
        goal.first_line = goal.last_line = (uint32_t)strtoul(lines, &end, 10);
        if (*end == '-')
            goal.last_line = (uint32_t)strtoul(end + 1, &end, 10);
        if (run.count++)
            goal = (Goal){GOAL_LOCATION, 0, {goal.at.source, goal.first_line, 0}, "block", goal.first_line,
                          goal.last_line};
        add_goal(lowering, goal);
        lines = *end == ',' ? end + 1 : NULL;
    } while (lines);
    return run;
}

static void declare_cover_point(Lowering *lowering, const Node *point, GoalKind kind, const char *text)
{
    if (!point->at.source || map_find(&lowering->goals, (const void *)&point, sizeof(void *)))
        return;
    const char *lines = node_text(point, "linescov");
    uint64_t *shared = goal_slot(lowering, point->at, arena_printf(lowering->arena, "%s %s", text, lines));
    if (!*shared) {
        GoalRun run = add_cover_point(lowering, (Goal){.kind = kind, .at = point->at, .text = text}, lines);
        *shared = (uint64_t)run.count << 32 | run.first;
    }
    uint64_t run = *shared;
    *map_slot(&lowering->goals, (const void *)&point, sizeof(void *)) = run;
}

static bool same_place(Span a, Span b)
{
    return a.source == b.source && a.line == b.line && a.column == b.column;
}

/* Verilator files the arms of a case, and of a chain of `else if`, under lines. To us they are branches. */
static void declare_arms(Lowering *lowering, const Node *first, const Span *decision, const char *text)
{
    NODE_EACH (node, first) {
        const Node *point = node->kind == NODE_COVERINC ? node_child(node, "declp") : NULL;
        if (point && starts_with(node_text(point, "page"), "v_line") &&
            (!decision || same_place(point->at, *decision)))
            declare_cover_point(lowering, point, GOAL_BRANCH, text);
    }
}

void goals_declare_cover_points(Lowering *lowering, const RtlTree *tree)
{
    VEC_EACH (entry, tree->nodes) {
        const Node *node = *entry;
        NODE_EACH (arm, node->kind == NODE_CASE ? node_find(node, "itemsp") : NULL)
            declare_arms(lowering, node_find(arm, "stmtsp"), NULL, "case arm");
        if (node->kind == NODE_IF) {
            declare_arms(lowering, node_find(node, "thensp"), &node->at, "then branch");
            declare_arms(lowering, node_find(node, "elsesp"), &node->at, "else branch");
        }
    }
    /* The two points of a decision follow each other. */
    const Node *then = NULL;
    VEC_EACH (entry, tree->nodes) {
        const Node *point = *entry;
        if (point->kind != NODE_COVEROTHERDECL)
            continue;
        if (!starts_with(node_text(point, "page"), "v_branch")) {
            declare_cover_point(lowering, point, GOAL_LOCATION, "block");
            continue;
        }
        bool is_else = then && same_place(then->at, point->at);
        declare_cover_point(lowering, point, GOAL_BRANCH, is_else ? "else branch" : "then branch");
        then = is_else ? NULL : point;
    }
}

GoalRun goals_of_cover_point(const Lowering *lowering, const Node *increment)
{
    const Node *point = node_child(increment, "declp");
    const uint64_t *run = map_find(&lowering->goals, (const void *)&point, sizeof(void *));
    return run ? (GoalRun){(GoalId)*run, (uint32_t)(*run >> 32)} : (GoalRun){0};
}

void goals_mark_cover_point(Lowering *lowering, const Node *increment)
{
    IrBuilder *b = lowering->b;
    GoalRun run = lowering->marks ? goals_of_cover_point(lowering, increment) : (GoalRun){0};
    if (run.count)
        ir_mark_bits(b, run.first,
                     ir_sext(b, lowering->guard ? lowering->guard : ir_bool(b, true), run.count));
}

void goals_mark(Lowering *lowering, GoalKind kind, Span at, const char *text, IrValue condition)
{
    if (lowering->guard)
        condition = ir_and(lowering->b, lowering->guard, condition);
    ir_mark_bits(lowering->b, goal_at(lowering, kind, at, text), condition);
}

static bool can_toggle(const Net *net)
{
    const NetState *state = net->state;
    return state && state->is_state && state->layout == LAYOUT_SCALARS &&
           state->writers & (WRITER_BLOCKING | WRITER_NONBLOCKING) &&
           !node_is(net->variable, "varType", "MODULETEMP");
}

/* For each cell, the goals of its rising bits and then those of its falling ones. */
static void declare_toggles(Lowering *lowering, Net *net, uint32_t bits)
{
    const DataType *type = net->type;
    while (type->shape == SHAPE_ARRAY)
        type = type->element;
    net->state->toggles = lowering->program->goals.count;
    net->state->toggle_bits = bits;
    for (uint32_t low = 0; low < bits; low += (uint32_t)type->cell_width) {
        const char *name =
            ir_var(lowering->program, net->state->var + low / (uint32_t)type->cell_width)->name;
        uint32_t count = (uint32_t)MIN(type->cell_width, bits - low);
        for (uint32_t i = 0; i < 2 * count; i++) {
            long long bit = i % count;
            if (type->is_vector)
                bit = type->left < type->right ? type->right - bit : type->right + bit;
            const char *change = i < count ? "rises" : "falls";
            Arena *arena = lowering->program->arena;
            const char *text = type->cell_width == 1 ? arena_printf(arena, "%s %s", name, change)
                                                     : arena_printf(arena, "%s[%lld] %s", name, bit, change);
            ir_add_goal(lowering->program,
                        (Goal){.kind = GOAL_TOGGLE, .at = net->variable->at, .text = text});
        }
    }
}

/* Where a design has too many bits, each register keeps its lowest ones. */
void goals_declare_toggles(Lowering *lowering)
{
    uint32_t share = MAX_TOGGLE_BITS_OF_NET, left = MAX_TOGGLE_BITS;
    for (uint64_t total = UINT64_MAX; total > MAX_TOGGLE_BITS && share > 1;
         share /= total > MAX_TOGGLE_BITS ? 2 : 1) {
        total = 0;
        VEC_EACH (net, lowering->netlist->nets)
            total += can_toggle(*net) ? MIN(type_bits((*net)->type), share) : 0;
    }
    VEC_EACH (net, lowering->netlist->nets) {
        uint32_t bits = can_toggle(*net) ? (uint32_t)MIN(type_bits((*net)->type), MIN(share, left)) : 0;
        if (bits)
            declare_toggles(lowering, *net, bits);
        left -= bits;
    }
}

void goals_mark_toggles(Lowering *lowering, Net *net)
{
    IrBuilder *b = lowering->b;
    const NetState *state = net->state;
    uint32_t width = (uint32_t)net->type->cell_width;
    for (uint32_t low = 0; lowering->marks && low < state->toggle_bits; low += width) {
        uint32_t count = MIN(width, state->toggle_bits - low);
        IrValue old = ir_slice(b, state->before[low / width], 0, count);
        IrValue new = ir_slice(b, ir_load(b, state->var + low / width), 0, count);
        IrValue changed = ir_xor(b, old, new);
        ir_mark_bits(b, state->toggles + 2 * low, ir_and(b, changed, new));
        ir_mark_bits(b, state->toggles + 2 * low + count, ir_and(b, changed, old));
    }
}

void goals_fail(Lowering *lowering, GoalKind kind, Span at, const char *text)
{
    if (lowering->usage && kind == GOAL_ASSERTION)
        lowering->usage->may_fail = true;
    ir_fail(lowering->b, goal_at(lowering, kind, at, text));
}

void goals_fail_limit(Lowering *lowering, IrValue condition, const uint64_t *limit, Span at)
{
    Diag diag = limit_diag(&lowering->context->limits, limit, at);
    ir_fail_if(lowering->b, condition, goal_at(lowering, GOAL_LIMIT, at, diag.message));
}
