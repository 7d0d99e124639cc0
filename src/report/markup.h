/* Users' text in HTML, SVG and XML, where it stays text. Bytes that are not UTF-8 are read as Latin-1. */
#pragma once

#include "base/text.h"

/* Appends text that is safe in an element and in a quoted attribute. */
void markup_text(Text *out, const char *text, size_t length);
void markup_string(Text *out, const char *text);

/* The same as a new string. */
const char *markup(Arena *arena, const char *text);

/* The count of characters, by which a text is given room. */
size_t letter_count(const char *text);

/* The text, with an ellipsis for its middle if it has more than `most` characters. It is not yet escaped. */
const char *shortened(Arena *arena, const char *text, size_t most);
