/* Idle payloads are kept in variables, so that a run without random ones pays only for a select. */
#include "harness/hazards.h"

#include "harness/tapes.h"

/* The junk stands still after so many slots without progress, so that the state of a hung design can repeat.
 */
enum { LIVELY_SLOTS = 128 };

struct Junk {
    IrVarId is_random, seed;
};

Junk *hazards_create(Bench *bench)
{
    if (!bench_has_design(bench))
        return NULL;
    if (bench->task->memories.count) {
        bench->extra_latency = bench_state(bench, "memory", "extra_latency", 32);
        bench->memory_ready = bench_state(bench, "memory", "ready", 1);
    }
    if (bench->inputs_are_plain)
        return NULL;
    bench->idle = NEW_ARRAY(bench->arena, IrVarId *, bench->task->endpoints.count);
    VEC_EACH (endpoint, bench->task->endpoints) {
        IrVarId *idle = NEW_ARRAY(bench->arena, IrVarId, endpoint->fields.count);
        for (uint32_t i = 0; endpoint->is_input && i < endpoint->fields.count; i++)
            idle[i] =
                bench_state(bench, endpoint->fields.items[i].port, "idle", endpoint->fields.items[i].width);
        bench->idle[endpoint_index(bench, endpoint)] = idle;
    }
    Junk *junk = NEW(bench->arena, Junk);
    junk->is_random = bench_state(bench, "idle", "is_random", 1);
    junk->seed = bench_register(bench, "idle", "seed", 32);
    return junk;
}

/* Marsaglia's xorshift32. */
static IrValue next_random(IrBuilder *b, IrValue seed)
{
    seed = ir_xor(b, seed, ir_binary(b, IR_SHL, seed, ir_const(b, 32, 13)));
    seed = ir_xor(b, seed, ir_binary(b, IR_LSHR, seed, ir_const(b, 32, 17)));
    return ir_xor(b, seed, ir_binary(b, IR_SHL, seed, ir_const(b, 32, 5)));
}

static IrValue repeat_to(IrBuilder *b, IrValue bits, uint32_t width)
{
    while (ir_width(b, bits) < width)
        bits = ir_concat(b, bits, bits);
    return ir_slice(b, bits, 0, width);
}

/* Fills every idle field from `bits`, stirred for each field if `stirs`. Returns the last bits used. */
static IrValue fill_idle_fields(Bench *bench, IrValue bits, bool stirs)
{
    VEC_EACH (endpoint, bench->task->endpoints) {
        for (uint32_t i = 0; endpoint->is_input && i < endpoint->fields.count; i++) {
            bits = stirs ? next_random(bench->b, bits) : bits;
            ir_store(bench->b, bench->idle[endpoint_index(bench, endpoint)][i],
                     repeat_to(bench->b, bits, endpoint->fields.items[i].width));
        }
    }
    return bits;
}

void hazards_load(Bench *bench)
{
    IrBuilder *b = bench->b;
    if (bench->extra_latency)
        ir_store(b, bench->extra_latency, tapes_setting(bench, SETTING_EXTRA_LATENCY, 0));
    if (!bench->junk)
        return;
    IrValue kind = tapes_setting(bench, SETTING_IDLE_PAYLOAD, 0);
    ir_store(b, bench->junk->is_random, ir_eq_const(b, kind, IDLE_RANDOM));
    bench_set(bench, bench->junk->seed, 0x9E3779B9);
    fill_idle_fields(bench, ir_sext(b, ir_eq_const(b, kind, IDLE_ONES), 32), false);
}

void hazards_stir(Bench *bench)
{
    IrBuilder *b = bench->b;
    if (!bench->junk)
        return;
    ir_if(b, ir_load(b, bench->junk->is_random));
    ir_if(b, ir_not(b, bench_exceeds(bench, ir_load(b, bench->quiet), LIVELY_SLOTS)));
    ir_store(b, bench->junk->seed, fill_idle_fields(bench, ir_load(b, bench->junk->seed), true));
    ir_end(b);
    ir_end(b);
}
