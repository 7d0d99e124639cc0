#include "rtl/range_set.h"

#include "base/text.h"

#include <string.h>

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
