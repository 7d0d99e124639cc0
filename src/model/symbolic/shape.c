/* Storing a value, and growing its shape to match. */
#include "model/symbolic/carry.h"
#include "model/symbolic/container.h"
#include "model/symbolic/flow.h"
#include "model/symbolic/sparse.h"

enum {
    MOST_DEPTH = 12,
    MOST_FORMS = 256,
    LONGEST_IN_CELLS = 256, /* a longer list of one value is taken for a memory */
    LONGEST_RECORD = 4,     /* a longer list that keeps growing is taken for a delay line */
    GROWTHS_OF_A_LINE = 3,
};

/* Where a value goes. */
typedef struct {
    Shape *shape;
    Place *place; /* or NULL */
    Num index;    /* in an array */
    bool fills;   /* every element of the array */
} Target;

static void store(Machine *m, Target target, Value value);

Shape *shape_create(Machine *m, Carry *carry, Form *parent)
{
    Shape *shape = MAKE(m, Shape);
    *shape = (Shape){carry, parent, .depth = parent ? parent->shape->depth + 1 : 0};
    if (shape->depth > MOST_DEPTH)
        machine_refuse(m, "data that nests ever deeper");
    return shape;
}

static void set_flag(const Form *form, bool *flag)
{
    form->shape->carry->has_changed = form->shape->carry->has_changed || !*flag;
    *flag = true;
}

static void make_uniform(Form *form)
{
    set_flag(form, &form->is_uniform);
    form->parts.count = MIN(form->parts.count, 1);
}

static bool is_inside_array(const Form *form)
{
    for (const Form *outer = form->shape->parent; outer; outer = outer->shape->parent)
        if (outer->is_array)
            return true;
    return false;
}

bool form_make_array(Form *form)
{
    if (form->is_array || form->has_objects || form->shape->carry->merges || is_inside_array(form))
        return false;
    make_uniform(form);
    set_flag(form, &form->is_array);
    /* An array cannot hold arrays, so a list of long tuples stays in cells. */
    for (Form *outer = form->shape->parent; outer; outer = outer->shape->parent)
        outer->has_objects = true;
    return true;
}

static void note_object(const Machine *m, const Shape *shape)
{
    for (Form *form = shape->parent; form; form = form->shape->parent) {
        if (form->keys)
            machine_refuse(m, "a mutable value in a dict whose keys depend on the inputs");
        if (form->is_uniform) {
            form->is_uniform = form->is_array = false;
            form->parts.count = 0;
            shape->carry->has_changed = true;
        }
        form->has_objects = true;
    }
}

Shape *form_element(Machine *m, Form *form, uint32_t index)
{
    index = form->is_uniform ? 0 : index;
    while (form->parts.count <= index)
        VEC_PUSH(m->arena, form->parts, (Part){.shape = shape_create(m, form->shape->carry, form)});
    return form->parts.items[index].shape;
}

static void note_growth(const Form *grown)
{
    uint32_t pass = grown->shape->carry->pass;
    for (Form *form = grown->shape->parent; form; form = form->shape->parent) {
        if (form->kind != FORM_SEQUENCE || form->has_objects || form->last_growth == pass)
            continue;
        form->last_growth = pass;
        if (++form->growths >= GROWTHS_OF_A_LINE && form->parts.count > LONGEST_RECORD)
            make_uniform(form);
    }
}

bool form_settle(Machine *m, Form *form)
{
    Carry *carry = form->shape->carry;
    Widening widening = {carry->rounds, carry->least_bits, false};
    bool has_grown = bounds_settle(m, &form->bounds, &widening);
    has_grown = bounds_settle(m, &form->boolness, &widening) || has_grown;
    for (uint32_t i = 0; form->keys && i < form->keys->count; i++)
        has_grown = bounds_settle(m, &form->keys->parts[i], &widening) || has_grown;
    carry->found_doubling = carry->found_doubling || widening.found_doubling;
    if (has_grown)
        note_growth(form);
    if (has_grown && form->bounds.is_length && !form->has_objects && form->bounds.high.growths > 1)
        make_uniform(form);
    return has_grown;
}

void shape_settle(Machine *m, const Shape *shape)
{
    VEC_EACH (form, shape->forms) {
        form_settle(m, *form);
        VEC_EACH (part, (*form)->parts)
            shape_settle(m, part->shape);
    }
}

/* With several clocks, each domain stores only what it changed, and no two may change one thing. */
typedef struct {
    const Holder *holder;
    Num value;
} Merged;

static Value store_change(Machine *m, void *context)
{
    const Merged *merged = context;
    Num is_untouched = num_equal(m, variable_load(m, merged->holder->variable), merged->holder->loaded);
    flow_raise_if(
        m, num_not(m, is_untouched),
        arena_printf(m->arena, "two clock domains change %s at once", merged->holder->variable->name));
    variable_store(m, merged->holder->variable, merged->value);
    return value_of(VALUE_NONE);
}

/* Nothing may be assumed from this check: in a pass that is thrown away it can be certain to fail. */
void shape_trap_if(Machine *m, Num is_outside)
{
    if (!num_is(is_outside, 0))
        machine_add_step(m, (Step){STEP_FAIL, GOAL_TRAP, .value = is_outside,
                                   .text = "a number or a list outgrew the room chosen for it"});
}

static void put(Machine *m, Target target, const Holder *holder, Num value)
{
    Variable *variable = holder->variable;
    if (!variable || (holder->is_loaded && num_same(num_settle(holder->loaded), num_settle(value))))
        return;
    if (!range_covers(holder->range, num_range(value)))
        shape_trap_if(m, num_outside(m, value, holder->range));
    if (variable->is_array && target.fills)
        variable_fill(m, variable, value);
    else if (variable->is_array)
        variable_write(m, variable, target.index, value);
    else if (target.shape->carry->merges && holder->is_loaded)
        flow_when(m, num_not(m, num_equal(m, value, holder->loaded)), store_change, &(Merged){holder, value});
    else
        variable_store(m, variable, value);
}

typedef struct {
    FormKind kind;
    Value sample;
    Form *target;
} Pattern;

static bool form_matches(const Form *form, Pattern pattern)
{
    Value value = pattern.sample;
    if (form->kind != pattern.kind)
        return false;
    switch (pattern.kind) {
    case FORM_CONSTANT: return value_same(form->sample, value);
    case FORM_NUMBER: return true;
    case FORM_SEQUENCE:
        return form->sample.sequence->type == value.sequence->type &&
               form->sample.sequence->longest == value.sequence->longest &&
               form->sample.sequence->record == value.sequence->record;
    case FORM_DICT:
        return form->sample.kind == value.kind && form->sample.dict->type == value.dict->type &&
               form->sample.dict->is_frozen == value.dict->is_frozen &&
               value_same(form->sample.dict->fallback, value.dict->fallback);
    case FORM_ALIAS: return form->target == pattern.target;
    }
    return false;
}

/* Finds or adds the form, and records that the place holds it. `slot` is NULL if the place has no room for
 * it. */
static Form *select_form(Machine *m, Target target, Pattern pattern, Slot **slot)
{
    Shape *shape = target.shape;
    uint32_t i = 0;
    while (i < shape->forms.count && !form_matches(shape->forms.items[i], pattern))
        i++;
    if (i == shape->forms.count) {
        if (i == MOST_FORMS)
            machine_refuse(m, "a variable that holds this many different things");
        Form *form = MAKE(m, Form);
        *form = (Form){pattern.kind,
                       shape->carry->forms.count + 1,
                       shape,
                       pattern.sample,
                       pattern.target,
                       .bounds.is_length = pattern.kind == FORM_SEQUENCE,
                       .part_positions = {.arena = m->arena}};
        VEC_PUSH(m->arena, shape->forms, form);
        VEC_PUSH(m->arena, shape->carry->forms, form);
        shape->carry->has_changed = true;
    }
    *slot = target.place && i < target.place->slot_count ? &target.place->slots[i] : NULL;
    if (*slot)
        put(m, target, &target.place->selector, num_of(i));
    return shape->forms.items[i];
}

Form *shape_form_in_place(Machine *m, Shape *shape)
{
    Slot *slot = NULL;
    Pattern pattern = {.kind = FORM_SEQUENCE, .sample = value_sequence(shape->in_place)};
    return select_form(m, (Target){.shape = shape}, pattern, &slot);
}

static void store_number(Machine *m, Target target, Value value)
{
    Slot *slot = NULL;
    Form *form = select_form(m, target, (Pattern){.kind = FORM_NUMBER}, &slot);
    bounds_observe(m, &form->bounds, value.num);
    bounds_observe(m, &form->boolness, value_boolness(value));
    if (slot) {
        put(m, target, &slot->number, value.num);
        put(m, target, &slot->boolness, value_boolness(value));
    }
}

/* The place of a part, unless the form has been rearranged since the slot was laid out. */
static Target part_target(Target whole, const Slot *slot, uint32_t index, Shape *shape)
{
    uint32_t position = slot && slot->is_array ? 0 : index;
    bool has_place = slot && position < slot->part_count && slot->parts[position]->shape == shape;
    whole.shape = shape;
    whole.place = has_place ? slot->parts[position] : NULL;
    if (slot && slot->is_array)
        whole.index = num_of(index);
    return whole;
}

typedef struct {
    Target target;
    Sequence *sequence;
    uint32_t index;
} Element;

static Value store_element(Machine *m, void *context)
{
    const Element *element = context;
    store(m, element->target, sequence_get(m, element->sequence, num_of(element->index)));
    return value_of(VALUE_NONE);
}

static void store_elements(Machine *m, Target target, Form *form, const Slot *slot, Sequence *sequence)
{
    Place *array = sequence_array(sequence);
    if (array && slot && slot->is_array && slot->parts[0] == array)
        return;
    if (array && array->shape->carry == form->shape->carry)
        set_flag(form, &array->shape->parent->moves);
    if (sequence_is_uniform(sequence) && sequence_reach(sequence) > LONGEST_IN_CELLS)
        form_make_array(form);
    if (sequence_is_uniform(sequence) && form->is_array) {
        Target all = part_target(target, slot, 0, form_element(m, form, 0));
        all.fills = true;
        store(m, all, sequence_peek(sequence, 0));
        return;
    }
    for (uint32_t i = 0; i < sequence_reach(sequence); i++) {
        Element element = {part_target(target, slot, i, form_element(m, form, i)), sequence, i};
        Num length = sequence_length(sequence);
        flow_when(m, i < num_least(length) ? num_of(1) : num_less(m, num_of(i), length), store_element,
                  &element);
    }
}

static Part *find_part(Machine *m, Form *form, const Entry *entry)
{
    uint64_t *position = map_slot(&form->part_positions, (const void *)&entry->id, sizeof entry->id);
    if (*position == 0) {
        VEC_PUSH(m->arena, form->parts,
                 (Part){entry->id, entry->key, shape_create(m, form->shape->carry, form)});
        *position = form->parts.count;
    }
    return &form->parts.items[*position - 1];
}

static void store_entries(Machine *m, Target target, Form *form, const Slot *slot, const Dict *dict)
{
    ptrdiff_t previous = -1;
    VEC_EACH (entry, dict->entries) {
        if (entry->cell->value.kind == VALUE_UNBOUND)
            continue;
        const Part *part = find_part(m, form, entry);
        if (part - form->parts.items < previous || part->key.kind != entry->key.kind || dict->is_order_unsure)
            set_flag(form, &form->is_order_unsure);
        previous = part - form->parts.items;
    }
    for (uint32_t i = 0; i < form->parts.count; i++)
        store(m, part_target(target, slot, i, form->parts.items[i].shape),
              dict_get(dict, form->parts.items[i].id));
}

static void store_dict(Machine *m, Target target, Form *form, const Slot *slot, const Dict *dict)
{
    if ((dict->has_open_keys || dict_is_sparse(dict)) && !form_make_sparse(m, form))
        machine_refuse(m, "keeping a dict whose keys depend on the inputs here");
    if (!form->keys) {
        store_entries(m, target, form, slot, dict);
        return;
    }
    Num length = sparse_store(m, form, slot, dict);
    if (slot)
        put(m, target, &slot->number, length);
}

static bool is_mutable(Value value)
{
    return value_is_object(value) && !value_is_member(value) && !value_is_sequence(value, SEQUENCE_TUPLE) &&
           !value_is_sequence(value, SEQUENCE_BYTES);
}

static void store_contents(Machine *m, Target target, Value value)
{
    Slot *slot = NULL;
    FormKind kind = value.kind == VALUE_SEQUENCE ? FORM_SEQUENCE : FORM_DICT;
    Form *form = select_form(m, target, (Pattern){.kind = kind, .sample = value}, &slot);
    if (is_mutable(value) && !target.shape->in_place)
        cell_set(m, &value.object->kept, value_int(num_of(form->number)));
    if (kind == FORM_DICT) {
        store_dict(m, target, form, slot, value.dict);
        return;
    }
    bounds_observe(m, &form->bounds, sequence_length(value.sequence));
    if (slot)
        put(m, target, &slot->number, sequence_length(value.sequence));
    store_elements(m, target, form, slot, value.sequence);
}

/* An object that may already have been stored elsewhere in this round. */
typedef struct {
    Target target;
    Value value;
    uint32_t next_form;
} Shared;

static Value store_shared(Machine *m, void *context, bool is_decided)
{
    Shared shared = *(const Shared *)context;
    const Shape *shape = shared.target.shape;
    Num kept = shared.value.object->kept.value.num;
    while (!is_decided && !num_is_constant(kept) && shared.next_form < shape->forms.count) {
        const Form *form = shape->forms.items[shared.next_form++];
        if (form->kind == FORM_ALIAS)
            return flow_branch(m, num_equal(m, kept, num_of(form->target->number)), store_shared, &shared);
    }
    if (num_is_constant(kept) && !num_is(kept, 0)) {
        Slot *slot = NULL;
        Form *aliased = shape->carry->forms.items[num_most(kept) - 1];
        select_form(m, shared.target, (Pattern){.kind = FORM_ALIAS, .target = aliased}, &slot);
    } else {
        flow_trap_if(m, num_truth(m, kept), "an object is kept under two names, depending on the inputs");
        store_contents(m, shared.target, shared.value);
    }
    return value_of(VALUE_NONE);
}

/* Whether the object is copied from round to round, and not referred to. */
static bool is_owned(const Shape *shape, Value value)
{
    const Carry *carry = shape->carry;
    if (value_is_member(value))
        return false;
    return value.object->kept.born >= carry->start ||
           (carry->storage == IR_STATE && !value.object->is_pinned);
}

static Value store_option(Machine *m, const Call *call)
{
    Target target = *(const Target *)call->detail;
    Value value = call->arguments[0];
    Slot *slot = NULL;
    if (is_mutable(value))
        note_object(m, target.shape);
    if (value_is_number(value))
        store_number(m, target, value);
    else if (target.shape->in_place || value_is_short_tuple(value))
        store_contents(m, target, value);
    else if (value.kind != VALUE_BINARY && (!value_is_object(value) || !is_owned(target.shape, value)))
        select_form(m, target, (Pattern){.kind = FORM_CONSTANT, .sample = value}, &slot);
    else if (value.kind >= VALUE_SEQUENCE && value.kind <= VALUE_INSTANCE)
        store_shared(m, &(Shared){target, value, 0}, false);
    else
        machine_refuse(m, "keeping a new %s from one round or call to the next", value_type_name(value));
    return value_of(VALUE_NONE);
}

static void store(Machine *m, Target target, Value value)
{
    if (value.kind == VALUE_ABSENT)
        return;
    machine_descend(m);
    call_on_options(m, &(Call){.run = store_option, .arguments = &value, .count = 1, .detail = &target}, 1);
    machine_ascend(m);
}

void shape_store(Machine *m, Shape *shape, Place *place, Value value)
{
    store(m, (Target){.shape = shape, .place = place}, value);
}

void shape_fill(Machine *m, Shape *shape, Place *place, Value value)
{
    store(m, (Target){.shape = shape, .place = place, .fills = true}, value);
}

void place_set_element(Machine *m, Place *place, Num index, Value value)
{
    store(m, (Target){place->shape, place, index, false}, value);
}
