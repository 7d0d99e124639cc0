/* Splits names into words, and looks for the words that people give to control pins. */
#include "infer/spelling.h"

#include "base/vec.h"

#include <ctype.h>
#include <string.h>

#define DIRECTION_WORDS "i o in out input output"

typedef struct {
    const char *text;
    size_t length;
} Word;

#define WORD_EACH(word, list) \
    for (Word word = first_word(list); (word).length; (word) = first_word((word).text + (word).length))

static Word first_word(const char *list)
{
    list += strspn(list, " _");
    return (Word){list, strcspn(list, " _")};
}

static bool word_ends_with(Word word, Word ending)
{
    return word.length >= ending.length &&
           memcmp(word.text + word.length - ending.length, ending.text, ending.length) == 0;
}

static bool word_is(Word word, const char *choices)
{
    WORD_EACH (choice, choices)
        if (word.length == choice.length && word_ends_with(word, choice))
            return true;
    return false;
}

static bool starts_word(const char *name, size_t index)
{
    unsigned char before = index ? (unsigned char)name[index - 1] : '_', here = (unsigned char)name[index];
    return (islower(before) && isupper(here)) || !isdigit(before) != !isdigit(here);
}

const char *spelling_of(Arena *arena, const char *name)
{
    Text words = {.arena = arena}, spelling = {.arena = arena};
    for (size_t i = 0; name[i]; i++) {
        unsigned char letter = (unsigned char)name[i];
        text_printf(&words, "%s%c", starts_word(name, i) ? "_" : "", isalnum(letter) ? tolower(letter) : '_');
    }
    WORD_EACH (word, text_string(&words))
        if (!word_is(word, DIRECTION_WORDS))
            text_printf(&spelling, "%s%.*s", spelling.size ? "_" : "", (int)word.length, word.text);
    return text_string(&spelling);
}

bool spelling_has(const char *spelling, const char *words)
{
    WORD_EACH (word, spelling)
        if (word_is(word, words))
            return true;
    return false;
}

static const char *cut(Arena *arena, const char *spelling, const char *from, const char *to)
{
    return spelling_of(arena, arena_printf(arena, "%.*s_%s", (int)(from - spelling), spelling, to));
}

const char *spelling_without(Arena *arena, const char *spelling, const char *endings)
{
    WORD_EACH (ending, endings)
        WORD_EACH (word, spelling)
            if (word_ends_with(word, ending))
                return cut(arena, spelling, word.text + word.length - ending.length, word.text + word.length);
    return NULL;
}

unsigned spelling_score(const char *spelling, const char *stem)
{
    size_t length = strlen(stem), rest = strlen(spelling) - length;
    if (!length)
        return 0;
    bool starts = starts_with(spelling, stem), ends = ends_with(spelling, stem);
    if ((starts && (!rest || spelling[length] == '_')) || (ends && spelling[rest - 1] == '_'))
        return 2 * (unsigned)length + 1;
    return starts ? 2 * (unsigned)length : 0;
}

/* "aresetn", "wrst" and "nrst", but not "first" or "burst". */
static bool is_reset_word(Word word, Word *prefix, Word *suffix)
{
    WORD_EACH (core, "reset rst") {
        const char *at = memmem(word.text, word.length, core.text, core.length);
        if (!at)
            continue;
        *prefix = (Word){word.text, (size_t)(at - word.text)};
        *suffix = (Word){at + core.length, word.length - prefix->length - core.length};
        return (prefix->length <= 1 || word_is(*prefix, "sys sync async wr rd tx rx hw sw por")) &&
               (!suffix->length || word_is(*suffix, "n ni b l"));
    }
    return false;
}

const char *spelling_without_reset(Arena *arena, const char *spelling, bool *is_active_low)
{
    WORD_EACH (word, spelling) {
        Word prefix, suffix;
        if (!is_reset_word(word, &prefix, &suffix))
            continue;
        /* A last "b" or "l" may name a domain as well as a polarity; the design's use of the pin decides
         * first. */
        Word next = first_word(word.text + word.length);
        bool is_marked = word_is(next, "n ni b l");
        *is_active_low = suffix.length || is_marked || word_is(prefix, "n") || spelling_has(spelling, "n ni");
        const char *end = word_is(next, "n ni") ? next.text + next.length : word.text + word.length;
        return cut(arena, spelling, word_is(prefix, "a n") ? word.text : word.text + prefix.length, end);
    }
    return NULL;
}
