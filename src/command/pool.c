/* `bhave pool`: the task pool, for a trainer. */
#include "base/file.h"
#include "command/command.h"
#include "train/page.h"

#include <inttypes.h>

enum { USUAL_GROUPS = 8, USUAL_OVERSAMPLE = 12, MOST_GROUPS = 1000000, FIRST_FILE = 2 };

static const Option pool_options[] = {
    {"groups", "N", "for begin: the groups with varied rewards that the update needs (default 8)", false},
    {"oversample", "N", "for begin: the most groups that are running or kept (default 12, or --groups)",
     false},
    {"html", "FILE", "after the action, write the training curves as one page", false},
    {0}};

static void add(Call *call, const Pool *pool)
{
    static const char *const keys[] = {
        [POOL_ADDED] = "added", [POOL_PRESENT] = "present", [POOL_DUPLICATE] = "duplicates"};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        json_object_set_new(call->report, keys[i], json_array());
    for (uint32_t i = FIRST_FILE; i < call->operands.count; i++) {
        const char *folder = call->operands.items[i];
        Arena *scratch = arena_child(call->arena);
        stop_check(&call->context.stop);
        Addition addition = pool_add(pool, scratch, &call->context, folder, NULL);
        arena_destroy(scratch);
        json_array_append_new(json_object_get(call->report, keys[addition]), json_text(folder));
        text_printf(&call->text, "%-9s  %s\n", addition == POOL_DUPLICATE ? "duplicate" : keys[addition],
                    folder);
    }
}

static void report_draw(Call *call, Draw draw)
{
    json_t *start = json_owned(call->arena, json_array());
    text_printf(&call->text, "update %" PRIu64 "%s\n", draw.update, draw.is_full ? " is full" : "");
    VEC_EACH (folder, draw.start) {
        json_array_append_new(start, json_text(*folder));
        text_printf(&call->text, "start %s\n", *folder);
    }
    json_object_set_new(call->report, "update", json_integer((json_int_t)draw.update));
    json_object_set_new(call->report, "full", json_boolean(draw.is_full));
    json_object_set(call->report, "start", start);
}

static void begin(Call *call, const Pool *pool)
{
    uint64_t groups = call_count(call, "groups", USUAL_GROUPS),
             oversample = call_count(call, "oversample", MAX(groups, USUAL_OVERSAMPLE));
    if (!groups || groups > oversample || oversample > MOST_GROUPS)
        bail(DIAG_BAD_CALL, NO_SPAN, "begin needs 1 <= --groups <= --oversample <= %d", MOST_GROUPS);
    report_draw(call, pool_begin(pool, call->arena, groups, oversample));
}

static void record(Call *call, const Pool *pool)
{
    /* A group holds whole conversations, which may outweigh any source file. */
    size_t most = (call->context.limits.memory_mb << 20) / 8;
    const Source *source = source_read(call->arena, call->operands.items[FIRST_FILE], most);
    const json_t *group = json_parse_source(call->arena, source, DIAG_BAD_CALL);
    const char *task = json_string_value(json_object_get(group, "task"));
    if (!task)
        bail(DIAG_BAD_CALL, NO_SPAN, "%s needs \"task\", a folder as the pool gave it", source->path);
    Draw draw = pool_record(pool, call->arena, task, json_object_get(group, "rollouts"));
    json_object_set_new(call->report, "kept", json_boolean(draw.is_kept));
    text_puts(&call->text, draw.is_kept ? "kept\n" : "not kept\n");
    report_draw(call, draw);
}

static void list(Call *call, const Pool *pool)
{
    json_int_t update = (json_int_t)pool_update(pool, call->arena);
    json_t *tasks = pool_tasks(pool, call->arena);
    json_object_set_new(call->report, "update", json_integer(update));
    json_object_set(call->report, "tasks", tasks);
    text_printf(&call->text, "%zu tasks, %lld updates\n", json_array_size(tasks), update);
    for (size_t i = 0; i < json_array_size(tasks); i++) {
        const json_t *task = json_array_get(tasks, i);
        json_int_t rest = json_integer_value(json_object_get(task, "rests_through"));
        text_printf(&call->text, "%s: %lld groups", json_string_value(json_object_get(task, "task")),
                    json_integer_value(json_object_get(task, "groups")));
        if (rest > update)
            text_printf(&call->text, "; rests through update %lld", rest);
        text_puts(&call->text, "\n");
    }
}

static const struct {
    const char *name, *operands;
    uint32_t least_files, most_files;
    void (*run)(Call *call, const Pool *pool);
} actions[] = {{"add", " TASK...", 1, UINT32_MAX, add},
               {"begin", "", 0, 0, begin},
               {"record", " GROUP.json", 1, 1, record},
               {"list", "", 0, 0, list}};

static BhaveStatus run_pool(Call *call)
{
    uint32_t files = call->operands.count - FIRST_FILE;
    for (size_t i = 0; i < COUNT_OF(actions); i++) {
        if (!same_text(actions[i].name, call->operands.items[1]))
            continue;
        if (files < actions[i].least_files || files > actions[i].most_files)
            bail(DIAG_BAD_CALL, NO_SPAN, "the form is `bhave pool POOL %s%s`", actions[i].name,
                 actions[i].operands);
        if (actions[i].run != begin && (call_flag(call, "groups") || call_flag(call, "oversample")))
            bail(DIAG_BAD_CALL, NO_SPAN, "--groups and --oversample are options of begin");
        const char *path = call->operands.items[0];
        const Pool *pool = pool_open(call->arena, path, actions[i].run == add);
        actions[i].run(call, pool);
        if (call_flag(call, "html"))
            training_save_page(call->arena, pool, path, NULL, call_value(call, "html"));
        return BHAVE_PASS;
    }
    bail(DIAG_BAD_CALL, NO_SPAN, "a pool can add, begin, record and list, but not '%s'",
         call->operands.items[1]);
}

const Command pool_command = {
    .name = "pool",
    .operands = "POOL add|begin|record|list [FILE]...",
    .least_operands = FIRST_FILE,
    .most_operands = UINT32_MAX,
    .summary = "keep the tasks of a training run, and choose those of each update",
    .example = "bhave pool pool.sqlite add tasks/div32 tasks/alu64",
    .options = {pool_options},
    .run = run_pool,
};
