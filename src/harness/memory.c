/* Both copies of a written cell are kept side by side, so a write knows at once whether it makes or mends a
 * difference, and the closing check is a look at one count. */
#include "harness/memory.h"

#include "harness/tapes.h"

static bool calls(const IrProgram *program, IrFuncId func)
{
    VEC_EACH (node, program->nodes)
        if (node->op == IR_CALL && node->ref == func)
            return true;
    return false;
}

static bool can_write(const Bench *bench, const Party *party, uint32_t memory)
{
    if (party->model)
        return calls(party->model->program, party->model->memories[memory].write);
    VEC_EACH (port, bench->task->memories.items[memory].ports)
        if (port->writes)
            return true;
    return false;
}

static IrVarId observed_array(const Contents *contents, const char *name, uint32_t width, uint64_t last_index)
{
    IrVarId array = bench_array(contents->bench, contents->memory->name, name, IR_STATE, width, last_index);
    ir_var(contents->bench->program, array)->observed = true;
    return array;
}

static void create_image(Contents *contents)
{
    Bench *bench = contents->bench;
    const Memory *memory = contents->memory;
    HarnessMemory *shown = contents->shown;
    uint64_t last_address = bits_mask(memory->addr_width);
    if (bench->for_proof) {
        shown->initial = observed_array(contents, "initial", memory->data_width, last_address);
        return;
    }
    shown->address_tape = tapes_add(bench, memory->name, "addresses", memory->addr_width);
    shown->value_tape = tapes_add(bench, memory->name, "values", memory->data_width);
    shown->fill_tape = tapes_add(bench, memory->name, "fill", memory->data_width);
    shown->read_log = observed_array(contents, "read_log", memory->addr_width, HARNESS_READ_LOG - 1);
    shown->read_count = bench_observed(bench, memory->name, "read_count", 32);
    contents->places = bench_array(bench, memory->name, "places", IR_STATE, 32, last_address);
    contents->has_fill = bench_state(bench, memory->name, "has_fill", 1);
}

static void create_cells(Contents *contents)
{
    Bench *bench = contents->bench;
    const Memory *memory = contents->memory;
    contents->cells =
        observed_array(contents, "cells", 2 * memory->data_width + 1, bits_mask(memory->addr_width));
    contents->mismatch = party_cause(bench, &bench->submission, (Cause){0, CAUSE_MEMORY, contents->index},
                                     "the memory's contents differ");
    if (!bench->for_proof || bench->harness->takes_resets)
        contents->differing = bench_observed(bench, memory->name, "differing", 32);
    if (bench->for_proof) {
        contents->probe = bench_choice(bench, memory->name, "probe", memory->addr_width);
    } else {
        contents->written =
            observed_array(contents, "written", memory->addr_width, bits_mask(MIN(memory->addr_width, 32)));
        contents->written_count = bench_observed(bench, memory->name, "written_count", 32);
    }
}

Contents *contents_create(Bench *bench, uint32_t memory)
{
    Contents *contents = NEW(bench->arena, Contents);
    *contents = (Contents){.bench = bench,
                           .memory = &bench->task->memories.items[memory],
                           .index = memory,
                           .shown = &bench->harness->memories[memory]};
    create_image(contents);
    if (can_write(bench, &bench->golden, memory) || can_write(bench, &bench->submission, memory))
        create_cells(contents);
    return contents;
}

void contents_load_image(const Contents *contents)
{
    Bench *bench = contents->bench;
    IrBuilder *b = bench->b;
    ir_store(b, contents->has_fill, ir_nonzero(b, tapes_setting(bench, SETTING_HAS_FILL, contents->index)));
    IrValue count = tapes_setting(bench, SETTING_IMAGE_CELLS, contents->index);
    IrVarId loaded = bench_local(bench, contents->memory->name, "loaded", 32);
    bench_set(bench, loaded, 0);
    IrValue loop = ir_loop(b);
    IrValue place = ir_load(b, loaded);
    ir_exit_if(b, ir_eq(b, place, count), loop);
    IrValue next = ir_add_const(b, place, 1);
    ir_write(b, contents->places, ir_read(b, contents->shown->address_tape, place), next);
    ir_store(b, loaded, next);
    ir_end(b);
}

/* What an unwritten cell holds, as published. */
static IrValue junk(const Contents *contents, IrValue address)
{
    IrBuilder *b = contents->bench->b;
    const Memory *memory = contents->memory;
    uint32_t width = memory->data_width;
    IrValue one = ir_const(b, width, 1);
    IrValue first = ir_or(b, ir_const_bits(b, width, memory->junk_a), one);
    IrValue second = ir_or(b, ir_const_bits(b, width, memory->junk_b), one);
    IrValue offset = ir_const_bits(b, width, memory->junk_c);
    IrValue mixed = ir_binary(b, IR_MUL, ir_xor(b, ir_zext(b, address, width), offset), first);
    IrValue folded = ir_xor(b, mixed, ir_binary(b, IR_LSHR, mixed, ir_const(b, 32, MAX(width / 3, 1))));
    return ir_add(b, ir_binary(b, IR_MUL, folded, second), offset);
}

static IrValue initial_word(const Contents *contents, IrValue address)
{
    IrBuilder *b = contents->bench->b;
    const HarnessMemory *shown = contents->shown;
    if (shown->initial)
        return ir_read(b, shown->initial, address);
    IrValue fill = ir_read(b, shown->fill_tape, ir_const(b, 32, 0));
    IrValue unlisted = junk(contents, address);
    unlisted = ir_select(b, ir_load(b, contents->has_fill), fill, unlisted);
    IrValue place = ir_read(b, contents->places, address);
    IrValue listed = ir_read(b, shown->value_tape, ir_add_const(b, place, -1));
    return ir_select(b, ir_is_zero(b, place), unlisted, listed);
}

typedef struct {
    IrValue golden, submission, is_written;
} Cell;

static Cell read_cell(const Contents *contents, IrValue address)
{
    IrBuilder *b = contents->bench->b;
    IrValue initial = initial_word(contents, address);
    if (!contents->cells)
        return (Cell){initial, initial, ir_bool(b, false)};
    uint32_t width = contents->memory->data_width;
    IrValue bits = ir_read(b, contents->cells, address);
    Cell cell = {.is_written = ir_slice(b, bits, 2 * width, 1)};
    cell.golden = ir_select(b, cell.is_written, ir_slice(b, bits, 0, width), initial);
    cell.submission = ir_select(b, cell.is_written, ir_slice(b, bits, width, width), initial);
    return cell;
}

static void append_if(Bench *bench, IrValue condition, IrVarId list, IrVarId count, IrValue address)
{
    ir_if(bench->b, condition);
    ir_write(bench->b, list, ir_load(bench->b, count), address);
    bench_add(bench, count, 1);
    ir_end(bench->b);
}

IrValue contents_read(const Contents *contents, const Party *party, IrValue address)
{
    Bench *bench = contents->bench;
    const HarnessMemory *shown = contents->shown;
    /* CPython reads whole blocks ahead, which says little about what the model needs. */
    if (shown->read_log && (party->design || party->model->is_native)) {
        IrValue is_full = bench_exceeds(bench, ir_load(bench->b, shown->read_count), HARNESS_READ_LOG - 1);
        append_if(bench, ir_not(bench->b, is_full), shown->read_log, shown->read_count, address);
    }
    Cell cell = read_cell(contents, address);
    return party->is_golden ? cell.golden : cell.submission;
}

IrValue contents_write(const Contents *contents, const Party *party, IrValue address, IrValue word)
{
    Bench *bench = contents->bench;
    IrBuilder *b = bench->b;
    Cell cell = read_cell(contents, address);
    IrValue own = party->is_golden ? cell.golden : cell.submission;
    IrValue other = party->is_golden ? cell.submission : cell.golden;
    IrValue words = party->is_golden ? ir_concat(b, other, word) : ir_concat(b, word, other);
    ir_write(b, contents->cells, address, ir_concat(b, ir_bool(b, true), words));
    if (contents->differing) {
        IrValue differed = ir_zext(b, ir_ne(b, own, other), 32);
        IrValue change = ir_sub(b, ir_zext(b, ir_ne(b, word, other), 32), differed);
        ir_store(b, contents->differing, ir_add(b, ir_load(b, contents->differing), change));
    }
    if (contents->written)
        append_if(bench, ir_not(b, cell.is_written), contents->written, contents->written_count, address);
    return ir_ne(b, own, word);
}

bool memories_are_writable(const Bench *bench)
{
    for (uint32_t i = 0; i < bench->task->memories.count; i++)
        if (bench->contents[i]->cells)
            return true;
    return false;
}

IrValue memories_differing(Bench *bench)
{
    IrBuilder *b = bench->b;
    IrValue total = ir_const(b, 32, 0);
    for (uint32_t i = 0; i < bench->task->memories.count; i++)
        if (bench->contents[i]->differing)
            total = ir_add(b, total, ir_load(b, bench->contents[i]->differing));
    return total;
}

void memories_fail_differing(Bench *bench)
{
    IrBuilder *b = bench->b;
    for (uint32_t i = 0; i < bench->task->memories.count; i++) {
        const Contents *contents = bench->contents[i];
        if (contents->probe) {
            Cell cell = read_cell(contents, ir_load(b, contents->probe));
            ir_fail_if(b, ir_ne(b, cell.golden, cell.submission), contents->mismatch);
        } else if (contents->cells) {
            ir_fail_if(b, bench_nonzero(bench, contents->differing), contents->mismatch);
        }
    }
}
