#include "prove/unroll.h"

#include <string.h>

enum { WORK_PER_TERM = 500 };

uint64_t problem_spent(Problem *problem)
{
    stop_check(&problem->context->stop);
    problem->work += (uint64_t)(problem->terms->nodes.count - problem->charged_terms) * WORK_PER_TERM;
    problem->charged_terms = problem->terms->nodes.count;
    return problem->work;
}

TermMap state_substitution(Arena *arena, const Problem *problem, const Term *state)
{
    TermMap map = {.arena = arena};
    for (uint32_t i = 0; i < problem->system.states.count; i++)
        term_map_set(&map, problem->system.states.items[i].current, state[i]);
    return map;
}

Unrolling *unrolling_begin(Arena *arena, Problem *problem, const Term *state)
{
    uint32_t count = problem->system.states.count;
    Unrolling *unrolling = NEW(arena, Unrolling);
    *unrolling = (Unrolling){
        .problem = problem, .arena = arena, .state = NEW_ARRAY(arena, Term, count), .alive = TERM_TRUE};
    unrolling->ends = term_or(problem->terms, problem->system.illegal, problem->bad);
    for (uint32_t i = 0; i < count; i++)
        unrolling->state[i] = state ? state[i] : problem->system.states.items[i].first;
    return unrolling;
}

Term unrolling_term(Unrolling *unrolling, Term term)
{
    return term_substitute(unrolling->problem->terms, &unrolling->slot, term);
}

Term unrolling_reaches(Unrolling *unrolling, Term bit)
{
    return term_and(unrolling->problem->terms, unrolling->alive, unrolling_term(unrolling, bit));
}

Term *unrolling_next_state(Unrolling *unrolling)
{
    const System *system = &unrolling->problem->system;
    Term *next = NEW_ARRAY(unrolling->arena, Term, system->states.count);
    for (uint32_t i = 0; i < system->states.count; i++)
        next[i] = unrolling_term(unrolling, system->states.items[i].next);
    return next;
}

void unrolling_step(Unrolling *unrolling, const Term *choices)
{
    Problem *problem = unrolling->problem;
    Terms *terms = problem->terms;
    if (unrolling->slots++) {
        unrolling->alive = unrolling_reaches(unrolling, term_not(terms, unrolling->ends));
        unrolling->state = unrolling_next_state(unrolling);
        arena_destroy(unrolling->slot.arena);
    }
    unrolling->slot = state_substitution(arena_child(unrolling->arena), problem, unrolling->state);
    for (uint32_t i = 0; i < problem->system.inputs.count; i++) {
        Term input = problem->system.inputs.items[i].term;
        VEC_PUSH(unrolling->arena, unrolling->inputs,
                 choices ? choices[i] : term_input(terms, term_width(terms, input)));
        term_map_set(&unrolling->slot, input, VEC_LAST(unrolling->inputs));
    }
}

static void add_cell(MemoryImage *image, uint32_t words, uint64_t address, const uint64_t *value)
{
    for (uint64_t cell = 0; cell < image->count; cell++)
        if (image->addresses[cell] == address)
            return;
    memcpy(image->values + image->count * words, value, words * sizeof *value);
    image->addresses[image->count++] = address;
}

static void read_memory(Arena *arena, const Terms *terms, TermList cone, Term memory, Valuation *values,
                        MemoryImage *image)
{
    TermList cells = {0};
    VEC_EACH (term, cone)
        if (term_node(terms, *term)->op == TERM_CELL && term_node(terms, *term)->a == memory)
            VEC_PUSH(arena, cells, *term);
    uint32_t words = bits_words(term_width(terms, memory));
    image->addresses = NEW_ARRAY(arena, uint64_t, cells.count);
    image->values = NEW_ARRAY(arena, uint64_t, (size_t)cells.count * words);
    VEC_EACH (cell, cells) {
        uint64_t address = *valuation_get(values, term_node(terms, *cell)->b);
        add_cell(image, words, address, valuation_get(values, *cell));
    }
}

Trace *unrolling_trace(Arena *arena, const Unrolling *unrolling, Term question, Valuation *values)
{
    const Problem *problem = unrolling->problem;
    const Terms *terms = problem->terms;
    Trace *trace = trace_create(arena, problem, unrolling->slots);
    uint32_t inputs = problem->system.inputs.count;
    for (uint32_t i = 0; i < unrolling->inputs.count; i++) {
        Term input = unrolling->inputs.items[i];
        memcpy(trace_choice(problem, trace, i / inputs, i % inputs), valuation_get(values, input),
               bits_words(term_width(terms, input)) * sizeof(uint64_t));
    }
    uint32_t memories = problem->harness->task->memories.count;
    TermList cone = term_cone(arena, terms, &question, memories > 0);
    for (uint32_t m = 0; m < memories; m++)
        read_memory(arena, terms, cone, problem->memories[m], values, &trace->memories[m]);
    return trace;
}
