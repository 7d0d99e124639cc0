/* See random_design.h. A design is registers, then logic in which each part reads only the parts made before
 * it, then the clocked processes. The parts are written out in a random order, and `y` mixes every variable.
 */
#include "rtl/random_design.h"

#include "rtl/random_expression.h"

#include <inttypes.h>

#define FORMAT(...) arena_printf(writer->arena, __VA_ARGS__)

const char random_design_library[] =
    "package shared;\n"
    "  typedef enum logic [2:0] {IDLE, RUN = 3, WAIT, DONE = 7} phase_t;\n"
    "  typedef struct packed {logic signed [4:0] high; phase_t phase; logic [2:0][3:0] digits;} word_t;\n"
    "  typedef struct {logic [6:0] tag; logic [3:0] up[3]; logic [2:0] down[2:1];} record_t;\n"
    "  localparam logic [7:0] RISING[7] = '{3, 14, 15, 92, 65, 35, 89};\n"
    "  localparam logic [5:0] FALLING[2][8:1] = '{'{1, 2, 3, 4, 5, 6, 7, 8}, '{2: 40, default: 9}};\n"
    "  task automatic split(input [15:0] whole, output [7:0] high, inout [7:0] low);\n"
    "    high = whole[15:8] ^ low; if (whole[0]) return; low += whole[7:0];\n"
    "  endtask\n"
    "endpackage\n"
    "interface link #(W = 4); logic [W-1:0] there, back; modport far(input there, output back); "
    "endinterface\n"
    "module echo(link.far port); assign port.back = -port.there; endmodule\n"
    "module mixer #(W = 3, TURN = 1) (input signed [W-1:0] x, input k, output signed [W-1:0] z);\n"
    "  for (genvar i = 0; i < W; i++) begin : bits\n"
    "    wire own = x[i] ^ k;\n"
    "    if (i == 0) assign z[i] = own; else assign z[i] = bits[i - 1].own & x[(i + TURN) % W];\n"
    "  end\n"
    "endmodule\n";

typedef struct {
    Writer writer;
    Text declarations;
    Strings parts;
    Clocking clocking;
} Module;

static void add_part(Module *module, const char *text)
{
    Writer *writer = &module->writer;
    VEC_PUSH(writer->arena, module->parts, text);
    const char **other = &module->parts.items[random_below(writer, module->parts.count)];
    VEC_LAST(module->parts) = *other;
    *other = text;
}

/* Without a `width`, one of any shape. */
static Variable declare(Module *module, uint32_t width, bool may_be_array, bool is_initialized)
{
    Writer *writer = &module->writer;
    Variable variable = {.name = FORMAT("v%u", writer->names++),
                         .width = width ? width : random_width(writer)};
    variable.low = width || random_below(writer, 4) ? 0 : 3;
    variable.is_ascending = !width && !random_below(writer, 8);
    variable.dimensions = may_be_array ? random_below(writer, 8) / 3 : 0;
    variable.first = random_below(writer, 3) ? 0 : 2;
    int high = variable.low + (int)variable.width - 1;
    text_printf(&module->declarations, "logic %s[%d:%d] %s", random_below(writer, 3) ? "" : "signed ",
                variable.is_ascending ? variable.low : high, variable.is_ascending ? high : variable.low,
                variable.name);
    for (uint32_t i = 0; i < variable.dimensions; i++) {
        variable.sizes[i] = 2 + random_below(writer, 4);
        int last = variable.first + (int)variable.sizes[i] - 1;
        bool falls = random_below(writer, 2);
        text_printf(&module->declarations, "[%d:%d]", falls ? last : variable.first,
                    falls ? variable.first : last);
    }
    if (is_initialized && !variable.dimensions)
        text_printf(&module->declarations, " = %s", random_literal(writer, variable.width));
    text_puts(&module->declarations, ";\n");
    return variable;
}

static const char *assign_all(Writer *writer, const Variable *variable, const char *value)
{
    for (uint32_t i = 0; i < variable->dimensions; i++)
        value = FORMAT("'{default: %s}", i ? value : FORMAT("%u'(%s)", variable->width, value));
    return FORMAT("%s %s %s;\n", variable->name, writer->assign, value);
}

static void add_function(Module *module)
{
    Writer *writer = &module->writer;
    Variable x = {.name = "x", .width = random_width(writer)}, k = {.name = "k", .width = 6};
    Variable t = {.name = "t", .width = random_width(writer)};
    Variables outer = writer->readable;
    writer->readable = writer->writable = (Variables){0};
    VEC_PUSH(writer->arena, writer->readable, k);
    VEC_PUSH(writer->arena, writer->readable, x);
    VEC_PUSH(writer->arena, writer->readable, t);
    VEC_PUSH(writer->arena, writer->writable, t);
    const char *name = FORMAT("f%u", writer->names++), *body = random_statement(writer, 2);
    const char *early = random_expression(writer, 1), *late = random_expression(writer, 1);
    text_printf(&module->declarations,
                "function automatic [%u:0] %s(input [%u:0] x, input signed [5:0] k);\n"
                "logic [%u:0] t; t = x;\n%s\nif (k[1]) return %s;\nreturn t ^ %s;\nendfunction\n",
                random_width(writer) - 1, name, x.width - 1, t.width - 1, body, early, late);
    VEC_PUSH(writer->arena, writer->functions, name);
    writer->readable = outer;
}

static void add_block(Module *module)
{
    Writer *writer = &module->writer;
    Text text = {.arena = writer->arena};
    writer->writable = (Variables){0};
    for (uint32_t count = 1 + !random_below(writer, 4); count--;) {
        Variable variable = declare(module, 0, !random_below(writer, 3), false);
        text_puts(&text, assign_all(writer, &variable, random_expression(writer, 1)));
        VEC_PUSH(writer->arena, writer->writable, variable);
        VEC_PUSH(writer->arena, writer->readable, variable);
    }
    add_part(module, FORMAT("always_comb begin\n%s%s\nend", text_string(&text), random_statement(writer, 2)));
}

static const char *table_text(Writer *writer)
{
    Text text = {.arena = writer->arena};
    text_puts(&text, "always_comb casez (4'(#))\n");
    for (uint32_t arm = 0; arm < 10; arm++) {
        uint32_t label = random_below(writer, 16);
        text_printf(&text, "4'd%u: @ = %s;\n", label, random_literal(writer, 16));
    }
    return FORMAT("%s4'b1?1?: @ = 16'd5;\ndefault: @ = 16'd9;\nendcase", text_string(&text));
}

/* In these, @ is a new 16-bit variable and # a random expression. A structure literal holds no expression,
 * because Verilator does not cut its members to their widths. */
static const char *const idioms[] = {
    "always_latch if (1'(#)) @ = #;",
    "mixer #(.W(7), .TURN(2)) @_unit(.x(#), .k(1'(#)), .z(@));",
    "mixer #(4) @_units[3:0](.x(16'(#)), .k(f[0]), .z(@));",
    "mixer #(8) @_units[0:1](.x(8'(#)), .k(2'(#)), .z({@[3:0], @[15:4]}));",
    "link #(16) @_link(); echo @_echo(@_link); assign @_link.there = #; assign @ = @_link.back;",
    "wire [5:0] @_in = #; assign @[0] = a[0]; assign @[6:1] = @[5:0] ^ @_in; assign @[15:7] = 9'(#);",
    "logic [7:0] @_reply; always_comb begin @[7:0] = #; @[15:8] = @_reply + 8'(#); end\n"
    "always_comb begin @_reply = a; if (@[0]) @_reply = @[7:0] * 3; end",
    "logic [7:0] @_x, @_y, @_z; always_comb begin @_x = #; @_z = @_y ^ 8'(#); end\n"
    "always_comb begin @_y = -@_x; @ = {@_z, @_y}; end",
    "word_t @_w; always_comb begin @_w = #; @_w.digits[f[1:0] % 3] = #; @_w.phase = @_w.phase.next();\n"
    "@ = @_w.high + $signed(@_w[14:2]); end",
    "record_t @_r, @_s; always_comb begin @_r = '{tag: 7'd77, up: '{1, 2, 4}, down: '{f, 5}};\n"
    "@_r.up[f[0]] = #; @_s = @_r; @ = {@_s.tag, @_s.up[f % 3], @_s.down[1 + a[0]]}; end",
    "assign @ = {RISING[3'(# ^ f)], FALLING[f[0]][4'(# ^ f)]};",
    "always_comb begin @[7:0] = #; split(#, @[15:8], @[7:0]); end",
    "logic [3:0] @_up[1:4], @_down[3:0]; always_comb begin @_up = '{4'(#), 4'(#), 4'd3, a[3:0]};\n"
    "@_down = @_up; @_up[2:3] = @_down[1:0]; foreach (@_up[i]) @[4 * i - 1 -: 4] = @_up[i] + @_down[i - 1]; "
    "end",
    "always_comb begin @ = #; while (@[0]) @ = @ >> 1; for (int i = 0; i < 300; i++) @ += c[i % 32]; end",
};

static void add_idiom(Module *module)
{
    Writer *writer = &module->writer;
    uint32_t choice = random_below(writer, COUNT_OF(idioms) + 1);
    const char *pattern = choice < COUNT_OF(idioms) ? idioms[choice] : table_text(writer);
    Variable variable = declare(module, 16, false, false);
    Text text = {.arena = writer->arena};
    for (; *pattern; pattern++) {
        if (*pattern == '@')
            text_puts(&text, variable.name);
        else if (*pattern == '#' && pattern[1] != '(')
            text_puts(&text, random_expression(writer, 1));
        else
            text_append(&text, pattern, 1);
    }
    add_part(module, text_string(&text));
    VEC_PUSH(writer->arena, writer->readable, variable);
}

static void add_logic(Module *module)
{
    Writer *writer = &module->writer;
    uint32_t kind = random_below(writer, 3);
    if (kind) {
        (kind == 1 ? add_block : add_idiom)(module);
        return;
    }
    Variable variable = declare(module, 0, false, false);
    add_part(module, FORMAT("assign %s = %s;", variable.name, random_expression(writer, 3)));
    VEC_PUSH(writer->arena, writer->readable, variable);
}

static void add_clocked(Module *module, const Variable *registers, uint32_t count)
{
    static const struct {
        const char *events, *reset;
    } styles[] = {
        {"posedge clk", "rst"},
        {"negedge clk", "rst"},
        {"posedge clk2", "1'b0"},
        {"posedge clk or posedge rst", "rst"},
        {"posedge clk2, negedge rst_n", "!rst_n"},
        {"posedge half", "rst"},
        {"posedge clk or posedge late_rst", "late_rst"},
        {"posedge gated", "1'b0"},
        {"negedge gated or posedge rst", "rst"},
    };
    static const uint32_t style_counts[CLOCKING_COUNT] = {1, 5, 7, 9};
    Writer *writer = &module->writer;
    uint32_t style = random_below(writer, style_counts[module->clocking]);
    Text resets = {.arena = writer->arena};
    writer->assign = "<=";
    writer->writable = (Variables){0};
    for (uint32_t i = 0; i < count; i++) {
        VEC_PUSH(writer->arena, writer->writable, registers[i]);
        if (random_below(writer, 3))
            text_puts(&resets, assign_all(writer, &registers[i], random_literal(writer, registers[i].width)));
    }
    const char *temporary = random_expression(writer, 1);
    VEC_PUSH(writer->arena, writer->readable, (Variable){.name = "t", .width = 12});
    const char *first = random_statement(writer, 2), *second = random_statement(writer, 0);
    writer->readable.count--;
    add_part(module,
             FORMAT("always @(%s) if (%s) begin\n%send else begin\nlogic [11:0] t; t = %s;\n%s\n%s\nend",
                    styles[style].events, styles[style].reset, text_string(&resets), temporary, first,
                    second));
}

/* Every bit of each variable, and of one cell of each array, reaches `y`. */
static const char *mix_outputs(Writer *writer, uint32_t first)
{
    Text text = {.arena = writer->arena};
    text_puts(&text, "64'd0");
    for (uint32_t i = first; i < writer->readable.count; i++) {
        const Variable *variable = &writer->readable.items[i];
        const char *cell = variable->name;
        for (uint32_t j = 0; j < variable->dimensions; j++)
            cell = FORMAT("%s[%d + %s %% %u]", cell, variable->first, j ? "a" : "f", variable->sizes[j]);
        text_printf(&text, " ^ 64'({%s}) << %u", cell, random_below(writer, 65 - MIN(variable->width, 64)));
        if (variable->width > 64)
            text_printf(&text, " ^ 3 * 64'({%s} >> 64)", cell);
    }
    return text_string(&text);
}

void random_design(Text *out, uint64_t seed, Clocking clocking)
{
    enum { REGISTERS = 2 };
    static const Variable inputs[] = {{.name = "f", .width = 3},  {.name = "a", .width = 8},
                                      {.name = "b", .width = 13}, {.name = "c", .width = 32},
                                      {.name = "d", .width = 64}, {.name = "e", .width = 70}};
    Module module = {.writer = {.arena = out->arena, .rng = rng_seeded(seed, 0), .assign = "="},
                     .declarations = {.arena = out->arena},
                     .clocking = clocking};
    Writer *writer = &module.writer;
    for (size_t i = 0; i < COUNT_OF(inputs); i++)
        VEC_PUSH(writer->arena, writer->readable, inputs[i]);
    if (!random_below(writer, 6))
        add_function(&module);
    Variable registers[REGISTERS];
    for (uint32_t i = 0; i < REGISTERS; i++) {
        registers[i] = declare(&module, 0, i % 2, !random_below(writer, 3));
        VEC_PUSH(writer->arena, writer->readable, registers[i]);
    }
    for (uint32_t count = 1 + !random_below(writer, 4); count--;)
        add_logic(&module);
    uint32_t split = random_below(writer, 4) ? REGISTERS : 1;
    add_clocked(&module, registers, split);
    if (split < REGISTERS)
        add_clocked(&module, registers + split, REGISTERS - split);

    text_printf(out, "module d%" PRIu64 "(" RANDOM_DESIGN_INPUTS ", output [63:0] y);\nimport shared::*;\n%s",
                seed, text_string(&module.declarations));
    text_puts(out, "wire rst_n = !rst;\n");
    if (clocking >= CLOCKING_RIPPLED)
        text_puts(out,
                  "logic half = 0, late_rst = 0;\nalways @(posedge clk) {half, late_rst} <= {!half, rst};\n");
    if (clocking >= CLOCKING_GATED)
        text_puts(out, "logic open = 0, gated = 0;\nalways_latch if (!clk) open = a[0];\nalways_comb gated = "
                       "clk & open;\n");
    VEC_EACH (part, module.parts)
        text_printf(out, "%s\n", *part);
    text_printf(out, "assign y = %s;\nendmodule\n", mix_outputs(writer, COUNT_OF(inputs)));
}
