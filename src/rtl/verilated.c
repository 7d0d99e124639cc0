/* A design that Verilator compiled, behind the Design interface. Each of its functions is one host call. */
#include "rtl/tree.h"
#include "rtl/verilated_build.h"
#include "rtl/verilated_driver.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Arena *arena;
    const Task *task;
    Design *design;
    const IrService *service;
    IrBuilder *b;
    IrVarId failed;
} Bridge;

static bool is_data_pin(const Task *task, const Pin *pin, bool is_input)
{
    return pin->is_input == is_input && clock_of_pin(task, pin) == NONE;
}

static uint32_t pin_words(const Task *task, bool is_input)
{
    uint32_t words = 0;
    VEC_EACH (pin, task->pins)
        words += is_data_pin(task, pin, is_input) ? bits_words(pin->width) : 0;
    return words;
}

static IrHost new_host(const Bridge *bridge, __typeof__(driver_settle) *serve, IrVarId first_input)
{
    IrHost host = {.service = bridge->service, .serve = serve};
    if (first_input)
        VEC_PUSH(bridge->arena, host.inputs, first_input);
    VEC_PUSH(bridge->arena, host.outputs, bridge->failed);
    VEC_PUSH(bridge->arena, host.outputs, bridge->design->state_digest);
    return host;
}

static IrHost with_pins(const Bridge *bridge, IrHost host)
{
    const Task *task = bridge->task;
    for (uint32_t i = 0; i < task->pins.count; i++) {
        if (is_data_pin(task, &task->pins.items[i], true))
            VEC_PUSH(bridge->arena, host.inputs, bridge->design->pins[i]);
        if (is_data_pin(task, &task->pins.items[i], false))
            VEC_PUSH(bridge->arena, host.outputs, bridge->design->pins[i]);
    }
    return host;
}

static void build_call(const Bridge *bridge, IrHost host)
{
    IrBuilder *b = bridge->b;
    ir_host(b, ir_add_host(bridge->design->program, host));
    ir_if(b, ir_load(b, bridge->failed));
    ir_call(b, bridge->design->remark.fail);
    ir_end(b);
}

static void build_functions(Bridge *bridge)
{
    const Task *task = bridge->task;
    Design *design = bridge->design;
    IrBuilder *b = bridge->b = ir_builder_create(design->program);
    bridge->failed = ir_add_scalar(design->program, "verilator.failed", IR_LOCAL, 1);
    design->state_digest =
        ir_add_scalar(design->program, "verilator.digest", IR_STATE, 64 * DRIVER_DIGEST_WORDS);
    static const GoalKind failures[] = {GOAL_ASSERTION, GOAL_LIMIT, GOAL_FORBIDDEN};
    remark_define(&design->remark, design->program, bridge->service, driver_remark, failures,
                  COUNT_OF(failures));

    ir_begin_func(b, design->power_up);
    VEC_EACH (clock, task->clocks)
        ir_store(b, design->pins[task_pin(task, clock->pin)], ir_bool(b, clock->falling));
    build_call(bridge, with_pins(bridge, new_host(bridge, driver_power_up, design->power_up_ones)));
    ir_end_func(b);

    ir_begin_func(b, design->settle);
    build_call(bridge, with_pins(bridge, new_host(bridge, driver_settle, 0)));
    ir_end_func(b);

    if (!design->pulse)
        return;
    ir_begin_func(b, design->pulse);
    if (task->clocks.count == 1)
        ir_store(b, design->ticks, ir_bool(b, true));
    build_call(bridge, new_host(bridge, driver_pulse, design->ticks));
    ir_end_func(b);
}

static DriverPlan *make_plan(Arena *arena, const Context *context, const Task *task,
                             const Elaborated *elaborated, const char *program)
{
    DriverPlan *plan = NEW(arena, DriverPlan);
    *plan = (DriverPlan){.context = context,
                         .elaborated = elaborated,
                         .spec = {.folder = "/design", .only_computes = true},
                         .input_words = pin_words(task, true),
                         .tick_words = bits_words(task->clocks.count),
                         .output_words = pin_words(task, false)};
    ChildSpec *spec = &plan->spec;
    VEC_PUSH(arena, spec->mounts, (Mount){.path = program, .inside = "/simulator"});
    VEC_PUSH(arena, spec->mounts,
             (Mount){.path = elaborated->folder, .inside = spec->folder}); /* for $readmem */
    VEC_PUSH(arena, spec->arguments, "/simulator");
    const uint64_t numbers[] = {context->limits.loop_steps, plan->input_words, plan->tick_words,
                                plan->output_words};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        VEC_PUSH(arena, spec->arguments, arena_printf(arena, "%" PRIu64, numbers[i]));
    return plan;
}

static void collect_literals(Arena *arena, const RtlTree *tree, Design *design)
{
    VEC_EACH (entry, tree->nodes) {
        const char *digits = (*entry)->kind == NODE_CONST ? strchr((*entry)->name, 'h') : NULL;
        if (digits) /* as in 8'sh7f; it saturates at 64 bits, which is good enough for a hint */
            VEC_PUSH(arena, design->literals, strtoull(digits + 1, NULL, 16));
    }
}

const Design *rtl_on_verilator(Arena *arena, const Context *context, const Task *task,
                               const Elaborated *elaborated, LowerOptions options)
{
    const char *program = verilated_build(arena, context, task, elaborated, options);
    IrService *service = NEW(arena, IrService);
    *service = (IrService){"verilator", driver_open, make_plan(arena, context, task, elaborated, program)};
    Design *design = design_declare(arena, task);
    design->has_x = true; /* Verilator also makes an `x` of a select out of range, and does not say so */
    if (elaborated->tree)
        collect_literals(arena, elaborated->tree, design);
    VEC_EACH (file, elaborated->files)
        VEC_PUSH(arena, design->remark.sources, file->source);
    build_functions(&(Bridge){.arena = arena, .task = task, .design = design, .service = service});
    return design;
}
