#include "fuzz/json_mutator.h"

#include "base/rng.h"
#include "base/vec.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

/* Absent, and never called, when saved inputs are replayed. */
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t most) __attribute__((weak));

typedef struct {
    json_t *parent, *value;
    const char *key;
    size_t index;
} Place;

typedef struct {
    Rng *rng;
    const char *key; /* only places with this key, unless NULL */
    uint64_t seen;
    Place chosen;
} Choice;

/* Reservoir sampling over a place and all below it. */
static void choose(Choice *choice, Place place)
{
    bool fits = place.parent && (!choice->key || (place.key && strcmp(place.key, choice->key) == 0));
    if (fits && rng_one_in(choice->rng, ++choice->seen))
        choice->chosen = place;
    Place child = {.parent = place.value};
    json_array_foreach (place.value, child.index, child.value)
        choose(choice, child);
    json_object_foreach (place.value, child.key, child.value)
        choose(choice, child);
}

static Place random_place(Rng *rng, json_t *root, const char *key)
{
    Choice choice = {.rng = rng, .key = key};
    choose(&choice, (Place){.value = root});
    return choice.chosen;
}

static json_t *replacement(Rng *rng, json_t *root, Place place)
{
    static const json_int_t edges[] = {0,   1,         2,          63,        64, 65,
                                       256, INT32_MAX, UINT32_MAX, INT64_MAX, -1, INT64_MIN};
    if (json_is_integer(place.value) && rng_one_in(rng, 2))
        return json_integer((json_int_t)((uint64_t)json_integer_value(place.value) + rng_below(rng, 5) - 2));
    if ((json_is_integer(place.value) || json_is_null(place.value)) && rng_one_in(rng, 2))
        return json_integer(edges[rng_below(rng, COUNT_OF(edges))]);
    if (rng_one_in(rng, 8))
        return json_null();
    return json_deep_copy(random_place(rng, root, rng_one_in(rng, 4) ? NULL : place.key).value);
}

static void mutate(Rng *rng, json_t *root, Place place)
{
    bool removes = rng_one_in(rng, 6);
    if (place.key && removes)
        json_object_del(place.parent, place.key);
    else if (place.key)
        json_object_set_new(place.parent, place.key, replacement(rng, root, place));
    else if (removes)
        json_array_remove(place.parent, place.index);
    else if (rng_one_in(rng, 2))
        json_array_insert(place.parent, place.index, place.value);
    else
        json_array_set_new(place.parent, place.index, replacement(rng, root, place));
}

size_t fuzz_mutate_json(uint8_t *data, size_t size, size_t most, unsigned seed)
{
    Rng rng = rng_seeded(seed, 0);
    json_t *root = rng_one_in(&rng, 3) ? NULL : json_loadb((const char *)data, size, 0, NULL);
    Place place = random_place(&rng, root, NULL);
    char *text = NULL;
    if (place.parent) {
        mutate(&rng, root, place);
        text = json_dumps(root, JSON_COMPACT);
    }
    json_decref(root);
    size_t length = text ? strlen(text) : SIZE_MAX;
    if (length <= most)
        memcpy(data, text, length); // NOLINT(bugprone-not-null-terminated-result): no terminator
    free(text);
    return length <= most ? length : LLVMFuzzerMutate(data, size, most);
}
