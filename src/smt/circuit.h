/* Logic circuits over single bits: what a SAT solver, a simulator and ABC all take. Gates are simplified and
 * shared as they are made, and a gate's operands come before it. */
#pragma once

#include "base/vec.h"

#include <stdbool.h>

/* Twice a gate's index, plus 1 for its negation. */
typedef uint32_t Wire;
enum { WIRE_FALSE, WIRE_TRUE };

typedef VEC(Wire) Wires;

typedef enum { GATE_FALSE, GATE_INPUT, GATE_AND, GATE_XOR, GATE_SELECT, GATE_MAJORITY } GateKind;

/* Unused operands are WIRE_FALSE. */
typedef struct {
    GateKind kind;
    Wire a, b, c;
} Gate;

typedef struct {
    Arena *arena;
    VEC(Gate) gates;
    uint32_t *table; /* open addressing */
    uint32_t table_size;
} Circuit;

static inline uint32_t wire_gate(Wire wire)
{
    return wire >> 1;
}

static inline Wire wire_not(Wire wire)
{
    return wire ^ 1;
}

/* A wire's levels in 64 runs side by side, from its gate's. */
static inline uint64_t wire_levels(Wire wire, uint64_t gate_levels)
{
    return gate_levels ^ -(uint64_t)(wire & 1);
}

/* A gate's levels from those of its operands' gates. Not for inputs. */
static inline uint64_t gate_levels(const Gate *gate, uint64_t a, uint64_t b, uint64_t c)
{
    a = wire_levels(gate->a, a);
    b = wire_levels(gate->b, b);
    c = wire_levels(gate->c, c);
    switch (gate->kind) {
    case GATE_AND: return a & b;
    case GATE_XOR: return a ^ b;
    case GATE_SELECT: return (a & b) | (~a & c);
    case GATE_MAJORITY: return (a & b) | (c & (a | b));
    case GATE_FALSE:
    case GATE_INPUT: break;
    }
    return 0;
}

Circuit *circuit_create(Arena *arena);

Wire circuit_input(Circuit *circuit);
Wire circuit_and(Circuit *circuit, Wire a, Wire b);
Wire circuit_or(Circuit *circuit, Wire a, Wire b);
Wire circuit_xor(Circuit *circuit, Wire a, Wire b);
Wire circuit_select(Circuit *circuit, Wire condition, Wire if_true, Wire if_false);
Wire circuit_majority(Circuit *circuit, Wire a, Wire b, Wire c);

/* A gate of any kind; an input is a new one. */
Wire circuit_gate(Circuit *circuit, Gate gate);

/* A wire for some of a circuit's gates; the constant maps to itself. Start from `{.arena = arena}`. */
typedef struct {
    Arena *arena;
    uint32_t *entries; /* by gate: the wire plus 1, or 0 */
    uint32_t capacity;
    VEC(uint32_t) pending; /* circuit_walk's stack */
} WireMap;

static inline bool wire_is_mapped(const WireMap *map, Wire wire)
{
    return wire <= WIRE_TRUE || (wire_gate(wire) < map->capacity && map->entries[wire_gate(wire)]);
}

static inline Wire wire_mapped(const WireMap *map, Wire wire)
{
    return wire <= WIRE_TRUE ? wire : (map->entries[wire_gate(wire)] - 1) ^ (wire & 1);
}

void wire_map(WireMap *map, Wire from, Wire to);

/* Maps each gate under `root` that is not yet mapped to what `visit` returns, operands first, and returns the
 * root's image. `visit` gets the gate with its operands already mapped. */
Wire circuit_walk(const Circuit *circuit, WireMap *map, Wire root,
                  Wire (*visit)(void *context, Wire wire, Gate mapped), void *context);

/* Builds `root` again in `to`, which may be `from`. An input that is not mapped becomes a new one. */
Wire circuit_copy(Circuit *to, const Circuit *from, WireMap *map, Wire root);

/* Works out `levels`, one word for each gate, for every gate but the inputs. */
void circuit_simulate(const Circuit *circuit, uint64_t *levels);
