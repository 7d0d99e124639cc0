#include "model/symbolic/container.h"

#include "model/symbolic/carry.h"
#include "model/symbolic/flow.h"

/* Up to so many elements, picking among cells beats an array; and searching entries beats hashing. */
enum { MOST_PICKED = 16, MOST_SEARCHED = 12 };

Sequence *sequence_create(Machine *m, SequenceType type)
{
    Sequence *sequence = MAKE(m, Sequence);
    object_init(m, &sequence->object);
    sequence->type = type;
    cell_init(m, &sequence->length, value_int(num_of(0)));
    cell_init(m, &sequence->array, value_of(VALUE_NONE));
    sequence->length.owner = sequence->array.owner = sequence;
    return sequence;
}

Sequence *sequence_of(Machine *m, SequenceType type, const Value *values, uint32_t count)
{
    Sequence *sequence = sequence_create(m, type);
    for (uint32_t i = 0; i < count; i++)
        sequence_set(m, sequence, num_of(i), values[i]);
    sequence_resize(m, sequence, num_of(count));
    return sequence;
}

Sequence *sequence_filled(Machine *m, SequenceType type, Value fill, Num length)
{
    Sequence *sequence = sequence_create(m, type);
    sequence_resize(m, sequence, length);
    sequence->fill = fill;
    sequence->filled = num_most(length);
    return sequence;
}

Value sequence_peek(const Sequence *sequence, uint32_t index)
{
    if (index < sequence->cells.count && sequence->cells.items[index])
        return sequence->cells.items[index]->value;
    return index < sequence->filled ? sequence->fill : value_of(VALUE_ABSENT);
}

static Cell *element_cell(Machine *m, Sequence *sequence, uint32_t index)
{
    while (sequence->cells.count <= index) {
        machine_spend(m, 1);
        VEC_PUSH(m->arena, sequence->cells, NULL);
    }
    if (!sequence->cells.items[index]) {
        uint32_t born = sequence->length.born;
        Cell *cell = MAKE(m, Cell);
        *cell = (Cell){sequence_peek(sequence, index), .owner = sequence, .born = born, .saved = born};
        sequence->cells.items[index] = cell;
    }
    return sequence->cells.items[index];
}

static Options *constant_table(Machine *m, Sequence *sequence)
{
    if (sequence->table || sequence_length(sequence).term)
        return sequence->table;
    uint32_t count = sequence_reach(sequence);
    for (uint32_t i = 0; i < count; i++) {
        Value element = sequence_peek(sequence, i);
        if (element.kind != VALUE_INT || !value_is_static(element))
            return NULL;
    }
    Options *table = options_create(m, count);
    for (uint32_t i = 0; i < count; i++) {
        Num element = sequence_peek(sequence, i).num;
        table->items[i] = (Option){element, num_range(element), false};
    }
    sequence->table = table;
    return table;
}

static Value pick_element(Machine *m, Sequence *sequence, Num index, uint32_t first, uint32_t count)
{
    Options *table = constant_table(m, sequence);
    if (table)
        return value_int(num_pick(m, index, table));
    for (uint32_t i = 0; count > MOST_PICKED && i < count; i++)
        if (!value_is_static(sequence_peek(sequence, first + i))) {
            carry_want_array(m, sequence);
            break;
        }
    Value *elements = MAKE_ARRAY(m, Value, count);
    for (uint32_t i = 0; i < count; i++)
        elements[i] = sequence_peek(sequence, first + i);
    return value_pick(m, num_offset(m, index, -(int64_t)first), elements, NULL, count);
}

Value sequence_get(Machine *m, Sequence *sequence, Num index)
{
    uint32_t first = num_least(index), end = MIN(num_most(index) + 1, sequence_reach(sequence));
    machine_spend(m, 1);
    if (first >= end)
        return value_of(VALUE_ABSENT);
    if (sequence_array(sequence))
        return place_get_element(m, sequence_array(sequence), index);
    if (first + 1 == end || sequence_is_uniform(sequence))
        return sequence_peek(sequence, first);
    return pick_element(m, sequence, index, first, end - first);
}

void sequence_set(Machine *m, Sequence *sequence, Num index, Value value)
{
    uint32_t first = num_least(index), last = num_most(index);
    if (value.kind == VALUE_ABSENT)
        return;
    if (sequence_array(sequence)) {
        place_set_element(m, sequence_array(sequence), index, value);
        return;
    }
    if (last - first >= MOST_PICKED)
        carry_want_array(m, sequence);
    for (uint32_t i = first; i <= last; i++) {
        Cell *cell = element_cell(m, sequence, i);
        cell_set(m, cell,
                 first == last ? value : value_select(m, num_equal(m, index, num_of(i)), value, cell->value));
    }
}

void sequence_resize(Machine *m, Sequence *sequence, Num length)
{
    if (num_most(length) > MOST_ELEMENTS)
        machine_refuse(m, "a list that may be this long");
    sequence->resizes++;
    cell_set(m, &sequence->length, value_int(num_settle(length)));
}

void sequence_append(Machine *m, Sequence *sequence, Value value)
{
    Num length = sequence_length(sequence);
    sequence_set(m, sequence, length, value);
    sequence_resize(m, sequence, num_offset(m, length, 1));
}

void sequence_extend(Machine *m, Sequence *sequence, Sequence *more)
{
    Num length = sequence_length(sequence), added = sequence_length(more);
    uint32_t reach = num_most(added);
    for (uint32_t i = 0; i < reach; i++)
        sequence_set(m, sequence, num_offset(m, length, i), sequence_get(m, more, num_of(i)));
    sequence_resize(m, sequence, num_add(m, length, added));
}

Sequence *sequence_slice(Machine *m, Sequence *sequence, Num start, Num count, int64_t step)
{
    if (sequence_is_uniform(sequence) && sequence->filled > 0)
        return sequence_filled(m, sequence->type, sequence->fill, count);
    Sequence *slice = sequence_create(m, sequence->type);
    for (uint32_t i = 0; i < num_most(count); i++)
        sequence_set(m, slice, num_of(i), sequence_get(m, sequence, num_offset(m, start, i * step)));
    sequence_resize(m, slice, count);
    return slice;
}

Sequence *sequence_copy(Machine *m, Sequence *sequence, SequenceType type)
{
    Sequence *copy = sequence_slice(m, sequence, num_of(0), sequence_length(sequence), 1);
    copy->type = type;
    return copy;
}

void sequence_splice(Machine *m, Sequence *sequence, Num start, Num stop, Sequence *values)
{
    values = values == sequence ? sequence_copy(m, values, values->type) : values;
    Num count = num_settle(sequence_length(values));
    if (!count.term && num_same(count, num_settle(num_subtract(m, stop, start)))) {
        for (uint32_t i = 0; i < num_most(count); i++)
            sequence_set(m, sequence, num_offset(m, start, i), sequence_get(m, values, num_of(i)));
        return;
    }
    Num rest = num_maximum(m, num_subtract(m, sequence_length(sequence), stop), num_of(0));
    Num length = num_add(m, num_subtract(m, sequence_length(sequence), num_subtract(m, stop, start)), count);
    Sequence *tail = sequence_slice(m, sequence, stop, rest, 1);
    sequence_resize(m, sequence, start);
    sequence_extend(m, sequence, values);
    sequence_extend(m, sequence, tail);
    /* Both are the new length; either may have the narrower interval. */
    flow_assume(m, sequence_length(sequence), num_range(length));
}

Dict *dict_create(Machine *m)
{
    Dict *dict = MAKE(m, Dict);
    object_init(m, &dict->object);
    cell_init(m, &dict->length, value_int(num_of(0)));
    dict->positions.arena = m->arena;
    return dict;
}

/* No string that the parser accepts starts with this byte, which is not UTF-8. */
static const char not_a_string = '\xFF';

static bool spell_key(Machine *m, Text *text, Value key)
{
    key = value_plain(value_resolve(key));
    if (value_is_number(key) && num_is_constant(key.num)) {
        text_printf(text, "%s,", big_text(m->arena, num_range(key.num).low, 16));
    } else if (key.kind == VALUE_STRING) {
        text_printf(text, "'%s%c", key.text, not_a_string);
    } else if (key.kind == VALUE_NONE) {
        text_puts(text, "None");
    } else if (value_is_member(key)) {
        text_printf(text, "<%p>", (const void *)key.dict);
    } else if (value_is_short_tuple(key) && num_is_constant(sequence_length(key.sequence))) {
        text_puts(text, "(");
        machine_descend(m);
        bool is_constant = true;
        for (uint32_t i = 0; is_constant && i < sequence_reach(key.sequence); i++)
            is_constant = spell_key(m, text, sequence_peek(key.sequence, i));
        machine_ascend(m);
        text_puts(text, ")");
        return is_constant;
    } else {
        return false;
    }
    return true;
}

const char *dict_key_id(Machine *m, Value key)
{
    if (key.kind == VALUE_STRING)
        return key.text;
    Text text = {.arena = m->arena};
    text_append(&text, &not_a_string, 1);
    bool is_constant = spell_key(m, &text, key);
    m->bytes += text.capacity;
    return is_constant ? machine_intern(m, text_string(&text)) : NULL;
}

static Entry *find_entry(const Dict *dict, const char *id)
{
    if (dict->entries.count > MOST_SEARCHED) {
        const uint64_t *position = map_find(&dict->positions, (const void *)&id, sizeof id);
        return position ? &dict->entries.items[*position] : NULL;
    }
    VEC_EACH (entry, dict->entries)
        if (entry->id == id)
            return entry;
    return NULL;
}

Cell *dict_find(const Dict *dict, const char *id)
{
    const Entry *entry = find_entry(dict, id);
    return entry ? entry->cell : NULL;
}

Value dict_get(const Dict *dict, const char *id)
{
    const Cell *cell = dict_find(dict, id);
    return cell ? value_resolve(cell->value) : value_of(VALUE_UNBOUND);
}

static Entry *add_entry(Machine *m, Dict *dict, Value key, const char *id)
{
    Cell *cell = MAKE(m, Cell);
    cell->born = cell->saved = dict->object.kept.born;
    VEC_PUSH(m->arena, dict->entries, (Entry){id, key, cell});
    if (dict->entries.count > MOST_SEARCHED)
        for (uint32_t i = dict->positions.count; i < dict->entries.count; i++)
            *map_slot(&dict->positions, (const void *)&dict->entries.items[i].id, sizeof id) = i;
    return &VEC_LAST(dict->entries);
}

/* Notes that a key which may be missing is set. Python then puts it last, and keeps this spelling of it. */
static void note_insertion(Machine *m, Dict *dict, Entry *entry, Value key)
{
    dict->insertions++;
    dict->is_order_unsure = dict->is_order_unsure || entry->key.kind != key.kind;
    for (entry++; !dict->is_order_unsure && entry <= &VEC_LAST(dict->entries); entry++)
        dict->is_order_unsure = entry->cell->value.kind != VALUE_UNBOUND;
    /* In a loop, an iteration that has been lowered already may come after this. */
    if (dict->is_order_unsure && dict->was_iterated && carry_is_outside(m, &dict->object))
        machine_refuse(m, "iterating a dict whose order depends on the inputs");
}

void dict_set(Machine *m, Dict *dict, Value key, const char *id, Value value)
{
    Entry *entry = find_entry(dict, id);
    if (!entry)
        entry = add_entry(m, dict, key, id);
    if (value.kind == VALUE_UNBOUND)
        dict->insertions++;
    else if (value_may_be_unbound(entry->cell->value))
        note_insertion(m, dict, entry, key);
    cell_set(m, entry->cell, value);
}

void dict_set_name(Machine *m, Dict *dict, const char *name, Value value)
{
    dict_set(m, dict, (Value){.kind = VALUE_STRING, .text = name}, name, value);
}

void dict_add_open_key(Machine *m, Dict *dict, Value key, Value value)
{
    dict->has_open_keys = true;
    dict->insertions++;
    const char *unique_id = arena_strndup(m->arena, &not_a_string, 1);
    cell_set(m, add_entry(m, dict, key, unique_id)->cell, value);
}

Num dict_count_entries(Machine *m, const Dict *dict)
{
    Num count = num_of(0);
    VEC_EACH (entry, dict->entries)
        count = num_add(m, count, value_is_bound(m, entry->cell->value));
    return count;
}
