/* `bhave doctor`: which outside tools work here, and how to get the others. */
#include "command/command.h"

#include "base/child.h"
#include "base/database.h"
#include "base/file.h"
#include "base/tools.h"
#include "engine/engine.h"
#include "llm/http.h"
#include "ppa/library.h"
#include "ppa/programs.h"
#include "rtl/design.h"

#include <dlfcn.h>
#include <string.h>

typedef struct {
    const char *name;
    bool is_required; /* for `check` on the native engine */
    const char *purpose, *remedy;
    /* Returns what was found, or bails with what is wrong. */
    const char *(*probe)(Arena *arena, const Context *context);
} Need;

static const void *found(const void *tool)
{
    if (!tool)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "not found");
    return tool;
}

/* `spec` has the program and what it must see. */
static const char *ask_version(Arena *arena, const Context *context, ChildSpec spec)
{
    const char *program = spec.arguments.items[0];
    spec.only_reads = true;
    VEC_PUSH(arena, spec.arguments, "--version");
    ChildResult result = child_run(arena, context, &spec);
    const char *start = result.output + strspn(result.output, " ");
    const char *line = arena_strndup(arena, start, strcspn(start, "\n"));
    if (result.status != 0)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "%s ends with status %d: %s", program, result.status, line);
    return arena_printf(arena, "%s (%s)", line, program);
}

static const char *version_of(Arena *arena, const Context *context, const char *program)
{
    ChildSpec spec = {.folder = "/"};
    VEC_PUSH(arena, spec.arguments, program);
    child_show(arena, &spec, program);
    return ask_version(arena, context, spec);
}

static const char *probe_verilator(Arena *arena, const Context *context)
{
    ChildSpec spec = {.folder = "/"};
    verilator_begin(arena, &spec, found(tool_verilator(arena)));
    const char *version = ask_version(arena, context, spec);
    const char *path = path_join(arena, folder_scratch(arena), "probe.sv");
    file_write_text(arena, path, "module probe(input a, output y); assign y = !a; endmodule\n");
    RtlSource source = {.files = {&path, 1, 1}};
    if (!rtl_elaborate(arena, context, &source)->tree)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "the native engine cannot read the output of %s", version);
    return version;
}

static const char *probe_z3(Arena *arena, const Context *context)
{
    (void)context;
    const char *path = found(tool_z3(arena));
    void *library = dlopen(path, RTLD_LAZY | RTLD_LOCAL); /* Z3 cannot be unloaded */
    const char *(*version)(void) =
        library ? (const char *(*)(void))dlsym(library, "Z3_get_full_version") : NULL;
    if (!version)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "%s", dlerror());
    return arena_printf(arena, "%s (%s)", version(), path);
}

static const char *probe_sandbox(Arena *arena, const Context *context)
{
    const char *problem = child_sandbox_problem(arena, context);
    if (problem)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "%s", problem);
    return version_of(arena, context, found(tool_on_path(arena, "bwrap")));
}

static const char *probe_python(Arena *arena, const Context *context)
{
    return version_of(arena, context, found(tool_of_system(arena, "python3")));
}

static const char *probe_compiler(Arena *arena, const Context *context)
{
    return version_of(arena, context, found(tool_of_system(arena, "g++")));
}

static const char *probe_curl(Arena *arena, const Context *context)
{
    (void)arena, (void)context;
    return http_library();
}

static const char *probe_sqlite(Arena *arena, const Context *context)
{
    (void)context;
    return database_library(arena);
}

static const char *probe_cocotb(Arena *arena, const Context *context)
{
    const char *folder = found(tool_cocotb(arena));
    ChildSpec spec = {.folder = "/", .only_reads = true};
    VEC_PUSH(arena, spec.arguments, found(tool_of_system(arena, "python3")));
    VEC_PUSH(arena, spec.arguments, "-c");
    VEC_PUSH(arena, spec.arguments, "import cocotb; print(cocotb.__version__, end='')");
    VEC_PUSH(arena, spec.environment, arena_printf(arena, "PYTHONPATH=%s", folder));
    child_show(arena, &spec, folder);
    ChildResult result = child_run(arena, context, &spec);
    if (result.status != 0)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "the system's Python cannot import it from %s", folder);
    return arena_printf(arena, "%s (%s)", result.output, folder);
}

static const char *probe_icarus(Arena *arena, const Context *context)
{
    (void)context;
    return found(tool_of_system(arena, "iverilog"));
}

static const char *probe_yosys(Arena *arena, const Context *context)
{
    found(tool_yosys(arena));
    return yosys_version(arena, context);
}

static const char *probe_opensta(Arena *arena, const Context *context)
{
    found(tool_opensta(arena));
    return opensta_version(arena, context);
}

static const char *probe_cells(Arena *arena, const Context *context)
{
    found(file_exists(DEFAULT_LIBERTY) ? DEFAULT_LIBERTY : NULL);
    return library_open(arena, context, NULL)->path;
}

static const char *probe_vectors(Arena *arena, const Context *context)
{
    const char *path = engine_path_available(ENGINE_AVX512) ? "AVX-512"
                       : engine_path_available(ENGINE_AVX2) ? "AVX2"
                                                            : "portable";
    return arena_printf(arena, "%s, %u thread%s", path, context->threads, context->threads > 1 ? "s" : "");
}

static const Need needs[] = {
    {"verilator", true, "reading designs",
     "run `make` in the source tree, or set BHAVE_VERILATOR to Verilator 5.048 or 5.050", probe_verilator},
    {"z3", true, "the solver", "run `make` in the source tree, or set BHAVE_Z3 to a libz3.so", probe_z3},
    {"bubblewrap", false, "confining the reference engines",
     "install the package bubblewrap and allow user namespaces, or pass --allow-unsandboxed for code that "
     "you trust",
     probe_sandbox},
    {"python", false, "running models on the reference engine", "install the package python3", probe_python},
    {"compiler", false, "running designs on the reference engine", "install the package g++", probe_compiler},
    {"libcurl", false, "talking to a language model", "install the package libcurl4", probe_curl},
    {"sqlite", false, "the results of `eval`, and task pools", "install the package libsqlite3-0",
     probe_sqlite},
    {"cocotb", false, "an agent's testbench", "run `make` in the source tree", probe_cocotb},
    {"icarus", false, "the workflow sample-and-edit", "install the package iverilog", probe_icarus},
    {"yosys", false, "synthesis in `bhave ppa`",
     "run `make ppa-tools`, or set BHAVE_YOSYS to a Yosys 0.67 or later", probe_yosys},
    {"opensta", false, "timing and power in `bhave ppa`", "run `make ppa-tools`, or set BHAVE_STA",
     probe_opensta},
    {"cells", false, "`bhave ppa` without --liberty", "run `make ppa-tools`", probe_cells},
    {"vectors", false, "speed", "", probe_vectors},
};

typedef struct {
    const Call *call;
    const Need *need;
    const char *finding;
} Probing;

static void probe(void *context)
{
    Probing *probing = context;
    probing->finding = probing->need->probe(probing->call->arena, &probing->call->context);
}

static bool report_need(Call *call, const Need *need, json_t *tools)
{
    Probing probing = {call, need, NULL};
    Diag diag;
    bool works = guarded(probe, &probing, &diag);
    if (!works && diag.kind == DIAG_INTERRUPTED)
        bail_with(&diag);
    const char *finding = works ? probing.finding : diag.message;
    text_printf(&call->text, "%-8s %-11s %s\n", works ? "ok" : "missing", need->name, finding);
    if (!works)
        text_printf(&call->text, "%20s Needed for %s: %s.\n", "", need->purpose, need->remedy);
    json_object_set_new(tools, need->name,
                        json_pack("{sb sb so ss*}", "ok", works, "required", need->is_required, "detail",
                                  json_text(finding), "remedy", works ? NULL : need->remedy));
    return works;
}

static BhaveStatus run_doctor(Call *call)
{
    json_t *tools = json_owned(call->arena, json_object());
    json_object_set(call->report, "tools", tools);
    bool is_usable = true;
    for (const Need *need = needs; need < needs + COUNT_OF(needs); need++)
        if (!report_need(call, need, tools) && need->is_required)
            is_usable = false;
    return is_usable ? BHAVE_PASS : BHAVE_FAIL;
}

const Command doctor_command = {
    .name = "doctor",
    .summary = "say which outside tools are missing, and how to get them",
    .example = "bhave doctor",
    .run = run_doctor,
};
