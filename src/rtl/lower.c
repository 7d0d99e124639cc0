/* Lowers an elaborated design to IR: flatten, survey, order, lay out, schedule. lowering.h has the plan. */
#include "rtl/plan.h"

void lowering_count_step(Lowering *lowering, Span at)
{
    /* Folding makes many steps that leave no operation behind. */
    enum { STEPS_PER_OPERATION = 16, STEPS_BETWEEN_CHECKS = 4096 };
    const Limits *limits = &lowering->context->limits;
    if (++lowering->steps / STEPS_PER_OPERATION > limits->ir_nodes ||
        lowering->program->nodes.count > limits->ir_nodes)
        limit_reached(limits, &limits->ir_nodes, at);
    if (lowering->steps % STEPS_BETWEEN_CHECKS == 0)
        stop_check(&lowering->context->stop);
}

void lowering_enter(Lowering *lowering, const Node *node)
{
    if (++lowering->depth > TREE_DEPTH)
        bail(DIAG_UNSUPPORTED, node->at, "code nested over %d deep", TREE_DEPTH);
    lowering_count_step(lowering, node->at);
    ir_set_span(lowering->b, node->at);
}

void lowering_leave(Lowering *lowering)
{
    lowering->depth--;
}

IrVarId lowering_temporary(Lowering *lowering, const char *name, uint32_t width)
{
    return ir_add_scalar(lowering->program, name, IR_LOCAL, width);
}

static void build_into(Lowering *lowering, IrProgram *program)
{
    lowering->program = program;
    lowering->b = ir_builder_create(program);
    lowering->goals = lowering->tables = (Map){.arena = lowering->arena};
}

const Design *rtl_lower(Arena *arena, const Context *context, const Task *task, const Elaborated *elaborated,
                        LowerOptions options)
{
    if (!elaborated->tree)
        bail(DIAG_UNSUPPORTED, NO_SPAN, "Verilator's tree is too deep, or in a form that cannot be read");
    Arena *work = arena_child(arena), *discarded = arena_child(work);
    Lowering lowering = {.arena = work,
                         .context = context,
                         .task = task,
                         .netlist = netlist_build(work, context, elaborated->tree),
                         .options = options,
                         .unrolled_copies = 1,
                         .sizes = {.arena = work},
                         .files = &elaborated->files};
    const Node *refused = lowering.netlist->unsupported;
    if (refused)
        node_unsupported(refused, refused->kind == NODE_VAR ? "a wire with a pull-up or wired logic" : NULL);
    build_into(&lowering, ir_program_create(discarded));
    Plan *plan = survey_design(&lowering);
    order_processes(&lowering, plan);
    refuse_hazards(&lowering, plan);

    Design *design = design_declare(arena, task);
    build_into(&lowering, design->program);
    arena_destroy(discarded);
    layout_nets(&lowering, plan, design);
    goals_declare_cover_points(&lowering, elaborated->tree);
    goals_declare_toggles(&lowering);
    schedule_design(&lowering, plan, design);

    design->is_native = true;
    design->has_x = lowering.has_x;
    arena_destroy(work);
    return design;
}
