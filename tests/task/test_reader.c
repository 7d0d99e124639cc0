/* interface.json: the top level, clocks, endpoints, types and memories. */
#include "task/samples.h"

#include "base/file.h"

static void test_reads_every_example_task(void)
{
    Strings names = folder_list(test_arena, PROJECT_ROOT "/tasks");
    unsigned count = 0;
    VEC_EACH (name, names)
        if (file_exists(test_task_path(*name, "interface.json")))
            count += test_task(*name)->endpoints.count >= 2;
    assert_true(count >= 15);
}

static void test_lays_out_fields_and_pins(void)
{
    const Task *task = test_task_of("stream b:70 a:s8 -> y:3");
    const Endpoint *in = &task->endpoints.items[0], *out = &task->endpoints.items[1];
    assert_true(in->is_input && !out->is_input);
    assert_string_equal(in->fields.items[0].name, "b");
    assert_int_equal(in->fields.items[1].word, 2);
    assert_int_equal(in->leaves.items[1].bit, 128);
    assert_int_equal(in->row_words, 3);
    assert_string_equal(in->ready, "in_ready");
    assert_string_equal(out->valid, "out_valid");
    assert_int_equal(task->pins.count, 9);
    const Pin *a = &task->pins.items[task_pin(task, "a")];
    assert_true(a->is_input && a->is_payload && a->is_signed && a->width == 8);
    assert_false(task->pins.items[task_pin(task, "in_ready")].is_input);
    assert_true(task->pins.items[task_pin(task, "out_ready")].is_input);
    assert_int_equal(task_pin(task, "absent"), NONE);
    assert_int_equal(task->instances.count, 1);
}

static void test_sorts_endpoints_by_name(void)
{
    Draft draft = test_draft("stream a:1 -> y:1");
    test_draft_set(draft, "endpoints.0.name", "'request'");
    const Task *task = test_draft_task(draft);
    assert_string_equal(task->endpoints.items[0].name, "out");
    assert_int_equal(task->instances.items[0].inputs.items[0], 1);
}

static void test_links_identifiers(void)
{
    const Task *task = test_task("tagged_rounds");
    VEC_EACH (endpoint, task->endpoints)
        assert_string_equal(endpoint->fields.items[endpoint->identifier].name, "tag");
}

static void test_each_version_has_its_own_lists(void)
{
    static const char *const lists[] = {[6] = "protocol_instances",
                                        [10] = "observation_goals",
                                        [11] = "transaction_monitors",
                                        [13] = "latency_goals",
                                        [14] = "operation_rules",
                                        [16] = "source_read_rules",
                                        [18] = NULL};
    Draft draft = test_draft("stream a:1 -> y:1");
    for (int version = 17; version >= 5; version--) {
        test_draft_set(draft, "version", arena_printf(test_arena, "'task-contract/%d'", version));
        if (lists[version + 1]) {
            assert_refused(draft, arena_printf(test_arena, "%s: needs task-contract/%d", lists[version + 1],
                                               version + 1));
            test_draft_set(draft, lists[version + 1], NULL);
        }
        assert_int_equal(test_draft_task(draft)->endpoints.count, 2);
    }
}

#define TYPE(kind, rest) "{'version': 'value-type/1', 'kind': '" kind "'" rest "}"
#define BOOLEAN TYPE("boolean", "")
#define COLOUR TYPE("enumeration", ", 'members': ['r', 'g', 'b'], 'tag_map': [['r', 0], ['g', 1], ['b', 2]]")
#define NIBBLE TYPE("integer", ", 'carrier': {'width': 4, 'signed': true}")
#define ARRAY(cells, element) TYPE("array", ", 'cells': " #cells ", 'element': " element)
#define RECORD(a, b) \
    TYPE("record", ", 'fields': [{'name': 'a', 'type': " a "}, {'name': 'b', 'type': " b "}]")

static void test_packs_structured_types_from_bit_zero(void)
{
    Draft draft = test_draft("stream flag:1 x:1 -> y:1");
    test_draft_set(draft, "endpoints.0.fields.1.type",
                   RECORD(ARRAY(2, NIBBLE), RECORD(ARRAY(0, BOOLEAN), COLOUR)));
    const Endpoint *in = test_draft_task(draft)->endpoints.items;
    assert_int_equal(in->fields.items[1].width, 10);
    assert_false(in->fields.items[1].is_signed);
    assert_int_equal(in->leaves.count, 4);
    assert_int_equal(in->leaves.items[2].bit, 68);
    assert_int_equal(in->leaves.items[3].bit, 72);
    assert_string_equal(in->leaves.items[3].type->tags.items[2], "b");
}

static void test_derives_the_published_junk(void)
{
    const Task *task = test_task_of("stream a:1 -> y:1 @tbl:4:16:rw");
    const Memory *memory = task->memories.items;
    static const uint16_t expected[] = {0xd01a, 0xe25f, 0xaac5};
    for (uint64_t address = 0; address < COUNT_OF(expected); address++) {
        uint16_t mixed = (uint16_t)((address ^ *memory->junk_c) * *memory->junk_a);
        assert_int_equal((uint16_t)((uint64_t)(mixed ^ mixed >> 5) * *memory->junk_b + *memory->junk_c),
                         expected[address]);
    }
    assert_string_equal(memory->ports.items[0].req_we, "tbl_req_we");
    assert_int_equal(task->pins.items[task_pin(task, "tbl_resp_rdata")].width, 16);
}

static void test_names_memory_pins_after_their_ports(void)
{
    Draft draft = test_draft("stream a:1 -> y:1 @tbl:4:16:rw");
    test_draft_set(draft, "memories.0.ports", "[{'id': 'a', 'kind': 'r'}, {'id': 'b', 'kind': 'w'}]");
    const MemoryPort *ports = test_draft_task(draft)->memories.items[0].ports.items;
    assert_string_equal(ports[0].resp_valid, "tbl__a_resp_valid");
    assert_string_equal(ports[1].req_wdata, "tbl__b_req_wdata");
    assert_true(!ports[0].req_wdata && !ports[1].req_we && !ports[1].resp_rdata);
}

static void test_a_clock_may_lack_a_reset(void)
{
    Draft draft = test_draft("plain a:1 -> y:1");
    test_draft_set(draft, "clocks.0.reset", "null");
    assert_refused(draft, "clocks[0].reset: must name a pin");
    test_draft_set(draft, "clocks.0.reset_hold_cycles", "0");
    assert_null(test_draft_task(draft)->clocks.items[0].reset);
}

static Draft stream_with_memory(void)
{
    return test_draft("stream a:4 sof:1 eof:1 -> y:4 @tbl:4:16:r");
}

#define FRAMING(start, end) \
    "{'version': 'input-framing/1', 'levels': [{'start': '" start "', 'end': '" end "', 'max_count': 4}]}"

static void test_refusals_name_the_key_and_the_cause(void)
{
    static const Refusal refusals[] = {
        {"version", "'task-contract/18'", "version: must be \"task-contract/N\" with N from 5 to 17"},
        {"version", NULL, "version: is missing"},
        {"colour", "1", "colour: unknown key"},
        {"latency_goals", NULL, "the top level: the key \"latency_goals\" is missing"},
        {"latency_goals", "null", "latency_goals: must be a list, not null"},
        {"authority", "'me'", "authority: must be \"task\", not \"me\""},
        {"clocks.0.edge", "'both'", "must be \"rising\" or \"falling\""},
        {"clocks.0.reset", "'clk'", "clocks[0].reset: the pin \"clk\" is already a clock"},
        {"clocks.0.reset_active_low", "0", "must be true or false, not 0"},
        {"endpoints.1", NULL, "needs an endpoint whose direction is \"out\""},
        {"endpoints.1.name", "'in'", "endpoints[1].name: \"in\" is used twice"},
        {"endpoints.0.kind", "'sampled'", "only a \"transaction\" endpoint can run"},
        {"endpoints.0.clock", "'other'", "\"other\" is not the name of an entry in \"clocks\""},
        {"endpoints.0.clock", "null", "may be null only for combinational-settled"},
        {"endpoints.0.fields.0.type.width", "true",
         "fields[0].type.width: must be an integer of at least 1, not true"},
        {"endpoints.0.fields.0.type.width", "4.0", "not 4.0"},
        {"endpoints.0.fields.0.type.width", "0", "at least 1, not 0"},
        {"endpoints.0.fields.0.type", ARRAY(0, BOOLEAN), "has no bits"},
        {"endpoints.0.fields.0.type", ARRAY(1, "{'width': 1, 'signed': false}"),
         "element.version: is missing"},
        {"endpoints.0.fields.0.type",
         TYPE("enumeration", ", 'members': ['a', 'b'], 'tag_map': [['b', 0], ['a', 1]]"),
         "order of the members"},
        {"endpoints.0.fields.0.type",
         TYPE("record",
              ", 'fields': [{'name': 'b', 'type': " BOOLEAN "}, {'name': 'a', 'type': " BOOLEAN "}]"),
         "name order"},
        {"endpoints.0.fields.0.port", "null", "needs a port"},
        {"endpoints.0.fields.1.name", "'a'", "\"a\" is used twice"},
        {"endpoints.1.fields.0.port", "'a'", "the pin \"a\" is already a field's port"},
        {"endpoints.1.fields.0.port", "'tbl_req_addr'",
         "memories[0].ports[0]: the pin \"tbl_req_addr\" is already"},
        {"endpoints.0.adapter.name", "'wishbone'", "not \"wishbone\""},
        {"endpoints.0.adapter.version", "2", "adapter.version: must be 1, not 2"},
        {"endpoints.0.adapter.monitor_state", "[]", "must be [\"outstanding\", \"stall_cycles\"]"},
        {"endpoints.0.adapter.artifact_controls", "[]", "a ready-valid input has 1 of these pins, not 0"},
        {"endpoints.1.matching", "'identifier'", "endpoints[1].identifier: must name a field"},
        {"endpoints.1.identifier", "'tag'", "\"tag\" is not a field of \"out\""},
        {"endpoints.0.max_outstanding", "0", "at least 1"},
        {"endpoints.0.response_deadline", "-1", "at least 0"},
        {"endpoints.0.framing", FRAMING("a", "eof"), "must be an unsigned integer of 1 bit"},
        {"endpoints.0.framing", FRAMING("eof", "eof"), "\"eof\" is used twice"},
        {"endpoints.1.framing", FRAMING("sof", "eof"), "only an input has framing"},
        {"memories.0.protocol", "'sram'", "memories[0].protocol: must be \"external-memory/"},
        {"memories.0.addr_width", "65", "from 1 to 64"},
        {"memories.0.ports.1", "{'id': 'b', 'kind': 'w'}",
         "ports[0].id: may be null only for a memory's sole port"},
        {"memories.0.sampling", "null", "needs task-contract/17"},
        {"clocks.1",
         "{'name': 'b', 'clock': 'b', 'edge': 'rising', 'reset': 'rst', 'reset_active_low': false, "
         "'reset_hold_cycles': 3, 'reset_restores': null}",
         "memories: external memory cannot be combined with several clocks"},
    };
    assert_refusals(stream_with_memory, refusals, COUNT_OF(refusals));
}

static void test_plain_pins_do_not_mix_with_idling_inputs(void)
{
    Draft draft = test_draft("strobe a:1 -> y:1");
    test_draft_set(draft, "endpoints.1.adapter.artifact_controls", "[]");
    assert_refused(draft, "\"out\" has no valid pin");
}

static void test_errors_point_at_the_line(void)
{
    Draft draft = stream_with_memory();
    test_draft_set(draft, "source", "'[{\\\", '");
    test_draft_set(draft, "endpoints.1.fields.0.type.signed", "'no'");
    Diag diag = assert_refused(draft, "endpoints[1].fields[0].type.signed");
    assert_string_equal(diag.path, "interface.json");
    assert_contains(diag.excerpt, "\"signed\": \"no\"");
}

static void test_huge_types_reach_a_limit(void)
{
    Draft draft = stream_with_memory();
    test_draft_set(draft, "endpoints.0.fields.0.type", ARRAY(1000000, ARRAY(1000000, BOOLEAN)));
    assert_bails(parse_draft, &draft, DIAG_LIMIT, "width");
    const char *type = BOOLEAN;
    for (int depth = 0; depth < 300; depth++)
        type = arena_printf(test_arena, ARRAY(1, "%s"), type);
    test_draft_set(draft, "endpoints.0.fields.0.type", type);
    assert_bails(parse_draft, &draft, DIAG_LIMIT, "nesting");
}

TEST_MAIN(TEST(test_reads_every_example_task), TEST(test_lays_out_fields_and_pins),
          TEST(test_sorts_endpoints_by_name), TEST(test_links_identifiers),
          TEST(test_each_version_has_its_own_lists), TEST(test_packs_structured_types_from_bit_zero),
          TEST(test_derives_the_published_junk), TEST(test_names_memory_pins_after_their_ports),
          TEST(test_a_clock_may_lack_a_reset), TEST(test_refusals_name_the_key_and_the_cause),
          TEST(test_plain_pins_do_not_mix_with_idling_inputs), TEST(test_errors_point_at_the_line),
          TEST(test_huge_types_reach_a_limit))
