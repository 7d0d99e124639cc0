#include "report/markup.h"

#include "base/unicode.h"

#include <string.h>

static const char *repaired(Arena *arena, const char *text, size_t *length)
{
    char *valid = arena_alloc(arena, *length + 1, 2);
    *length = utf8_repair(text, *length, valid);
    return valid;
}

/* The bytes of the character at `text` if XML has no spelling for it: a control, U+FFFE or U+FFFF. Else 0. */
static size_t unspellable_size(const char *text)
{
    if ((unsigned char)*text < ' ')
        return *text != '\n' && *text != '\t';
    return starts_with(text, "\xef\xbf\xbe") || starts_with(text, "\xef\xbf\xbf") ? 3 : 0;
}

void markup_text(Text *out, const char *text, size_t length)
{
    text = repaired(out->arena, text, &length);
    for (const char *end = text + length; text < end;) {
        size_t unspellable = unspellable_size(text);
        if (unspellable)
            text_puts(out, "?");
        else if (strchr("<>&\"'", *text))
            text_printf(out, "&#%d;", *text);
        else
            text_append(out, text, 1);
        text += unspellable ? unspellable : 1;
    }
}

void markup_string(Text *out, const char *text)
{
    markup_text(out, text, strlen(text));
}

const char *markup(Arena *arena, const char *text)
{
    Text out = {.arena = arena};
    markup_string(&out, text);
    return text_string(&out);
}

static bool continues_letter(char byte)
{
    return ((unsigned char)byte & 0xc0) == 0x80;
}

size_t letter_count(const char *text)
{
    size_t count = 0;
    for (; *text; text++)
        count += !continues_letter(*text);
    return count;
}

static const char *after_letters(const char *text, size_t count)
{
    for (; count; count--)
        for (text++; continues_letter(*text);)
            text++;
    return text;
}

const char *shortened(Arena *arena, const char *text, size_t most)
{
    text = repaired(arena, text, &(size_t){strlen(text)});
    size_t count = letter_count(text), head = (most - 1) / 2, tail = most - 1 - head;
    if (count <= most)
        return text;
    return arena_printf(arena, "%.*s…%s", (int)(after_letters(text, head) - text), text,
                        after_letters(text, count - tail));
}
