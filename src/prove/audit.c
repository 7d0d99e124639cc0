#include "prove/audit.h"

#include "prove/unroll.h"
#include "smt/array.h"

#include <string.h>

enum { WORK_PER_FOLD = 60 };

Auditor auditor_create(Arena *arena, Problem *problem, Runner *runner)
{
    Deck *deck = deck_create(arena, problem, (1U << GOAL_FEEDBACK) - 1);
    return (Auditor){problem, deck, runner, deck_play(deck, arena, trace_create(arena, problem, 0)).hits};
}

Playback audit_play(const Auditor *auditor, Arena *arena, Trace *trace)
{
    Playback playback = deck_play(auditor->deck, arena, trace);
    trace->slots = playback.slots;
    if (!playback.failure ||
        goal_blames_submission(&auditor->problem->harness->program->goals.items[playback.failure]))
        return playback;
    trace->slots--;
    return deck_play(auditor->deck, arena, trace);
}

static Term memory_of(Terms *terms, Term unknown, const MemoryImage *image)
{
    TermNode node = *term_node(terms, unknown);
    Term array = term_const(terms, node.width, 0);
    for (uint64_t cell = 0; cell < image->count; cell++) {
        Term value = term_const_bits(terms, node.width, image->values + cell * bits_words(node.width));
        array = array_write(terms, array, term_const(terms, node.low, image->addresses[cell]), value);
    }
    return array;
}

static Unrolling *begin_concrete_run(Arena *arena, Problem *problem, const Trace *trace)
{
    Unrolling *run = unrolling_begin(arena, problem, NULL);
    for (uint32_t i = 0; i < problem->system.states.count; i++)
        for (uint32_t m = 0; m < problem->harness->task->memories.count; m++)
            if (run->state[i] == problem->memories[m])
                run->state[i] = memory_of(problem->terms, problem->memories[m], &trace->memories[m]);
    return run;
}

static bool states_agree(Arena *arena, Problem *problem, const Term *state, const Engine *engine)
{
    for (uint32_t i = 0; i < problem->system.states.count; i++) {
        if (problem->system.states.items[i].index_width)
            continue;
        uint32_t width = term_width(problem->terms, state[i]);
        uint64_t *words = bits_new(arena, width);
        engine_read(engine, 0, problem->places.items[i].var, problem->places.items[i].cell, words);
        if (state[i] != term_const_bits(problem->terms, width, words))
            return false;
    }
    return true;
}

/* With constant choices every term folds to a constant, which must be what the engine found. */
static Audit audit_encoding(const Auditor *auditor, Arena *arena, const Trace *trace,
                            const Playback *playback)
{
    Problem *problem = auditor->problem;
    const IrProgram *program = problem->harness->program;
    uint64_t *hits = arena_copy(arena, auditor->opening_hits, bits_words(program->goals.count), sizeof *hits);
    Term *choices = NEW_ARRAY(arena, Term, problem->system.inputs.count);
    Unrolling *run = begin_concrete_run(arena, problem, trace);
    for (uint32_t slot = 0; slot < trace->slots; slot++) {
        for (uint32_t i = 0; i < problem->system.inputs.count; i++)
            choices[i] = term_const_bits(problem->terms,
                                         term_width(problem->terms, problem->system.inputs.items[i].term),
                                         trace_choice(problem, trace, slot, i));
        unrolling_step(run, choices);
        if (unrolling_reaches(run, problem->outruns) != TERM_FALSE)
            return AUDIT_OUTSIDE;
        for (GoalId goal = 1; goal < program->goals.count; goal++)
            if (!bits_get(hits, goal) && unrolling_reaches(run, problem->hits[goal]) != TERM_FALSE)
                bits_set(hits, goal, true);
        problem->work += (uint64_t)problem->own_terms * WORK_PER_FOLD;
    }
    for (GoalId goal = 1; goal < program->goals.count; goal++) {
        bool engine_hit = goal_ends_run(program->goals.items[goal].kind) ? goal == playback->failure
                                                                         : bits_get(playback->hits, goal);
        bool is_encoded = goal_ends_run(program->goals.items[goal].kind) ||
                          is_own_coverage_goal(&program->goals.items[goal]);
        if (is_encoded && engine_hit != bits_get(hits, goal))
            return AUDIT_INCONSISTENT;
    }
    if (playback->failure)
        return AUDIT_PASSED;
    const Term *state = run->slots ? unrolling_next_state(run) : run->state;
    return states_agree(arena, problem, state, playback->engine) ? AUDIT_PASSED : AUDIT_INCONSISTENT;
}

/* A plain run goes on through its tail, so it may hit more. */
static bool plain_run_agrees(const Auditor *auditor, Arena *arena, const Playback *playback, uint64_t *slots)
{
    const Harness *own = auditor->problem->harness;
    const Harness *plain = runner_harness(auditor->runner);
    Stimulus *stimulus = playback->stimulus;
    uint64_t work = runner_work(auditor->runner);
    const RunResult *result = runner_run(auditor->runner, arena, (Stimuli){&stimulus, 1, 1}, NULL);
    auditor->problem->work += runner_work(auditor->runner) - work;
    *slots = result->slots;
    for (GoalId goal = 1; goal < own->program->goals.count; goal++)
        if (is_own_coverage_goal(&own->program->goals.items[goal]) && bits_get(playback->hits, goal) &&
            !bits_get(result->hits, goal - own->submission_link.goals + plain->submission_link.goals))
            return false;
    return !playback->failure || result->status == RUN_ENDED;
}

/* A plain run enters its tail, where outputs are always ready, once it has nothing left to do. So that it
 * keeps the trace's last stalls, one more transaction follows them. */
static Stimulus *with_one_more_offer(const Auditor *auditor, Arena *arena, const Trace *trace)
{
    enum { MORE_SLOTS = 4 }; /* enough to sit out a reset */
    const Problem *problem = auditor->problem;
    Trace *longer = trace_create(arena, problem, trace->slots + MORE_SLOTS);
    longer->memories = trace->memories;
    memcpy(longer->choices, trace->choices, (size_t)trace->slots * problem->slot_words * sizeof(uint64_t));
    for (uint32_t i = 0; i < problem->system.inputs.count; i++) {
        uint64_t level = *term_words(problem->terms, problem->choices[i].idle);
        for (uint32_t e = 0; e < problem->harness->task->endpoints.count; e++)
            level |= problem->harness->endpoints[e].wants == problem->choices[i].var;
        for (uint32_t slot = trace->slots; slot < longer->slots; slot++)
            *trace_choice(problem, longer, slot, i) = level;
    }
    return deck_play(auditor->deck, arena, longer).stimulus;
}

Audit audit(const Auditor *auditor, Arena *arena, const Trace *trace, Playback *playback, uint64_t *slots)
{
    Audit encoding = audit_encoding(auditor, arena, trace, playback);
    if (encoding != AUDIT_PASSED)
        return encoding;
    if (plain_run_agrees(auditor, arena, playback, slots))
        return AUDIT_PASSED;
    playback->stimulus = with_one_more_offer(auditor, arena, trace);
    if (plain_run_agrees(auditor, arena, playback, slots))
        return AUDIT_PASSED;
    return auditor->problem->harness->task->clocks.count > 1 ? AUDIT_OUTSIDE : AUDIT_INCONSISTENT;
}
