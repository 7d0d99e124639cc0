/* Runs Verilator on a staged submission and turns the outcome into a tree or a diagnostic. One run is the
 * rule; another follows only when the first showed that a file, the std package or the choice of a top was
 * missing, or that the assertions need other treatment. */
#include "base/child.h"
#include "base/file.h"
#include "base/json.h"
#include "base/tools.h"
#include "rtl/assertions.h"
#include "rtl/ports.h"
#include "rtl/screen.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Elaboration is a small part of a compile, and a design that makes it explode should be refused soon. */
enum { CHILD_SECONDS_PER_SECOND = 10 };

typedef struct {
    Arena *arena;
    Stage *stage;
    const char *outputs; /* a folder */
    bool uses_std;       /* parsing Verilator's std package takes a third of a small run */
    Assertions assertions;
    RtlTree *tree;
} Elaboration;

static Strings design_arguments(const Elaboration *work)
{
    const Stage *stage = work->stage;
    Arena *arena = stage->arena;
    Strings arguments = {0};
    VEC_PUSH(arena, arguments, work->assertions == ASSERTIONS_DELAYED ? "--timing" : "--no-timing");
    /* Errors since 5.050, for what has one plain meaning: `!|x`, and <= in a `final` block. */
    static const char *const waived[] = {"NOTREDOP", "FINALDLY"};
    for (size_t i = 0; i < COUNT_OF(waived); i++) {
        VEC_PUSH(arena, arguments, arena_printf(arena, "-Wfuture-%s", waived[i]));
        VEC_PUSH(arena, arguments, arena_printf(arena, "-Wno-%s", waived[i]));
    }
    VEC_PUSH(arena, arguments, "--max-num-width");
    VEC_PUSH(arena, arguments, arena_printf(arena, "%" PRIu64, MIN(stage->context->limits.width, INT32_MAX)));
    VEC_EACH (define, stage->defines)
        VEC_PUSH(arena, arguments, arena_printf(arena, "-D%s", *define));
    VEC_EACH (parameter, stage->parameters)
        VEC_PUSH(arena, arguments, arena_printf(arena, "-G%s", *parameter));
    if (stage->top) {
        VEC_PUSH(arena, arguments, "--top-module");
        VEC_PUSH(arena, arguments, stage->top);
    }
    VEC_EACH (name, stage->compiled)
        VEC_PUSH(arena, arguments, *name);
    return arguments;
}

static ChildResult run_briefly(Arena *arena, const Context *context, const ChildSpec *spec)
{
    Context *brief = arena_copy(arena, context, 1, sizeof *context);
    brief->limits.child_seconds = MAX(context->limits.child_seconds / CHILD_SECONDS_PER_SECOND, 1);
    ChildResult result = child_run_to_limit(arena, brief, spec);
    if (result.limit == &brief->limits.child_seconds)
        bail(DIAG_LIMIT, NO_SPAN,
             "the design did not elaborate in %" PRIu64
             " s, a tenth of the limit for one compile; raise that with --limit child-seconds=N",
             brief->limits.child_seconds);
    if (result.limit)
        limit_reached(&brief->limits, result.limit, NO_SPAN);
    return result;
}

static ChildResult run_verilator(Elaboration *work)
{
    static const char *const options[] = {
        "--json-only", "--coverage-line", "--dump-inputs", "--assert", "-Wno-fatal", "-Wno-lint",
        "-Wno-style",  "--quiet",         "--prefix",      "V",        "--Mdir"};
    Arena *arena = work->arena;
    const Verilator *verilator = tool_verilator(arena);
    if (!verilator)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "Verilator is missing; `bhave doctor` says how to get it");
    work->outputs = folder_scratch(arena);
    ChildSpec spec = {.folder = work->stage->folder, .only_reads = true};
    verilator_begin(arena, &spec, verilator);
    for (size_t i = 0; i < COUNT_OF(options); i++)
        VEC_PUSH(arena, spec.arguments, options[i]);
    VEC_PUSH(arena, spec.arguments, work->outputs);
    if (!work->uses_std)
        VEC_PUSH(arena, spec.arguments, "--no-std");
    Strings design = design_arguments(work);
    VEC_EACH (argument, design)
        VEC_PUSH(arena, spec.arguments, *argument);
    VEC_PUSH(arena, spec.mounts, (Mount){.path = work->stage->folder});
    VEC_PUSH(arena, spec.mounts, (Mount){.path = work->outputs, .writable = true});
    return run_briefly(arena, work->stage->context, &spec);
}

/* NULL if Verilator did not get as far as writing it. */
static char *read_output(const Elaboration *work, const char *name)
{
    const char *path = path_join(work->arena, work->outputs, name);
    size_t size;
    return file_exists(path)
               ? file_read(work->arena, path, work->stage->context->limits.child_output_mb << 20, &size)
               : NULL;
}

/* Verilator names its own files in angle brackets. */
static const Source *source_named(const Elaboration *work, const char *name)
{
    const Source *source = staged_source(&work->stage->files, name);
    if (!source && (*name == '/' || strstr(name, "..")))
        bail(DIAG_FORBIDDEN, NO_SPAN, "'%s' is not one of the submission's files, nor in an -I folder", name);
    return source;
}

typedef struct {
    Span at;
    const char *message;
    bool is_internal; /* Verilator's own fault, which says nothing against the design */
} CompileError;

/* Reads "%Error-CODE: file:line:column: message", in which the code and the position may be absent. */
static CompileError parse_error(const Elaboration *work, const char *start)
{
    char *line = arena_strndup(work->arena, start, strcspn(start, "\n"));
    char *text = strstr(line, ": ");
    text = text ? text + 2 : line;
    bool is_internal = starts_with(text, "Internal Error: ");
    char *name = is_internal ? strstr(text, ": ") + 2 : text;
    char *colon = strchr(name, ':'), *end;
    uint32_t number = colon ? (uint32_t)strtoul(colon + 1, &end, 10) : 0;
    if (!number || *end != ':')
        return (CompileError){NO_SPAN, text, is_internal};
    uint32_t column = (uint32_t)strtoul(end + 1, &end, 10);
    *colon = '\0';
    const Source *source = source_named(work, name);
    const char *message = end + strspn(end, ": ");
    return (CompileError){
        source ? stage_own_span(work->stage, (Span){source, number, column}) : NO_SPAN,
        is_internal ? arena_printf(work->arena, "Verilator failed here: %s", message) : message, is_internal};
}

/* The text in single quotes after `prefix`, or NULL if the message is another. */
static const char *quoted_after(Arena *arena, const char *message, const char *prefix)
{
    const char *open = starts_with(message, prefix) ? strchr(message, '\'') : NULL;
    const char *close = strrchr(message, '\'');
    return open && close > open ? arena_strndup(arena, open + 1, (size_t)(close - open - 1)) : NULL;
}

static bool may_need_std(const Stage *stage)
{
    static const char *const words[] = {"std",   "process", "mailbox",   "semaphore",
                                        "class", "fork",    "covergroup"};
    VEC_EACH (file, stage->files)
        for (size_t i = 0; i < COUNT_OF(words); i++)
            if (strstr(file->source->text, words[i]))
                return true;
    return false;
}

static const char *first_error(const char *output)
{
    const char *found = starts_with(output, "%Error") ? output : strstr(output, "\n%Error");
    return found ? found + (*found == '\n') : NULL;
}

/* Returns only if another run may do better. */
static void handle_failure(Elaboration *work, ChildResult result)
{
    Stage *stage = work->stage;
    const Limits *limits = &stage->context->limits;
    const char *start = first_error(result.output);
    if (!start && (strstr(result.output, "bad_alloc") || strstr(result.output, "ut of memory")))
        limit_reached(limits, &limits->memory_mb, NO_SPAN);
    if (!start && result.status > 128)
        bail(DIAG_LIMIT, NO_SPAN, "Verilator crashed on this design (signal %d)", result.status - 128);
    if (!start || starts_with(start, "%Error: Invalid option"))
        bail(DIAG_ENVIRONMENT, NO_SPAN, "Verilator did not run: %.300s", result.output);

    CompileError error = parse_error(work, start);
    const char *include = quoted_after(work->arena, error.message, "Cannot find include file");
    const char *module = quoted_after(work->arena, error.message, "Cannot find file containing module");
    if (include && !staged_source(&stage->files, include)) {
        stage_add_named(stage, include, error.at);
    } else if (module) {
        if (!stage_add_module(stage, module))
            bail(DIAG_COMPILE, error.at, "cannot find the module '%s'", module);
    } else if (!work->uses_std && may_need_std(stage)) {
        work->uses_std = true;
    } else if (work->assertions == ASSERTIONS_DELAYED) {
        work->assertions = ASSERTIONS_UNCHECKED;
    } else if (starts_with(start, "%Error-NOTIMING")) {
        bail(DIAG_LIMIT, error.at,
             "a process that waits part of the way through, or forks, cannot be simulated");
    } else if (error.is_internal) {
        bail(DIAG_LIMIT, error.at, "%s", error.message);
    } else {
        bool is_callers =
            starts_with(error.message, "Parameters from the command line") && stage->source->parameters.count;
        bail(is_callers ? DIAG_BAD_CALL : DIAG_COMPILE, error.at, "%s", error.message);
    }
}

/* The list of files is the start of the meta file; the rest is a table of addresses as large as the tree. */
static json_t *read_file_table(const Elaboration *work)
{
    const char *meta = read_output(work, "V.tree.meta.json");
    const char *table = meta && starts_with(meta, "{\"files\":") ? strchr(meta + 1, '{') : NULL;
    json_t *files = table ? json_loads(table, JSON_DISABLE_EOF_CHECK, NULL) : NULL;
    if (!files)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "this Verilator writes no tree; `bhave doctor` says how to get one");
    return json_owned(work->arena, files);
}

static void read_tree(void *context)
{
    Elaboration *work = context;
    json_t *files = read_file_table(work), *file;
    size_t count = json_object_size(files);
    const Source **sources = NEW_ARRAY(work->arena, const Source *, count);
    const char *letters;
    json_object_foreach (files, letters, file) {
        const char *name = json_string_value(json_object_get(file, "filename"));
        const Source *source = name ? source_named(work, name) : NULL;
        if (tree_file_number(letters) < count)
            sources[tree_file_number(letters)] = source;
    }
    char *json = read_output(work, "V.tree.json");
    ENSURE(json);
    work->tree = tree_read(work->arena, json, sources, count);
    VEC_EACH (node, work->tree->nodes)
        ((Node *)*node)->at = stage_own_span(work->stage, (*node)->at);
}

/* Sets the tree's top and returns true, or names one of several for another run. */
static bool choose_top(Elaboration *work)
{
    Stage *stage = work->stage;
    Text names = {.arena = work->arena};
    const Node *fitting = NULL;
    unsigned count = 0, fitting_count = 0;
    NODE_EACH (module, node_find(work->tree->root, "modulesp")) {
        if (module->kind != NODE_MODULE || !node_is(module, "level", "1"))
            continue;
        work->tree->top = module;
        text_printf(&names, "%s%s", count++ ? ", " : "", module->name);
        if (stage->source->task && ports_have_names_of(module, stage->source->task)) {
            fitting = module;
            fitting_count++;
        }
    }
    if (!count)
        bail(DIAG_COMPILE, (Span){stage->files.items[0].source, 0, 0}, "there is no module");
    if (count == 1)
        return true;
    if (stage->source->task && !fitting_count)
        bail(DIAG_INTERFACE, work->tree->top->at,
             "none of the top modules (%s) has the task's pins as its ports", text_string(&names));
    if (fitting_count != 1 || stage->top)
        bail(DIAG_BAD_CALL, NO_SPAN, "the top module is ambiguous (%s); name it with --top",
             text_string(&names));
    stage->top = fitting->name;
    return false;
}

/* With --timing, a # delay is no longer ignored. */
static bool has_timing_controls(const RtlTree *tree)
{
    VEC_EACH (entry, tree->nodes) {
        NodeKind kind = (*entry)->kind;
        if ((*entry)->at.source &&
            (kind == NODE_DELAY || kind == NODE_EVENTCONTROL || kind == NODE_WAIT || kind == NODE_FORK))
            return true;
    }
    return false;
}

/* True if the assertions demand more than the last run gave them. */
static bool assertions_need_another_run(Elaboration *work, const char *preprocessed)
{
    Assertions before = work->assertions, wanted = assertions_classify(preprocessed);
    work->assertions = MAX(before, wanted);
    return work->assertions != before;
}

static bool attempt(Elaboration *work)
{
    if (work->assertions == ASSERTIONS_UNCHECKED)
        assertions_disable(work->stage);
    ChildResult result = run_verilator(work);
    const char *preprocessed = read_output(work, "V__inputs.vpp");
    if (preprocessed)
        screen_text(work->stage, preprocessed);
    if (preprocessed && assertions_need_another_run(work, preprocessed))
        return false;
    if (result.status) {
        handle_failure(work, result);
        return false;
    }
    ENSURE(preprocessed);
    work->tree = NULL;
    Diag diag;
    bool has_tree = guarded(read_tree, work, &diag);
    if (work->assertions == ASSERTIONS_DELAYED && (!has_tree || has_timing_controls(work->tree))) {
        work->assertions = ASSERTIONS_UNCHECKED;
        return false;
    }
    if (!has_tree) {
        /* Given a task, the reference engine can do without the tree. */
        if (diag.kind != DIAG_UNSUPPORTED || !work->stage->source->task)
            bail_with(&diag);
        return true;
    }
    screen_tree(work->stage, work->tree);
    return choose_top(work);
}

const Elaborated *rtl_elaborate(Arena *arena, const Context *context, const RtlSource *source)
{
    Elaboration work = {.arena = arena, .stage = stage_create(arena, context, source)};
    while (!attempt(&work))
        stop_check(&context->stop);
    Elaborated *elaborated = NEW(arena, Elaborated);
    if (work.tree)
        work.stage->top = work.tree->top->name;
    *elaborated = (Elaborated){.top = work.stage->top ? work.stage->top : "the top module",
                               .folder = work.stage->folder,
                               .arguments = design_arguments(&work),
                               .files = work.stage->files,
                               .tree = work.tree};
    if (work.assertions == ASSERTIONS_UNCHECKED)
        elaborated->unchecked = assertions_find_hardest(&elaborated->files);
    if (work.tree)
        ports_describe(arena, context, elaborated);
    return elaborated;
}
