#include "smt/solver.h"

#include "smt/blast.h"
#include "smt/sweep.h"

enum {
    WORK_PER_GATE = 200,
    LEAST_WORK_PER_GATE = 5000, /* a question gets no more gates than it can afford to encode */
};

struct Solver {
    Arena *arena;
    const Terms *terms;
    Circuit *circuit;
    Blaster *blaster;
    Sat *sat;
    Sweeper *sweeper;
    bool has_leftovers; /* gates of a question that was too large, which a later one may need */
};

Solver *solver_create(Arena *arena, const Context *context, const Terms *terms)
{
    Solver *solver = NEW(arena, Solver);
    *solver = (Solver){.arena = arena, .terms = terms, .circuit = circuit_create(arena)};
    solver->blaster = blaster_create(arena, terms, solver->circuit);
    solver->sat = sat_create(arena, context, solver->circuit);
    solver->sweeper = sweeper_create(arena, context, solver->circuit, solver->sat);
    return solver;
}

static void suggest_values(Solver *solver, uint32_t first_unknown, Valuation *values)
{
    TermList unknowns = blaster_unknowns(solver->blaster);
    for (uint32_t i = first_unknown; i < unknowns.count; i++) {
        Term unknown = unknowns.items[i];
        if (term_node(solver->terms, unknown)->op != TERM_INPUT)
            continue;
        const uint64_t *words = valuation_get(values, unknown);
        for (uint32_t bit = 0; bit < term_width(solver->terms, unknown); bit++)
            sat_prefer(solver->sat, blasted(solver->blaster, unknown)[bit], bits_get(words, bit));
    }
}

static void read_values(Solver *solver, Valuation *values)
{
    Arena *scratch = arena_child(solver->arena);
    TermList unknowns = blaster_unknowns(solver->blaster);
    VEC_EACH (unknown, unknowns) {
        uint32_t width = term_width(solver->terms, *unknown);
        uint64_t *words = bits_new(scratch, width);
        for (uint32_t bit = 0; bit < width; bit++)
            bits_set(words, bit, sat_level(solver->sat, blasted(solver->blaster, *unknown)[bit]));
        valuation_set(values, *unknown, words);
    }
    arena_destroy(scratch);
}

Answer solver_ask(Solver *solver, Term question, uint64_t work, Valuation *values)
{
    uint64_t deadline = solver_work(solver) + work;
    uint64_t affordable = work / LEAST_WORK_PER_GATE;
    uint32_t known = blaster_unknowns(solver->blaster).count;
    const Wire *wire = blast(solver->blaster, question, solver->circuit->gates.count + affordable);
    if (values)
        suggest_values(solver, known, values);
    solver->has_leftovers |= !wire;
    if (!wire || (solver->has_leftovers && sat_new_gates(solver->sat, *wire) > affordable))
        return ANSWER_UNKNOWN;
    Answer answer = sweeper_solve(solver->sweeper, *wire, deadline - MIN(deadline, solver_work(solver)));
    if (answer == ANSWER_YES && values)
        read_values(solver, values);
    return answer;
}

uint64_t solver_work(const Solver *solver)
{
    return (uint64_t)solver->circuit->gates.count * WORK_PER_GATE + sat_work(solver->sat) +
           sweeper_work(solver->sweeper);
}
