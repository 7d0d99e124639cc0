/* The face that a design shows to the harness, whichever engine is behind it. */
#include "rtl/design.h"

Design *design_declare(Arena *arena, const Task *task)
{
    Design *design = NEW(arena, Design);
    IrProgram *program = design->program = ir_program_create(arena);
    design->pins = NEW_ARRAY(arena, IrVarId, task->pins.count);
    for (uint32_t i = 0; i < task->pins.count; i++)
        design->pins[i] =
            ir_add_scalar(program, task->pins.items[i].name, IR_STATE, task->pins.items[i].width);
    design->power_up_ones = ir_add_scalar(program, "power_up_ones", IR_STATE, 1);
    design->ticks = ir_add_scalar(program, "ticks", IR_STATE, MAX(task->clocks.count, 1));
    design->power_up = ir_add_func(program, "power_up");
    design->settle = ir_add_func(program, "settle");
    if (task->clocks.count)
        design->pulse = ir_add_func(program, "pulse");
    return design;
}
