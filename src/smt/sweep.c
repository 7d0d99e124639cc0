#include "smt/sweep.h"

#include "base/bits.h"
#include "base/map.h"
#include "base/rng.h"

enum {
    RANDOM_WORDS = 16,
    FOUND_WORDS = 16, /* patterns that the solver found to tell gates apart */
    WORDS = RANDOM_WORDS + FOUND_WORDS,
    PATTERNS_PER_FIND = 4, /* the found one, and some close to it */
    TRIES_PER_GATE = 4,
    WORK_PER_TRY = 30000000,
    LEAST_WORK_TO_SWEEP = 100000000,
    WORK_PER_WORD = 6,
};

typedef struct {
    uint64_t levels[WORDS];
    Wire merged;   /* the earlier wire that this gate equals, or its own */
    uint32_t next; /* the next gate that was kept with the same random levels */
    bool is_judged;
} Signature;

struct Sweeper {
    Arena *arena;
    Circuit *circuit;
    Sat *sat;
    Rng rng;
    WireMap swept;
    VEC(Signature) gates;
    Map classes; /* from the hash of the random levels to the first such gate, plus 1 */
    uint64_t found, work, deadline;
};

static Signature *signature_of(const Sweeper *sweeper, Wire wire)
{
    return &sweeper->gates.items[wire_gate(wire)];
}

static void simulate_word(Sweeper *sweeper, uint32_t index, unsigned word)
{
    const Gate *gate = &sweeper->circuit->gates.items[index];
    if (gate->kind != GATE_INPUT)
        sweeper->gates.items[index].levels[word] = gate_levels(
            gate, signature_of(sweeper, gate->a)->levels[word], signature_of(sweeper, gate->b)->levels[word],
            signature_of(sweeper, gate->c)->levels[word]);
    sweeper->work += WORK_PER_WORD;
}

/* Some words are mostly zeros or mostly ones, which long carries and wide comparisons need. */
static uint64_t random_levels(Rng *rng, unsigned word)
{
    uint64_t levels = rng_next(rng);
    for (unsigned i = 0; i < word % 8 / 2; i++)
        levels &= rng_next(rng);
    return word % 2 ? ~levels : levels;
}

static void simulate_new_gates(Sweeper *sweeper)
{
    while (sweeper->gates.count < sweeper->circuit->gates.count) {
        uint32_t index = sweeper->gates.count;
        VEC_PUSH(sweeper->arena, sweeper->gates, (Signature){.merged = 2 * index});
        for (unsigned word = 0; word < WORDS; word++) {
            if (sweeper->circuit->gates.items[index].kind == GATE_INPUT)
                VEC_LAST(sweeper->gates).levels[word] = random_levels(&sweeper->rng, word);
            simulate_word(sweeper, index, word);
        }
    }
}

/* Puts the solver's answer in the place of the oldest patterns. */
static void learn_pattern(Sweeper *sweeper)
{
    uint64_t place = sweeper->found++ * PATTERNS_PER_FIND % ((uint64_t)FOUND_WORDS * 64);
    unsigned word = RANDOM_WORDS + (unsigned)(place / 64);
    uint64_t mask = bits_mask(PATTERNS_PER_FIND) << place % 64;
    for (uint32_t index = 0; index < sweeper->gates.count; index++) {
        if (sweeper->circuit->gates.items[index].kind == GATE_INPUT) {
            uint64_t flips = random_levels(&sweeper->rng, 6) & mask << 1;
            uint64_t levels = sat_level(sweeper->sat, 2 * index) ? ~flips : flips;
            uint64_t *target = &sweeper->gates.items[index].levels[word];
            *target = (*target & ~mask) | (levels & mask);
        }
        simulate_word(sweeper, index, word);
    }
}

/* The wire of a gate that is 0 in the first pattern, so that a gate and its negation fall in one class. */
static Wire normal_wire(const Sweeper *sweeper, uint32_t index)
{
    return 2 * index + (sweeper->gates.items[index].levels[0] & 1);
}

static uint64_t *class_of(Sweeper *sweeper, Wire wire)
{
    uint64_t levels[RANDOM_WORDS];
    for (unsigned word = 0; word < RANDOM_WORDS; word++)
        levels[word] = wire_levels(wire, signature_of(sweeper, wire)->levels[word]);
    uint64_t hash = hash_bytes(levels, sizeof levels);
    return map_slot(&sweeper->classes, &hash, sizeof hash);
}

static bool look_equal(Sweeper *sweeper, Wire x, Wire y)
{
    for (unsigned word = RANDOM_WORDS; word < WORDS; word++) {
        sweeper->work += WORK_PER_WORD;
        if (wire_levels(x, signature_of(sweeper, x)->levels[word]) !=
            wire_levels(y, signature_of(sweeper, y)->levels[word]))
            return false;
    }
    return true;
}

static Answer can_differ(Sweeper *sweeper, Wire x, Wire y)
{
    Answer answer = sat_solve(sweeper->sat, (Wire[]){x, wire_not(y)}, 2, WORK_PER_TRY);
    if (answer == ANSWER_NO)
        answer = sat_solve(sweeper->sat, (Wire[]){wire_not(x), y}, 2, WORK_PER_TRY);
    if (answer == ANSWER_YES)
        learn_pattern(sweeper);
    return answer;
}

static uint64_t spent(const Sweeper *sweeper)
{
    return sweeper->work + sat_work(sweeper->sat);
}

static bool has_work_left(const Sweeper *sweeper)
{
    return spent(sweeper) < sweeper->deadline;
}

/* Merges a gate with the first of its class that proves equal, or adds it to the class. */
static void judge_gate(Sweeper *sweeper, uint32_t index)
{
    Wire wire = normal_wire(sweeper, index);
    Signature *signature = signature_of(sweeper, wire);
    signature->is_judged = true;
    uint64_t *first = class_of(sweeper, wire);
    if (!*first) {
        *first = index + 1;
        return;
    }
    unsigned tries = sweeper->circuit->gates.items[index].kind == GATE_INPUT ? 0 : TRIES_PER_GATE;
    uint32_t other = (uint32_t)*first - 1;
    for (;; other = sweeper->gates.items[other].next) {
        Wire candidate = normal_wire(sweeper, other);
        if (tries && has_work_left(sweeper) && look_equal(sweeper, wire, candidate)) {
            Answer answer = can_differ(sweeper, wire, candidate);
            if (answer == ANSWER_NO) {
                signature->merged = candidate ^ (wire & 1);
                return;
            }
            tries = answer == ANSWER_YES ? tries - 1 : 0;
        }
        if (!sweeper->gates.items[other].next)
            break;
    }
    sweeper->gates.items[other].next = index;
}

static Wire sweep_gate(void *context, Wire wire, Gate mapped)
{
    Sweeper *sweeper = context;
    Wire rebuilt = mapped.kind == GATE_INPUT ? wire : circuit_gate(sweeper->circuit, mapped);
    if (has_work_left(sweeper)) {
        simulate_new_gates(sweeper);
        if (!signature_of(sweeper, rebuilt)->is_judged)
            judge_gate(sweeper, wire_gate(rebuilt));
    }
    return wire_gate(rebuilt) < sweeper->gates.count ? signature_of(sweeper, rebuilt)->merged ^ (rebuilt & 1)
                                                     : rebuilt;
}

Sweeper *sweeper_create(Arena *arena, Circuit *circuit, Sat *sat)
{
    Sweeper *sweeper = NEW(arena, Sweeper);
    *sweeper = (Sweeper){.arena = arena,
                         .circuit = circuit,
                         .sat = sat,
                         .swept = {.arena = arena},
                         .classes = {.arena = arena}};
    VEC_PUSH(arena, sweeper->gates, (Signature){.merged = WIRE_FALSE});
    judge_gate(sweeper, 0);
    return sweeper;
}

Wire sweep(Sweeper *sweeper, Wire wire, uint64_t work)
{
    sweeper->deadline = spent(sweeper) + work;
    return circuit_walk(sweeper->circuit, &sweeper->swept, wire, sweep_gate, sweeper);
}

Answer sweeper_solve(Sweeper *sweeper, Wire wire, uint64_t work)
{
    if (work < (uint64_t)LEAST_WORK_TO_SWEEP)
        return sat_solve(sweeper->sat, &wire, 1, work);
    uint64_t deadline = spent(sweeper) + work;
    /* Once one question has needed sweeping, the next finds most of it done. */
    uint64_t first_try = sweeper->deadline ? 0 : MIN(work / 4, (uint64_t)LEAST_WORK_TO_SWEEP);
    Answer answer = first_try ? sat_solve(sweeper->sat, &wire, 1, first_try) : ANSWER_UNKNOWN;
    if (answer != ANSWER_UNKNOWN)
        return answer;
    wire = sweep(sweeper, wire, work / 2);
    return sat_solve(sweeper->sat, &wire, 1, deadline - MIN(deadline, spent(sweeper)));
}

uint64_t sweeper_work(const Sweeper *sweeper)
{
    return sweeper->work;
}
