#include "base/json.h"

#include "base/unicode.h"

#include <stdlib.h>
#include <string.h>

static void release(void *value)
{
    json_decref(value);
}

json_t *json_owned(Arena *arena, json_t *value)
{
    if (!value)
        bail(DIAG_LIMIT, NO_SPAN, "out of memory");
    arena_defer(arena, release, value);
    return value;
}

json_t *json_parse_source(Arena *arena, const Source *source, DiagKind kind)
{
    json_error_t error;
    json_t *value = json_loadb(source->text, source->size, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &error);
    if (!value && json_error_code(&error) != json_error_out_of_memory)
        bail(kind,
             (Span){source, error.line > 0 ? (uint32_t)error.line : 1,
                    error.column > 0 ? (uint32_t)error.column : 1},
             "broken JSON: %s", error.text);
    return json_owned(arena, value);
}

json_t *json_text(const char *text)
{
    size_t size = strlen(text);
    char *valid = malloc(2 * size + 1);
    json_t *string = valid ? json_stringn(valid, utf8_repair(text, size, valid)) : NULL;
    free(valid);
    return string;
}

char *json_render(Arena *arena, const json_t *value, size_t flags)
{
    size_t size = json_dumpb(value, NULL, 0, flags | JSON_ENCODE_ANY);
    char *text = arena_alloc(arena, size + 1, 1);
    if (!size || json_dumpb(value, text, size, flags | JSON_ENCODE_ANY) != size)
        bail(DIAG_LIMIT, NO_SPAN, "out of memory");
    return text;
}
