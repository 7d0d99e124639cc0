/* From a model's files to its IR: loads them, finds the class, constructs it, and defines its functions. */
#include "model/lowering.h"
#include "model/screen.h"

typedef VEC(Dict *) Classes;

static bool has_handler(Machine *m, const Dict *class_names)
{
    const Task *task = m->python->task;
    const char *plain[] = {"process", "process_slot"};
    for (uint32_t i = 0; i < (task->clocks.count > 1 ? task->clocks.count : COUNT_OF(plain)); i++) {
        const char *name = task->clocks.count > 1
                               ? arena_printf(m->arena, "process_%s", task->clocks.items[i].name)
                               : plain[i];
        if (py_class_attribute(class_names, machine_intern(m, name)).kind != VALUE_UNBOUND)
            return true;
    }
    return false;
}

static bool derives_from(const Dict *derived, const Dict *base)
{
    while (derived && derived != base)
        derived = derived->type;
    return derived != NULL;
}

/* A base of another candidate does not count. */
static void add_candidate(Machine *m, Classes *classes, Dict *candidate)
{
    uint32_t kept = 0;
    VEC_EACH (other, *classes)
        if (derives_from(*other, candidate))
            return;
    VEC_EACH (other, *classes)
        if (!derives_from(candidate, *other))
            classes->items[kept++] = *other;
    classes->count = kept;
    VEC_PUSH(m->arena, *classes, candidate);
}

static Classes find_classes(Machine *m, bool in_imported_modules)
{
    Classes classes = {0};
    VEC_EACH (module, m->python->modules) {
        if ((*module)->is_library || ((*module)->is_imported && !in_imported_modules))
            continue;
        VEC_EACH (entry, (*module)->names->entries) {
            Value value = entry->cell->value;
            if (value.kind == VALUE_CLASS && value.dict->module == (*module)->names &&
                has_handler(m, value.dict))
                add_candidate(m, &classes, value.dict);
        }
    }
    return classes;
}

static Value construct(Machine *m)
{
    const ModelSource *source = m->python->source;
    Module *module = NULL;
    VEC_EACH (file, source->files)
        module = py_load_file(m, *file);
    ENSURE(module);
    m->position.at = (Span){source->files.items[0], 1, 1};
    m->position.frame = MAKE(m, Frame);
    *m->position.frame = (Frame){module, .names = module->names};
    Classes classes = find_classes(m, false);
    classes = classes.count > 0 ? classes : find_classes(m, true);
    if (classes.count == 0)
        bail(DIAG_INTERFACE, m->position.at, "no class has a method '%s'",
             m->python->task->clocks.count > 1 ? "process_<clock>" : "process");
    if (classes.count > 1)
        bail(DIAG_INTERFACE, m->position.at, "several classes could be the model: %s and %s",
             classes.items[0]->name, classes.items[1]->name);
    return py_instantiate(m, value_dict(VALUE_CLASS, classes.items[0]), &(Call){0});
}

static bool has_method(const Lowering *lowering, const char *name)
{
    return lowering_find_method(lowering, name).kind != VALUE_UNBOUND;
}

static void lower(void *context)
{
    Lowering *lowering = context;
    Machine *m = lowering->m;
    Model *model = lowering->model;
    lowering_declare_ports(lowering);
    lowering->instance = construct(m);
    lowering_attach_memories(lowering);
    if (model->style != MODEL_PER_CLOCK && has_method(lowering, "process_slot") &&
        (lowering->task->endpoints.count > 2 || !has_method(lowering, "process")))
        model->style = MODEL_PER_SLOT;
    if (m->python->source->is_golden && has_method(lowering, "allows"))
        model->allows = ir_add_func(model->program, "allows");
    lowering_define(lowering);
}

const Model *model_lower(Arena *arena, const Context *context, const Task *task, const ModelSource *source)
{
    model_screen(arena, source);
    Model *model = model_declare(arena, task);
    model->is_native = true;
    Arena *scratch = arena_child(arena);
    Machine *m = machine_start(scratch, context);
    Interpreter python = {task, source, .library_positions = {.arena = scratch}};
    m->python = &python;
    Diag diag;
    bool is_lowered = guarded(lower, &(Lowering){m, task, .model = model}, &diag);
    arena_destroy(scratch);
    /* We load every file, in order; CPython loads some later or never, and so may not meet the fault. */
    if (!is_lowered && source->files.count > 1 &&
        (diag.kind == DIAG_MODEL_ERROR || diag.kind == DIAG_INTERFACE))
        diag.kind = DIAG_UNSUPPORTED;
    if (!is_lowered)
        bail_with(&diag);
    return model;
}
