/* What lowered designs do, cycle by cycle, and the shape of their IR. Operators are left to the differential
 * test. */
#include "rtl/pins.h"

/* Sets `a`, steps, and returns `y`. */
static uint64_t respond(const Pins *pins, uint64_t a)
{
    pins_set(pins, "a", a);
    const Goal *failure = pins_step(pins);
    if (failure)
        fail_msg("%s", failure->text);
    return pins_get(pins, "y");
}

static const Goal *assert_ends(const Pins *pins, uint64_t a, GoalKind kind, const char *part)
{
    pins_set(pins, "a", a);
    const Goal *failure = pins_step(pins);
    assert_non_null(failure);
    assert_int_equal(failure->kind, kind);
    assert_contains(failure->text, part);
    return failure;
}

static const char *module_text(const char *body)
{
    return arena_printf(test_arena,
                        "module m(input clk, input [7:0] a, output logic [7:0] y);\n%s\nendmodule\n", body);
}

static Pins module_of(const char *body)
{
    return pins_of_text(module_text(body));
}

static const char *register_names(const Pins *pins)
{
    Text names = {.arena = test_arena};
    VEC_EACH (signal, pins->design->registers)
        text_printf(&names, "%s%s", names.size ? " " : "", signal->name);
    return text_string(&names);
}

static unsigned count_operations(const Design *design, IrOp op)
{
    unsigned count = 0;
    VEC_EACH (node, design->program->nodes)
        count += node->op == op;
    return count;
}

static void only_real_state_is_a_register(void)
{
    Pins pins =
        module_of("logic [7:0] sum, next, t, fixed = 3; logic [1:0] pick; integer i;\n"
                  "always_comb for (i = 0; i < 8; i++) next[i] = sum[7 - i] ^ a[i];\n"
                  "always_comb unique case (a[1:0]) 0, 3: pick = 1; 1: pick = 2; 2: pick = a[3:2]; endcase\n"
                  "always_ff @(posedge clk) begin t = next + fixed; sum <= t + pick; end\n"
                  "assign y = sum;");
    assert_string_equal(register_names(&pins), "sum");
    assert_int_equal(count_operations(pins.design, IR_LOOP), 0);
    assert_int_equal(count_operations(pins.design, IR_FAIL), 0);
    assert_int_equal(respond(&pins, 0x10), 0);
    assert_int_equal(respond(&pins, 0), 0x14);
    assert_int_equal(respond(&pins, 0), 0x28 + 4);
}

static void a_latch_sees_the_state_between_cycles(void)
{
    Pins pins = module_of("logic [7:0] r = 0; always_ff @(posedge clk) r <= r + 1;\n"
                          "always_latch if (a[0]) y = r;");
    assert_int_equal(respond(&pins, 1), 0);
    assert_int_equal(respond(&pins, 0), 1);
    assert_int_equal(respond(&pins, 0), 1);
}

static void a_false_loop_needs_no_iteration(void)
{
    Pins pins = module_of("logic request, grant;\n"
                          "always_comb begin request = a[0]; y = 0; if (grant) y = a; end\n"
                          "always_comb grant = request && a[1];");
    assert_string_equal(register_names(&pins), "");
    assert_int_equal(count_operations(pins.design, IR_LOOP), 0);
    assert_int_equal(respond(&pins, 7), 7);
    assert_int_equal(respond(&pins, 5), 0);
}

static void a_loop_through_a_long_vector_settles(void)
{
    Pins pins = module_of("wire [200:0] chain = {~chain[199:0], a[0]}; assign y = chain[200:193];");
    assert_int_equal(respond(&pins, 1), 0xAA);
    assert_int_equal(respond(&pins, 0), 0x55);
}

static void endless_loops_reach_a_limit(void)
{
    Pins ring = module_of("assign y = a == 9 ? ~y : a;");
    assert_int_equal(respond(&ring, 8), 8);
    assert_ends(&ring, 9, GOAL_LIMIT, "settle-rounds");
    Pins loop = module_of("always_comb begin y = a; while (y != 0) y -= 2; end");
    assert_int_equal(respond(&loop, 8), 0);
    assert_ends(&loop, 9, GOAL_LIMIT, "loop-steps");
}

static void array_writes_wait_for_the_end_of_the_instant(void)
{
    Pins pins = module_of("logic [7:0] cells[1000];\n"
                          "always_ff @(posedge clk) begin\n"
                          "  if (a == 1) for (int i = 0; i < 1000; i++) cells[i] <= 8'(i) + cells[0];\n"
                          "  if (a == 2) cells <= '{default: 77};\n"
                          "  cells[0][3:0] <= 5;\n"
                          "  y <= cells[a];\n"
                          "end");
    assert_int_equal(count_operations(pins.design, IR_COPY), 0);
    respond(&pins, 0);
    respond(&pins, 1);
    assert_int_equal(respond(&pins, 200), 0);
    assert_int_equal(respond(&pins, 2), 205);
    assert_int_equal(respond(&pins, 0), 7);
    assert_int_equal(respond(&pins, 9), 0x45);
    assert_int_equal(respond(&pins, 9), 77);
}

static void long_array_literals_keep_their_order(void)
{
    Pins pins = module_of("localparam logic [3:0] UP[8] = '{1, 2, 3, 4, 5, 6, 7, 8};\n"
                          "localparam logic [3:0] DOWN[7:0] = '{1, 2, 3, 4, 5, 6, 7, 8};\n"
                          "assign y = {UP[a[2:0]], DOWN[a[2:0]]};");
    for (uint64_t a = 0; a < 8; a++)
        assert_int_equal(respond(&pins, a), (a + 1) << 4 | (8 - a));
}

static void a_list_that_lacks_a_signal_is_obeyed(void)
{
    Pins pins = module_of("wire low = a[0]; always @(low) y = a;");
    assert_int_equal(respond(&pins, 3), 3);
    assert_int_equal(respond(&pins, 5), 3);
    assert_int_equal(respond(&pins, 6), 6);
}

static void case_inside_has_wildcards_and_plain_case_has_none(void)
{
    Pins pins = module_of("always_comb begin y = 0;\n"
                          "  case (a) inside 8'b1x: y[0] = 1; [7:9]: y[1] = 1; endcase\n"
                          "  case (a) 8'b1x: y[2] = 1; endcase\n"
                          "end");
    assert_int_equal(respond(&pins, 2), 1);
    assert_int_equal(respond(&pins, 9), 2);
}

static void an_array_is_a_set_and_a_string_is_only_printed(void)
{
    Pins pins = module_of(
        "localparam logic [7:0] PRIMES[3] = '{2, 3, 5}; assign y = a inside {PRIMES};\n"
        "string name; always_comb name = $sformatf(\"%d\", a); always @(posedge clk) $display(name);");
    assert_int_equal(respond(&pins, 5), 1);
    assert_int_equal(respond(&pins, 4), 0);
}

static void a_concatenation_shifts_an_array(void)
{
    static const char *const bodies[] = {
        "logic [7:0] m[3]; always_ff @(posedge clk) m <= {a, m[0:1]}; assign y = m[2];",
        "logic [7:0] m[2:0]; always_ff @(posedge clk) m <= {m[1:0], a}; assign y = m[2];",
        "logic [7:0] m[3:1]; always_ff @(posedge clk) m <= {a, m[3:2]}; assign y = m[1];",
        ("logic [7:0] m[3], n[2:0], o[6]; always_ff @(posedge clk) m <= {m[1:2], a};\n"
         "assign n = m; assign o = {m, n}; assign y = o[3];"),
        "logic [7:0] m[8:0]; always_ff @(posedge clk) m <= {a, a, a, a, a, a, a, m[2:1]}; assign y = m[0];",
    };
    for (size_t i = 0; i < COUNT_OF(bodies); i++) {
        Pins pins = module_of(bodies[i]);
        for (uint64_t value = 1; value <= 6; value++)
            assert_int_equal(respond(&pins, value), value > 3 ? value - 3 : 0);
    }
}

static void what_later_verilators_refuse_keeps_its_meaning(void)
{
    Pins pins = module_of("assign y = !|a[6:0] ? 8'd1 : {<<4{a}};");
    assert_int_equal(respond(&pins, 0x80), 1);
    assert_int_equal(respond(&pins, 0x12), 0x21);
}

static void a_signed_range_spans_zero(void)
{
    static const char *const bodies[] = {
        "assign y = s inside {[-5:5]};",
        "always_comb if (s inside {100, [-5:5]}) y = 1; else y = 0;",
        "assign y = !(s inside {[$:-6], [6:$]});",
        "assign y = s inside {[-8'sd5:8'sd5]} && a != 77 ? 1 : 0;",
        "assign y = s inside {[-5:5]} * 2 / 2;",
        "assign y = 1'(s inside {[{1'b1, 1'b1} inside {[-1:1]} ? 9 : -5:5]});",
        "`define NEAR(x) x inside {[-5:5]}\nassign y = `NEAR(s) ? 1 : 0;",
        ("always_comb if (s inside {[-5:5]} && s inside {[-6:6]}) case (a) inside 8'b?: y = 1; endcase\n"
         "else y = 0;"),
        "always_comb case (s) inside [-5:5]: y = 1; default: y = 0; endcase",
        "always_comb case (a) inside {5'd0, a[2:0]}: y = a <= 5; [251:255]: y = 1; default: y = 0; endcase",
    };
    for (size_t i = 0; i < COUNT_OF(bodies); i++) {
        Pins pins = module_of(arena_printf(test_arena, "wire signed [7:0] s = a;\n%s", bodies[i]));
        for (int value = -8; value <= 8; value++)
            assert_int_equal(respond(&pins, (uint8_t)value), value >= -5 && value <= 5);
    }
}

static void routines_take_references_and_keep_static_variables(void)
{
    Pins pins = module_of(
        "task automatic twice(ref logic [7:0] value); value *= 2; endtask\n"
        "function [7:0] total(input [7:0] more); static logic [7:0] sum = 1; sum += more; return sum;\n"
        "endfunction\n"
        "always @(posedge clk) begin y = total(a); twice(y); end");
    respond(&pins, 2);
    assert_int_equal(respond(&pins, 3), 6);
    assert_int_equal(respond(&pins, 0), 12);
}

static void interface_arrays_and_default_inputs_connect(void)
{
    Pins pins =
        pins_of_text("interface bus; logic [3:0] data; function [3:0] next(); return data + 1; endfunction\n"
                     "endinterface\n"
                     "module pick(bus lanes[2], input [3:0] mask = 4'hE, output [7:0] y);\n"
                     "  assign y = {lanes[0].data & mask, lanes[1].next()};\nendmodule\n"
                     "module m(input [7:0] a, output [7:0] y); bus lanes[2]();\n"
                     "  for (genvar i = 0; i < 2; i++) assign lanes[i].data = a[4 * i +: 4];\n"
                     "  pick unit(.lanes, .y);\nendmodule\n");
    assert_int_equal(respond(&pins, 0x47), 0x65);
}

static void assertions_name_their_line(void)
{
    static const struct {
        const char *body, *message;
    } cases[] = {
        {"always_comb assert (a != 5) else $error(\"five\");", "five"},
        {"always_comb assume (a != 5);", "an assertion failed"},
        {"always @(posedge clk) if (a == 5) $fatal(1, \"stop\");", "stop"},
        {"always @(posedge clk) if (a == 5) begin $error(\"no\"); $finish; end", "no"},
        {"always_comb unique casez (a) 8'b1??: y = 1; 8'b??1: y = 2; default: y = 0; endcase",
         "multiple matches"},
        {"always_comb unique case (a) 0, 4: y = 1; endcase", "none matched"},
        {"always_comb priority case (a) 0, 4: y = 1; endcase", "priority case"},
        {"assert property (@(posedge clk) $rose(a[2]) |=> $stable(a));", "an assertion failed"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Pins pins = module_of(cases[i].body);
        respond(&pins, 4);
        assert_int_equal(assert_ends(&pins, 5, GOAL_ASSERTION, cases[i].message)->at.line, 2);
    }
}

static void an_assertion_sees_the_new_state_with_the_old_inputs(void)
{
    Pins pins = module_of("always_ff @(posedge clk) y <= a;\nalways_comb assert (!(y == 3 && a == 3));");
    assert_ends(&pins, 3, GOAL_ASSERTION, "assertion");
}

/* IEEE 1800 table 11-4, where the random designs cannot follow Verilator. */
static void a_negative_exponent_spares_only_one_and_minus_one(void)
{
    Pins pins = module_of("assign y = 8'(signed'(a[7:4]) ** signed'(a[3:0]));");
    static const uint64_t cases[][2] = {{0xFF, 0xFF}, {0xFE, 1}, {0x1F, 1},
                                        {0x2F, 0},    {0xEF, 0}, {0xE3, 0xF8}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_int_equal(respond(&pins, cases[i][0]), cases[i][1]);
}

static uint64_t output_with_x_as_one(const char *body, uint64_t a, bool has_x)
{
    const Elaborated *elaborated = elaborate_text(module_text(body));
    const Task *task = task_of_ports(elaborated, true);
    Pins pins = pins_open(
        task, rtl_lower(test_arena, test_context, task, elaborated, (LowerOptions){.x_is_one = true}), 1);
    assert_int_equal(pins.design->has_x, has_x);
    engine_call(pins.engine, pins.design->power_up, 1);
    return respond(&pins, a);
}

static void unknown_bits_can_be_ones(void)
{
    assert_int_equal(output_with_x_as_one("assign y = a[0] ? 8'b1x0z : 0;", 1, true), 0xD);
    assert_int_equal(output_with_x_as_one("assign y[3:0] = a[3:0];", 1, true), 0xF1);
    assert_int_equal(
        output_with_x_as_one("wire [2:0] v = 0; wire [2:0] w = v & a; assign y = w[a[1:0]];", 3, true), 1);
    assert_int_equal(
        output_with_x_as_one("always_comb casez (a) 8'b?1: y = 1; default: y = 2; endcase", 3, false), 1);
}

static void lower_body(void *body)
{
    module_of(body);
}

static void what_cannot_be_lowered_is_named(void)
{
    static const struct {
        const char *body, *part;
    } cases[] = {
        {"always @(posedge clk) y <= $urandom;", "RAND"},
        {"real r; always @(posedge clk) r <= r + 0.5; assign y = r > 3.0;", "GTD"},
        {"logic [7:0] t; always @(posedge clk) t = a; always @(posedge clk) y <= t;", "a race"},
        {"wor [7:0] w; assign w = a; assign w = 1; assign y = w;", "wired logic"},
        {"always_comb y = a; always @(posedge clk) y[0] <= 1;", "drives a register"},
        {"assign y = a[0] ? a : 'z; assign y = a[1] ? ~a : 'z;", "three-state"},
        {"typedef logic [7:0] t[9]; function t f(); for (int i = 0; i < 9; i++) f[i * 2 % 9] = i; "
         "endfunction "
         "localparam t P = f(); assign y = P[a];",
         "constant function"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_int_equal(
            assert_bails(lower_body, (void *)cases[i].body, DIAG_UNSUPPORTED, cases[i].part).line, 2);
}

static bool is_hit(const Pins *pins, GoalKind kind, uint32_t line, const char *text)
{
    const IrProgram *program = pins->design->program;
    uint64_t *hits = bits_new(test_arena, program->goals.count);
    engine_hits(pins->engine, 0, hits);
    GoalId found = 0;
    for (GoalId goal = 1; goal < program->goals.count; goal++) {
        const Goal *candidate = &program->goals.items[goal];
        if (candidate->kind != kind || candidate->at.line != line || !same_text(candidate->text, text))
            continue;
        assert_int_equal(found, 0);
        found = goal;
    }
    assert_int_not_equal(found, 0);
    return bits_get(hits, found);
}

static void instances_share_their_goals(void)
{
    Pins pins = pins_of_text("module part #(N = 1) (input clk, input [1:0] a, output logic [3:0] y);\n"
                             "  always_ff @(posedge clk)\n"
                             "    if (a[0] && a[1]) y <= N;\n"
                             "    else for (int i = 0; i < a; i++) y <= 2;\n"
                             "endmodule\n"
                             "module m(input clk, input [7:0] a, output [7:0] y);\n"
                             "  part #(1) low(clk, a[1:0], y[3:0]); part #(4) high(clk, a[3:2], y[7:4]);\n"
                             "endmodule\n");
    respond(&pins, 0xF);
    assert_true(is_hit(&pins, GOAL_BRANCH, 3, "then branch"));
    assert_false(is_hit(&pins, GOAL_BRANCH, 3, "else branch"));
    assert_true(is_hit(&pins, GOAL_EXPRESSION, 3, "no term decides this condition alone"));
    assert_true(is_hit(&pins, GOAL_TOGGLE, 1, "high.y[2] rises"));
    assert_false(is_hit(&pins, GOAL_TOGGLE, 1, "low.y[0] falls"));
    respond(&pins, 0xD);
    assert_true(is_hit(&pins, GOAL_BRANCH, 3, "else branch"));
    assert_true(is_hit(&pins, GOAL_LOOP, 4, "the loop is entered"));
    assert_false(is_hit(&pins, GOAL_LOOP, 4, "the loop is skipped"));
    assert_true(is_hit(&pins, GOAL_TOGGLE, 1, "low.y[0] falls"));
}

static void a_case_of_constants_is_a_rom_with_a_goal_for_each_arm(void)
{
    Text body = {.arena = test_arena};
    text_puts(&body, "always_comb case (a)\n");
    for (unsigned i = 0; i < 100; i++)
        text_printf(&body, "%u: y = %u;\n", i, i * 7 % 256);
    text_puts(&body, "default: y = 1; endcase");
    Pins pins = module_of(text_string(&body));
    assert_in_range(count_operations(pins.design, IR_IF), 0, 2);
    assert_int_equal(respond(&pins, 90), 90 * 7 % 256);
    assert_int_equal(respond(&pins, 200), 1);
    assert_true(is_hit(&pins, GOAL_BRANCH, 3 + 90, "case arm"));
    assert_false(is_hit(&pins, GOAL_BRANCH, 3 + 89, "case arm"));
}

static void declared_rules_become_goals(void)
{
    static const uint64_t nine = 9;
    static const Condition result = {.op = COND_FIELD, .field = 2, .bit = -1},
                           value = {.op = COND_FIELD, .bit = -1};
    static const Condition constant = {.op = COND_INTEGER, .value = &nine, .width = 8};
    Condition sum_is_nine = {.op = COND_EQ}, read_is_nine = {.op = COND_EQ};
    VEC_PUSH(test_arena, sum_is_nine.args, &result);
    VEC_PUSH(test_arena, sum_is_nine.args, &constant);
    VEC_PUSH(test_arena, read_is_nine.args, &value);
    VEC_PUSH(test_arena, read_is_nine.args, &constant);
    OperationRule sum = {.name = "sum", .operator_name = "add", .condition = &sum_is_nine};
    for (int i = 0; i < 3; i++)
        VEC_PUSH(test_arena, sum.is_boolean, false);

    const Elaborated *elaborated = elaborate_text(module_text("assign y = a + 8'd2;"));
    Task task = *task_of_ports(elaborated, true);
    VEC_PUSH(test_arena, task.declared.operations, sum);
    VEC_PUSH(test_arena, task.declared.reads, (ReadRule){"read", "a", &read_is_nine, false});
    Pins pins =
        pins_open(&task, rtl_lower(test_arena, test_context, &task, elaborated, (LowerOptions){0}), 1);
    respond(&pins, 7);
    assert_true(is_hit(&pins, GOAL_OPERATION, 2, "sum"));
    assert_false(is_hit(&pins, GOAL_VALUE, 2, "read"));
    respond(&pins, 9);
    assert_true(is_hit(&pins, GOAL_VALUE, 2, "read"));
}

static uint32_t operations_of_pipeline(unsigned stages)
{
    const char *body = arena_printf(test_arena,
                                    "logic [7:0] s[%u]; assign s[0] = a; assign y = s[%u];\n"
                                    "for (genvar i = 0; i < %u; i++) begin wire [7:0] t = s[i] * 3 + i;\n"
                                    "  always_ff @(posedge clk) if (t[0]) s[i + 1] <= t; end",
                                    stages + 1, stages, stages);
    return module_of(body).design->program->nodes.count;
}

static void the_ir_grows_in_step_with_the_design(void)
{
    assert_in_range(operations_of_pipeline(200), 0, 11 * operations_of_pipeline(20));
}

TEST_MAIN(TEST(only_real_state_is_a_register), TEST(a_latch_sees_the_state_between_cycles),
          TEST(a_false_loop_needs_no_iteration), TEST(a_loop_through_a_long_vector_settles),
          TEST(endless_loops_reach_a_limit), TEST(array_writes_wait_for_the_end_of_the_instant),
          TEST(long_array_literals_keep_their_order), TEST(a_list_that_lacks_a_signal_is_obeyed),
          TEST(case_inside_has_wildcards_and_plain_case_has_none),
          TEST(an_array_is_a_set_and_a_string_is_only_printed),
          TEST(what_later_verilators_refuse_keeps_its_meaning), TEST(a_concatenation_shifts_an_array),
          TEST(a_signed_range_spans_zero), TEST(routines_take_references_and_keep_static_variables),
          TEST(interface_arrays_and_default_inputs_connect), TEST(assertions_name_their_line),
          TEST(an_assertion_sees_the_new_state_with_the_old_inputs),
          TEST(a_negative_exponent_spares_only_one_and_minus_one), TEST(unknown_bits_can_be_ones),
          TEST(what_cannot_be_lowered_is_named), TEST(instances_share_their_goals),
          TEST(a_case_of_constants_is_a_rom_with_a_goal_for_each_arm), TEST(declared_rules_become_goals),
          TEST(the_ir_grows_in_step_with_the_design))
