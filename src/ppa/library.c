#include "ppa/library.h"

#include "base/file.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SEPARATORS " \t\r\n\\(){}:;,"

typedef struct {
    const char *start; /* NULL at the end of the text */
    size_t size;
} Word;

typedef struct {
    Word name, function;
    double area;
    unsigned inputs, outputs;
    bool is_special; /* it stores, floats, shifts levels or must not be used */
} Cell;

/* Liberty's names, numbers and strings; its punctuation does not matter here. */
static Word next_word(const char **cursor)
{
    const char *start = *cursor + strspn(*cursor, SEPARATORS);
    while (starts_with(start, "/*")) {
        const char *close = strstr(start + 2, "*/");
        start = close ? close + 2 + strspn(close + 2, SEPARATORS) : "";
    }
    bool is_quoted = *start == '"';
    start += is_quoted;
    size_t size = strcspn(start, is_quoted ? "\"" : SEPARATORS "\"");
    *cursor = start + size + (is_quoted && start[size]);
    return (Word){*start ? start : NULL, size};
}

static bool word_is(Word word, const char *text)
{
    return word.start && word.size == strlen(text) && !memcmp(word.start, text, word.size);
}

static bool is_plain_name(Word word)
{
    for (size_t i = 0; i < word.size; i++)
        if (!isalnum((unsigned char)word.start[i]) && word.start[i] != '_')
            return false;
    return word.size && !isdigit((unsigned char)word.start[0]);
}

static Word without_parentheses(Word word)
{
    while (word.size >= 2 && word.start[0] == '(' && word.start[word.size - 1] == ')')
        word = (Word){word.start + 1, word.size - 2};
    return word;
}

static bool is_buffer(const Cell *cell)
{
    return cell->inputs == 1 && cell->outputs == 1 && !cell->is_special && cell->area > 0 &&
           is_plain_name(cell->name) && is_plain_name(cell->function);
}

static void read_attribute(Cell *cell, Word key, const char **cursor)
{
    if (word_is(key, "area")) {
        Word value = next_word(cursor);
        cell->area = value.start ? strtod(value.start, NULL) : 0;
    } else if (word_is(key, "function")) {
        cell->function = without_parentheses(next_word(cursor));
    } else if (word_is(key, "direction")) {
        Word value = next_word(cursor);
        cell->inputs += word_is(value, "input");
        cell->outputs += word_is(value, "output");
    } else if (word_is(key, "dont_use") || word_is(key, "is_level_shifter")) {
        cell->is_special |= word_is(next_word(cursor), "true");
    } else if (word_is(key, "three_state") || word_is(key, "ff") || word_is(key, "latch")) {
        cell->is_special = true;
    }
}

static Word smallest_buffer(const char *text)
{
    Cell best = {.area = INFINITY}, cell = {0};
    for (;;) {
        Word word = next_word(&text);
        if (word.start && !word_is(word, "cell")) {
            read_attribute(&cell, word, &text);
            continue;
        }
        if (is_buffer(&cell) && cell.area < best.area)
            best = cell;
        if (!word.start)
            return best.name;
        cell = (Cell){.name = next_word(&text)};
    }
}

const Library *library_open(Arena *arena, const Context *context, const char *path)
{
    if (!path && !file_exists(DEFAULT_LIBERTY))
        bail(DIAG_ENVIRONMENT, NO_SPAN,
             "the default cell library is missing: run `make ppa-tools`, or name one with --liberty");
    path = path ? path : DEFAULT_LIBERTY;
    Arena *scratch = arena_child(arena);
    size_t size;
    const char *text = file_read(scratch, path, context->limits.memory_mb << 19, &size);
    if (starts_with(text, "\x1f\x8b"))
        bail(DIAG_BAD_CALL, NO_SPAN, "%s is compressed: unpack it with gunzip", path);
    Word buffer = smallest_buffer(text);
    if (!buffer.start)
        bail(DIAG_BAD_CALL, NO_SPAN, "%s is not a Liberty library with a buffer cell", path);

    Library *library = NEW(arena, Library);
    library->path = path_resolve(arena, path);
    library->buffer = arena_strndup(arena, buffer.start, buffer.size);
    struct sha256_ctx hash;
    sha256_init(&hash);
    sha256_update(&hash, size, (const uint8_t *)text);
    sha256_digest(&hash, sizeof library->digest, library->digest);
    arena_destroy(scratch);
    return library;
}
