/* Dicts and sets. Their keys are constants; a key that depends on the inputs is matched against each of them.
 */
#include "model/python/python.h"

/* A table with int keys is indexed directly unless it has more gaps than this for each entry. */
enum { MOST_SPREAD = 8, FEWEST_INDEXED = 4 };

static void require_hashable(Machine *m, Value key)
{
    key = value_resolve(key);
    machine_descend(m);
    if (key.kind == VALUE_CHOICE) {
        for (uint32_t i = 0; i < key.choice->count; i++)
            require_hashable(m, key.choice->options[i]);
    } else if (value_is_short_tuple(key)) {
        for (uint32_t i = 0; i < sequence_reach(key.sequence); i++)
            require_hashable(m, sequence_peek(key.sequence, i));
    } else if (key.kind > VALUE_BOOL && key.kind != VALUE_STRING) {
        py_reject(m, key, "used as a key");
    }
    machine_ascend(m);
}

/* The interval of the int keys that `key` can equal; empty if there are none. */
static Range matching_keys(const Dict *dict, Num key)
{
    Range keys = range_of(1, 0);
    VEC_EACH (entry, dict->entries)
        if (value_is_number(entry->key) && range_covers(num_range(key), num_range(entry->key.num)))
            keys = range_is_empty(keys) ? num_range(entry->key.num)
                                        : range_hull(keys, num_range(entry->key.num));
    return keys;
}

static Value index_table(Machine *m, const Dict *dict, Num key, Range keys, uint32_t count)
{
    Value *values = MAKE_ARRAY(m, Value, count);
    VEC_EACH (entry, dict->entries)
        if (value_is_number(entry->key) && range_covers(keys, num_range(entry->key.num)))
            values[big_clamp(big_subtract(m->bigs, entry->key.num.constant, keys.low), 0, count - 1)] =
                entry->cell->value;
    Value inside = value_pick(m, num_subtract(m, key, num_constant(keys.low)), values, NULL, count);
    return value_select(m, num_outside(m, key, keys), value_of(VALUE_UNBOUND), inside);
}

static Value search_table(Machine *m, const Dict *dict, Value key)
{
    Value *values = MAKE_ARRAY(m, Value, dict->entries.count + 1);
    Num position = num_of(0);
    uint32_t count = 1;
    VEC_EACH (entry, dict->entries) {
        Num matches = py_equal(m, key, entry->key);
        if (num_is(matches, 0))
            continue;
        position = num_select(m, matches, num_of(count), position);
        values[count++] = entry->cell->value;
    }
    return value_pick(m, position, values, NULL, count);
}

static Value look_up_option(Machine *m, Value key, const void *context)
{
    const Dict *dict = context;
    const char *id = dict_key_id(m, key);
    if (id)
        return dict_get(dict, id);
    require_hashable(m, key);
    machine_spend(m, dict->entries.count);
    Range keys = value_is_number(key) ? matching_keys(dict, key.num) : range_of(1, 0);
    int64_t count = big_clamp(big_subtract(m->bigs, keys.high, keys.low), -1, INT32_MAX) + 1;
    if (count >= FEWEST_INDEXED && count <= (int64_t)dict->entries.count * MOST_SPREAD)
        return index_table(m, dict, key.num, keys, (uint32_t)count);
    return search_table(m, dict, key);
}

Value py_dict_lookup(Machine *m, const Dict *dict, Value key)
{
    return value_map(m, key, look_up_option, dict);
}

static Value store_option(Machine *m, const Call *call)
{
    Value key = call->arguments[0];
    if (value_is_number(key) && (key.num.term || key.is_bool)) {
        if (key.is_bool)
            machine_refuse(m, "a key that is sometimes a bool");
        return call_on_constants(m, call, 0, "a dict with a key");
    }
    const char *id = dict_key_id(m, key);
    if (!id || !value_is_static(key))
        machine_refuse(m, "a dict with this key");
    dict_set(m, call->arguments[1].dict, key, id, call->arguments[2]);
    return value_of(VALUE_NONE);
}

void py_dict_store(Machine *m, Dict *dict, Value key, Value value)
{
    Value arguments[] = {key, value_dict(VALUE_DICT, dict), value};
    call_on_options(m, &(Call){.run = store_option, .arguments = arguments, .count = COUNT_OF(arguments)}, 1);
}

static Value update_from_option(Machine *m, const Call *call)
{
    Value other = call->arguments[0];
    Dict *dict = call->arguments[1].dict;
    if (other.kind != VALUE_DICT)
        py_reject(m, other, "used as a mapping");
    dict->is_order_unsure = dict->is_order_unsure || other.dict->is_order_unsure;
    for (uint32_t i = 0; i < other.dict->entries.count; i++) {
        Entry entry = other.dict->entries.items[i];
        if (entry.cell->value.kind != VALUE_UNBOUND)
            dict_set(m, dict, entry.key, entry.id, value_or(m, entry.cell->value, dict_get(dict, entry.id)));
    }
    return value_of(VALUE_NONE);
}

void py_dict_update(Machine *m, Dict *dict, Value other)
{
    Value arguments[] = {other, value_dict(VALUE_DICT, dict)};
    call_on_options(m, &(Call){.run = update_from_option, .arguments = arguments, .count = 2}, 1);
}
