#include "prove/machine.h"

#include "smt/blast.h"

enum { WORK_PER_NEW_GATE = 100, WORK_PER_GATE = 4, LEAST_EVALUATIONS = 512 };

/* False if there would be too many gates. */
static bool append_wires(Arena *arena, const Terms *terms, Blaster *blaster, Term term, uint64_t most_gates,
                         Wires *wires)
{
    const Wire *bits = blast(blaster, term, most_gates);
    for (uint32_t bit = 0; bits && bit < term_width(terms, term); bit++)
        VEC_PUSH(arena, *wires, bits[bit]);
    return bits;
}

static uint64_t *levels_of_constants(Arena *arena, Wires constants)
{
    uint64_t *levels = NEW_ARRAY(arena, uint64_t, constants.count);
    for (uint32_t i = 0; i < constants.count; i++)
        levels[i] = wire_levels(constants.items[i], 0);
    return levels;
}

Machine *machine_create(Arena *arena, Problem *problem, uint64_t work)
{
    const System *system = &problem->system;
    const Terms *terms = problem->terms;
    Machine *machine = NEW(arena, Machine);
    *machine = (Machine){.problem = problem, .circuit = circuit_create(arena)};
    Blaster *blaster = blaster_create(arena, terms, machine->circuit);
    uint64_t most = MIN(work / WORK_PER_GATE / LEAST_EVALUATIONS, sat_most_gates(problem->context));
    Wires firsts = {0};
    Wires idles = {0};
    Wires conditions = {0};
    bool fits = !problem->has_arrays;
    for (uint32_t i = 0; fits && i < system->inputs.count; i++)
        fits = append_wires(arena, terms, blaster, system->inputs.items[i].term, most, &machine->inputs) &&
               append_wires(arena, terms, blaster, problem->choices[i].idle, most, &idles);
    machine->word_starts = NEW_ARRAY(arena, uint32_t, system->states.count + 1);
    for (uint32_t i = 0; fits && i < system->states.count; i++) {
        const StateWord *word = &system->states.items[i];
        fits = append_wires(arena, terms, blaster, word->current, most, &machine->latches) &&
               append_wires(arena, terms, blaster, word->first, most, &firsts) &&
               append_wires(arena, terms, blaster, word->next, most, &machine->nexts);
        machine->word_starts[i + 1] = machine->latches.count;
    }
    const Term bits[] = {system->illegal, problem->bad, problem->transfers};
    for (size_t i = 0; fits && i < COUNT_OF(bits); i++)
        fits = append_wires(arena, terms, blaster, bits[i], most, &conditions);
    problem->work += (uint64_t)machine->circuit->gates.count * WORK_PER_NEW_GATE;
    if (!fits)
        return NULL;
    machine->illegal = conditions.items[0];
    machine->bad = conditions.items[1];
    machine->transfers = conditions.items[2];
    machine->first = levels_of_constants(arena, firsts);
    machine->idle = levels_of_constants(arena, idles);
    machine->levels = NEW_ARRAY(arena, uint64_t, machine->circuit->gates.count);
    return machine;
}

void machine_evaluate(Machine *machine, const uint64_t *state, const uint64_t *inputs)
{
    for (uint32_t i = 0; i < machine->latches.count; i++)
        machine->levels[wire_gate(machine->latches.items[i])] = state[i];
    for (uint32_t i = 0; i < machine->inputs.count; i++)
        machine->levels[wire_gate(machine->inputs.items[i])] = inputs[i];
    circuit_simulate(machine->circuit, machine->levels);
    machine->problem->work += (uint64_t)machine->circuit->gates.count * WORK_PER_GATE;
}

void machine_advance(const Machine *machine, uint64_t *state, uint64_t lanes)
{
    for (uint32_t i = 0; i < machine->latches.count; i++)
        state[i] = (state[i] & ~lanes) | (machine_levels(machine, machine->nexts.items[i]) & lanes);
}

/* Each lane is 1 with a chance of one in 2^halvings. */
static uint64_t rarely(Rng *rng, unsigned halvings)
{
    uint64_t lanes = UINT64_MAX;
    while (halvings--)
        lanes &= rng_next(rng);
    return lanes;
}

void machine_draw_inputs(const Machine *machine, Rng *rng, uint64_t slot, uint64_t *inputs)
{
    enum { SLOTS_PER_HABIT = 48 };
    const Problem *problem = machine->problem;
    for (uint32_t i = 0; i < problem->system.inputs.count; i++) {
        Rng habits = rng_seeded(slot / SLOTS_PER_HABIT, i);
        uint64_t is_biased = ~rarely(&habits, problem->choices[i].is_payload ? 1 : 2);
        uint64_t usual = rng_next(&habits);
        uint64_t repeats = problem->choices[i].is_payload ? rarely(&habits, 2) & ~rarely(rng, 3) : 0;
        for (uint32_t bit = term_width(problem->terms, problem->system.inputs.items[i].term); bit;
             bit--, inputs++) {
            uint64_t drawn = (is_biased & (usual ^ rarely(rng, 4))) | (~is_biased & rng_next(rng));
            *inputs = (repeats & *inputs) | (~repeats & drawn);
        }
    }
}

void machine_record_inputs(const Machine *machine, const uint64_t *inputs, unsigned lane, Trace *trace,
                           uint32_t slot)
{
    const Problem *problem = machine->problem;
    for (uint32_t i = 0; i < problem->system.inputs.count; i++)
        for (uint32_t bit = 0; bit < term_width(problem->terms, problem->system.inputs.items[i].term); bit++)
            bits_set(trace_choice(problem, trace, slot, i), bit, *inputs++ >> lane & 1);
}

/* The inputs of one slot, and the lanes in which they were legal. The others stayed where they were. */
typedef struct {
    const uint64_t *inputs;
    uint64_t taken;
} Draw;

static Trace *trace_of_lane(Arena *arena, const Machine *machine, const Draw *draws, uint32_t count,
                            unsigned lane)
{
    Trace *trace = trace_create(arena, machine->problem, count);
    trace->slots = 0;
    for (uint32_t i = 0; i < count; i++)
        if (draws[i].taken >> lane & 1)
            machine_record_inputs(machine, draws[i].inputs, lane, trace, trace->slots++);
    return trace;
}

Sampling machine_sample(Arena *arena, Machine *machine, uint32_t slots)
{
    Sampling sampling = {0};
    Rng rng = rng_seeded(0, 0);
    Draw *draws = NEW_ARRAY(arena, Draw, slots);
    uint64_t *inputs = NEW_ARRAY(arena, uint64_t, machine->inputs.count);
    uint64_t *state = arena_copy(arena, machine->first, machine->latches.count, sizeof *state);
    for (uint32_t slot = 0; slot < slots && !sampling.bad_run; slot++) {
        VEC_PUSH(arena, sampling.states, arena_copy(arena, state, machine->latches.count, sizeof *state));
        machine_draw_inputs(machine, &rng, slot, inputs);
        machine_evaluate(machine, state, inputs);
        uint64_t taken = ~machine_levels(machine, machine->illegal);
        uint64_t bad = machine_levels(machine, machine->bad);
        draws[slot] = (Draw){arena_copy(arena, inputs, machine->inputs.count, sizeof *inputs), taken};
        sampling.transfers |= (taken & machine_levels(machine, machine->transfers)) != 0;
        if (bad)
            sampling.bad_run = trace_of_lane(arena, machine, draws, slot + 1, (unsigned)__builtin_ctzll(bad));
        machine_advance(machine, state, taken);
    }
    return sampling;
}
