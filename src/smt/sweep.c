#include "smt/sweep.h"

#include "base/bits.h"
#include "base/map.h"
#include "base/rng.h"

enum {
    RANDOM_WORDS = 16,
    FOUND_WORDS = 32, /* patterns that the solver found to tell gates apart */
    WORDS = RANDOM_WORDS + FOUND_WORDS,
    PATTERNS_PER_FIND = 4, /* the found one, and some close to it */
    TRIES_PER_GATE = 4,
    FIRST_WORK_PER_TRY = 20000000,
    ROUNDS = 4,
    ROUND_GROWTH_BITS = 3, /* each round gives a pair of gates eight times the work */
    LEAST_WORK_TO_SWEEP = 100000000,
    WORK_PER_WORD = 6,
};

typedef struct {
    uint64_t levels[WORDS];
    Wire merged;        /* the earlier wire that this gate equals, or its own */
    uint32_t next;      /* the next gate that was kept with the same random levels */
    uint8_t next_round; /* the first in which it is worth another try; ROUNDS for none */
} Signature;

struct Sweeper {
    Arena *arena;
    const Context *context;
    Circuit *circuit;
    Sat *sat;
    Rng rng;
    WireMap swept[ROUNDS];
    unsigned round;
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
static void learn_pattern(Sweeper *sweeper, Sat *sat)
{
    uint64_t place = sweeper->found++ * PATTERNS_PER_FIND % ((uint64_t)FOUND_WORDS * 64);
    unsigned word = RANDOM_WORDS + (unsigned)(place / 64);
    uint64_t mask = bits_mask(PATTERNS_PER_FIND) << place % 64;
    for (uint32_t index = 0; index < sweeper->gates.count; index++) {
        if (sweeper->circuit->gates.items[index].kind == GATE_INPUT) {
            uint64_t flips = random_levels(&sweeper->rng, 6) & mask << 1;
            uint64_t levels = sat_level(sat, 2 * index) ? ~flips : flips;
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

static uint64_t spent(const Sweeper *sweeper)
{
    return sweeper->work + sat_work(sweeper->sat);
}

static uint64_t work_left(const Sweeper *sweeper)
{
    return sweeper->deadline - MIN(sweeper->deadline, spent(sweeper));
}

static uint64_t work_per_try(unsigned round)
{
    return (uint64_t)FIRST_WORK_PER_TRY << round * ROUND_GROWTH_BITS;
}

/* A hard pair gets a solver of its own, which holds nothing but the pair's gates and may simplify them
 * freely. */
static Answer can_differ_alone(Sweeper *sweeper, Wire x, Wire y, uint64_t work)
{
    Arena *arena = arena_child(sweeper->arena);
    Sat *sat = sat_create(arena, sweeper->context, sweeper->circuit);
    sat_require_any(sat, (Wire[]){x, y}, 2);
    sat_require_any(sat, (Wire[]){wire_not(x), wire_not(y)}, 2);
    Answer answer = sat_solve(sat, NULL, 0, work);
    if (answer == ANSWER_YES)
        learn_pattern(sweeper, sat);
    sweeper->work += sat_work(sat);
    arena_destroy(arena);
    return answer;
}

static Answer can_differ(Sweeper *sweeper, Wire x, Wire y)
{
    uint64_t work = MIN(work_per_try(sweeper->round), work_left(sweeper));
    if (sweeper->round)
        return can_differ_alone(sweeper, x, y, work);
    Answer answer = sat_solve(sweeper->sat, (Wire[]){x, wire_not(y)}, 2, work);
    if (answer == ANSWER_NO)
        answer = sat_solve(sweeper->sat, (Wire[]){wire_not(x), y}, 2, work);
    if (answer == ANSWER_YES)
        learn_pattern(sweeper, sweeper->sat);
    return answer;
}

/* Merges a gate with the first of its class that proves equal, or adds it to the class. */
static void judge_gate(Sweeper *sweeper, uint32_t index)
{
    Wire wire = normal_wire(sweeper, index);
    Signature *signature = signature_of(sweeper, wire);
    signature->next_round = ROUNDS;
    uint64_t *first = class_of(sweeper, wire);
    if (!*first) {
        *first = index + 1;
        return;
    }
    unsigned tries = sweeper->circuit->gates.items[index].kind == GATE_INPUT ? 0 : TRIES_PER_GATE;
    uint32_t other = (uint32_t)*first - 1;
    /* Most gates that look constant are only seldom 1. They get one try, and are not compared among
     * themselves. */
    if (!other) {
        if (tries && look_equal(sweeper, wire, WIRE_FALSE) && !sweeper->round &&
            can_differ(sweeper, wire, WIRE_FALSE) == ANSWER_NO)
            signature->merged = wire & 1;
        return;
    }
    for (; other != index; other = sweeper->gates.items[other].next) {
        Wire candidate = normal_wire(sweeper, other);
        if (tries && work_left(sweeper) && look_equal(sweeper, wire, candidate)) {
            Answer answer = can_differ(sweeper, wire, candidate);
            if (answer == ANSWER_NO) {
                signature->merged = candidate ^ (wire & 1);
                return;
            }
            tries = answer == ANSWER_YES ? tries - 1 : 0;
            signature->next_round = tries ? ROUNDS : (uint8_t)(sweeper->round + 1);
        }
        if (!sweeper->gates.items[other].next)
            sweeper->gates.items[other].next = index;
    }
}

static Wire sweep_gate(void *context, Wire wire, Gate mapped)
{
    Sweeper *sweeper = context;
    Wire rebuilt = mapped.kind == GATE_INPUT ? wire : circuit_gate(sweeper->circuit, mapped);
    if (work_left(sweeper)) {
        simulate_new_gates(sweeper);
        if (signature_of(sweeper, rebuilt)->next_round <= sweeper->round)
            judge_gate(sweeper, wire_gate(rebuilt));
    }
    return wire_gate(rebuilt) < sweeper->gates.count ? signature_of(sweeper, rebuilt)->merged ^ (rebuilt & 1)
                                                     : rebuilt;
}

Sweeper *sweeper_create(Arena *arena, const Context *context, Circuit *circuit, Sat *sat)
{
    Sweeper *sweeper = NEW(arena, Sweeper);
    *sweeper = (Sweeper){
        .arena = arena, .context = context, .circuit = circuit, .sat = sat, .classes = {.arena = arena}};
    for (unsigned round = 0; round < ROUNDS; round++)
        sweeper->swept[round].arena = arena;
    VEC_PUSH(arena, sweeper->gates, (Signature){.merged = WIRE_FALSE});
    judge_gate(sweeper, 0);
    return sweeper;
}

Answer sweeper_solve(Sweeper *sweeper, Wire wire, uint64_t work)
{
    if (work < (uint64_t)LEAST_WORK_TO_SWEEP)
        return sat_solve(sweeper->sat, &wire, 1, work);
    uint64_t deadline = spent(sweeper) + work;
    /* Once one question has needed sweeping, the next finds most of it done. */
    Answer answer = sweeper->deadline
                        ? ANSWER_UNKNOWN
                        : sat_solve(sweeper->sat, &wire, 1, MIN(work / 4, (uint64_t)LEAST_WORK_TO_SWEEP));
    for (unsigned round = 0; round < ROUNDS && answer == ANSWER_UNKNOWN && spent(sweeper) < deadline;
         round++) {
        sweeper->round = round;
        sweeper->deadline = spent(sweeper) + (deadline - spent(sweeper)) / (round ? 2 : 3);
        wire = circuit_walk(sweeper->circuit, &sweeper->swept[round], wire, sweep_gate, sweeper);
        bool is_last = round + 1 == ROUNDS;
        sweeper->deadline = deadline;
        answer = sat_solve(sweeper->sat, &wire, 1,
                           is_last ? work_left(sweeper) : MIN(work_left(sweeper), work_per_try(round + 1)));
    }
    return answer;
}

uint64_t sweeper_work(const Sweeper *sweeper)
{
    return sweeper->work;
}
