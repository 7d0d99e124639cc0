/* A dict or a set in the model's state whose keys depend on the inputs. Its place is that of an array with an
 * element for every key, UNBOUND where the key is missing. The order of its keys is lost. */
#pragma once

#include "model/symbolic/shape.h"

enum { MOST_KEY_PARTS = 4 };

/* An int, or a tuple of them. */
typedef struct {
    bool is_tuple;
    uint32_t count;
    Num parts[MOST_KEY_PARTS];
} SparseKey;

/* The keys that a form has been given. */
struct KeySpace {
    bool is_tuple;
    uint32_t count; /* 0 until the first */
    Bounds parts[MOST_KEY_PARTS];
    bool is_counted; /* the model asks for its length */
};

/* False if the value is no such key. */
bool sparse_key(Value value, SparseKey *key);

static inline bool dict_is_sparse(const Dict *dict)
{
    return dict->slot && dict->slot->is_array;
}

/* Makes a dict's form sparse from the next pass on. False if it cannot be. */
bool form_make_sparse(Machine *m, Form *form);

/* The bits of an index, and the interval of the stored length. */
uint32_t sparse_index_width(Machine *m, const KeySpace *keys);
Range sparse_length_range(Machine *m, const KeySpace *keys);

/* These take a sparse dict. UNBOUND is a missing key's value, and storing it deletes. */
Value sparse_get(Machine *m, const Dict *dict, Value key);
void sparse_set(Machine *m, Dict *dict, Value key, Value value);
void sparse_clear(Machine *m, Dict *dict);
Num sparse_length(Machine *m, const Dict *dict); /* may end the path, in a pass that is thrown away */

/* Stores any dict in a sparse form, and gives the length to be kept. `slot` may be NULL. */
Num sparse_store(Machine *m, Form *form, const Slot *slot, const Dict *dict);
