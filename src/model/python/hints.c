/* Type hints. They change nothing, but Python evaluates them, and a model with a wrong one does not load. */
#include "model/python/python.h"

#include <string.h>

static const char *type_name(Value type)
{
    return type.kind == VALUE_HINT ? type.text : type.native->name;
}

static bool is_ellipsis(Value value)
{
    return value.kind == VALUE_HINT && same_text(value.text, "...");
}

/* How many parameters a generic type takes: 0 if it is none, and -1 for any number. */
static int type_parameters(Value type)
{
    static const char *const open_ended[] = {"Tuple",         "Union",        "builtin_list",
                                             "builtin_tuple", "builtin_dict", "builtin_set"};
    if (type.kind != VALUE_HINT && type.kind != VALUE_NATIVE)
        return 0;
    const char *name = type_name(type);
    for (size_t i = 0; i < COUNT_OF(open_ended); i++)
        if (same_text(name, open_ended[i]))
            return -1;
    if (type.kind == VALUE_NATIVE || same_text(name, "Any") || is_ellipsis(type) || !*name)
        return 0;
    return same_text(name, "Dict") || same_text(name, "Mapping") || same_text(name, "Callable") ? 2 : 1;
}

static bool is_type(Value value)
{
    static const char *const types[] = {"builtin_int",   "builtin_bool",  "builtin_str",
                                        "builtin_bytes", "builtin_float", "builtin_object"};
    for (size_t i = 0; value.kind == VALUE_NATIVE && i < COUNT_OF(types); i++)
        if (same_text(value.native->name, types[i]))
            return true;
    return value.kind == VALUE_CLASS || (value.kind == VALUE_HINT && !is_ellipsis(value)) ||
           type_parameters(value) != 0;
}

static bool is_forward_reference(Value value)
{
    static const char letters_and_digits[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_";
    return value.kind == VALUE_STRING && *value.text >= 'A' && *value.text <= 'Z' &&
           value.text[strspn(value.text, letters_and_digits)] == '\0';
}

bool py_makes_hint(Value left, Value right)
{
    return (is_type(left) && (is_type(right) || right.kind == VALUE_NONE)) ||
           (left.kind == VALUE_NONE && is_type(right));
}

static bool is_parameter(Value value)
{
    return is_type(value) || value.kind == VALUE_NONE || is_forward_reference(value);
}

static bool is_parameter_list(Value value)
{
    bool is_valid = value_is_sequence(value, SEQUENCE_LIST);
    for (uint32_t i = 0; is_valid && i < sequence_reach(value.sequence); i++)
        is_valid = is_parameter(sequence_peek(value.sequence, i));
    return is_valid || is_ellipsis(value);
}

Value py_subscript_type(Machine *m, Value type, Value parameters)
{
    bool is_many = value_is_sequence(parameters, SEQUENCE_TUPLE);
    uint32_t count = is_many ? sequence_reach(parameters.sequence) : 1;
    int expected = type_parameters(type);
    if (is_many && count == 2 && expected < 0 && is_ellipsis(sequence_peek(parameters.sequence, 1)) &&
        !same_text(type_name(type), "Union"))
        count = 1;
    bool is_valid = count > 0 && (expected < 0 || count == (uint32_t)expected);
    for (uint32_t i = 0; is_valid && i < count; i++) {
        Value parameter = is_many ? sequence_peek(parameters.sequence, i) : parameters;
        bool is_list = i == 0 && same_text(type_name(type), "Callable");
        is_valid = is_list ? is_parameter_list(parameter) : is_parameter(parameter);
    }
    if (!is_valid)
        machine_refuse(m, "this type hint");
    return (Value){.kind = VALUE_HINT, .text = machine_intern(m, "")};
}

void py_check_annotation(Machine *m, Node *annotation)
{
    const Module *module = m->position.frame->module;
    if (annotation && !module->postpones_annotations && !module->is_library)
        py_evaluate(m, annotation);
}

Value py_typing_name(Machine *m, const char *name)
{
    static const char *const names[] = {"Any",      "Callable", "ClassVar", "Deque", "Dict",
                                        "Final",    "Iterable", "Iterator", "List",  "Mapping",
                                        "Optional", "Sequence", "Set",      "Tuple", "Union"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (same_text(name, names[i]))
            return (Value){.kind = VALUE_HINT, .text = machine_intern(m, name)};
    return value_of(VALUE_UNBOUND);
}
