/* Loops. One that counts to a small constant is unrolled, which turns its indices into constants. Any other
 * stays rolled and draws on fuel, so that it ends. */
#include "rtl/lowering.h"

enum {
    MAX_UNROLLED_ROUNDS = 256,
    MAX_UNROLLED_SIZE = 60000, /* tree nodes, in all the copies that a nest of loops makes of a body */
};

typedef struct {
    Scope *scope;
    const Node *node;
} Body;

typedef struct {
    Lowering *lowering;
    Scope *scope;
    Map write_counts; /* net id -> how many statements write it */
    VEC(Net *) written;
    VEC(const Node *) skeleton; /* the tests, and the steps of the counters, in order */
    VEC(Body) bodies;           /* the loop, and each routine that it leads to */
    Map known_routines;
} LoopShape;

static bool find_writes(void *context, const Node *node)
{
    LoopShape *shape = context;
    Lowering *lowering = shape->lowering;
    if (node_is_reference(node) && !node_is(node, "access", "RD")) {
        Net *net = netlist_reference(lowering->netlist, shape->scope, node);
        if (!(*map_slot(&shape->write_counts, &net->id, sizeof net->id))++)
            VEC_PUSH(lowering->arena, shape->written, net);
    } else if (node->kind == NODE_VAR && node_flag(node, "isFuncLocal")) {
        VEC_PUSH(lowering->arena, shape->written, netlist_variable(lowering->netlist, shape->scope, node));
    } else if (node->kind == NODE_FUNCREF || node->kind == NODE_TASKREF) {
        const Node *routine;
        Scope *callee = netlist_callee(lowering->netlist, shape->scope, node, &routine);
        const void *key[] = {callee->instance, routine};
        if (!(*map_slot(&shape->known_routines, (const void *)key, sizeof key))++)
            VEC_PUSH(lowering->arena, shape->bodies, (Body){callee, routine});
    }
    return true;
}

/* The net that a statement steps, if nothing else in the loop writes it and it starts as a constant; else
 * NULL. */
static Net *counter_of(const LoopShape *shape, const Node *node)
{
    if (node->kind != NODE_ASSIGN || node_child(node, "lhsp")->kind != NODE_VARREF)
        return NULL;
    Net *net = netlist_reference(shape->lowering->netlist, shape->scope, node_child(node, "lhsp"));
    const uint64_t *writes = map_find(&shape->write_counts, &net->id, sizeof net->id);
    return writes && *writes == 1 && net->state && net->state->facts.constant ? net : NULL;
}

static void find_skeleton(LoopShape *shape, const Node *first)
{
    NODE_EACH (node, first) {
        if (node->kind == NODE_BEGIN)
            find_skeleton(shape, node_find(node, "stmtsp"));
        else if (node->kind == NODE_LOOPTEST || counter_of(shape, node))
            VEC_PUSH(shape->lowering->arena, shape->skeleton, node);
    }
}

typedef struct {
    Lowering *lowering;
    bool is_static;
} StaticCheck;

static bool check_static(void *context, const Node *node)
{
    StaticCheck *check = context;
    if (node_is_reference(node)) {
        Net *net = netlist_reference(check->lowering->netlist, check->lowering->scope, node);
        const NetState *state = net_state(check->lowering, net);
        check->is_static &= net->constant || state->facts.constant || state->layout == LAYOUT_CONSTANT;
    }
    return check->is_static;
}

/* The value of an expression of nothing but known constants; else 0. */
static IrValue static_value(Lowering *lowering, const Node *node)
{
    StaticCheck check = {lowering, !node->has_effects};
    node_walk(node, check_static, &check);
    IrValue value = check.is_static ? lower_expression(lowering, node) : 0;
    return value && ir_const_words(lowering->b, value) ? value : 0;
}

static bool is_surely_false(Lowering *lowering, const Node *node)
{
    if (node->kind == NODE_AND && type_bits(node->type) == 1)
        return is_surely_false(lowering, node_child(node, "lhsp")) ||
               is_surely_false(lowering, node_child(node, "rhsp"));
    IrValue value = static_value(lowering, node);
    return value && bits_is_zero(ir_const_words(lowering->b, value), ir_width(lowering->b, value));
}

static void forget_written(const LoopShape *shape)
{
    VEC_EACH (net, shape->written)
        flow_set_constant(shape->lowering, *net, 0);
}

/* Runs only the counters. Returns the round in which a test surely fails, counted from 1; 0 if not by `most`.
 */
static uint64_t count_rounds(const LoopShape *shape, uint64_t most)
{
    Lowering *lowering = shape->lowering;
    Net **counters = NEW_ARRAY(lowering->arena, Net *, shape->skeleton.count);
    IrValue *starts = NEW_ARRAY(lowering->arena, IrValue, shape->skeleton.count);
    for (uint32_t i = 0; i < shape->skeleton.count; i++) {
        counters[i] = counter_of(shape, shape->skeleton.items[i]);
        starts[i] = counters[i] ? counters[i]->state->facts.constant : 0;
    }
    forget_written(shape);
    for (uint32_t i = 0; i < shape->skeleton.count; i++)
        if (counters[i])
            flow_set_constant(lowering, counters[i], starts[i]);
    for (uint64_t round = 1; round <= most; round++)
        for (uint32_t i = 0; i < shape->skeleton.count; i++) {
            const Node *node = shape->skeleton.items[i];
            if (counters[i])
                flow_set_constant(lowering, counters[i], static_value(lowering, node_child(node, "rhsp")));
            else if (is_surely_false(lowering, node_child(node, "condp")))
                return round;
        }
    return 0;
}

/* A guess from the constant in a loop's test, for a loop that has not been reached yet. */
static uint64_t likely_rounds(Lowering *lowering, const Node *loop)
{
    enum { USUAL_ROUNDS = 32 };
    const Node *test = node_find(loop, "stmtsp");
    const Node *bound =
        test && test->kind == NODE_LOOPTEST ? node_find(node_child(test, "condp"), "lhsp") : NULL;
    int64_t rounds = bound && bound->kind == NODE_CONST ? literal_integer(lowering->arena, bound) : 0;
    return rounds > MAX_UNROLLED_ROUNDS ? 1 : rounds > 0 ? (uint64_t)rounds : USUAL_ROUNDS;
}

typedef struct {
    Lowering *lowering;
    const Node *root;
    uint64_t size;
} SizeEstimate;

static uint64_t expanded_size(Lowering *lowering, const Node *root);

static bool add_size(void *context, const Node *node)
{
    SizeEstimate *estimate = context;
    bool is_inner_loop = node->kind == NODE_LOOP && node != estimate->root;
    if (is_inner_loop)
        estimate->size += expanded_size(estimate->lowering, node) * likely_rounds(estimate->lowering, node);
    else if (node->kind == NODE_FUNCREF || node->kind == NODE_TASKREF)
        estimate->size += expanded_size(estimate->lowering, node_child(node, "taskp"));
    estimate->size++;
    return !is_inner_loop;
}

/* The size of a loop's body or of a routine, with its calls inlined and its own loops unrolled. Counting
 * these makes the outer loop of a large nest the one that stays rolled. */
static uint64_t expanded_size(Lowering *lowering, const Node *root)
{
    enum { MAX_NESTING = 16 };
    const uint64_t *known = map_find(&lowering->sizes, (const void *)&root, sizeof(void *));
    if (known || lowering->size_nesting == MAX_NESTING)
        return known ? *known : MAX_UNROLLED_SIZE;
    SizeEstimate estimate = {lowering, root, 0};
    lowering->size_nesting++;
    node_walk(root, add_size, &estimate);
    lowering->size_nesting--;
    return *map_slot(&lowering->sizes, (const void *)&root, sizeof(void *)) =
               MIN(estimate.size, MAX_UNROLLED_SIZE);
}

static uint64_t rounds_to_unroll(LoopShape *shape, const Node *node)
{
    Lowering *lowering = shape->lowering;
    find_skeleton(shape, node_find(node, "stmtsp"));
    uint64_t affordable = MAX_UNROLLED_SIZE / expanded_size(lowering, node) / lowering->unrolled_copies;
    uint32_t mark = lowering->undo.count;
    bool marks = lowering->marks;
    lowering->marks = false;
    uint64_t rounds = count_rounds(shape, MIN(affordable, MAX_UNROLLED_ROUNDS) + 1);
    lowering->marks = marks;
    flow_rewind(lowering, mark);
    return rounds;
}

void lower_loop_test(Lowering *lowering, const Node *node)
{
    IrBuilder *b = lowering->b;
    Target *loop = lowering->targets;
    if (!loop || loop->node->kind != NODE_LOOP || loop->forks != lowering->forks)
        node_unsupported(node, "a loop test outside its loop");
    IrValue goes_on = lower_condition(lowering, node_child(node, "condp"));
    uint64_t level;
    bool is_constant = ir_is_const(b, goes_on, &level);
    if (is_constant && level)
        return;
    lowering->staleness.is_lost |= lowering->staleness.is_stale;
    if (!loop->list) {
        loop->list = ir_block(b);
        loop->join = flow_fork(lowering);
        loop->forks = lowering->forks;
    }
    ir_if(b, ir_not(b, goes_on));
    flow_arrive(lowering, &loop->join);
    ir_exit(b, loop->list);
    ir_end(b);
}

static void unroll(Lowering *lowering, Target *target, uint64_t rounds)
{
    const Node *first = node_find(target->node, "stmtsp");
    uint64_t copies = lowering->unrolled_copies;
    lowering->unrolled_copies *= MAX(rounds - 1, 1);
    /* The last round stops at its test, so a loop that starts with one has nothing more to do in it. */
    if (first->kind == NODE_LOOPTEST && !first->has_effects)
        rounds--;
    for (uint64_t round = 0; round < rounds; round++)
        lower_statements(lowering, first);
    lowering->unrolled_copies = copies;
    if (target->list)
        flow_end(lowering, &target->join);
}

static void roll(Lowering *lowering, Target *target)
{
    IrBuilder *b = lowering->b;
    const uint64_t *limit = &lowering->context->limits.loop_steps;
    uint32_t width = MAX(bits_needed(*limit), 1);
    lowering->staleness.is_lost = true;
    if (!lowering->rolled_loops++) {
        lowering->fuel = lowering_temporary(lowering, "fuel", width);
        ir_store(b, lowering->fuel, ir_const(b, width, *limit));
    }
    target->list = ir_loop(b);
    target->join = flow_fork(lowering);
    target->forks = lowering->forks;
    lower_statements(lowering, node_find(target->node, "stmtsp"));
    IrValue fuel = ir_load(b, lowering->fuel);
    goals_fail_limit(lowering, ir_is_zero(b, fuel), limit, target->node->at);
    ir_store(b, lowering->fuel, ir_add_const(b, fuel, -1));
    ir_end(b);
    flow_merge(lowering, &target->join);
    lowering->rolled_loops--;
}

/* A goal that a constant test rules out is left out of the catalogue. */
static void mark_entry(Lowering *lowering, const Node *node)
{
    const Node *first = node_find(node, "stmtsp");
    if (!lowering->marks || !first || first->kind != NODE_LOOPTEST || first->has_effects)
        return;
    IrValue enters = ir_nonzero(lowering->b, lower_expression(lowering, node_child(first, "condp")));
    uint64_t level;
    bool is_constant = ir_is_const(lowering->b, enters, &level);
    if (!is_constant || level)
        goals_mark(lowering, GOAL_LOOP, node->at, "the loop is entered", enters);
    if (!is_constant || !level)
        goals_mark(lowering, GOAL_LOOP, node->at, "the loop is skipped", ir_not(lowering->b, enters));
}

void lower_loop(Lowering *lowering, const Node *node)
{
    LoopShape shape = {lowering, lowering->scope, .write_counts = {.arena = lowering->arena},
                       .known_routines = {.arena = lowering->arena}};
    VEC_PUSH(lowering->arena, shape.bodies, (Body){lowering->scope, node});
    for (uint32_t i = 0; i < shape.bodies.count; i++) {
        lowering->steps += shape.bodies.items[i].node->size;
        shape.scope = shape.bodies.items[i].scope;
        node_walk(shape.bodies.items[i].node, find_writes, &shape);
    }
    shape.scope = lowering->scope;
    mark_entry(lowering, node);
    uint64_t rounds = rounds_to_unroll(&shape, node);
    Target target = {.outer = lowering->targets, .node = node, .forks = lowering->forks};
    lowering->targets = &target;
    if (rounds) {
        unroll(lowering, &target, rounds);
    } else {
        forget_written(&shape);
        roll(lowering, &target);
    }
    lowering->targets = target.outer;
}
