#include "rtl/range_set.h"

#include <string.h>

/* It binds as `inside` does, and leaves the value as it is. */
static const char suffix[] = ">0 ";

/* Such an operator would take the suffix's 0 as its operand, and it sizes the set anyway. */
static bool binds_tighter(Lexeme token)
{
    if (token.kind != LEXEME_SYMBOL || starts_with(token.start, "->"))
        return false;
    return strchr("+-*/%", *token.start) || starts_with(token.start, "<<") || starts_with(token.start, ">>");
}

static uint64_t innermost(const RangeSets *sets)
{
    return sets->depth && sets->depth <= 64 ? UINT64_C(1) << (sets->depth - 1) : 0;
}

bool range_set_ends(RangeSets *sets, Lexeme token)
{
    Lexeme previous = sets->previous;
    sets->previous = token;
    if (lexeme_is(token, "{")) {
        sets->depth++;
        bool is_set = previous.start && lexeme_is(previous, "inside");
        sets->sets = is_set ? sets->sets | innermost(sets) : sets->sets & ~innermost(sets);
        sets->with_range &= ~innermost(sets);
    } else if (lexeme_is(token, "[") && sets->depth &&
               (lexeme_is(previous, "{") || lexeme_is(previous, ","))) {
        sets->with_range |= sets->sets & innermost(sets);
    } else if (lexeme_is(token, "}") && sets->depth) {
        bool has_range = sets->with_range & innermost(sets);
        sets->depth--;
        return has_range && !binds_tighter(lexeme_after(token));
    }
    return false;
}

void range_set_add_suffix(RangeSets *sets, Text *copy)
{
    text_puts(copy, suffix);
    while (sets->counted < copy->size) {
        if (copy->data[sets->counted++] == '\n') {
            sets->lines++;
            sets->line_start = sets->counted;
        }
    }
    VEC_PUSH(copy->arena, sets->suffixes,
             (uint64_t)(sets->lines + 1) << 32 | (copy->size - sets->line_start + 1));
}

static uint32_t count_up_to(Suffixes suffixes, uint64_t position)
{
    uint32_t low = 0;
    for (uint32_t high = suffixes.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (suffixes.items[middle] <= position)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

uint32_t range_set_own_column(Suffixes suffixes, uint32_t line, uint32_t column)
{
    uint64_t start = (uint64_t)line << 32;
    uint32_t before = count_up_to(suffixes, start | column) - count_up_to(suffixes, start);
    return column - before * (uint32_t)strlen(suffix);
}
