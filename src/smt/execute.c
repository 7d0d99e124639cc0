/* There is one current state. Each undecided branch, block and loop opens a frame, and the trail holds what
 * the variables were when it opened. A path that must wait for the others is put aside as its changes to that
 * state.
 *
 * A path that fails is only taken out of `alive`. Everything else may be wrong for it, which keeps conditions
 * small. */
#include "smt/execute.h"

#include "base/diag.h"
#include "smt/array.h"

enum {
    WORK_PER_STEP = 50,
    WORK_PER_TERM = 600,
    STEPS_BETWEEN_CHECKS = 4096,
    FIRST_QUESTION_ROUND = 4, /* `may_hold` is asked after this many undecided rounds, and at each doubling */
    LONG_LOOP_ROUNDS = 4096,  /* and after this many of any kind */
};

typedef struct {
    IrVarId var;
    Term value;
    uint32_t owner; /* in the trail: the frame that had saved the variable before */
} Change;

typedef struct {
    uint32_t id;
    IrValue node;
    Term taken;   /* the branch condition that leads here */
    Term escaped; /* given that: an exit has left this frame */
    Term guard;   /* the whole condition for being here; 0 until it is needed */
    uint32_t trail_start;
} Frame;

typedef struct {
    IrValue target;
    Term when; /* given that the target was entered */
    uint32_t first_change, change_count;
} Path;

struct Executor {
    Arena *arena;
    Terms *terms;
    const IrProgram *program;
    ExecutorOptions options;
    bool *needed;     /* by node: not only for goals that are not wanted */
    Term *values;     /* by node */
    Term *variables;  /* 0 for one not yet needed, and for a local not yet written */
    uint32_t *owners; /* by variable: the last frame that saved it */
    uint32_t *merged; /* by variable: the last merge that dealt with it */
    uint32_t last_id;
    VEC(Frame) frames;
    VEC(Change) trail, changes;
    VEC(Path) exits;
    IrValue leaving; /* the target of an exit that every path takes */
    Term *hits;
    Term alive, exceeded;
    uint64_t steps, next_stop_check;
    Term first_term; /* the terms before it are not this executor's work */
};

static bool is_wanted(const Executor *executor, GoalId goal)
{
    return executor->options.wanted && bits_get(executor->options.wanted, goal);
}

static bool has_effect(const Executor *executor, const IrNode *node)
{
    if (node->op != IR_MARK)
        return !node->width;
    for (uint32_t bit = 0; bit < ir_node(executor->program, node->a)->width; bit++)
        if (is_wanted(executor, node->ref + bit))
            return true;
    return false;
}

static void find_needed_nodes(Executor *executor)
{
    const IrProgram *program = executor->program;
    VEC(IrValue) pending = {0};
    for (IrValue value = 1; value < program->nodes.count; value++) {
        if (has_effect(executor, ir_node(program, value)))
            VEC_PUSH(executor->arena, pending, value);
        while (pending.count) {
            IrValue next = pending.items[--pending.count];
            const IrNode *node = ir_node(program, next);
            const IrValue operands[3] = {node->a, node->b, node->c};
            executor->needed[next] = true;
            for (unsigned i = 0; i < ir_op_info[node->op].operands; i++)
                if (!executor->needed[operands[i]])
                    VEC_PUSH(executor->arena, pending, operands[i]);
        }
    }
}

Executor *executor_create(Arena *arena, Terms *terms, const IrProgram *program,
                          const ExecutorOptions *options)
{
    Executor *executor = NEW(arena, Executor);
    *executor = (Executor){
        .arena = arena,
        .terms = terms,
        .program = program,
        .options = *options,
        .needed = NEW_ARRAY(arena, bool, program->nodes.count),
        .values = NEW_ARRAY(arena, Term, program->nodes.count),
        .variables = NEW_ARRAY(arena, Term, program->vars.count),
        .owners = NEW_ARRAY(arena, uint32_t, program->vars.count),
        .merged = NEW_ARRAY(arena, uint32_t, program->vars.count),
        .hits = NEW_ARRAY(arena, Term, program->goals.count),
        .steps = program->nodes.count / 2,
        .first_term = terms->nodes.count,
    };
    find_needed_nodes(executor);
    executor_restart(executor);
    return executor;
}

void executor_restart(Executor *executor)
{
    for (GoalId goal = 0; goal < executor->program->goals.count; goal++)
        executor->hits[goal] = TERM_FALSE;
    executor->alive = TERM_TRUE;
    executor->exceeded = TERM_FALSE;
}

Term constant_contents(Terms *terms, const IrVar *var, const uint64_t *words, size_t stride, uint64_t count)
{
    Term zero = term_const(terms, var->width, 0);
    if (!words || !count)
        return zero;
    if (!var->is_array)
        return term_const_bits(terms, var->width, words);
    Arena *scratch = arena_child(terms->arena);
    Term *cells = NEW_ARRAY(scratch, Term, count);
    for (uint64_t i = 0; i < count; i++)
        cells[i] = term_const_bits(terms, var->width, words + i * stride);
    Term array = array_of(terms, array_index_width(var->last_index), cells, count, zero);
    arena_destroy(scratch);
    return array;
}

Term executor_get(Executor *executor, IrVarId id)
{
    if (executor->variables[id])
        return executor->variables[id];
    const IrVar *var = ir_var(executor->program, id);
    if (var->storage == IR_LOCAL)
        return term_const(executor->terms, var->width, 0);
    Term value = 0;
    if (executor->options.first_value)
        value = executor->options.first_value(executor->options.context, id);
    if (!value)
        value = constant_contents(executor->terms, var, var->initial, bits_words(var->width),
                                  var->last_index + 1);
    return executor->variables[id] = value;
}

void executor_set(Executor *executor, IrVarId var, Term value)
{
    executor->variables[var] = value;
}

static Frame *top_frame(const Executor *executor)
{
    return &VEC_LAST(executor->frames);
}

static void store(Executor *executor, IrVarId var, Term value)
{
    uint32_t frame = top_frame(executor)->id;
    if (executor->owners[var] != frame) {
        if (ir_var(executor->program, var)->storage != IR_LOCAL)
            executor_get(executor, var);
        VEC_PUSH(executor->arena, executor->trail,
                 (Change){var, executor->variables[var], executor->owners[var]});
        executor->owners[var] = frame;
    }
    executor->variables[var] = value;
}

static void open_frame(Executor *executor, IrValue node, Term taken)
{
    Frame frame = {++executor->last_id, node, taken, TERM_FALSE, 0, executor->trail.count};
    VEC_PUSH(executor->arena, executor->frames, frame);
}

/* Hands the frame's part of the trail to the one below, which keeps one entry for each variable. */
static void close_frame(Executor *executor)
{
    uint32_t kept = executor->frames.items[--executor->frames.count].trail_start;
    uint32_t below = top_frame(executor)->id;
    for (uint32_t i = kept; i < executor->trail.count; i++) {
        Change change = executor->trail.items[i];
        executor->owners[change.var] = below;
        if (change.owner != below)
            executor->trail.items[kept++] = change;
    }
    executor->trail.count = kept;
}

/* Back to the state in which the top frame opened. */
static void undo_frame(Executor *executor)
{
    while (executor->trail.count > top_frame(executor)->trail_start) {
        Change change = executor->trail.items[--executor->trail.count];
        executor->variables[change.var] = change.value;
        executor->owners[change.var] = change.owner;
    }
}

/* The current state, as changes to the one in which `frame` opened. */
static Path put_aside(Executor *executor, const Frame *frame, Term when)
{
    Path path = {frame->node, when, executor->changes.count, 0};
    uint32_t id = ++executor->last_id;
    for (uint32_t i = frame->trail_start; i < executor->trail.count; i++) {
        IrVarId var = executor->trail.items[i].var;
        if (executor->merged[var] != id)
            VEC_PUSH(executor->arena, executor->changes,
                     (Change){.var = var, .value = executor->variables[var]});
        executor->merged[var] = id;
    }
    path.change_count = executor->changes.count - path.first_change;
    executor->steps += path.change_count;
    return path;
}

static void merge_variable(Executor *executor, IrVarId var, Term when, Term value)
{
    Term current = executor->variables[var];
    if (value && value != current)
        store(executor, var, current ? array_select(executor->terms, when, value, current) : value);
}

/* Joins a path that was put aside in the top frame. If `alone`, no other path has come this far. */
static void merge_path(Executor *executor, const Path *path, bool alone)
{
    if (alone)
        undo_frame(executor);
    uint32_t id = ++executor->last_id;
    for (uint32_t i = 0; i < path->change_count; i++) {
        Change change = executor->changes.items[path->first_change + i];
        executor->merged[change.var] = id;
        merge_variable(executor, change.var, alone ? TERM_TRUE : path->when, change.value);
    }
    for (uint32_t i = top_frame(executor)->trail_start; i < executor->trail.count; i++) {
        Change before = executor->trail.items[i];
        if (executor->merged[before.var] != id)
            merge_variable(executor, before.var, path->when, before.value);
    }
    executor->steps += executor->trail.count - top_frame(executor)->trail_start;
}

static Term frame_condition(Terms *terms, const Frame *frame)
{
    return term_and(terms, frame->taken, term_not(terms, frame->escaped));
}

/* The condition under which a run is here now. */
static Term here(Executor *executor)
{
    Frame *frames = executor->frames.items;
    uint32_t first = executor->frames.count;
    while (!frames[first - 1].guard)
        first--;
    for (uint32_t i = first; i < executor->frames.count; i++)
        frames[i].guard =
            term_and(executor->terms, frames[i - 1].guard, frame_condition(executor->terms, &frames[i]));
    return term_and(executor->terms, executor->alive, top_frame(executor)->guard);
}

static void note_escape(Executor *executor, Term escaped)
{
    if (escaped == TERM_FALSE)
        return;
    Frame *frame = top_frame(executor);
    frame->escaped = term_or(executor->terms, frame->escaped, escaped);
    frame->guard = 0;
}

/* A bit as the innermost branches have decided it. */
static Term decided(const Executor *executor, Term bit)
{
    enum { FRAMES_SEARCHED = 8 };
    const TermNode *node = term_node(executor->terms, bit);
    for (uint32_t back = 1; bit > TERM_TRUE && back <= MIN(executor->frames.count, FRAMES_SEARCHED); back++) {
        Term taken = executor->frames.items[executor->frames.count - back].taken;
        const TermNode *branch = term_node(executor->terms, taken);
        if (taken == bit || (branch->op == TERM_AND && (branch->a == bit || branch->b == bit)))
            return TERM_TRUE;
        if ((branch->op == TERM_NOT && branch->a == bit) || (node->op == TERM_NOT && node->a == taken))
            return TERM_FALSE;
    }
    return bit;
}

static Term load(Executor *executor, IrVarId var)
{
    Term value = executor_get(executor, var);
    while (term_node(executor->terms, value)->op == TERM_SELECT) {
        const TermNode *choice = term_node(executor->terms, value);
        Term condition = decided(executor, choice->a);
        if (condition > TERM_TRUE)
            break;
        value = condition == TERM_TRUE ? choice->b : choice->c;
    }
    return value;
}

static Term operand(Executor *executor, IrValue value)
{
    const IrNode *node = ir_node(executor->program, value);
    if (value && !executor->values[value] && node->op == IR_CONST)
        executor->values[value] =
            term_const_bits(executor->terms, node->width, executor->program->words.items + node->ref);
    return executor->values[value];
}

/* Fits an index to its array, and returns the condition under which it is in range. */
static Term fit_index(Terms *terms, const IrVar *array, Term *index)
{
    uint32_t width = term_width(terms, *index);
    Term in_range = TERM_TRUE;
    if (array->last_index < bits_mask(width))
        in_range = term_binary(terms, TERM_ULT, *index, term_const(terms, width, array->last_index + 1));
    *index = term_zext(terms, *index, array_index_width(array->last_index));
    return in_range;
}

static Term read_cell(Executor *executor, const IrNode *node)
{
    Terms *terms = executor->terms;
    Term index = operand(executor, node->a);
    Term in_range = fit_index(terms, ir_var(executor->program, node->ref), &index);
    Term cell = array_read(terms, executor_get(executor, node->ref), index);
    return in_range == TERM_TRUE ? cell
                                 : term_select(terms, in_range, cell, term_const(terms, node->width, 0));
}

static void write_cell(Executor *executor, const IrNode *node)
{
    Terms *terms = executor->terms;
    Term index = operand(executor, node->a);
    Term in_range = fit_index(terms, ir_var(executor->program, node->ref), &index);
    Term before = executor_get(executor, node->ref);
    Term after = array_write(terms, before, index, operand(executor, node->b));
    executor->steps += term_width(terms, index);
    store(executor, node->ref, array_select(terms, in_range, after, before));
}

static void record_hit(Executor *executor, GoalId goal, Term when)
{
    executor->hits[goal] = term_or(executor->terms, executor->hits[goal], when);
}

static void mark(Executor *executor, const IrNode *node)
{
    Terms *terms = executor->terms;
    Term bits = operand(executor, node->a);
    for (uint32_t bit = 0; bit < term_node(terms, bits)->used; bit++) {
        if (!is_wanted(executor, node->ref + bit))
            continue;
        Term is_set = term_slice(terms, bits, bit, 1);
        record_hit(executor, node->ref + bit, term_and(terms, here(executor), is_set));
    }
}

/* Ends the runs that are here, and returns the condition for them. */
static Term end_runs(Executor *executor)
{
    Term when = here(executor);
    executor_assume(executor, term_not(executor->terms, top_frame(executor)->guard));
    return when;
}

static void take_exit(Executor *executor, IrValue target)
{
    Term when = TERM_TRUE;
    const Frame *frame = top_frame(executor) + 1;
    do {
        frame--;
        when = term_and(executor->terms, frame_condition(executor->terms, frame), when);
    } while (frame->node != target);
    if (when == TERM_TRUE) {
        executor->leaving = target;
        return;
    }
    if (when != TERM_FALSE)
        VEC_PUSH(executor->arena, executor->exits, put_aside(executor, frame, when));
    note_escape(executor, TERM_TRUE);
}

/* This and the functions that it calls return whether any path comes out at the end. */
static bool run_list(Executor *executor, IrValue first);

static bool run_branch(Executor *executor, IrValue value, const IrNode *node)
{
    Terms *terms = executor->terms;
    Term condition = decided(executor, operand(executor, node->a));
    if (condition <= TERM_TRUE)
        return run_list(executor, condition == TERM_TRUE ? node->body : node->other);

    open_frame(executor, value, condition);
    bool then_ends = run_list(executor, node->body);
    Frame then_frame = *top_frame(executor);
    Path then_path = then_ends ? put_aside(executor, &then_frame, condition) : (Path){0};
    undo_frame(executor);
    executor->frames.count--;

    open_frame(executor, value, term_not(terms, condition));
    bool else_ends = run_list(executor, node->other);
    Term escaped = term_select(terms, condition, then_frame.escaped, top_frame(executor)->escaped);
    if (then_ends)
        merge_path(executor, &then_path, !else_ends);
    close_frame(executor);
    note_escape(executor, escaped);
    if (then_ends && then_path.first_change + then_path.change_count == executor->changes.count)
        executor->changes.count = then_path.first_change;
    return then_ends || else_ends;
}

static bool is_doubling(uint64_t count, uint64_t first)
{
    return count >= first && !(count & (count - 1));
}

/* Returns once every path has left the loop or ended. */
static void run_rounds(Executor *executor, const IrNode *loop)
{
    const ExecutorOptions *options = &executor->options;
    uint64_t undecided = 0;
    for (uint64_t rounds = 1;; rounds++) {
        uint32_t exits = executor->exits.count;
        executor->steps++;
        if (!run_list(executor, loop->body) || top_frame(executor)->escaped == TERM_TRUE)
            return;
        bool forked = executor->exits.count > exits;
        undecided += forked;
        bool is_last = undecided > options->most_rounds;
        bool asks = is_last || (forked && is_doubling(undecided, FIRST_QUESTION_ROUND)) ||
                    is_doubling(rounds, LONG_LOOP_ROUNDS);
        if (asks && options->may_hold && !options->may_hold(options->context, here(executor)))
            return;
        if (is_last) {
            executor->exceeded = term_or(executor->terms, executor->exceeded, end_runs(executor));
            return;
        }
    }
}

/* Merges the exits to the top frame that were taken since `first`, and keeps those that lead further out. */
static bool join_exits(Executor *executor, uint32_t first, bool any_path)
{
    Terms *terms = executor->terms;
    Frame frame = *top_frame(executor);
    for (uint32_t i = executor->exits.count; i-- > first;) {
        if (executor->exits.items[i].target == frame.node) {
            merge_path(executor, &executor->exits.items[i], !any_path);
            any_path = true;
        }
    }
    Term joined = TERM_FALSE;
    uint32_t kept = first;
    for (uint32_t i = first; i < executor->exits.count; i++) {
        Path path = executor->exits.items[i];
        if (path.target == frame.node)
            joined = term_or(terms, joined, path.when);
        else
            executor->exits.items[kept++] = path;
    }
    executor->exits.count = kept;
    close_frame(executor);
    if (kept > first)
        note_escape(executor, term_and(terms, frame.escaped, term_not(terms, joined)));
    return any_path;
}

static bool run_block(Executor *executor, IrValue value, const IrNode *node)
{
    uint32_t first_exit = executor->exits.count;
    open_frame(executor, value, TERM_TRUE);
    bool ends = false;
    if (node->op == IR_LOOP)
        run_rounds(executor, node);
    else
        ends = run_list(executor, node->body);
    if (executor->leaving == value) {
        executor->leaving = 0;
        ends = true;
    }
    return join_exits(executor, first_exit, ends);
}

static bool run_node(Executor *executor, IrValue value, const IrNode *node)
{
    switch (node->op) {
    case IR_LOAD: executor->values[value] = load(executor, node->ref); return true;
    case IR_READ: executor->values[value] = read_cell(executor, node); return true;
    case IR_STORE:
    case IR_FILL: store(executor, node->ref, operand(executor, node->a)); return true;
    case IR_WRITE: write_cell(executor, node); return true;
    case IR_COPY: store(executor, node->ref, executor_get(executor, node->other)); return true;
    case IR_IF: return run_branch(executor, value, node);
    case IR_BLOCK:
    case IR_LOOP: return run_block(executor, value, node);
    case IR_EXIT: take_exit(executor, node->ref); return false;
    case IR_CALL: return run_list(executor, executor->program->funcs.items[node->ref].body);
    case IR_HOST: bail(DIAG_UNSUPPORTED, node->at, "the solver cannot see into a reference engine");
    case IR_MARK: mark(executor, node); return true;
    case IR_FAIL: record_hit(executor, node->ref, end_runs(executor)); return false;
    default: {
        Term a = operand(executor, node->a);
        Term b = operand(executor, node->b);
        Term c = operand(executor, node->c);
        executor->values[value] = term_from_ir(executor->terms, node->op, node->width, node->ref, a, b, c);
        return true;
    }
    }
}

static void check_work(Executor *executor)
{
    if (executor_work(executor) > executor->options.most_work)
        bail(DIAG_LIMIT, NO_SPAN, "symbolic execution takes more than its share of the effort");
    if (executor->steps >= executor->next_stop_check) {
        executor->next_stop_check = executor->steps + STEPS_BETWEEN_CHECKS;
        stop_check(executor->options.stop);
    }
}

static bool run_list(Executor *executor, IrValue first)
{
    check_work(executor);
    IR_EACH (value, executor->program, first) {
        if (!executor->needed[value])
            continue;
        executor->steps++;
        if (!run_node(executor, value, ir_node(executor->program, value)))
            return false;
    }
    return true;
}

void executor_call(Executor *executor, IrFuncId func)
{
    if (executor->alive == TERM_FALSE)
        return;
    for (IrVarId id = 1; id < executor->program->vars.count; id++) {
        const IrVar *var = ir_var(executor->program, id);
        if (var->storage == IR_LOCAL && !var->observed)
            executor->variables[id] = 0;
    }
    executor->steps += executor->program->vars.count / 16;
    executor->frames.count = executor->trail.count = executor->changes.count = 0;
    open_frame(executor, 0, TERM_TRUE);
    top_frame(executor)->guard = TERM_TRUE;
    if (!run_list(executor, executor->program->funcs.items[func].body))
        executor->alive = TERM_FALSE;
}

Term executor_alive(const Executor *executor)
{
    return executor->alive;
}

void executor_assume(Executor *executor, Term condition)
{
    executor->alive = term_and(executor->terms, executor->alive, condition);
}

Term executor_hit(const Executor *executor, GoalId goal)
{
    return executor->hits[goal];
}

Term executor_exceeded(const Executor *executor)
{
    return executor->exceeded;
}

uint64_t executor_work(const Executor *executor)
{
    return executor->steps * WORK_PER_STEP +
           (uint64_t)(executor->terms->nodes.count - executor->first_term) * WORK_PER_TERM;
}
