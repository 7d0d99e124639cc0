/* See random_expression.h. Each draw stands in a statement of its own, so that the text does not depend on
 * the order in which a compiler evaluates arguments. */
#include "rtl/random_expression.h"

#include <inttypes.h>
#include <string.h>

#define PICK(writer, array) ((array)[random_below(writer, COUNT_OF(array))])
#define FORMAT(...) arena_printf(writer->arena, __VA_ARGS__)

uint32_t random_below(Writer *writer, uint32_t bound)
{
    return (uint32_t)rng_below(&writer->rng, bound);
}

uint32_t random_width(Writer *writer)
{
    static const uint32_t widths[] = {1,  1,  2,  3,  4,  5,  7,  8,  8,  9,  13,
                                      16, 17, 31, 32, 33, 48, 63, 64, 65, 96, 127};
    return PICK(writer, widths);
}

const char *random_literal(Writer *writer, uint32_t width)
{
    uint64_t values[] = {0, 1, 2, 3, 7, UINT64_MAX, UINT64_C(1) << (width - 1) % 64, rng_next(&writer->rng)};
    uint64_t value = PICK(writer, values);
    if (width < 64)
        value &= (UINT64_C(1) << width) - 1;
    return FORMAT("%u'%sh%" PRIx64, width, random_below(writer, 3) ? "" : "s", value);
}

static const Variable *pick_variable(Writer *writer, const Variables *variables)
{
    return &variables->items[random_below(writer, variables->count)];
}

/* Input bits in an order that no expression cancels. An index that folds to a constant makes Verilator refuse
 * the design, or crash. */
#define UNFOLDABLE "{f[0], f[2], f[1]}"

/* Often out of range. */
static const char *random_index(Writer *writer, int low, uint32_t size, unsigned depth)
{
    if (!depth || !random_below(writer, 3))
        return FORMAT("%d", low + (int)random_below(writer, size));
    const char *value = random_expression(writer, depth - 1);
    return FORMAT("$unsigned(%u'(%s ^ " UNFOLDABLE "))", 1 + random_below(writer, 7), value);
}

/* A part never hangs over the end of its vector, where Verilator reads and writes beyond the variable. */
static const char *random_select(Writer *writer, const Variable *variable, unsigned depth)
{
    const char *text = variable->name;
    for (uint32_t i = 0; i < variable->dimensions; i++)
        text = FORMAT("%s[%s]", text, random_index(writer, variable->first, variable->sizes[i], depth));
    uint32_t width = 1 + random_below(writer, variable->width), starts = variable->width - width + 1;
    int start = variable->low + (int)random_below(writer, starts), end = start + (int)width - 1;
    switch (random_below(writer, depth ? 8 : 6)) {
    case 0: return FORMAT("%s[%s]", text, random_index(writer, variable->low, variable->width, depth));
    case 1:
        return FORMAT("%s[%d:%d]", text, variable->is_ascending ? start : end,
                      variable->is_ascending ? end : start);
    case 6:
        return FORMAT("%s[%d + $unsigned(8'(%s ^ " UNFOLDABLE ")) %% %u +: %u]", text, variable->low,
                      random_expression(writer, depth - 1), starts, width);
    case 7:
        return FORMAT("%s[%d + $unsigned(8'(%s ^ " UNFOLDABLE ")) %% %u -: %u]", text,
                      variable->low + (int)width - 1, random_expression(writer, depth - 1), starts, width);
    default: return text;
    }
}

static const char *random_pattern(Writer *writer, uint32_t width)
{
    Text text = {.arena = writer->arena};
    text_printf(&text, "%u'b", width);
    for (uint32_t i = 0; i < width; i++)
        text_append(&text, &"01?"[random_below(writer, 3)], 1);
    return text_string(&text);
}

static const char *random_call(Writer *writer, const char *x, const char *y)
{
    static const char *const system[] = {"$signed", "$unsigned", "$countones",
                                         "$onehot", "$onehot0",  "$clog2"};
    if (writer->functions.count && random_below(writer, 2))
        return FORMAT("%s(%s, %s)", writer->functions.items[random_below(writer, writer->functions.count)], x,
                      y);
    return FORMAT("%s(%s)", PICK(writer, system), x);
}

/* As `t` and `t[0:0]` do. */
static bool start_with_one_variable(const char *x, const char *y)
{
    size_t length = strcspn(x, "[");
    return length == strcspn(y, "[") && strncmp(x, y, length) == 0;
}

static const char *random_operation(Writer *writer, unsigned depth)
{
    static const char *const unary[] = {"~", "-", "!", "&", "|", "^", "~&", "~|", "~^"};
    static const char *const binary[] = {"+",  "-",  "*", "&",  "|", "^",  "~^", "+",  "-",   "/",  "%",
                                         "==", "!=", "<", "<=", ">", ">=", "&&", "||", "===", "!=="};
    static const char *const shifts[] = {"<<", ">>", ">>>", "<<<"};
    const char *x = random_expression(writer, depth - 1), *y = random_expression(writer, depth - 1);
    uint32_t width = random_width(writer), small = 1 + random_below(writer, 7);
    switch (random_below(writer, 22)) {
    case 0:
    case 1: return FORMAT("(%s %s)", PICK(writer, unary), x);
    case 2: return FORMAT("(%s %s 32'(%s ^ " UNFOLDABLE "))", x, PICK(writer, shifts), y);
    case 3:
    case 4: return FORMAT("(%s %s %u'(%s))", x, PICK(writer, shifts), small, y);
    case 5:
    case 6: return FORMAT("(%s ? %s : %s)", random_expression(writer, depth - 1), x, y);
    case 7: return FORMAT("{%u'(%s), %u'(%s)}", small, x, width, y);
    case 8: return FORMAT("{%u{%u'(%s)}}", 1 + random_below(writer, 4), small, x);
    case 9: return FORMAT("%u'(%s)", width, x);
    case 10:
    case 11: return random_call(writer, x, y);
    case 12:
        return FORMAT("(4'(%s + %s) inside {%s, [4'd%u:4'd9], byte'(e), byte'(c)})", x, y,
                      random_pattern(writer, 4), small);
    case 13:
        /* Verilator may take -1 for another number under a negative exponent, so the two never meet. */
        return width % 2 ? FORMAT("((%s <<< 1) ** %u'(%s))", x, small % 3 + 1, y)
                         : FORMAT("(%s ** $unsigned(%u'(%s)))", x, small % 3 + 1, y);
    case 14: return FORMAT("(%u'(%s) ==? %s)", small, x, random_pattern(writer, small));
    default: {
        /* Verilator may fold x / x to 1, although it gives 0 / 0 as 0. */
        const char *symbol = PICK(writer, binary);
        bool may_fold = same_text(x, y) || (same_text(symbol, "/") && start_with_one_variable(x, y));
        return FORMAT("(%s %s %s)", x, symbol, !may_fold ? y : *x == 'c' ? "d" : "c");
    }
    }
}

const char *random_expression(Writer *writer, unsigned depth)
{
    if (depth && random_below(writer, 5))
        return random_operation(writer, depth);
    if (!random_below(writer, 7))
        return random_literal(writer, random_width(writer));
    return random_select(writer, pick_variable(writer, &writer->readable), depth);
}

/* Verilator writes a wide element word by word, and works the index out anew for each. */
static const char *random_target(Writer *writer, const Variable *variable)
{
    Variables readable = writer->readable;
    if (variable->dimensions && variable->width > 64 && same_text(writer->assign, "=")) {
        writer->readable = (Variables){0};
        VEC_EACH (other, readable)
            if (!same_text(other->name, variable->name))
                VEC_PUSH(writer->arena, writer->readable, *other);
    }
    const char *target = random_select(writer, variable, 1);
    writer->readable = readable;
    return target;
}

static const char *random_assignment(Writer *writer)
{
    const Variable *variable = pick_variable(writer, &writer->writable),
                   *other = pick_variable(writer, &writer->writable);
    const char *value = random_expression(writer, 1 + random_below(writer, 2));
    bool is_whole = !variable->dimensions && !random_below(writer, 6);
    if (is_whole && other != variable && !other->dimensions)
        return FORMAT("{%s, %s} %s %s;", variable->name, other->name, writer->assign, value);
    if (is_whole)
        return FORMAT("%s %s {<<%u{%u'(%s)}};", variable->name, writer->assign, 1 + random_below(writer, 9),
                      variable->width, value);
    return FORMAT("%s %s %s;", random_target(writer, variable), writer->assign, value);
}

static const char *random_case(Writer *writer, unsigned depth)
{
    uint32_t width = 1 + random_below(writer, 4), style = random_below(writer, 4);
    Text text = {.arena = writer->arena};
    text_printf(&text, "case%s (%u'(%s)) %s\n", style == 1 ? "z" : "", width, random_expression(writer, 1),
                style == 2 ? "inside" : "");
    for (uint32_t arms = 1 + random_below(writer, 4); arms--;) {
        const char *label = style == 3 ? random_expression(writer, 0)
                            : style    ? random_pattern(writer, width)
                                       : random_literal(writer, width);
        if (style == 2 && !random_below(writer, 2))
            label = FORMAT("[%u'd1:%u'd%u], %s", width, width, 1 + random_below(writer, (1U << width) - 1),
                           label);
        text_printf(&text, "%s: %s\n", label, random_statement(writer, depth - 1));
    }
    if (random_below(writer, 2))
        text_printf(&text, "default: %s\n", random_statement(writer, depth - 1));
    return FORMAT("%sendcase", text_string(&text));
}

static const char *random_loop(Writer *writer, unsigned depth)
{
    const char *name = FORMAT("i%u", writer->names++);
    /* Verilator can make non-blocking writes to arrays only in loops that it unrolls, or to one dimension. */
    bool is_counted = writer->assign[0] == '<' || random_below(writer, 2);
    const char *bound = is_counted
                            ? FORMAT("%u", 1 + random_below(writer, 4))
                            : FORMAT("$unsigned(3'(%s))", random_select(writer, writer->readable.items, 0));
    VEC_PUSH(writer->arena, writer->readable, (Variable){.name = name, .width = 32});
    bool was_in_loop = writer->is_in_loop;
    writer->is_in_loop = true;
    const char *body = random_statement(writer, depth - 1);
    writer->is_in_loop = was_in_loop;
    writer->readable.count--;
    switch (random_below(writer, writer->assign[0] == '<' ? 2 : 4)) {
    case 0: return FORMAT("for (int %s = %s; %s > 0; %s--) %s", name, bound, name, name, body);
    case 2:
        return FORMAT("begin int %s; %s = 0; do begin %s++; %s end while (%s < %s); end", name, name, name,
                      body, name, bound);
    case 3:
        return FORMAT("begin int %s; %s = 0; repeat (%s) begin %s += 2; %s end end", name, name, bound, name,
                      body);
    default: return FORMAT("for (int %s = 0; %s < %s; %s++) %s", name, name, bound, name, body);
    }
}

const char *random_statement(Writer *writer, unsigned depth)
{
    uint32_t kind = depth ? random_below(writer, 10) : 9;
    if (kind == 0)
        return random_case(writer, depth);
    if (kind == 1)
        return random_loop(writer, depth);
    if (kind > 6)
        return random_assignment(writer);
    const char *condition = random_expression(writer, 1), *first = random_statement(writer, depth - 1);
    if (kind == 2 && writer->is_in_loop)
        return FORMAT("begin if (1'(%s)) %s; %s end", condition,
                      random_below(writer, 2) ? "break" : "continue", first);
    if (kind <= 3)
        return FORMAT("begin if (1'(%s)) %s end", condition, first);
    const char *second = random_statement(writer, depth - 1);
    if (kind == 4)
        return FORMAT("if (%s) begin %s end\nelse begin %s end", condition, first, second);
    return FORMAT("begin %s\n%s end", first, second);
}
