/* Puts the end of a run into words, from the variables that the failing path left set. */
#include "harness/bench.h"
#include "harness/memory.h"
#include "harness/scoreboard.h"

#include <string.h>

typedef struct {
    Arena *arena;
    const Bench *bench;
    RunView view;
    Explanation result;
    Text message;
} Teller;

static uint64_t *read_cell(const Teller *teller, IrVarId var, uint64_t index)
{
    uint64_t *words = bits_new(teller->arena, ir_var(teller->bench->program, var)->width);
    teller->view.read(teller->view.run, var, index, words);
    return words;
}

static uint64_t read_number(const Teller *teller, IrVarId var)
{
    return read_cell(teller, var, 0)[0];
}

static uint64_t *cut_bits(const Teller *teller, const uint64_t *bits, uint32_t offset, uint32_t width)
{
    uint64_t *part = bits_new(teller->arena, width);
    bits_copy(part, 0, bits, offset, width);
    return part;
}

/* In a message, which is one line. The report shows every field in full. */
static const char *brief_hex(const Teller *teller, const uint64_t *bits, uint32_t width)
{
    enum { MOST_DIGITS = 40, END_DIGITS = 16 };
    const char *hex = bits_hex(teller->arena, bits, width);
    size_t length = strlen(hex);
    if (length <= MOST_DIGITS)
        return hex;
    return arena_printf(teller->arena, "%.*s...%s", END_DIGITS + 2, hex, hex + length - END_DIGITS);
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

/* Lists the fields that differ; all of them if either record is NULL. */
static void list_fields(Teller *teller, const Endpoint *endpoint, const uint64_t *expected,
                        const uint64_t *actual)
{
    uint32_t offset = 0;
    VEC_EACH (field, endpoint->fields) {
        FieldDifference difference = {
            .name = field->name, .width = field->width, .is_signed = field->is_signed};
        difference.expected = expected ? cut_bits(teller, expected, offset, field->width) : NULL;
        difference.actual = actual ? cut_bits(teller, actual, offset, field->width) : NULL;
        if (!expected || !actual || !bits_equal(difference.expected, difference.actual, field->width))
            VEC_PUSH(teller->arena, teller->result.fields, difference);
        offset += field->width;
    }
}

/* "output 3", with the endpoint's name where there are several. */
static void name_output(Teller *teller, const Scoreboard *board, uint64_t index)
{
    teller->result.output = (int)board->output;
    teller->result.output_index = index;
    text_printf(&teller->message, "output %llu", (unsigned long long)index);
    uint32_t outputs = 0;
    VEC_EACH (endpoint, teller->bench->task->endpoints)
        outputs += !endpoint->is_input;
    if (outputs > 1)
        text_printf(&teller->message, " on \"%s\"", bench_endpoint(teller->bench, board->output)->name);
}

static void note_origin(Teller *teller, const Scoreboard *board)
{
    uint64_t row = read_number(teller, board->origin);
    if (row != NO_ROW) {
        teller->result.input = board->input;
        teller->result.input_index = row;
    }
}

static void tell_mismatch(Teller *teller, const Scoreboard *board)
{
    const Endpoint *endpoint = bench_endpoint(teller->bench, board->output);
    uint64_t *expected = read_cell(teller, board->expected, 0);
    const uint64_t *actual = read_cell(teller, board->actual, 0);
    if (board->free_bits) {
        const uint64_t *free_bits = read_cell(teller, board->free_bits, 0);
        for (uint32_t i = 0; i < bits_words(record_width(endpoint)); i++)
            expected[i] = (expected[i] & ~free_bits[i]) | (actual[i] & free_bits[i]);
    }
    list_fields(teller, endpoint, expected, actual);
    note_origin(teller, board);
    name_output(teller, board, read_number(teller, board->index));
    const FieldDifference *first = teller->result.fields.items;
    ENSURE(first);
    text_printf(&teller->message, ": %s is %s, expected %s", first->name,
                brief_hex(teller, first->actual, first->width),
                brief_hex(teller, first->expected, first->width));
    uint32_t others = teller->result.fields.count - 1;
    if (others)
        text_printf(&teller->message, " (and %u more field%s)", others, plural(others));
}

static void tell_surplus(Teller *teller, const Scoreboard *board)
{
    const Endpoint *endpoint = bench_endpoint(teller->bench, board->output);
    list_fields(teller, endpoint, NULL, read_cell(teller, board->actual, 0));
    name_output(teller, board, read_number(teller, board->index));
    text_puts(&teller->message, board->is_unordered ? " matches none that is expected"
                                                    : " is a surplus: no input calls for it");
    uint64_t others = read_number(teller, board->unpaired) - 1;
    if (others)
        text_printf(&teller->message, " (and %llu more)", (unsigned long long)others);
}

static void tell_owed(Teller *teller, const Scoreboard *board)
{
    const Bench *bench = teller->bench;
    list_fields(teller, bench_endpoint(bench, board->output), read_cell(teller, board->expected, 0), NULL);
    note_origin(teller, board);
    name_output(teller, board, read_number(teller, bench->harness->endpoints[board->output].transfers));
    text_puts(&teller->message, " never comes");
    uint64_t others = read_number(teller, board->unpaired) - 1;
    if (others)
        text_printf(&teller->message, " (nor do %llu more)", (unsigned long long)others);
}

static void tell_memory(Teller *teller, const Contents *contents)
{
    const Memory *memory = contents->memory;
    uint32_t width = memory->data_width;
    FieldDifference lowest = {.width = width};
    uint64_t lowest_address = 0;
    uint64_t count = read_number(teller, contents->written_count);
    for (uint64_t i = 0; i < count; i++) {
        uint64_t address = read_cell(teller, contents->written, i)[0];
        if (lowest.expected && address > lowest_address)
            continue;
        const uint64_t *cell = read_cell(teller, contents->cells, address);
        const uint64_t *expected = cut_bits(teller, cell, 0, width);
        const uint64_t *actual = cut_bits(teller, cell, width, width);
        if (!bits_equal(expected, actual, width)) {
            lowest.expected = expected;
            lowest.actual = actual;
            lowest_address = address;
        }
    }
    ENSURE(lowest.expected);
    lowest.name = arena_printf(teller->arena, "%s[0x%llx]", memory->name, (unsigned long long)lowest_address);
    VEC_PUSH(teller->arena, teller->result.fields, lowest);
    text_printf(&teller->message, "memory %s ends as %s, expected %s", lowest.name,
                brief_hex(teller, lowest.actual, width), brief_hex(teller, lowest.expected, width));
    uint64_t others = read_number(teller, contents->differing) - 1;
    if (others)
        text_printf(&teller->message, " (and %llu more cell%s)", (unsigned long long)others, plural(others));
}

static bool tell_untaken_input(Teller *teller)
{
    const Bench *bench = teller->bench;
    VEC_EACH (endpoint, bench->task->endpoints) {
        const HarnessEndpoint *shown = &bench->harness->endpoints[endpoint_index(bench, endpoint)];
        if (!endpoint->is_input || !read_number(teller, shown->offering) ||
            read_number(teller, shown->transferred))
            continue;
        teller->result.input = (int)endpoint_index(bench, endpoint);
        teller->result.input_index = read_number(teller, shown->rows_read) - 1;
        text_printf(&teller->message, "input %llu on \"%s\" is never accepted",
                    (unsigned long long)teller->result.input_index, endpoint->name);
        return true;
    }
    return false;
}

static bool tell_first_owed(Teller *teller)
{
    const Bench *bench = teller->bench;
    for (uint32_t i = 0; i < bench->task->endpoints.count; i++) {
        if (bench->boards[i] && read_number(teller, bench->boards[i]->unpaired)) {
            tell_owed(teller, bench->boards[i]);
            return true;
        }
    }
    return false;
}

static void tell_hang(Teller *teller)
{
    const Bench *bench = teller->bench;
    if (!tell_untaken_input(teller) && !tell_first_owed(teller))
        text_puts(&teller->message, "a request is never answered");
    uint64_t quiet = read_number(teller, bench->quiet);
    unsigned long long since = read_number(teller, bench->harness->slots) - quiet;
    if (read_number(teller, bench->has_repeated))
        text_printf(&teller->message, ": from cycle %llu on nothing moves, and the design's state repeats",
                    since);
    else
        text_printf(
            &teller->message,
            ": from cycle %llu on nothing moves for %llu cycles (to wait longer, use --limit hang-cycles=N)",
            since, (unsigned long long)quiet);
}

static void tell_cause(Teller *teller, const Cause *cause)
{
    const Bench *bench = teller->bench;
    switch (cause->kind) {
    case CAUSE_MISMATCH: tell_mismatch(teller, bench->boards[cause->subject]); break;
    case CAUSE_SURPLUS: tell_surplus(teller, bench->boards[cause->subject]); break;
    case CAUSE_MISSING: tell_owed(teller, bench->boards[cause->subject]); break;
    case CAUSE_MEMORY: tell_memory(teller, bench->contents[cause->subject]); break;
    case CAUSE_HANG: tell_hang(teller); break;
    }
}

/* A model fails on the row that was read last. */
static void note_model_input(Teller *teller)
{
    const Bench *bench = teller->bench;
    uint64_t rows = bench->groups.count == 1 ? read_number(teller, bench->groups.items[0].rows) : 0;
    if (rows) {
        teller->result.input = (int)bench->groups.items[0].inputs.items[0];
        teller->result.input_index = rows - 1;
    }
}

static void tell_goal(Teller *teller, Goal goal)
{
    const Bench *bench = teller->bench;
    const Party *party = goal.side == SIDE_GOLDEN ? &bench->golden : &bench->submission;
    if (goal.side != SIDE_HARNESS)
        goal = remark_apply(teller->arena, party->model ? &party->model->remark : &party->design->remark,
                            party->link, goal, teller->view.read, teller->view.run);
    teller->result.at = goal.at;
    text_puts(&teller->message, goal.text ? goal.text : goal_kind_info[goal.kind].schema);
    if (bench->for_proof)
        return;
    uint64_t slots = read_number(teller, bench->harness->slots);
    if (goal.kind == GOAL_PROTOCOL && party->design && slots)
        text_printf(&teller->message, ", in cycle %llu", (unsigned long long)slots - 1);
    if (goal.kind == GOAL_MODEL_ERROR && party->model)
        note_model_input(teller);
}

Explanation harness_explain(Arena *arena, const Harness *harness, GoalId goal, RunView view)
{
    const Bench *bench = harness->bench;
    Teller teller = {arena, bench, view, {.output = NONE, .input = NONE}, {.arena = arena}};
    const Cause *found = NULL;
    VEC_EACH (cause, bench->causes)
        if (cause->goal == goal && !bench->for_proof)
            found = cause;
    if (found)
        tell_cause(&teller, found);
    else
        tell_goal(&teller, harness->program->goals.items[goal]);
    teller.result.message = text_string(&teller.message);
    return teller.result;
}
