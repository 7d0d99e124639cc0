/* Verilator's JSON tree, through the reader, the port hints and the lowering. */
#include "fuzz/fuzzing.h"
#include "rtl/pins.h"
#include "rtl/ports.h"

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
