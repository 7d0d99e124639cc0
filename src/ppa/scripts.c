#include "ppa/scripts.h"

#include "base/asset.h"
#include "base/file.h"

#include <ctype.h>
#include <string.h>

/* ABC sees only the logic between registers, and the rest of the period is left for those. */
static const double LOGIC_SHARE = 0.7;

/* One literal word, for slang's command files and for Tcl alike. */
static const char *escaped(Arena *arena, const char *text)
{
    Text word = {.arena = arena};
    for (; *text; text++) {
        bool is_plain = isalnum((unsigned char)*text) || strchr("_=.-", *text) || *text & 0x80;
        text_printf(&word, "%s%c", is_plain ? "" : "\\", *text);
    }
    return text_string(&word);
}

/* Says to slang what `arguments` say to Verilator. */
static const char *design_list(Arena *arena, const Elaborated *design)
{
    Text list = {.arena = arena};
    for (uint32_t i = 0; i < design->arguments.count; i++) {
        const char *word = design->arguments.items[i];
        if (same_text(word, "--top-module"))
            text_printf(&list, "--top %s\n", escaped(arena, design->arguments.items[++i]));
        else if (starts_with(word, "--"))
            i += same_text(word, "--max-num-width"); /* Verilator's own options; this one has a value */
        else if (starts_with(word, "-"))
            text_printf(&list, "%.2s %s\n", word, escaped(arena, word + 2));
        else
            text_printf(&list, "%s\n", escaped(arena, word));
    }
    return text_string(&list);
}

static const char *mapping_script(Arena *arena, const Conditions *conditions)
{
    double picoseconds = MIN(MAX(LOGIC_SHARE * 1e6 / conditions->clock_mhz, 1), 1e9);
    return arena_printf(arena,
                        "strash; &get -n; &fraig -x; &put; dc2; strash\n"
                        "&get -n; &dch; &nf; &put\n"
                        "buffer -p; topo; upsize -D %.0f; dnsize -D %.0f; stime -p\n",
                        picoseconds, picoseconds);
}

static const char *constraints(Arena *arena, const Conditions *conditions)
{
    const Clock *clock = conditions->task->clocks.count ? conditions->task->clocks.items : NULL;
    const char *edge = clock && clock->falling ? " -clock_fall" : "";
    Text text = {.arena = arena};
    text_printf(&text, "set clock_pin \"%s\"\n", clock ? escaped(arena, clock->pin) : "");
    text_puts(&text, "set clock_ports {}\n"
                     "set data_inputs {}\n"
                     "foreach port [all_inputs] {\n"
                     "    lappend [expr {[get_full_name $port] eq $clock_pin ? {clock_ports} : "
                     "{data_inputs}}] $port\n"
                     "}\n");
    text_printf(&text, "create_clock -name clock -period %.9g%s\n", 1e3 / conditions->clock_mhz,
                clock ? " $clock_ports" : "");
    text_printf(&text, "set_output_delay 0 -clock clock%s [all_outputs]\n", edge);
    text_printf(&text,
                "if {[llength $data_inputs]} {\n"
                "    set_input_delay 0 -clock clock%s $data_inputs\n"
                "    set_driving_cell -lib_cell %s $data_inputs\n"
                "    set_false_path -hold -from $data_inputs\n"
                "}\n",
                edge, conditions->library->buffer);
    return text_string(&text);
}

/* A source keeps the user's name only where a macro or a parameter gave it. */
static bool is_our_name(const char *name)
{
    static const char *const endings[] = {".ys",  ".tcl", ".sdc",  ".abc",     ".constr",   ".lib",
                                          ".rpt", ".log", ".json", "design.f", "netlist.v", "cells.v"};
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (ends_with(name, endings[i]))
            return true;
    return path_name(name)[0] == '.';
}

ToolInputs scripts_for(Arena *arena, const Context *context, const Conditions *conditions,
                       const Elaborated *design)
{
    const ToolInput scripts[] = {
        {"synth.ys", asset_text("ppa/synth.ys")},
        {"design.f", design_list(arena, design)},
        {"map.abc", mapping_script(arena, conditions)},
        {"map.constr", arena_printf(arena, "set_driving_cell %s\nset_load 2\n", conditions->library->buffer)},
        {"timing.tcl", asset_text("ppa/timing.tcl")},
        {"constraints.sdc", constraints(arena, conditions)},
    };
    ToolInputs inputs = {0};
    for (size_t i = 0; i < COUNT_OF(scripts); i++)
        VEC_PUSH(arena, inputs, scripts[i]);
    VEC_EACH (file, design->files) {
        if (is_our_name(file->name))
            bail(DIAG_COMPILE, NO_SPAN, "the name '%s' is kept for the tools' own files", file->name);
        size_t size;
        const char *copy = path_join(arena, design->folder, file->name);
        VEC_PUSH(
            arena, inputs,
            (ToolInput){file->name, file_read(arena, copy, context->limits.child_output_mb << 20, &size)});
    }
    return inputs;
}
