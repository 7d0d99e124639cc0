/* Stimuli of like length share a batch of lanes; one that is much longer than the rest gets the one-lane
 * engine. The jobs follow from the stimuli alone, and threads only decide who runs which. */
#include "run/runner_state.h"

#include "base/parallel.h"

#include <stdlib.h>

/* A batch takes stimuli down to this share of its longest one's length. */
enum { LENGTH_SPREAD = 4, LENGTH_OF_TAIL = 200 };

enum { CALLS_BEFORE_CUT = 5, MILLION = 1000000, LONG_STALL = 200 * MILLION };

typedef struct {
    uint32_t count;
    uint32_t *members; /* ascending indices of stimuli; lane i runs members[i] */
    uint64_t work;
    bool gave_up; /* at the limit `stall-work` */
} Job;

typedef struct {
    Runner *runner;
    Stimuli stimuli;
    RunOptions options;
    RunResult *results;
    VEC(Job) jobs;
    /* 1 if the first stimulus runs alone, before the rest. On a reference engine every lane is dear, and what
     * hangs or crawls mostly does so at once. */
    uint32_t pilots;
    atomic_size_t last_needed; /* the first job with a decisive run; those after it are dropped */
} Round;

const EngineCode *runner_compile(Runner *runner, bool observe_state)
{
    EngineOptions options = {.goal_kinds = runner->goal_kinds, .observe_state = observe_state};
    VEC_PUSH(runner->arena, options.entries, runner->harness->start);
    VEC_PUSH(runner->arena, options.entries, runner->harness->advance);
    return engine_compile(runner->arena, runner->context, runner->harness->program, &options);
}

Runner *runner_create(Arena *arena, const Context *context, const Harness *harness, uint32_t goal_kinds)
{
    Runner *runner = NEW(arena, Runner);
    *runner = (Runner){.arena = arena, .context = context, .harness = harness, .goal_kinds = goal_kinds};
    runner->seats = NEW_ARRAY(arena, Seat, MAX(context->threads, 1));
    runner->code = runner_compile(runner, false);
    runner->break_even_lanes = engine_break_even_lanes(runner->code);
    return runner;
}

const Harness *runner_harness(const Runner *runner)
{
    return runner->harness;
}

uint64_t runner_work(const Runner *runner)
{
    return runner->work;
}

/* Whether a side runs on a reference engine. */
static bool calls_out(const Runner *runner)
{
    return runner->harness->program->hosts.count > 1;
}

static void read_lane(void *run, IrVarId var, uint64_t index, uint64_t *words)
{
    const LaneRef *lane = run;
    engine_read(lane->engine, lane->lane, var, index, words);
}

RunView lane_view(LaneRef *lane)
{
    return (RunView){read_lane, lane};
}

uint64_t lane_read(const Engine *engine, unsigned lane, const IrProgram *program, IrVarId var)
{
    uint64_t words[bits_words(ir_var(program, var)->width)];
    engine_read(engine, lane, var, 0, words);
    return words[0];
}

static uint64_t expected_length(const Task *task, const Stimulus *stimulus)
{
    uint64_t longest = 0;
    for (uint32_t e = 0; e < task->endpoints.count; e++) {
        const InputQueue *queue = &stimulus->inputs[e];
        uint64_t length = queue->count, stalls = 0;
        for (uint64_t i = 0; queue->gaps && i < queue->count; i++)
            length += queue->gaps[i];
        for (uint64_t i = 1; i < stimulus->ready[e].count; i += 2)
            stalls += stimulus->ready[e].runs[i];
        longest = MAX(longest, MAX(length, stalls));
    }
    return longest + LENGTH_OF_TAIL;
}

typedef struct {
    uint64_t length;
    uint32_t index;
} Ranked;

static int longest_first(const void *a, const void *b)
{
    const Ranked *x = a, *y = b;
    return x->length != y->length ? (x->length < y->length ? 1 : -1)
                                  : (x->index > y->index) - (x->index < y->index);
}

static int by_index(const void *a, const void *b)
{
    uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;
    return (x > y) - (x < y);
}

static int by_first_member(const void *a, const void *b)
{
    return by_index(((const Job *)a)->members, ((const Job *)b)->members);
}

static void plan_jobs(Round *round, Arena *arena)
{
    uint32_t total = round->stimuli.count;
    Ranked *ranked = NEW_ARRAY(arena, Ranked, total);
    uint32_t *order = NEW_ARRAY(arena, uint32_t, total);
    for (uint32_t i = 0; i < total; i++)
        ranked[i] = (Ranked){expected_length(round->runner->harness->task, round->stimuli.items[i]), i};
    qsort(ranked + round->pilots, total - round->pilots, sizeof *ranked, longest_first);
    for (uint32_t i = 0; i < total; i++)
        order[i] = ranked[i].index;
    unsigned worthwhile = calls_out(round->runner) ? 2 : round->runner->break_even_lanes;
    for (uint32_t first = 0, count; first < total; first += count) {
        count = 1;
        while (count < IR_LANES && first + count < total &&
               ranked[first + count].length >= ranked[first].length / LENGTH_SPREAD)
            count++;
        if (count < worthwhile || first < round->pilots)
            count = 1;
        qsort(order + first, count, sizeof *order, by_index);
        VEC_PUSH(arena, round->jobs, (Job){.count = count, .members = order + first});
    }
    if (round->jobs.count)
        qsort(round->jobs.items, round->jobs.count, sizeof(Job), by_first_member);
}

static Engine *seat_engine(Runner *runner, Seat *seat, unsigned lanes)
{
    Engine **engine = lanes == 1 ? &seat->single : &seat->wide;
    if (!seat->arena)
        seat->arena = arena_child(runner->arena);
    if (!*engine)
        *engine = engine_create(seat->arena, runner->code, lanes == 1 ? 1 : IR_LANES);
    return *engine;
}

/* Runs in one engine's lanes. */
typedef struct {
    Round *round;
    size_t job;
    Engine *engine;
    const uint32_t *members;
    uint64_t live;
    bool decided;
} Lanes;

static void mark_decisive(Round *round, size_t job)
{
    size_t seen = atomic_load(&round->last_needed);
    while (job < seen && !atomic_compare_exchange_weak(&round->last_needed, &seen, job)) {
    }
}

static void finish_lane(Lanes *lanes, unsigned lane, RunStatus status)
{
    Round *round = lanes->round;
    const Harness *harness = round->runner->harness;
    uint32_t index = lanes->members[lane];
    RunResult *result = &round->results[index];
    result->status = status;
    result->goal = engine_failure(lanes->engine, lane);
    result->slots = lane_read(lanes->engine, lane, harness->program, harness->slots);
    result->accepted = lane_read(lanes->engine, lane, harness->program, harness->accepted);
    result->stalled = lane_read(lanes->engine, lane, harness->program, harness->quiet);
    if (status == RUN_COMPLETE)
        result->unsettled = lane_read(lanes->engine, lane, harness->program, harness->unsettled);
    engine_hits(lanes->engine, lane, result->hits);
    if (round->options.inspect)
        round->options.inspect(round->options.context, index, lane_view(&(LaneRef){lanes->engine, lane}));
    lanes->live &= ~(UINT64_C(1) << lane);
    if (status == RUN_ENDED && round->options.is_decisive &&
        !stimulus_has_hazard(round->stimuli.items[index]) &&
        round->options.is_decisive(&harness->program->goals.items[result->goal])) {
        lanes->live &= bits_mask(lane);
        lanes->decided = true;
        mark_decisive(round, lanes->job);
    }
}

static void finish_lanes(Lanes *lanes, uint64_t mask, RunStatus status)
{
    while ((mask &= lanes->live))
        finish_lane(lanes, (unsigned)__builtin_ctzll(mask), status);
}

static uint64_t lanes_past(const Lanes *lanes, uint64_t max_slots)
{
    const Harness *harness = lanes->round->runner->harness;
    uint64_t past = 0;
    for (uint64_t rest = max_slots ? lanes->live : 0; rest; rest &= rest - 1)
        if (lane_read(lanes->engine, (unsigned)__builtin_ctzll(rest), harness->program, harness->slots) >=
            max_slots)
            past |= rest & -rest;
    return past;
}

/* A run can be cut only between two calls, so those of a short run must be short. */
static void shorten_bursts(const Lanes *lanes)
{
    const Harness *harness = lanes->round->runner->harness;
    const RunOptions *options = &lanes->round->options;
    uint64_t burst = options->stages ? options->max_slots / options->stages + 1
                                     : options->max_slots / CALLS_BEFORE_CUT + 2;
    for (uint64_t rest = lanes->round->options.max_slots ? lanes->live : 0; rest; rest &= rest - 1) {
        unsigned lane = (unsigned)__builtin_ctzll(rest);
        if (burst < lane_read(lanes->engine, lane, harness->program, harness->burst))
            engine_write(lanes->engine, lane, harness->burst, 0, &burst);
        if (!lanes->round->options.lingers)
            engine_write(lanes->engine, lane, harness->lingers, 0, &(uint64_t){0});
    }
}

static void note_stages(const Lanes *lanes)
{
    const Round *round = lanes->round;
    const Harness *harness = round->runner->harness;
    for (uint64_t rest = round->options.stages ? lanes->live : 0; rest; rest &= rest - 1) {
        unsigned lane = (unsigned)__builtin_ctzll(rest);
        RunResult *result = &round->results[lanes->members[lane]];
        uint64_t slots = lane_read(lanes->engine, lane, harness->program, harness->slots);
        if (result->stage_count == round->options.stages ||
            slots * round->options.stages < (result->stage_count + 1) * round->options.max_slots)
            continue;
        RunStage *stage = &result->stages[result->stage_count++];
        stage->slots = slots;
        stage->accepted = lane_read(lanes->engine, lane, harness->program, harness->accepted);
        engine_hits(lanes->engine, lane, stage->hits);
    }
}

static bool is_needed(const Lanes *lanes)
{
    return lanes->job <= atomic_load_explicit(&lanes->round->last_needed, memory_order_relaxed);
}

/* The work saved so far by running the lanes together. */
static int64_t work_saved(const Engine *engine)
{
    return (int64_t)(engine_work_alone(engine) - engine_work(engine));
}

/* When the first live run last made progress. */
typedef struct {
    unsigned lane;
    uint64_t slot, work;
} Progress;

/* The work since then. */
static uint64_t stalled_work(const Lanes *lanes, Progress *last)
{
    const Harness *harness = lanes->round->runner->harness;
    unsigned lane = (unsigned)__builtin_ctzll(lanes->live);
    uint64_t slot = lane_read(lanes->engine, lane, harness->program, harness->slots) -
                    lane_read(lanes->engine, lane, harness->program, harness->quiet);
    if (lane != last->lane || slot != last->slot)
        *last = (Progress){lane, slot, engine_work(lanes->engine)};
    return engine_work(lanes->engine) - last->work;
}

/* A design whose cycles are dear would take hours to reach `hang-cycles`. */
static bool gives_up(Lanes *lanes, uint64_t stalled)
{
    Round *round = lanes->round;
    if (stalled / MILLION < round->runner->context->limits.stall_work)
        return false;
    round->jobs.items[lanes->job].gave_up = lanes->decided = true;
    mark_decisive(round, lanes->job);
    return true;
}

/* If the runs can move, at `move_work` each, stops once staying together has lately lost more than moving
 * would cost. Of runs that seem to hang, one goes ahead alone, which is enough to show it. */
static void advance_lanes(Lanes *lanes, uint64_t move_work)
{
    const Runner *runner = lanes->round->runner;
    Progress progress = {.lane = IR_LANES};
    for (int64_t lately = 0, lost = 0; lanes->live && is_needed(lanes);) {
        uint64_t stalled = stalled_work(lanes, &progress);
        if (move_work ? stalled > LONG_STALL ||
                            (uint64_t)lost > move_work * (unsigned)__builtin_popcountll(lanes->live)
                      : gives_up(lanes, stalled))
            return;
        uint64_t running = stalled > LONG_STALL ? lanes->live & -lanes->live : lanes->live;
        int64_t before = work_saved(lanes->engine);
        finish_lanes(lanes, engine_call(lanes->engine, runner->harness->advance, running), RUN_ENDED);
        int64_t saved = work_saved(lanes->engine) - before;
        lately = lately / 4 + saved;
        lost = lately < 0 ? MAX(lost - saved, 0) : 0;
        finish_lanes(lanes, engine_lanes_where(lanes->engine, runner->harness->done), RUN_COMPLETE);
        finish_lanes(lanes, lanes_past(lanes, lanes->round->options.max_slots), RUN_CUT);
        note_stages(lanes);
    }
}

/* The last few runs of a batch end sooner one after another. Returns their work. */
static uint64_t finish_singly(const Lanes *batch, Seat *seat, uint64_t move_work)
{
    Engine *single = seat_engine(batch->round->runner, seat, 1);
    uint64_t before = engine_work(single), moves = 0;
    for (uint64_t rest = batch->live; rest && is_needed(batch); rest &= rest - 1) {
        unsigned lane = (unsigned)__builtin_ctzll(rest);
        Lanes alone = {batch->round, batch->job, single, &batch->members[lane], 1, false};
        engine_copy_lane(single, 0, batch->engine, lane);
        moves++;
        advance_lanes(&alone, 0);
        if (alone.decided)
            break;
    }
    return engine_work(single) - before + moves * move_work;
}

static void run_job(void *context, size_t index, unsigned worker)
{
    Round *round = context;
    Runner *runner = round->runner;
    Job *job = &round->jobs.items[index];
    Seat *seat = &runner->seats[worker];
    Lanes lanes = {round, index, NULL, job->members, bits_mask(job->count), false};
    if (!is_needed(&lanes))
        return;
    stop_check(&runner->context->stop);
    lanes.engine = seat_engine(runner, seat, job->count);
    uint64_t before = engine_work(lanes.engine);
    Arena *scratch = arena_child(seat->arena);
    engine_reset(lanes.engine, lanes.live);
    for (unsigned lane = 0; lane < job->count; lane++) {
        Bindings bindings = harness_bind(scratch, runner->harness, round->stimuli.items[job->members[lane]]);
        VEC_EACH (binding, bindings)
            engine_bind(lanes.engine, lane, *binding);
    }
    finish_lanes(&lanes, engine_call(lanes.engine, runner->harness->start, lanes.live), RUN_ENDED);
    shorten_bursts(&lanes);
    bool can_move = job->count > 1 && !calls_out(runner);
    uint64_t move_work = can_move ? engine_copy_work(lanes.engine) : 0;
    advance_lanes(&lanes, move_work);
    job->work = engine_work(lanes.engine) - before;
    if (can_move && lanes.live)
        job->work += finish_singly(&lanes, seat, move_work);
    arena_destroy(scratch);
}

static void run_later_job(void *round, size_t index, unsigned worker)
{
    run_job(round, index + ((Round *)round)->pilots, worker);
}

static RunResult *results_create(Arena *arena, const Runner *runner, uint32_t count, uint32_t stages)
{
    size_t hit_words = bits_words(runner->harness->program->goals.count);
    uint64_t *hits = NEW_ARRAY(arena, uint64_t, hit_words * count * (stages + 1));
    RunResult *results = NEW_ARRAY(arena, RunResult, count);
    for (RunResult *result = results; result < results + count; result++) {
        result->stages = stages ? NEW_ARRAY(arena, RunStage, stages) : NULL;
        for (uint32_t i = 0; i < stages; i++, hits += hit_words)
            result->stages[i].hits = hits;
        result->hits = hits;
        hits += hit_words;
    }
    return results;
}

RunResult *runner_run(Runner *runner, Arena *arena, Stimuli stimuli, const RunOptions *options)
{
    Round round = {.runner = runner, .stimuli = stimuli, .last_needed = SIZE_MAX};
    if (options)
        round.options = *options;
    round.results = results_create(arena, runner, stimuli.count, round.options.stages);
    round.pilots = calls_out(runner) && !runner->work && stimuli.count > 2;
    plan_jobs(&round, arena);
    if (round.pilots)
        run_job(&round, 0, 0);
    parallel_for(runner->context->threads, round.jobs.count - round.pilots, run_later_job, &round);
    for (size_t index = 0; index < round.jobs.count; index++) {
        const Job *job = &round.jobs.items[index];
        if (index <= round.last_needed) {
            if (job->gave_up)
                limit_reached(&runner->context->limits, &runner->context->limits.stall_work, NO_SPAN);
            runner->work += job->work;
            continue;
        }
        for (uint32_t i = 0; i < job->count; i++) { /* how far these came depends on the threads */
            RunResult *result = &round.results[job->members[i]];
            *result = (RunResult){.hits = result->hits};
            bits_fill(result->hits, runner->harness->program->goals.count, false);
        }
    }
    return round.results;
}
