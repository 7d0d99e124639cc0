/* The paper's algorithm ClassifyGoals. Random runs give the first witnesses, and show that the domain is not
 * empty. The solver is then asked for any of the remaining goals, and for fewer at a time when that is too
 * hard. */
#include "prove/prove.h"

#include "base/rng.h"
#include "prove/audit.h"
#include "prove/inquiry.h"

enum { RANDOM_RUNS = 48, QUESTIONS_PER_EFFORT = 12 };

typedef struct {
    Arena *arena, *scratch; /* for the analysis, and for the rest */
    const Trial *trial;
    const Proof *proof;
    uint64_t work;
    GoalAnalysis *analysis;
    Problem *problem;
    Auditor auditor;
    Inquiry inquiry;
    Unrolling *run;
    GoalId *ids;   /* by classified goal, like the next */
    Term *hits;    /* in any slot */
    bool is_exact; /* no run within the bound is cut off at a trap */
    bool is_feasible;
} Classifier;

typedef VEC(uint32_t) GoalSet;

static bool is_known_good(const Classifier *classifier)
{
    const Proof *proof = classifier->proof;
    return proof->equivalence == EQUIVALENCE_PROVED || proof->bound >= classifier->analysis->bound;
}

static void list_goals(Classifier *classifier)
{
    const IrProgram *program = classifier->problem->harness->program;
    classifier->ids = NEW_ARRAY(classifier->scratch, GoalId, program->goals.count);
    for (GoalId id = 1; id < program->goals.count; id++) {
        Goal goal = program->goals.items[id];
        if (!is_own_coverage_goal(&goal) && !goal_blames_submission(&goal))
            continue;
        goal.text = arena_strdup(classifier->arena, goal.text);
        bool is_ruled_out = goal_ends_run(goal.kind) && is_known_good(classifier);
        classifier->ids[classifier->analysis->goals.count] = id;
        VEC_PUSH(classifier->arena, classifier->analysis->goals,
                 (ClassifiedGoal){goal, is_ruled_out ? STATUS_UNREACHABLE : STATUS_UNRESOLVED, 0});
    }
}

static bool is_hit(const Classifier *classifier, const Playback *playback, uint32_t index)
{
    return playback->failure == classifier->ids[index] || bits_get(playback->hits, classifier->ids[index]);
}

static bool hits_anything_new(const Classifier *classifier, const Playback *playback)
{
    for (uint32_t i = 0; i < classifier->analysis->goals.count; i++)
        if (classifier->analysis->goals.items[i].status != STATUS_REACHED && is_hit(classifier, playback, i))
            return true;
    return false;
}

static _Noreturn void fail_audit(const char *what)
{
    bail(DIAG_UNSUPPORTED, NO_SPAN, "an audit failed, which is a fault in bhave: %s", what);
}

static void add_witness(Classifier *classifier, const Playback *playback, uint64_t slots)
{
    GoalAnalysis *analysis = classifier->analysis;
    for (uint32_t i = 0; i < analysis->goals.count; i++) {
        ClassifiedGoal *goal = &analysis->goals.items[i];
        if (goal->status == STATUS_REACHED || !is_hit(classifier, playback, i))
            continue;
        if (goal->status == STATUS_UNREACHABLE)
            fail_audit("a run hits a goal that was shown to be unreachable");
        *goal = (ClassifiedGoal){goal->goal, STATUS_REACHED, analysis->witnesses.count};
    }
    VEC_PUSH(
        classifier->arena, analysis->witnesses,
        (GoalWitness){stimulus_clone(classifier->arena, classifier->trial->task, playback->stimulus), slots});
}

/* Audits and keeps a trace that hits something new. Returns whether it lies within what stimuli can do. */
static bool try_trace(Classifier *classifier, Trace *trace)
{
    Arena *arena = arena_child(classifier->scratch);
    Playback playback = audit_play(&classifier->auditor, arena, trace);
    Audit result = AUDIT_PASSED;
    classifier->is_feasible |= playback.slots > 0;
    if (hits_anything_new(classifier, &playback)) {
        uint64_t slots = 0;
        result = audit(&classifier->auditor, arena, trace, &playback, &slots);
        if (result == AUDIT_INCONSISTENT)
            fail_audit("the encoding and the engine disagree on a run");
        if (result == AUDIT_PASSED)
            add_witness(classifier, &playback, slots);
    }
    arena_destroy(arena);
    return result == AUDIT_PASSED;
}

static void try_random_traces(Classifier *classifier)
{
    const Problem *problem = classifier->problem;
    Rng rng = rng_seeded(classifier->trial->seed, 0);
    for (unsigned run = 0; run < RANDOM_RUNS && problem_spent(classifier->problem) < classifier->work / 3;
         run++) {
        Trace *trace = trace_create(classifier->scratch, problem, classifier->analysis->bound);
        for (uint32_t i = 0; i < problem->system.inputs.count; i++) {
            uint32_t width = term_width(problem->terms, problem->system.inputs.items[i].term);
            uint64_t usual = -rng_below(&rng, 2);
            bool is_biased = rng_one_in(&rng, 2);
            for (uint32_t slot = 0; slot < trace->slots; slot++) {
                uint64_t *value = trace_choice(problem, trace, slot, i);
                for (uint32_t word = 0; word < bits_words(width); word++)
                    value[word] = is_biased && !rng_one_in(&rng, 8) ? usual : rng_next(&rng);
                bits_trim(value, width);
            }
        }
        try_trace(classifier, trace);
    }
}

/* Returns the condition under which some run is cut off at a trap. */
static Term encode_goals(Classifier *classifier)
{
    Problem *problem = classifier->problem;
    Terms *terms = problem->terms;
    const GoalAnalysis *analysis = classifier->analysis;
    Unrolling *run = classifier->run = unrolling_begin(classifier->scratch, problem, NULL);
    if (is_known_good(classifier))
        run->ends = problem->system.illegal;
    classifier->hits = NEW_ARRAY(classifier->scratch, Term, analysis->goals.count);
    for (uint32_t i = 0; i < analysis->goals.count; i++)
        classifier->hits[i] = TERM_FALSE;
    Term traps = TERM_FALSE;
    while (run->slots < analysis->bound) {
        if (!inquiry_work_left(&classifier->inquiry))
            bail(DIAG_LIMIT, NO_SPAN, "%u slots are too many to encode within the effort", analysis->bound);
        unrolling_step(run, NULL);
        Term counts = unrolling_reaches(run, term_not(terms, problem->system.illegal));
        for (uint32_t i = 0; i < analysis->goals.count; i++)
            if (analysis->goals.items[i].status == STATUS_UNRESOLVED)
                classifier->hits[i] =
                    term_or(terms, classifier->hits[i],
                            term_and(terms, counts, unrolling_term(run, problem->hits[classifier->ids[i]])));
        if (!is_known_good(classifier))
            traps = term_or(terms, traps, unrolling_reaches(run, problem->system.doubts));
    }
    return traps;
}

/* Drops the goals that have a status by now, and returns the condition for hitting any of the others. */
static Term any_pending(const Classifier *classifier, GoalSet *set)
{
    Term any = TERM_FALSE;
    uint32_t kept = 0;
    VEC_EACH (index, *set) {
        if (classifier->analysis->goals.items[*index].status == STATUS_UNRESOLVED) {
            any = term_or(classifier->problem->terms, any, classifier->hits[*index]);
            set->items[kept++] = *index;
        }
    }
    set->count = kept;
    return any;
}

/* False if the set is too hard, or its witness is no stimulus. */
static bool classify_set(Classifier *classifier, GoalSet *set, uint64_t work)
{
    for (Term any = any_pending(classifier, set); set->count;) {
        Answer answer = inquiry_ask(&classifier->inquiry, any, work);
        if (answer == ANSWER_NO && classifier->is_exact)
            VEC_EACH (index, *set)
                classifier->analysis->goals.items[*index].status = STATUS_UNREACHABLE;
        if (answer != ANSWER_YES)
            return answer == ANSWER_NO;
        if (!try_trace(classifier, unrolling_trace(classifier->scratch, classifier->run, any,
                                                   classifier->inquiry.values)))
            return false;
        uint32_t before = set->count;
        any = any_pending(classifier, set);
        if (set->count == before && classifier->is_exact)
            fail_audit("the solver's run hits none of its goals");
        if (set->count == before)
            return false;
    }
    return true;
}

/* Sets that are too hard are halved, and wait their turn behind the others. */
static void classify_pending(Classifier *classifier)
{
    VEC(GoalSet) queue = {0};
    GoalSet sets[3] = {0}; /* those that fold to false, coverage goals, and the others */
    for (uint32_t i = 0; i < classifier->analysis->goals.count; i++) {
        GoalSet *set = &sets[classifier->hits[i] == TERM_FALSE
                                 ? 0
                                 : 1 + goal_ends_run(classifier->analysis->goals.items[i].goal.kind)];
        VEC_PUSH(classifier->scratch, *set, i);
    }
    for (size_t i = 0; i < COUNT_OF(sets); i++)
        VEC_PUSH(classifier->scratch, queue, sets[i]);
    for (uint32_t at = 0; at < queue.count; at++) {
        GoalSet set = queue.items[at];
        if (classify_set(classifier, &set, classifier->work / QUESTIONS_PER_EFFORT) || set.count < 2 ||
            !inquiry_work_left(&classifier->inquiry))
            continue;
        uint32_t half = set.count / 2;
        VEC_PUSH(classifier->scratch, queue, (GoalSet){set.items, half, half});
        VEC_PUSH(classifier->scratch, queue, (GoalSet){set.items + half, set.count - half, set.count - half});
    }
}

static void check_feasibility(Classifier *classifier)
{
    Problem *problem = classifier->problem;
    Unrolling *run = unrolling_begin(classifier->scratch, problem, NULL);
    unrolling_step(run, NULL);
    Term is_legal = unrolling_reaches(run, term_not(problem->terms, problem->system.illegal));
    if (inquiry_ask(&classifier->inquiry, is_legal, classifier->work) == ANSWER_YES)
        try_trace(classifier,
                  unrolling_trace(classifier->scratch, run, is_legal, classifier->inquiry.values));
    if (!classifier->is_feasible)
        bail(DIAG_UNSUPPORTED, NO_SPAN, "no legal run was found, so nothing can be said of all runs");
}

static void classify(void *context)
{
    Classifier *classifier = context;
    Arena *scratch = classifier->scratch;
    /* With patience for every slot and room for an answer in each, few runs within the bound trap. */
    HarnessOptions sizes = classifier->proof->sizes;
    if (!is_known_good(classifier))
        sizes = (HarnessOptions){MAX(sizes.proof_capacity, classifier->analysis->bound),
                                 MAX(sizes.proof_patience, classifier->analysis->bound + 1)};
    classifier->problem = problem_build(scratch, classifier->trial, sizes, true, classifier->work);
    classifier->auditor = auditor_create(scratch, classifier->problem, classifier->trial->runner);
    classifier->inquiry = inquiry_begin(scratch, classifier->problem, classifier->work);
    list_goals(classifier);
    try_random_traces(classifier);
    if (!classifier->is_feasible)
        check_feasibility(classifier);
    Term traps = encode_goals(classifier);
    classifier->is_exact = inquiry_ask(&classifier->inquiry, traps, classifier->work / 4) == ANSWER_NO;
    classify_pending(classifier);
}

GoalAnalysis classify_goals(Arena *arena, const Trial *trial, const Proof *proof, uint32_t bound,
                            uint64_t work)
{
    GoalAnalysis analysis = {.bound = bound};
    Classifier classifier = {.arena = arena,
                             .scratch = arena_child(arena),
                             .trial = trial,
                             .proof = proof,
                             .work = work,
                             .analysis = &analysis};
    Diag diag;
    bool finished = guarded(classify, &classifier, &diag);
    arena_destroy(classifier.scratch);
    if (!finished && diag.kind == DIAG_INTERRUPTED)
        bail_with(&diag);
    /* A limit leaves the goals that it did not get to unresolved. Anything else voids the analysis. */
    if (!finished && (diag.kind != DIAG_LIMIT || !classifier.is_feasible))
        return (GoalAnalysis){.bound = bound, .stopped = arena_strdup(arena, diag.message)};
    return analysis;
}
