/* Classes, instances and attributes. */
#include "model/python/python.h"
#include "model/symbolic/carry.h"

static bool is_special(const char *name)
{
    return starts_with(name, "__") && ends_with(name, "__");
}

/* The special names that change nothing we do: printing an instance is refused. */
static bool is_harmless(const char *name)
{
    static const char *const names[] = {"__init__", "__post_init__", "__annotations__",
                                        "__repr__", "__str__",       "__doc__"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (same_text(name, names[i]))
            return true;
    return !is_special(name);
}

static Value evaluate_base(Machine *m, const Node *node)
{
    if (node->items.count > 1)
        machine_refuse(m, "a class with several bases");
    return node->items.count > 0 ? py_evaluate(m, node->items.items[0]) : py_library(m, "builtin", "object");
}

static void derive(Machine *m, const Node *node, Dict *names, Value base)
{
    if (base.kind == VALUE_CLASS && !base.dict->is_frozen)
        names->type = base.dict;
    else if (py_is_native(base, "enum_Enum") || py_is_native(base, "enum_IntEnum"))
        py_make_enumeration(m, node, names, py_is_native(base, "enum_IntEnum"));
    else if (py_is_native(base, "typing_NamedTuple"))
        py_make_record_class(m, names);
    else if (!py_is_native(base, "builtin_object"))
        machine_refuse(m, "a class with this base");
}

Value py_make_class(Machine *m, Node *node)
{
    Frame *outer = m->position.frame;
    Dict *names = dict_create(m);
    Value base = evaluate_base(m, node);
    names->name = node->second->text;
    names->module = outer->module->names;
    m->position.frame = &(Frame){outer->module, .names = names};
    py_execute(m, node->body);
    m->position.frame = outer;
    py_locate(m, node);
    VEC_EACH (entry, names->entries)
        if (!is_harmless(entry->id))
            machine_refuse(m, "a class that defines %s", entry->id);
    derive(m, node, names, base);
    return value_dict(VALUE_CLASS, names);
}

Value py_class_attribute(const Dict *class_names, const char *name)
{
    Value value = value_of(VALUE_UNBOUND);
    for (; class_names && value.kind == VALUE_UNBOUND; class_names = class_names->type)
        value = dict_get(class_names, name);
    return value;
}

/* The class of an instance or a named tuple; else NULL. */
static Dict *class_of(Value object)
{
    if (object.kind == VALUE_SEQUENCE)
        return object.sequence->record;
    return object.kind == VALUE_INSTANCE ? object.dict->type : NULL;
}

bool py_has_property(Value object, const char *name)
{
    Value shared = py_class_attribute(class_of(object), name);
    return shared.kind == VALUE_FUNCTION && shared.function->binding == BINDS_PROPERTY;
}

Value py_instantiate(Machine *m, Value class_value, const Call *call)
{
    if (class_value.dict->members)
        return py_call_on(m, py_library(m, "helper", "find_member"), class_value, call);
    if (class_value.dict->fields)
        return py_make_record(m, class_value, call);
    Value instance = value_dict(VALUE_INSTANCE, dict_create(m));
    instance.dict->type = class_value.dict;
    Value constructor = py_class_attribute(class_value.dict, machine_intern(m, "__init__"));
    if (constructor.kind == VALUE_UNBOUND && call->count == 0)
        return instance;
    if (constructor.kind != VALUE_FUNCTION || constructor.function->binding != BINDS_INSTANCE ||
        py_call_on(m, constructor, instance, call).kind != VALUE_NONE)
        machine_refuse(m, "this construction of a %s", class_value.dict->name);
    return instance;
}

/* A class's attribute as seen through `object`, an instance or the class. */
static Value bind_attribute(Machine *m, Value object, Value attribute)
{
    if (attribute.kind == VALUE_CHOICE)
        machine_refuse(m, "a class attribute whose type depends on the inputs");
    if (attribute.kind != VALUE_FUNCTION)
        return attribute;
    bool is_instance = object.kind != VALUE_CLASS;
    switch (attribute.function->binding) {
    case BINDS_NOTHING: break;
    case BINDS_INSTANCE: return is_instance ? py_make_method(m, VALUE_METHOD, object, attribute) : attribute;
    case BINDS_CLASS:
        return py_make_method(m, VALUE_METHOD,
                              is_instance ? value_dict(VALUE_CLASS, class_of(object)) : object, attribute);
    case BINDS_PROPERTY:
        if (!is_instance)
            machine_refuse(m, "a property that is read from its class");
        return py_call_with(m, attribute, &object, 1);
    }
    return attribute;
}

static Value instance_attribute(Machine *m, Value instance, const char *name)
{
    Value own = dict_get(instance.dict, name);
    if (own.kind != VALUE_UNBOUND && own.kind != VALUE_CHOICE)
        return own;
    Value shared = py_class_attribute(instance.dict->type, name);
    return shared.kind == VALUE_UNBOUND ? own : value_or(m, own, bind_attribute(m, instance, shared));
}

static Value record_attribute(Machine *m, Value record, const char *name)
{
    Value found = py_record_field(m, record.sequence, name);
    if (found.kind != VALUE_UNBOUND)
        return found;
    return bind_attribute(m, record, py_class_attribute(class_of(record), name));
}

static Value super_attribute(Machine *m, const Method *super, const char *name)
{
    Value attribute = py_class_attribute(super->function.dict->type, name);
    if (attribute.kind == VALUE_UNBOUND && same_text(name, "__init__"))
        return py_library(m, "object", "init");
    return bind_attribute(m, super->self, attribute);
}

static Value builtin_attribute(Machine *m, Value object, const char *name)
{
    Value function = value_of(VALUE_UNBOUND);
    if (object.kind == VALUE_MODULE)
        function = py_module_attribute(m, object.dict, name);
    else if (object.kind == VALUE_NATIVE)
        function = py_library(m, object.native->name, name);
    else
        function = py_library(m, value_is_number(object) ? "int" : value_type_name(object), name);
    if (function.kind == VALUE_UNBOUND)
        machine_refuse(m, "the attribute '%s' of a value of type '%s'", name, value_type_name(object));
    bool is_method = object.kind != VALUE_MODULE && object.kind != VALUE_NATIVE;
    return is_method ? py_make_method(m, VALUE_METHOD, object, function) : function;
}

static Value find_in_option(Machine *m, const Call *call)
{
    Value object = call->arguments[0], found = value_of(VALUE_UNBOUND);
    const char *name = call->detail;
    if (object.kind == VALUE_INSTANCE)
        found = instance_attribute(m, object, name);
    else if (object.kind == VALUE_CLASS)
        found = bind_attribute(m, object, py_class_attribute(object.dict, name));
    else if (object.kind == VALUE_SUPER)
        found = super_attribute(m, object.method, name);
    else if (class_of(object))
        found = record_attribute(m, object, name);
    else if (object.kind != VALUE_NONE)
        found = builtin_attribute(m, object, name);
    const Dict *type = object.kind == VALUE_CLASS ? object.dict : class_of(object);
    bool may_be_inherited = is_special(name) || (object.kind == VALUE_CLASS && same_text(name, "mro")) ||
                            (type && (type->members || type->fields));
    bool is_descriptor = object.kind == VALUE_CLASS && type->fields && found.kind != VALUE_FUNCTION &&
                         found.kind != VALUE_METHOD && name[0] != '_';
    if ((is_descriptor || (found.kind == VALUE_UNBOUND && may_be_inherited)) &&
        !m->position.frame->module->is_library)
        machine_refuse(m, "the attribute '%s'", name);
    return found;
}

Value py_find_attribute(Machine *m, Value object, const char *name)
{
    /* The method deals with the choice itself, so that it gives one result and not one for each option. */
    if (py_is_sequences_of_one_type(object)) {
        Value method = builtin_attribute(m, object.choice->options[num_least(object.choice->selector)], name);
        return py_make_method(m, VALUE_METHOD, object, method.method->function);
    }
    return call_on_options(
        m, &(Call){.run = find_in_option, .arguments = &object, .count = 1, .detail = name}, 1);
}

Value py_get_attribute(Machine *m, Value object, const char *name)
{
    return py_require_bound(m, py_find_attribute(m, object, name),
                            "AttributeError: the object has no attribute '%s'", name);
}

static Value set_in_option(Machine *m, const Call *call)
{
    Value object = call->arguments[0];
    const char *name = call->detail;
    if (object.kind == VALUE_NONE)
        flow_raise(m, "AttributeError: None has no attribute '%s'", name);
    bool is_plain = object.kind == VALUE_INSTANCE || object.kind == VALUE_CLASS;
    bool is_guarded = is_plain && (is_special(name) || object.dict->is_frozen ||
                                   (object.dict->type && object.dict->type->is_frozen));
    if (!is_plain || (is_guarded && !m->position.frame->module->is_library) || py_has_property(object, name))
        machine_refuse(m, "assigning to the attribute '%s' of a value of type '%s'", name,
                       value_type_name(object));
    dict_set_name(m, object.dict, name, call->arguments[1]);
    carry_note_copy(m, dict_find(object.dict, name), call->arguments[1]);
    return value_of(VALUE_NONE);
}

void py_set_attribute(Machine *m, Value object, const char *name, Value value)
{
    call_on_options(
        m, &(Call){.run = set_in_option, .arguments = (Value[]){object, value}, .count = 2, .detail = name},
        1);
}
