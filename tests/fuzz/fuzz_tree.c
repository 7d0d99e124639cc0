/* Verilator's JSON tree, through the reader, the port hints and the lowering. */
#include "base/rng.h"
#include "fuzz/fuzzing.h"
#include "rtl/pins.h"
#include "rtl/ports.h"

#include <string.h>

/* libFuzzer's own mutator, which is absent when saved inputs are only replayed. */
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size) __attribute__((weak));
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed);

static void lower_tree(const Source *source)
{
    Context context = *test_context;
    context.limits.ir_nodes = 20000;
    context.limits.width = 1 << 12;
    context.limits.state_bits = 1 << 20;
    const Source *files[] = {source, source, source, source, source};
    RtlTree *tree = tree_read(test_arena, arena_strdup(test_arena, source->text), files, COUNT_OF(files));
    tree->top = node_child(tree->root, "modulesp");
    if (tree->top->kind != NODE_MODULE)
        return;
    Elaborated elaborated = {.top = tree->top->name, .tree = tree};
    VEC_PUSH(test_arena, elaborated.files,
             (StagedFile){"m", source_from_text(test_arena, "m", "1 @2 0 // end")});
    ports_describe(test_arena, &context, &elaborated);
    const Task *task = task_of_ports(&elaborated, source->size % 4 != 0);
    LowerOptions options = {.x_is_one = source->size % 3 == 0};
    ir_validate(rtl_lower(test_arena, &context, task, &elaborated, options)->program);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_source(data, size, "tree.json", lower_tree);
}

/* The text of the first string field at or after a random place whose key ends in `key`; NULL if none. */
static uint8_t *find_value(Rng *rng, uint8_t *data, size_t size, const void *key, size_t key_size,
                           size_t *length)
{
    size_t start = rng_below(rng, size);
    uint8_t *found = memmem(data + start, size - start, key, key_size);
    const uint8_t *end =
        found ? memchr(found + key_size, '"', (size_t)(data + size - found) - key_size) : NULL;
    *length = end ? (size_t)(end - found) - key_size : 0;
    return end ? found + key_size : NULL;
}

/* Random bytes mostly break the JSON. This gives one field the value of a similar one, or another node kind.
 */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed)
{
#define AS_NAME(name) #name,
    static const char *const kinds[] = {NODE_KINDS(AS_NAME)};
#undef AS_NAME
    enum { KEY_END = 6 };
    Rng rng = rng_seeded(seed, 0);
    size_t length, new_length = 0;
    uint8_t *value = find_value(&rng, data, size, "\":\"", 3, &length), text[64];
    const void *other = NULL;
    if (value && value - data >= KEY_END)
        other = find_value(&rng, data, size, value - KEY_END, KEY_END, &new_length);
    if (other && !memcmp(value - KEY_END, "ype\":\"", KEY_END) && rng_one_in(&rng, 2))
        new_length = strlen(other = kinds[rng_below(&rng, COUNT_OF(kinds))]);
    if (!other || new_length > sizeof text || size - length + sizeof text > max_size || rng_one_in(&rng, 8))
        return LLVMFuzzerMutate(data, size, max_size);
    memcpy(text, other, new_length);
    if (rng_one_in(&rng, 8))
        new_length = LLVMFuzzerMutate(text, new_length, sizeof text);
    memmove(value + new_length, value + length, (size_t)(data + size - value) - length);
    memcpy(value, text, new_length);
    return size - length + new_length;
}
