/* The tapes borrow the stimulus's arrays, so an unknown is named by its address there. That makes any part of
 * a stimulus searchable without a second description of what the harness does with it. */
#include "search/solve_window.h"

#include "base/map.h"
#include "base/rng.h"
#include "smt/array.h"
#include "task/legal.h"

#include <string.h>

enum {
    MOST_CELLS = 32,
    MOST_ROUNDS = 160,
    GAP_BITS = 2,
    WAVE_RUNS = 6,
    RUN_BITS = 3,
    RESET_BITS = 5,
    SPARE_SLOTS = 3, /* after the seed's last transfer, for a design whose latency depends on its data */
    SPARE_SCHEDULE_SLOTS = 24, /* for the gaps and stalls to fit in */
    QUIET_SLOTS = 2000,        /* without a transfer, after which a seed's run is not followed further */
};

typedef struct {
    Window *window;
    const WindowPlan *plan;
    const Harness *harness;
    Rng rng;
    Replay *replay; /* at the start of the window; NULL for one that starts at power-up */
    Bindings bindings;
    Map inputs; /* by address */
    uint64_t last_slot;
} Opening;

uint64_t stimulus_rows(const Task *task, const Stimulus *stimulus)
{
    uint64_t rows = UINT64_MAX;
    for (uint32_t e = 0; e < task->endpoints.count; e++)
        if (task->endpoints.items[e].is_input)
            rows = MIN(rows, stimulus->inputs[e].count);
    return rows;
}

uint32_t unhit_goals(const Trial *trial, GoalSide side, uint64_t *goals)
{
    const IrProgram *program = trial->harness->program;
    uint32_t count = 0;
    for (GoalId id = 1; id < program->goals.count; id++) {
        const Goal *goal = &program->goals.items[id];
        bool is_own = goal->side == side || (goal->side == SIDE_HARNESS && side == SIDE_SUBMISSION);
        bool is_open = is_own && goal->kind < GOAL_FEEDBACK && !bits_get(trial->hits, id);
        bits_set(goals, id, is_open);
        count += is_open;
    }
    return count;
}

/* The seed with every queue cut or repeated to end with the plan's rows. */
static Stimulus *fitted_seed(Arena *arena, const Task *task, const WindowPlan *plan)
{
    Stimulus *stimulus = stimulus_clone(arena, task, plan->seed);
    uint64_t count = plan->position + plan->rows + plan->rows_after;
    for (uint32_t e = 0; e < task->endpoints.count; e++) {
        const Endpoint *endpoint = &task->endpoints.items[e];
        const InputQueue *from = &plan->seed->inputs[e];
        if (!endpoint->is_input)
            continue;
        InputQueue *queue = &stimulus->inputs[e];
        *queue = (InputQueue){count, NEW_ARRAY(arena, uint64_t, count * endpoint->row_words),
                              NEW_ARRAY(arena, uint64_t, count),
                              from->skews ? NEW_ARRAY(arena, int64_t, count) : NULL};
        for (uint64_t row = 0; row < count && from->count; row++) {
            uint64_t source = row % from->count;
            if (endpoint->row_words)
                memcpy(queue->rows + row * endpoint->row_words, from->rows + source * endpoint->row_words,
                       endpoint->row_words * sizeof(uint64_t));
            /* Waiting inside the window would be paid for slot by slot. */
            queue->gaps[row] = from->gaps && row < plan->position ? from->gaps[source] : 0;
            if (from->skews)
                queue->skews[row] = from->skews[source];
        }
    }
    for (uint32_t e = 0; !plan->position && e < task->endpoints.count; e++)
        stimulus->ready[e] = (Wave){0};
    stimulus->reset_count = plan->position ? stimulus->reset_count : 0;
    stimulus->waits_for_identifiers = true;
    return stimulus;
}

static void add_unknown(Opening *opening, uint64_t *place, uint32_t width)
{
    Window *window = opening->window;
    Term input = term_input(window->terms, width);
    bits_trim(place, width);
    VEC_PUSH(window->arena, window->unknowns, (Unknown){input, place});
    *map_slot(&opening->inputs, (const void *)&place, sizeof place) = input;
}

static void free_fields(Opening *opening)
{
    const Task *task = opening->harness->task;
    const WindowPlan *plan = opening->plan;
    for (uint32_t e = 0; e < task->endpoints.count; e++) {
        const Endpoint *endpoint = &task->endpoints.items[e];
        if (!endpoint->is_input || !endpoint->fields.count)
            continue;
        const InputQueue *queue = &opening->window->stimulus->inputs[e];
        uint64_t first =
            plan->position ? replay_read(opening->replay, opening->harness->endpoints[e].rows_read) : 0;
        for (uint64_t row = first; row < MIN(queue->count, first + plan->rows); row++)
            for (uint32_t f = 0; f < endpoint->fields.count; f++)
                if (plan->freedom == FREE_FIELDS || f == plan->variation % endpoint->fields.count)
                    add_unknown(opening,
                                queue->rows + row * endpoint->row_words + endpoint->fields.items[f].word,
                                endpoint->fields.items[f].width);
    }
}

static void draw_rows(Opening *opening, const Endpoint *endpoint, const InputQueue *queue)
{
    for (uint64_t row = 0; row < queue->count; row++) {
        VEC_EACH (field, endpoint->fields) {
            uint64_t *value = queue->rows + row * endpoint->row_words + field->word;
            for (uint32_t word = 0; word < bits_words(field->width); word++)
                value[word] = rng_next(&opening->rng);
            bits_trim(value, field->width);
        }
    }
}

static void free_schedule(Opening *opening)
{
    const Harness *harness = opening->harness;
    Arena *arena = opening->window->arena;
    Stimulus *stimulus = opening->window->stimulus;
    for (uint32_t e = 0; e < harness->task->endpoints.count; e++) {
        if (!harness->endpoints[e].wants)
            continue;

        for (uint64_t row = 0; row < stimulus->inputs[e].count; row++)
            add_unknown(opening, &stimulus->inputs[e].gaps[row], GAP_BITS);
        if (harness->task->endpoints.items[e].is_input)
            continue;
        stimulus->ready[e] = (Wave){WAVE_RUNS, NEW_ARRAY(arena, uint64_t, WAVE_RUNS), 0};
        for (unsigned run = 0; run < WAVE_RUNS; run++)
            add_unknown(opening, &stimulus->ready[e].runs[run], RUN_BITS);
    }
    if (harness->takes_resets && rng_one_in(&opening->rng, 2)) {
        stimulus->reset_count = 1;
        stimulus->resets_are_pulses = harness->takes_reset_pulses;
        stimulus->resets = NEW(arena, uint64_t);
        add_unknown(opening, stimulus->resets, RESET_BITS);
    }
}

static uint64_t count_transfers(const Replay *replay)
{
    uint64_t count = 0;
    for (uint32_t e = 0; e < replay->harness->task->endpoints.count; e++)
        count += replay_read(replay, replay->harness->endpoints[e].transfers);
    return count;
}

/* Runs the stimulus as it stands to its end, and notes the slot of its last transfer. */
static Replay *run_to_end(Opening *opening)
{
    Window *window = opening->window;
    Replay *replay = replay_begin(window->trial->runner, window->arena, window->stimulus);
    uint64_t transfers = 0;
    opening->last_slot = replay_read(replay, opening->harness->slots);
    while (replay_step(replay) && engine_work(replay->engine) < opening->plan->work) {
        uint64_t slot = replay_read(replay, opening->harness->slots);
        if (count_transfers(replay) != transfers)
            opening->last_slot = slot;
        else if (slot > opening->last_slot + QUIET_SLOTS)
            break;
        transfers = count_transfers(replay);
    }
    window->trial->work += engine_work(replay->engine);
    return replay;
}

static uint64_t find_address(const MemoryImage *image, uint64_t address)
{
    uint64_t cell = 0;
    while (cell < image->count && image->addresses[cell] != address)
        cell++;
    return cell;
}

/* The image becomes just the cells that the run read. */
static void keep_read_cells(Opening *opening, const Replay *run, uint32_t m)
{
    Arena *arena = opening->window->arena;
    const HarnessMemory *log = &opening->harness->memories[m];
    MemoryImage *image = &opening->window->stimulus->memories[m];
    uint32_t width = opening->harness->task->memories.items[m].data_width;
    uint32_t words = bits_words(width);
    uint64_t reads = MIN(replay_read(run, log->read_count), HARNESS_READ_LOG);
    MemoryImage kept = {0, NEW_ARRAY(arena, uint64_t, reads), NEW_ARRAY(arena, uint64_t, reads * words),
                        image->fill};
    for (uint64_t i = 0; i < reads; i++) {
        uint64_t address = 0;
        engine_read(run->engine, 0, log->read_log, i, &address);
        if (find_address(&kept, address) < kept.count)
            continue;
        uint64_t *value = kept.values + kept.count * words;
        uint64_t cell = find_address(image, address);
        const uint64_t *known = cell < image->count ? image->values + cell * words : image->fill;
        for (uint32_t word = 0; word < words; word++)
            value[word] = known ? known[word] : rng_next(&opening->rng);
        bits_trim(value, width);
        kept.addresses[kept.count++] = address;
    }
    *image = kept;
}

static void free_memory(Opening *opening)
{
    const Task *task = opening->harness->task;
    const Replay *run = run_to_end(opening);
    for (uint32_t m = 0; m < task->memories.count; m++) {
        keep_read_cells(opening, run, m);
        const MemoryImage *image = &opening->window->stimulus->memories[m];
        uint32_t width = task->memories.items[m].data_width;
        /* Cells that are read one after another tend to meet in one operation. */
        uint64_t count = UINT64_C(2) << rng_below(&opening->rng, bits_needed(MOST_CELLS) - 1);
        count = MIN(count, image->count);
        uint64_t first = rng_below(&opening->rng, image->count - count + 1);
        for (uint64_t cell = first; cell < first + count; cell++)
            add_unknown(opening, image->values + cell * bits_words(width), width);
    }
}

static bool has_read(const Replay *replay, uint64_t rows)
{
    const Task *task = replay->harness->task;
    for (uint32_t e = 0; e < task->endpoints.count; e++)
        if (task->endpoints.items[e].is_input &&
            replay_read(replay, replay->harness->endpoints[e].rows_read) >= rows)
            return true;
    return false;
}

/* False if the run does not get there within the plan's work. */
static bool run_to_window(Opening *opening)
{
    Window *window = opening->window;
    Replay *replay = opening->replay = replay_begin(window->trial->runner, window->arena, window->stimulus);
    bool goes_on = true;
    while (goes_on && !has_read(replay, opening->plan->position))
        goes_on = replay_step(replay) && engine_work(replay->engine) < opening->plan->work;
    window->trial->work += engine_work(replay->engine);
    return goes_on && !engine_failure(replay->engine, 0);
}

static Term tape_contents(const Opening *opening, const IrVar *var, const IrBinding *binding)
{
    Terms *terms = opening->window->terms;
    Term *cells = NEW_ARRAY(opening->window->arena, Term, binding->count);
    for (uint64_t i = 0; i < binding->count; i++) {
        const uint64_t *place = binding->words + i * binding->stride;
        const uint64_t *input = map_find(&opening->inputs, (const void *)&place, sizeof place);
        cells[i] =
            input ? term_zext(terms, (Term)*input, var->width) : term_const_bits(terms, var->width, place);
    }
    return array_of(terms, array_index_width(var->last_index), cells, binding->count,
                    term_const(terms, var->width, 0));
}

typedef struct {
    Terms *terms;
    const IrVar *var;
    const uint64_t *rest;
    Term array; /* 0 before the first cell */
} ArrayCopy;

static void copy_cell(void *context, uint64_t index, const uint64_t *words)
{
    ArrayCopy *copy = context;
    Terms *terms = copy->terms;
    if (bits_equal(words, copy->rest, copy->var->width))
        return;
    if (!copy->array)
        copy->array = term_const_bits(terms, copy->var->width, copy->rest);
    Term position = term_const(terms, array_index_width(copy->var->last_index), index);
    copy->array = array_write(terms, copy->array, position, term_const_bits(terms, copy->var->width, words));
}

static Term recorded_value(const Opening *opening, IrVarId id, const IrVar *var)
{
    uint64_t *words = bits_new(opening->window->arena, var->width);
    ArrayCopy copy = {opening->window->terms, var, words, 0};
    if (var->is_array)
        engine_each_cell(opening->replay->engine, 0, id, words, copy_cell, &copy);
    else
        engine_read(opening->replay->engine, 0, id, 0, words);
    return copy.array ? copy.array : term_const_bits(copy.terms, var->width, words);
}

static Term first_value(void *context, IrVarId id)
{
    const Opening *opening = context;
    const IrVar *var = ir_var(opening->harness->program, id);
    if (var->storage == IR_STATE && opening->replay)
        return recorded_value(opening, id, var);
    VEC_EACH (binding, opening->bindings)
        if (binding->tape == id)
            return tape_contents(opening, var, binding);
    return 0;
}

static bool writes_memory(const Task *task)
{
    VEC_EACH (memory, task->memories)
        VEC_EACH (port, memory->ports)
            if (port->writes)
                return true;
    return false;
}

/* Memories are compared only at the end of the tail. Otherwise the tail is left to the concrete run. */
static uint64_t slots_to_execute(const Opening *opening)
{
    enum { TAIL_SLOTS = 202 };
    const Harness *harness = opening->harness;
    uint64_t first =
        opening->replay ? replay_read(opening->replay, harness->slots) : opening_reset_slots(harness->task);
    uint64_t slots = opening->last_slot - MIN(first, opening->last_slot);
    slots += slots / 4 + (opening->plan->freedom == FREE_SCHEDULE ? SPARE_SCHEDULE_SLOTS : SPARE_SLOTS);
    return slots + (!opening->plan->wanted && writes_memory(harness->task) ? TAIL_SLOTS : 0);
}

static void execute(void *context)
{
    const Opening *opening = context;
    const Harness *harness = opening->harness;
    Terms *terms = opening->window->terms;
    Executor *executor = opening->window->executor;
    if (!opening->replay)
        executor_call(executor, harness->start);
    executor_set(executor, harness->watches, TERM_FALSE);
    executor_set(executor, harness->burst,
                 term_const(terms, ir_var(harness->program, harness->burst)->width, 1));
    for (uint64_t slots = slots_to_execute(opening); slots && executor_alive(executor) != TERM_FALSE;
         slots--) {
        executor_call(executor, harness->advance);
        executor_assume(executor, term_not(terms, executor_get(executor, harness->done)));
        executor_set(executor, harness->done, TERM_FALSE);
    }
}

void window_give_up(Trial *trial, const Diag *cause)
{
    stop_check(&trial->context->stop);
    if (cause->kind == DIAG_INTERNAL)
        trial_note(trial, "a fault in bhave cost the solver a question: %s", cause->message);
    else if (cause->kind != DIAG_LIMIT)
        bail_with(cause);
}

Window *window_open(Arena *arena, Trial *trial, const WindowPlan *plan)
{
    Window *window = NEW(arena, Window);
    *window = (Window){.arena = arena,
                       .trial = trial,
                       .stimulus = fitted_seed(arena, trial->task, plan),
                       .terms = terms_create(arena)};
    window->values = valuation_create(arena, window->terms);
    Opening opening = {.window = window,
                       .plan = plan,
                       .harness = trial->harness,
                       .rng = rng_seeded(plan->variation, 0),
                       .inputs = {.arena = arena}};
    for (uint32_t e = 0; plan->draws_rows && e < trial->task->endpoints.count; e++)
        draw_rows(&opening, &trial->task->endpoints.items[e], &window->stimulus->inputs[e]);
    if (plan->position && !run_to_window(&opening))
        return NULL;
    if (plan->freedom == FREE_MEMORY)
        free_memory(&opening);
    else if (plan->freedom == FREE_SCHEDULE)
        free_schedule(&opening);
    else
        free_fields(&opening);
    if (!window->unknowns.count)
        return NULL;
    window_rewind(window);
    run_to_end(&opening);
    opening.bindings = harness_bind(arena, trial->harness, window->stimulus);

    ExecutorOptions options = {.wanted = plan->wanted,
                               .most_rounds = MOST_ROUNDS,
                               .most_work = plan->work,
                               .stop = &trial->context->stop,
                               .first_value = first_value,
                               .context = &opening};
    window->executor = executor_create(arena, window->terms, trial->harness->program, &options);
    Diag diag;
    window->is_whole = guarded(execute, &opening, &diag);
    trial->work += executor_work(window->executor);
    if (!window->is_whole)
        window_give_up(trial, &diag);
    return window;
}

Term window_failure(Window *window)
{
    const IrProgram *program = window->trial->harness->program;
    Term any = TERM_FALSE;
    for (GoalId goal = 1; goal < program->goals.count; goal++)
        if (goal_blames_submission(&program->goals.items[goal]))
            any = term_or(window->terms, any, executor_hit(window->executor, goal));
    return any;
}

void window_rewind(Window *window)
{
    VEC_EACH (unknown, window->unknowns)
        valuation_set(window->values, unknown->input, unknown->place);
}

Stimulus *window_stimulus(Arena *arena, const Window *window, const char *name)
{
    const Task *task = window->trial->task;
    Arena *scratch = arena_child(window->arena);
    uint64_t **seed_values = NEW_ARRAY(scratch, uint64_t *, window->unknowns.count);
    for (uint32_t i = 0; i < window->unknowns.count; i++) {
        const Unknown *unknown = &window->unknowns.items[i];
        uint32_t words = bits_words(term_width(window->terms, unknown->input));
        seed_values[i] = arena_copy(scratch, unknown->place, words, sizeof(uint64_t));
        memcpy(unknown->place, valuation_get(window->values, unknown->input), words * sizeof(uint64_t));
    }
    Stimulus *stimulus = stimulus_clone(arena, task, window->stimulus);
    stimulus->name = name;
    for (uint32_t i = 0; i < window->unknowns.count; i++) {
        const Unknown *unknown = &window->unknowns.items[i];
        memcpy(unknown->place, seed_values[i],
               bits_words(term_width(window->terms, unknown->input)) * sizeof(uint64_t));
    }
    arena_destroy(scratch);
    return stimulus;
}
