/* Writes interfaces as task-contract/16, the version of most published tasks. */
#include "task/draft.h"

#include "task/adapter.h"

#include <ctype.h>
#include <string.h>

/* Jansson's "O" adds a reference, so every value can stay with the arena whatever fails. */
#define PACK(draft, ...) json_owned((draft).arena, json_pack(__VA_ARGS__))

static void check(int status)
{
    if (status != 0)
        bail(DIAG_LIMIT, NO_SPAN, "out of memory");
}

static json_t *append(json_t *object, const char *key, json_t *item)
{
    check(json_array_append(json_object_get(object, key), item));
    return item;
}

/* Skips NULLs. */
static json_t *names_list(Draft draft, const char *const *names, size_t count)
{
    json_t *list = PACK(draft, "[]");
    for (size_t i = 0; i < count; i++)
        if (names[i])
            check(json_array_append_new(list, json_text(names[i])));
    return list;
}

static json_t *count_or_null(Draft draft, int64_t count)
{
    return count == NONE ? json_null() : PACK(draft, "I", (json_int_t)count);
}

Draft draft_create(Arena *arena, const char *source)
{
    Draft draft = {.arena = arena};
    draft.root = PACK(draft, "{ss s[] s[] s[] s[] s[] s[] s[] s[] s[] ss sO ss}", "version",
                      "task-contract/16", "clocks", "endpoints", "protocol_instances", "memories",
                      "observation_goals", "transaction_monitors", "latency_goals", "operation_rules",
                      "source_read_rules", "authority", "task", "source",
                      json_owned(arena, json_text(source)), "physical_value_layout", "packed-value/1");
    return draft;
}

void draft_clock(Draft draft, const Clock *clock)
{
    append(draft.root, "clocks",
           PACK(draft, "{ss ss ss ss? sb si sn}", "name", clock->name, "clock", clock->pin, "edge",
                clock->falling ? "falling" : "rising", "reset", clock->reset, "reset_active_low",
                clock->reset_active_low, "reset_hold_cycles", clock->reset ? 3 : 0, "reset_restores"));
}

static json_t *adapter_entry(Draft draft, const Endpoint *endpoint)
{
    const AdapterInfo *info = &adapter_info[endpoint->adapter];
    json_t *valids = names_list(draft, (const char *[]){endpoint->valid, endpoint->second_valid}, 2);
    json_t *readies = names_list(draft, (const char *[]){endpoint->ready, endpoint->second_ready}, 2);
    return PACK(draft, "{ss si sO sO sO}", "name", info->name, "version", 1, "environment_controls",
                endpoint->is_input ? valids : readies, "artifact_controls",
                endpoint->is_input ? readies : valids, "monitor_state",
                names_list(draft, info->monitor_state, COUNT_OF(info->monitor_state)));
}

json_t *draft_endpoint(Draft draft, const Endpoint *endpoint, const char *clock)
{
    static const char *const policies[] = {[RESET_CLEARS] = "clears", [RESET_KEEPS] = "keeps"};
    return append(draft.root, "endpoints",
                  PACK(draft, "{ss ss ss ss? s[] sO ss sn sO sO sO sn ss?}", "name", endpoint->name,
                       "direction", endpoint->is_input ? "in" : "out", "kind", "transaction", "clock", clock,
                       "fields", "adapter", adapter_entry(draft, endpoint), "matching", "ordered",
                       "identifier", "max_outstanding", count_or_null(draft, endpoint->max_outstanding),
                       "response_deadline", count_or_null(draft, endpoint->response_deadline),
                       "answers_per_transaction", count_or_null(draft, endpoint->answers_per_transaction),
                       "terminal_quiescence", "reset_policy", policies[endpoint->reset_policy]));
}

const char *draft_identifier(Arena *arena, const char *name)
{
    static const char reserved[] =
        " False None True and as assert async await break class continue def del elif else except finally "
        "for "
        "from global if import in is lambda nonlocal not or pass raise return self try while with yield ";
    bool is_reserved = strstr(reserved, arena_printf(arena, " %s ", name));
    char *identifier =
        arena_printf(arena, "%s%s%s", isdigit((unsigned char)*name) ? "_" : "", name, is_reserved ? "_" : "");
    for (char *letter = identifier; *letter; letter++)
        if (!isalnum((unsigned char)*letter))
            *letter = '_';
    return identifier;
}

void draft_field(Draft draft, json_t *endpoint, const char *port, uint32_t width, bool is_signed)
{
    append(endpoint, "fields",
           PACK(draft, "{ss ss s{sI sb}}", "name", draft_identifier(draft.arena, port), "port", port, "type",
                "width", (json_int_t)width, "signed", is_signed));
}

json_t *draft_instance(Draft draft, const char *name, Adapter adapter, Strings endpoints)
{
    return append(draft.root, "protocol_instances",
                  PACK(draft, "{ss sO ss}", "name", name, "endpoints",
                       names_list(draft, endpoints.items, endpoints.count), "mapping",
                       adapter_info[adapter].mapping));
}

void draft_binding(Draft draft, json_t *instance, const char *role, const char *pin)
{
    if (!json_object_get(instance, "physical"))
        check(json_object_set(instance, "physical", PACK(draft, "{s{} sn}", "bindings", "max_wait_cycles")));
    json_t *bindings = json_object_get(json_object_get(instance, "physical"), "bindings");
    check(json_object_set(bindings, role, PACK(draft, "s", pin)));
}

void draft_lenient(json_t *instance)
{
    check(json_object_set(json_object_get(instance, "physical"), "lenient", json_true()));
}

void draft_side_pin(Draft draft, const Pin *pin)
{
    if (!json_object_get(draft.root, "side_pins"))
        check(json_object_set(draft.root, "side_pins", PACK(draft, "[]")));
    const char *use = !pin->is_input ? "ignored" : pin->is_held_high ? "held-high" : "held-low";
    append(draft.root, "side_pins",
           PACK(draft, "{ss sI ss}", "port", pin->name, "width", (json_int_t)pin->width, "use", use));
}

const char *draft_text(Draft draft)
{
    return arena_printf(draft.arena, "%s\n", json_render(draft.arena, draft.root, JSON_INDENT(2)));
}
