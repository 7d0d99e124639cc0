/* Builds `power_up`, `settle` and `pulse`, with the meaning of Verilator's scheduler: let the logic settle,
 * see which events have happened, run their processes as a group, and repeat.
 *
 * `pulse` knows which edges the task's clocks make, so it needs no detection, and after an edge it evaluates
 * only logic with effects. That holds unless a clock passes through logic; then clocks are watched like any
 * signal. */
#include "rtl/logic.h"

typedef struct {
    Lowering *lowering;
    Plan *plan;
    Design *design;
    const Netlist *netlist;
    uint32_t net_count; /* when the survey ended */
    bool watches_clocks;
    IrVarId is_fresh; /* 1 until events are first looked for; 0 if nothing waits for a plain change */
    Cone triggers;    /* the logic that the watched events depend on */
} Scheduler;

static bool is_watched(const Scheduler *scheduler, const Watch *watch)
{
    return watch->clock == NONE || scheduler->watches_clocks;
}

static Net *clock_net(const Scheduler *scheduler, const Clock *clock)
{
    return scheduler->plan->pins[task_pin(scheduler->lowering->task, clock->pin)];
}

static bool *no_nets(const Scheduler *scheduler)
{
    return NEW_ARRAY(scheduler->lowering->arena, bool, scheduler->net_count);
}

static bool cones_meet(const Scheduler *scheduler, const bool *a, const bool *b)
{
    for (uint32_t i = 0; i < scheduler->plan->components.count; i++)
        if (a[i] && b[i])
            return true;
    return false;
}

/* Whether a change of these nets may make a watched event happen. */
static bool reaches_watches(const Scheduler *scheduler, const bool *nets)
{
    VEC_EACH (watch, scheduler->plan->watches)
        if (is_watched(scheduler, watch) && usage_reads_any(&watch->usage, nets))
            return true;
    return cones_meet(scheduler, scheduler->triggers,
                      cone_affected(scheduler->lowering, scheduler->plan, nets));
}

static bool clocks_pass_through_logic(const Scheduler *scheduler)
{
    Lowering *lowering = scheduler->lowering;
    const Plan *plan = scheduler->plan;
    bool *clocks = no_nets(scheduler);
    VEC_EACH (clock, lowering->task->clocks)
        clocks[clock_net(scheduler, clock)->id] = true;
    Cone needed = cone_create(lowering, plan, false);
    cone_add_effects(plan, needed);
    for (uint32_t i = 0; i < scheduler->netlist->processes.count; i++)
        if (plan->watches_of[i].count)
            cone_add_reads(lowering, plan, needed, &plan->usages[i]);
    return reaches_watches(scheduler, clocks) ||
           cones_meet(scheduler, needed, cone_affected(lowering, plan, clocks));
}

static void evaluate_unmarked(const Scheduler *scheduler, const bool *cone)
{
    scheduler->lowering->marks = false;
    cone_evaluate(scheduler->lowering, scheduler->plan, cone);
    scheduler->lowering->marks = true;
}

/* The processes that some events may trigger, and the condition of each. */
typedef struct {
    Indices processes;
    VEC(const Usage *) usages;
    Cells conditions;
    bool is_reset; /* the clocks are not among the events */
} Wave;

/* `happened` has a 1-bit value for each watch, or 0 for one that plays no part. */
static Wave collect_wave(const Scheduler *scheduler, const IrValue *happened, bool is_reset)
{
    Lowering *lowering = scheduler->lowering;
    const Plan *plan = scheduler->plan;
    Wave wave = {.is_reset = is_reset};
    /* What samples values for an assertion goes first, before any blocking write changes them. */
    for (int samples = 1; samples >= 0; samples--)
        for (uint32_t i = 0; i < scheduler->netlist->processes.count; i++) {
            IrValue condition = 0;
            VEC_EACH (watch, plan->watches_of[i])
                if (happened[*watch] && plan->usages[i].samples == samples)
                    condition =
                        condition ? ir_or(lowering->b, condition, happened[*watch]) : happened[*watch];
            if (!condition)
                continue;
            VEC_PUSH(lowering->arena, wave.processes, i);
            VEC_PUSH(lowering->arena, wave.usages, is_reset ? &plan->reset_usages[i] : &plan->usages[i]);
            VEC_PUSH(lowering->arena, wave.conditions, condition);
        }
    return wave;
}

static bool *nets_written_by(const Scheduler *scheduler, const Wave *wave)
{
    bool *nets = no_nets(scheduler);
    VEC_EACH (usage, wave->usages)
        VEC_EACH (write, (*usage)->writes)
            nets[write->net->id] = true;
    return nets;
}

/* `known` is a condition that is sure to hold here, or 0. Neighbours with one condition share its test. */
static void run_wave(const Scheduler *scheduler, const Wave *wave, IrValue known)
{
    Lowering *lowering = scheduler->lowering;
    IrBuilder *b = lowering->b;
    group_begin(lowering, wave->usages.items, wave->usages.count);
    for (uint32_t i = 0; i < wave->processes.count;) {
        IrValue condition = wave->conditions.items[i];
        ir_if(b, condition == known ? ir_bool(b, true) : condition);
        for (; i < wave->processes.count && wave->conditions.items[i] == condition; i++) {
            const Event *reset =
                wave->is_reset ? sole_reset(scheduler->plan, wave->processes.items[i]) : NULL;
            if (reset)
                assume_reset(lowering, reset);
            evaluate_process(lowering, wave->processes.items[i]);
        }
        ir_end(b);
    }
    group_end(lowering);
}

static IrValue qualified(Lowering *lowering, const Watch *watch, IrValue happened)
{
    if (!watch->event->condition)
        return happened;
    lowering->process = watch->process;
    lowering->scope = watch->process->scope;
    happened = ir_and(lowering->b, happened, lower_condition(lowering, watch->event->condition));
    flow_rewind(lowering, 0);
    return happened;
}

static IrValue detect(const Scheduler *scheduler, const Watch *watch)
{
    IrBuilder *b = scheduler->lowering->b;
    IrValue now = watch_value(scheduler->lowering, watch), before = ir_load(b, watch->previous);
    ir_store(b, watch->previous, now);
    switch (watch->event->edge) {
    case EDGE_RISE: return ir_and(b, now, ir_not(b, before));
    case EDGE_FALL: return ir_and(b, before, ir_not(b, now));
    case EDGE_BOTH: return ir_xor(b, now, before);
    case EDGE_CHANGE: break;
    }
    /* Verilator runs a process that waits for changes once at the start. */
    IrValue has_changed = ir_ne(b, now, before);
    return ir_or(b, has_changed, ir_load(b, scheduler->is_fresh));
}

/* Looks for the watched events. Sets `any` to whether one has happened. */
static Wave detect_all(const Scheduler *scheduler, IrValue *any)
{
    Lowering *lowering = scheduler->lowering;
    const Plan *plan = scheduler->plan;
    IrValue *happened = NEW_ARRAY(lowering->arena, IrValue, plan->watches.count);
    *any = ir_bool(lowering->b, false);
    for (uint32_t i = 0; i < plan->watches.count; i++) {
        const Watch *watch = &plan->watches.items[i];
        if (!is_watched(scheduler, watch))
            continue;
        happened[i] = qualified(lowering, watch, detect(scheduler, watch));
        *any = ir_or(lowering->b, *any, happened[i]);
    }
    if (scheduler->is_fresh)
        ir_store(lowering->b, scheduler->is_fresh, ir_bool(lowering->b, false));
    return collect_wave(scheduler, happened, !scheduler->watches_clocks);
}

/* The processes that watched events may trigger, without their conditions. */
static Wave watched_wave(const Scheduler *scheduler)
{
    const Plan *plan = scheduler->plan;
    IrValue *happened = NEW_ARRAY(scheduler->lowering->arena, IrValue, plan->watches.count);
    for (uint32_t i = 0; i < plan->watches.count; i++)
        happened[i] =
            is_watched(scheduler, &plan->watches.items[i]) ? ir_bool(scheduler->lowering->b, true) : 0;
    return collect_wave(scheduler, happened, !scheduler->watches_clocks);
}

/* The logic that must be at rest before `wave` runs. */
static Cone cone_before(const Scheduler *scheduler, const Wave *wave)
{
    Cone cone = cone_create(scheduler->lowering, scheduler->plan, false);
    cone_add_effects(scheduler->plan, cone);
    VEC_EACH (usage, wave->usages)
        cone_add_reads(scheduler->lowering, scheduler->plan, cone, *usage);
    cone_close(scheduler->plan, cone);
    return cone;
}

/* A local needs a value before it is read, even to no effect; a write to some of its bits reads the others.
 */
static void clear_locals(const Scheduler *scheduler)
{
    Lowering *lowering = scheduler->lowering;
    for (uint32_t i = 0; i < scheduler->net_count; i++) {
        Net *net = scheduler->netlist->nets.items[i];
        const NetState *state = net->state;
        if ((state->is_partly_written || state->is_read_ahead) && !state->is_state &&
            !(state->writers & WRITER_HARNESS))
            storage_fill(lowering, net, ir_const(lowering->b, (uint32_t)net->type->cell_width, 0));
    }
}

static void settle_events(const Scheduler *scheduler)
{
    Lowering *lowering = scheduler->lowering;
    IrBuilder *b = lowering->b;
    Cone all = cone_create(lowering, scheduler->plan, true);
    Wave wave = watched_wave(scheduler);
    IrValue any;
    if (!wave.processes.count) {
        cone_evaluate(lowering, scheduler->plan, all);
    } else if (!reaches_watches(scheduler, nets_written_by(scheduler, &wave))) {
        evaluate_unmarked(scheduler, scheduler->triggers);
        wave = detect_all(scheduler, &any);
        ir_if(b, any);
        evaluate_unmarked(scheduler, cone_before(scheduler, &wave));
        run_wave(scheduler, &wave, any);
        ir_end(b);
        cone_evaluate(lowering, scheduler->plan, all);
    } else {
        Rounds rounds = rounds_begin(lowering, scheduler->plan->watches.count);
        cone_evaluate(lowering, scheduler->plan, all);
        wave = detect_all(scheduler, &any);
        ir_exit_if(b, ir_not(b, any), rounds.loop);
        run_wave(scheduler, &wave, any);
        rounds_end(lowering, rounds, scheduler->netlist->processes.items[wave.processes.items[0]].at);
    }
}

static void define_settle(const Scheduler *scheduler)
{
    Lowering *lowering = scheduler->lowering;
    ir_begin_func(lowering->b, scheduler->design->settle);
    clear_locals(scheduler);
    settle_events(scheduler);
    for (uint32_t i = 0; i < lowering->task->pins.count; i++) {
        Place pin = place_of_net(lowering, scheduler->plan->pins[i]);
        if (!lowering->task->pins.items[i].is_input)
            ir_store(lowering->b, scheduler->design->pins[i], place_read(lowering, &pin));
    }
    ir_end_func(lowering->b);
}

static IrValue ticks(const Scheduler *scheduler, uint32_t clock)
{
    IrBuilder *b = scheduler->lowering->b;
    if (scheduler->lowering->task->clocks.count == 1)
        return ir_bool(b, true);
    return ir_slice(b, ir_load(b, scheduler->design->ticks), clock, 1);
}

static void drive_clocks(const Scheduler *scheduler, bool is_active, bool drives_all)
{
    IrBuilder *b = scheduler->lowering->b;
    const Task *task = scheduler->lowering->task;
    for (uint32_t i = 0; i < task->clocks.count; i++) {
        const NetState *state = clock_net(scheduler, &task->clocks.items[i])->state;
        if (!drives_all && !state->is_exposed)
            continue;
        IrValue moves = is_active ? ticks(scheduler, i) : ir_bool(b, false);
        ir_store(b, state->var, task->clocks.items[i].falling ? ir_not(b, moves) : moves);
    }
}

/* The processes of the clocks' active edge, or of the other one. Without `is_now`, their conditions mean
 * nothing. */
static Wave edge_wave(const Scheduler *scheduler, bool is_active, bool is_now)
{
    Lowering *lowering = scheduler->lowering;
    const Plan *plan = scheduler->plan;
    IrValue *happened = NEW_ARRAY(lowering->arena, IrValue, plan->watches.count);
    for (uint32_t i = 0; i < plan->watches.count; i++) {
        const Watch *watch = &plan->watches.items[i];
        if (watch->clock == NONE)
            continue;
        bool rises = is_active != lowering->task->clocks.items[watch->clock].falling;
        if (watch->event->edge != (rises ? EDGE_FALL : EDGE_RISE))
            happened[i] = is_now ? qualified(lowering, watch, ticks(scheduler, (uint32_t)watch->clock))
                                 : ir_bool(lowering->b, true);
    }
    return collect_wave(scheduler, happened, false);
}

static void settle_if_watched_moved(const Scheduler *scheduler)
{
    IrBuilder *b = scheduler->lowering->b;
    IrValue has_moved = ir_bool(b, false);
    VEC_EACH (watch, scheduler->plan->watches)
        if (is_watched(scheduler, watch)) {
            IrValue now = watch_value(scheduler->lowering, watch);
            has_moved = ir_or(b, has_moved, ir_ne(b, now, ir_load(b, watch->previous)));
        }
    ir_if(b, has_moved);
    ir_call(b, scheduler->design->settle);
    ir_end(b);
}

static void make_edge(const Scheduler *scheduler, bool is_active)
{
    const Plan *plan = scheduler->plan;
    drive_clocks(scheduler, is_active, false);
    Wave wave = edge_wave(scheduler, is_active, true);
    if (!wave.processes.count)
        return;
    run_wave(scheduler, &wave, 0);

    const bool *written = nets_written_by(scheduler, &wave);
    Wave next = is_active ? edge_wave(scheduler, false, false) : (Wave){0};
    Cone stale = cone_affected(scheduler->lowering, plan, written), needed = cone_before(scheduler, &next);
    for (uint32_t i = 0; i < plan->components.count; i++)
        stale[i] &= needed[i] || scheduler->triggers[i];
    evaluate_unmarked(scheduler, stale);
    if (reaches_watches(scheduler, written))
        settle_if_watched_moved(scheduler);
}

static void define_pulse(const Scheduler *scheduler)
{
    IrBuilder *b = scheduler->lowering->b;
    ir_begin_func(b, scheduler->design->pulse);
    for (int is_active = 1; is_active >= 0; is_active--) {
        if (scheduler->watches_clocks) {
            drive_clocks(scheduler, is_active, true);
            ir_call(b, scheduler->design->settle);
        } else {
            make_edge(scheduler, is_active);
        }
    }
    ir_end_func(b);
}

/* State starts a run as zeros. Only four-state variables can start otherwise. */
static void fill_with_ones(const Scheduler *scheduler, bool only_undriven)
{
    Lowering *lowering = scheduler->lowering;
    for (uint32_t i = 0; i < scheduler->net_count; i++) {
        Net *net = scheduler->netlist->nets.items[i];
        bool is_own = node_is(net->variable, "varType", "MODULETEMP"); /* such as the history of $past */
        lowering->has_x |= net->state->is_state && net->state->is_undriven;
        if (net->state->is_state && net->type->is_four_state && !is_own &&
            (!only_undriven || net->state->is_undriven))
            storage_fill(lowering, net, ir_int(lowering->b, (uint32_t)net->type->cell_width, -1));
    }
}

static void run_initializers(const Scheduler *scheduler, ProcessKind kind)
{
    for (uint32_t i = 0; i < scheduler->netlist->processes.count; i++)
        if (scheduler->netlist->processes.items[i].kind == kind)
            evaluate_process(scheduler->lowering, i);
}

/* As in Verilator, the values in declarations make no edge, but what an `initial` block writes does. */
static void start_watches(Scheduler *scheduler)
{
    Lowering *lowering = scheduler->lowering;
    IrBuilder *b = lowering->b;
    lowering->is_muted = true;
    evaluate_unmarked(scheduler, scheduler->triggers);
    lowering->is_muted = false;
    VEC_EACH (watch, scheduler->plan->watches) {
        if (!is_watched(scheduler, watch))
            continue;
        IrValue value = watch_value(lowering, watch);
        const char *name = watch->event->net ? net_name(lowering->arena, watch->event->net) : "event";
        watch->previous =
            ir_add_scalar(lowering->program, arena_printf(lowering->arena, "previous(%s)", name), IR_STATE,
                          ir_width(b, value));
        ir_store(b, watch->previous, value);
        if (watch->event->edge == EDGE_CHANGE && !scheduler->is_fresh) {
            scheduler->is_fresh = ir_add_scalar(lowering->program, "is_fresh", IR_STATE, 1);
            ir_store(b, scheduler->is_fresh, ir_bool(b, true));
        }
    }
}

static void define_power_up(Scheduler *scheduler)
{
    Lowering *lowering = scheduler->lowering;
    IrBuilder *b = lowering->b;
    ir_begin_func(b, scheduler->design->power_up);
    ir_if(b, ir_load(b, scheduler->design->power_up_ones));
    fill_with_ones(scheduler, false);
    ir_end(b);
    if (lowering->options.x_is_one)
        fill_with_ones(scheduler, true);
    drive_clocks(scheduler, false, true);
    clear_locals(scheduler);
    run_initializers(scheduler, PROCESS_STATIC);
    start_watches(scheduler);
    run_initializers(scheduler, PROCESS_INITIAL);
    ir_call(b, scheduler->design->settle);
    ir_end_func(b);
}

void schedule_design(Lowering *lowering, Plan *plan, Design *design)
{
    Scheduler scheduler = {.lowering = lowering,
                           .plan = plan,
                           .design = design,
                           .netlist = lowering->netlist,
                           .net_count = lowering->netlist->nets.count,
                           .triggers = cone_create(lowering, plan, false)};
    VEC_EACH (watch, plan->watches)
        cone_add_reads(lowering, plan, scheduler.triggers, &watch->usage);
    cone_close(plan, scheduler.triggers);
    scheduler.watches_clocks = clocks_pass_through_logic(&scheduler);
    lowering->marks = true;
    define_power_up(&scheduler);
    define_settle(&scheduler);
    if (design->pulse)
        define_pulse(&scheduler);
}
