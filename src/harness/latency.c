/* Coverage never changes a verdict, so a start that finds many others open is dropped, and so is an end
 * without a start. */
#include "harness/latency.h"

#include "harness/clocks.h"
#include "harness/queue.h"
#include "harness/transfer_test.h"

enum { KEY, STARTED_AT };
enum { MOST_OPEN_STARTS = 1024 };

struct LatencyRun {
    Bench *bench;
    const Party *party;
    const LatencyGoal *goal;
    Queue *starts;
    IrVarId now;
    GoalId *bins;
};

/* Wide enough for the part's value on either side, with a sign. */
static uint32_t key_part_width(const LatencyRun *run, uint32_t part)
{
    const LatencyEvent *start = &run->goal->start;
    const LatencyEvent *end = &run->goal->end;
    uint32_t at_start =
        bench_endpoint(run->bench, start->endpoint)->fields.items[start->key.items[part]].width;
    uint32_t at_end = bench_endpoint(run->bench, end->endpoint)->fields.items[end->key.items[part]].width;
    return MAX(at_start, at_end) + 1;
}

static IrValue key_of(const LatencyRun *run, const LatencyEvent *event)
{
    IrBuilder *b = run->bench->b;
    IrValue key = ir_bool(b, false);
    for (uint32_t i = 0; i < event->key.count; i++) {
        uint32_t field = event->key.items[i];
        bool is_signed = bench_endpoint(run->bench, event->endpoint)->fields.items[field].is_signed;
        IrValue part = ir_load(b, run->party->channels[event->endpoint].fields[field]);
        key = ir_concat(b, key, (is_signed ? ir_sext : ir_zext)(b, part, key_part_width(run, i)));
    }
    return key;
}

LatencyRun *latency_create(Bench *bench, const Party *party, const LatencyGoal *goal)
{
    const char *owner = party_owner(bench, party, goal->name);
    LatencyRun *run = NEW(bench->arena, LatencyRun);
    *run = (LatencyRun){.bench = bench, .party = party, .goal = goal};
    uint32_t key_width = 1;
    for (uint32_t i = 0; i < goal->start.key.count; i++)
        key_width += key_part_width(run, i);
    run->starts = queue_create(bench, (QueueShape){owner, {[KEY] = key_width, [STARTED_AT] = 32}, true});
    run->now = bench_state(bench, owner, "now", 32);
    run->bins = NEW_ARRAY(bench->arena, GoalId, goal->bins.count);
    for (uint32_t i = 0; i < goal->bins.count; i++)
        run->bins[i] = party_goal(bench, party, GOAL_LATENCY, "%s: %s", goal->name, goal->bins.items[i].name);
    return run;
}

static void pass_time(const LatencyRun *run, IrValue passes)
{
    IrBuilder *b = run->bench->b;
    ir_store(b, run->now, ir_add(b, ir_load(b, run->now), ir_zext(b, passes, 32)));
}

static void start(const LatencyRun *run, IrValue key)
{
    IrBuilder *b = run->bench->b;
    ir_if(b, ir_not(b, bench_exceeds(run->bench, queue_count(run->starts), MOST_OPEN_STARTS)));
    queue_push(run->starts, (Entry){{[KEY] = key, [STARTED_AT] = ir_load(b, run->now)}});
    ir_end(b);
}

static IrValue has_key(Bench *bench, Entry entry, const void *key)
{
    return ir_eq(bench->b, entry.columns[KEY], *(const IrValue *)key);
}

static void end(const LatencyRun *run, IrValue key)
{
    Bench *bench = run->bench;
    IrBuilder *b = bench->b;
    Entry started;
    ir_if(b, queue_take(run->starts, has_key, &key, &started));
    IrValue distance = ir_sub(b, ir_load(b, run->now), started.columns[STARTED_AT]);
    for (uint32_t i = 0; i < run->goal->bins.count; i++) {
        const LatencyBin *bin = &run->goal->bins.items[i];
        IrValue reaches = bin->lower ? bench_exceeds(bench, distance, bin->lower - 1) : ir_bool(b, true);
        ir_mark_bits(b, run->bins[i],
                     bench_and_not(bench, reaches, bench_exceeds(bench, distance, bin->upper)));
    }
    ir_end(b);
}

static void note_event(const LatencyRun *run, const IrValue *transfers, bool is_end)
{
    IrBuilder *b = run->bench->b;
    const LatencyEvent *event = is_end ? &run->goal->end : &run->goal->start;
    if (!transfers[event->endpoint])
        return;
    IrValue matches = transfer_test(run->bench, run->party, event->endpoint, event->condition, 0);
    ir_if(b, ir_and(b, transfers[event->endpoint], matches));
    (is_end ? end : start)(run, key_of(run, event));
    ir_end(b);
}

void latency_note(const LatencyRun *run, const IrValue *transfers)
{
    const LatencyGoal *goal = run->goal;
    if (goal->timebase == TIMEBASE_TRANSACTION && transfers[goal->source])
        pass_time(run, transfers[goal->source]);
    note_event(run, transfers, goal->end_first);
    note_event(run, transfers, !goal->end_first);
}

void latency_end_slot(const LatencyRun *run)
{
    const LatencyGoal *goal = run->goal;
    if (goal->timebase != TIMEBASE_TRANSACTION)
        pass_time(run, goal->timebase == TIMEBASE_CLOCK ? clock_ticks(run->bench, (int)goal->source)
                                                        : ir_bool(run->bench->b, true));
}

void latency_reset(const LatencyRun *run)
{
    if (run->goal->reset_clocks.count)
        queue_clear(run->starts);
}
