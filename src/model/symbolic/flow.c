#include "model/symbolic/flow.h"

#include "model/symbolic/carry.h"

/* An edge keeps the intervals that were narrowed within so many changes before it. Forgetting the rest is
 * safe, and keeps a function with many returns from costing their square. */
enum { RECENT_CHANGES = 192 };

/* In a block with more exits than the first, a cell that changes at fewer than one in the second is picked
 * among its runs of equal values, and not among all the edges. */
enum { MOST_DENSE_EDGES = 16, SPARSENESS = 4 };

struct Note {
    const Edge *edge;
    Cell *cell;
    Value value;
    Note *next;
};

/* What was born in this time does not exist on the path that has the gap. */
struct Gap {
    uint32_t from, until;
    const Gap *earlier;
};

/* One way into a join: how its path changed the cells. */
struct Edge {
    uint32_t clock;
    uint32_t number; /* among the exits of its block */
    const Gap *gaps;
    VEC(Note *) notes;
    Value result;
};

static Edge *capture_edge(Machine *m, Moment start, Value result)
{
    Edge *edge = MAKE(m, Edge);
    *edge = (Edge){.clock = m->clock++, .gaps = m->gaps, .result = result};
    machine_spend(m, (m->trail.count - start.changes) / 16);
    for (uint32_t i = start.changes; i < m->trail.count; i++) {
        Cell *cell = m->trail.items[i].cell;
        bool is_forgotten =
            m->trail.items[i].old.kind == VALUE_INTERVAL && m->trail.count - i > RECENT_CHANGES;
        if (is_forgotten || cell->is_dead || (cell->notes && cell->notes->edge == edge))
            continue;
        Note *note = MAKE(m, Note);
        *note = (Note){edge, cell, cell->value, cell->notes};
        cell->notes = note;
        VEC_PUSH(m->arena, edge->notes, note);
    }
    return edge;
}

static const Note *skip_later_notes(const Note *note, const Edge *edge)
{
    while (note && note->edge->clock > edge->clock)
        note = note->next;
    return note;
}

Range edge_range(const Edge *edge, Num num)
{
    const Note *note = edge && num.term ? skip_later_notes(num.term->known.notes, edge) : NULL;
    return note && note->edge == edge ? note->value.range : num_range(num);
}

bool edge_assume(Machine *m, const Edge *edge)
{
    VEC_EACH (note, edge->notes) {
        Value known = (*note)->cell->value;
        if (known.kind != VALUE_INTERVAL || range_covers((*note)->value.range, known.range))
            continue;
        known.range = range_meet(known.range, (*note)->value.range);
        if (range_is_empty(known.range))
            return false;
        cell_set(m, (*note)->cell, known);
    }
    return true;
}

typedef struct {
    Num selector;
    const Edge *const *edges;
    uint32_t count;
    uint32_t start; /* the time at which the ways parted */
    Value *values;  /* room for one on each edge */
} Merge;

static bool exists_on(const Merge *merge, const Edge *edge, const Cell *cell)
{
    if (cell->born < merge->start)
        return true;
    for (const Gap *gap = edge->gaps; gap && gap->until > cell->born; gap = gap->earlier)
        if (gap->from <= cell->born)
            return false;
    return cell->born <= edge->clock;
}

/* Moves `note` on to the cell's note on the edge, if it has one. A block's edges are in the order of time, so
 * going through them backward walks the notes once. */
static bool find_note(const Merge *merge, const Cell *cell, const Edge *edge, const Note **note)
{
    *note = skip_later_notes(merge->count > 2 ? *note : cell->notes, edge);
    return *note && (*note)->edge == edge;
}

/* A term keeps a narrower interval only if every edge that has the term narrowed it. */
static Value merge_intervals(const Merge *merge, const Cell *cell)
{
    Value hull = value_of(VALUE_ABSENT);
    const Note *note = cell->notes;
    for (uint32_t i = merge->count; i-- > 0;) {
        const Edge *edge = merge->edges[i];
        if (find_note(merge, cell, edge, &note))
            hull = hull.kind == VALUE_ABSENT ? note->value
                                             : value_interval(range_hull(hull.range, note->value.range));
        else if (merge->count > 2 ? cell->born <= edge->clock : exists_on(merge, edge, cell))
            return cell->value;
    }
    return hull;
}

static Value merge_values(Machine *m, const Merge *merge, const Cell *cell)
{
    const Note *note = cell->notes;
    machine_spend(m, merge->count / 2);
    for (uint32_t i = merge->count; i-- > 0;) {
        if (find_note(merge, cell, merge->edges[i], &note))
            merge->values[i] = note->value;
        else
            merge->values[i] = exists_on(merge, merge->edges[i], cell) ? cell->value : value_of(VALUE_ABSENT);
    }
    return value_pick(m, merge->selector, merge->values, merge->edges, merge->count);
}

/* The first note, from this one on, that is on one of the block's edges; or NULL. */
static const Note *next_own_note(const Merge *merge, const Note *note)
{
    for (; note && note->edge->clock >= merge->edges[0]->clock; note = note->next)
        if (note->edge->number < merge->count && merge->edges[note->edge->number] == note->edge)
            return note;
    return NULL;
}

/* Whether the cell is the same on two edges, down to what is known of it. */
static bool is_alike(const Note *first, const Note *second)
{
    Value value = first->value;
    if (!value_same(value, second->value) || value.kind == VALUE_CHOICE ||
        value_is_sequence(value, SEQUENCE_TUPLE))
        return false;
    return !value_is_number(value) || (!value.is_bool && range_covers(edge_range(first->edge, value.num),
                                                                      edge_range(second->edge, value.num)));
}

typedef struct {
    uint32_t first, last; /* the numbers of edges */
} Run;

/* Moves past the notes on adjacent edges that are like this one. */
static Run take_run(const Merge *merge, const Note **note)
{
    const Note *latest = *note;
    uint32_t least = latest->edge->number;
    while ((*note = next_own_note(merge, (*note)->next)) && (*note)->edge->number + 1 == least &&
           is_alike(latest, *note))
        least--;
    return (Run){least, latest->edge->number};
}

static uint32_t count_runs(const Merge *merge, const Cell *cell)
{
    uint32_t count = 0;
    for (const Note *note = next_own_note(merge, cell->notes); note; count++)
        take_run(merge, &note);
    return count;
}

static bool is_seldom_changed(const Merge *merge, const Cell *cell)
{
    return merge->count > MOST_DENSE_EDGES && cell->born < merge->start &&
           count_runs(merge, cell) * SPARSENESS < merge->count;
}

/* An option for each run, and option 0 for all the edges that leave the cell alone. */
static Value merge_runs(Machine *m, const Merge *merge, const Cell *cell)
{
    const Edge **edges = MAKE_ARRAY(m, const Edge *, merge->count / SPARSENESS + 2);
    Num option = num_of(0);
    uint32_t count = 1, noted = 0;
    for (const Note *note = next_own_note(merge, cell->notes); note; count++) {
        edges[count] = note->edge;
        merge->values[count] = note->value;
        Run run = take_run(merge, &note);
        noted += run.last - run.first + 1;
        Num is_inside = run.first == run.last
                            ? num_equal(m, merge->selector, num_of(run.first))
                            : num_not(m, num_outside(m, merge->selector, range_of(run.first, run.last)));
        option = num_select(m, is_inside, num_of(count), option);
    }
    merge->values[0] = noted < merge->count ? cell->value : value_of(VALUE_ABSENT);
    return value_pick(m, option, merge->values, edges, count);
}

static void merge_cell(Machine *m, const Merge *merge, Cell *cell)
{
    Value merged = {0};
    if (cell->value.kind == VALUE_INTERVAL)
        merged = merge_intervals(merge, cell);
    else
        merged = (is_seldom_changed(merge, cell) ? merge_runs : merge_values)(m, merge, cell);
    if (!value_same(merged, cell->value))
        cell_set(m, cell, merged);
}

/* The cells must be as they were at `start`, before any of the edges. */
static Value merge_edges(Machine *m, Moment start, Num selector, const Edge *const *edges, uint32_t count)
{
    uint32_t now = ++m->clock;
    Value pair[2];
    Merge merge = {selector, edges, count, start.clock, count <= 2 ? pair : MAKE_ARRAY(m, Value, count)};
    for (uint32_t i = 0; i < count; i++)
        VEC_EACH (note, edges[i]->notes) {
            Cell *cell = (*note)->cell;
            if (cell->merged == now || cell->is_dead)
                continue;
            cell->merged = now;
            merge_cell(m, &merge, cell);
        }
    for (uint32_t i = 0; i < count; i++)
        merge.values[i] = edges[i]->result;
    return value_pick(m, selector, merge.values, edges, count);
}

static void run_caught(Machine *m, Catcher *catcher, Compute *body, void *context)
{
    Position outside = m->position;
    m->position.catcher = catcher;
    catcher->has_arrived = false;
    if (_setjmp(catcher->jump) == 0) {
        catcher->result = body(m, context);
        catcher->has_arrived = true;
    }
    m->position = outside;
}

bool flow_attempt(Machine *m, Compute *body, void *context)
{
    Catcher catcher;
    m->position.open_arms++;
    run_caught(m, &catcher, body, context);
    m->position.open_arms--;
    return catcher.has_arrived;
}

void flow_end_path(Machine *m)
{
    ENSURE(m->position.catcher);
    _longjmp(m->position.catcher->jump, 1);
}

void flow_assume(Machine *m, Num num, Range range)
{
    if (!num_assume(m, num, range))
        flow_end_path(m);
}

typedef struct {
    Num condition;
    Arm *arm;
    void *context;
    bool is_true;
    Value result;
} Branch;

static Value run_arm(Machine *m, void *context)
{
    Branch *branch = context;
    flow_assume(m, branch->condition, range_of(branch->is_true, branch->is_true));
    branch->result = branch->arm(m, branch->context, branch->is_true);
    return branch->result;
}

static const Gap *add_gap(Machine *m, const Gap *earlier, uint32_t from, uint32_t until)
{
    Gap *gap = MAKE(m, Gap);
    *gap = (Gap){from, until, earlier};
    return gap;
}

/* `earlier`, then the gaps of `later` that began after the moment. */
static const Gap *join_gaps(Machine *m, const Gap *earlier, const Gap *later, Moment moment)
{
    VEC(const Gap *) own = {0};
    for (; later != moment.gaps; later = later->earlier)
        VEC_PUSH(m->arena, own, later);
    for (; own.count > 0; own.count--)
        earlier = add_gap(m, earlier, VEC_LAST(own)->from, VEC_LAST(own)->until);
    return earlier;
}

Value flow_branch(Machine *m, Num condition, Arm *arm, void *context)
{
    if (num_is_constant(condition))
        return arm(m, context, !num_is(condition, 0));
    Branch branch = {condition, arm, context, .is_true = true};
    machine_add_step(m, (Step){STEP_IF, .value = condition});
    Moment start = machine_checkpoint(m);
    const Edge *if_true = flow_attempt(m, run_arm, &branch) ? capture_edge(m, start, branch.result) : NULL;
    machine_undo(m, start);

    machine_add_step(m, (Step){.kind = STEP_ELSE});
    m->gaps = add_gap(m, start.gaps, start.clock, m->clock);
    Moment middle = machine_now(m);
    branch.is_true = false;
    bool has_false = flow_attempt(m, run_arm, &branch);
    machine_add_step(m, (Step){.kind = STEP_END});
    if (!if_true && !has_false)
        flow_end_path(m);
    if (!if_true)
        return branch.result;
    const Edge *if_false = has_false ? capture_edge(m, start, branch.result) : NULL;
    machine_undo(m, start);
    if (!if_false) {
        m->gaps = add_gap(m, if_true->gaps, middle.clock, m->clock);
        return merge_edges(m, start, num_of(0), &if_true, 1);
    }
    m->gaps = join_gaps(m, if_true->gaps, if_false->gaps, middle);
    return merge_edges(m, start, condition, (const Edge *[]){if_false, if_true}, 2);
}

typedef struct {
    Compute *body;
    void *context;
} Guarded;

static Value run_if_true(Machine *m, void *context, bool is_true)
{
    const Guarded *guarded_body = context;
    if (is_true)
        guarded_body->body(m, guarded_body->context);
    return value_of(VALUE_NONE);
}

void flow_when(Machine *m, Num condition, Compute *body, void *context)
{
    flow_branch(m, condition, run_if_true, &(Guarded){body, context});
}

static bool has_edges(const Label *label)
{
    return label->join && label->join->edges.count > 0;
}

static void add_edge(Machine *m, Label *label, Value result)
{
    if (!label->join)
        label->join = MAKE(m, Join);
    machine_add_step(m, (Step){STEP_EXIT, label->join->edges.count, .join = label->join});
    Edge *edge = capture_edge(m, label->start, result);
    edge->number = label->join->edges.count;
    VEC_PUSH(m->arena, label->join->edges, edge);
}

static Value close_block(Machine *m, Label *label)
{
    Join *join = label->join;
    if (label->catcher.has_arrived)
        add_edge(m, label, label->catcher.result);
    m->steps.items[label->start.steps].kind = STEP_BLOCK;
    m->steps.items[label->start.steps].join = join;
    machine_add_step(m, (Step){.kind = STEP_END});
    machine_undo(m, label->start);
    m->gaps = label->start.gaps;
    Num selector = num_make_new(m, TERM_EDGE, num_of(0), join, range_of(0, join->edges.count - 1));
    join->selector = selector.term;
    return merge_edges(m, label->start, selector, join->edges.items, join->edges.count);
}

Value flow_block(Machine *m, Label *label, Compute *body, void *context)
{
    label->join = NULL;
    label->outside = m->position;
    label->start = machine_now(m);
    machine_add_step(m, (Step){.kind = STEP_NOTHING});
    m->position.label = label;
    run_caught(m, &label->catcher, body, context);
    m->position = label->outside;
    for (uint32_t i = 0; i < label->dying_count; i++)
        label->dying[i].is_dead = true;
    if (has_edges(label))
        return close_block(m, label);
    if (m->steps.count == label->start.steps + 1)
        m->steps.count--;
    if (!label->catcher.has_arrived)
        flow_end_path(m);
    return label->catcher.result;
}

/* Whether this is the only path that is left inside the label. */
static bool is_only_path(const Machine *m, const Label *label)
{
    for (const Label *inner = m->position.label; inner != label->outside.label; inner = inner->outside.label)
        if (has_edges(inner))
            return false;
    return m->position.open_arms == label->outside.open_arms;
}

void flow_exit(Machine *m, Label *label, Value result)
{
    if (is_only_path(m, label)) {
        label->catcher.result = result;
        label->catcher.has_arrived = true;
        _longjmp(label->catcher.jump, 1);
    }
    carry_leave_until(m, label->outside.carry);
    add_edge(m, label, result);
    flow_end_path(m);
}

typedef struct {
    Label *label;
    Value result;
} Exit;

static Value take_exit(Machine *m, void *context)
{
    const Exit *exit = context;
    flow_exit(m, exit->label, exit->result);
}

void flow_exit_if(Machine *m, Num condition, Label *label, Value result)
{
    flow_when(m, condition, take_exit, &(Exit){label, result});
}

static bool has_edge_since(const Label *label, Moment moment)
{
    return has_edges(label) && VEC_LAST(label->join->edges)->clock >= moment.clock;
}

void flow_retract(Machine *m, Moment moment)
{
    machine_undo(m, moment);
    m->steps.count = moment.steps;
    m->cost = moment.cost;
    m->gaps = moment.gaps;
    for (Label *label = m->position.label; label; label = label->outside.label)
        while (has_edge_since(label, moment))
            label->join->edges.count--;
}

bool flow_has_exits(const Machine *m, Moment moment)
{
    for (const Label *label = m->position.label; label; label = label->outside.label)
        if (has_edge_since(label, moment))
            return true;
    return false;
}

void flow_fail_if(Machine *m, Num condition, GoalKind kind, const char *text)
{
    if (num_is(condition, 0))
        return;
    if (!m->is_residual)
        bail(kind == GOAL_MODEL_ERROR ? DIAG_MODEL_ERROR : DIAG_UNSUPPORTED, m->position.at, "%s", text);
    machine_add_step(m, (Step){STEP_FAIL, kind, .value = num_settle(condition), .text = text});
    flow_assume(m, condition, range_of(0, 0));
}

void flow_raise_if(Machine *m, Num condition, const char *error)
{
    flow_fail_if(m, condition, GOAL_MODEL_ERROR, error);
}

void flow_trap_if(Machine *m, Num condition, const char *text)
{
    flow_fail_if(m, condition, GOAL_TRAP, text);
}

void flow_raise(Machine *m, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *error = arena_vprintf(m->arena, format, arguments);
    va_end(arguments);
    flow_raise_if(m, num_of(1), error);
    flow_end_path(m);
}

void flow_mark_if(Machine *m, Num condition, GoalId goal)
{
    if (goal == 0 || !m->is_residual || num_is(condition, 0))
        return;
    while (m->is_hit.count <= goal)
        VEC_PUSH(m->arena, m->is_hit, false);
    if (m->is_hit.items[goal])
        return;
    if (num_is(condition, 1)) {
        m->is_hit.items[goal] = true;
        VEC_PUSH(m->arena, m->hits, goal);
    }
    machine_add_step(m, (Step){STEP_MARK, goal, .value = num_settle(condition)});
}

void flow_mark(Machine *m, GoalId goal)
{
    flow_mark_if(m, num_of(1), goal);
}
