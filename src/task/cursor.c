/* A cursor is only a value and its parent. Paths and positions are worked out when there is an error. */
#include "task/cursor.h"

#include "base/bits.h"

#include <ctype.h>
#include <gmp.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Jansson refuses integers past 64 bits, so long ones reach it as strings that start with this mark. */
#define LONG_INTEGER_MARK '\1'
#define LONG_INTEGER_OPENING "\"\\u0001"
enum { SAFE_DIGITS = 18 };

static const char *skip_string(const char *at)
{
    for (at++; *at && *at != '"'; at++)
        if (*at == '\\' && at[1])
            at++;
    return *at ? at + 1 : at;
}

static const Source *quote_long_integers(Arena *arena, const Source *source)
{
    Text quoted = {.arena = arena};
    const char *copied = source->text;
    for (const char *at = source->text; *at;) {
        size_t length = strspn(at, "0123456789+-.eE"), sign = *at == '-';
        if (length > SAFE_DIGITS + sign && at[sign] != '0' &&
            strspn(at + sign, "0123456789") == length - sign) {
            text_append(&quoted, copied, (size_t)(at - copied));
            text_printf(&quoted, LONG_INTEGER_OPENING "%.*s\"", (int)length, at);
            copied = at + length;
        }
        at = *at == '"' ? skip_string(at) : at + MAX(length, 1);
    }
    if (!quoted.size)
        return source;
    text_append(&quoted, copied, (size_t)(source->text + source->size - copied));
    return source_from_bytes(arena, source->path, text_string(&quoted), quoted.size);
}

Cursor cursor_open(Arena *arena, const Context *context, const Source *source)
{
    Document *document = NEW(arena, Document);
    *document = (Document){arena, &context->limits, source, NULL};
    document->root = json_parse_source(arena, quote_long_integers(arena, source), DIAG_BAD_TASK);
    return (Cursor){.document = document, .value = document->root};
}

/* A key or an index, with its rank among its siblings in the file. */
typedef struct {
    const char *key;
    size_t rank;
} Step;
typedef VEC(Step) Steps;

/* Pushes the steps from `from` to the list or object `target`, the last one first. */
static bool find_steps(Arena *arena, json_t *from, const json_t *target, Steps *steps)
{
    if (from == target)
        return true;
    size_t rank = 0;
    for (void *entry = json_object_iter(from); entry; entry = json_object_iter_next(from, entry), rank++)
        if (find_steps(arena, json_object_iter_value(entry), target, steps)) {
            VEC_PUSH(arena, *steps, (Step){json_object_iter_key(entry), rank});
            return true;
        }
    for (; rank < json_array_size(from); rank++)
        if (find_steps(arena, json_array_get(from, rank), target, steps)) {
            VEC_PUSH(arena, *steps, (Step){NULL, rank});
            return true;
        }
    return false;
}

static Steps steps_to(Cursor at)
{
    Steps steps = {0};
    if (!at.parent)
        return steps;
    Step last = {at.key, at.key ? 0 : at.index};
    for (void *entry = json_object_iter(at.parent); entry && !same_text(json_object_iter_key(entry), at.key);
         entry = json_object_iter_next(at.parent, entry))
        last.rank++;
    VEC_PUSH(at.document->arena, steps, last);
    find_steps(at.document->arena, at.document->root, at.parent, &steps);
    return steps;
}

/* From the bracket that opens a list or an object to its member number `rank`, or NULL past the last. */
static const char *enter(const char *at, size_t rank)
{
    at += strcspn(at, "[{");
    for (int depth = 0; *at;) {
        char symbol = *at;
        at = symbol == '"' ? skip_string(at) : at + 1;
        depth += (symbol == '[' || symbol == '{') - (symbol == ']' || symbol == '}');
        if (depth == 0)
            break;
        if (depth == 1 && strchr("[{,", symbol) && rank-- == 0)
            return at + strspn(at, " \t\r\n");
    }
    return NULL;
}

static Span span_of(Cursor cursor)
{
    const Source *source = cursor.document->source;
    Steps steps = steps_to(cursor);
    const char *at = source->text, *value = at;
    for (uint32_t i = steps.count; i-- > 0 && (value = enter(value, steps.items[i].rank));) {
        at = value;
        if (steps.items[i].key)
            value = skip_string(value);
    }
    Span span = {source, 1, 1};
    for (const char *symbol = source->text; symbol < at; symbol++) {
        span.line += *symbol == '\n';
        span.column = *symbol == '\n' ? 1 : span.column + 1;
    }
    return span;
}

static const char *path_of(Cursor at)
{
    Text path = {.arena = at.document->arena};
    Steps steps = steps_to(at);
    for (uint32_t i = steps.count; i-- > 0;) {
        if (steps.items[i].key)
            text_printf(&path, "%s%.80s", path.size ? "." : "", steps.items[i].key);
        else
            text_printf(&path, "[%zu]", steps.items[i].rank);
    }
    return path.size ? text_string(&path) : "the top level";
}

void cursor_fail(Cursor at, const char *format, ...)
{
    char cause[600];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    bail(DIAG_BAD_TASK, span_of(at), "%.400s: %s", path_of(at), cause);
}

static const char *long_integer(const json_t *value)
{
    const char *text = json_string_value(value);
    return text && *text == LONG_INTEGER_MARK ? text + 1 : NULL;
}

void cursor_wanted(Cursor at, const char *wanted)
{
    if (!at.value)
        cursor_fail(at, "is missing; it must be %s", wanted);
    const char *found = json_is_object(at.value)  ? "an object"
                        : json_is_array(at.value) ? "a list"
                                                  : long_integer(at.value);
    if (!found)
        found = json_render(at.document->arena, at.value, JSON_ENCODE_ANY);
    cursor_fail(at, "must be %s, not %.200s", wanted, found);
}

void cursor_within(Cursor at, uint64_t amount, const uint64_t *limit)
{
    if (amount <= *limit)
        return;
    Diag reached = limit_diag(at.document->limits, limit, NO_SPAN);
    bail(DIAG_LIMIT, span_of(at), "%.400s: %s", path_of(at), reached.message);
}

static const char *next_word(const char *words)
{
    words += strcspn(words, " ");
    return words + (*words == ' ');
}

static int word_index(const char *words, const char *word)
{
    size_t length = strlen(word);
    for (int index = 0; *words; words = next_word(words), index++)
        if (strcspn(words, " ") == length && strncmp(words, word, length) == 0)
            return index;
    return -1;
}

static const char *quoted_words(Arena *arena, const char *words, const char *conjunction)
{
    Text text = {.arena = arena};
    for (; *words; words = next_word(words))
        text_printf(&text, "%s\"%.*s\"",
                    !text.size          ? ""
                    : *next_word(words) ? ", "
                                        : conjunction,
                    (int)strcspn(words, " "), words);
    return text_string(&text);
}

void cursor_keys(Cursor object, const char *required, const char *optional)
{
    Arena *arena = object.document->arena;
    if (!json_is_object(object.value))
        cursor_wanted(object, "an object");
    for (void *entry = json_object_iter(object.value); entry;
         entry = json_object_iter_next(object.value, entry)) {
        const char *key = json_object_iter_key(entry);
        if (word_index(required, key) < 0 && word_index(optional, key) < 0) {
            const char *known = arena_printf(arena, "%s%s%s", required, *required ? " " : "", optional);
            cursor_fail(cursor_get(object, key), "unknown key; here the keys are %s",
                        quoted_words(arena, known, " and "));
        }
    }
    for (; *required; required = next_word(required)) {
        size_t length = strcspn(required, " ");
        if (!json_object_getn(object.value, required, length))
            cursor_fail(object, "the key \"%.*s\" is missing", (int)length, required);
    }
}

Cursor cursor_get(Cursor object, const char *key)
{
    if (!json_is_object(object.value))
        cursor_wanted(object, "an object");
    return (Cursor){object.document, json_object_get(object.value, key), object.value, key, 0};
}

size_t cursor_length(Cursor list)
{
    if (!json_is_array(list.value))
        cursor_wanted(list, "a list");
    return json_array_size(list.value);
}

Cursor cursor_item(Cursor list, size_t index)
{
    json_t *value = index < cursor_length(list) ? json_array_get(list.value, index) : NULL;
    return (Cursor){list.document, value, list.value, NULL, index};
}

Cursor cursor_next(Cursor item)
{
    item.value = json_array_get(item.parent, ++item.index);
    return item;
}

static const char *name_of(const Cursor *item)
{
    return json_string_value(json_object_get(item->value, "name"));
}

static int compare_names(const void *left, const void *right)
{
    const Cursor *a = left, *b = right;
    int order = strcmp(name_of(a), name_of(b));
    return order ? order : (a->index > b->index) - (a->index < b->index);
}

Cursors cursor_by_name(Cursor list)
{
    Cursors items = {0};
    CURSOR_EACH (item, list) {
        cursor_name(cursor_get(item, "name"));
        VEC_PUSH(list.document->arena, items, item);
    }
    if (items.count)
        qsort(items.items, items.count, sizeof(Cursor), compare_names);
    for (uint32_t i = 1; i < items.count; i++)
        if (same_text(name_of(&items.items[i - 1]), name_of(&items.items[i])))
            cursor_fail(cursor_get(items.items[i], "name"), "\"%s\" is used twice", name_of(&items.items[i]));
    return items;
}

bool cursor_given(Cursor at)
{
    return at.value && !json_is_null(at.value);
}

bool cursor_boolean(Cursor at)
{
    if (!json_is_boolean(at.value))
        cursor_wanted(at, "true or false");
    return json_is_true(at.value);
}

int64_t cursor_number(Cursor at, int64_t least, int64_t most)
{
    int64_t value = json_integer_value(at.value);
    bool fits = json_is_integer(at.value);
    if (long_integer(at.value)) {
        Integer wide = cursor_integer(at);
        fits = wide.width <= 64;
        integer_wrap(wide, (uint64_t *)&value, 64);
    }
    if (fits && least <= value && value <= most)
        return value;
    Arena *arena = at.document->arena;
    if (most == INT64_MAX && !long_integer(at.value))
        cursor_wanted(at, arena_printf(arena, "an integer of at least %" PRId64, least));
    cursor_wanted(at, arena_printf(arena, "an integer from %" PRId64 " to %" PRId64, least, most));
}

const char *cursor_text(Cursor at)
{
    if (!json_is_string(at.value) || long_integer(at.value))
        cursor_wanted(at, "a string");
    return json_string_value(at.value);
}

const char *cursor_name(Cursor at)
{
    if (!*cursor_text(at))
        cursor_fail(at, "must not be empty");
    return cursor_text(at);
}

unsigned cursor_choice(Cursor at, const char *words)
{
    int index = json_is_string(at.value) ? word_index(words, json_string_value(at.value)) : -1;
    if (index < 0)
        cursor_wanted(at, quoted_words(at.document->arena, words, " or "));
    return (unsigned)index;
}

bool cursor_is_integer(Cursor at)
{
    return json_is_integer(at.value) || long_integer(at.value);
}

/* The sign and the base are gone from `digits`. Returns false on a digit that the base lacks. */
static bool read_digits(Arena *arena, const char *digits, int base, bool is_negative, Integer *result)
{
    uint32_t count = 0;
    unsigned char *values = arena_alloc(arena, strlen(digits) + 1, 1);
    for (const char *at = digits; *at; at++) {
        int symbol = tolower((unsigned char)*at);
        if (symbol == '_' && at != digits && at[1])
            continue;
        int digit = isdigit(symbol) ? symbol - '0' : isxdigit(symbol) ? symbol - 'a' + 10 : base;
        if (digit >= base)
            return false;
        values[count++] = (unsigned char)digit;
    }
    if (!count)
        return false;
    uint32_t words = count / 16 + 3;
    uint64_t *bits = NEW_ARRAY(arena, uint64_t, words);
    mpn_set_str(bits, values, count, base);
    if (is_negative)
        mpn_neg(bits, bits, words);
    uint64_t sign = bits[words - 1];
    while (words > 1 && bits[words - 1] == sign)
        words--;
    *result = (Integer){bits, 64 * (words - 1) + bits_needed(bits[words - 1] ^ sign) + 1};
    bits_trim(bits, result->width);
    return true;
}

static Integer read_numeral(Cursor at, const char *text)
{
    bool is_negative = *text == '-';
    text += is_negative || *text == '+';
    int letter = *text == '0' ? tolower((unsigned char)text[1]) : 0;
    int base = letter == 'x' ? 16 : letter == 'o' ? 8 : letter == 'b' ? 2 : 10;
    const char *digits = base == 10 ? text : text + 2;
    cursor_within(at, strlen(digits), &at.document->limits->width);
    Integer result;
    if (!read_digits(at.document->arena, digits, base, is_negative, &result))
        cursor_wanted(at, "an integer, or a string such as \"0x1f\"");
    return result;
}

Integer cursor_integer(Cursor at)
{
    if (long_integer(at.value))
        return read_numeral(at, long_integer(at.value));
    if (!json_is_integer(at.value))
        cursor_wanted(at, "an integer");
    int64_t value = json_integer_value(at.value);
    uint32_t width = bits_needed((uint64_t)(value < 0 ? ~value : value)) + 1;
    uint64_t *bits = NEW(at.document->arena, uint64_t);
    *bits = (uint64_t)value & bits_mask(width);
    return (Integer){bits, width};
}

Integer cursor_numeral(Cursor at)
{
    if (json_is_string(at.value) && !long_integer(at.value))
        return read_numeral(at, json_string_value(at.value));
    return cursor_integer(at);
}

void integer_wrap(Integer value, uint64_t *bits, uint32_t width)
{
    bits_fill(bits, width, bits_get(value.bits, value.width - 1));
    bits_copy(bits, 0, value.bits, 0, MIN(width, value.width));
}
