#include "report/markup.h"

#include "base/unicode.h"

#include <string.h>

void markup_text(Text *out, const char *text, size_t length)
{
    char *valid = arena_alloc(out->arena, length + 1, 2);
    length = utf8_repair(text, length, valid);
    for (size_t i = 0; i < length; i++) {
        unsigned char letter = (unsigned char)valid[i];
        if (letter < ' ' && letter != '\n' && letter != '\t') /* XML has no spelling for these */
            text_puts(out, "?");
        else if (strchr("<>&\"'", letter))
            text_printf(out, "&#%u;", letter);
        else
            text_append(out, &valid[i], 1);
    }
}

void markup_string(Text *out, const char *text)
{
    markup_text(out, text, strlen(text));
}
