/* Random designs, lowered and compiled by Verilator, must agree in every cycle. Many share one C++ build.
 * BHAVE_DIFFERENTIAL_CASES sets how many there are, and BHAVE_DIFFERENTIAL_SEED the first one's seed. */
#include "rtl/pins.h"
#include "rtl/random_design.h"
#include "rtl/tree.h"
#include "support/random_ir.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { SHORT_RUN = 16, BATCH = 200, LANES = 4, SLOTS = 40, INPUTS = 9 };

typedef struct {
    uint64_t first, count;
    Clocking clocking;
    bool has_clocks; /* else the clocks are data */
    bool *reached;   /* by node kind */
    uint64_t disagreements;
} Batch;

static uint64_t setting(const char *name, uint64_t otherwise)
{
    const char *text = getenv(name);
    return text ? strtoull(text, NULL, 10) : otherwise;
}

static const char *batch_text(const Batch *batch)
{
    Text text = {.arena = test_arena}, instances = {.arena = test_arena};
    text_puts(&text, random_design_library);
    for (uint64_t seed = batch->first; seed < batch->first + batch->count; seed++)
        random_design(&text, seed, batch->clocking);
    text_puts(&text, "module batch(" RANDOM_DESIGN_INPUTS);
    for (uint64_t seed = batch->first; seed < batch->first + batch->count; seed++) {
        text_printf(&text, ", output [63:0] y%" PRIu64, seed);
        text_printf(&instances, "d%" PRIu64 " u%" PRIu64 "(.y(y%" PRIu64 "), .*);\n", seed, seed, seed);
    }
    text_printf(&text, ");\nif (0) begin link l(); echo e(l); mixer m(); end\n%sendmodule\n",
                text_string(&instances));
    return text_string(&text);
}

static void drive(const Batch *batch, const Pins sides[2], unsigned lane, Rng *rng)
{
    const Task *task = sides[0].task;
    uint64_t ticks = 1 + rng_below(rng, 3), words[2];
    for (uint32_t pin = batch->has_clocks ? 2 : 0; pin < INPUTS; pin++) {
        random_bits(rng, task->pins.items[pin].width, words);
        if (task->pins.items[pin].width == 1)
            words[0] = rng_one_in(rng, same_text(task->pins.items[pin].name, "rst") ? 8 : 2);
        for (int side = 0; side < 2; side++)
            engine_write(sides[side].engine, lane, sides[side].design->pins[pin], 0, words);
    }
    for (int side = 0; side < 2 && batch->has_clocks; side++)
        engine_write(sides[side].engine, lane, sides[side].design->ticks, 0, &ticks);
}

static void compare(Batch *batch, const Pins sides[2], unsigned lane, unsigned slot, bool *has_failed)
{
    for (uint32_t i = 0; i < batch->count; i++) {
        uint64_t y[2][1];
        for (int side = 0; side < 2; side++)
            engine_read(sides[side].engine, lane, sides[side].sampled[INPUTS + i], 0, y[side]);
        if (has_failed[i] || bits_equal(y[0], y[1], 64))
            continue;
        has_failed[i] = true;
        batch->disagreements++;
        Text text = {.arena = test_arena};
        random_design(&text, batch->first + i, batch->clocking);
        printf("lane %u, slot %u: y is %s, but %s in Verilator\n%s\n", lane, slot,
               bits_hex(test_arena, y[0], 64), bits_hex(test_arena, y[1], 64), text_string(&text));
    }
}

static void run_batch(Batch *batch)
{
    const Elaborated *elaborated = elaborate_text(batch_text(batch));
    VEC_EACH (node, elaborated->tree->nodes)
        batch->reached[(*node)->kind] = true;
    const Task *task = task_of_ports(elaborated, batch->has_clocks);
    LowerOptions options = {.is_short_run = true};
    Pins sides[] = {
        pins_open(task, rtl_lower(test_arena, test_context, task, elaborated, options), IR_LANES),
        pins_open(task, rtl_on_verilator(test_arena, test_context, task, elaborated, options), IR_LANES),
    };
    for (int side = 0; side < 2; side++) {
        engine_write(sides[side].engine, LANES - 1, sides[side].design->power_up_ones, 0, &(uint64_t){1});
        assert_int_equal(engine_call(sides[side].engine, sides[side].design->power_up, bits_mask(LANES)), 0);
    }
    Rng rng = rng_seeded(batch->first, 1);
    bool *has_failed = NEW_ARRAY(test_arena, bool, batch->count);
    for (unsigned slot = 0; slot < SLOTS; slot++) {
        for (unsigned lane = 0; lane < LANES; lane++)
            drive(batch, sides, lane, &rng);
        for (int side = 0; side < 2; side++)
            assert_int_equal(engine_call(sides[side].engine, sides[side].slot, bits_mask(LANES)), 0);
        for (unsigned lane = 0; lane < LANES; lane++)
            compare(batch, sides, lane, slot, has_failed);
    }
}

static void print_reached(const bool *reached)
{
#define AS_NAME(name) [NODE_##name] = #name,
    static const char *const names[] = {NODE_KINDS(AS_NAME)};
#undef AS_NAME
    printf("node kinds reached:");
    for (size_t kind = NODE_OTHER + 1; kind < NODE_KIND_COUNT; kind++)
        if (reached[kind])
            printf(" %s", names[kind]);
    printf("\n");
}

static void random_designs_agree_with_verilator(void)
{
    uint64_t first = setting("BHAVE_DIFFERENTIAL_SEED", 0),
             count = setting("BHAVE_DIFFERENTIAL_CASES", SHORT_RUN);
    uint64_t size = count > SHORT_RUN ? BATCH : SHORT_RUN / 2;
    bool reached[NODE_KIND_COUNT] = {0};
    Batch batch = {.reached = reached};
    Context patient = *test_context;
    patient.limits.child_seconds *= 30;
    test_context = &patient;
    Arena *outer = test_arena;
    for (batch.first = first; batch.first < first + count; batch.first += size) {
        /* The short run has two batches: rippled clocks, and gated ones as data. */
        uint64_t style = batch.first / size * 5 + 2;
        batch.count = MIN(size, first + count - batch.first);
        batch.clocking = (Clocking)(style % CLOCKING_COUNT);
        batch.has_clocks = style % 3 != 1;
        test_arena = arena_child(outer);
        run_batch(&batch);
        arena_destroy(test_arena);
        test_arena = outer;
    }
    if (count > SHORT_RUN)
        print_reached(reached);
    assert_int_equal(batch.disagreements, 0);
}

TEST_MAIN(TEST(random_designs_agree_with_verilator))
