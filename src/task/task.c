/* Reads interface.json: the top level, the clocks and the pins. docs/task-format.md has the format. */
#include "task/reader.h"

#include <stdlib.h>
#include <string.h>

enum { OLDEST_VERSION = 5, NEWEST_VERSION = 17 };

void reader_needs(const Reader *reader, Cursor at, int version)
{
    if (reader->version < version)
        cursor_fail(at, "needs task-contract/%d or later, and this file is task-contract/%d", version,
                    reader->version);
}

Cursor reader_optional(const Reader *reader, Cursor object, const char *key, int version)
{
    Cursor at = cursor_get(object, key);
    if (at.value)
        reader_needs(reader, at, version);
    return at;
}

int64_t reader_count(Cursor at, int64_t least)
{
    return cursor_given(at) ? cursor_number(at, least, INT64_MAX) : NONE;
}

uint32_t reader_declare(Map *names, Cursor at)
{
    const char *name = cursor_name(at);
    uint32_t index = names->count;
    if (map_find(names, name, strlen(name)))
        cursor_fail(at, "\"%s\" is used twice", name);
    *map_slot(names, name, strlen(name)) = index;
    return index;
}

uint32_t reader_find(const Map *names, Cursor at, const char *what)
{
    const char *name = cursor_name(at);
    const uint64_t *index = map_find(names, name, strlen(name));
    if (!index)
        cursor_fail(at, "\"%s\" is not %s", name, what);
    return (uint32_t)*index;
}

uint32_t reader_field(const Reader *reader, uint32_t endpoint, Cursor at)
{
    const char *owner = reader->task->endpoints.items[endpoint].name;
    return reader_find(&reader->fields[endpoint], at,
                       arena_printf(reader->arena, "a field of \"%.80s\"", owner));
}

const char *reader_pin(Reader *reader, Cursor at, PinRole role, Pin pin)
{
    static const char *const descriptions[] = {
        [ROLE_CLOCK] = "a clock",
        [ROLE_RESET_HIGH] = "an active-high reset",
        [ROLE_RESET_LOW] = "an active-low reset",
        [ROLE_PAYLOAD] = "a field's port",
        [ROLE_MEMORY] = "a memory's pin",
        [ROLE_SIDE] = "a side pin",
        [ROLE_INPUT_CONTROL] = "a control of an input",
        [ROLE_OUTPUT_READY] = "the ready pin of an output",
        [ROLE_DESIGN_CONTROL] = "a control that the design drives",
    };
    const uint64_t *earlier = map_find(&reader->roles, pin.name, strlen(pin.name));
    bool is_shareable = role == ROLE_RESET_HIGH || role == ROLE_RESET_LOW || role == ROLE_OUTPUT_READY ||
                        role == ROLE_DESIGN_CONTROL;
    if (earlier && (*earlier != role || !is_shareable))
        cursor_fail(at, "the pin \"%s\" is already %s", pin.name, descriptions[*earlier]);
    if (!earlier) {
        *map_slot(&reader->roles, pin.name, strlen(pin.name)) = role;
        VEC_PUSH(reader->arena, reader->task->pins, pin);
    }
    return pin.name;
}

static int read_version(Cursor at)
{
    static const char prefix[] = "task-contract/";
    const char *text = json_string_value(at.value);
    if (text && starts_with(text, prefix)) {
        const char *digits = text + strlen(prefix);
        char *end;
        long version = strtol(digits, &end, 10);
        if (*digits >= '1' && *digits <= '9' && !*end && version >= OLDEST_VERSION &&
            version <= NEWEST_VERSION)
            return (int)version;
    }
    cursor_wanted(at, "\"task-contract/N\" with N from 5 to 17");
}

static void check_top_level(const Reader *reader, Cursor root)
{
    static const struct {
        const char *key;
        int since;
    } lists[] = {{"protocol_instances", 6}, {"observation_goals", 10}, {"transaction_monitors", 11},
                 {"latency_goals", 13},     {"operation_rules", 14},   {"source_read_rules", 16}};
    Text keys = {.arena = reader->arena};
    text_puts(&keys, "version endpoints clocks memories authority source physical_value_layout");
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        Cursor list = reader_optional(reader, root, lists[i].key, lists[i].since);
        if (list.value)
            cursor_length(list);
        if (reader->version >= lists[i].since)
            text_printf(&keys, " %s", lists[i].key);
    }
    cursor_keys(root, text_string(&keys), "side_pins");
    cursor_choice(cursor_get(root, "authority"), "task");
    cursor_text(cursor_get(root, "source"));
    cursor_choice(cursor_get(root, "physical_value_layout"), "packed-value/1");
}

static Clock read_clock(Reader *reader, Cursor at)
{
    cursor_keys(at, "name clock edge reset reset_active_low reset_hold_cycles reset_restores", "");
    Cursor pin = cursor_get(at, "clock"), reset = cursor_get(at, "reset");
    Cursor restores = cursor_get(at, "reset_restores");
    reader_declare(&reader->clocks, cursor_get(at, "name"));
    Clock clock = {.name = cursor_name(cursor_get(at, "name"))};
    clock.pin =
        reader_pin(reader, pin, ROLE_CLOCK, (Pin){.name = cursor_name(pin), .width = 1, .is_input = true});
    clock.falling = cursor_choice(cursor_get(at, "edge"), "rising falling") == 1;
    clock.reset_active_low = cursor_boolean(cursor_get(at, "reset_active_low"));
    clock.reset_hold_cycles = (uint64_t)cursor_number(cursor_get(at, "reset_hold_cycles"), 0, INT64_MAX);
    clock.reset_restores = cursor_given(restores) && cursor_boolean(restores);
    if (cursor_given(reset))
        clock.reset = reader_pin(reader, reset, clock.reset_active_low ? ROLE_RESET_LOW : ROLE_RESET_HIGH,
                                 (Pin){.name = cursor_name(reset), .width = 1, .is_input = true});
    else if (clock.reset_hold_cycles || clock.reset_restores)
        cursor_fail(reset, "must name a pin; a clock without a reset needs \"reset_hold_cycles\": 0 and no "
                           "\"reset_restores\"");
    return clock;
}

static void read_clocks(Reader *reader, Cursor list)
{
    Cursors clocks = cursor_by_name(list);
    if (!clocks.count && reader->version < 8)
        cursor_fail(list, "may be empty only from task-contract/8 on");
    VEC_EACH (at, clocks)
        VEC_PUSH(reader->arena, reader->task->clocks, read_clock(reader, *at));
}

static void read_side_pins(Reader *reader, Cursor list)
{
    if (!list.value)
        return;
    CURSOR_EACH (at, list) {
        cursor_keys(at, "port width use", "");
        Cursor port = cursor_get(at, "port");
        unsigned use = cursor_choice(cursor_get(at, "use"), "ignored held-low held-high");
        Pin pin = {.name = cursor_name(port), .is_input = use > 0, .is_side = true, .is_held_high = use == 2};
        pin.width = reader_width(reader, cursor_get(at, "width"));
        reader_pin(reader, port, ROLE_SIDE, pin);
    }
}

const Task *task_parse(Arena *arena, const Context *context, const char *name, const Source *source)
{
    Cursor root = cursor_open(arena, context, source);
    Reader reader = {
        .arena = arena,
        .limits = &context->limits,
        .task = NEW(arena, Task),
        .roles = {.arena = arena},
        .clocks = {.arena = arena},
        .endpoints = {.arena = arena},
    };
    reader.task->name = arena_strdup(arena, name);
    reader.version = read_version(cursor_get(root, "version"));
    check_top_level(&reader, root);
    read_clocks(&reader, cursor_get(root, "clocks"));
    read_endpoints(&reader, cursor_get(root, "endpoints"));
    read_instances(&reader, cursor_get(root, "protocol_instances"));
    read_memories(&reader, cursor_get(root, "memories"));
    read_side_pins(&reader, cursor_get(root, "side_pins"));
    read_goals(&reader, root);
    read_monitors(&reader, cursor_get(root, "transaction_monitors"));
    return reader.task;
}

int task_pin(const Task *task, const char *name)
{
    for (uint32_t i = 0; i < task->pins.count; i++)
        if (same_text(task->pins.items[i].name, name))
            return (int)i;
    return NONE;
}

bool endpoint_is_plain(const Endpoint *endpoint)
{
    return !endpoint->valid;
}

bool task_is_plain(const Task *task)
{
    VEC_EACH (endpoint, task->endpoints)
        if (!endpoint_is_plain(endpoint))
            return false;
    return true;
}

int task_sole_endpoint(const Task *task, bool is_input)
{
    int sole = NONE;
    for (uint32_t i = 0; i < task->endpoints.count; i++) {
        if (task->endpoints.items[i].is_input != is_input)
            continue;
        if (sole != NONE)
            return NONE;
        sole = (int)i;
    }
    return sole;
}
