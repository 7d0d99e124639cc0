/* The first pass: lowers each process by itself and records what it touches. */
#include "rtl/plan.h"

static bool is_initializer(const Process *process)
{
    return process->kind == PROCESS_STATIC || process->kind == PROCESS_INITIAL;
}

static void note_use(Lowering *lowering, const Place *place)
{
    NetState *state = place->net->state;
    state->is_used = true;
    state->is_indexed |= !ir_const_words(lowering->b, place->cell);
    lowering->steps++;
}

/* Extends the last access where it can, since loops tend to walk along a net. */
static bool extends(Access *last, const Place *place, bool is_early)
{
    if (!last || last->net != place->net || last->is_early != is_early ||
        place->reach.low > last->range.high || place->reach.high < last->range.low)
        return false;
    last->range = (Range){MIN(last->range.low, place->reach.low), MAX(last->range.high, place->reach.high)};
    return true;
}

void survey_read(Lowering *lowering, const Place *place)
{
    NetState *state = place->net->state;
    Usage *usage = lowering->usage;
    note_use(lowering, place);
    state->is_read_by_initializer |= is_initializer(lowering->process);
    if (place->net->constant || ranges_cover(state->facts.written, place->reach))
        return;
    state->is_exposed = true;
    state->must_persist |= is_initializer(lowering->process);
    bool is_early = state->last_writer != usage;
    if (!extends(usage->reads.count ? &VEC_LAST(usage->reads) : NULL, place, is_early))
        VEC_PUSH(lowering->arena, usage->reads, (Access){place->net, place->reach, is_early});
}

/* A net is a constant if all that is ever written to it is constants, unconditionally and at the start. */
static void note_constant(Lowering *lowering, const Place *place, IrValue value)
{
    enum { MAX_IMAGE_WORDS = 1 << 18 };
    NetState *state = place->net->state;
    uint64_t width = place->net->type->cell_width, words = bits_words((uint32_t)width);
    state->is_varying |= !value || !ir_const_words(lowering->b, value) || !place->is_exact ||
                         place->is_writable || lowering->forks ||
                         lowering->process->kind == PROCESS_TRIGGERED ||
                         place->net->type->cells > MAX_IMAGE_WORDS / words;
    if (state->is_varying || place->reach.low == place->reach.high)
        return;
    if (!state->image)
        state->image = NEW_ARRAY(lowering->arena, uint64_t, place->net->type->cells * words);
    bits_copy(state->image + place->reach.low / width * words, place->reach.low % width,
              ir_const_words(lowering->b, value), 0, place->reach.high - place->reach.low);
    state->is_overwritten |= ranges_overlap(state->imaged, place->reach);
    Ranges before = state->imaged;
    state->imaged = ranges_add(lowering->arena, before, place->reach);
    state->is_varying |= !ranges_cover(state->imaged, place->reach);
}

static Writer writer_kind(const Process *process, bool is_deferred)
{
    if (is_initializer(process))
        return WRITER_INITIALIZER;
    if (process->kind == PROCESS_COMBINATIONAL)
        return WRITER_COMBINATIONAL;
    return is_deferred ? WRITER_NONBLOCKING : WRITER_BLOCKING;
}

/* Without a `value`, the place is a whole array that is filled. */
void survey_write(Lowering *lowering, const Place *place, IrValue value, bool is_deferred)
{
    NetState *state = place->net->state;
    Usage *usage = lowering->usage;
    if (place->net->constant)
        return;
    note_use(lowering, place);
    note_constant(lowering, place, value);
    state->is_indexed |= !value;
    state->is_partly_written |= place->offset != 0;
    state->writers |= writer_kind(lowering->process, is_deferred);
    state->last_writer = usage;
    if (!extends(usage->writes.count ? &VEC_LAST(usage->writes) : NULL, place, false))
        VEC_PUSH(lowering->arena, usage->writes, (Access){place->net, place->reach, false});
    if (place->is_exact && !place->is_writable && !is_deferred)
        flow_set(
            lowering, place->net,
            (Facts){state->facts.constant, ranges_add(lowering->arena, state->facts.written, place->reach)});
}

static void begin_survey(Lowering *lowering, const Process *process, Usage *usage)
{
    lowering->usage = usage;
    lowering->process = process;
    lowering->scope = process->scope;
    ir_begin_func(lowering->b, ir_add_func(lowering->program, "survey"));
}

static void end_survey(Lowering *lowering)
{
    Usage *usage = lowering->usage;
    lowering->stamp++;
    VEC_EACH (write, usage->writes) {
        NetState *state = write->net->state;
        Ranges written = state->facts.written;
        for (uint32_t i = 0; state->stamp != lowering->stamp && i < written.count; i++)
            VEC_PUSH(lowering->arena, usage->certain, (Access){write->net, written.items[i], false});
        state->stamp = lowering->stamp;
        if (!ranges_cover(written, write->range))
            VEC_PUSH(lowering->arena, usage->held, write->net);
    }
    flow_rewind(lowering, 0);
    ir_end_func(lowering->b);
}

IrValue watch_value(Lowering *lowering, const Watch *watch)
{
    const Event *event = watch->event;
    lowering->process = watch->process;
    lowering->scope = watch->process->scope;
    IrValue value;
    if (event->net) {
        Place place = place_of_net(lowering, event->net);
        Cells cells = place_read_cells(lowering, &place);
        value = cells_pack(lowering, cells.items, cells.count);
    } else {
        value = lower_expression(lowering, event->expression);
    }
    return event->edge == EDGE_CHANGE ? value : ir_slice(lowering->b, value, 0, 1);
}

static int clock_of(const Lowering *lowering, const Plan *plan, const Event *event)
{
    for (uint32_t i = 0; event->edge != EDGE_CHANGE && i < lowering->task->clocks.count; i++)
        if (event->net == plan->pins[task_pin(lowering->task, lowering->task->clocks.items[i].pin)])
            return (int)i;
    return NONE;
}

/* Processes that wait for the same edge of the same net share a watch. */
static uint32_t watch_for(Lowering *lowering, Plan *plan, Map *known, const Process *process,
                          const Event *event)
{
    uint64_t unshared = 0, *number = &unshared;
    if (event->net && !event->condition)
        number = map_slot(known, (uint32_t[]){event->net->id, event->edge}, 2 * sizeof(uint32_t));
    if (!*number) {
        VEC_PUSH(lowering->arena, plan->watches,
                 (Watch){.event = event, .process = process, .clock = clock_of(lowering, plan, event)});
        *number = plan->watches.count;
    }
    return (uint32_t)*number - 1;
}

static void survey_events(Lowering *lowering, Plan *plan)
{
    Map known = {.arena = lowering->arena};
    const Netlist *netlist = lowering->netlist;
    for (uint32_t i = 0; i < netlist->processes.count; i++)
        VEC_EACH (event, netlist->processes.items[i].events)
            VEC_PUSH(lowering->arena, plan->watches_of[i],
                     watch_for(lowering, plan, &known, &netlist->processes.items[i], event));
    VEC_EACH (watch, plan->watches) {
        begin_survey(lowering, watch->process, &watch->usage);
        if (watch->clock == NONE)
            watch_value(lowering, watch);
        if (watch->event->condition)
            lower_condition(lowering, watch->event->condition);
        end_survey(lowering);
        if (watch->usage.writes.count && watch->event->expression->has_effects)
            node_unsupported(watch->event->expression, "a call in a sensitivity list");
    }
}

const Event *sole_reset(const Plan *plan, uint32_t process)
{
    const Event *reset = NULL;
    VEC_EACH (index, plan->watches_of[process]) {
        const Watch *watch = &plan->watches.items[*index];
        if (watch->clock == NONE && reset)
            return NULL;
        if (watch->clock == NONE)
            reset = watch->event;
    }
    bool is_plain = reset && reset->net && reset->edge <= EDGE_FALL &&
                    reset->net->type->shape == SHAPE_PACKED && reset->net->type->cell_width == 1 &&
                    !(reset->net->state->writers & WRITER_BLOCKING);
    return is_plain ? reset : NULL;
}

void assume_reset(Lowering *lowering, const Event *reset)
{
    if (!lowering->options.keeps_reset_tests)
        flow_set_constant(lowering, reset->net, ir_bool(lowering->b, reset->edge == EDGE_RISE));
}

static void survey_processes(Lowering *lowering, Plan *plan, ProcessKind kind)
{
    for (uint32_t i = 0; i < lowering->netlist->processes.count; i++) {
        const Process *process = &lowering->netlist->processes.items[i];
        if (process->kind != kind)
            continue;
        begin_survey(lowering, process, &plan->usages[i]);
        lower_process(lowering, process);
        end_survey(lowering);
    }
}

/* An asynchronous reset mostly assigns constants, so little logic has to be ready for it. */
static void survey_resets(Lowering *lowering, Plan *plan)
{
    for (uint32_t i = 0; i < lowering->netlist->processes.count; i++) {
        const Process *process = &lowering->netlist->processes.items[i];
        const Event *reset = sole_reset(plan, i);
        if (!reset || process->events.count == 1) {
            plan->reset_usages[i] = plan->usages[i];
            continue;
        }
        begin_survey(lowering, process, &plan->reset_usages[i]);
        assume_reset(lowering, reset);
        lower_process(lowering, process);
        end_survey(lowering);
    }
}

static void find_pins(Lowering *lowering, Plan *plan)
{
    Netlist *netlist = lowering->netlist;
    for (uint32_t i = 0; i < lowering->task->pins.count; i++) {
        const Pin *pin = &lowering->task->pins.items[i];
        const Node *port = map_get(&netlist->top->variables, pin->name);
        if (!port || port->type->shape != SHAPE_PACKED || port->type->cell_width != pin->width)
            bail(DIAG_INTERFACE, netlist->top->module->at, "no %u-bit port is named '%s'", pin->width,
                 pin->name);
        plan->pins[i] = netlist_variable(netlist, netlist->top, port);
        NetState *state = net_state(lowering, plan->pins[i]);
        state->is_used = true;
        if (pin->is_input) {
            state->writers = WRITER_HARNESS;
            state->is_varying = true;
            continue;
        }
        state->is_exposed = true;
        VEC_PUSH(lowering->arena, plan->outputs.reads, (Access){plan->pins[i], {0, pin->width}, false});
    }
    VEC_EACH (clock, lowering->task->clocks) {
        const Pin *pin = &lowering->task->pins.items[task_pin(lowering->task, clock->pin)];
        if (!pin->is_input || pin->width != 1)
            bail(DIAG_INTERFACE, netlist->top->module->at, "the clock '%s' is not a 1-bit input", pin->name);
    }
}

Plan *survey_design(Lowering *lowering)
{
    Arena *arena = lowering->arena;
    uint32_t count = lowering->netlist->processes.count;
    Plan *plan = NEW(arena, Plan);
    plan->usages = NEW_ARRAY(arena, Usage, count);
    plan->reset_usages = NEW_ARRAY(arena, Usage, count);
    plan->watches_of = NEW_ARRAY(arena, Indices, count);
    plan->pins = NEW_ARRAY(arena, Net *, lowering->task->pins.count);
    find_pins(lowering, plan);
    for (ProcessKind kind = PROCESS_STATIC; kind <= PROCESS_TRIGGERED; kind++)
        survey_processes(lowering, plan, kind);
    survey_events(lowering, plan);
    survey_resets(lowering, plan);
    lowering->usage = NULL;
    return plan;
}
