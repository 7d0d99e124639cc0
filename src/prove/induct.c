/* Induction over guessed facts. The question is always: can a slot from a state that has the facts be bad, or
 * lead to a state that lacks them? A slot that does weakens the facts, until none is left.
 *
 * Two things keep wide arithmetic within reach. The facts' equations are put into the state, so that the
 * model and the design compute on the same bits. And a hard question is asked for each value of the control
 * state apart, which removes the multiplexers that hide what is the same. */
#include "prove/facts.h"
#include "prove/inquiry.h"
#include "prove/methods.h"

#include <string.h>

enum {
    MOST_DRAIN_SLOTS = 72,
    DULL_SLOTS = 32, /* in a row that teach nothing, after which the solver is asked again */
    INVARIANT_PART = 12,
    MOST_CONTROL_WIDTH = 8,
    WHOLE_QUESTION_WORK = 1000000000, /* before a question is split */
};

typedef struct {
    Machine *machine;
    Problem *problem;
    Facts *facts;
    uint64_t last_work;
    Rng rng;
    TermList control;  /* state words and choices */
    bool splits;       /* asking about all of the control state at once was too hard */
    bool seeks_safety; /* until the facts turn out too weak for it */
} Induction;

/* One pass over the facts as they stand. */
typedef struct {
    Induction *induction;
    Arena *arena;
    Inquiry inquiry;
    FactTerms facts;
    Term question;
} Pass;

/* Terms for the state words and the choices, some of them fixed. */
typedef struct {
    Term *state, *choices;
} Setting;

/* The narrow state words that no payload ever reaches, and the choices that are no payload. */
static TermList find_control(Arena *arena, const Problem *problem)
{
    const System *system = &problem->system;
    TermList roots = {0};
    VEC_EACH (word, system->states)
        VEC_PUSH(arena, roots, word->next);
    TermList cone = term_cone(arena, problem->terms, roots.items, roots.count);
    TermMap is_data = {.arena = arena};
    TermList control = {0};
    for (uint32_t i = 0; i < system->inputs.count; i++) {
        term_map_set(&is_data, system->inputs.items[i].term, problem->choices[i].is_payload);
        if (!problem->choices[i].is_payload)
            VEC_PUSH(arena, control, system->inputs.items[i].term);
    }
    for (bool spreads = true; spreads;) {
        spreads = false;
        VEC_EACH (term, cone) {
            const TermNode *node = term_node(problem->terms, *term);
            if (term_map_get(&is_data, node->a) || term_map_get(&is_data, node->b) ||
                term_map_get(&is_data, node->c))
                term_map_set(&is_data, *term, true);
        }
        VEC_EACH (word, system->states) {
            spreads |= term_map_get(&is_data, word->next) && !term_map_get(&is_data, word->current);
            if (term_map_get(&is_data, word->next))
                term_map_set(&is_data, word->current, true);
        }
    }
    VEC_EACH (word, system->states)
        if (!term_map_get(&is_data, word->current) &&
            term_width(problem->terms, word->current) <= MOST_CONTROL_WIDTH)
            VEC_PUSH(arena, control, word->current);
    return control;
}

static TermMap setting_substitution(Arena *arena, const Problem *problem, Setting setting)
{
    TermMap map = state_substitution(arena, problem, setting.state);
    for (uint32_t i = 0; i < problem->system.inputs.count; i++)
        term_map_set(&map, problem->system.inputs.items[i].term, setting.choices[i]);
    return map;
}

static bool is_unknown_bit(const Terms *terms, Term bit)
{
    const TermNode *node = term_node(terms, bit);
    return node->op == TERM_INPUT || (node->op == TERM_SLICE && term_node(terms, node->a)->op == TERM_INPUT);
}

/* Replaces bits of the state by what the equations say that they equal. Wherever the facts hold this changes
 * nothing, so no answer is lost, whatever the order and even if the equations go round in a circle. */
static void put_in_equations(const Pass *pass, Arena *arena, Setting setting, uint32_t first, uint32_t end)
{
    const Problem *problem = pass->induction->problem;
    Terms *terms = problem->terms;
    TermMap set = setting_substitution(arena, problem, setting);
    TermMap definitions = {.arena = arena};
    for (const Equation *equation = pass->facts.equations.items + first;
         equation < pass->facts.equations.items + end; equation++) {
        if (term_substitute(terms, &set, equation->condition) != TERM_TRUE)
            continue;
        Term left = term_substitute(terms, &set, equation->left);
        Term right = term_substitute(terms, &set, equation->right);
        if (left != right && is_unknown_bit(terms, left) && !term_map_get(&definitions, left))
            term_map_set(&definitions, left, right);
    }
    TermMap defined = {.arena = arena};
    VEC_EACH (word, problem->system.states) {
        Term value = 0;
        for (uint32_t i = 0; i < term_width(terms, word->current); i++) {
            Term bit = term_slice(terms, word->current, i, 1);
            bit = term_map_get(&definitions, bit) ? term_map_get(&definitions, bit) : bit;
            value = value ? term_concat(terms, bit, value) : bit;
        }
        term_map_set(&defined, word->current, value);
    }
    for (uint32_t i = 0; i < problem->system.states.count; i++)
        setting.state[i] = term_substitute(terms, &defined, setting.state[i]);
}

/* `fixed` gives the control words that have a value. */
static Setting make_setting(const Pass *pass, Arena *arena, const TermMap *fixed)
{
    const System *system = &pass->induction->problem->system;
    Setting setting = {NEW_ARRAY(arena, Term, system->states.count),
                       NEW_ARRAY(arena, Term, system->inputs.count)};
    for (uint32_t i = 0; i < system->states.count; i++) {
        Term own = system->states.items[i].current;
        setting.state[i] = term_map_get(fixed, own) ? term_map_get(fixed, own) : own;
    }
    for (uint32_t i = 0; i < system->inputs.count; i++) {
        Term own = system->inputs.items[i].term;
        setting.choices[i] = term_map_get(fixed, own) ? term_map_get(fixed, own) : own;
    }
    put_in_equations(pass, arena, setting, 0, pass->facts.present_equations);
    if (pass->facts.present_equations < pass->facts.equations.count)
        put_in_equations(pass, arena, setting, pass->facts.present_equations, pass->facts.equations.count);
    return setting;
}

/* Answers that start from random values differ in many bits, and so refute many guesses at once. */
static void suggest_random_values(Pass *pass)
{
    const Problem *problem = pass->induction->problem;
    uint32_t states = problem->system.states.count;
    for (uint32_t i = 0; i < states + problem->system.inputs.count; i++) {
        Term unknown = i < states ? problem->system.states.items[i].current
                                  : problem->system.inputs.items[i - states].term;
        uint32_t width = term_width(problem->terms, unknown);
        uint64_t *words = bits_new(pass->arena, width);
        for (uint32_t word = 0; word < bits_words(width); word++)
            words[word] = rng_next(&pass->induction->rng);
        valuation_set(pass->inquiry.values, unknown, words);
    }
}

/* Writes the values of the terms, bit after bit, to some lanes. */
static void spread_values(Pass *pass, const Term *words, uint32_t count, uint64_t lanes, uint64_t *levels)
{
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t *value = valuation_get(pass->inquiry.values, words[i]);
        for (uint32_t bit = 0; bit < term_width(pass->induction->problem->terms, words[i]); bit++, levels++)
            *levels = bits_get(value, bit) ? *levels | lanes : *levels & ~lanes;
    }
}

/* From a state that has the facts, every state that a good slot leads to must have them too. Runs one slot,
 * and returns whether that taught anything. */
static bool learn_from_slot(Induction *induction, uint64_t *state, const uint64_t *inputs)
{
    Machine *machine = induction->machine;
    machine_evaluate(machine, state, inputs);
    uint64_t bad = machine_levels(machine, machine->bad);
    bool learnt = bad && induction->seeks_safety;
    induction->seeks_safety &= !bad;
    uint64_t good = ~bad & ~machine_levels(machine, machine->illegal);
    machine_advance(machine, state, good);
    return (good && facts_observe(induction->facts, state, good)) || learnt;
}

/* Simulation is far cheaper than a question, so it goes on from the answer for as long as it teaches
 * anything. */
static bool learn_from_answer(Pass *pass, Setting setting)
{
    Induction *induction = pass->induction;
    Machine *machine = induction->machine;
    const System *system = &induction->problem->system;
    uint64_t *state = NEW_ARRAY(pass->arena, uint64_t, machine->latches.count);
    uint64_t *inputs = NEW_ARRAY(pass->arena, uint64_t, machine->inputs.count);
    spread_values(pass, setting.state, system->states.count, UINT64_MAX, state);
    machine_draw_inputs(machine, &induction->rng, 0, inputs);
    spread_values(pass, setting.choices, system->inputs.count, UINT32_MAX, inputs);
    bool learnt = learn_from_slot(induction, state, inputs);
    for (uint32_t dull = 0; dull < DULL_SLOTS && inquiry_work_left(&pass->inquiry);) {
        facts_shake(induction->facts, &induction->rng, state);
        machine_draw_inputs(machine, &induction->rng, rng_next(&induction->rng), inputs);
        dull = learn_from_slot(induction, state, inputs) ? 0 : dull + 1;
    }
    return learnt;
}

/* ANSWER_YES only if the facts have changed. */
static Answer ask_in_setting(Pass *pass, const TermMap *fixed, uint64_t work)
{
    Problem *problem = pass->induction->problem;
    Arena *arena = arena_child(pass->arena);
    Setting setting = make_setting(pass, arena, fixed);
    TermMap set = setting_substitution(arena, problem, setting);
    Answer answer = inquiry_ask(&pass->inquiry, term_substitute(problem->terms, &set, pass->question), work);
    if (answer == ANSWER_YES && !learn_from_answer(pass, setting))
        answer = ANSWER_UNKNOWN;
    arena_destroy(arena);
    return answer;
}

/* A second solver lists the values of the control words that the facts allow, and in the end shows that none
 * is left. */
static Answer ask_case_by_case(Pass *pass)
{
    Induction *induction = pass->induction;
    Terms *terms = induction->problem->terms;
    Inquiry cases = inquiry_begin(pass->arena, induction->problem, induction->last_work);
    Term uncovered = pass->facts.all;
    for (;;) {
        Answer answer = inquiry_ask(&cases, uncovered, UINT64_MAX);
        if (answer != ANSWER_YES)
            return answer;
        TermMap fixed = {.arena = arena_child(pass->arena)};
        Term this_case = TERM_TRUE;
        VEC_EACH (word, induction->control) {
            Term value = valuation_const(cases.values, terms, *word);
            term_map_set(&fixed, *word, value);
            this_case = term_and(terms, this_case, term_eq(terms, *word, value));
        }
        answer = ask_in_setting(pass, &fixed, UINT64_MAX);
        arena_destroy(fixed.arena);
        if (answer != ANSWER_NO)
            return answer;
        uncovered = term_and(terms, uncovered, term_not(terms, this_case));
    }
}

static Term step_question(const Pass *pass)
{
    const Problem *problem = pass->induction->problem;
    Terms *terms = problem->terms;
    TermMap next = {.arena = pass->arena};
    VEC_EACH (word, problem->system.states)
        term_map_set(&next, word->current, word->next);
    Term lost = term_not(terms, term_substitute(terms, &next, pass->facts.all));
    Term wrong = pass->induction->seeks_safety ? term_or(terms, problem->bad, lost)
                                               : term_and(terms, term_not(terms, problem->bad), lost);
    return term_and(terms, term_and(terms, pass->facts.all, term_not(terms, problem->system.illegal)), wrong);
}

static bool holds_at_first(const Pass *pass)
{
    const Problem *problem = pass->induction->problem;
    TermMap first = {.arena = pass->arena};
    VEC_EACH (word, problem->system.states)
        term_map_set(&first, word->current, word->first);
    return term_substitute(problem->terms, &first, pass->facts.all) == TERM_TRUE;
}

/* ANSWER_NO, with the invariant, if the facts are inductive; ANSWER_YES if they had to be weakened. */
static Answer run_pass(Induction *induction, Invariant *invariant)
{
    Problem *problem = induction->problem;
    Arena *arena = arena_child(problem->arena);
    Pass pass = {induction, arena, inquiry_begin(arena, problem, induction->last_work),
                 facts_terms(arena, induction->facts), 0};
    pass.question = step_question(&pass);
    suggest_random_values(&pass);
    const TermMap nothing_fixed = {0};
    Answer answer = ANSWER_UNKNOWN;
    if (!induction->splits) {
        uint64_t work = induction->control.count
                            ? MIN(WHOLE_QUESTION_WORK, inquiry_work_left(&pass.inquiry) / 2)
                            : UINT64_MAX;
        answer = ask_in_setting(&pass, &nothing_fixed, work);
        induction->splits = answer == ANSWER_UNKNOWN && induction->control.count;
        answer = induction->splits ? ANSWER_YES : answer;
    } else {
        answer = ask_case_by_case(&pass);
    }
    if (answer == ANSWER_NO) {
        ENSURE(holds_at_first(&pass));
        const Term *state = make_setting(&pass, arena, &nothing_fixed).state;
        *invariant = (Invariant){
            pass.facts.all, arena_copy(problem->arena, state, problem->system.states.count, sizeof *state)};
    }
    arena_destroy(arena);
    return answer;
}

bool prove_by_induction(Machine *machine, const Sampling *sampling, uint64_t work, Invariant *invariant)
{
    Problem *problem = machine->problem;
    Arena *arena = arena_child(problem->arena);
    uint64_t last_work = problem_spent(problem) + work;
    uint32_t drain = task_is_plain(problem->harness->task)
                         ? 0
                         : slots_to_drain(arena, machine, sampling, MOST_DRAIN_SLOTS);
    TermList control = find_control(arena, problem);
    bool proved = false;
    for (FactLevel level = 0; level <= FACTS_ALL && !proved && problem_spent(problem) < last_work; level++) {
        Facts *facts = facts_guess(arena, machine, sampling, (FactForms){drain, level});
        Induction induction = {machine, problem, facts, last_work, rng_seeded(0, level),
                               control, false,   true};
        Answer answer = ANSWER_YES;
        while (answer == ANSWER_YES && induction.seeks_safety)
            answer = run_pass(&induction, invariant);
        /* Facts that are too weak may still help other methods, so they get a little more work. */
        induction.last_work = MIN(last_work, problem_spent(problem) + work / INVARIANT_PART);
        while (answer == ANSWER_YES && level == FACTS_CONDITIONAL)
            answer = run_pass(&induction, invariant);
        proved = answer == ANSWER_NO && induction.seeks_safety;
    }
    arena_destroy(arena);
    return proved;
}
