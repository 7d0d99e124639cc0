/* Host calls, long multiplication and division, and the check for a reason to stop. */
#include "engine/services.h"

#include <gmp.h>
#include <string.h>

_Static_assert(GMP_NUMB_BITS == 64, "a GMP limb must be one of our words");

enum {
    TICKS_BETWEEN_CHECKS = 1000000 * TICKS_PER_WORK,
    HOST_CALL_TICKS = 20000 * TICKS_PER_WORK, /* a round trip to a child process */
    HOST_LANE_TICKS = 6000 * TICKS_PER_WORK,
    BIG_CALL_TICKS = 60 * TICKS_PER_WORK,
    BIG_PRODUCT_TICKS = TICKS_PER_WORK,
    PAGE_COPY_TICKS = 20 * TICKS_PER_WORK,
};

/* For work that costs the same in either kind of engine. */
static void charge_lane(Engine *engine, uint64_t ticks)
{
    engine->ticks += ticks;
    engine->ticks_alone += ticks;
}

static size_t words_of(const IrProgram *program, const IrVarId *vars, uint32_t count)
{
    size_t words = 0;
    for (uint32_t i = 0; i < count; i++)
        words += bits_words(ir_var(program, vars[i])->width);
    return words;
}

/* The calls of one service share its instance. */
static void open_host(Engine *engine, IrHostId id, size_t in_words, size_t out_words)
{
    const IrProgram *program = engine->layout->low->program;
    const IrService *service = program->hosts.items[id].service;
    HostState *state = &engine->hosts[id];
    IrHostId opened = 1;
    while (opened < program->hosts.count &&
           !(engine->hosts[opened].out && program->hosts.items[opened].service == service))
        opened++;
    state->instance = opened < program->hosts.count ? engine->hosts[opened].instance
                                                    : service->open(service->context, engine->arena);
    state->in = NEW_ARRAY(engine->arena, uint64_t, in_words * IR_LANES);
    state->out = NEW_ARRAY(engine->arena, uint64_t, out_words * IR_LANES);
}

void serve_host(Engine *engine, IrHostId id, uint64_t lanes)
{
    const IrProgram *program = engine->layout->low->program;
    const IrHost *host = &program->hosts.items[id];
    const HostState *state = &engine->hosts[id];
    size_t in_words = words_of(program, host->inputs.items, host->inputs.count);
    size_t out_words = words_of(program, host->outputs.items, host->outputs.count);
    if (!state->out)
        open_host(engine, id, in_words, out_words);
    EACH_LANE (lane, lanes) {
        uint64_t *words = state->in + lane * in_words;
        VEC_EACH (input, host->inputs) {
            state_read_value(engine, lane, *input, 0, words);
            words += bits_words(ir_var(program, *input)->width);
        }
    }
    host->serve(state->instance, lanes, state->in, state->out);
    EACH_LANE (lane, lanes) {
        const uint64_t *words = state->out + lane * out_words;
        VEC_EACH (output, host->outputs) {
            state_write_value(engine, lane, *output, 0, words);
            words += bits_words(ir_var(program, *output)->width);
        }
    }
    uint64_t count = (uint64_t)__builtin_popcountll(lanes);
    engine->ticks += HOST_CALL_TICKS + count * HOST_LANE_TICKS;
    engine->ticks_alone += count * (HOST_CALL_TICKS + HOST_LANE_TICKS);
}

static mp_size_t significant(const mp_limb_t *number, mp_size_t count)
{
    while (count && !number[count - 1])
        count--;
    return count;
}

/* `result` has room for twice `count` limbs. Returns the number of products of limbs that it took. */
static uint64_t compute(LowOp op, mp_limb_t *result, const mp_limb_t *a, const mp_limb_t *b, mp_size_t count)
{
    mp_size_t a_count = significant(a, count), b_count = significant(b, count);
    mpn_zero(result, count);
    if (!a_count || !b_count)
        return 0;
    if (op == LOW_MUL && a_count >= b_count)
        mpn_mul(result, a, a_count, b, b_count);
    else if (op == LOW_MUL)
        mpn_mul(result, b, b_count, a, a_count);
    else if (a_count >= b_count && op == LOW_DIV)
        mpn_tdiv_qr(result, result + count, 0, a, a_count, b, b_count);
    else if (a_count >= b_count)
        mpn_tdiv_qr(result + count, result, 0, a, a_count, b, b_count);
    else if (op == LOW_REM)
        mpn_copyi(result, a, a_count);
    return (uint64_t)a_count * (uint64_t)b_count;
}

void serve_big(Engine *engine, LowOp op, ObjectId numbers, uint64_t lanes)
{
    size_t count = (low_object(engine->layout->low, numbers)->last_index + 1) / 3,
           step = engine->layout->lanes;
    Raw64 *rows = (Raw64 *)state_at(engine, engine->layout->places[numbers].offset);
    mp_limb_t *operands = (mp_limb_t *)engine->big_words, *result = operands + 2 * count;
    EACH_LANE (lane, lanes) {
        for (size_t i = 0; i < 2 * count; i++)
            operands[i] = rows[i * step + lane];
        uint64_t products = compute(op, result, operands, operands + count, (mp_size_t)count);
        for (size_t i = 0; i < count; i++)
            rows[(2 * count + i) * step + lane] = result[i];
        charge_lane(engine, BIG_CALL_TICKS + (products + 2 * count) * BIG_PRODUCT_TICKS);
    }
}

void serve_copy(Engine *engine, ObjectId to, ObjectId from, uint64_t lanes)
{
    EACH_LANE (lane, lanes) {
        state_copy(engine, lane, to, engine, lane, from);
        if (low_object(engine->layout->low, to)->kind == OBJECT_PAGED)
            charge_lane(engine, (uint64_t)state_pages(engine, to, lane)->used * PAGE_COPY_TICKS);
    }
}

void serve_stop_check(Engine *engine)
{
    engine->next_check = engine->ticks + TICKS_BETWEEN_CHECKS;
    stop_check(engine->stop);
}
