#include "model/symbolic/sparse.h"

#include "model/symbolic/carry.h"
#include "model/symbolic/container.h"
#include "model/symbolic/flow.h"

/* No run lasts long enough to store 2^62 keys. */
enum { WIDEST_INDEX = 64, WIDEST_LENGTH = 62 };

bool sparse_key(Value value, SparseKey *key)
{
    *key = (SparseKey){.is_tuple = value_is_short_tuple(value)};
    key->count = key->is_tuple ? sequence_reach(value.sequence) : 1;
    if (key->count == 0 || key->count > MOST_KEY_PARTS ||
        (key->is_tuple && !num_is_constant(sequence_length(value.sequence))))
        return false;
    for (uint32_t i = 0; i < key->count; i++) {
        Value part = value_plain(value_resolve(key->is_tuple ? sequence_peek(value.sequence, i) : value));
        if (!value_is_number(part))
            return false;
        key->parts[i] = part.num;
    }
    return true;
}

bool form_make_sparse(Machine *m, Form *form)
{
    Carry *carry = form->shape->carry;
    if (carry->storage != IR_STATE || carry->merges)
        return false;
    if (form->keys)
        return true;
    form->keys = MAKE(m, KeySpace);
    form->is_array = carry->has_changed = true;
    form->parts.count = 0;
    form_element(m, form, 0);
    return true;
}

uint32_t sparse_index_width(Machine *m, const KeySpace *keys)
{
    uint32_t width = 0;
    for (uint32_t i = 0; i < keys->count; i++)
        width += range_width(keys->parts[i].range);
    if (width > WIDEST_INDEX)
        machine_refuse(m, "a dict whose keys may have more than %d bits", WIDEST_INDEX);
    return width;
}

Range sparse_length_range(Machine *m, const KeySpace *keys)
{
    uint32_t width = sparse_index_width(m, keys);
    return (Range){big(0), keys->is_counted ? big_power_of_two(m->bigs, MIN(width, WIDEST_LENGTH)) : big(0)};
}

/* The parts of a key side by side. `is_outside` is whether one of them does not fit its bits. */
static Num index_of(Machine *m, const KeySpace *keys, const SparseKey *key, Num *is_outside)
{
    Num index = *is_outside = num_of(0);
    for (uint32_t i = 0; i < keys->count; i++) {
        uint32_t width = range_width(keys->parts[i].range);
        Range fitting = range_of_bits(m->bigs, width, range_is_signed(keys->parts[i].range));
        *is_outside = num_or(m, *is_outside, num_outside(m, key->parts[i], fitting));
        Num bits = num_low_bits(m, key->parts[i], width);
        index = num_or(m, num_shift_left(m, index, num_of(width)), bits);
    }
    return index;
}

static bool is_like(const KeySpace *keys, const SparseKey *key)
{
    return keys->is_tuple == key->is_tuple && keys->count == key->count;
}

/* Grows the space to take the key, and gives its index. */
static Num admit_key(Machine *m, KeySpace *keys, Value value)
{
    SparseKey key;
    if (!sparse_key(value, &key) || (keys->count > 0 && !is_like(keys, &key)))
        machine_refuse(m, "a dict with keys that depend on the inputs and are not all alike");
    keys->is_tuple = key.is_tuple;
    keys->count = key.count;
    for (uint32_t i = 0; i < key.count; i++)
        bounds_observe(m, &keys->parts[i], key.parts[i]);
    Num is_outside, index = index_of(m, keys, &key, &is_outside);
    shape_trap_if(m, is_outside);
    return index;
}

Value sparse_get(Machine *m, const Dict *dict, Value key)
{
    const KeySpace *keys = dict->slot->form->keys;
    SparseKey wanted;
    bool is_numeric = sparse_key(key, &wanted);
    if (!is_numeric && key.kind == VALUE_SEQUENCE)
        machine_refuse(m, "this key in a dict whose keys depend on the inputs");
    if (!is_numeric || !is_like(keys, &wanted))
        return value_of(VALUE_UNBOUND);
    Num is_outside, index = index_of(m, keys, &wanted, &is_outside);
    Value element = place_get_element(m, dict->slot->parts[0], index);
    return value_select(m, is_outside, value_of(VALUE_UNBOUND), element);
}

static Num clamp_length(Machine *m, const KeySpace *keys, Num length)
{
    return num_minimum(m, num_maximum(m, length, num_of(0)), num_constant(sparse_length_range(m, keys).high));
}

void sparse_set(Machine *m, Dict *dict, Value key, Value value)
{
    KeySpace *keys = dict->slot->form->keys;
    Place *elements = dict->slot->parts[0];
    Num index = admit_key(m, keys, key);
    if (keys->is_counted) {
        Num was_bound = value_is_bound(m, place_get_element(m, elements, index));
        Num added = num_subtract(m, value_is_bound(m, value), was_bound);
        cell_set(m, &dict->length,
                 value_int(clamp_length(m, keys, num_add(m, dict->length.value.num, added))));
    }
    place_set_element(m, elements, index, value);
}

void sparse_clear(Machine *m, Dict *dict)
{
    Place *elements = dict->slot->parts[0];
    shape_fill(m, elements->shape, elements, value_of(VALUE_UNBOUND));
    cell_set(m, &dict->length, value_int(num_of(0)));
}

Num sparse_length(Machine *m, const Dict *dict)
{
    const Form *form = dict->slot->form;
    if (!form->keys->is_counted) {
        form->keys->is_counted = form->shape->carry->has_changed = true;
        flow_end_path(m);
    }
    return dict->length.value.num;
}

typedef struct {
    Form *form;
    Place *elements; /* or NULL */
    const Entry *entry;
} Storing;

static Value store_entry(Machine *m, void *context)
{
    const Storing *storing = context;
    Num index = admit_key(m, storing->form->keys, storing->entry->key);
    Value value = storing->entry->cell->value;
    if (storing->elements)
        place_set_element(m, storing->elements, index, value);
    else
        shape_store(m, form_element(m, storing->form, 0), NULL, value);
    return value_of(VALUE_NONE);
}

Num sparse_store(Machine *m, Form *form, const Slot *slot, const Dict *dict)
{
    if (dict_is_sparse(dict)) {
        if (dict->slot->form != form)
            machine_refuse(m, "moving a dict whose keys depend on the inputs to another name");
        return dict->length.value.num;
    }
    Place *elements = slot && slot->is_array ? slot->parts[0] : NULL;
    shape_fill(m, form_element(m, form, 0), elements, value_of(VALUE_UNBOUND));
    VEC_EACH (entry, dict->entries)
        flow_when(m, value_is_bound(m, entry->cell->value), store_entry, &(Storing){form, elements, entry});
    return clamp_length(m, form->keys, dict_count_entries(m, dict));
}
