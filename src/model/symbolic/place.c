/* Laying a shape out as variables, and making a value from them. */
#include "model/symbolic/carry.h"
#include "model/symbolic/container.h"
#include "model/symbolic/sparse.h"

typedef struct {
    Machine *m;
    bool is_array;
    uint64_t last_index; /* of the arrays */
} Layout;

static Place *lay_out(Layout layout, Shape *shape, const char *name);

static Holder create_holder(Layout layout, const Shape *shape, Range range, const char *name,
                            const char *suffix)
{
    Holder holder = {.range = range};
    if (range_is_point(range))
        return holder;
    name = *suffix ? arena_printf(layout.m->arena, "%s%s", name, suffix) : name;
    holder.variable = variable_create(layout.m, name, range, shape->carry->storage);
    holder.variable->is_array = layout.is_array;
    holder.variable->last_index = layout.last_index;
    return holder;
}

static const char *part_name(Machine *m, const Form *form, uint32_t index, const char *name)
{
    if (form->shape->carry->storage != IR_STATE)
        return name;
    if (form->kind == FORM_DICT && form->parts.items[index].key.kind == VALUE_STRING)
        return arena_printf(m->arena, "%s.%.40s", name, form->parts.items[index].key.text);
    return form->is_array ? name : arena_printf(m->arena, "%s[%u]", name, index);
}

static void lay_out_parts(Layout layout, Slot *slot, const char *name)
{
    Form *form = slot->form;
    uint32_t reach = (uint32_t)big_clamp(form->bounds.range.high, 0, MOST_ELEMENTS);
    slot->is_array = form->is_array;
    slot->part_count = form->is_uniform ? reach : form->parts.count;
    if (slot->is_array) {
        uint64_t last_index =
            form->keys ? bits_mask(sparse_index_width(layout.m, form->keys)) : MAX(reach, 1) - 1;
        layout = (Layout){layout.m, true, last_index};
        slot->part_count = 1;
    }
    slot->parts = MAKE_ARRAY(layout.m, Place *, slot->part_count);
    for (uint32_t i = 0; i < slot->part_count; i++) {
        Shape *part = form->kind == FORM_DICT ? form->parts.items[i].shape : form_element(layout.m, form, i);
        slot->parts[i] = lay_out(layout, part, part_name(layout.m, form, i, name));
    }
}

static void lay_out_slot(Layout layout, Slot *slot, Form *form, const char *name)
{
    *slot = (Slot){.form = form, .pass = form->shape->carry->pass};
    form->slot = slot;
    const Bounds *bounds = &form->bounds;
    Range range = form->keys ? sparse_length_range(layout.m, form->keys) : bounds->range;
    slot->number =
        create_holder(layout, form->shape, range, name, form->kind == FORM_NUMBER ? "" : ".length");
    slot->boolness = create_holder(layout, form->shape, form->boolness.range, name, ".is_bool");
    if (slot->number.variable)
        slot->number.variable->sources =
            (Sources){bounds->sources.all | bounds->bit, bounds->sources.computed};
    if (form->kind == FORM_SEQUENCE || form->kind == FORM_DICT)
        lay_out_parts(layout, slot, name);
}

static Place *lay_out(Layout layout, Shape *shape, const char *name)
{
    machine_spend(layout.m, 1);
    Place *place = MAKE(layout.m, Place);
    uint32_t count = shape->forms.count;
    *place = (Place){shape, layout.is_array, .slots = MAKE_ARRAY(layout.m, Slot, count), .slot_count = count};
    place->selector = create_holder(layout, shape, range_of(0, MAX(count, 1) - 1), name, ".kind");
    for (uint32_t i = 0; i < count; i++)
        lay_out_slot(layout, &place->slots[i], shape->forms.items[i], name);
    return place;
}

Place *place_create(Machine *m, Shape *shape, const char *name)
{
    return lay_out((Layout){.m = m}, shape, name);
}

/* `index` matters only in an array. */
static Value load(Machine *m, Place *place, Num index);

static Num load_holder(Machine *m, Holder *holder, Num index)
{
    if (!holder->variable)
        return num_constant(holder->range.low);
    if (holder->variable->is_array)
        return variable_read(m, holder->variable, index);
    holder->loaded = variable_load(m, holder->variable);
    holder->is_loaded = true;
    return holder->loaded;
}

static void load_sequence(Machine *m, Slot *slot, Num index)
{
    Form *form = slot->form;
    Sequence *sequence = form->shape->in_place;
    sequence = sequence ? sequence : sequence_create(m, form->sample.sequence->type);
    sequence->longest = form->sample.sequence->longest;
    sequence->record = form->sample.sequence->record;
    slot->loaded = value_sequence(sequence);
    sequence_resize(m, sequence, load_holder(m, &slot->number, index));
    carry_note_sequence(m, form->shape->carry, sequence, slot);
    if (slot->is_array)
        cell_set(m, &sequence->array, (Value){.kind = VALUE_PLACE, .place = slot->parts[0]});
    for (uint32_t i = 0; !slot->is_array && i < slot->part_count; i++)
        sequence_set(m, sequence, num_of(i), load(m, slot->parts[i], index));
}

static void load_dict(Machine *m, Slot *slot, Num index)
{
    const Form *form = slot->form;
    Dict *dict = dict_create(m);
    dict->type = form->sample.dict->type;
    dict->fallback = form->sample.dict->fallback;
    dict->is_frozen = form->sample.dict->is_frozen;
    dict->slot = slot;
    slot->loaded = value_dict(form->sample.kind, dict);
    if (slot->is_array)
        cell_set(m, &dict->length, value_int(load_holder(m, &slot->number, index)));
    for (uint32_t i = 0; !slot->is_array && i < slot->part_count; i++) {
        const Part *part = &form->parts.items[i];
        dict_set(m, dict, part->key, part->id, load(m, slot->parts[i], index));
    }
    dict->is_order_unsure = form->is_order_unsure;
}

static Value load_slot(Machine *m, Slot *slot, Num index, bool in_array)
{
    const Form *form = slot->form;
    const Carry *carry = form->shape->carry;
    if (form->kind == FORM_CONSTANT)
        return form->sample;
    if (form->kind == FORM_NUMBER) {
        Num num = load_holder(m, &slot->number, index);
        return value_number(num, load_holder(m, &slot->boolness, index));
    }
    if (form->kind == FORM_ALIAS) {
        Slot *target = form->target->slot;
        return target && target->pass == carry->pass ? load_slot(m, target, index, false)
                                                     : value_of(VALUE_ABSENT);
    }
    if (in_array || slot->load != carry->loads) {
        slot->load = carry->loads;
        (form->kind == FORM_SEQUENCE ? load_sequence : load_dict)(m, slot, index);
    }
    return slot->loaded;
}

static Value load(Machine *m, Place *place, Num index)
{
    machine_spend(m, 1);
    if (place->slot_count <= 1)
        return place->slot_count ? load_slot(m, place->slots, index, place->is_array)
                                 : value_of(VALUE_ABSENT);
    Num selector = load_holder(m, &place->selector, index);
    Value *options = MAKE_ARRAY(m, Value, place->slot_count);
    for (uint32_t i = 0; i < place->slot_count; i++)
        options[i] = load_slot(m, &place->slots[i], index, place->is_array);
    return value_pick(m, selector, options, NULL, place->slot_count);
}

Value place_load(Machine *m, Place *place)
{
    return load(m, place, num_of(0));
}

Value place_get_element(Machine *m, Place *place, Num index)
{
    return load(m, place, index);
}
