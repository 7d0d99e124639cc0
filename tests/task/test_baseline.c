/* The published baseline. The checksums and the memory words come from an independent Python implementation.
 */
#include "task/legal.h"
#include "task/samples.h"
#include "task/sampling.h"

static const Stimulus *find_case(Stimuli stimuli, const char *name)
{
    VEC_EACH (stimulus, stimuli)
        if (same_text((*stimulus)->name, name))
            return *stimulus;
    bail(DIAG_INTERNAL, NO_SPAN, "there is no %s", name);
}

static void assert_baseline(const char *description, uint32_t count, uint64_t checksum)
{
    const Task *task = test_task_of(description);
    Stimuli stimuli = baseline_stimuli(test_arena, task);
    uint64_t sum = 0;
    VEC_EACH (stimulus, stimuli) {
        const InputQueue *queue = (*stimulus)->inputs;
        for (uint64_t i = 0; i < queue->count * task->endpoints.items[0].row_words; i++)
            sum = sum * 1000003 + queue->rows[i];
    }
    assert_int_equal(stimuli.count, count);
    assert_int_equal(sum, checksum);
}

static void test_rows_are_the_published_ones(void)
{
    assert_baseline("stream a:8 b:8 -> y:1", 42, 0x53e36a24412b153a);
    assert_baseline("stream a:s1 -> y:1", 20, 0x134604205df28072);
    assert_baseline("plain a:1 b:s1 c:2 d:s2 e:s3 f:64 g:s64 h:65 i:s130 -> y:1", 51, 0x2ef414c0bbf044cc);
}

static void test_without_fields_all_cases_merge(void)
{
    Stimuli stimuli = baseline_stimuli(test_arena, test_task_of("plain -> y:1"));
    assert_int_equal(stimuli.count, 2);
    assert_int_equal(stimuli.items[1]->inputs[0].count, 100);
}

static void test_only_the_cases_stall(void)
{
    Stimuli stimuli = baseline_stimuli(test_arena, test_task("adder8"));
    const Wave *wave = &stimuli.items[0]->ready[1];
    assert_memory_equal(wave->runs, ((uint64_t[]){0, 1, 2}), 24);
    assert_int_equal(wave->repeat_until, 100);
    const Stimulus *run = find_case(stimuli, "continuous run");
    assert_false(wave_stalls(&run->ready[1]));
    assert_int_equal(run->inputs[0].count, 4100);
}

static void test_queues_of_plain_domains_last_equally_long(void)
{
    const Task *task = test_draft_task(sample_draft("two_clocks"));
    Stimuli stimuli = baseline_stimuli(test_arena, task);
    assert_int_equal(stimuli.items[0]->inputs[0].count, 99);
    assert_int_equal(stimuli.items[0]->inputs[2].count, 66);
    assert_int_equal(VEC_LAST(stimuli)->inputs[2].count, 66 * (stimuli.count - 1));
    assert_int_equal(opening_reset_slots(task), 6);
}

static void test_leaves_are_numbered_across_inputs_and_wrap_in_their_range(void)
{
    const Task *task = test_draft_task(sample_draft("everything"));
    Stimuli stimuli = baseline_stimuli(test_arena, task);
    const Endpoint *in = &task->endpoints.items[2];
    uint32_t colour = in->fields.items[2].word;
    VEC_EACH (stimulus, stimuli)
        for (uint64_t row = 0; row < (*stimulus)->inputs[2].count; row++)
            assert_in_range((*stimulus)->inputs[2].rows[row * in->row_words + colour], 0, 2);
    /* paddr, tag and x come first, so the counter gives colour the row plus 3. */
    assert_int_equal(find_case(stimuli, "case 4")->inputs[2].rows[7 * in->row_words + colour], (7 + 3) % 3);
    assert_int_equal(find_case(stimuli, "case 2")->inputs[2].rows[colour], 2);
}

static void test_memory_sampling_is_the_published_one(void)
{
    const Memory *memory = test_draft_task(sample_draft("everything"))->memories.items;
    MemoryImage drawn = sampling_image(test_arena, memory, 0);
    assert_memory_equal(drawn.addresses, ((uint64_t[]){4, 5, 6}), 24);
    assert_memory_equal(drawn.values,
                        ((uint64_t[]){0xfffffffffffffe45, 0xff, 0xffffffffffffff31, 0xff, 0x32a, 0}), 48);
    assert_memory_equal(sampling_image(test_arena, memory, 5).values, (uint64_t[6]){0}, 48);
    assert_memory_equal(sampling_image(test_arena, memory, 6).values,
                        ((uint64_t[]){0x43, 0x80, 0x128, 0, 0x11, 0x80}), 48);
    assert_int_equal(sampling_image(test_arena, memory, 7).count, 0);
}

static void test_continuous_runs_join_equal_memories(void)
{
    const Task *task = test_task_of("stream a:8 -> y:1 @tbl:4:8:r");
    uint64_t rows[] = {1, 2, 3}, fill = 9;
    Stimuli parts = {0};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        VEC_PUSH(test_arena, parts, stimulus_create(test_arena, task, "part"));
        parts.items[i]->inputs[0] = (InputQueue){.count = 1, .rows = &rows[i]};
    }
    parts.items[1]->memories[0].fill = &fill;
    Stimuli runs = continuous_stimuli(test_arena, task, parts);
    assert_int_equal(runs.count, 2);
    assert_memory_equal(runs.items[0]->inputs[0].rows, ((uint64_t[]){1, 3}), 16);
    assert_int_equal(*runs.items[1]->memories[0].fill, 9);
}

static void test_framing_forces_ends_and_recomputes_starts(void)
{
    Draft draft = test_draft("stream sof:1 eof:1 sol:1 eol:1 -> y:1");
    test_draft_set(
        draft, "endpoints.0.framing",
        "{'version': 'input-framing/1', 'levels': [{'start': 'sof', 'end': 'eof', 'max_count': 2}, "
        "{'start': 'sol', 'end': 'eol', 'max_count': 2}]}");
    uint64_t rows[][4] = {{0, 0, 0, 0}, {1, 0, 1, 0}, {0, 0, 0, 1}, {0, 1, 0, 0}, {0, 0, 0, 0}, {0, 0, 0, 0}};
    static const uint64_t framed[][4] = {{1, 0, 1, 0}, {0, 0, 0, 1}, {0, 1, 1, 1},
                                         {1, 1, 1, 1}, {1, 0, 1, 0}, {0, 1, 0, 1}};
    queue_frame(test_arena, test_draft_task(draft)->endpoints.items,
                &(InputQueue){.count = 6, .rows = &rows[0][0]}, true);
    assert_memory_equal(rows, framed, sizeof framed);
}

TEST_MAIN(TEST(test_rows_are_the_published_ones), TEST(test_without_fields_all_cases_merge),
          TEST(test_only_the_cases_stall), TEST(test_queues_of_plain_domains_last_equally_long),
          TEST(test_leaves_are_numbered_across_inputs_and_wrap_in_their_range),
          TEST(test_memory_sampling_is_the_published_one), TEST(test_continuous_runs_join_equal_memories),
          TEST(test_framing_forces_ends_and_recomputes_starts))
