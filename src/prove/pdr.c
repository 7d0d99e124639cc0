/* The problem goes to ABC as a binary AIGER file with one output, which is 1 in a bad slot. A slot that is
 * illegal, or leaves the invariant, sets a latch after which none is bad. */
#include "prove/methods.h"

#include "base/child.h"
#include "base/file.h"
#include "base/tools.h"
#include "prove/unroll.h"
#include "smt/blast.h"

#include <inttypes.h>
#include <string.h>

#define WORK_PER_SECOND UINT64_C(1000000000)

/* Only AND gates, with the inputs and then the latches before them, so its wires are AIGER's literals. */
typedef struct {
    Circuit *circuit;
    uint32_t inputs;
    Wires nexts; /* of latches that start at 0 */
    Wire output;
} Aig;

static Wire and_gates_only(void *circuit, Wire wire, Gate gate)
{
    ENSURE(gate.kind != GATE_INPUT && wire > WIRE_TRUE);
    if (gate.kind == GATE_AND)
        return circuit_and(circuit, gate.a, gate.b);
    if (gate.kind == GATE_MAJORITY) {
        Wire either = circuit_and(circuit, gate.c, circuit_or(circuit, gate.a, gate.b));
        return circuit_or(circuit, circuit_and(circuit, gate.a, gate.b), either);
    }
    Wire if_one = circuit_and(circuit, gate.a, gate.kind == GATE_XOR ? wire_not(gate.b) : gate.b);
    return circuit_or(circuit, if_one,
                      circuit_and(circuit, wire_not(gate.a), gate.kind == GATE_XOR ? gate.b : gate.c));
}

/* The invariant's wire in a circuit of its own, whose inputs `map` then ties to the latches. */
static Wire invariant_wire(Arena *arena, const Machine *machine, Term invariant, Aig *aig,
                           const WireMap *machine_map)
{
    const Problem *problem = machine->problem;
    Circuit *circuit = circuit_create(arena);
    Blaster *blaster = blaster_create(arena, problem->terms, circuit);
    WireMap map = {.arena = arena};
    const Wire *latch = machine->latches.items;
    VEC_EACH (word, problem->system.states) {
        const Wire *bits = blast(blaster, word->current, UINT64_MAX);
        for (uint32_t bit = 0; bit < term_width(problem->terms, word->current); bit++)
            wire_map(&map, bits[bit], wire_mapped(machine_map, *latch++));
    }
    const Wire *holds = blast(blaster, invariant, sat_most_gates(problem->context));
    return holds ? circuit_walk(circuit, &map, *holds, and_gates_only, aig->circuit) : WIRE_TRUE;
}

static Aig build_aig(Arena *arena, const Machine *machine, Term invariant)
{
    Aig aig = {.circuit = circuit_create(arena), .inputs = machine->inputs.count};
    WireMap map = {.arena = arena};
    VEC_EACH (input, machine->inputs)
        wire_map(&map, *input, circuit_input(aig.circuit));
    for (uint32_t i = 0; i < machine->latches.count; i++)
        wire_map(&map, machine->latches.items[i], circuit_input(aig.circuit) ^ (machine->first[i] & 1));
    Wire is_over = circuit_input(aig.circuit);
    for (uint32_t i = 0; i < machine->latches.count; i++) {
        Wire next =
            circuit_walk(machine->circuit, &map, machine->nexts.items[i], and_gates_only, aig.circuit);
        VEC_PUSH(arena, aig.nexts, next ^ (machine->first[i] & 1));
    }
    Wire counts =
        circuit_and(aig.circuit, wire_not(is_over), invariant_wire(arena, machine, invariant, &aig, &map));
    Wire illegal = circuit_walk(machine->circuit, &map, machine->illegal, and_gates_only, aig.circuit);
    VEC_PUSH(arena, aig.nexts, circuit_or(aig.circuit, wire_not(counts), illegal));
    aig.output = circuit_and(aig.circuit, counts,
                             circuit_walk(machine->circuit, &map, machine->bad, and_gates_only, aig.circuit));
    return aig;
}

static void write_number(Text *out, uint32_t number)
{
    for (; number >= 0x80; number >>= 7)
        text_append(out, &(uint8_t){(uint8_t)(number | 0x80)}, 1);
    text_append(out, &(uint8_t){(uint8_t)number}, 1);
}

static void write_aiger(Text *out, const Aig *aig)
{
    uint32_t first_gate = 1 + aig->inputs + aig->nexts.count;
    uint32_t count = aig->circuit->gates.count;
    text_printf(out, "aig %u %u %u 1 %u\n", count - 1, aig->inputs, aig->nexts.count, count - first_gate);
    VEC_EACH (next, aig->nexts)
        text_printf(out, "%u\n", *next);
    text_printf(out, "%u\n", aig->output);
    for (uint32_t index = first_gate; index < count; index++) {
        const Gate *gate = &aig->circuit->gates.items[index];
        write_number(out, 2 * index - gate->b);
        write_number(out, gate->b - gate->a);
    }
}

/* ABC writes a line of first latch levels, then a line of input levels for each slot. */
static const Trace *read_trace(Arena *arena, const Machine *machine, const char *text)
{
    VEC(const char *) lines = {0};
    for (const char *line = strchr(text, '\n'); line; line = strchr(line, '\n'))
        if (strspn(++line, "01") == machine->inputs.count && *line)
            VEC_PUSH(arena, lines, line);
    Trace *trace = trace_create(machine->problem->arena, machine->problem, lines.count);
    uint64_t *inputs = NEW_ARRAY(arena, uint64_t, machine->inputs.count);
    for (uint32_t slot = 0; slot < lines.count; slot++) {
        for (uint32_t i = 0; i < machine->inputs.count; i++)
            inputs[i] = lines.items[slot][i] == '1';
        machine_record_inputs(machine, inputs, 0, trace, slot);
    }
    return trace;
}

static Reach run_abc(Arena *arena, const Machine *machine, const char *abc, const Aig *aig, uint64_t seconds)
{
    const char *folder = folder_scratch(arena);
    Text file = {.arena = arena};
    write_aiger(&file, aig);
    file_write(arena, path_join(arena, folder, "problem.aig"), file.data, file.size);
    ChildSpec spec = {.folder = folder, .only_reads = true};
    VEC_PUSH(arena, spec.mounts, (Mount){.path = folder, .writable = true});
    child_show(arena, &spec, abc);
    const char *script =
        arena_printf(arena, "read_aiger problem.aig; dc2; pdr -T %" PRIu64 "; write_cex -a run.txt", seconds);
    const char *const arguments[] = {abc, "-s", "-c", script};
    for (size_t i = 0; i < COUNT_OF(arguments); i++)
        VEC_PUSH(arena, spec.arguments, arguments[i]);
    Context context = *machine->problem->context;
    context.limits.child_seconds = MIN(context.limits.child_seconds, seconds + 2);
    ChildResult result = child_run_to_limit(arena, &context, &spec);
    if (result.limit || result.status)
        return REACH_UNKNOWN;
    if (strstr(result.output, "Property proved."))
        return (Reach){ANSWER_NO, NULL};
    const char *run = path_join(arena, folder, "run.txt");
    if (!strstr(result.output, "was asserted in frame") || !file_exists(run))
        return REACH_UNKNOWN;
    size_t size = 0;
    return (Reach){
        ANSWER_YES,
        read_trace(arena, machine, file_read(arena, run, context.limits.child_output_mb << 20, &size))};
}

Reach reach_by_pdr(Machine *machine, const Invariant *invariant, uint64_t work)
{
    Arena *arena = arena_child(machine->problem->arena);
    const char *abc = tool_on_path(arena, "berkeley-abc");
    abc = abc ? abc : tool_on_path(arena, "yosys-abc");
    Reach reach = REACH_UNKNOWN;
    if (abc && work >= WORK_PER_SECOND) {
        Aig aig = build_aig(arena, machine, invariant->holds);
        reach = run_abc(arena, machine, abc, &aig, work / WORK_PER_SECOND);
        machine->problem->work += reach.answer == ANSWER_UNKNOWN ? work : 0;
    }
    arena_destroy(arena);
    return reach;
}
