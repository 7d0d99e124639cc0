/* Strict reading of a JSON file. Every function bails with DIAG_BAD_TASK on a value of the wrong form, and
 * the error gives the file, the line, the path of keys and the cause. Lists of words are separated by spaces.
 */
#pragma once

#include "base/context.h"
#include "base/json.h"
#include "base/vec.h"

typedef struct {
    Arena *arena;
    const Limits *limits;
    const Source *source;
    json_t *root;
} Document;

typedef struct {
    const Document *document;
    json_t *value;  /* NULL where a key is absent, or past the end of a list */
    json_t *parent; /* NULL at the root */
    const char *key;
    size_t index; /* if there is no key */
} Cursor;

typedef VEC(Cursor) Cursors;

/* Two's complement in `width` bits, a sign bit included. */
typedef struct {
    const uint64_t *bits;
    uint32_t width;
} Integer;

Cursor cursor_open(Arena *arena, const Context *context, const Source *source);

_Noreturn void cursor_fail(Cursor at, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* "PATH: must be WANTED, not ...". */
_Noreturn void cursor_wanted(Cursor at, const char *wanted);

/* Bails with DIAG_LIMIT if `amount` is past `limit`, which points into the document's limits. */
void cursor_within(Cursor at, uint64_t amount, const uint64_t *limit);

/* The value is an object with all the required keys, and no others but the optional ones. */
void cursor_keys(Cursor object, const char *required, const char *optional);

Cursor cursor_get(Cursor object, const char *key);
Cursor cursor_item(Cursor list, size_t index);
size_t cursor_length(Cursor list);

#define CURSOR_EACH(item, list) \
    for (Cursor item = cursor_item(list, 0); (item).value; (item) = cursor_next(item))
Cursor cursor_next(Cursor item);

/* The items of a list of objects, sorted by their "name", which must be unique. */
Cursors cursor_by_name(Cursor list);

/* Neither absent nor null. */
bool cursor_given(Cursor at);

bool cursor_boolean(Cursor at);
int64_t cursor_number(Cursor at, int64_t least, int64_t most);
const char *cursor_text(Cursor at);
const char *cursor_name(Cursor at); /* text that is not empty */

/* The index of the value among `words`. */
unsigned cursor_choice(Cursor at, const char *words);

/* Integers of any size. A numeral may also be a string, as Python spells integers: "-0x1f". */
bool cursor_is_integer(Cursor at);
Integer cursor_integer(Cursor at);
Integer cursor_numeral(Cursor at);

/* The low `width` bits of the value, sign-extended. */
void integer_wrap(Integer value, uint64_t *bits, uint32_t width);
