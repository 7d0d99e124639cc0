#include "prove/problem.h"

#include "smt/array.h"
#include "smt/execute.h"
#include "smt/solver.h"
#include "smt/walk.h"

enum {
    /* An array up to both sizes is a state word for each cell. */
    MOST_WORD_CELLS = 1024,
    MOST_WORD_BITS = 1 << 15,
    WORK_PER_NODE = 200, /* of the harness, to build it */
    LOOP_QUESTION_WORK = 100000000,
};

typedef struct {
    StateWord word;
    StatePlace place;
} Candidate;

typedef struct {
    Problem *problem;
    Arena *scratch;
    Executor *opening; /* has run `start` */
    Solver *solver;    /* for loops */
    VEC(Candidate) candidates;
} Building;

static Term cell_of(Terms *terms, const IrVar *var, Term array, uint64_t cell)
{
    return array_read(terms, array, term_const(terms, array_index_width(var->last_index), cell));
}

static Term memory_contents(void *context, IrVarId var)
{
    const Problem *problem = ((const Building *)context)->problem;
    for (uint32_t m = 0; m < problem->harness->task->memories.count; m++)
        if (problem->harness->memories[m].initial == var)
            return problem->memories[m];
    return 0;
}

static Term add_candidate(Building *building, const char *name, StatePlace place, uint32_t index_width,
                          Term first)
{
    Terms *terms = building->problem->terms;
    uint32_t width = term_width(terms, first);
    Term current = index_width ? array_unknown(terms, index_width, width) : term_input(terms, width);
    VEC_PUSH(building->scratch, building->candidates,
             (Candidate){{name, index_width, current, first, 0}, place});
    return current;
}

static Term any_state(void *context, IrVarId id)
{
    Building *building = context;
    Problem *problem = building->problem;
    const IrVar *var = ir_var(problem->harness->program, id);
    bool is_memory = memory_contents(context, id);
    if (var->storage != IR_STATE && !is_memory)
        return 0;
    Term first = executor_get(building->opening, id);
    uint32_t index_width = var->is_array ? array_index_width(var->last_index) : 0;
    if (!var->is_array || is_memory || var->last_index >= MOST_WORD_CELLS ||
        var->last_index * var->width >= MOST_WORD_BITS)
        return add_candidate(building, var->name, (StatePlace){id, 0}, index_width, first);
    Term *cells = NEW_ARRAY(building->scratch, Term, var->last_index + 1);
    for (uint32_t cell = 0; cell <= var->last_index; cell++)
        cells[cell] = add_candidate(building, arena_printf(problem->arena, "%s[%u]", var->name, cell),
                                    (StatePlace){id, cell}, 0, cell_of(problem->terms, var, first, cell));
    return array_of(problem->terms, index_width, cells, var->last_index + 1,
                    term_const(problem->terms, var->width, 0));
}

static bool may_hold(void *context, Term condition)
{
    return solver_ask(((Building *)context)->solver, condition, LOOP_QUESTION_WORK, NULL) != ANSWER_NO;
}

static Choice describe_choice(const Problem *problem, IrVarId var)
{
    const Harness *harness = problem->harness;
    uint32_t width = ir_var(harness->program, var)->width;
    Choice choice = {var, problem->slot_words, width > 2, term_const(problem->terms, width, 0)};
    bool is_ready = false;
    for (uint32_t e = 0; e < harness->task->endpoints.count; e++) {
        const Endpoint *endpoint = &harness->task->endpoints.items[e];
        is_ready |= !endpoint->is_input && harness->endpoints[e].wants == var;
        for (uint32_t f = 0; endpoint->is_input && f < endpoint->fields.count; f++)
            choice.is_payload |= harness->endpoints[e].next_row[f] == var;
    }
    if (is_ready || var == harness->ticks)
        choice = (Choice){var, problem->slot_words, false, term_ones(problem->terms, width)};
    return choice;
}

static void free_choices(Problem *problem, Executor *executor)
{
    const Harness *harness = problem->harness;
    problem->choices = NEW_ARRAY(problem->arena, Choice, harness->choices.count);
    for (uint32_t i = 0; i < harness->choices.count; i++) {
        IrVarId id = harness->choices.items[i];
        const IrVar *var = ir_var(harness->program, id);
        problem->choices[i] = describe_choice(problem, id);
        problem->slot_words += bits_words(var->width);
        VEC_PUSH(problem->arena, problem->system.inputs,
                 (InputWord){var->name, term_input(problem->terms, var->width)});
        executor_set(executor, id, VEC_LAST(problem->system.inputs).term);
    }
}

/* The condition that a goal which ends a run belongs to. */
static Term *condition_for(System *system, const Goal *goal)
{
    if (goal_blames_submission(goal))
        return &system->fails;
    return goal->kind == GOAL_TRAP || goal->kind == GOAL_LIMIT ? &system->doubts : &system->illegal;
}

static void gather_conditions(Problem *problem, Executor *executor)
{
    const Harness *harness = problem->harness;
    Terms *terms = problem->terms;
    System *system = &problem->system;
    system->illegal = system->fails = problem->transfers = problem->answers = TERM_FALSE;
    system->doubts = problem->outruns = executor_exceeded(executor);
    problem->hits = NEW_ARRAY(problem->arena, Term, harness->program->goals.count);
    for (GoalId id = 0; id < harness->program->goals.count; id++) {
        const Goal *goal = &harness->program->goals.items[id];
        problem->hits[id] = executor_hit(executor, id);
        if (goal_ends_run(goal->kind))
            *condition_for(system, goal) = term_or(terms, *condition_for(system, goal), problem->hits[id]);
    }
    for (uint32_t e = 0; e < harness->task->endpoints.count; e++) {
        Term transferred = executor_get(executor, harness->endpoints[e].transferred);
        problem->transfers = term_or(terms, problem->transfers, transferred);
        if (!harness->task->endpoints.items[e].is_input)
            problem->answers = term_or(terms, problem->answers, transferred);
    }
    problem->bad = term_or(terms, system->fails, system->doubts);
}

typedef VEC(Term *) TermPlaces;

static TermPlaces conditions_of(Arena *arena, Problem *problem)
{
    Term *const own[] = {
        &problem->system.illegal, &problem->system.fails, &problem->system.doubts, &problem->bad,
        &problem->transfers,      &problem->answers,      &problem->outruns};
    TermPlaces places = {0};
    for (size_t i = 0; i < COUNT_OF(own); i++)
        VEC_PUSH(arena, places, own[i]);
    for (GoalId goal = 0; goal < problem->harness->program->goals.count; goal++)
        VEC_PUSH(arena, places, &problem->hits[goal]);
    return places;
}

/* A word that no slot changes is its first value: a table, say, that an initial block fills. */
static void find_next_states(Building *building, Executor *executor, TermPlaces conditions)
{
    Terms *terms = building->problem->terms;
    TermMap fixed = {.arena = building->scratch};
    VEC_EACH (candidate, building->candidates) {
        StateWord *word = &candidate->word;
        const IrVar *var = ir_var(building->problem->harness->program, candidate->place.var);
        word->next = executor_get(executor, candidate->place.var);
        if (var->is_array && !word->index_width)
            word->next = cell_of(terms, var, word->next, candidate->place.cell);
        if (word->next == word->current && term_node(terms, word->first)->op != TERM_ARRAY)
            term_map_set(&fixed, word->current, word->first);
    }
    VEC_EACH (candidate, building->candidates)
        candidate->word.next = term_substitute(terms, &fixed, candidate->word.next);
    VEC_EACH (condition, conditions)
        **condition = term_substitute(terms, &fixed, **condition);
}

typedef struct {
    Arena *arena;
    TermMap nexts; /* by `current` */
    TermList pending;
} Influence;

static uint32_t follow_state(void *context, Term term)
{
    Influence *influence = context;
    if (term_map_get(&influence->nexts, term))
        VEC_PUSH(influence->arena, influence->pending, term_map_get(&influence->nexts, term));
    return 1;
}

static GoalSide side_of(const Harness *harness, IrVarId var)
{
    if (var - harness->submission_link.vars - 1 < harness->submission_link.var_count)
        return SIDE_SUBMISSION;
    return var - harness->golden_link.vars - 1 < harness->golden_link.var_count ? SIDE_GOLDEN : SIDE_HARNESS;
}

static void keep_influential_states(Building *building, TermPlaces conditions)
{
    Problem *problem = building->problem;
    Influence influence = {.arena = building->scratch, .nexts = {.arena = building->scratch}};
    VEC_EACH (candidate, building->candidates)
        term_map_set(&influence.nexts, candidate->word.current, candidate->word.next);
    VEC_EACH (condition, conditions)
        VEC_PUSH(influence.arena, influence.pending, **condition);
    TermMap reached = {.arena = building->scratch};
    while (influence.pending.count)
        term_walk(problem->terms, &reached, influence.pending.items[--influence.pending.count], follow_state,
                  &influence);

    static const GoalSide order[] = {SIDE_SUBMISSION, SIDE_GOLDEN, SIDE_HARNESS};
    for (size_t i = 0; i < COUNT_OF(order); i++) {
        VEC_EACH (candidate, building->candidates) {
            const StateWord *word = &candidate->word;
            if (!term_map_get(&reached, word->current) ||
                side_of(problem->harness, candidate->place.var) != order[i])
                continue;
            ENSURE(word->index_width || term_is_const(problem->terms, word->first));
            problem->artifact_words += order[i] != SIDE_HARNESS;
            problem->has_arrays |= word->index_width != 0;
            VEC_PUSH(problem->arena, problem->system.states, *word);
            VEC_PUSH(problem->arena, problem->places, candidate->place);
        }
    }
}

static const uint64_t *own_coverage_goals(Arena *arena, const IrProgram *program)
{
    uint64_t *goals = bits_new(arena, program->goals.count);
    for (GoalId goal = 1; goal < program->goals.count; goal++)
        bits_set(goals, goal, is_own_coverage_goal(&program->goals.items[goal]));
    return goals;
}

static Problem *new_problem(Arena *arena, const Trial *trial, HarnessOptions sizes)
{
    const Context *context = trial->context;
    if (trial->harness->program->hosts.count > 1)
        bail(DIAG_UNSUPPORTED, NO_SPAN, "the solver cannot see into a reference engine");
    const Harness *harness =
        harness_build(arena, context, trial->task, trial->harness->golden, trial->harness->submission, sizes);
    Problem *problem = NEW(arena, Problem);
    Terms *terms = terms_create(arena);
    *problem = (Problem){
        .arena = arena, .context = context, .harness = harness, .terms = terms, .system = {.terms = terms}};
    problem->memories = NEW_ARRAY(arena, Term, harness->task->memories.count);
    for (uint32_t m = 0; m < harness->task->memories.count; m++) {
        const IrVar *var = ir_var(harness->program, harness->memories[m].initial);
        problem->memories[m] = array_unknown(terms, array_index_width(var->last_index), var->width);
    }
    problem->work = (uint64_t)harness->program->nodes.count * WORK_PER_NODE;
    return problem;
}

Problem *problem_build(Arena *arena, const Trial *trial, HarnessOptions sizes, bool with_goals, uint64_t work)
{
    Problem *problem = new_problem(arena, trial, sizes);
    const Context *context = problem->context;
    const Harness *harness = problem->harness;
    Terms *terms = problem->terms;
    Building building = {.problem = problem, .scratch = arena_child(arena)};
    building.solver = solver_create(building.scratch, context, terms);
    ExecutorOptions options = {.most_rounds = MOST_UNROLLED_ROUNDS,
                               .most_work = work,
                               .stop = &context->stop,
                               .first_value = memory_contents,
                               .context = &building};
    building.opening = executor_create(building.scratch, terms, harness->program, &options);
    executor_call(building.opening, harness->start);
    if (executor_alive(building.opening) != TERM_TRUE)
        bail(DIAG_UNSUPPORTED, NO_SPAN, "the opening reset does not run to its end");
    problem->work += executor_work(building.opening);

    options.wanted = with_goals ? own_coverage_goals(building.scratch, harness->program) : NULL;
    options.first_value = any_state;
    options.may_hold = may_hold;
    Executor *executor = executor_create(building.scratch, terms, harness->program, &options);
    free_choices(problem, executor);
    executor_call(executor, harness->slot);
    gather_conditions(problem, executor);
    TermPlaces conditions = conditions_of(building.scratch, problem);
    find_next_states(&building, executor, conditions);
    keep_influential_states(&building, conditions);
    problem->work += executor_work(executor) + solver_work(building.solver);
    problem->own_terms = problem->charged_terms = terms->nodes.count;
    arena_destroy(building.scratch);
    return problem;
}

Trace *trace_create(Arena *arena, const Problem *problem, uint32_t slots)
{
    const Task *task = problem->harness->task;
    Trace *trace = NEW(arena, Trace);
    *trace = (Trace){slots, NEW_ARRAY(arena, uint64_t, (size_t)slots * problem->slot_words),
                     NEW_ARRAY(arena, MemoryImage, task->memories.count)};
    for (uint32_t m = 0; m < task->memories.count; m++)
        trace->memories[m].fill = bits_new(arena, task->memories.items[m].data_width);
    return trace;
}
