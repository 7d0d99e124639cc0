/* Verilator writes C++, which is compiled as one unit together with a few lines that name the pins. All that
 * is needed is read from that C++, never from the tree, so any recent Verilator will do. */
#include "rtl/verilated_build.h"

#include "base/file.h"
#include "rtl/stage.h"
#include "rtl/verilated_runtime.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BUILD_INSIDE "/build"

/* Verilator counts its rounds more finely than the native engine. By default this gives its own limit. */
enum { VERILATOR_ROUNDS_PER_ROUND = 100 };

typedef struct {
    Arena *arena;
    const Context *context;
    const Task *task;
    const Elaborated *elaborated;
    Toolchain toolchain;
    const char *folder;
} Build;

int clock_of_pin(const Task *task, const Pin *pin)
{
    for (uint32_t i = 0; i < task->clocks.count; i++)
        if (same_text(task->clocks.items[i].pin, pin->name))
            return (int)i;
    return NONE;
}

static char *line_at(Arena *arena, const char *text)
{
    return arena_strndup(arena, text, strcspn(text, "\n"));
}

static void check_memory(const Build *build, ChildResult result)
{
    static const char *const signs[] = {"bad_alloc", "out of memory", "memory exhausted"};
    for (size_t i = 0; i < COUNT_OF(signs); i++)
        if (strcasestr(result.output, signs[i]))
            limit_reached(&build->context->limits, &build->context->limits.memory_mb, NO_SPAN);
}

/* The design has elaborated, but Verilator's later passes have errors of their own. */
static _Noreturn void refuse_design(const Build *build, ChildResult result)
{
    const char *start = strstr(result.output, "%Error");
    if (!start) {
        check_memory(build, result);
        bail(DIAG_LIMIT, NO_SPAN, "Verilator ended with status %d on this design", result.status);
    }
    const char *message = line_at(build->arena, start);
    message = strstr(message, ": ") ? strstr(message, ": ") + 2 : message;
    size_t name_size = strcspn(message, ":");
    const Source *source =
        staged_source(&build->elaborated->files, arena_strndup(build->arena, message, name_size));
    DiagKind kind = strstr(message, "Internal") ? DIAG_UNSUPPORTED : DIAG_COMPILE;
    if (!source || !message[name_size])
        bail(kind, NO_SPAN, "Verilator: %s", message);
    char *end;
    Span at = {source, (uint32_t)strtoul(message + name_size + 1, &end, 10), 0};
    at.column = *end ? (uint32_t)strtoul(end + 1, &end, 10) : 0;
    bail(kind, at, "%s", end + strspn(end, ": "));
}

static ChildResult try_verilator(const Build *build, LowerOptions options)
{
    Arena *arena = build->arena;
    uint64_t rounds = MIN(build->context->limits.settle_rounds * VERILATOR_ROUNDS_PER_ROUND, INT32_MAX);
    ChildSpec spec = {.folder = "/design", .only_reads = true};
    verilator_begin(arena, &spec, build->toolchain.verilator);
    ADD_ARGUMENTS(arena, &spec, "--cc", options.x_is_one ? "--no-assert" : "--assert", "-Wno-fatal",
                  "-Wno-lint", "-Wno-style", "--output-split", "0", "--x-assign",
                  options.x_is_one ? "1" : "0", "--converge-limit", arena_printf(arena, "%" PRIu64, rounds),
                  "--prefix", "Vtop", "--Mdir", BUILD_INSIDE);
    if (options.is_short_run)
        ADD_ARGUMENTS(arena, &spec, "-fno-dfg", "-fno-dedup");
    VEC_EACH (argument, build->elaborated->arguments)
        VEC_PUSH(arena, spec.arguments, *argument);
    VEC_PUSH(arena, spec.mounts, (Mount){.path = build->elaborated->folder, .inside = spec.folder});
    VEC_PUSH(arena, spec.mounts, (Mount){.path = build->folder, .inside = BUILD_INSIDE, .writable = true});
    return child_run(arena, build->context, &spec);
}

static void run_verilator(const Build *build, LowerOptions options)
{
    ChildResult result = try_verilator(build, options);
    /* Its dataflow optimizer has faults of its own, on designs that compile without it. */
    if (result.status && !options.is_short_run && strstr(result.output, "V3Dfg")) {
        options.is_short_run = true;
        result = try_verilator(build, options);
    }
    if (result.status)
        refuse_design(build, result);
}

static const char *read_generated(const Build *build, const char *name)
{
    size_t size;
    return file_read(build->arena, path_join(build->arena, build->folder, name),
                     build->context->limits.child_output_mb << 20, &size);
}

/* Undoes Verilator's escapes: a prefix on C++ keywords, and "__0" with two hex digits for other characters.
 */
static const char *port_name(Arena *arena, const char *member)
{
    Text name = {.arena = arena};
    const char *next = member + (starts_with(member, "__SYM__") ? strlen("__SYM__") : 0);
    while (*next) {
        char letter = *next;
        if (starts_with(next, "__0") && strspn(next + 3, "0123456789abcdefABCDEF") >= 2) {
            letter = (char)strtoul((char[]){next[3], next[4], '\0'}, NULL, 16);
            next += 4;
        }
        text_append(&name, &letter, 1);
        next++;
    }
    return text_string(&name);
}

/* The C++ member for each pin, from lines such as "VL_IN8(&name,7,0);". */
static const char **find_members(const Build *build)
{
    const Task *task = build->task;
    const char **members = NEW_ARRAY(build->arena, const char *, task->pins.count);
    for (const char *next = read_generated(build, "Vtop.h"); (next = strstr(next, " VL_")); next++) {
        char macro[16];
        char member[1024];
        if (sscanf(line_at(build->arena, next), " VL_%15[A-Z0-9](&%1023[A-Za-z0-9_]", macro, member) != 2)
            continue;
        char *end = strchr(next, ',');
        long high = end ? strtol(end + 1, &end, 10) : 0;
        long low = end ? strtol(end + 1, NULL, 10) : 0;
        const char *name = port_name(build->arena, member);
        int index = task_pin(task, name);
        const Pin *pin = index == NONE ? NULL : &task->pins.items[index];
        if (!pin || starts_with(macro, "INOUT") || starts_with(macro, "IN") != pin->is_input ||
            labs(high - low) + 1 != pin->width)
            bail(DIAG_INTERFACE, NO_SPAN, "port '%s' does not match any of the task's pins", name);
        members[index] = arena_strdup(build->arena, member);
    }
    for (uint32_t i = 0; i < task->pins.count; i++)
        if (!members[i])
            bail(DIAG_INTERFACE, NO_SPAN, "the design lacks the port '%s'", task->pins.items[i].name);
    return members;
}

static bool holds_any(const char *text, const char *const *words)
{
    for (; *words; words++)
        if (strstr(text, *words))
            return true;
    return false;
}

/* Any of Verilator's classes but these few may own memory elsewhere. */
static bool declares_only_plain_members(const char *header)
{
    static const char *const plain[] = {" VlUnpacked<", " VlWide<", " VlTriggerVec<", " VlDeleter "};
    for (const char *next = header; (next = strstr(next, "Vl")); next++) {
        bool starts_word = next > header && strchr(" <,(", next[-1]);
        bool is_plain = !starts_word;
        for (size_t i = 0; i < COUNT_OF(plain); i++)
            is_plain |= starts_with(next, plain[i] + 1);
        if (!is_plain)
            return false;
    }
    return !holds_any(header,
                      (const char *const[]){"std::", "    static VL_", "    static CData", "    static SData",
                                            "    static IData", "    static QData", "    static Vl",
                                            "    static double", NULL});
}

/* Whether the bytes of the symbol table are the design's whole state. Doubt means no. */
static bool state_is_flat(const Build *build, Strings names)
{
    static const char *const hidden_state[] = {"RANDOM", "VL_DIST_", "VL_NEW", " new ", "{new ", NULL};
    VEC_EACH (name, names) {
        if (same_text(*name, "Vtop.h") || same_text(*name, "Vtop.cpp"))
            continue;
        if (ends_with(*name, ".h") && !declares_only_plain_members(read_generated(build, *name)))
            return false;
        if (ends_with(*name, ".cpp") && holds_any(read_generated(build, *name), hidden_state))
            return false;
    }
    return true;
}

/* The parts of Verilator's runtime that this design needs beyond those in the driver. */
static void include_more_runtime(const Build *build, Text *unit)
{
    const char *next = read_generated(build, "Vtop_classes.mk");
    while ((next = strstr(next, "verilated_"))) {
        size_t size = strspn(next, "abcdefghijklmnopqrstuvwxyz_");
        if (!starts_with(next, "verilated_threads"))
            text_printf(unit, "#include \"%.*s.cpp\"\n", (int)size, next);
        next += size;
    }
}

static void write_pins(const Build *build, Text *unit)
{
    const Task *task = build->task;
    const char **members = find_members(build);
    for (uint32_t i = 0; i < task->pins.count; i++)
        if (clock_of_pin(task, &task->pins.items[i]) == NONE)
            text_printf(unit, "    made->add_%s(&made->top.%s, sizeof made->top.%s);\n",
                        task->pins.items[i].is_input ? "input" : "output", members[i], members[i]);
    VEC_EACH (clock, task->clocks)
        text_printf(unit, "    made->add_clock(&made->top.%s, %d);\n", members[task_pin(task, clock->pin)],
                    clock->falling);
}

static void write_unit(const Build *build)
{
    Strings names = folder_list(build->arena, build->folder);
    Text unit = {.arena = build->arena};
    include_more_runtime(build, &unit);
    text_puts(&unit, "#include \"Vtop__pch.h\"\n"
                     "#define while(...) while ((__VA_ARGS__) && driver_count_round())\n");
    VEC_EACH (name, names)
        if (ends_with(*name, ".cpp"))
            text_printf(&unit, "#include \"%s\"\n", *name);
    text_puts(&unit, "struct Compiled final : Simulation {\n"
                     "    Vtop top;\n"
                     "    explicit Compiled(VerilatedContext *context) : top{context, \"\"} {}\n"
                     "    void evaluate() override { top.eval(); }\n"
                     "};\n"
                     "Simulation *make_simulation(VerilatedContext *context) {\n"
                     "    Compiled *made = new Compiled{context};\n");
    write_pins(build, &unit);
    if (state_is_flat(build, names))
        text_puts(&unit, "    made->state = {made->top.rootp->vlSymsp, sizeof(Vtop__Syms)};\n");
    text_puts(&unit, "    return made;\n}\n");
    file_write_text(build->arena, path_join(build->arena, build->folder, "unit.cpp"), text_string(&unit));
}

static void run_compiler(const Build *build, LowerOptions options)
{
    Arena *arena = build->arena;
    ChildSpec spec = toolchain_compiler(arena, &build->toolchain, build->folder, BUILD_INSIDE);
    VEC_PUSH(arena, spec.mounts, (Mount){.path = build->toolchain.runtime, .inside = RUNTIME_INSIDE});
    ADD_ARGUMENTS(arena, &spec, "-include", RUNTIME_INSIDE "/prelude.h", "unit.cpp",
                  RUNTIME_INSIDE "/driver.o", RUNTIME_INSIDE "/runtime.o", "-no-pie", "-o", "simulator");
    if (options.is_short_run)
        ADD_ARGUMENTS(arena, &spec, "-O0");
    ChildResult result = child_run(arena, build->context, &spec);
    if (!result.status)
        return;
    check_memory(build, result);
    const char *error = strstr(result.output, "error: ");
    bail(DIAG_UNSUPPORTED, NO_SPAN, "the C++ that Verilator wrote for this design does not compile: %s",
         line_at(arena, error ? error : result.output));
}

const char *verilated_build(Arena *arena, const Context *context, const Task *task,
                            const Elaborated *elaborated, LowerOptions options)
{
    const char *folder = folder_scratch(arena);
    Build build = {arena_child(arena), context, task, elaborated, {0}, folder};
    build.toolchain = toolchain_open(build.arena, context);
    run_verilator(&build, options);
    write_unit(&build);
    run_compiler(&build, options);
    arena_destroy(build.arena);
    return path_join(arena, folder, "simulator");
}
