/* Clocks and resets. With one clock and no reset in traffic, every question here has a constant answer. */
#include "harness/clocks.h"

#include "harness/pins.h"
#include "harness/resets.h"
#include "harness/tapes.h"

enum { LEAST_RESET_EDGES = 3, MOST_RESET_EDGES = 4096 };

typedef struct {
    IrVarId edges_left;    /* of its reset */
    IrVarId period, until; /* `until` is the time to its next edge */
} Domain;

struct Clocks {
    uint32_t count;
    Domain *domains;
    bool in_opening;   /* while its slot is being built */
    bool resets_later; /* a domain can be in reset after the opening */
    IrVarId resetting; /* a bit for each clock */
    IrVarId is_uneven; /* 1 bit: each domain leaves this reset after its own edges; 0 if they never do */
};

static uint64_t reset_edges(const Clock *clock)
{
    return clock->reset ? MIN(MAX(clock->reset_hold_cycles, LEAST_RESET_EDGES), MOST_RESET_EDGES) : 0;
}

/* Domains with handshakes leave the opening reset one by one, if each has a pin of its own. */
static bool opens_unevenly(const Bench *bench)
{
    const Task *task = bench->task;
    VEC_EACH (clock, task->clocks)
        VEC_EACH (other, task->clocks)
            if (!clock->reset || (other != clock && same_text(other->reset, clock->reset)))
                return false;
    return task->clocks.count > 1 && !task_is_plain(task) && !resets_must_restore(bench);
}

Clocks *clocks_create(Bench *bench)
{
    Clocks *clocks = NEW(bench->arena, Clocks);
    clocks->count = bench->task->clocks.count;
    clocks->domains = NEW_ARRAY(bench->arena, Domain, clocks->count);
    clocks->resetting = bench_register(bench, "clocks", "resetting", MAX(clocks->count, 1));
    if (opens_unevenly(bench))
        clocks->is_uneven = bench_state(bench, "clocks", "is_uneven", 1);
    bool only_pulses = bench->for_proof && bench->harness->takes_reset_pulses;
    clocks->resets_later = clocks->is_uneven || (bench->harness->takes_resets && !only_pulses);
    if (clocks->count > 1)
        bench->harness->ticks = bench_choice(bench, "clocks", "ticks", clocks->count);
    for (uint32_t i = 0; i < clocks->count; i++) {
        const Clock *clock = &bench->task->clocks.items[i];
        Domain *domain = &clocks->domains[i];
        domain->edges_left =
            bench_register(bench, clock->name, "reset_edges", bits_needed(reset_edges(clock) | 1));
        if (clocks->count > 1) {
            domain->period = bench_state(bench, clock->name, "period", 32);
            domain->until = bench_register(bench, clock->name, "until_edge", 32);
        }
    }
    return clocks;
}

/* A bit for each clock that has a reset pin. */
static IrValue resettable(Bench *bench)
{
    uint32_t width = MAX(bench->clocks->count, 1);
    uint64_t *bits = bits_new(bench->arena, width);
    for (uint32_t i = 0; i < bench->clocks->count; i++)
        bits_set(bits, i, bench->task->clocks.items[i].reset);
    return ir_const_bits(bench->b, width, bits);
}

IrValue clocks_ticking(Bench *bench)
{
    return bench->clocks->count > 1 ? ir_load(bench->b, bench->harness->ticks) : ir_bool(bench->b, true);
}

IrValue clocks_resetting(Bench *bench)
{
    const Clocks *clocks = bench->clocks;
    if (clocks->in_opening)
        return resettable(bench);
    return clocks->resets_later ? ir_load(bench->b, clocks->resetting)
                                : ir_const(bench->b, MAX(clocks->count, 1), 0);
}

IrValue clock_ticks(Bench *bench, int clock)
{
    return ir_slice(bench->b, clocks_ticking(bench), (uint32_t)MAX(clock, 0), 1);
}

IrValue clock_resets(Bench *bench, int clock)
{
    return ir_slice(bench->b, clocks_resetting(bench), (uint32_t)MAX(clock, 0), 1);
}

IrValue clock_is_live(Bench *bench, int clock)
{
    IrValue ticks = clock_ticks(bench, clock);
    return bench_and_not(bench, ticks, clock_resets(bench, clock));
}

IrValue clocks_any_reset(Bench *bench)
{
    return ir_nonzero(bench->b, clocks_resetting(bench));
}

IrValue clocks_all_reset(Bench *bench)
{
    IrBuilder *b = bench->b;
    IrValue resetting = clocks_resetting(bench);
    IrValue is_whole = ir_eq(b, resetting, resettable(bench));
    return ir_and(b, is_whole, ir_nonzero(b, resetting));
}

bool clocks_build_opening(const Bench *bench)
{
    return bench->clocks->in_opening;
}

IrValue clocks_still_open(Bench *bench)
{
    IrValue is_uneven = bench_nonzero(bench, bench->clocks->is_uneven);
    return ir_and(bench->b, is_uneven, clocks_any_reset(bench));
}

void clocks_drive(Bench *bench, const Party *party)
{
    pins_set_ticks(bench, party, clocks_ticking(bench));
    for (uint32_t i = 0; i < bench->clocks->count; i++) {
        const Clock *clock = &bench->task->clocks.items[i];
        IrValue resets = clock_resets(bench, (int)i);
        resets = ir_or(bench->b, resets, resets_pulse_now(bench));
        pins_drive(bench, party, clock->reset, clock->reset_active_low ? ir_not(bench->b, resets) : resets);
    }
}

void clocks_begin_reset(Bench *bench)
{
    const Clocks *clocks = bench->clocks;
    for (uint32_t i = 0; i < clocks->count; i++)
        bench_set(bench, clocks->domains[i].edges_left, reset_edges(&bench->task->clocks.items[i]));
    ir_store(bench->b, clocks->resetting, resettable(bench));
    if (clocks->is_uneven)
        bench_set(bench, clocks->is_uneven, clocks->in_opening);
}

static IrValue append_bit(IrBuilder *b, IrValue low, IrValue bit)
{
    return low ? ir_concat(b, bit, low) : bit;
}

void clocks_end_slot(Bench *bench)
{
    IrBuilder *b = bench->b;
    const Clocks *clocks = bench->clocks;
    if (!clocks->count)
        return;
    ir_if(b, clocks_any_reset(bench));
    IrValue unfinished = 0;
    for (uint32_t i = 0; i < clocks->count; i++) {
        IrVarId edges_left = clocks->domains[i].edges_left;
        IrValue left = ir_load(b, edges_left);
        IrValue counts = clock_ticks(bench, (int)i);
        counts = ir_and(b, counts, ir_nonzero(b, left));
        left = ir_sub(b, left, ir_zext(b, counts, ir_width(b, left)));
        ir_store(b, edges_left, left);
        unfinished = append_bit(b, unfinished, ir_nonzero(b, left));
    }
    IrValue together = ir_sext(b, ir_nonzero(b, unfinished), clocks->count);
    together = ir_and(b, together, resettable(bench));
    ir_store(b, clocks->resetting,
             ir_select(b, bench_nonzero(bench, clocks->is_uneven), unfinished, together));
    ir_end(b);
}

void clocks_choose(Bench *bench)
{
    IrBuilder *b = bench->b;
    const Clocks *clocks = bench->clocks;
    if (clocks->count < 2)
        return;
    IrValue soonest = ir_load(b, clocks->domains[0].until);
    for (uint32_t i = 1; i < clocks->count; i++) {
        IrValue until = ir_load(b, clocks->domains[i].until);
        soonest = ir_select(b, ir_ult(b, until, soonest), until, soonest);
    }
    IrValue ticks = 0;
    for (uint32_t i = 0; i < clocks->count; i++) {
        const Domain *domain = &clocks->domains[i];
        IrValue rest = ir_sub(b, ir_load(b, domain->until), soonest);
        IrValue is_due = ir_is_zero(b, rest);
        ir_store(b, domain->until, ir_select(b, is_due, ir_load(b, domain->period), rest));
        ticks = append_bit(b, ticks, is_due);
    }
    /* A domain that nothing resets must not run ahead of the model. */
    ir_store(b, bench->harness->ticks, clocks->in_opening ? ir_and(b, ticks, resettable(bench)) : ticks);
}

void clocks_run_opening(Bench *bench, void slot(Bench *))
{
    IrBuilder *b = bench->b;
    Clocks *clocks = bench->clocks;
    for (uint32_t i = 0; clocks->count > 1 && i < clocks->count; i++) {
        bench_set(bench, clocks->domains[i].period, published_timing(i).period);
        bench_set(bench, clocks->domains[i].until, published_timing(i).period);
    }
    ir_if(b, ir_nonzero(b, resettable(bench)));
    clocks->in_opening = true;
    clocks_begin_reset(bench);
    IrValue loop = ir_loop(b);
    clocks_choose(bench);
    slot(bench);
    clocks_end_slot(bench);
    IrValue resetting = ir_load(b, clocks->resetting);
    ir_exit_if(b, ir_ne(b, resetting, resettable(bench)), loop);
    ir_end(b);
    clocks->in_opening = false;
    ir_end(b);
}

void clocks_load_timing(Bench *bench)
{
    IrBuilder *b = bench->b;
    const Clocks *clocks = bench->clocks;
    for (uint32_t i = 0; clocks->count > 1 && i < clocks->count; i++) {
        IrValue period = tapes_setting(bench, SETTING_PERIOD, i);
        ir_if(b, ir_nonzero(b, period));
        ir_store(b, clocks->domains[i].period, period);
        ir_store(b, clocks->domains[i].until, ir_add(b, period, tapes_setting(bench, SETTING_PHASE, i)));
        ir_end(b);
    }
}
