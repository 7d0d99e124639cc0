/* Tries three readings of the ports in turn: transactions, plain pins under clocks, and bare pin levels. The
 * first that works is written as an interface.json and read back, so that it is checked like any other task.
 */
#include "infer/reading.h"

#include "model/syntax/token.h"
#include "task/adapter.h"

#include <string.h>

static void check_ports(const Elaborated *design)
{
    bool has_output = false;
    VEC_EACH (port, design->ports) {
        if (port->direction == PORT_INOUT)
            bail(DIAG_BAD_CALL, port->at,
                 "port '%s' is an inout; wrap the design so that each direction has its own port",
                 port->name);
        has_output = has_output || port->direction == PORT_OUTPUT;
    }
    if (!has_output)
        bail(DIAG_BAD_CALL, NO_SPAN,
             "module '%s' has no outputs, so there is nothing to compare; if it is a testbench, "
             "name the design with --top",
             design->top);
}

/* The parameters of a model's functions, and its strings, which stand for the keys that it reads and returns.
 */
static Map model_words(Arena *arena, const ModelSource *model)
{
    Map words = {.arena = arena};
    for (uint32_t i = 0; model && i < model->files.count; i++) {
        Tokens tokens = tokenize(arena, model->files.items[i]);
        bool is_signature = false;
        VEC_EACH (token, tokens) {
            is_signature = token_is(token, "def") || (is_signature && token->kind != TOKEN_NEWLINE);
            if (is_signature && token->kind == TOKEN_NAME &&
                (token_is(token - 1, ",") || token_is(token - 1, "(")))
                map_slot(&words, token->text, token->size);
            else if (token->kind == TOKEN_STRING)
                map_slot(&words, token->text + 1, token->size - 2);
        }
    }
    return words;
}

static Reading reading_create(Arena *arena, const Elaborated *design, Wiring *wiring, InferOptions options)
{
    Reading reading = {.arena = arena, .options = options, .wiring = wiring};
    reading.draft = draft_create(arena, arena_printf(arena, "inferred from the ports of %s", design->top));
    Map modelled = model_words(arena, options.model);
    VEC_EACH (port, design->ports)
        VEC_PUSH(arena, reading.terminals,
                 (Terminal){.port = port,
                            .name = port->name,
                            .spelling = spelling_of(arena, port->name),
                            .is_input = port->direction == PORT_INPUT,
                            .is_bit = port->width == 1,
                            .is_modelled = map_find(&modelled, port->name, strlen(port->name))});
    return reading;
}

static bool read_transactions(Reading *reading)
{
    if (reading->options.cycle_exact || !find_domains(reading) || !find_buses(reading) ||
        !find_streams(reading))
        return false;
    if (!clocks_only_tick(reading))
        reading_doubt(reading, "%s, but handshakes are sampled on one edge only", reading->obstacle);
    return true;
}

static void add_plain_endpoints(Reading *reading, int domain, json_t *entries[2])
{
    const Clock *clock = domain == NONE ? NULL : &reading->domains.items[domain].clock;
    const char *prefix = reading->domains.count > 1 ? arena_printf(reading->arena, "%s_", clock->name) : "";
    for (int is_input = 1; is_input >= 0; is_input--) {
        const char *name = arena_printf(reading->arena, "%s%s", prefix, is_input ? "in" : "out");
        Endpoint endpoint =
            reading_endpoint(name, is_input, clock ? ADAPTER_SAMPLED_EDGE : ADAPTER_COMBINATIONAL);
        if (reading->options.compares_designs && clock && clock->reset)
            endpoint.reset_policy = RESET_CLEARS;
        entries[is_input] = reading_add_endpoint(reading, &endpoint, domain);
    }
}

static bool read_cycles(Reading *reading)
{
    if (!find_domains(reading) || !clocks_only_tick(reading))
        return false;
    json_t *(*entries)[2] = arena_alloc(reading->arena, reading->domains.count, sizeof *entries);
    for (uint32_t i = 0; i < reading->domains.count; i++)
        add_plain_endpoints(reading, (int)i, entries[i]);
    VEC_EACH (terminal, reading->terminals) {
        if (terminal->is_claimed)
            continue;
        int domain = domain_of(reading, terminal);
        if (domain == NONE)
            return false;
        reading_add_field(reading, entries[domain][terminal->is_input], terminal);
    }
    return true;
}

static bool read_levels(Reading *reading)
{
    json_t *entries[2];
    add_plain_endpoints(reading, NONE, entries);
    VEC_EACH (terminal, reading->terminals)
        reading_add_field(reading, entries[terminal->is_input], terminal);
    return true;
}

static const char *describe_clock(Arena *arena, const Clock *clock)
{
    const char *reset = "no reset";
    if (clock->reset)
        reset = arena_printf(arena, "reset %s, active %s", clock->reset,
                             clock->reset_active_low ? "low" : "high");
    return arena_printf(arena, "clock %s, %s edge; %s", clock->pin, clock->falling ? "falling" : "rising",
                        reset);
}

static const char *describe_endpoint(Arena *arena, const Task *task, const Endpoint *endpoint)
{
    enum { MOST_NAMED = 12 };
    Text line = {.arena = arena};
    text_puts(&line, endpoint->is_input ? "input" : "output");
    if (task_sole_endpoint(task, endpoint->is_input) == NONE)
        text_printf(&line, " \"%s\"", endpoint->name);
    if (task->clocks.count > 1)
        text_printf(&line, " on %s", task->clocks.items[endpoint->clock].pin);
    if (endpoint_is_plain(endpoint))
        text_puts(&line, ", plain:");
    else if (endpoint->adapter == ADAPTER_SAMPLED_EDGE)
        text_printf(&line, ", valid only (%s):", endpoint->valid);
    else
        text_printf(&line, ", %s (%s%s%s):", adapter_info[endpoint->adapter].name, endpoint->valid,
                    endpoint->ready ? ", " : "", endpoint->ready ? endpoint->ready : "");
    for (uint32_t i = 0; i < MIN(endpoint->fields.count, MOST_NAMED); i++)
        text_printf(&line, "%s %s", i ? "," : "", endpoint->fields.items[i].port);
    if (endpoint->fields.count > MOST_NAMED)
        text_printf(&line, " and %u more", endpoint->fields.count - MOST_NAMED);
    if (!endpoint->fields.count)
        text_puts(&line, " no fields");
    return text_string(&line);
}

static Strings summarize(Arena *arena, const Task *task)
{
    Strings lines = {0};
    VEC_EACH (clock, task->clocks)
        VEC_PUSH(arena, lines, describe_clock(arena, clock));
    VEC_EACH (endpoint, task->endpoints)
        VEC_PUSH(arena, lines, describe_endpoint(arena, task, endpoint));
    VEC_PUSH(arena, lines,
             !task->clocks.count
                 ? "no clock: outputs are compared after each change of the inputs has settled"
             : task_is_plain(task)
                 ? "cycle-exact: outputs are compared just before every active edge"
                 : "latency is left free: only transactions are compared (--cycle-exact compares cycles)");
    return lines;
}

const Inferred *infer_interface(Arena *arena, const Context *context, const Elaborated *design,
                                InferOptions options)
{
    static const struct {
        bool (*read)(Reading *);
        const char *otherwise;
    } attempts[] = {{read_transactions, "so the pins are taken as plain"},
                    {read_cycles, "so clocks and resets are driven as data"},
                    {read_levels, NULL}};
    check_ports(design);
    Arena *scratch = arena_child(arena);
    Wiring *wiring = wiring_trace(scratch, context, design);
    Inferred *inferred = NEW(arena, Inferred);
    Reading reading;
    for (size_t i = 0;; i++) {
        reading = reading_create(scratch, design, wiring, options);
        if (attempts[i].read(&reading))
            break;
        if (reading.obstacle)
            VEC_PUSH(arena, inferred->doubts,
                     arena_printf(arena, "%s, %s", reading.obstacle, attempts[i].otherwise));
    }
    VEC_EACH (doubt, reading.doubts)
        VEC_PUSH(arena, inferred->doubts, arena_strdup(arena, *doubt));
    inferred->json = arena_strdup(arena, draft_text(reading.draft));
    arena_destroy(scratch);
    const Source *json = source_from_text(arena, "the inferred interface", inferred->json);
    Task *task = arena_copy(arena, task_parse(arena, context, design->top, json), 1, sizeof *task);
    task->resets_are_inputs = options.compares_designs && task->clocks.count && task_is_plain(task);
    inferred->task = task;
    inferred->summary = summarize(arena, inferred->task);
    return inferred;
}

const char *inferred_text(Arena *arena, const Inferred *inferred)
{
    Text text = {.arena = arena};
    text_printf(&text, "Inferred from the ports of %s:\n", inferred->task->name);
    VEC_EACH (line, inferred->summary)
        text_printf(&text, "  %s\n", *line);
    VEC_EACH (line, inferred->doubts)
        text_printf(&text, "  ambiguous: %s\n", *line);
    if (inferred->doubts.count)
        text_puts(
            &text,
            "  To settle this, edit the interface.json from `bhave init` and name its folder as the task.\n");
    return text_string(&text);
}
