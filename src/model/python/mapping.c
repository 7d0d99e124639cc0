/* Dicts and sets. A key that depends on the inputs is matched against each entry. Stored, it is split into
 * its cases if they are few; else it makes a dict in the state sparse, and is an open key in any other. */
#include "model/python/python.h"
#include "model/symbolic/carry.h"
#include "model/symbolic/sparse.h"

/* A table with int keys is indexed directly unless it has more gaps than this for each entry. */
enum { MOST_SPREAD = 8, FEWEST_INDEXED = 4 };

static bool has_constant_keys(const Dict *dict)
{
    return !dict->has_open_keys && !dict_is_sparse(dict);
}

void py_require_constant_keys(const Machine *m, const Dict *dict, const char *use)
{
    if (!has_constant_keys(dict))
        machine_refuse(m, "%s a dict whose keys depend on the inputs", use);
}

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
    } else if (key.kind > VALUE_BOOL && key.kind != VALUE_STRING && !value_is_member(key)) {
        py_reject(m, key, "used as a key");
    }
    machine_ascend(m);
}

/* The interval of the int keys that `key` can equal; empty if there are none. */
static Range matching_keys(const Dict *dict, Num key)
{
    Range keys = range_of(1, 0);
    VEC_EACH (entry, dict->entries) {
        Value own = value_plain(entry->key);
        if (value_is_number(own) && range_covers(num_range(key), num_range(own.num)))
            keys = range_is_empty(keys) ? num_range(own.num) : range_hull(keys, num_range(own.num));
    }
    return keys;
}

static Value index_table(Machine *m, const Dict *dict, Num key, Range keys, uint32_t count)
{
    Value *values = MAKE_ARRAY(m, Value, count);
    VEC_EACH (entry, dict->entries) {
        Value own = value_plain(entry->key);
        if (value_is_number(own) && range_covers(keys, num_range(own.num)))
            values[big_clamp(big_subtract(m->bigs, own.num.constant, keys.low), 0, count - 1)] =
                entry->cell->value;
    }
    Value inside = value_pick(m, num_subtract(m, key, num_constant(keys.low)), values, NULL, count);
    return value_select(m, num_outside(m, key, keys), value_of(VALUE_UNBOUND), inside);
}

/* An open key means something only where its entry is bound. */
static Num has_key(Machine *m, const Dict *dict, const Entry *entry, Value key)
{
    Num is_bound = dict->has_open_keys ? value_is_bound(m, entry->cell->value) : num_of(1);
    return num_is(is_bound, 0) ? is_bound : num_and(m, is_bound, py_equal(m, key, entry->key));
}

static Value search_table(Machine *m, const Dict *dict, Value key)
{
    Value *values = MAKE_ARRAY(m, Value, dict->entries.count + 1);
    Num position = num_of(0);
    uint32_t count = 1;
    VEC_EACH (entry, dict->entries) {
        Num matches = has_key(m, dict, entry, key);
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
    const char *id = has_constant_keys(dict) ? dict_key_id(m, key) : NULL;
    if (id)
        return dict_get(dict, id);
    require_hashable(m, key);
    if (dict_is_sparse(dict))
        return sparse_get(m, dict, key);
    machine_spend(m, dict->entries.count);
    Range keys = value_is_number(key) && !dict->has_open_keys ? matching_keys(dict, key.num) : range_of(1, 0);
    int64_t count = big_clamp(big_subtract(m->bigs, keys.high, keys.low), -1, INT32_MAX) + 1;
    if (count >= FEWEST_INDEXED && count <= (int64_t)dict->entries.count * MOST_SPREAD)
        return index_table(m, dict, key.num, keys, (uint32_t)count);
    return search_table(m, dict, key);
}

Value py_dict_lookup(Machine *m, const Dict *dict, Value key)
{
    return value_map(m, key, look_up_option, dict);
}

typedef struct {
    Dict *dict;
    Value key;
} Item;

static Value store_fallback(Machine *m, void *context)
{
    const Item *item = context;
    Value fallback = item->dict->fallback;
    py_dict_store(m, item->dict, item->key,
                  fallback.kind == VALUE_NATIVE ? py_call_with(m, fallback, NULL, 0) : fallback);
    return value_of(VALUE_NONE);
}

Value py_dict_item(Machine *m, Dict *dict, Value key)
{
    if (dict->fallback.kind != VALUE_UNBOUND)
        flow_when(m, num_not(m, value_is_bound(m, py_dict_lookup(m, dict, key))), store_fallback,
                  &(Item){dict, key});
    return py_require_bound(m, py_dict_lookup(m, dict, key), "KeyError: the key is missing", "");
}

static void store_at_open_key(Machine *m, Dict *dict, Value key, Value value)
{
    require_hashable(m, key);
    if (dict->slot && form_make_sparse(m, dict->slot->form))
        flow_end_path(m);
    if (carry_is_outside(m, &dict->object))
        machine_refuse(
            m, "a key that depends on the inputs, in a dict that is shared or that a long loop fills");
    dict->has_open_keys = true;
    machine_spend(m, dict->entries.count);
    Num is_found = num_of(0);
    VEC_EACH (entry, dict->entries) {
        Num matches = has_key(m, dict, entry, key);
        is_found = num_or(m, is_found, matches);
        cell_set(m, entry->cell, value_select(m, matches, value, entry->cell->value));
    }
    dict_add_open_key(m, dict, key, value_select(m, is_found, value_of(VALUE_UNBOUND), value));
}

static Value store_option(Machine *m, const Call *call)
{
    Value key = call->arguments[0], value = call->arguments[2];
    Dict *dict = call->arguments[1].dict;
    if (has_constant_keys(dict) && value_is_number(key) && key.num.term && !key.is_bool &&
        num_has_few_cases(m, key.num))
        return call_on_constants(m, call, 0, "a dict with a key");
    const char *id = has_constant_keys(dict) && value_is_static(key) ? dict_key_id(m, key) : NULL;
    if (id)
        dict_set(m, dict, key, id, value);
    else if (dict_is_sparse(dict))
        sparse_set(m, dict, key, value);
    else
        store_at_open_key(m, dict, key, value);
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
    py_require_constant_keys(m, other.dict, "copying");
    py_require_constant_keys(m, dict, "updating");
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
