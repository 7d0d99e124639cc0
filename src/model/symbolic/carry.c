#include "model/symbolic/carry.h"

#include "model/symbolic/container.h"
#include "model/symbolic/flow.h"

enum { MOST_PASSES = 1000, LONGEST_WORTH_A_WASTED_PASS = 64 };

/* The first links of a chain are left to the passes, which know the conditions under which they are copied.
 */
enum { EXACT_LINKS = 4 };

void carry_begin(Machine *m, Carry *carry)
{
    carry->outer = m->position.carry;
    carry->start = machine_checkpoint(m).clock;
    carry->positions = carry->loaded_forms = (Map){.arena = m->arena};
}

static Carried *find(const Carry *carry, const void *key)
{
    const uint64_t *position = map_find(&carry->positions, (const void *)&key, sizeof key);
    return position ? &carry->carried.items[*position] : NULL;
}

static Carried *add(Machine *m, Carry *carry, const void *key, Carried carried)
{
    *map_slot(&carry->positions, (const void *)&key, sizeof key) = carry->carried.count;
    VEC_PUSH(m->arena, carry->carried, carried);
    carry->has_changed = true;
    return &VEC_LAST(carry->carried);
}

void carry_add(Machine *m, Carry *carry, Cell *cell, const char *name)
{
    if (find(carry, cell))
        return;
    bool is_live = !carry->is_live || carry->is_live(carry->context, cell);
    add(m, carry, cell, (Carried){cell, is_live ? shape_create(m, carry, NULL) : NULL, .name = name});
}

static Carried *add_list(Machine *m, Carry *carry, Sequence *list)
{
    Carried *carried = find(carry, list);
    if (carried)
        return carried;
    Shape *shape = shape_create(m, carry, NULL);
    shape->in_place = list;
    return add(m, carry, list, (Carried){.shape = shape, .name = "list"});
}

static Value value_of_carried(const Carried *carried)
{
    return carried->cell ? carried->cell->value : value_sequence(carried->shape->in_place);
}

static Value store_all(Machine *m, void *context)
{
    Carry *carry = context;
    for (uint32_t i = 0; i < carry->carried.count; i++) {
        Carried carried = carry->carried.items[i];
        if (carried.shape)
            shape_store(m, carried.shape, carried.place, value_of_carried(&carried));
    }
    return value_of(VALUE_NONE);
}

void carry_observe(Machine *m, Carry *carry)
{
    VEC_EACH (carried, carry->carried)
        carried->place = NULL;
    Moment before = machine_checkpoint(m);
    flow_attempt(m, store_all, carry);
    flow_retract(m, before);
}

void carry_enter(Machine *m, Carry *carry)
{
    if (++carry->pass > MOST_PASSES)
        machine_refuse(m, "data whose shape never settles");
    VEC_EACH (carried, carry->carried)
        if (carried->shape)
            carried->place = place_create(m, carried->shape, carried->name);
    store_all(m, carry);
}

void carry_load(Machine *m, Carry *carry)
{
    carry->loads++;
    carry->arrays.count = 0;
    m->array_version++;
    machine_checkpoint(m);
    VEC_EACH (carried, carry->carried) {
        if (carried->shape && !carried->place)
            continue;
        Value value = carried->shape ? place_load(m, carried->place) : value_of(VALUE_DEAD);
        if (carry->storage == IR_STATE)
            value.origin = (uint32_t)(carried - carry->carried.items) + 1;
        if (carried->cell)
            cell_set(m, carried->cell, value);
    }
    carry->head = machine_checkpoint(m);
    m->position.carry = carry;
}

void carry_note_sequence(Machine *m, Carry *carry, Sequence *sequence, const Slot *slot)
{
    if (slot->is_array)
        VEC_PUSH(m->arena, carry->arrays, sequence);
    else if (sequence->type != SEQUENCE_TUPLE || sequence_reach(sequence) > MOST_IN_SHORT_TUPLE)
        *map_slot(&carry->loaded_forms, (const void *)&sequence, sizeof(Sequence *)) = slot->form->number;
}

static void unpack_array(Machine *m, Sequence *sequence)
{
    Place *array = sequence_array(sequence);
    if (!array)
        return;
    cell_set(m, &sequence->array, value_of(VALUE_NONE));
    for (uint32_t i = 0; i < sequence_reach(sequence); i++)
        sequence_set(m, sequence, num_of(i), place_get_element(m, array, num_of(i)));
}

void carry_leave_until(Machine *m, const Carry *outer)
{
    for (const Carry *carry = m->position.carry; carry != outer; carry = carry->outer)
        VEC_EACH (sequence, carry->arrays)
            unpack_array(m, *sequence);
}

static bool is_carried_change(const Cell *cell, uint32_t born_before)
{
    return cell->born < born_before && cell->value.kind != VALUE_INTERVAL && !cell->is_dead;
}

static void find_changes(Machine *m, Carry *carry)
{
    for (uint32_t i = carry->head.changes; i < m->trail.count; i++) {
        Cell *cell = m->trail.items[i].cell;
        if (!is_carried_change(cell, carry->start))
            continue;
        /* Of an outer loop's array, only the length is in a cell. */
        if (cell->owner && (!sequence_array(cell->owner) || find(carry, cell->owner)))
            add_list(m, carry, cell->owner);
        else
            carry_add(m, carry, cell, "variable");
    }
}

bool carry_is_changed(const Machine *m, const Carry *carry)
{
    for (uint32_t i = carry->head.changes; i < m->trail.count; i++)
        if (is_carried_change(m->trail.items[i].cell, carry->head.clock))
            return true;
    return false;
}

bool carry_is_outside(const Machine *m, const Object *object)
{
    return m->position.carry && object->kept.born < m->position.carry->start;
}

void carry_store(Machine *m, Carry *carry)
{
    find_changes(m, carry);
    VEC_EACH (sequence, carry->arrays)
        if (sequence_array(*sequence) && sequence_array(*sequence)->shape->parent->moves)
            unpack_array(m, *sequence);
    store_all(m, carry);
}

bool carry_settle(Machine *m, Carry *carry)
{
    for (uint32_t i = 0; i < carry->forms.count; i++)
        if (form_settle(m, carry->forms.items[i]))
            carry->has_changed = true;
    bool has_changed = carry->has_changed;
    carry->has_changed = false;
    return has_changed;
}

void carry_note_copy(Machine *m, const Cell *cell, Value value)
{
    const Carry *state = m->position.carry;
    if (!state || value.origin == 0)
        return;
    while (state->outer)
        state = state->outer;
    Carried *carried = find(state, cell);
    if (carried && carried != &state->carried.items[value.origin - 1])
        carried->origin = value.origin;
}

static Value store_origin(Machine *m, void *context)
{
    const Carried *carried = context;
    Carry *carry = carried->shape->carry;
    const Carried *origin = &carry->carried.items[carried->origin - 1];
    carry->loads++;
    shape_store(m, carried->shape, NULL, place_load(m, place_create(m, origin->shape, origin->name)));
    return value_of(VALUE_NONE);
}

static void take_shape_of_origin(Machine *m, Carried *carried)
{
    Moment before = machine_checkpoint(m);
    flow_attempt(m, store_origin, carried);
    flow_retract(m, before);
    shape_settle(m, carried->shape);
}

void carry_follow_copies(Machine *m, Carry *carry)
{
    Carried *all = carry->carried.items;
    uint32_t *depths = MAKE_ARRAY(m, uint32_t, carry->carried.count); /* from 1, once it has been reached */
    uint32_t *waiting = MAKE_ARRAY(m, uint32_t, carry->carried.count);
    for (uint32_t last = 0; last < carry->carried.count; last++) {
        uint32_t count = 0;
        for (uint32_t i = last; all[i].origin != 0 && depths[i] == 0; i = all[i].origin - 1) {
            depths[i] = 1;
            waiting[count++] = i;
        }
        while (count > 0) {
            uint32_t i = waiting[--count];
            depths[i] = depths[all[i].origin - 1] + 1;
            if (depths[i] > EXACT_LINKS)
                take_shape_of_origin(m, &all[i]);
        }
    }
    VEC_EACH (carried, carry->carried)
        carried->origin = 0;
}

/* The form that the sequence has in the outermost loop that keeps it, or NULL. */
static Form *outermost_form(Machine *m, Carry *carry, Sequence *sequence)
{
    if (!carry)
        return NULL;
    Form *form = outermost_form(m, carry->outer, sequence);
    if (form)
        return form;
    const uint64_t *number = map_find(&carry->loaded_forms, (const void *)&sequence, sizeof(Sequence *));
    if (number)
        return carry->forms.items[*number - 1];
    if (sequence->length.born >= carry->start)
        return NULL;
    Shape *shape = add_list(m, carry, sequence)->shape;
    return shape_form_in_place(m, shape);
}

void carry_want_array(Machine *m, Sequence *sequence)
{
    Form *form = outermost_form(m, m->position.carry, sequence);
    if (!form)
        return;
    form_make_array(form);
    bool is_pending = form->is_array && form->shape->carry->has_changed;
    if (is_pending && sequence_reach(sequence) > LONGEST_WORTH_A_WASTED_PASS)
        flow_end_path(m);
}
