/* interface.json: buses, sampling, side pins, goals and monitors, on a sample that has every key. */
#include "task/samples.h"

/* In name order. */
enum { APB, APB_DONE, IN, OUT, WRITE, WRITTEN };

static Draft everything(void)
{
    return sample_draft("everything");
}

static void test_bindings_give_pins_their_roles(void)
{
    const Task *task = test_draft_task(everything());
    const Endpoint *endpoints = task->endpoints.items;
    assert_string_equal(endpoints[WRITE].valid, "awvalid");
    assert_string_equal(endpoints[WRITE].second_valid, "wvalid");
    assert_string_equal(endpoints[WRITE].second_ready, "wready");
    assert_string_equal(endpoints[APB].valid, "psel");
    assert_string_equal(endpoints[APB].second_valid, "penable");
    assert_string_equal(endpoints[APB].ready, "pready");
    const Instance *axi = &task->instances.items[endpoints[WRITTEN].instance];
    assert_true(axi->address == 0 && axi->data == 1 && axi->strobe == 2 && axi->response == 0);
    assert_int_equal(axi->protection, NONE);
    assert_int_equal(task->instances.items[endpoints[APB_DONE].instance].max_wait_cycles, 4);
}

static void test_reads_side_pins(void)
{
    const Task *task = test_draft_task(everything());
    const Pin *enable = &task->pins.items[task_pin(task, "enable")],
              *level = &task->pins.items[task_pin(task, "level")];
    assert_true(enable->is_side && enable->is_input && enable->is_held_high);
    assert_true(level->is_side && !level->is_input && level->width == 4);
}

static void test_reads_conditions_with_integers_of_any_size(void)
{
    const ObservationGoal *goal = test_draft_task(everything())->declared.observations.items;
    assert_int_equal(goal->endpoint, IN);
    const Condition *const *parts = goal->condition->args.items;
    assert_true(parts[0]->op == COND_GT && parts[0]->args.items[1]->previous);
    assert_int_equal(parts[1]->args.items[0]->bit, 69);
    const Condition *literal = parts[2]->args.items[1]; /* -2^65 */
    assert_int_equal(literal->width, 66);
    assert_memory_equal(literal->value, ((uint64_t[]){0, 2}), 16);
}

static void test_reads_latency_goals_and_rules(void)
{
    const Declared *declared = &test_draft_task(everything())->declared;
    const LatencyGoal *latency = declared->latencies.items;
    assert_true(latency->end.endpoint == OUT && latency->end.condition && !latency->start.condition);
    assert_true(latency->bins.items[1].lower == 3 && latency->bins.items[1].upper == UINT64_MAX);
    assert_int_equal(declared->operations.items[0].condition->args.items[0]->field, 1);
    assert_true(declared->reads.items[0].is_boolean);
}

static void test_numbers_a_monitor_in_the_order_of_its_lists(void)
{
    const Monitor *monitors = test_draft_task(everything())->declared.monitors.items;
    assert_int_equal(monitors[0].labels.items[0].label, 1);
    assert_int_equal(monitors[0].transitions[1].next_state, 1);
    assert_int_equal(monitors[0].transitions[2].goals.count, 0);
    assert_int_equal(monitors[0].transitions[3].goals.count, 1);
    assert_true(monitors[0].goals.items[0].is_violation);
    const MonitorLabel *reset = &monitors[1].labels.items[1];
    assert_int_equal(reset->kind, LABEL_RESET_ACTIVE);
    assert_int_equal(monitors[1].events.items[1].labels.items[0], reset->label);
}

#define BINDINGS "protocol_instances.1.physical.bindings."
#define LANES "memories.0.sampling.regions.0.lanes."
#define CONDITION "observation_goals.0.condition."
#define MONITOR "transaction_monitors.0."

static void test_refusals_name_the_key_and_the_cause(void)
{
    static const Refusal refusals[] = {
        {"protocol_instances", "[]", "apb-access needs an entry in \"protocol_instances\""},
        {"protocol_instances.0", NULL, "no instance has the endpoint \"in\""},
        {"protocol_instances.0.endpoints.2", "'apb'", "\"apb\" is already in \"registers\""},
        {"protocol_instances.0.mapping", "'completed-access/1'", "must be \"direct/1\""},
        {"protocol_instances.0.physical", "{'bindings': {}, 'max_wait_cycles': 1}",
         "neither bindings nor a wait limit"},
        {"protocol_instances.2.physical", NULL, "apb-access needs \"physical\""},
        {BINDINGS "awready", "'bready'", "bindings.awready: is \"bready\", but"},
        {BINDINGS "wvalid", "'awvalid'", "bindings.wvalid: is \"awvalid\", but"},
        {BINDINGS "address", "'wstrb'", "already has another role"},
        {BINDINGS "response", "'prdata'", "is not the port of a field of \"written\""},
        {BINDINGS "strobe", NULL, "the key \"strobe\" is missing"},
        {"endpoints.2.fields.1.type.width", "16", "AXI4-Lite data has 32 or 64 bits, not 16"},
        {"endpoints.2.fields.2.type.width", "8", "must have 4 bits, not 8"},
        {"endpoints.2.max_outstanding", "2", "max_outstanding: must be 1 for axi-lite-write, not 2"},
        {"endpoints.4.response_deadline", "5", "must be null for apb-access"},
        {"endpoints.5.reset_policy", "'keeps'", "must be the same as the input's"},
        {"endpoints.4.adapter.environment_controls.0", "'in_valid'", "is already a control of an input"},
        {"side_pins.0.port", "'psel'", "side_pins[0].port: the pin \"psel\" is already"},
        {LANES "0.width", "9", "bit 8 is in two lanes"},
        {LANES "0.width", "7", "must cover all 72 bits"},
        {LANES "0.upper", "-6", "must not be less than \"lower\""},
        {"memories.0.sampling.regions.0.stop", "257", "from 5 to 256"},
        {CONDITION "op", "'not'", "\"not\" takes 1, not 3"},
        {CONDITION "args.0.args.0", "true", "\"gt\" needs an integer here"},
        {CONDITION "args.2.args.1", "false", "\"ne\" needs an integer here"},
        {CONDITION "args.0.args.0.field", "'colour'", "only an integer or a boolean field"},
        {CONDITION "args.1.args.0.bit", "70", "from 0 to 69"},
        {"latency_goals.0.end.condition.args.0.previous", "true", "only an observation goal"},
        {"latency_goals.0.end.key", "[]", "as many fields"},
        {"latency_goals.0.bins.1.upper", "2", "at least 3"},
        {"operation_rules.0.operator", "'add'", "both operands"},
        {"source_read_rules.0.condition.args.0.field", "'result'", "must be \"value\""},
        {MONITOR "monitor.initial.value", "2", "is not among the monitor's states"},
        {MONITOR "monitor.transitions.3", NULL, "one row for each state and event: 4, not 3"},
        {MONITOR "monitor.transitions.3.state.value", "0", "an earlier row has the same state and event"},
        {MONITOR "events.1", NULL, "needs a last row with a null condition"},
        {MONITOR "order", "[]", "is not in the monitor's \"order\""},
        {MONITOR "violations.0", "'thrice'", "\"thrice\" is not among the monitor's goals"},
        {MONITOR "sampling", "'entry-set'", "must be a tuple of labels"},
        {"transaction_monitors.1.sampling", "'entry-set'",
         "schedule_events: needs \"sampling\": \"schedule-entry\""},
    };
    assert_refusals(everything, refusals, COUNT_OF(refusals));
}

static void test_each_clock_gets_an_instance_if_none_is_declared(void)
{
    const Task *task = test_draft_task(sample_draft("two_clocks"));
    assert_int_equal(task->instances.count, 2);
    assert_string_equal(task->clocks.items[0].name, "r");
    assert_int_equal(task->instances.items[0].outputs.count, 1);
    assert_int_equal(task->instances.items[1].outputs.count, 0);
}

TEST_MAIN(TEST(test_bindings_give_pins_their_roles), TEST(test_reads_side_pins),
          TEST(test_reads_conditions_with_integers_of_any_size), TEST(test_reads_latency_goals_and_rules),
          TEST(test_numbers_a_monitor_in_the_order_of_its_lists),
          TEST(test_refusals_name_the_key_and_the_cause),
          TEST(test_each_clock_gets_an_instance_if_none_is_declared))
