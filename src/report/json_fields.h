/* The members of a report, which the renderings write and read back. */
#pragma once

#include "base/json.h"

/* NULL or 0 if `object` is NULL, or has no such member of that type. */
static inline const char *text_in(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static inline double number_in(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

/* The number at a place in the list under `key`. */
static inline double item_in(const json_t *object, const char *key, size_t index)
{
    return json_number_value(json_array_get(json_object_get(object, key), index));
}

/* Leaves the key out if `text` is NULL. */
static inline void put_text(json_t *object, const char *key, const char *text)
{
    if (text)
        json_object_set_new(object, key, json_text(text));
}
