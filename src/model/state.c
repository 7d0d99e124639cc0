/* The model's state. A run is a loop around the harness's calls, and the state is what that loop carries. */
#include "model/lowering.h"
#include "model/python/catalog.h"
#include "model/symbolic/carry.h"
#include "model/symbolic/emit.h"

enum { CALLS_IN_A_RUN = 1 << 30, FEWEST_BITS_OF_A_BUFFER = 64, WIDEST_TOGGLED = 8 };

/* Finds the objects that must keep their identity: those that a module, a class or a closure refers to. The
 * rest belong to the instance, and are copied from call to call. */
typedef struct {
    Machine *m;
    const Dict *root;
    uint32_t serial;
} Pinner;

static void visit(const Pinner *pinner, Value value, bool pins);

static void visit_frames(const Pinner *pinner, const Frame *frame)
{
    for (; frame; frame = frame->parent)
        for (uint32_t i = 0; i < frame->scope->names.count; i++)
            visit(pinner, frame->cells[i].value, true);
}

static void visit_contents(const Pinner *pinner, Value value, bool pins)
{
    if (value.kind == VALUE_SEQUENCE) {
        visit(pinner, value.sequence->fill, pins);
        VEC_EACH (cell, value.sequence->cells)
            if (*cell)
                visit(pinner, (*cell)->value, pins);
    } else if (value.kind <= VALUE_MODULE) {
        VEC_EACH (entry, value.dict->entries)
            visit(pinner, entry->cell->value, pins && value.dict != pinner->root);
        if (value.dict->type)
            visit(pinner, value_dict(VALUE_CLASS, value.dict->type), true);
    } else if (value.kind == VALUE_FUNCTION) {
        visit_frames(pinner, value.function->closure);
        for (uint32_t i = 0; i < value.function->node->items.count; i++)
            visit(pinner, value.function->defaults[i], true);
    } else if (value.kind == VALUE_METHOD || value.kind == VALUE_SUPER) {
        visit(pinner, value.method->self, true);
        visit(pinner, value.method->function, true);
    } else if (value.kind == VALUE_ITERATOR) {
        visit(pinner, value.iterator->source, true);
        visit_frames(pinner, value.iterator->frame);
        VEC_EACH (part, value.iterator->parts)
            visit(pinner, (Value){.kind = VALUE_ITERATOR, .iterator = *part}, true);
    }
}

static void visit(const Pinner *pinner, Value value, bool pins)
{
    if (!value_is_object(value))
        return;
    Object *object = value.object;
    pins = pins || object->is_pinned || value.kind > VALUE_INSTANCE;
    if (object->visit == pinner->serial && object->is_pinned == pins)
        return;
    object->visit = pinner->serial;
    object->is_pinned = pins;
    machine_descend(pinner->m);
    visit_contents(pinner, value, pins);
    machine_ascend(pinner->m);
}

/* Makes the shapes take the heap as it is, and says whether they had to grow. */
static bool observe_heap(const Lowering *lowering, Carry *carry)
{
    Machine *m = lowering->m;
    Pinner pinner = {m, lowering->instance.dict, ++m->clock};
    VEC_EACH (module, m->python->modules)
        visit(&pinner, value_dict(VALUE_MODULE, (*module)->names), true);
    visit(&pinner, lowering->instance, true);
    visit(&pinner, m->python->own_reset, true);
    carry->start = ++m->clock;
    VEC_EACH (entry, lowering->instance.dict->entries)
        carry_add(m, carry, entry->cell, arena_printf(m->arena, "self.%s", entry->id));
    carry_observe(m, carry);
    return carry_settle(m, carry);
}

static void begin_state(const Lowering *lowering, Carry *carry)
{
    Machine *m = lowering->m;
    *carry = (Carry){IR_STATE, big(CALLS_IN_A_RUN), m->python->widest_field,
                     .merges = lowering->model->style == MODEL_PER_CLOCK};
    carry_begin(m, carry);
    observe_heap(lowering, carry);
}

/* Whether a cell outside the instance's attributes may have a new value. Their shapes cover only those. */
static bool changed_shared_cells(const Lowering *lowering, Moment since)
{
    const Machine *m = lowering->m;
    Map attributes = {.arena = m->arena};
    VEC_EACH (entry, lowering->instance.dict->entries)
        map_slot(&attributes, (const void *)&entry->cell, sizeof(Cell *));
    for (uint32_t i = since.changes; i < m->trail.count; i++) {
        const Change *change = &m->trail.items[i];
        if (change->cell->born < since.clock && !value_same(change->old, change->cell->value) &&
            !map_find(&attributes, (const void *)&change->cell, sizeof(Cell *)))
            return true;
    }
    return false;
}

/* Every run begins with a reset. If a second one changes nothing more, the state can start as the first
 * leaves it, and needs no room for attributes that are not set yet. */
static void find_first_state(Lowering *lowering, Carry *carry)
{
    Machine *m = lowering->m;
    Moment constructed = machine_checkpoint(m);
    lowering_reset(m, lowering);
    begin_state(lowering, carry);
    Moment once = machine_checkpoint(m);
    lowering_reset(m, lowering);
    bool differs = observe_heap(lowering, carry) || changed_shared_cells(lowering, once);
    machine_undo(m, differs ? constructed : once);
    begin_state(lowering, carry);
}

/* One of the model's functions. */
typedef struct {
    IrFuncId func;
    Compute *body; /* NULL for `construct` */
    Lowering *lowering;
    Carry *carry;
    Steps steps;
} Entrance;

static Value reset_state(Machine *m, void *lowering)
{
    lowering_reset(m, lowering);
    carry_store(m, m->position.carry);
    return value_of(VALUE_NONE);
}

static Value run_entrance(Machine *m, void *context)
{
    const Entrance *entrance = context;
    if (!entrance->body) {
        carry_enter(m, entrance->carry);
        return value_of(VALUE_NONE);
    }
    carry_load(m, entrance->carry);
    return entrance->body(m, entrance->lowering);
}

static void evaluate_entrance(Machine *m, Entrance *entrance)
{
    m->steps = entrance->steps;
    m->steps.count = 0;
    m->python->uses_fuel = false;
    variable_store(m, m->python->fuel, num_constant(m->python->fuel->range.high));
    Moment start = machine_checkpoint(m);
    flow_attempt(m, run_entrance, entrance);
    machine_undo(m, start);
    m->gaps = start.gaps;
    if (!m->python->uses_fuel)
        m->steps.items[0].kind = STEP_NOTHING;
    entrance->steps = m->steps;
    m->steps = (Steps){0};
}

/* The variable of an attribute that is always a small number, or NULL. */
static Variable *toggled_variable(const Carried *carried)
{
    const Place *place = carried->place;
    if (!place || place->slot_count != 1 || place->slots[0].form->kind != FORM_NUMBER ||
        !starts_with(carried->name, "self."))
        return NULL;
    Variable *variable = place->slots[0].number.variable;
    return variable && range_width(variable->range) <= WIDEST_TOGGLED ? variable : NULL;
}

static void mark_toggles(IrBuilder *b, const Variable *variable, IrValue bits, const char *verb, Span at)
{
    IrProgram *program = ir_program(b);
    GoalId first = program->goals.count;
    for (uint32_t i = 0; i < ir_width(b, bits); i++) {
        const char *text = arena_printf(program->arena, "bit %u of %s %s", i, variable->name, verb);
        ir_add_goal(program, (Goal){.kind = GOAL_TOGGLE, .at = at, .text = text});
    }
    ir_mark_bits(b, first, bits);
}

static void emit_with_toggles(Emission *emission, IrBuilder *b, const Entrance *step, Span at)
{
    const Carry *carry = step->carry;
    IrValue *before = MAKE_ARRAY(emission->m, IrValue, carry->carried.count);
    for (uint32_t i = 0; i < carry->carried.count; i++) {
        Variable *variable = toggled_variable(&carry->carried.items[i]);
        before[i] = variable ? ir_load(b, emit_variable(emission, variable)) : 0;
    }
    emit_steps(emission, b, step->steps);
    for (uint32_t i = 0; i < carry->carried.count; i++) {
        const Variable *variable = toggled_variable(&carry->carried.items[i]);
        if (!variable)
            continue;
        IrValue after = ir_load(b, variable->id);
        mark_toggles(b, variable, ir_and(b, after, ir_not(b, before[i])), "rises", at);
        mark_toggles(b, variable, ir_and(b, before[i], ir_not(b, after)), "falls", at);
    }
}

static void emit_entrances(const Lowering *lowering, const Entrance *entrances, size_t count)
{
    const Model *model = lowering->model;
    Emission emission = {.m = lowering->m, .program = model->program};
    IrBuilder *b = ir_builder_create(model->program);
    lowering_method(lowering, lowering_entries(lowering).items[0]);
    for (size_t i = 0; i < count; i++) {
        ir_begin_func(b, entrances[i].func);
        if (entrances[i].func == model->step)
            emit_with_toggles(&emission, b, &entrances[i], lowering->m->position.at);
        else
            emit_steps(&emission, b, entrances[i].steps);
        ir_end_func(b);
    }
}

void lowering_define(Lowering *lowering)
{
    Machine *m = lowering->m;
    Model *model = lowering->model;
    m->python->widest_field = MAX(m->python->widest_field, FEWEST_BITS_OF_A_BUFFER);
    uint64_t fuel = MIN(m->context->limits.loop_steps, UINT64_C(1) << 60);
    m->python->fuel = variable_create(m, "fuel", range_of(0, (int64_t)fuel), IR_LOCAL);
    Carry carry;
    find_first_state(lowering, &carry);
    catalog_goals(m, model->program, lowering_entries(lowering));

    Entrance entrances[] = {
        {model->construct, NULL, lowering, &carry, {0}},
        {model->reset, reset_state, lowering, &carry, {0}},
        {model->step, lowering_step, lowering, &carry, {0}},
        {model->allows, lowering_allows, lowering, &carry, {0}},
    };
    size_t count = COUNT_OF(entrances) - (model->allows == 0);
    m->is_residual = true;
    m->work = 0;
    for (;;) {
        for (size_t i = 0; i < count; i++)
            evaluate_entrance(m, &entrances[i]);
        if (!carry_settle(m, &carry))
            break;
        carry_observe(m, &carry);
        carry_settle(m, &carry);
        carry_follow_copies(m, &carry);
    }
    emit_entrances(lowering, entrances, count);
}
