/* Of a row's markers only the ends are free. A full frame ends anyway, and starts follow from ends. */
#include "harness/rows.h"

IrVarId *rows_create_framing(Bench *bench, const Endpoint *input)
{
    IrVarId *counts = NEW_ARRAY(bench->arena, IrVarId, input->framing.count);
    for (uint32_t i = 0; i < input->framing.count; i++)
        counts[i] = bench_observed(bench, input->name, arena_printf(bench->arena, "framed%u", i),
                                   MAX(bits_needed(input->framing.items[i].max_count - 1), 1));
    return counts;
}

static const IrVarId *framed_counts(const Bench *bench, uint32_t input)
{
    return bench->submission.channels[input].framed;
}

static IrValue with_bits(IrBuilder *b, IrValue record, uint32_t offset, IrValue bits)
{
    return ir_deposit(b, record, ir_const(b, 32, offset), bits);
}

/* A tag has the fewest bits that will do, so an unassigned one is less than twice the number of members. */
static IrValue assign_tags(Bench *bench, const Endpoint *endpoint, IrValue record)
{
    IrBuilder *b = bench->b;
    VEC_EACH (leaf, endpoint->leaves) {
        uint32_t members = leaf->type->tags.count;
        if (leaf->type->kind != TYPE_ENUMERATION || members > bits_mask(leaf->type->width))
            continue;
        uint32_t offset =
            record_offset(endpoint, leaf->field) + leaf->bit - 64 * endpoint->fields.items[leaf->field].word;
        IrValue tag = ir_slice(b, record, offset, leaf->type->width);
        IrValue wrapped = ir_add_const(b, tag, -(int64_t)members);
        record =
            with_bits(b, record, offset, ir_select(b, bench_exceeds(bench, tag, members - 1), wrapped, tag));
    }
    return record;
}

static IrValue set_markers(Bench *bench, uint32_t input, IrValue record)
{
    IrBuilder *b = bench->b;
    const Endpoint *endpoint = bench_endpoint(bench, input);
    uint32_t levels = endpoint->framing.count;
    IrValue *is_asked = NEW_ARRAY(bench->arena, IrValue, levels);
    for (uint32_t i = 0; i < levels; i++) {
        is_asked[i] = record_field(bench, endpoint, record, endpoint->framing.items[i].end);
        if (i)
            is_asked[i] = ir_or(b, is_asked[i], is_asked[i - 1]);
    }
    IrValue starts = ir_bool(b, true);
    IrValue ends = ir_bool(b, true);
    for (uint32_t i = levels; i--;) {
        const FrameLevel *level = &endpoint->framing.items[i];
        IrValue count = ir_load(b, framed_counts(bench, input)[i]);
        starts = ir_and(b, starts, ir_is_zero(b, count));
        ends = ir_or(b, is_asked[i], ir_and(b, ends, ir_eq_const(b, count, level->max_count - 1)));
        record = with_bits(b, record, record_offset(endpoint, level->start), starts);
        record = with_bits(b, record, record_offset(endpoint, level->end), ends);
    }
    return record;
}

IrValue rows_next_record(Bench *bench, uint32_t input)
{
    const Endpoint *endpoint = bench_endpoint(bench, input);
    IrValue record = record_pack(bench, endpoint, bench->harness->endpoints[input].next_row);
    return set_markers(bench, input, assign_tags(bench, endpoint, record));
}

void rows_count_framed(Bench *bench, uint32_t input, IrValue record)
{
    IrBuilder *b = bench->b;
    const Endpoint *endpoint = bench_endpoint(bench, input);
    IrValue child_ends = ir_bool(b, true);
    for (uint32_t i = endpoint->framing.count; i--;) {
        IrVarId var = framed_counts(bench, input)[i];
        IrValue count = ir_load(b, var);
        uint32_t width = ir_width(b, count);
        IrValue ends = record_field(bench, endpoint, record, endpoint->framing.items[i].end);
        IrValue grown = ir_add(b, count, ir_zext(b, child_ends, width));
        ir_store(b, var, ir_select(b, ends, ir_const(b, width, 0), grown));
        child_ends = ends;
    }
}

void rows_end_frames(Bench *bench, uint32_t input, IrValue condition)
{
    const Endpoint *endpoint = bench_endpoint(bench, input);
    if (endpoint->framing.count)
        bench_raise(bench, bench->harness->endpoints[input].next_row[endpoint->framing.items[0].end],
                    condition);
}

IrValue rows_frame_is_open(Bench *bench, uint32_t input)
{
    IrValue is_open = ir_bool(bench->b, false);
    for (uint32_t i = 0; i < bench_endpoint(bench, input)->framing.count; i++)
        is_open = ir_or(bench->b, is_open, bench_nonzero(bench, framed_counts(bench, input)[i]));
    return is_open;
}

IrValue rows_any_frame_is_open(Bench *bench)
{
    IrValue is_open = ir_bool(bench->b, false);
    for (uint32_t i = 0; i < bench->task->endpoints.count; i++)
        is_open = ir_or(bench->b, is_open, rows_frame_is_open(bench, i));
    return is_open;
}

void rows_abandon_frames(Bench *bench, uint32_t input)
{
    for (uint32_t i = 0; i < bench_endpoint(bench, input)->framing.count; i++)
        bench_set(bench, framed_counts(bench, input)[i], 0);
}
