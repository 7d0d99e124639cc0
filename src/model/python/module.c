/* Modules: the model's own files, our libraries, and the parts of the standard library that the prelude has.
 */
#include "base/asset.h"
#include "model/python/python.h"
#include "model/screen.h"

static Module *find_module(const Machine *m, const char *name)
{
    VEC_EACH (module, m->python->modules)
        if (same_text((*module)->name, name))
            return *module;
    return NULL;
}

static Module *add_module(Machine *m, const char *name, const Source *source, bool is_library)
{
    Module *module = MAKE(m, Module);
    *module = (Module){name, source, .names = dict_create(m), .is_library = is_library};
    module->names->name = name;
    VEC_PUSH(m->arena, m->python->modules, module);
    if (!source)
        return module;
    module->body = python_parse(&m->names, is_library ? &default_limits : &m->context->limits, source);
    module->names->module = module->names;
    dict_set_name(m, module->names, machine_intern(m, "__name__"), value_string(m, name));
    Position outer = m->position;
    m->position.frame = &(Frame){module, .names = module->names};
    module->is_loading = true;
    py_execute(m, module->body);
    module->is_loading = false;
    m->position = outer;
    return module;
}

static Module *load_asset(Machine *m, const char *name)
{
    const char *path = arena_printf(m->arena, "model/%s.py", name);
    return add_module(m, name, source_from_text(m->arena, path, asset_text(path)), true);
}

Module *py_load_file(Machine *m, const Source *file)
{
    const char *name = model_module_name(m->arena, file);
    Module *module = find_module(m, name);
    if (module ? module->source != file : m->is_residual || same_text(name, "__main__"))
        machine_refuse(m, "loading the module '%s' here", name);
    return module ? module : add_module(m, name, file, false);
}

static Module *import_module(Machine *m, const char *name)
{
    Module *module = find_module(m, name);
    bool is_given = model_is_listed(model_libraries, name) || model_is_listed(model_standard_modules, name);
    VEC_EACH (file, m->python->source->files)
        if (same_text(model_module_name(m->arena, *file), name))
            module = is_given ? NULL : py_load_file(m, *file);
    if (!module && model_is_listed(model_libraries, name))
        module = load_asset(m, name);
    else if (!module && is_given)
        module = add_module(m, name, NULL, true);
    if (!module || module->is_loading || module == m->python->prelude)
        machine_refuse(m, "importing '%s'", name);
    module->is_imported = true;
    return module;
}

Value py_module_attribute(Machine *m, const Dict *module, const char *name)
{
    if (module->module)
        return dict_get(module, name);
    Value value = py_library(m, module->name, name);
    if (value.kind == VALUE_UNBOUND && same_text(module->name, "typing"))
        return py_typing_name(m, name);
    return value.kind == VALUE_UNBOUND && same_text(module->name, "math") ? py_math_constant(m, name) : value;
}

static void import_all(Machine *m, const Module *module)
{
    if (!module->source || !module->is_library)
        machine_refuse(m, "importing * from '%s'", module->name);
    VEC_EACH (entry, module->names->entries)
        if (entry->id[0] != '_')
            dict_set_name(m, m->position.frame->names, entry->id, entry->cell->value);
}

static void import_name(Machine *m, const Module *module, Node *alias)
{
    if (same_text(module->name, "__future__") && same_text(alias->text, "annotations")) {
        m->position.frame->module->postpones_annotations = true;
        return;
    }
    Value value = py_module_attribute(m, module->names, alias->text);
    if (value.kind == VALUE_UNBOUND)
        machine_refuse(m, "'%s' from '%s'", alias->text, module->name);
    py_store_name(m, alias->first, value);
}

void py_import(Machine *m, Node *statement)
{
    if (m->position.frame->module->is_library) {
        /* They import only from `typing`, for annotations that we skip, and TYPE_CHECKING. */
        VEC_EACH (alias, statement->items)
            py_store_name(m, (*alias)->first, value_bool(num_of(0)));
        return;
    }
    const Module *from = statement->text ? import_module(m, statement->text) : NULL;
    if (from && statement->items.count == 0)
        import_all(m, from);
    VEC_EACH (alias, statement->items) {
        if (from)
            import_name(m, from, *alias);
        else
            py_store_name(m, (*alias)->first,
                          value_dict(VALUE_MODULE, import_module(m, (*alias)->text)->names));
    }
}

static Value find_in_library(Machine *m, const char *name)
{
    const Native *const tables[] = {python_functions,        python_methods,
                                    python_float_functions,  python_enumeration_functions,
                                    python_record_functions, python_digit_methods};
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        for (const Native *native = tables[i]; native->name; native++)
            if (same_text(native->name, name))
                return (Value){.kind = VALUE_NATIVE, .native = native};
    if (!m->python->prelude)
        m->python->prelude = load_asset(m, "prelude");
    return dict_get(m->python->prelude->names, machine_intern(m, name));
}

Value py_library(Machine *m, const char *owner, const char *name)
{
    const char *key[] = {owner, name};
    const uint64_t *known = map_find(&m->python->library_positions, (const void *)key, sizeof key);
    if (known)
        return m->python->library.items[*known];
    Value value = find_in_library(m, arena_printf(m->arena, "%s_%s", owner, name));
    *map_slot(&m->python->library_positions, (const void *)key, sizeof key) = m->python->library.count;
    VEC_PUSH(m->arena, m->python->library, value);
    return value;
}
