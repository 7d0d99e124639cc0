#include "base/text.h"

#include "base/diag.h"
#include "base/vec.h"

#include <stdio.h>
#include <string.h>

static void reserve(Text *text, size_t more)
{
    if (text->size + more < text->capacity)
        return;
    size_t capacity = MAX(2 * text->capacity, text->size + more + 64);
    text->data = arena_grow(text->arena, text->data, text->size, capacity);
    text->capacity = capacity;
}

void text_append(Text *text, const void *data, size_t size)
{
    reserve(text, size);
    if (size)
        memcpy(text->data + text->size, data, size);
    text->size += size;
    text->data[text->size] = '\0';
}

void text_puts(Text *text, const char *string)
{
    text_append(text, string, strlen(string));
}

void text_printf(Text *text, const char *format, ...)
{
    for (size_t room = 32;;) {
        reserve(text, room);
        va_list arguments;
        va_start(arguments, format);
        int length = vsnprintf(text->data + text->size, text->capacity - text->size, format, arguments);
        va_end(arguments);
        ENSURE(length >= 0);
        room = (size_t)length;
        if (text->size + room < text->capacity) {
            text->size += room;
            return;
        }
    }
}

const char *text_string(const Text *text)
{
    return text->data ? text->data : "";
}

bool same_text(const char *a, const char *b)
{
    return a == b || (a && b && !strcmp(a, b));
}

bool starts_with(const char *text, const char *prefix)
{
    return !strncmp(text, prefix, strlen(prefix));
}

bool ends_with(const char *text, const char *suffix)
{
    size_t length = strlen(text), suffix_length = strlen(suffix);
    return length >= suffix_length && !strcmp(text + length - suffix_length, suffix);
}
