/* The twin gets the design's inputs and only lends its payloads, to show which bits come from an `x`. */
#include "harness/pins.h"

/* A design as linked. */
typedef struct {
    const Design *design;
    IrLink link;
    IrVarId *levels;
} Copy;

typedef struct {
    Copy items[2];
    uint32_t count;
} Copies;

static Copies copies_of(const Party *party)
{
    return (Copies){
        {{party->design, party->link, party->levels}, {party->twin, party->twin_link, party->twin_levels}},
        party->twin ? 2 : 1};
}

static IrVarId *create_levels(Bench *bench, const char *owner, bool observed)
{
    IrVarId *levels = NEW_ARRAY(bench->arena, IrVarId, bench->task->pins.count);
    for (uint32_t i = 0; i < bench->task->pins.count; i++) {
        const Pin *pin = &bench->task->pins.items[i];
        if (!pin->is_input)
            levels[i] = (observed ? bench_observed : bench_local)(bench, owner, pin->name, pin->width);
    }
    return levels;
}

void pins_create(Bench *bench, Party *party)
{
    bool is_shown = !party->is_golden && !bench->for_proof;
    party->levels = create_levels(bench, party_owner(bench, party, "pins"), is_shown);
    if (party->twin)
        party->twin_levels = create_levels(bench, "twin.pins", false);
    if (!is_shown)
        return;
    /* The design's own input variables hold their levels until the next slot. */
    IrVarId *shown = bench->harness->pins = NEW_ARRAY(bench->arena, IrVarId, bench->task->pins.count);
    for (uint32_t i = 0; i < bench->task->pins.count; i++) {
        shown[i] = party->levels[i] ? party->levels[i] : party->design->pins[i] + party->link.vars;
        ir_var(bench->program, shown[i])->observed = true;
    }
}

static uint32_t pin_index(const Bench *bench, const char *pin)
{
    int index = task_pin(bench->task, pin);
    ENSURE(index != NONE);
    return (uint32_t)index;
}

void pins_drive(Bench *bench, const Party *party, const char *pin, IrValue level)
{
    if (!pin)
        return;
    uint32_t index = pin_index(bench, pin);
    Copies copies = copies_of(party);
    for (const Copy *copy = copies.items; copy < copies.items + copies.count; copy++)
        ir_store(bench->b, copy->design->pins[index] + copy->link.vars, level);
}

void pins_set_ticks(Bench *bench, const Party *party, IrValue ticks)
{
    Copies copies = copies_of(party);
    for (const Copy *copy = copies.items; copy < copies.items + copies.count; copy++)
        ir_store(bench->b, copy->design->ticks + copy->link.vars, ticks);
}

static bool is_clock(const Task *task, const Pin *pin)
{
    VEC_EACH (clock, task->clocks)
        if (same_text(clock->pin, pin->name))
            return true;
    return false;
}

void pins_drive_sides(Bench *bench, const Party *party)
{
    VEC_EACH (pin, bench->task->pins)
        if (pin->is_side && pin->is_input)
            pins_drive(bench, party, pin->name, ir_int(bench->b, pin->width, pin->is_held_high ? -1 : 0));
}

static void pins_rest(Bench *bench, const Party *party)
{
    VEC_EACH (pin, bench->task->pins)
        if (pin->is_input && !is_clock(bench->task, pin))
            pins_drive(bench, party, pin->name, ir_const(bench->b, pin->width, 0));
    pins_drive_sides(bench, party);
    VEC_EACH (clock, bench->task->clocks)
        pins_drive(bench, party, clock->reset, ir_bool(bench->b, clock->reset_active_low));
}

void pins_power_up(Bench *bench, const Party *party, IrValue as_ones)
{
    pins_rest(bench, party);
    Copies copies = copies_of(party);
    for (const Copy *copy = copies.items; copy < copies.items + copies.count; copy++) {
        ir_store(bench->b, copy->design->power_up_ones + copy->link.vars, as_ones);
        ir_call(bench->b, copy->design->power_up + copy->link.funcs);
    }
}

void pins_run_slot(Bench *bench, const Party *party)
{
    IrBuilder *b = bench->b;
    Copies copies = copies_of(party);
    for (const Copy *copy = copies.items; copy < copies.items + copies.count; copy++) {
        ir_call(b, copy->design->settle + copy->link.funcs);
        for (uint32_t i = 0; i < bench->task->pins.count; i++)
            if (copy->levels[i])
                ir_store(b, copy->levels[i], ir_load(b, copy->design->pins[i] + copy->link.vars));
        if (copy->design->pulse)
            ir_call(b, copy->design->pulse + copy->link.funcs);
    }
}

IrValue pins_level(Bench *bench, const Party *party, const char *pin)
{
    return pin ? ir_load(bench->b, party->levels[pin_index(bench, pin)]) : ir_bool(bench->b, true);
}

IrValue pins_free_bits(Bench *bench, const Party *party, const Endpoint *output)
{
    if (!party->twin)
        return 0;
    IrVarId *fields = NEW_ARRAY(bench->arena, IrVarId, output->fields.count);
    for (uint32_t i = 0; i < output->fields.count; i++)
        fields[i] = party->twin_levels[pin_index(bench, output->fields.items[i].port)];
    IrValue own = record_pack(bench, output, party->channels[endpoint_index(bench, output)].fields);
    return ir_xor(bench->b, own, record_pack(bench, output, fields));
}

void pins_list_registers(const Bench *bench, const Party *party, Vars *vars)
{
    Copies copies = copies_of(party);
    for (const Copy *copy = copies.items; copy < copies.items + copies.count; copy++) {
        VEC_EACH (signal, copy->design->registers)
            VEC_PUSH(bench->arena, *vars, signal->var + copy->link.vars);
        if (copy->design->state_digest)
            VEC_PUSH(bench->arena, *vars, copy->design->state_digest + copy->link.vars);
    }
}
