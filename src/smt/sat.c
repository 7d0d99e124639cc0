/* Each variable's sign is chosen so that "false", which the solver tries first, is the gate's level under the
 * preferred inputs. The search thus starts from a consistent run and moves away from it only as it must. */
#include "smt/sat.h"

#include <ccadical.h>
#include <limits.h>

enum {
    BYTES_PER_GATE = 1024, /* with its clauses, and its share of the learnt ones */
    SATISFIABLE = 10,
    UNSATISFIABLE = 20,
    /* The model of work, fitted to processor time. */
    WORK_TO_CREATE = 100000,
    WORK_PER_GATE = 3500,
    WORK_PER_VISIT = 30,
    WORK_PER_CALL = 10000,
    WORK_PER_ASSIGNMENT = 120,
    WORK_PER_STEP = 2700, /* a decision, or one candidate while the formula is simplified */
    STEPS_PER_POLL = 11,
    WORK_PER_CONFLICT = 12000,
    /* A conflict costs more in a larger formula, but in a very large one it touches only a part. */
    NEAR_GATES = 8000,
    WORK_PER_CONFLICT_AND_NEAR_GATE = 8,
    WORK_PER_CONFLICT_AND_GATE = 7,
    /* Once the local conflicts of a search are used up, each may run through a whole multiplier. */
    LOCAL_CONFLICTS = 1000,
    FAR_GATES = 40000,
    WORK_PER_LATE_CONFLICT_AND_FAR_GATE = 120,
};

struct Sat {
    Arena *arena;
    const Context *context;
    const Circuit *circuit;
    CCaDiCaL *solver;
    WireMap literals;  /* twice the variable, plus 1 for its negation */
    WireMap preferred; /* to constants */
    WireMap levels;    /* to constants, for the gates asked about since the last answer */
    Wires asked;       /* the keys of `levels` */
    uint32_t variables;
    uint64_t work;
    uint64_t conflicts, last_work; /* of the search in hand */
};

static void release(void *solver)
{
    ccadical_release(solver);
}

/* CaDiCaL asks after every so many steps, not seconds, so the calls also measure its work. */
static int should_stop(void *context)
{
    Sat *sat = context;
    sat->work += (uint64_t)WORK_PER_STEP * STEPS_PER_POLL;
    return sat->work > sat->last_work || stop_due(&sat->context->stop);
}

static uint64_t work_per_conflict(const Sat *sat)
{
    return WORK_PER_CONFLICT + (uint64_t)WORK_PER_CONFLICT_AND_GATE * sat->variables +
           (uint64_t)WORK_PER_CONFLICT_AND_NEAR_GATE * MIN(sat->variables, NEAR_GATES);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): CaDiCaL's type */
static void charge_conflict(void *context, int *clause)
{
    (void)clause;
    Sat *sat = context;
    sat->work += work_per_conflict(sat);
    if (++sat->conflicts > LOCAL_CONFLICTS && sat->variables > NEAR_GATES)
        sat->work +=
            (uint64_t)WORK_PER_LATE_CONFLICT_AND_FAR_GATE * (MIN(sat->variables, FAR_GATES) - NEAR_GATES);
}

/* Variable 1 stands for the constant. */
static int literal_of(Wire mapped)
{
    int variable = (int)wire_gate(mapped) + 1;
    return mapped & 1 ? -variable : variable;
}

/* 0 for a literal that is not there. */
static void add_clause(Sat *sat, int x, int y, int z)
{
    const int literals[] = {x, y, z, 0};
    unsigned i = 0;
    do
        ccadical_add(sat->solver, literals[i]);
    while (literals[i++]);
}

Sat *sat_create(Arena *arena, const Context *context, const Circuit *circuit)
{
    Sat *sat = NEW(arena, Sat);
    *sat = (Sat){.arena = arena, .context = context, .circuit = circuit, .work = WORK_TO_CREATE};
    sat->literals.arena = sat->preferred.arena = sat->levels.arena = arena;
    sat->solver = ccadical_init();
    arena_defer(arena, release, sat->solver);
    ccadical_set_option(sat->solver, "quiet", 1);
    ccadical_set_option(sat->solver, "profile", 0);
    ccadical_set_option(sat->solver, "phase", 0);
    ccadical_set_option(sat->solver, "lucky", 0);
    /* On multipliers, each of these makes some conflicts several times as dear as the rest. */
    ccadical_set_option(sat->solver, "chrono", 0);
    ccadical_set_option(sat->solver, "stabilize", 0);
    ccadical_set_option(sat->solver, "terminateint", STEPS_PER_POLL - 1);
    ccadical_set_terminate(sat->solver, sat, should_stop);
    ccadical_set_learn(sat->solver, sat, INT_MAX, charge_conflict);
    add_clause(sat, literal_of(WIRE_TRUE), 0, 0);
    return sat;
}

uint64_t sat_most_gates(const Context *context)
{
    return (MIN(context->limits.memory_mb, UINT32_MAX >> 14) << 20) / BYTES_PER_GATE;
}

void sat_prefer(Sat *sat, Wire input, bool level)
{
    wire_map(&sat->preferred, input, level);
}

static Wire preferred_level(const Sat *sat, Wire input)
{
    return wire_is_mapped(&sat->preferred, input) ? wire_mapped(&sat->preferred, input) : WIRE_FALSE;
}

static void add_definition(Sat *sat, int out, Gate gate)
{
    int a = literal_of(gate.a);
    int b = literal_of(gate.b);
    int c = literal_of(gate.c);
    if (gate.kind == GATE_AND) {
        add_clause(sat, -out, a, 0);
        add_clause(sat, -out, b, 0);
        add_clause(sat, out, -a, -b);
        return;
    }
    for (int sign = -1; sign <= 1; sign += 2) {
        if (gate.kind == GATE_XOR) {
            add_clause(sat, -out, sign * a, sign * b);
            add_clause(sat, out, sign * a, -sign * b);
        } else if (gate.kind == GATE_SELECT) {
            add_clause(sat, -sign * out, -a, sign * b);
            add_clause(sat, -sign * out, a, sign * c);
        } else if (gate.kind == GATE_MAJORITY) {
            add_clause(sat, -sign * out, sign * a, sign * b);
            add_clause(sat, -sign * out, sign * a, sign * c);
            add_clause(sat, -sign * out, sign * b, sign * c);
        }
    }
}

static Wire encode_gate(void *context, Wire wire, Gate mapped)
{
    Sat *sat = context;
    arena_charge(sat->arena, BYTES_PER_GATE);
    Wire level = mapped.kind == GATE_INPUT ? preferred_level(sat, wire) : gate_levels(&mapped, 0, 0, 0) & 1;
    Wire literal = 2 * ++sat->variables + level;
    add_definition(sat, literal_of(literal), mapped);
    sat->work += WORK_PER_GATE;
    return literal;
}

static int encode(Sat *sat, Wire wire)
{
    return literal_of(circuit_walk(sat->circuit, &sat->literals, wire, encode_gate, sat));
}

typedef struct {
    Sat *sat;
    uint64_t new_gates;
} Census;

static Wire count_gate(void *context, Wire wire, Gate mapped)
{
    (void)mapped;
    Census *census = context;
    census->new_gates += !wire_is_mapped(&census->sat->literals, wire);
    census->sat->work += WORK_PER_VISIT;
    return wire;
}

uint64_t sat_new_gates(Sat *sat, Wire wire)
{
    Census census = {sat, 0};
    WireMap seen = {.arena = arena_child(sat->arena)};
    circuit_walk(sat->circuit, &seen, wire, count_gate, &census);
    arena_destroy(seen.arena);
    return census.new_gates;
}

void sat_require_any(Sat *sat, const Wire *wires, size_t count)
{
    for (size_t i = 0; i < count; i++)
        encode(sat, wires[i]);
    for (size_t i = 0; i < count; i++)
        ccadical_add(sat->solver, encode(sat, wires[i]));
    ccadical_add(sat->solver, 0);
}

static void forget_levels(Sat *sat)
{
    VEC_EACH (wire, sat->asked)
        sat->levels.entries[wire_gate(*wire)] = 0;
    sat->asked.count = 0;
}

Answer sat_solve(Sat *sat, const Wire *wires, size_t count, uint64_t work)
{
    for (size_t i = 0; i < count; i++)
        if (wires[i] == WIRE_FALSE)
            return ANSWER_NO;
    forget_levels(sat);
    for (size_t i = 0; i < count; i++)
        encode(sat, wires[i]);
    for (size_t i = 0; i < count; i++)
        ccadical_assume(sat->solver, encode(sat, wires[i]));

    sat->work += WORK_PER_CALL;
    /* However little work is left, there is enough for an answer that takes no conflict. */
    uint64_t one_descent = (uint64_t)WORK_PER_STEP * (sat->variables + STEPS_PER_POLL);
    sat->last_work = sat->work + one_descent + MIN(work, UINT64_MAX / 2);
    ccadical_limit(sat->solver, "conflicts", (int)MIN(work / work_per_conflict(sat) + 1, INT_MAX));
    sat->conflicts = 0;
    int status = ccadical_solve(sat->solver);
    if (status == UNSATISFIABLE)
        return ANSWER_NO;
    sat->work += (uint64_t)WORK_PER_ASSIGNMENT * sat->variables;
    if (status == SATISFIABLE)
        return ANSWER_YES;
    stop_check(&sat->context->stop);
    return ANSWER_UNKNOWN;
}

static bool is_encoded_level(const Sat *sat, Wire wire)
{
    Wire literal = wire_mapped(&sat->literals, wire);
    return (ccadical_val(sat->solver, literal_of(literal & ~1U)) > 0) != (literal & 1);
}

static Wire find_level(void *context, Wire wire, Gate mapped)
{
    Sat *sat = context;
    VEC_PUSH(sat->arena, sat->asked, wire);
    if (mapped.kind != GATE_INPUT)
        return gate_levels(&mapped, 0, 0, 0) & 1;
    return wire_is_mapped(&sat->literals, wire) ? is_encoded_level(sat, wire) : preferred_level(sat, wire);
}

bool sat_level(Sat *sat, Wire wire)
{
    if (wire_is_mapped(&sat->literals, wire))
        return is_encoded_level(sat, wire);
    return circuit_walk(sat->circuit, &sat->levels, wire, find_level, sat);
}

uint64_t sat_work(const Sat *sat)
{
    return sat->work;
}
