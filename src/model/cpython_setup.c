/* What a worker is given: its code, the model's own files, the shape of the interface and the limits. */
#include "base/asset.h"
#include "base/file.h"
#include "base/json.h"
#include "base/tools.h"
#include "model/cpython_worker.h"
#include "model/screen.h"

#define WORKER_ASSETS "model/worker/"

static json_t *type_json(const ValueType *type)
{
    static const char *const kinds[] = {
        [TYPE_INTEGER] = "integer", [TYPE_BOOLEAN] = "boolean", [TYPE_ENUMERATION] = "enumeration",
        [TYPE_ARRAY] = "array",     [TYPE_RECORD] = "record",
    };
    json_t *tags = json_array();
    VEC_EACH (tag, type->tags)
        json_array_append_new(tags, json_text(*tag));
    json_t *members = json_object();
    VEC_EACH (member, type->members)
        json_object_set_new(members, member->name, type_json(member->type));
    return json_pack("{ss sI sb so sI so? so}", "kind", kinds[type->kind], "width", (json_int_t)type->width,
                     "signed", type->is_signed, "tags", tags, "cells", (json_int_t)type->cells, "element",
                     type->kind == TYPE_ARRAY ? type_json(type->element) : NULL, "members", members);
}

static json_t *endpoints_json(const Task *task)
{
    json_t *endpoints = json_array();
    VEC_EACH (endpoint, task->endpoints) {
        json_t *fields = json_array();
        VEC_EACH (field, endpoint->fields)
            json_array_append_new(fields,
                                  json_pack("{ss ss sI so}", "name", field->name, "port", field->port, "word",
                                            (json_int_t)field->word, "type", type_json(field->type)));
        json_array_append_new(endpoints, json_pack("{sI ss sb si ss? sI so}", "index",
                                                   (json_int_t)(endpoint - task->endpoints.items), "name",
                                                   endpoint->name, "is_input", endpoint->is_input, "clock",
                                                   endpoint->clock, "ready", endpoint->ready, "words",
                                                   (json_int_t)endpoint->row_words, "fields", fields));
    }
    return endpoints;
}

static json_t *clocks_json(const Task *task)
{
    json_t *clocks = json_array();
    VEC_EACH (clock, task->clocks)
        json_array_append_new(clocks, json_pack("{ss ss? sb}", "name", clock->name, "reset", clock->reset,
                                                "reset_active_low", clock->reset_active_low));
    return clocks;
}

static json_t *memories_json(const Task *task)
{
    json_t *memories = json_array();
    VEC_EACH (memory, task->memories)
        json_array_append_new(memories, json_pack("{sI ss sI sI sI sb}", "index",
                                                  (json_int_t)(memory - task->memories.items), "name",
                                                  memory->name, "addr_width", (json_int_t)memory->addr_width,
                                                  "data_width", (json_int_t)memory->data_width, "block",
                                                  (json_int_t)wire_block_cells(memory), "is_preloaded",
                                                  memory->sampling != NULL));
    return memories;
}

/* The worker learns the files' names but not where they lie. */
static json_t *files_json(Arena *arena, const ModelSource *source)
{
    json_t *files = json_owned(arena, json_array());
    VEC_EACH (file, source->files) {
        const char *module = model_module_name(arena, *file);
        json_array_append_new(files,
                              json_pack("{so so ss%}", "path", json_text(path_name((*file)->path)), "module",
                                        json_text(module), "text", (*file)->text, (*file)->size));
    }
    return files;
}

static json_t *limit_json(const Limits *limits, const uint64_t *field)
{
    Diag diag = limit_diag(limits, field, NO_SPAN);
    return json_pack("{sI ss}", "value", (json_int_t)*field, "text", diag.message);
}

static json_t *limits_json(const Limits *limits)
{
#define LIMIT_ENTRY(field) #field, limit_json(limits, &limits->field)
    return json_pack("{so so so so}", LIMIT_ENTRY(loop_steps), LIMIT_ENTRY(compile_steps),
                     LIMIT_ENTRY(call_seconds), LIMIT_ENTRY(memory_mb));
}

static json_t *names_json(const char *const *names)
{
    json_t *list = json_array();
    for (; *names; names++)
        json_array_append_new(list, json_string(*names));
    return list;
}

static json_t *libraries_json(Arena *arena)
{
    json_t *libraries = json_owned(arena, json_object());
    for (const char *const *name = model_libraries; *name; name++)
        json_object_set_new(libraries, *name,
                            json_string(asset_text(arena_printf(arena, "model/%s.py", *name))));
    return libraries;
}

static const char *setup_text(Arena *arena, const WorkerPlan *plan)
{
    json_t *libraries = libraries_json(arena);
    json_t *files = files_json(arena, plan->source);
    json_t *setup =
        json_pack("{sb sO sO so so so so so so}", "is_golden", plan->source->is_golden, "files", files,
                  "libraries", libraries, "standard_modules", names_json(model_standard_modules),
                  "outside_builtins", names_json(model_outside_builtins), "endpoints",
                  endpoints_json(plan->task), "clocks", clocks_json(plan->task), "memories",
                  memories_json(plan->task), "limits", limits_json(&plan->context->limits));
    return json_render(arena, json_owned(arena, setup), JSON_COMPACT);
}

static void add_interpreter(Arena *arena, ChildSpec *spec)
{
    const char *named = tool_of_system(arena, "python3");
    const char *python = named ? path_resolve(arena, named) : NULL;
    if (!python)
        bail(DIAG_ENVIRONMENT, NO_SPAN,
             "this model needs the reference engine, but python3 is not installed");
    VEC_PUSH(arena, spec->arguments, python);
    child_show(arena, spec, python);
    const char *libraries = path_join(arena, path_folder(arena, path_folder(arena, python)), "lib");
    if (!folder_exists(libraries))
        return;
    child_show(arena, spec, libraries);
    VEC_PUSH(arena, spec->environment, arena_printf(arena, "LD_LIBRARY_PATH=%s", libraries));
}

void worker_set_up(Arena *arena, WorkerPlan *plan)
{
    const char *folder = folder_scratch(arena);
    for (const Asset *asset = asset_table; asset->name; asset++)
        if (starts_with(asset->name, WORKER_ASSETS))
            file_write_text(arena, path_join(arena, folder, path_name(asset->name)), asset->text);
    file_write_text(arena, path_join(arena, folder, "setup.json"), setup_text(arena, plan));

    ChildSpec *spec = &plan->spec;
    *spec = (ChildSpec){.folder = "/worker", .only_computes = true};
    add_interpreter(arena, spec);
    /* No site packages, no bytecode files and no warnings. */
    static const char *const arguments[] = {"-S", "-s", "-B", "-Wignore", "main.py"};
    for (size_t i = 0; i < COUNT_OF(arguments); i++)
        VEC_PUSH(arena, spec->arguments, arguments[i]);
    VEC_PUSH(arena, spec->environment, "PYTHONHASHSEED=0"); /* the order of a set must not vary */
    VEC_PUSH(arena, spec->environment, "PYTHONUTF8=1");
    VEC_PUSH(arena, spec->mounts, (Mount){.path = folder, .inside = spec->folder});
}
