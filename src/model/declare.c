/* The variables and imports through which a harness talks to a model, whichever engine runs it. */
#include "model/model.h"

static IrVarId declare_scalar(IrProgram *program, const char *owner, const char *name, uint32_t width)
{
    return ir_add_scalar(program, arena_printf(program->arena, "%s.%s", owner, name), IR_LOCAL, width);
}

static IrFuncId declare_import(IrProgram *program, const char *owner, const char *name)
{
    return ir_add_func(program, arena_printf(program->arena, "%s.%s", owner, name));
}

static ModelEndpoint declare_endpoint(IrProgram *program, const Endpoint *endpoint)
{
    ModelEndpoint declared = {.fields = NEW_ARRAY(program->arena, IrVarId, endpoint->fields.count)};
    for (uint32_t i = 0; i < endpoint->fields.count; i++) {
        const Field *field = &endpoint->fields.items[i];
        declared.fields[i] = declare_scalar(program, endpoint->name, field->name, field->width);
    }
    if (endpoint->is_input) {
        declared.accepted = declare_scalar(program, endpoint->name, "$accepted", 1);
    } else {
        declared.ready = declare_scalar(program, endpoint->name, "$ready", 1);
        declared.emit = declare_import(program, endpoint->name, "emit");
    }
    return declared;
}

static ModelMemory declare_memory(IrProgram *program, const Memory *memory)
{
    ModelMemory declared = {0};
    declared.address = declare_scalar(program, memory->name, "address", memory->addr_width);
    declared.data = declare_scalar(program, memory->name, "data", memory->data_width);
    declared.read = declare_import(program, memory->name, "read");
    declared.write = declare_import(program, memory->name, "write");
    return declared;
}

Model *model_declare(Arena *arena, const Task *task)
{
    Model *model = NEW(arena, Model);
    IrProgram *program = model->program = ir_program_create(arena);
    model->style = task->clocks.count > 1 ? MODEL_PER_CLOCK : MODEL_PER_TRANSACTION;
    model->construct = ir_add_func(program, "construct");
    model->reset = ir_add_func(program, "reset");
    model->step = ir_add_func(program, "step");
    model->allowed = declare_scalar(program, "model", "allowed", 1);
    model->slot_index = declare_scalar(program, "slot", "index", 64);
    model->ticks = declare_scalar(program, "slot", "ticks", MAX(task->clocks.count, 1));
    model->resets = declare_scalar(program, "slot", "resets", MAX(task->clocks.count, 1));

    model->endpoints = NEW_ARRAY(arena, ModelEndpoint, task->endpoints.count);
    for (uint32_t i = 0; i < task->endpoints.count; i++)
        model->endpoints[i] = declare_endpoint(program, &task->endpoints.items[i]);
    model->memories = NEW_ARRAY(arena, ModelMemory, task->memories.count);
    for (uint32_t i = 0; i < task->memories.count; i++)
        model->memories[i] = declare_memory(program, &task->memories.items[i]);
    return model;
}
