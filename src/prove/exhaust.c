/* Exhaustive simulation: a breadth-first search of the states, with 64 choices tried side by side. */
#include "prove/methods.h"

#include "base/map.h"
#include "prove/unroll.h"

enum { LANE_BITS = 6, MOST_INPUT_BITS = 36, WORK_PER_LOOKUP = 150, WORK_PER_LATCH = 2 };

typedef struct {
    const uint64_t *bits;
    uint32_t parent;
    uint64_t choice; /* that led here: a bit for each input that matters */
} Visit;

typedef struct {
    Arena *arena;
    Machine *machine;
    VEC(uint32_t) mattering; /* the inputs that any gate or result reads */
    VEC(Visit) visits;
    Map seen;
    uint64_t *state, *inputs, *bits;
} Exhaustion;

static void find_mattering_inputs(Exhaustion *search)
{
    const Machine *machine = search->machine;
    bool *is_read = NEW_ARRAY(search->arena, bool, machine->circuit->gates.count);
    is_read[wire_gate(machine->bad)] = is_read[wire_gate(machine->illegal)] = true;
    VEC_EACH (next, machine->nexts)
        is_read[wire_gate(*next)] = true;
    for (uint32_t index = machine->circuit->gates.count; index-- > 0;) {
        const Gate *gate = &machine->circuit->gates.items[index];
        if (is_read[index])
            is_read[wire_gate(gate->a)] = is_read[wire_gate(gate->b)] = is_read[wire_gate(gate->c)] = true;
    }
    for (uint32_t i = 0; i < machine->inputs.count; i++)
        if (is_read[wire_gate(machine->inputs.items[i])])
            VEC_PUSH(search->arena, search->mattering, i);
}

/* Lane i gets the choice 64 * batch + i. */
static void set_inputs(Exhaustion *search, uint64_t batch)
{
    static const uint64_t counting[LANE_BITS] = {0xAAAAAAAAAAAAAAAA, 0xCCCCCCCCCCCCCCCC, 0xF0F0F0F0F0F0F0F0,
                                                 0xFF00FF00FF00FF00, 0xFFFF0000FFFF0000, 0xFFFFFFFF00000000};
    for (uint32_t i = 0; i < search->mattering.count; i++)
        search->inputs[search->mattering.items[i]] =
            i < LANE_BITS ? counting[i] : -(batch >> (i - LANE_BITS) & 1);
}

/* Visits the state that is in `bits`, unless it is known. */
static void visit(Exhaustion *search, uint32_t parent, uint64_t choice)
{
    uint32_t words = bits_words(search->machine->latches.count + 1);
    if (!(*map_slot(&search->seen, search->bits, words * sizeof(uint64_t)))++)
        VEC_PUSH(search->arena, search->visits,
                 (Visit){arena_copy(search->arena, search->bits, words, sizeof(uint64_t)), parent, choice});
}

static void visit_successors(Exhaustion *search, uint32_t parent, uint64_t batch)
{
    const Machine *machine = search->machine;
    uint64_t lanes = ~machine_levels(machine, machine->illegal);
    while (lanes) {
        unsigned lane = (unsigned)__builtin_ctzll(lanes);
        uint64_t differing = 0;
        for (uint32_t i = 0; i < machine->latches.count; i++) {
            uint64_t levels = machine_levels(machine, machine->nexts.items[i]);
            bits_set(search->bits, i, levels >> lane & 1);
            differing |= levels ^ -(levels >> lane & 1);
        }
        lanes &= differing;
        machine->problem->work += WORK_PER_LOOKUP + (uint64_t)WORK_PER_LATCH * machine->latches.count;
        visit(search, parent, batch << LANE_BITS | lane);
    }
}

static const Trace *trace_to(Exhaustion *search, Visit last)
{
    Problem *problem = search->machine->problem;
    uint32_t slots = 1;
    for (uint32_t at = last.parent; at; at = search->visits.items[at].parent)
        slots++;
    Trace *trace = trace_create(problem->arena, problem, slots);
    for (Visit step = last; slots--; step = search->visits.items[step.parent]) {
        set_inputs(search, step.choice >> LANE_BITS);
        machine_record_inputs(search->machine, search->inputs, step.choice % IR_LANES, trace, slots);
    }
    return trace;
}

static Reach search_states(Exhaustion *search, uint64_t work)
{
    Machine *machine = search->machine;
    uint64_t last_work = problem_spent(machine->problem) + work;
    find_mattering_inputs(search);
    if (search->mattering.count > MOST_INPUT_BITS)
        return REACH_UNKNOWN;
    uint64_t batches = UINT64_C(1) << (MAX(search->mattering.count, LANE_BITS) - LANE_BITS);
    uint64_t work_per_state = batches * machine->circuit->gates.count;
    for (uint32_t i = 0; i < machine->latches.count; i++)
        bits_set(search->bits, i, machine->first[i] & 1);
    visit(search, 0, 0);
    for (uint32_t at = 0; at < search->visits.count; at++) {
        for (uint32_t i = 0; i < machine->latches.count; i++)
            search->state[i] = -(uint64_t)bits_get(search->visits.items[at].bits, i);
        for (uint64_t batch = 0; batch < batches; batch++) {
            uint64_t spent = problem_spent(machine->problem);
            if (spent > last_work || search->visits.count - at - 1 > (last_work - spent) / work_per_state ||
                work_per_state > work)
                return REACH_UNKNOWN;
            set_inputs(search, batch);
            machine_evaluate(machine, search->state, search->inputs);
            uint64_t bad = machine_levels(machine, machine->bad);
            if (bad)
                return (Reach){
                    ANSWER_YES,
                    trace_to(search, (Visit){NULL, at, batch << LANE_BITS | (unsigned)__builtin_ctzll(bad)})};
            visit_successors(search, at, batch);
        }
    }
    return (Reach){ANSWER_NO, NULL};
}

Reach reach_exhaustively(Machine *machine, uint64_t work)
{
    Arena *arena = arena_child(machine->problem->arena);
    Exhaustion search = {
        .arena = arena,
        .machine = machine,
        .seen = {.arena = arena},
        .state = NEW_ARRAY(arena, uint64_t, machine->latches.count),
        .inputs = NEW_ARRAY(arena, uint64_t, machine->inputs.count),
        .bits = bits_new(arena, machine->latches.count + 1),
    };
    Reach reach = search_states(&search, work);
    arena_destroy(arena);
    return reach;
}
