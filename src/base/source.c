#include "base/source.h"

#include "base/file.h"
#include "base/unicode.h"

#include <string.h>

typedef struct {
    size_t unit; /* bytes */
    bool big_endian;
} Encoding;

static uint32_t unit_at(const unsigned char *bytes, Encoding encoding)
{
    uint32_t code = 0;
    for (size_t i = 0; i < encoding.unit; i++)
        code = code << 8 | bytes[encoding.big_endian ? i : encoding.unit - 1 - i];
    return code;
}

/* Source text starts with a byte-order mark or with ASCII, so its first unit shows the encoding. */
static Encoding detect_encoding(const unsigned char *bytes, size_t size)
{
    static const Encoding wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < COUNT_OF(wide); i++) {
        uint32_t first = size >= wide[i].unit ? unit_at(bytes, wide[i]) : 0;
        if (first == 0xFEFF || (first && first < 0x80 && size % wide[i].unit == 0))
            return wide[i];
    }
    return (Encoding){1, false};
}

static size_t decode_wide(const unsigned char *bytes, size_t size, Encoding encoding, char *out)
{
    size_t written = 0;
    for (size_t at = 0; at + encoding.unit <= size; at += encoding.unit) {
        uint32_t code = unit_at(bytes + at, encoding);
        uint32_t next = at + 2 * encoding.unit <= size ? unit_at(bytes + at + encoding.unit, encoding) : 0;
        if (code >> 10 == 0xD800 >> 10 && next >> 10 == 0xDC00 >> 10) {
            code = 0x10000 + ((code & 0x3FF) << 10) + (next & 0x3FF);
            at += encoding.unit;
        }
        bool valid = code <= 0x10FFFF && code >> 11 != 0xD800 >> 11;
        written += utf8_encode(valid ? code : 0xFFFD, out + written);
    }
    return written;
}

/* Drops the byte-order mark and a DOS end-of-file mark, and turns CRLF and CR into LF. */
static size_t tidy(char *text, size_t size)
{
    size_t at = 0, written = 0;
    while (size - at >= 3 && !memcmp(text + at, "\xEF\xBB\xBF", 3))
        at += 3;
    if (size > at && text[size - 1] == '\x1A')
        size--;
    for (; at < size; at++) {
        if (text[at] != '\r')
            text[written++] = text[at];
        else if (at + 1 == size || text[at + 1] != '\n')
            text[written++] = '\n';
    }
    text[written] = '\0';
    return written;
}

Source *source_from_bytes(Arena *arena, const char *path, const void *bytes, size_t size)
{
    Encoding encoding = detect_encoding(bytes, size);
    char *text = arena_alloc(arena, size + 1, 2);
    size = encoding.unit == 1 ? utf8_repair(bytes, size, text) : decode_wide(bytes, size, encoding, text);
    Source *source = NEW(arena, Source);
    *source = (Source){arena_strdup(arena, path), text, tidy(text, size)};
    return source;
}

Source *source_from_text(Arena *arena, const char *path, const char *text)
{
    return source_from_bytes(arena, path, text, strlen(text));
}

Source *source_read(Arena *arena, const char *path, size_t max_bytes)
{
    Arena *scratch = arena_child(arena);
    size_t size;
    const char *bytes = file_read(scratch, path, max_bytes, &size);
    Source *source = source_from_bytes(arena, path, bytes, size);
    arena_destroy(scratch);
    return source;
}

const char *source_line(const Source *source, uint32_t line, size_t *length)
{
    const char *start = source->text, *end = source->text + source->size;
    for (uint32_t number = 1; start < end; number++) {
        const char *stop = memchr(start, '\n', (size_t)(end - start));
        if (number == line) {
            *length = (size_t)((stop ? stop : end) - start);
            return start;
        }
        if (!stop)
            break;
        start = stop + 1;
    }
    return NULL;
}
