/* The order of the methods, and what their answers are worth. A proof's harness has small queues and little
 * patience, and a run that exceeds either is as bad as one that fails. If such a run turns out to be
 * harmless, the proof starts again with a larger harness. */
#include "prove/prove.h"

#include "prove/methods.h"
#include "prove/playback.h"
#include "prove/unroll.h"

#include <stdio.h>

enum {
    FIRST_CAPACITY = 2,
    CAPACITY_GROWTH = 2,
    MOST_CAPACITY = 64,
    FIRST_PATIENCE = 16,
    PATIENCE_GROWTH = 8,
    MOST_PATIENCE = 1024,
    SAMPLED_SLOTS = 192,
    CHEAP_BOUND = 4,
    FEW_BITS = 34, /* of state and choices together, which makes exhaustive simulation a good bet */
};

typedef struct {
    Arena *arena; /* of one size of harness */
    Trial *trial;
    uint32_t bound;
    bool is_cheap; /* only a proof is of use, and no child process is started */
    uint64_t work; /* that is left */
    Proof *proof;
    Problem *problem;
    Depth depth;
    HarnessOptions larger; /* to start again with; zeros if that would not help */
    const char *obstacle;  /* in `arena` */
} Proving;

static uint64_t work_left(const Proving *proving)
{
    return proving->work - MIN(proving->work, problem_spent(proving->problem));
}

/* Every entry of a queue is in every question, so only what ran out grows. */
static HarnessOptions sizes_past(HarnessOptions sizes, const Harness *harness, GoalId failure)
{
    const Goal *goal = &harness->program->goals.items[failure];
    if (failure == harness->impatience)
        sizes.proof_patience *= PATIENCE_GROWTH;
    else
        sizes.proof_capacity *= CAPACITY_GROWTH;
    bool helps = goal->kind == GOAL_TRAP && goal->side == SIDE_HARNESS &&
                 sizes.proof_capacity <= MOST_CAPACITY && sizes.proof_patience <= MOST_PATIENCE;
    return helps ? sizes : (HarnessOptions){0};
}

/* Only a run through the trial refutes. */
static void follow_up(Proving *proving, const Trace *trace)
{
    Problem *problem = proving->problem;
    Playback playback = deck_play(deck_create(proving->arena, problem, 0), proving->arena, trace);
    if (!playback.failure) {
        proving->obstacle =
            problem->outruns == TERM_FALSE
                ? "a fault in bhave: a counterexample of the solver does not replay"
                : arena_printf(proving->arena, "a loop may take more than the %d rounds that are unrolled",
                               MOST_UNROLLED_ROUNDS);
        return;
    }
    trial_run(proving->trial, proving->arena, "proof", (Stimuli){&playback.stimulus, 1, 1}, NULL);
    const Goal *goal = &problem->harness->program->goals.items[playback.failure];
    proving->larger = sizes_past(proving->proof->sizes, problem->harness, playback.failure);
    proving->obstacle =
        arena_printf(proving->arena, "a run that does not fail the submission gets to this: %s", goal->text);
}

/* True if the answer ends the work on this problem. */
static bool settle(Proving *proving, Reach reach, const char *method)
{
    if (reach.answer == ANSWER_YES)
        follow_up(proving, reach.trace);
    if (reach.answer == ANSWER_NO) {
        proving->proof->equivalence = EQUIVALENCE_PROVED;
        proving->proof->method = method;
    }
    return reach.answer != ANSWER_UNKNOWN;
}

static Reach proved_if(bool proved)
{
    return (Reach){proved ? ANSWER_NO : ANSWER_UNKNOWN, NULL};
}

static bool try_quick_methods(Proving *proving, Machine *machine, const Sampling *sampling,
                              Invariant *invariant)
{
    bool is_small = machine->latches.count + machine->inputs.count <= FEW_BITS;
    uint64_t share = work_left(proving) / 4 * (proving->is_cheap ? 3 : 2);
    return settle(proving, reach_exhaustively(machine, share / 256), "exhaustive") ||
           settle(proving,
                  proved_if(prove_by_induction(machine, sampling, is_small ? share / 4 : share, invariant)),
                  "induction") ||
           (is_small && settle(proving, reach_exhaustively(machine, share / 2), "exhaustive"));
}

static void try_slow_methods(Proving *proving, Machine *machine, const Invariant *invariant)
{
    Problem *problem = proving->problem;
    Depth *depth = &proving->depth;
    search_to_depth(problem, proving->bound, work_left(proving) / (machine ? 2 : 1), depth);
    if (depth->bad_run)
        follow_up(proving, depth->bad_run);
    if (depth->bad_run || !machine)
        return;
    uint64_t share = work_left(proving) / (proving->is_cheap ? 1 : 4);
    if (!settle(proving, proved_if(prove_by_k_induction(problem, invariant, depth->slots, share)),
                "k-induction") &&
        !proving->is_cheap)
        settle(proving, reach_by_pdr(machine, invariant, work_left(proving)), "pdr");
}

static void try_methods(void *context)
{
    Proving *proving = context;
    Problem *problem = proving->problem =
        problem_build(proving->arena, proving->trial, proving->proof->sizes, false, proving->work / 4);
    Machine *machine = machine_create(proving->arena, problem, work_left(proving));
    Invariant invariant = {TERM_TRUE, NEW_ARRAY(proving->arena, Term, problem->system.states.count)};
    for (uint32_t i = 0; i < problem->system.states.count; i++)
        invariant.state[i] = problem->system.states.items[i].current;
    proving->obstacle = machine               ? "no method decided it within the effort"
                        : problem->has_arrays ? "a memory or a large array is analysed only within a bound"
                                              : "the logic is too large";
    Sampling sampling = machine ? machine_sample(proving->arena, machine, SAMPLED_SLOTS) : (Sampling){0};
    if (sampling.bad_run) {
        follow_up(proving, sampling.bad_run);
    } else if (machine && !sampling.transfers) {
        /* Whatever was proved of such a problem might hold only because no run gets anywhere. */
        proving->obstacle = "no legal run with a transfer was found";
    } else if (!machine || !try_quick_methods(proving, machine, &sampling, &invariant)) {
        if (machine || !proving->is_cheap)
            try_slow_methods(proving, machine, &invariant);
        return;
    }
    bool is_open = !trial_is_decided(proving->trial) && proving->proof->equivalence != EQUIVALENCE_PROVED;
    if (is_open && !proving->is_cheap && !proving->larger.proof_capacity)
        search_to_depth(problem, proving->bound, work_left(proving), &proving->depth);
}

/* A bound within which no output is checked would say nothing. */
static void take_bound(Proof *proof, Depth depth)
{
    if (!depth.answers || depth.slots <= proof->bound)
        return;
    proof->bound = depth.slots;
    if (proof->equivalence != EQUIVALENCE_PROVED)
        proof->equivalence = EQUIVALENCE_BOUNDED;
}

static Proof prove_within(Arena *arena, Trial *trial, uint32_t bound, bool is_cheap, uint64_t work)
{
    Proof proof = {.sizes = {FIRST_CAPACITY, FIRST_PATIENCE}};
    for (HarnessOptions next = proof.sizes; next.proof_capacity && work && !trial_is_decided(trial);) {
        proof.sizes = next;
        Proving proving = {.arena = arena_child(arena),
                           .trial = trial,
                           .bound = bound,
                           .is_cheap = is_cheap,
                           .work = work,
                           .proof = &proof};
        Diag diag;
        bool finished = guarded(try_methods, &proving, &diag);
        if (!finished && diag.kind == DIAG_INTERRUPTED)
            bail_with(&diag);
        if (!finished && diag.kind == DIAG_INTERNAL)
            trial_note(trial, "a fault in bhave ended the proof: %s", diag.message);
        take_bound(&proof, proving.depth);
        uint64_t spent = proving.problem ? proving.problem->work : work / 4;
        trial->work += spent;
        work -= MIN(work, spent);
        next = finished ? proving.larger : (HarnessOptions){0};
        /* The arena goes first, as it may be what took all the memory. */
        char obstacle[sizeof diag.message];
        snprintf(obstacle, sizeof obstacle, "%s", finished ? proving.obstacle : diag.message);
        arena_destroy(proving.arena);
        proof.obstacle = proof.equivalence == EQUIVALENCE_PROVED ? NULL : arena_strdup(arena, obstacle);
    }
    if (trial_is_decided(trial))
        proof = (Proof){.equivalence = trial->failure.stimulus ? EQUIVALENCE_REFUTED : EQUIVALENCE_UNKNOWN,
                        .sizes = proof.sizes};
    return proof;
}

Proof prove(Arena *arena, Trial *trial, uint32_t bound, uint64_t work)
{
    return prove_within(arena, trial, bound, false, work);
}

Proof prove_cheaply(Arena *arena, Trial *trial, uint64_t work)
{
    return trial->task->memories.count ? (Proof){0} : prove_within(arena, trial, CHEAP_BOUND, true, work);
}

Strings proof_assumptions(Arena *arena, const Trial *trial)
{
    Strings assumptions = {0};
    VEC_PUSH(arena, assumptions,
             "the stimulus is legal for the task, and the golden artifact does not fail on it");
    if (trial->harness->submission.design) {
        VEC_PUSH(arena, assumptions, "logic has two states, and state without an initializer powers up as 0");
        VEC_PUSH(arena, assumptions, "idle payload pins are 0");
    }
    if (trial->harness->submission.design && trial->task->memories.count)
        VEC_PUSH(arena, assumptions, "memories are always ready and answer in the next slot");
    return assumptions;
}
