/* interface.json, and the baseline of whatever task it gives. */
#include "fuzz/fuzzing.h"
#include "fuzz/json_mutator.h"
#include "task/witness.h"

#include <string.h>

enum { MOST_BASELINE_WORDS = 16 };

static void read_task(const Source *source)
{
    const Task *task = task_parse(test_arena, test_context, "fuzz", source);
    uint64_t words = 0;
    VEC_EACH (endpoint, task->endpoints)
        words += endpoint->is_input ? endpoint->row_words + endpoint->leaves.count : 0;
    VEC_EACH (memory, task->memories)
        words += memory->sampling ? memory->data_width / 64 : 0;
    /* The baseline costs a hundred times more than reading, so most inputs skip it. */
    if (words > MOST_BASELINE_WORDS || source->size % 8 != 0)
        return;
    Stimuli baseline = baseline_stimuli(test_arena, task);
    ENSURE(baseline.count >= 2);
    const char *text = witness_render(test_arena, task, baseline.items[0], 1000);
    ENSURE(strstr(text, "inputs"));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_source(data, size, "interface.json", read_task);
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed)
{
    return fuzz_mutate_json(data, size, most, seed);
}
