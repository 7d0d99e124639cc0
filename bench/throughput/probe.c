/* The native engine's side of bench/bench_throughput.py, which describes the work.
 *
 *   throughput_probe describe TASK
 *   throughput_probe design|model TASK RUNS STEPS [portable|avx2|avx512]
 *
 * The second form prints the checksum, the processor seconds, engine_work and engine_work_alone. */
#include "base/file.h"
#include "base/json.h"
#include "engine/engine.h"
#include "ir/build.h"
#include "judge/task_folder.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { RESET_PERIOD = 256, RESET_CYCLES = 2 };

typedef struct {
    Arena *arena;
    const Context *context;
    char **arguments;
    const Task *task;
    IrProgram *program;
    IrBuilder *b;
    IrVarId random, checksum, steps;
    IrValue pool; /* the last number drawn */
    uint32_t pool_used;
} Probe;

static IrVarId observed_word(Probe *p, const char *name, uint32_t width)
{
    IrVarId var = ir_add_scalar(p->program, name, IR_STATE, width);
    ir_var(p->program, var)->observed = true;
    return var;
}

static void start_driver(Probe *p, IrProgram *program)
{
    p->program = program;
    p->b = ir_builder_create(program);
    p->random = observed_word(p, "random", 64);
    p->checksum = observed_word(p, "checksum", 64);
    p->steps = observed_word(p, "steps", 32);
    p->pool_used = 64;
}

static IrValue shifted(Probe *p, IrOp op, IrValue x, unsigned count)
{
    return ir_binary(p->b, op, x, ir_const(p->b, 8, count));
}

static IrValue draw_word(Probe *p, uint32_t width)
{
    if (p->pool_used + width > 64) {
        IrValue x = ir_load(p->b, p->random);
        x = ir_xor(p->b, x, shifted(p, IR_SHL, x, 13));
        x = ir_xor(p->b, x, shifted(p, IR_LSHR, x, 7));
        p->pool = ir_xor(p->b, x, shifted(p, IR_SHL, x, 17));
        p->pool_used = 0;
        ir_store(p->b, p->random, p->pool);
    }
    p->pool_used += width;
    return ir_slice(p->b, p->pool, p->pool_used - width, width);
}

static void draw_into(Probe *p, IrVarId var)
{
    uint32_t width = ir_var(p->program, var)->width;
    IrValue value = draw_word(p, MIN(64, width));
    for (uint32_t low = 64; low < width; low += 64)
        value = ir_concat(p->b, draw_word(p, MIN(64, width - low)), value);
    ir_store(p->b, var, value);
}

static void add_to_checksum(Probe *p, IrVarId var)
{
    for (uint32_t low = 0, width = ir_var(p->program, var)->width; low < width; low += 64) {
        IrValue word = ir_zext(p->b, ir_slice(p->b, ir_load(p->b, var), low, MIN(64, width - low)), 64);
        IrValue sum = ir_load(p->b, p->checksum);
        ir_store(p->b, p->checksum, ir_add(p->b, ir_add(p->b, shifted(p, IR_SHL, sum, 5), sum), word));
    }
}

/* Opens a loop of `steps` rounds, and returns the round's number. */
static IrValue begin_steps(Probe *p)
{
    IrVarId counter = ir_add_scalar(p->program, "step", IR_LOCAL, 32);
    ir_store(p->b, counter, ir_const(p->b, 32, 0));
    IrValue loop = ir_loop(p->b), step = ir_load(p->b, counter);
    ir_exit_if(p->b, ir_eq(p->b, step, ir_load(p->b, p->steps)), loop);
    ir_store(p->b, counter, ir_add_const(p->b, step, 1));
    return step;
}

static const char *role_of(const Task *task, const Pin *pin)
{
    VEC_EACH (clock, task->clocks) {
        if (strcmp(clock->pin, pin->name) == 0)
            return clock->falling ? "falling" : "rising";
        if (clock->reset && strcmp(clock->reset, pin->name) == 0)
            return clock->reset_active_low ? "reset_low" : "reset_high";
    }
    return pin->is_input ? "input" : "output";
}

static void drive_pins(Probe *p, const Design *design, IrValue in_reset)
{
    for (uint32_t i = 0; i < p->task->pins.count; i++) {
        const char *role = role_of(p->task, &p->task->pins.items[i]);
        if (strcmp(role, "input") == 0)
            draw_into(p, design->pins[i]);
        else if (starts_with(role, "reset"))
            ir_store(p->b, design->pins[i], strcmp(role, "reset_low") ? in_reset : ir_not(p->b, in_reset));
    }
}

static IrFuncId drive_design(Probe *p)
{
    RtlSource source = {.task = p->task};
    VEC_PUSH(p->arena, source.files, task_folder_design(p->arena, p->arguments[2]));
    const Elaborated *elaborated = rtl_elaborate(p->arena, p->context, &source);
    const Design *design = rtl_lower(p->arena, p->context, p->task, elaborated, (LowerOptions){0});
    start_driver(p, design->program);
    IrFuncId entry = ir_add_func(p->program, "run");
    ir_begin_func(p->b, entry);
    ir_call(p->b, design->power_up);
    IrValue phase = ir_slice(p->b, begin_steps(p), 0, bits_needed(RESET_PERIOD - 1));
    drive_pins(p, design, ir_ult(p->b, phase, ir_const(p->b, ir_width(p->b, phase), RESET_CYCLES)));
    ir_call(p->b, design->settle);
    for (uint32_t i = 0; i < p->task->pins.count; i++)
        if (!p->task->pins.items[i].is_input)
            add_to_checksum(p, design->pins[i]);
    if (design->pulse) {
        ir_store(p->b, design->ticks, ir_int(p->b, ir_var(p->program, design->ticks)->width, -1));
        ir_call(p->b, design->pulse);
    }
    ir_end(p->b);
    ir_end_func(p->b);
    return entry;
}

/* A cell that was never written holds its address. */
static void define_memory(Probe *p, const Memory *memory, ModelMemory ends)
{
    IrVarId cells =
        ir_add_array(p->program, "cells", IR_STATE, memory->data_width, bits_mask(memory->addr_width));
    for (int writes = 0; writes < 2; writes++) {
        ir_begin_func(p->b, writes ? ends.write : ends.read);
        IrValue address = ir_load(p->b, ends.address), unwritten = ir_zext(p->b, address, memory->data_width);
        if (writes)
            ir_write(p->b, cells, address, ir_xor(p->b, ir_load(p->b, ends.data), unwritten));
        else
            ir_store(p->b, ends.data, ir_xor(p->b, ir_read(p->b, cells, address), unwritten));
        ir_end_func(p->b);
    }
}

static IrFuncId drive_model(Probe *p)
{
    const Task *task = p->task;
    const Model *model = model_lower(p->arena, p->context, task,
                                     task_folder_golden(p->arena, p->context, p->arguments[2]).model);
    start_driver(p, model->program);
    for (uint32_t m = 0; m < task->memories.count; m++)
        define_memory(p, &task->memories.items[m], model->memories[m]);
    for (uint32_t e = 0; e < task->endpoints.count; e++) {
        if (task->endpoints.items[e].is_input)
            continue;
        ir_begin_func(p->b, model->endpoints[e].emit);
        for (uint32_t f = 0; f < task->endpoints.items[e].fields.count; f++)
            add_to_checksum(p, model->endpoints[e].fields[f]);
        ir_end_func(p->b);
    }
    IrFuncId entry = ir_add_func(p->program, "run");
    ir_begin_func(p->b, entry);
    ir_call(p->b, model->construct);
    ir_call(p->b, model->reset);
    begin_steps(p);
    for (uint32_t e = 0; e < task->endpoints.count; e++) {
        if (!task->endpoints.items[e].is_input)
            continue;
        ir_store(p->b, model->endpoints[e].accepted, ir_bool(p->b, true));
        for (uint32_t f = 0; f < task->endpoints.items[e].fields.count; f++)
            draw_into(p, model->endpoints[e].fields[f]);
    }
    ir_call(p->b, model->step);
    ir_end(p->b);
    ir_end_func(p->b);
    return entry;
}

static void describe(const Probe *p)
{
    json_t *pins = json_array(), *fields = json_array(), *memories = json_array();
    json_t *all =
        json_owned(p->arena, json_pack("{sososo}", "pins", pins, "fields", fields, "memories", memories));
    VEC_EACH (pin, p->task->pins)
        json_array_append_new(pins, json_pack("[sis]", pin->name, (int)pin->width, role_of(p->task, pin)));
    VEC_EACH (endpoint, p->task->endpoints)
        VEC_EACH (field, endpoint->fields)
            json_array_append_new(fields, json_pack("[ssibb]", field->name, field->port, (int)field->width,
                                                    field->type->is_signed, endpoint->is_input));
    VEC_EACH (memory, p->task->memories)
        json_array_append_new(
            memories, json_pack("[sii]", memory->name, (int)memory->addr_width, (int)memory->data_width));
    puts(json_render(p->arena, all, 0));
}

static EnginePath path_named(const char *name)
{
    static const char *const names[] = {
        [ENGINE_PORTABLE] = "portable", [ENGINE_AVX2] = "avx2", [ENGINE_AVX512] = "avx512"};
    for (EnginePath path = ENGINE_PORTABLE; name && path <= ENGINE_AVX512; path++)
        if (strcmp(name, names[path]) == 0)
            return path;
    return ENGINE_BEST;
}

static void measure(Probe *p, IrFuncId entry)
{
    unsigned runs = (unsigned)strtoul(p->arguments[3], NULL, 10);
    uint64_t steps = strtoull(p->arguments[4], NULL, 10), total = 0;
    EngineOptions options = {.path = path_named(p->arguments[5])};
    VEC_PUSH(p->arena, options.entries, entry);
    Engine *engine =
        engine_create(p->arena, engine_compile(p->arena, p->context, p->program, &options), runs);
    for (unsigned run = 0; run < runs; run++) {
        engine_write(engine, run, p->random, 0, &(uint64_t){(run + 1) * UINT64_C(0x9E3779B97F4A7C15)});
        engine_write(engine, run, p->steps, 0, &steps);
    }
    clock_t start = clock();
    uint64_t failed = engine_call(engine, entry, bits_mask(runs));
    double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    if (failed)
        bail(DIAG_BAD_TASK, NO_SPAN, "random inputs end a run: %s",
             p->program->goals.items[engine_failure(engine, (unsigned)__builtin_ctzll(failed))].text);
    for (unsigned run = 0; run < runs; run++) {
        uint64_t checksum;
        engine_read(engine, run, p->checksum, 0, &checksum);
        total += checksum;
    }
    printf("%" PRIu64 " %f %" PRIu64 " %" PRIu64 "\n", total, seconds, engine_work(engine),
           engine_work_alone(engine));
}

static void run(void *context)
{
    Probe *p = context;
    p->task = task_folder_read(p->arena, p->context, p->arguments[2]);
    if (strcmp(p->arguments[1], "describe") == 0)
        describe(p);
    else
        measure(p, strcmp(p->arguments[1], "design") == 0 ? drive_design(p) : drive_model(p));
}

int main(int count, char **arguments)
{
    Context context = {.limits = default_limits, .threads = 1};
    Probe probe = {
        .arena = arena_create(default_limits.memory_mb << 20), .context = &context, .arguments = arguments};
    Diag diag = {.message = "see the top of bench/throughput/probe.c for the arguments"};
    bool is_well_formed = count >= 3 && (strcmp(arguments[1], "describe") == 0 || count >= 5);
    bool is_done = probe.arena && is_well_formed && guarded(run, &probe, &diag);
    if (!is_done)
        fprintf(stderr, "%s\n", diag.message);
    arena_destroy(probe.arena);
    return !is_done;
}
