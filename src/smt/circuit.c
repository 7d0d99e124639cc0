#include "smt/circuit.h"

#include <string.h>

enum { FIRST_TABLE_SIZE = 1024 };

Circuit *circuit_create(Arena *arena)
{
    Circuit *circuit = NEW(arena, Circuit);
    *circuit = (Circuit){.arena = arena, .table_size = FIRST_TABLE_SIZE};
    circuit->table = NEW_ARRAY(arena, uint32_t, FIRST_TABLE_SIZE);
    VEC_PUSH(arena, circuit->gates, (Gate){.kind = GATE_FALSE});
    return circuit;
}

static uint32_t *find_slot(const Circuit *circuit, const Gate *gate)
{
    uint64_t hash = ((uint64_t)gate->a << 32 | gate->b) * UINT64_C(0x9E3779B97F4A7C15);
    hash = (hash ^ hash >> 32 ^ ((uint64_t)gate->c << 3 | gate->kind)) * UINT64_C(0xBF58476D1CE4E5B9);
    uint32_t mask = circuit->table_size - 1;
    uint32_t slot = (uint32_t)(hash >> 32) & mask;
    while (circuit->table[slot] &&
           memcmp(&circuit->gates.items[circuit->table[slot]], gate, sizeof *gate) != 0)
        slot = (slot + 1) & mask;
    return &circuit->table[slot];
}

static void make_room(Circuit *circuit)
{
    if (circuit->gates.count < circuit->table_size / 2)
        return;
    size_t bytes = circuit->table_size * sizeof *circuit->table;
    circuit->table = arena_grow(circuit->arena, circuit->table, bytes, 4 * bytes);
    memset(circuit->table, 0, bytes);
    circuit->table_size *= 4;
    for (uint32_t index = 1; index < circuit->gates.count; index++)
        if (circuit->gates.items[index].kind != GATE_INPUT)
            *find_slot(circuit, &circuit->gates.items[index]) = index;
}

static Wire share(Circuit *circuit, Gate gate)
{
    make_room(circuit);
    uint32_t *slot = find_slot(circuit, &gate);
    if (!*slot) {
        VEC_PUSH(circuit->arena, circuit->gates, gate);
        *slot = circuit->gates.count - 1;
    }
    return 2 * *slot;
}

Wire circuit_input(Circuit *circuit)
{
    VEC_PUSH(circuit->arena, circuit->gates, (Gate){.kind = GATE_INPUT});
    return 2 * (circuit->gates.count - 1);
}

static const Gate *gate_of(const Circuit *circuit, Wire wire)
{
    return &circuit->gates.items[wire_gate(wire)];
}

Wire circuit_and(Circuit *circuit, Wire a, Wire b)
{
    Wire early = MIN(a, b);
    Wire late = MAX(a, b);
    if (early == WIRE_FALSE || early == wire_not(late))
        return WIRE_FALSE;
    if (early == WIRE_TRUE || early == late)
        return late;
    const Gate *inner = gate_of(circuit, late);
    if (inner->kind == GATE_AND) {
        bool negated = late & 1;
        if (inner->a == wire_not(early) || inner->b == wire_not(early))
            return negated ? early : WIRE_FALSE;
        if (!negated && (inner->a == early || inner->b == early))
            return late;
    }
    return share(circuit, (Gate){GATE_AND, early, late, WIRE_FALSE});
}

Wire circuit_or(Circuit *circuit, Wire a, Wire b)
{
    return wire_not(circuit_and(circuit, wire_not(a), wire_not(b)));
}

Wire circuit_xor(Circuit *circuit, Wire a, Wire b)
{
    Wire negated = (a ^ b) & 1;
    Wire early = MIN(a, b) & ~1U;
    Wire late = MAX(a, b) & ~1U;
    if (early == late)
        return negated;
    if (early == WIRE_FALSE)
        return late ^ negated;
    const Gate *inner = gate_of(circuit, late);
    if (inner->kind == GATE_XOR && (inner->a == early || inner->b == early))
        return (inner->a == early ? inner->b : inner->a) ^ negated;
    return share(circuit, (Gate){GATE_XOR, early, late, WIRE_FALSE}) ^ negated;
}

/* An arm of a choice, given that the positive wire `condition` has `level`. */
static Wire arm_given(const Circuit *circuit, Wire arm, Wire condition, bool level)
{
    if (wire_gate(arm) == wire_gate(condition))
        return (arm & 1) ^ level;
    const Gate *inner = gate_of(circuit, arm);
    if (inner->kind == GATE_SELECT && inner->a == condition)
        return (level ? inner->b : inner->c) ^ (arm & 1);
    return arm;
}

Wire circuit_select(Circuit *circuit, Wire condition, Wire if_true, Wire if_false)
{
    if (condition & 1)
        return circuit_select(circuit, wire_not(condition), if_false, if_true);
    if (condition == WIRE_FALSE)
        return if_false;
    Wire yes = arm_given(circuit, if_true, condition, true);
    Wire no = arm_given(circuit, if_false, condition, false);
    if (yes == no)
        return yes;
    if (yes == wire_not(no))
        return circuit_xor(circuit, condition, no);
    if (no <= WIRE_TRUE)
        return circuit_and(circuit, condition, yes ^ no) ^ no;
    if (yes <= WIRE_TRUE)
        return circuit_and(circuit, wire_not(condition), no ^ yes) ^ yes;
    Wire negated = yes & 1;
    return share(circuit, (Gate){GATE_SELECT, condition, yes ^ negated, no ^ negated}) ^ negated;
}

Wire circuit_majority(Circuit *circuit, Wire a, Wire b, Wire c)
{
    Wire first = MIN(a, MIN(b, c));
    Wire last = MAX(a, MAX(b, c));
    Wire middle = a ^ b ^ c ^ first ^ last;
    if (wire_gate(first) == wire_gate(middle))
        return first == middle ? first : last;
    if (wire_gate(middle) == wire_gate(last))
        return middle == last ? last : first;
    Wire negated = first & 1;
    if (first <= WIRE_TRUE)
        return circuit_and(circuit, middle ^ negated, last ^ negated) ^ negated;
    return share(circuit, (Gate){GATE_MAJORITY, first ^ negated, middle ^ negated, last ^ negated}) ^ negated;
}

Wire circuit_gate(Circuit *circuit, Gate gate)
{
    switch (gate.kind) {
    case GATE_INPUT: return circuit_input(circuit);
    case GATE_AND: return circuit_and(circuit, gate.a, gate.b);
    case GATE_XOR: return circuit_xor(circuit, gate.a, gate.b);
    case GATE_SELECT: return circuit_select(circuit, gate.a, gate.b, gate.c);
    case GATE_MAJORITY: return circuit_majority(circuit, gate.a, gate.b, gate.c);
    case GATE_FALSE: break;
    }
    return WIRE_FALSE;
}

void wire_map(WireMap *map, Wire from, Wire to)
{
    uint32_t index = wire_gate(from);
    if (index >= map->capacity) {
        uint32_t capacity = MAX(2 * index, 256);
        size_t size = sizeof *map->entries;
        map->entries = map->entries
                           ? arena_grow(map->arena, map->entries, map->capacity * size, capacity * size)
                           : NEW_ARRAY(map->arena, uint32_t, capacity);
        map->capacity = capacity;
    }
    map->entries[index] = (to ^ (from & 1)) + 1;
}

Wire circuit_walk(const Circuit *circuit, WireMap *map, Wire root,
                  Wire (*visit)(void *context, Wire wire, Gate mapped), void *context)
{
    map->pending.count = 0;
    if (!wire_is_mapped(map, root))
        VEC_PUSH(map->arena, map->pending, wire_gate(root));
    while (map->pending.count) {
        uint32_t index = VEC_LAST(map->pending);
        Gate gate = circuit->gates.items[index];
        Wire operand = gate.a;
        if (wire_is_mapped(map, operand))
            operand = wire_is_mapped(map, gate.b) ? gate.c : gate.b;
        if (!wire_is_mapped(map, operand)) {
            VEC_PUSH(map->arena, map->pending, wire_gate(operand));
            continue;
        }
        Gate mapped = {gate.kind, wire_mapped(map, gate.a), wire_mapped(map, gate.b),
                       wire_mapped(map, gate.c)};
        wire_map(map, 2 * index, visit(context, 2 * index, mapped));
        map->pending.count--;
    }
    return wire_mapped(map, root);
}

static Wire copy_gate(void *to, Wire wire, Gate mapped)
{
    (void)wire;
    return circuit_gate(to, mapped);
}

Wire circuit_copy(Circuit *to, const Circuit *from, WireMap *map, Wire root)
{
    return circuit_walk(from, map, root, copy_gate, to);
}

void circuit_simulate(const Circuit *circuit, uint64_t *levels)
{
    for (uint32_t index = 0; index < circuit->gates.count; index++) {
        const Gate *gate = &circuit->gates.items[index];
        if (gate->kind != GATE_INPUT)
            levels[index] = gate_levels(gate, levels[wire_gate(gate->a)], levels[wire_gate(gate->b)],
                                        levels[wire_gate(gate->c)]);
    }
}
