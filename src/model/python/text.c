/* Strings. A constant one is worked out; one that depends on the inputs is only shown to be safe to make. */
#include "model/python/python.h"

#include <stdlib.h>
#include <string.h>

/* CPython refuses to write an int of more than 4300 digits. */
enum { WIDEST_WRITTEN = 14000, LONGEST_JOINED = 1 << 20 };

Sequence *py_characters(Machine *m, Value string)
{
    if (string.kind == VALUE_BINARY)
        return py_digit_characters(m, string);
    Sequence *characters = sequence_create(m, SEQUENCE_TUPLE);
    for (const char *text = string.text; *text; text++) {
        if ((unsigned char)*text > 0x7F)
            machine_refuse(m, "taking apart a string that is not ASCII");
        sequence_append(m, characters, value_string(m, (char[]){*text, '\0'}));
    }
    return characters;
}

static bool is_empty(Value text)
{
    return text.kind == VALUE_STRING && !*text.text;
}

static Value join_options(Machine *m, const Call *call)
{
    Value left = call->arguments[0], right = call->arguments[1];
    if (is_empty(left) || is_empty(right))
        return is_empty(left) ? right : left;
    if (left.kind != VALUE_STRING || right.kind != VALUE_STRING)
        return value_of(VALUE_TEXT);
    size_t size = strlen(left.text) + strlen(right.text);
    if (size > LONGEST_JOINED)
        machine_refuse(m, "a string this long");
    m->bytes += 3 * size;
    return value_string(m, arena_printf(m->arena, "%s%s", left.text, right.text));
}

Value py_join_texts(Machine *m, Value left, Value right)
{
    return call_on_options(m, &(Call){.run = join_options, .arguments = (Value[]){left, right}, .count = 2},
                           2);
}

static void require_printable(Machine *m, Value value)
{
    machine_descend(m);
    if (value.kind == VALUE_CHOICE) {
        for (uint32_t i = 0; i < value.choice->count; i++)
            require_printable(m, value.choice->options[i]);
    } else if (value.kind == VALUE_SEQUENCE) {
        for (uint32_t i = 0; i < sequence_reach(value.sequence); i++)
            require_printable(m, sequence_get(m, value.sequence, num_of(i)));
    } else if (value.kind == VALUE_DICT) {
        VEC_EACH (entry, value.dict->entries)
            require_printable(m, entry->cell->value);
    } else if (value.kind > VALUE_BINARY ||
               (value.kind == VALUE_INT && range_width(num_range(value.num)) > WIDEST_WRITTEN)) {
        py_reject(m, value, "turned into text");
    }
    machine_ascend(m);
}

/* The formats `[#][0][width][bdoxX]`. */
static Value format_number(Machine *m, Value number, const char *format)
{
    static const char letters[] = "bdoxX";
    static const int bases[] = {2, 10, 8, 16, -16};
    bool has_prefix = *format == '#', pads_zeros = format[has_prefix] == '0';
    const char *digits_end = format + has_prefix + strspn(format + has_prefix, "0123456789");
    long width = digits_end > format + has_prefix ? strtol(format + has_prefix, NULL, 10) : 0;
    const char *letter = strchr(letters, *digits_end ? *digits_end : 'd');
    if (!letter || (*digits_end && digits_end[1]) || width > WIDEST_PADDING)
        machine_refuse(m, "the format '%s'", format);
    if (!num_is_constant(number.num) && *letter == 'b' && !has_prefix && (pads_zeros || width == 0))
        return py_binary_digits(number.num, (uint32_t)width);
    if (!num_is_constant(number.num) || number.is_bool)
        return value_of(VALUE_TEXT);
    if (number.kind == VALUE_BOOL && !*format)
        return value_string(m, num_is(number.num, 1) ? "True" : "False");
    const char *digits = big_text(m->arena, num_range(number.num).low, bases[letter - letters]);
    bool is_negative = *digits == '-';
    const char *prefix = has_prefix && *letter != 'd' ? (char[]){'0', *letter, '\0'} : "";
    Text text = {.arena = m->arena};
    long padding = width - (long)(strlen(digits) + strlen(prefix));
    text_printf(&text, "%*s%s%s", (int)(pads_zeros ? 0 : MAX(padding, 0)), "", is_negative ? "-" : "",
                prefix);
    for (long i = 0; pads_zeros && i < padding; i++)
        text_puts(&text, "0");
    text_puts(&text, digits + is_negative);
    return value_string(m, text_string(&text));
}

static Value format_option(Machine *m, Value value, const void *context)
{
    const char *format = context;
    if (value_is_number(value))
        return format_number(m, value, format);
    if (*format)
        machine_refuse(m, "the format '%s'", format);
    return value.kind == VALUE_STRING || value.kind == VALUE_BINARY ? value : value_of(VALUE_TEXT);
}

Value py_format(Machine *m, Value value, const char *format)
{
    require_printable(m, value);
    return format ? value_map(m, value, format_option, format) : value_of(VALUE_TEXT);
}

/* Formats one value by the specifier after a `%`, and moves past it. */
static Value format_specifier(Machine *m, const char **format, Value value)
{
    size_t size = strspn(*format, "0123456789");
    char letter = (*format)[size];
    if (size == 0 && letter == 's') {
        ++*format;
        return py_format(m, value, "");
    }
    if (!letter || !strchr("doxX", letter) || !value_is_number(value))
        machine_refuse(m, "this '%%' format");
    const char *own = arena_strndup(m->arena, *format, size + 1);
    *format += size + 1;
    return py_format(m, value, own);
}

Value py_format_percent(Machine *m, const char *format, Value values)
{
    Sequence *items = value_is_sequence(values, SEQUENCE_TUPLE) ? values.sequence
                                                                : sequence_of(m, SEQUENCE_TUPLE, &values, 1);
    Value text = value_string(m, "");
    uint32_t used = 0;
    while (*format) {
        size_t plain = format[0] == '%' && format[1] == '%' ? 1 : strcspn(format, "%");
        if (plain > 0) {
            text = py_join_texts(m, text, value_string(m, arena_strndup(m->arena, format, plain)));
            format += plain + (*format == '%');
        } else if (used < num_least(sequence_length(items))) {
            format++;
            text = py_join_texts(m, text, format_specifier(m, &format, py_element(m, items, num_of(used++))));
        } else {
            break;
        }
    }
    if (*format || !num_is(sequence_length(items), used))
        machine_refuse(m, "this '%%' format");
    return text;
}
