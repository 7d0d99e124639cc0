/* Witness files. The samples stand for files that users have kept, so they must always read as they do here.
 */
#include "task/samples.h"
#include "task/witness.h"

#include "base/file.h"

#include <string.h>

typedef struct {
    const Task *task;
    const char *text; /* with ' for " */
} Attempt;

static const char *with_quotes(const char *text)
{
    char *copy = arena_strdup(test_arena, text);
    for (char *quote = copy; (quote = strchr(quote, '\''));)
        *quote = '"';
    return copy;
}

static Stimulus *parse(const Task *task, const char *text)
{
    return witness_parse(test_arena, test_context, task,
                         source_from_text(test_arena, "w.json", with_quotes(text)));
}

static void attempt(void *context)
{
    const Attempt *given = context;
    parse(given->task, given->text);
}

static void assert_renders(const Task *task, const Stimulus *stimulus, uint64_t slots, const char *expected)
{
    const char *text = witness_render(test_arena, task, stimulus, slots);
    json_t *actual =
        json_parse_source(test_arena, source_from_text(test_arena, "actual", text), DIAG_INTERNAL);
    const Source *wanted = source_from_text(test_arena, "expected", with_quotes(expected));
    if (!json_equal(actual, json_parse_source(test_arena, wanted, DIAG_INTERNAL)))
        fail_msg("%s is not %s", text, wanted->text);
}

static void test_reads_every_stored_witness(void)
{
    unsigned count = 0;
    Strings tasks = folder_list(test_arena, PROJECT_ROOT "/tasks");
    VEC_EACH (name, tasks) {
        const char *folder = test_task_path(*name, "submissions");
        Strings files = folder_exists(folder) ? folder_list(test_arena, folder) : (Strings){0};
        VEC_EACH (file, files) {
            if (!ends_with(*file, ".witness.json"))
                continue;
            const Source *source = source_read(test_arena, path_join(test_arena, folder, *file), 1 << 24);
            count += witness_parse(test_arena, test_context, test_task(*name), source) != NULL;
        }
    }
    assert_true(count >= 40);
}

static void test_reads_every_key(void)
{
    enum { IN = 2, OUT, WRITE };
    const Task *task = test_draft_task(sample_draft("everything"));
    const Stimulus *stimulus = parse(task, sample_source("everything.witness.json")->text);
    const InputQueue *in = &stimulus->inputs[IN];
    assert_int_equal(in->count, 3);
    assert_memory_equal(in->rows, ((uint64_t[]){1, -3ULL, 0x3f, 2, 1, 0, 1, UINT64_MAX, 0x1f}), 72);
    assert_memory_equal(in->gaps, ((uint64_t[]){0, 5, 0}), 24);
    assert_int_equal(stimulus->ready[OUT].count, 4);
    assert_memory_equal(stimulus->ready[OUT].runs, ((uint64_t[]){0, 1, 2, 2}), 32);
    assert_int_equal(stimulus->inputs[WRITE].skews[0], -2);
    assert_true(stimulus->reset_count == 1 && stimulus->resets[0] == 40);
    const MemoryImage *image = stimulus->memories;
    assert_memory_equal(image->addresses, ((uint64_t[]){3, 4, 9}), 24);
    assert_memory_equal(image->values, ((uint64_t[]){1, 0, 0, 0xff, 2, 0}), 48);
    assert_int_equal(*image->fill, 0);
    assert_true(stimulus->waits_for_identifiers && stimulus->power_up_ones);
    assert_true(stimulus->idle_payload == IDLE_RANDOM && stimulus->extra_memory_latency == 2);
    assert_true(wave_stalls(&stimulus->memory_ready));
}

static void test_writes_the_samples_back_unchanged(void)
{
    static const char *const names[] = {"everything", "two_clocks"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const Task *task = test_draft_task(sample_draft(names[i]));
        const char *text = sample_source(arena_printf(test_arena, "%s.witness.json", names[i]))->text;
        assert_renders(task, stimulus_clone(test_arena, task, parse(task, text)), 100, text);
    }
}

static void test_keeps_to_the_basic_keys_when_it_can(void)
{
    const Task *task = test_task("tagged_rounds");
    const char *rows = "'inputs': [{'tag': 1, 'seed': 0, 'rounds': 0}, {'tag': 2, 'seed': 0, 'rounds': 0}]";
    Stimulus *stimulus = parse(task, arena_printf(test_arena,
                                                  "{%s, 'format': 1, 'gaps': [0, 0, 4], 'resets': [99], "
                                                  "'waits_for_identifiers': true, 'memory_ready': [0]}",
                                                  rows));
    stimulus->ready[1] = (Wave){3, (uint64_t[]){1, 1, 1}, 5};
    assert_renders(task, stimulus, 50, arena_printf(test_arena, "{%s, 'ready': [1, 0, 1, 1, 0]}", rows));
    stimulus->ready[1] = (Wave){2, (uint64_t[]){1, UINT64_MAX}, UINT64_MAX};
    assert_renders(task, stimulus, 3, arena_printf(test_arena, "{%s, 'ready': [1, 0, 0]}", rows));
}

static void test_numbers_past_2_to_the_53_are_hex(void)
{
    const Task *task = test_task_of("plain u:64 s:s64 -> y:1");
    Stimulus *stimulus = parse(
        task,
        "{'inputs': [{'u': 9007199254740992, 's': '-0x20_0000_0000_0000'},"
        "{'u': 18446744073709551615, 's': -9007199254740993}, {'u': '0b11', 's': '18446744073709551615'}]}");
    assert_renders(task, stimulus, 9,
                   "{'inputs': [{'u': 9007199254740992, 's': -9007199254740992},"
                   "{'u': '0xffffffffffffffff', 's': '0xffdfffffffffffff'}, {'u': 3, 's': -1}]}");
}

static void test_fields_may_be_named_like_the_repeat_keys(void)
{
    const Task *task = test_task_of("plain repeat:4 fields:4 -> y:1");
    const char *text =
        "{'inputs': [{'repeat': 5, 'fields': 6}, {'repeat': 2, 'fields': {'repeat': 7, 'fields': 8}}]}";
    assert_int_equal(parse(task, text)->inputs[0].count, 3);
    assert_renders(task, parse(task, text), 9, text);
}

static void test_refusals_name_the_key_and_the_cause(void)
{
    static const char *const refusals[][2] = {
        {"[]", "the top level: must be an object, not a list"},
        {"{}", "the key \"inputs\" is missing"},
        {"{'inputs': [], 'stalls': []}", "stalls: unknown key"},
        {"{'format': 2, 'stalls': []}", "format: this witness needs a newer bhave"},
        {"{'inputs': [{'a': 1}]}", "inputs[0]: the field \"b\" is missing"},
        {"{'inputs': [{'a': 1, 'b': 1, 'c': 1}]}", "has 3 keys, but \"in\" has 2 fields"},
        {"{'inputs': [{'a': 16, 'b': 1}]}", "inputs[0].a: does not fit 4 unsigned bits"},
        {"{'inputs': [{'a': -1, 'b': 1}]}", "does not fit 4 unsigned bits"},
        {"{'inputs': [{'a': 1, 'b': -9}]}", "does not fit 4 signed bits"},
        {"{'inputs': [{'a': true, 'b': 1}]}", "must be an integer, not true"},
        {"{'inputs': [{'a': '0xg', 'b': 1}]}", "such as \"0x1f\", not \"0xg\""},
        {"{'inputs': {'out': []}}", "inputs.out: the task has no such input"},
        {"{'inputs': [{'a': 1, 'b': 1}], 'gaps': [-1]}", "gaps[0]: must be an integer from 0"},
        {"{'inputs': [{'a': 1, 'b': 1}], 'skews': [1]}", "skews need an axi-lite-write input"},
        {"{'inputs': [], 'ready': [0]}", "stalls need an output with a ready pin"},
        {"{'inputs': [], 'resets': [5, 4]}", "resets[1]: must be an integer of at least 5"},
        {"{'inputs': [], 'memories': {'ram': {}}}", "the task has no such memory"},
        {"{'inputs': [], 'memories': {'tbl': {'cells': [{'address': 3, 'values': [0, 0]}]}}}",
         "past the end"},
        {"{'inputs': [], 'memory_latency': 0}", "memory_latency: must be an integer from 1"},
    };
    const Task *task = test_task_of("strobe a:4 b:s4 -> y:1 @tbl:2:8:r");
    for (size_t i = 0; i < COUNT_OF(refusals); i++)
        assert_bails(attempt, &(Attempt){task, refusals[i][0]}, DIAG_BAD_TASK, refusals[i][1]);
    assert_bails(attempt,
                 &(Attempt){task, "{'inputs': [{'repeat': 1000000000000, 'fields': {'a': 0, 'b': 0}}]}"},
                 DIAG_LIMIT, "stimulus-rows");
}

TEST_MAIN(TEST(test_reads_every_stored_witness), TEST(test_reads_every_key),
          TEST(test_writes_the_samples_back_unchanged), TEST(test_keeps_to_the_basic_keys_when_it_can),
          TEST(test_numbers_past_2_to_the_53_are_hex), TEST(test_fields_may_be_named_like_the_repeat_keys),
          TEST(test_refusals_name_the_key_and_the_cause))
