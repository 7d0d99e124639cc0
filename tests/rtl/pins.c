/* See pins.h. */
#include "rtl/pins.h"

#include "base/file.h"
#include "ir/build.h"

const char *write_design(const char *name, const char *text)
{
    const char *path = path_join(test_arena, folder_scratch(test_arena), name);
    file_write_text(test_arena, path, text);
    return path;
}

const Elaborated *elaborate_text(const char *text)
{
    RtlSource *source = NEW(test_arena, RtlSource);
    VEC_PUSH(test_arena, source->files, write_design("design.sv", text));
    return rtl_elaborate(test_arena, test_context, source);
}

const Task *task_of_ports(const Elaborated *elaborated, bool has_clocks)
{
    Task *task = NEW(test_arena, Task);
    VEC_EACH (port, elaborated->ports) {
        VEC_PUSH(test_arena, task->pins,
                 (Pin){.name = port->name, .width = port->width, .is_input = port->direction == PORT_INPUT});
        if (has_clocks && (same_text(port->name, "clk") || same_text(port->name, "clk2")))
            VEC_PUSH(test_arena, task->clocks, (Clock){.name = port->name, .pin = port->name});
    }
    return task;
}

static void define_slot(Pins *pins)
{
    IrProgram *program = pins->design->program;
    IrBuilder *b = ir_builder_create(program);
    pins->slot = ir_add_func(program, "slot");
    ir_begin_func(b, pins->slot);
    ir_call(b, pins->design->settle);
    for (uint32_t i = 0; i < pins->task->pins.count; i++) {
        pins->sampled[i] = ir_add_scalar(program, "sampled", IR_STATE, pins->task->pins.items[i].width);
        ir_store(b, pins->sampled[i], ir_load(b, pins->design->pins[i]));
    }
    if (pins->design->pulse)
        ir_call(b, pins->design->pulse);
    ir_end_func(b);
}

Pins pins_open(const Task *task, const Design *design, unsigned lanes)
{
    Pins pins = {.task = task, .design = design, .sampled = NEW_ARRAY(test_arena, IrVarId, task->pins.count)};
    define_slot(&pins);
    ir_validate(design->program);
    EngineOptions options = {.observe_state = true, .goal_kinds = UINT32_MAX};
    VEC_PUSH(test_arena, options.entries, design->power_up);
    VEC_PUSH(test_arena, options.entries, pins.slot);
    pins.engine =
        engine_create(test_arena, engine_compile(test_arena, test_context, design->program, &options), lanes);
    engine_reset(pins.engine, bits_mask(lanes));
    return pins;
}

Pins pins_of_text(const char *text)
{
    const Elaborated *elaborated = elaborate_text(text);
    const Task *task = task_of_ports(elaborated, true);
    Pins pins = pins_open(task, rtl_lower(test_arena, test_context, task, elaborated, (LowerOptions){0}), 1);
    assert_int_equal(engine_call(pins.engine, pins.design->power_up, 1), 0);
    return pins;
}

static uint32_t pin_named(const Pins *pins, const char *name)
{
    int pin = task_pin(pins->task, name);
    ENSURE(pin != NONE);
    return (uint32_t)pin;
}

void pins_set(const Pins *pins, const char *name, uint64_t value)
{
    uint32_t pin = pin_named(pins, name);
    uint64_t *words = bits_new(test_arena, pins->task->pins.items[pin].width);
    words[0] = value;
    engine_write(pins->engine, 0, pins->design->pins[pin], 0, words);
}

const Goal *pins_step(const Pins *pins)
{
    if (!engine_call(pins->engine, pins->slot, 1))
        return NULL;
    return &pins->design->program->goals.items[engine_failure(pins->engine, 0)];
}

uint64_t pins_get(const Pins *pins, const char *name)
{
    uint32_t pin = pin_named(pins, name);
    uint64_t *words = bits_new(test_arena, pins->task->pins.items[pin].width);
    engine_read(pins->engine, 0, pins->sampled[pin], 0, words);
    return words[0];
}
