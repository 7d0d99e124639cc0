/* The three ways of matching. Under ordered matching all that waits is of one party, and the head is the next
 * partner. Otherwise both parties' records wait in one queue, which is searched oldest first. */
#include "harness/scoreboard.h"

#include "harness/offers.h"
#include "harness/queue.h"

/* NUMBER is the causing row of a golden record, and the index of a delivered one. */
enum { RECORD, NUMBER, FREE_BITS, IS_DELIVERED };

static int answered_input(const Bench *bench, const Endpoint *output)
{
    const Instance *instance = &bench->task->instances.items[output->instance];
    if (instance->inputs.count == 1)
        return (int)instance->inputs.items[0];
    return bench->groups.count == 1 ? (int)bench->groups.items[0].inputs.items[0] : NONE;
}

static void create_report(Scoreboard *board, const Endpoint *endpoint)
{
    Bench *bench = board->bench;
    board->expected = bench_observed(bench, endpoint->name, "expected", record_width(endpoint));
    board->actual = bench_observed(bench, endpoint->name, "actual", record_width(endpoint));
    if (bench->golden.twin)
        board->free_bits = bench_observed(bench, endpoint->name, "free_bits", record_width(endpoint));
    board->index = bench_observed(bench, endpoint->name, "index", 32);
    board->origin = bench_observed(bench, endpoint->name, "origin", 32);
    board->unpaired = bench_observed(bench, endpoint->name, "unpaired", 32);
}

Scoreboard *board_create(Bench *bench, uint32_t output)
{
    const Endpoint *endpoint = bench_endpoint(bench, output);
    const Party *party = &bench->submission;
    bool is_unordered = endpoint->matching != MATCH_ORDERED;
    uint32_t width = record_width(endpoint);
    Scoreboard *board = NEW(bench->arena, Scoreboard);
    *board = (Scoreboard){
        .bench = bench,
        .output = output,
        .input = answered_input(bench, endpoint),
        .is_unordered = is_unordered,
        .mismatch = party_cause(bench, party, (Cause){0, CAUSE_MISMATCH, output}, "an output differs"),
        .surplus = party_cause(bench, party, (Cause){0, CAUSE_SURPLUS, output}, "an output is not expected"),
        .missing = party_cause(bench, party, (Cause){0, CAUSE_MISSING, output}, "an output is missing"),
    };
    QueueShape shape = {.name = arena_printf(bench->arena, "%s.scoreboard", endpoint->name),
                        .widths = {[RECORD] = width,
                                   [NUMBER] = bench->for_proof ? 0 : 32,
                                   [FREE_BITS] = bench->golden.twin ? width : 0,
                                   [IS_DELIVERED] = is_unordered},
                        .is_searched = is_unordered};
    board->waiting = queue_create(bench, shape);
    uint32_t count_width = bench->for_proof ? bits_needed(bench->options.proof_capacity) : 32;
    board->early = bench_state(bench, endpoint->name, "early", is_unordered ? count_width : 1);
    if (!bench->for_proof)
        create_report(board, endpoint);
    return board;
}

IrValue board_is_ahead(const Scoreboard *board)
{
    return bench_nonzero(board->bench, board->early);
}

IrValue board_owes(const Scoreboard *board)
{
    IrBuilder *b = board->bench->b;
    IrValue early = ir_load(b, board->early);
    if (board->is_unordered)
        return ir_ne(b, queue_count(board->waiting), early);
    return bench_and_not(board->bench, queue_is_occupied(board->waiting), early);
}

IrValue board_unpaired(const Scoreboard *board)
{
    return ir_zext(board->bench->b, queue_count(board->waiting), 32);
}

void board_clear(const Scoreboard *board)
{
    queue_clear(board->waiting);
    bench_set(board->bench, board->early, 0);
}

static void report_expected(const Scoreboard *board, Entry expected)
{
    IrBuilder *b = board->bench->b;
    ir_store(b, board->expected, expected.columns[RECORD]);
    ir_store(b, board->origin, expected.columns[NUMBER]);
    if (board->free_bits)
        ir_store(b, board->free_bits, expected.columns[FREE_BITS]);
}

static void report_actual(const Scoreboard *board, Entry actual)
{
    ir_store(board->bench->b, board->actual, actual.columns[RECORD]);
    ir_store(board->bench->b, board->index, actual.columns[NUMBER]);
}

static IrValue records_differ(Bench *bench, Entry x, Entry y)
{
    IrBuilder *b = bench->b;
    if (!bench->golden.twin)
        return ir_ne(b, x.columns[RECORD], y.columns[RECORD]);
    IrValue free_bits = ir_or(b, x.columns[FREE_BITS], y.columns[FREE_BITS]);
    return ir_nonzero(b, bench_and_not(bench, ir_xor(b, x.columns[RECORD], y.columns[RECORD]), free_bits));
}

static void compare(const Scoreboard *board, Entry expected, Entry actual)
{
    Bench *bench = board->bench;
    ir_if(bench->b, records_differ(bench, expected, actual));
    if (!bench->for_proof) {
        report_expected(board, expected);
        report_actual(board, actual);
    }
    ir_fail(bench->b, board->mismatch);
    ir_end(bench->b);
    bench_set(bench, bench->progress, 1);
}

static void wait_for_partner(const Scoreboard *board, Entry entry, bool is_delivered)
{
    Bench *bench = board->bench;
    if (is_delivered && bench->for_proof && bench->steps_on_offer) {
        /* Were no further input to come, this one would be a surplus. */
        ir_fail(bench->b, board->surplus);
        return;
    }
    if (is_delivered && !bench->for_proof && bench->golden.model)
        board_fail_surplus(board, queue_is_full(board->waiting));
    queue_push(board->waiting, entry);
    if (is_delivered && board->is_unordered)
        bench_add(bench, board->early, 1);
    else if (is_delivered)
        bench_set(bench, board->early, 1);
}

typedef struct {
    const Endpoint *endpoint;
    Entry entry;
} Arrival;

static IrValue is_partner(Bench *bench, Entry waiting, const void *context)
{
    IrBuilder *b = bench->b;
    const Arrival *arrival = context;
    const Endpoint *endpoint = arrival->endpoint;
    IrValue is_opposite = ir_xor(b, waiting.columns[IS_DELIVERED], arrival->entry.columns[IS_DELIVERED]);
    if (endpoint->matching == MATCH_CONTENT)
        return bench_and_not(bench, is_opposite, records_differ(bench, waiting, arrival->entry));
    IrValue key =
        record_field(bench, endpoint, arrival->entry.columns[RECORD], (uint32_t)endpoint->identifier);
    IrValue other = record_field(bench, endpoint, waiting.columns[RECORD], (uint32_t)endpoint->identifier);
    return ir_and(b, is_opposite, ir_eq(b, key, other));
}

static void arrive(const Scoreboard *board, Entry entry, bool is_delivered)
{
    Bench *bench = board->bench;
    IrBuilder *b = bench->b;
    Entry partner;
    if (board->is_unordered) {
        Arrival arrival = {bench_endpoint(bench, board->output), entry};
        ir_if(b, queue_take(board->waiting, is_partner, &arrival, &partner));
        if (!is_delivered)
            bench_add(bench, board->early, -1);
    } else {
        ir_if(b, is_delivered ? board_owes(board) : board_is_ahead(board));
        partner = queue_head(board->waiting);
        queue_pop(board->waiting);
        if (!is_delivered)
            ir_store(b, board->early, queue_is_occupied(board->waiting));
    }
    compare(board, is_delivered ? partner : entry, is_delivered ? entry : partner);
    ir_else(b);
    wait_for_partner(board, entry, is_delivered);
    ir_end(b);
}

/* A golden design may be any number of rows behind, unless it is compared by cycles. */
static IrValue causing_row(const Scoreboard *board)
{
    Bench *bench = board->bench;
    IrBuilder *b = bench->b;
    IrValue none = ir_const(b, 32, NO_ROW);
    if (bench->for_proof || board->input == NONE || (bench->golden.design && !task_is_plain(bench->task)))
        return none;
    const Group *group = offers_group(bench, (uint32_t)board->input);
    IrValue row = ir_add_const(b, ir_load(b, group->rows), -1);
    return bench->golden.model && bench->groups.count > 1
               ? ir_select(b, ir_load(b, group->complete), row, none)
               : row;
}

void board_expect(const Scoreboard *board, IrValue record, IrValue free_bits)
{
    Entry entry = {{[RECORD] = record, [NUMBER] = causing_row(board), [FREE_BITS] = free_bits}};
    entry.columns[IS_DELIVERED] = ir_bool(board->bench->b, false);
    arrive(board, entry, false);
}

void board_deliver(const Scoreboard *board, IrValue record)
{
    Bench *bench = board->bench;
    IrBuilder *b = bench->b;
    Entry entry = {{[RECORD] = record}};
    entry.columns[FREE_BITS] = ir_const(b, ir_width(b, record), 0);
    entry.columns[IS_DELIVERED] = ir_bool(b, true);
    IrVarId transfers = bench->harness->endpoints[board->output].transfers;
    if (transfers) {
        entry.columns[NUMBER] = ir_slice(b, ir_load(b, transfers), 0, 32);
        bench_add(bench, transfers, 1);
    }
    arrive(board, entry, true);
}

static IrValue is_of_party(Bench *bench, Entry entry, const void *is_delivered)
{
    return ir_eq_const(bench->b, entry.columns[IS_DELIVERED], *(const bool *)is_delivered);
}

static void fail_unpaired(const Scoreboard *board, IrValue condition, bool is_delivered)
{
    Bench *bench = board->bench;
    IrBuilder *b = bench->b;
    ir_if(b, ir_and(b, condition, is_delivered ? board_is_ahead(board) : board_owes(board)));
    if (!bench->for_proof) {
        Entry oldest = queue_head(board->waiting);
        IrValue count = board_unpaired(board);
        if (board->is_unordered) {
            IrValue early = ir_load(b, board->early);
            count = is_delivered ? early : ir_sub(b, count, early);
            queue_take(board->waiting, is_of_party, &is_delivered, &oldest);
        }
        ir_store(b, board->unpaired, count);
        (is_delivered ? report_actual : report_expected)(board, oldest);
    }
    ir_fail(b, is_delivered ? board->surplus : board->missing);
    ir_end(b);
}

void board_fail_surplus(const Scoreboard *board, IrValue condition)
{
    fail_unpaired(board, condition, true);
}

void board_fail_missing(const Scoreboard *board, IrValue condition)
{
    fail_unpaired(board, condition, false);
}

void board_note_owed(const Scoreboard *board)
{
    ir_store(board->bench->b, board->unpaired, board_unpaired(board));
    report_expected(board, queue_head(board->waiting));
}

static IrValue any_board(Bench *bench, IrValue test(const Scoreboard *))
{
    IrValue any = ir_bool(bench->b, false);
    for (uint32_t i = 0; i < bench->task->endpoints.count; i++)
        if (bench->boards[i])
            any = ir_or(bench->b, any, test(bench->boards[i]));
    return any;
}

static IrValue is_uneven(const Scoreboard *board)
{
    return queue_is_occupied(board->waiting);
}

IrValue boards_owe(Bench *bench)
{
    return any_board(bench, board_owes);
}

IrValue boards_are_uneven(Bench *bench)
{
    return any_board(bench, is_uneven);
}

void boards_fail_surplus(Bench *bench, IrValue condition)
{
    for (uint32_t i = 0; i < bench->task->endpoints.count; i++)
        if (bench->boards[i])
            board_fail_surplus(bench->boards[i], condition);
}

void boards_fail_missing(Bench *bench, IrValue condition)
{
    for (uint32_t i = 0; i < bench->task->endpoints.count; i++)
        if (bench->boards[i])
            board_fail_missing(bench->boards[i], condition);
}
