/* Compiled Verilator behind the Design interface, driven pin by pin. Each test costs a C++ build, so there
 * are few. */
#include "support/tasks.h"

#include "base/file.h"
#include "base/rng.h"
#include "engine/engine.h"
#include "rtl/design.h"

typedef struct {
    const Task *task;
    const Design *design;
    Engine *engine;
    unsigned lane; /* the one that a RunView reads */
} Bench;

static const Elaborated *elaborate(const char *text)
{
    const char *path = path_join(test_arena, folder_scratch(test_arena), "design.sv");
    file_write_text(test_arena, path, text);
    RtlSource *source = NEW(test_arena, RtlSource);
    VEC_PUSH(test_arena, source->files, path);
    return rtl_elaborate(test_arena, test_context, source);
}

static Bench open_bench(const char *description, const Elaborated *elaborated, LowerOptions options)
{
    Bench bench = {.task = test_task_of(description)};
    const Design *design = bench.design =
        rtl_on_verilator(test_arena, test_context, bench.task, elaborated, options);
    ir_validate(design->program);
    EngineOptions engine_options = {.observe_state = true};
    VEC_PUSH(test_arena, engine_options.entries, design->power_up);
    VEC_PUSH(test_arena, engine_options.entries, design->settle);
    if (design->pulse)
        VEC_PUSH(test_arena, engine_options.entries, design->pulse);
    bench.engine = engine_create(
        test_arena, engine_compile(test_arena, test_context, design->program, &engine_options), IR_LANES);
    engine_reset(bench.engine, UINT64_MAX);
    return bench;
}

static IrVarId pin(const Bench *bench, const char *name)
{
    return bench->design->pins[task_pin(bench->task, name)];
}

static void set(const Bench *bench, unsigned lane, IrVarId var, uint64_t value)
{
    engine_write(bench->engine, lane, var, 0, (uint64_t[2]){value, 0});
}

static uint64_t get(const Bench *bench, unsigned lane, IrVarId var)
{
    uint64_t words[2];
    engine_read(bench->engine, lane, var, 0, words);
    return words[0];
}

static uint64_t slot(const Bench *bench, uint64_t lanes)
{
    uint64_t failed = engine_call(bench->engine, bench->design->settle, lanes);
    return failed | engine_call(bench->engine, bench->design->pulse, lanes & ~failed);
}

static void read_lane(void *run, IrVarId var, uint64_t index, uint64_t *words)
{
    const Bench *bench = run;
    engine_read(bench->engine, bench->lane, var, index, words);
}

static Goal assert_ended(Bench *bench, unsigned lane, GoalKind kind, const char *part)
{
    bench->lane = lane;
    Goal goal = bench->design->program->goals.items[engine_failure(bench->engine, lane)];
    goal = remark_apply(test_arena, &bench->design->remark, (IrLink){0}, goal, read_lane, bench);
    assert_contains(goal.text, part);
    assert_int_equal(goal.kind, kind);
    return goal;
}

static const char accumulator[] = "module top(input clk, rst, input [7:0] a, output logic [7:0] sum, y);\n"
                                  "  logic [7:0] n; logic spin;\n"
                                  "  always_ff @(posedge clk) begin\n"
                                  "    sum <= sum + a; $display(\"debug\");\n"
                                  "    assert (a != 100) else $error(\"a is %0d\", a);\n"
                                  "    if (a == 101) $stop;\n"
                                  "  end\n"
                                  "  always_comb begin n = a; while (n == 102) n = n | a; end\n"
                                  "  assign spin = a == 103 ? ~spin : 0;\n"
                                  "  assign y = n + 8'(spin);\n"
                                  "endmodule\n";

static void check_lanes_keep_their_own_state(const Bench *bench)
{
    IrVarId sum = pin(bench, "sum");
    set(bench, 63, bench->design->power_up_ones, 1);
    assert_int_equal(engine_call(bench->engine, bench->design->power_up, UINT64_MAX), 0);
    for (unsigned lane = 0; lane < IR_LANES; lane++)
        set(bench, lane, pin(bench, "a"), lane);
    for (int i = 0; i < 4; i++)
        assert_int_equal(slot(bench, UINT64_MAX), 0);
    for (unsigned lane = 0; lane < 63; lane++)
        assert_int_equal(get(bench, lane, sum), 3 * lane);
    assert_int_equal(get(bench, 63, sum), 3 * 63 - 1);
}

static void check_only_a_pulse_makes_an_edge(const Bench *bench)
{
    for (int i = 0; i < 3; i++)
        assert_int_equal(engine_call(bench->engine, bench->design->settle, 1 << 2), 0);
    assert_int_equal(get(bench, 2, pin(bench, "sum")), 8);
}

static void check_the_digest_repeats_with_the_state(const Bench *bench)
{
    IrVarId digest = bench->design->state_digest;
    uint64_t resting = get(bench, 0, digest);
    uint64_t counting = get(bench, 1, digest);
    assert_int_equal(slot(bench, 3), 0);
    assert_int_equal(get(bench, 0, digest), resting);
    assert_int_not_equal(get(bench, 1, digest), counting);
}

static void check_each_failure_ends_its_own_lane(Bench *bench)
{
    for (unsigned lane = 0; lane < 4; lane++)
        set(bench, lane, pin(bench, "a"), 100 + lane);
    assert_int_equal(engine_call(bench->engine, bench->design->settle, 0x1F), 0xC);
    assert_int_equal(engine_call(bench->engine, bench->design->pulse, 0x13), 0x3);
    Goal goal = assert_ended(bench, 0, GOAL_ASSERTION, "Assertion failed in top: a is 100");
    assert_string_equal(path_name(goal.at.source->path), "design.sv");
    assert_int_equal(goal.at.line, 5);
    assert_int_equal(assert_ended(bench, 1, GOAL_ASSERTION, "$stop").at.line, 6);
    assert_ended(bench, 2, GOAL_LIMIT, "loop-steps");
    assert_ended(bench, 3, GOAL_LIMIT, "settle-rounds");
}

static void check_a_failed_lane_starts_afresh(const Bench *bench)
{
    engine_reset(bench->engine, 0xF);
    assert_int_equal(engine_call(bench->engine, bench->design->power_up, 0xF), 0);
    assert_int_equal(slot(bench, 0xF), 0);
    assert_int_equal(get(bench, 1, pin(bench, "sum")), 0);
}

/* Steady stretches let the driver run ahead, and each change or extra settle makes it take that back. */
static void check_guesses_never_show(const Bench *bench)
{
    Rng rng = rng_seeded(1, 0);
    uint8_t sums[4] = {0};
    uint8_t inputs[4] = {0};
    for (int cycle = 0; cycle < 2000; cycle++) {
        for (unsigned lane = 0; lane < 4; lane++) {
            if (rng_one_in(&rng, 2 + 20 * lane))
                inputs[lane] = (uint8_t)rng_below(&rng, 3);
            set(bench, lane, pin(bench, "a"), inputs[lane]);
        }
        assert_int_equal(engine_call(bench->engine, bench->design->settle, rng_one_in(&rng, 30) ? 0xF : 0x1),
                         0);
        assert_int_equal(slot(bench, 0xF), 0);
        for (unsigned lane = 0; lane < 4; lane++) {
            assert_int_equal(get(bench, lane, pin(bench, "sum")), sums[lane] & 0xF0);
            sums[lane] += inputs[lane];
        }
    }
}

static void a_slow_design_is_exact_to_the_cycle(void)
{
    Bench bench = open_bench("plain a:8 -> sum:8",
                             elaborate("module top(input clk, rst, input [7:0] a, output [7:0] sum);\n"
                                       "  logic [7:0] total; int age;\n"
                                       "  always @(posedge clk) begin\n"
                                       "    total <= total + a; age <= age + 1; assert (age != 2100);\n"
                                       "  end\n"
                                       "  assign sum = total & 8'hF0;\n"
                                       "endmodule\n"),
                             (LowerOptions){0});
    assert_int_equal(engine_call(bench.engine, bench.design->power_up, 0xF), 0);
    check_guesses_never_show(&bench);
    for (int cycle = 2000; cycle < 2100; cycle++)
        assert_int_equal(slot(&bench, 0xF), 0);
    assert_int_equal(slot(&bench, 0xF), 0xF);
    assert_ended(&bench, 3, GOAL_ASSERTION, "Assertion failed");
}

static void a_clocked_design_runs_in_every_lane(void)
{
    Bench bench = open_bench("plain a:8 -> sum:8 y:8", elaborate(accumulator), (LowerOptions){0});
    check_lanes_keep_their_own_state(&bench);
    check_only_a_pulse_makes_an_edge(&bench);
    check_the_digest_repeats_with_the_state(&bench);
    check_each_failure_ends_its_own_lane(&bench);
    check_a_failed_lane_starts_afresh(&bench);
}

static void state_outside_the_design_is_not_missed(void)
{
    Bench bench = open_bench("plain a:8 -> y:8 r:32",
                             elaborate("module top(input clk, rst, input [7:0] a, output logic [7:0] y,\n"
                                       "           output logic [31:0] r);\n"
                                       "  byte queue[$];\n"
                                       "  initial assert (!$test$plusargs(\"verbose\"));\n"
                                       "  always @(posedge clk) begin\n"
                                       "    queue.push_back(a); y <= 8'(queue.size());\n"
                                       "    if (a) r <= $urandom;\n"
                                       "  end\n"
                                       "endmodule\n"),
                             (LowerOptions){0});
    assert_int_equal(engine_call(bench.engine, bench.design->power_up, 7), 0);
    set(&bench, 1, pin(&bench, "a"), 1);
    set(&bench, 2, pin(&bench, "a"), 1);
    for (uint64_t i = 0; i < 4; i++) {
        uint64_t digest = get(&bench, 0, bench.design->state_digest);
        assert_int_equal(slot(&bench, 7), 0);
        assert_int_not_equal(get(&bench, 0, bench.design->state_digest), digest);
        assert_int_equal(get(&bench, 0, pin(&bench, "y")), i);
    }
    assert_int_not_equal(get(&bench, 1, pin(&bench, "r")), 0);
    assert_int_equal(get(&bench, 1, pin(&bench, "r")), get(&bench, 2, pin(&bench, "r")));
}

static void needs_no_tree_and_no_plain_names(void)
{
    Elaborated elaborated =
        *elaborate("module top(input [99:0] template, input a__b, output [99:0] y, output [3:0] z);\n"
                   "  assign y = template << 64 | 100'(a__b);\n"
                   "  assign z = a__b ? 4'bx0x0 : 0;\n"
                   "endmodule\n");
    elaborated.tree = NULL;
    Bench bench =
        open_bench("comb template:100 a__b:1 -> y:100 z:4", &elaborated, (LowerOptions){.x_is_one = true});
    set(&bench, 0, pin(&bench, "template"), 5);
    set(&bench, 0, pin(&bench, "a__b"), 1);
    assert_int_equal(engine_call(bench.engine, bench.design->power_up, 1), 0);
    uint64_t y[2];
    engine_read(bench.engine, 0, pin(&bench, "y"), 0, y);
    assert_int_equal(y[0], 1);
    assert_int_equal(y[1], 5);
    assert_int_equal(get(&bench, 0, pin(&bench, "z")), 0xA);
}

static void open_with_a_narrow_pin(void *elaborated)
{
    open_bench("plain a:7 -> sum:8 y:8", elaborated, (LowerOptions){0});
}

static void ports_are_checked_against_the_generated_code(void)
{
    assert_bails(open_with_a_narrow_pin, (void *)elaborate(accumulator), DIAG_INTERFACE, "port 'a'");
}

TEST_MAIN(TEST(a_slow_design_is_exact_to_the_cycle), TEST(a_clocked_design_runs_in_every_lane),
          TEST(state_outside_the_design_is_not_missed), TEST(needs_no_tree_and_no_plain_names),
          TEST(ports_are_checked_against_the_generated_code))
