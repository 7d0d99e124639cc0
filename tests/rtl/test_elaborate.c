/* Which files and constructs a submission may use, and what elaboration says about it. */
#include "base/file.h"
#include "rtl/pins.h"
#include "support/tasks.h"

#include <unistd.h>

#define HEADER "module m(input [7:0] a, output logic [7:0] y);\n"

typedef struct {
    const char *folder;
    RtlSource source;
    Context context;
} Project;

static Project new_project(void)
{
    return (Project){.folder = folder_scratch(test_arena), .context = *test_context};
}

static const char *put(const Project *project, const char *name, const char *text)
{
    const char *path = path_join(test_arena, project->folder, name);
    file_write_text(test_arena, path, text);
    return path;
}

static void submit(Project *project, const char *name, const char *text)
{
    VEC_PUSH(test_arena, project->source.files, put(project, name, text));
}

static void elaborate(void *context)
{
    const Project *project = context;
    rtl_elaborate(test_arena, &project->context, &project->source);
}

static uint64_t output_for(const Project *project, uint64_t a)
{
    const Elaborated *elaborated = rtl_elaborate(test_arena, &project->context, &project->source);
    const Task *task = task_of_ports(elaborated, true);
    Pins pins = pins_open(task, rtl_lower(test_arena, test_context, task, elaborated, (LowerOptions){0}), 1);
    assert_int_equal(engine_call(pins.engine, pins.design->power_up, 1), 0);
    pins_set(&pins, "a", a);
    assert_null(pins_step(&pins));
    return pins_get(&pins, "y");
}

static Project project_of(const char *body)
{
    Project project = new_project();
    submit(&project, "work/m.sv", arena_printf(test_arena, HEADER "%s\nendmodule\n", body));
    return project;
}

static void forbidden_constructs_are_refused_however_they_are_hidden(void)
{
    static const struct {
        const char *body, *part;
    } cases[] = {
        {"initial $system(\"true\");", "runs a command"},
        {"initial if (0) $system(\"true\");", "runs a command"},
        {"`define JOIN(a, b) a``b\ninitial `JOIN($sys, tem)(\"true\");", "runs a command"},
        {"assign y = $c8(\"1\");", "embeds C++"},
        {"`systemc_header\n#define X\n`verilog", "embeds C++"},
        {"import \"DPI-C\" function int getpid();", "calls C"},
        {"int f; initial f = $fopen(\"x\", \"w\");", "uses a file"},
        {"initial $dumpvars;", "uses a file"},
        {"logic [7:0] r[2]; initial $writememh(\"x\", r);", "uses a file"},
        {"always_comb if (a == 1) $finish;", "ends the simulation"},
        {"if (0) initial $finish;", "ends the simulation"},
        {"initial begin $display(\"pass\"); $finish; end", "ends the simulation"},
        {"always_comb begin if (a == 1) $error(\"e\"); $finish; end", "ends the simulation"},
        {"initial $assertoff;", "switch checks off"},
        {"`verilator_config\ncoverage_off\n`verilog", "switch checks off"},
        {"`include \"../outside.svh\"", "not one of the submission's files"},
        {"`define NAME \"../outside.svh\"\n`include `NAME", "not one of the submission's files"},
        {"`include \"link.svh\"", "not one of the submission's files"},
        {"logic [7:0] r[2]; initial if (0) $readmemh(\"../outside.svh\", r);", "not one of"},
        {"logic [7:0] r[2]; parameter F = \"../outside.svh\"; initial $readmemh(F, r);", "not one of"},
        {"logic [7:0] r[2]; always @(a) $readmemh({\"x\", a}, r);", "constant file name"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Project project = project_of(cases[i].body);
        const char *outside = put(&project, "outside.svh", "");
        assert_int_equal(symlink(outside, path_join(test_arena, project.folder, "work/link.svh")), 0);
        assert_bails(elaborate, &project, DIAG_FORBIDDEN, cases[i].part);
    }
}

static void harmless_lookalikes_are_allowed(void)
{
    Project project = project_of("// $system(\"x\"); `include \"../x\"\n"
                                 "`ifdef SIMULATION\n`include \"../bench.svh\"\ninitial $finish;\n`endif\n"
                                 "parameter W = 8; wire [7:0] my$system = a;\n"
                                 "initial if (W != 8) begin $display(\"bad width\"); $finish; end\n"
                                 "initial $display(\"$fopen %d\", $time);\n"
                                 "assign #1 y = my$system;");
    assert_int_equal(output_for(&project, 4), 4);
}

static void a_missing_module_is_never_a_black_box(void)
{
    Project plain = project_of("absent unit(.y);");
    assert_int_equal(assert_bails(elaborate, &plain, DIAG_COMPILE, "module 'absent'").line, 2);
    Project waived = project_of("/* verilator lint_off MODMISSING */ absent unit(.y);");
    assert_bails(elaborate, &waived, DIAG_COMPILE, "module 'absent'");
}

static void the_answers_beside_a_submission_are_out_of_reach(void)
{
    static const char *const names[] = {"rtl.sv", "other.sv", "golden.svh"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        Project project = new_project();
        put(&project, "interface.json", "{}");
        put(&project, names[i], HEADER "assign y = a; endmodule");
        VEC_PUSH(test_arena, project.source.hidden_files,
                 path_join(test_arena, project.folder, "golden.svh"));
        submit(&project, "mine.sv", arena_printf(test_arena, "`include \"%s\"", names[i]));
        assert_bails(elaborate, &project, DIAG_FORBIDDEN, names[i]);
        project.source.is_golden = true;
        assert_int_equal(output_for(&project, 3), 3);
    }
}

static void includes_and_memory_files_are_found(void)
{
    Project project =
        project_of("`include \"sub/near.svh\"\n`define FAR \"far.svh\"\n`include `FAR\n"
                   "parameter FILE = \"low.bin\"; logic [7:0] high[2:5], low[2];\n"
                   "initial begin $readmemh(\"../library/high.hex\", high); $readmemb(FILE, low); end\n"
                   "wire [7:0] sum; add unit(high[a], low[1], sum); assign y = sum + `NEAR + `MORE;");
    put(&project, "work/sub/near.svh", "`define NEAR 1");
    put(&project, "work/low.bin", "0 1_0");
    put(&project, "library/far.svh", "`define MORE 4");
    put(&project, "library/high.hex", "10 // first\n@4 /* 55 */ 30 40\n");
    put(&project, "library/add.v",
        "module add(input [7:0] p, q, output [7:0] s); assign s = p + q; endmodule");
    VEC_PUSH(test_arena, project.source.include_folders, path_join(test_arena, project.folder, "library"));
    assert_int_equal(output_for(&project, 5), 0x40 + 2 + 1 + 4);
}

static void a_list_gives_files_and_options(void)
{
    Project project = new_project();
    put(&project, "src/k.sv", "package k; localparam ONE = 1; endpackage");
    put(&project, "src/m.sv",
        "`include \"two.svh\"\n" HEADER "parameter P = 0; assign y = a + k::ONE + `TWO + `D + P;\n"
        "endmodule\nmodule spare; endmodule");
    put(&project, "headers/two.svh", "`define TWO 2");
    put(&project, "more.f", "src/m.sv");
    submit(&project, "rtl.f",
           "# order\n+incdir+headers +define+D=4 -GP=100 // set\n-Wall --top m src/k.sv -f more.f\n");
    VEC_PUSH(test_arena, project.source.parameters, "P=8");
    assert_int_equal(output_for(&project, 16), 31);
}

static void a_submitted_list_is_confined(void)
{
    static const struct {
        const char *list, *part;
    } cases[] = {{"../m.sv", "outside"}, {"+incdir+..", "outside"}, {"--no-assert", "not allowed"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Project project = new_project();
        put(&project, "m.sv", HEADER "endmodule");
        submit(&project, "work/rtl.f", cases[i].list);
        assert_bails(elaborate, &project, DIAG_FORBIDDEN, cases[i].part);
    }
    Project endless = new_project();
    submit(&endless, "rtl.f", "-f rtl.f");
    assert_bails(elaborate, &endless, DIAG_LIMIT, "source-files");
}

static void files_are_read_as_people_save_them(void)
{
    static const char text[] = "// caf\xE9\r\n" HEADER "\tassign y = ~a;\r\nendmodule";
    Text wide = {.arena = test_arena};
    text_puts(&wide, "\xFF\xFE");
    for (const char *symbol = text; *symbol; symbol++)
        text_append(&wide, (char[]){*symbol, 0}, 2);
    Project latin = new_project(), utf16 = new_project();
    submit(&latin, "-my d\xC3\xA9sign $HOME/a \"b\".sv", text);
    submit(&utf16, "m.v", "");
    file_write(test_arena, utf16.source.files.items[0], wide.data, wide.size);
    assert_int_equal(output_for(&latin, 1), 0xFE);
    assert_int_equal(output_for(&utf16, 1), 0xFE);
}

static void an_error_points_into_the_users_file(void)
{
    Project project = project_of("`include \"part one.svh\"");
    const char *part =
        put(&project, "work/part one.svh", "`line 50 \"made.v\" 0\nassign y = typo;\n`default_nettype none");
    Diag diag = assert_bails(elaborate, &project, DIAG_COMPILE, "typo");
    assert_string_equal(diag.path, part);
    assert_int_equal(diag.line, 2);
    assert_int_equal(diag.column, 12);
    Project absent = project_of("`include \"absent.svh\"");
    assert_int_equal(assert_bails(elaborate, &absent, DIAG_COMPILE, "'absent.svh'").line, 2);
}

static void the_task_chooses_among_tops(void)
{
    Project project = new_project();
    submit(&project, "m.sv", "module spare(input b); endmodule\n" HEADER "assign y = a; endmodule");
    assert_bails(elaborate, &project, DIAG_BAD_CALL, "spare, m");
    project.source.task = test_task_of("comb a:8 -> y:8");
    assert_int_equal(output_for(&project, 6), 6);
}

static void too_much_state_is_refused(void)
{
    Project project = project_of("logic [1023:0] store[1 << 24]; assign y = store[a];");
    assert_int_equal(assert_bails(elaborate, &project, DIAG_LIMIT, "state-bits").line, 2);
}

static void check_ports(void *ports)
{
    rtl_check_ports(elaborate_text(arena_printf(test_arena, "module m(%s); endmodule", (const char *)ports)),
                    test_task_of("comb a:8 -> y:s4"));
}

static void ports_must_be_exactly_the_pins(void)
{
    check_ports("input [9:2] a, output signed [0:3] y");
    assert_bails(check_ports, "input [7:0] a", DIAG_INTERFACE, "lacks the 4-bit output 'y'");
    assert_bails(check_ports, "input [6:0] a, output signed [3:0] y", DIAG_INTERFACE, "has 7 bits");
    assert_bails(check_ports, "input [7:0] a, output [3:0] y", DIAG_INTERFACE, "unsigned");
    assert_bails(check_ports, "input [7:0] a, inout signed [3:0] y", DIAG_INTERFACE, "an inout");
    assert_bails(check_ports, "input [7:0] a, b, output signed [3:0] y", DIAG_INTERFACE, "'b' is not");
}

static void hints_follow_signals_through_the_hierarchy(void)
{
    const Elaborated *elaborated =
        elaborate_text("module flop(input c, r, d, output logic q); always @(posedge c, posedge r) if (r) q "
                       "<= 0; else q <= d;\n"
                       "endmodule\n"
                       "module m(input p, n, hard, soft_, enable, output logic q, s, t);\n"
                       "  flop unit(~n, !hard, enable, q);\n"
                       "  always @(posedge p) if (soft_) s <= 0; else s <= q;\n"
                       "  always @(posedge p) if (enable) t <= s;\n"
                       "endmodule\n");
    Text hints = {.arena = test_arena};
    VEC_EACH (port, elaborated->ports)
        text_printf(&hints, "%s%s%s%s,", port->clocks_on_rise ? "rise" : "",
                    port->clocks_on_fall ? "fall" : "", port->resets_when_high ? "high" : "",
                    port->resets_when_low ? "low" : "");
    assert_string_equal(text_string(&hints), "rise,fall,low,high,,,,,");
}

TEST_MAIN(TEST(forbidden_constructs_are_refused_however_they_are_hidden),
          TEST(harmless_lookalikes_are_allowed), TEST(a_missing_module_is_never_a_black_box),
          TEST(the_answers_beside_a_submission_are_out_of_reach), TEST(includes_and_memory_files_are_found),
          TEST(a_list_gives_files_and_options), TEST(a_submitted_list_is_confined),
          TEST(files_are_read_as_people_save_them), TEST(an_error_points_into_the_users_file),
          TEST(the_task_chooses_among_tops), TEST(too_much_state_is_refused),
          TEST(ports_must_be_exactly_the_pins), TEST(hints_follow_signals_through_the_hierarchy))
