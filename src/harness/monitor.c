/* Under the two set samplings, labels gather over a slot and the monitor steps once at its end. A set that is
 * none of the monitor's events leaves it as it is. */
#include "harness/monitor.h"

#include "harness/clocks.h"
#include "harness/queue.h"
#include "harness/transfer_test.h"

struct MonitorRun {
    Bench *bench;
    const Party *party;
    const Monitor *monitor;
    IrVarId state;
    IrVarId next_states, emitted; /* tables by state and event; the second has a bit for each goal */
    GoalId *goals;                /* 0 for coverage in a proof */
    uint32_t label_count;
    IrVarId labels; /* a bit for each label of this slot */
    Queue **events; /* a model's, by endpoint: those of this call, until they can be taken in the monitor's
                       order */
};

static bool has_violation(const Monitor *monitor)
{
    VEC_EACH (goal, monitor->goals)
        if (goal->is_violation)
            return true;
    return false;
}

static IrVarId create_table(const MonitorRun *run, const char *name, uint32_t width, const uint64_t *cells)
{
    const Monitor *monitor = run->monitor;
    IrVarId table = bench_array(run->bench, party_owner(run->bench, run->party, monitor->name), name, IR_ROM,
                                width, (uint64_t)monitor->state_count * monitor->events.count - 1);
    ir_var(run->bench->program, table)->initial = cells;
    return table;
}

static void create_tables(MonitorRun *run, uint32_t state_width)
{
    const Monitor *monitor = run->monitor;
    size_t count = (size_t)monitor->state_count * monitor->events.count;
    uint32_t goal_width = MAX(monitor->goals.count, 1);
    uint64_t *next_states = NEW_ARRAY(run->bench->arena, uint64_t, count);
    uint64_t *emitted = NEW_ARRAY(run->bench->arena, uint64_t, count * bits_words(goal_width));
    for (size_t i = 0; i < count; i++) {
        next_states[i] = monitor->transitions[i].next_state;
        VEC_EACH (goal, monitor->transitions[i].goals)
            bits_set(emitted + i * bits_words(goal_width), *goal, true);
    }
    run->next_states = create_table(run, "next_states", state_width, next_states);
    run->emitted = create_table(run, "emitted", goal_width, emitted);
}

static void create_goals(MonitorRun *run)
{
    const Monitor *monitor = run->monitor;
    GoalKind kind = monitor->sampling == SAMPLE_TRANSACTION ? GOAL_SEQUENCE : GOAL_SCHEDULE;
    run->goals = NEW_ARRAY(run->bench->arena, GoalId, monitor->goals.count);
    for (uint32_t i = 0; i < monitor->goals.count; i++) {
        const MonitorGoal *goal = &monitor->goals.items[i];
        if (goal->is_violation)
            run->goals[i] = party_goal(run->bench, run->party, GOAL_PROTOCOL, "monitor \"%s\" reports \"%s\"",
                                       monitor->name, goal->name);
        else if (!run->bench->for_proof)
            run->goals[i] = party_goal(run->bench, run->party, kind, "%s: %s", monitor->name, goal->name);
    }
}

static void create_event_queues(MonitorRun *run, const char *owner)
{
    Bench *bench = run->bench;
    run->events = NEW_ARRAY(bench->arena, Queue *, bench->task->endpoints.count);
    VEC_EACH (endpoint, run->monitor->order) {
        const char *name = arena_printf(bench->arena, "%s.%s", owner, bench_endpoint(bench, *endpoint)->name);
        run->events[*endpoint] =
            queue_create(bench, (QueueShape){name, {bits_needed(run->label_count)}, false});
    }
}

MonitorRun *monitor_create(Bench *bench, const Party *party, const Monitor *monitor)
{
    if ((party->model && monitor->sampling == SAMPLE_SCHEDULE_ENTRY) ||
        (bench->for_proof && !has_violation(monitor)))
        return NULL;
    const char *owner = party_owner(bench, party, monitor->name);
    uint32_t state_width = MAX(bits_needed(monitor->state_count - 1), 1);
    MonitorRun *run = NEW(bench->arena, MonitorRun);
    *run = (MonitorRun){.bench = bench, .party = party, .monitor = monitor, .label_count = 1};
    run->state = bench_register(bench, owner, "state", state_width);
    uint64_t *initial = bits_new(bench->arena, state_width);
    *initial = monitor->initial;
    ir_var(bench->program, run->state)->initial = initial;
    VEC_EACH (label, monitor->labels)
        run->label_count = MAX(run->label_count, label->label + 1);
    if (monitor->sampling != SAMPLE_TRANSACTION)
        run->labels = bench_state(bench, owner, "labels", run->label_count);
    else if (party->model)
        create_event_queues(run, owner);
    create_tables(run, state_width);
    create_goals(run);
    return run;
}

static void step(const MonitorRun *run, IrValue event)
{
    IrBuilder *b = run->bench->b;
    const Monitor *monitor = run->monitor;
    IrValue state = ir_zext(b, ir_load(b, run->state), 32);
    IrValue row = ir_add(b, ir_binary(b, IR_MUL, state, ir_const(b, 32, monitor->events.count)), event);
    IrValue emitted = ir_read(b, run->emitted, row);
    ir_store(b, run->state, ir_read(b, run->next_states, row));
    for (uint32_t i = 0; i < monitor->goals.count; i++) {
        if (monitor->goals.items[i].is_violation)
            ir_fail_if(b, ir_slice(b, emitted, i, 1), run->goals[i]);
        else if (run->goals[i])
            ir_mark_bits(b, run->goals[i], ir_slice(b, emitted, i, 1));
    }
}

/* The first of the endpoint's rows that matches. */
static IrValue classify(const MonitorRun *run, uint32_t endpoint)
{
    IrBuilder *b = run->bench->b;
    IrValue label = ir_const(b, 32, 0);
    for (uint32_t i = run->monitor->labels.count; i--;) {
        const MonitorLabel *row = &run->monitor->labels.items[i];
        if (row->kind != LABEL_TRANSFER || row->source != endpoint)
            continue;
        IrValue matches = transfer_test(run->bench, run->party, endpoint, row->condition, 0);
        label = ir_select(b, matches, ir_const(b, 32, row->label), label);
    }
    return label;
}

static void add_label(const MonitorRun *run, IrValue label, IrValue condition)
{
    IrBuilder *b = run->bench->b;
    bench_raise(run->bench, run->labels,
                ir_binary(b, IR_SHL, ir_zext(b, condition, run->label_count), label));
}

void monitor_note(const MonitorRun *run, const IrValue *transfers)
{
    IrBuilder *b = run->bench->b;
    VEC_EACH (endpoint, run->monitor->order) {
        if (!transfers[*endpoint])
            continue;
        if (run->labels) {
            add_label(run, classify(run, *endpoint), transfers[*endpoint]);
        } else {
            ir_if(b, transfers[*endpoint]);
            IrValue event = classify(run, *endpoint);
            if (run->events)
                queue_push(run->events[*endpoint],
                           (Entry){{ir_zext(b, event, bits_needed(run->label_count))}});
            else
                step(run, event);
            ir_end(b);
        }
    }
}

void monitor_end_call(const MonitorRun *run)
{
    IrBuilder *b = run->bench->b;
    if (!run->events)
        return;
    VEC_EACH (endpoint, run->monitor->order) {
        const Queue *events = run->events[*endpoint];
        IrValue loop = ir_loop(b);
        ir_exit_if(b, ir_not(b, queue_is_occupied(events)), loop);
        step(run, ir_zext(b, queue_head(events).columns[0], 32));
        queue_pop(events);
        ir_end(b);
    }
}

static IrValue event_labels(const MonitorRun *run, const MonitorEvent *event)
{
    uint64_t *bits = bits_new(run->bench->arena, run->label_count + 1);
    /* The extra bit marks an event with a label that nothing gives. */
    VEC_EACH (label, event->labels)
        bits_set(bits, MIN(*label, run->label_count), true);
    return ir_const_bits(run->bench->b, run->label_count + 1, bits);
}

void monitor_end_slot(const MonitorRun *run)
{
    Bench *bench = run->bench;
    IrBuilder *b = bench->b;
    const Monitor *monitor = run->monitor;
    if (!run->labels)
        return;
    VEC_EACH (row, monitor->labels) {
        if (row->kind == LABEL_TRANSFER)
            continue;
        IrValue holds = (row->kind == LABEL_CLOCK_EDGE ? clock_ticks : clock_resets)(bench, (int)row->source);
        add_label(run, ir_const(b, 32, row->label), holds);
    }
    IrValue labels = ir_zext(b, ir_load(b, run->labels), run->label_count + 1);
    bench_set(bench, run->labels, 0);
    IrValue event = ir_const(b, 32, monitor->events.count);
    for (uint32_t i = monitor->events.count; i--;) {
        IrValue matches = ir_eq(b, labels, event_labels(run, &monitor->events.items[i]));
        event = ir_select(b, matches, ir_const(b, 32, i), event);
    }
    IrValue steps = monitor->sampling == SAMPLE_SCHEDULE_ENTRY ? ir_bool(b, true) : ir_nonzero(b, labels);
    ir_if(b, bench_and_not(bench, steps, ir_eq_const(b, event, monitor->events.count)));
    step(run, event);
    ir_end(b);
}
