/* Reads the transaction monitors: finite automata whose states and events are tagged values. */
#include "task/reader.h"

#include <string.h>

typedef struct {
    const Reader *reader;
    Monitor monitor;
    Map states, events, labels; /* the spelling of a tagged value to its index */
    Map goals;
} MonitorReader;

static void check_tagged(const Reader *reader, Cursor at, uint32_t depth)
{
    enum { TAG_NONE, TAG_BOOL, TAG_INT, TAG_STR, TAG_TUPLE };
    cursor_within(at, depth, &reader->limits->nesting);
    unsigned tag = cursor_choice(cursor_get(at, "type"), "none bool int str tuple");
    cursor_keys(at, tag == TAG_TUPLE ? "type items" : "type value", "");
    Cursor value = cursor_get(at, "value");
    switch (tag) {
    case TAG_NONE:
        if (cursor_given(value))
            cursor_wanted(value, "null");
        break;
    case TAG_BOOL: cursor_boolean(value); break;
    case TAG_INT: cursor_integer(value); break;
    case TAG_STR: cursor_text(value); break;
    default: CURSOR_EACH (item, cursor_get(at, "items")) check_tagged(reader, item, depth + 1);
    }
}

/* Equal values have equal spellings. */
static const char *spelling(const Reader *reader, Cursor at)
{
    check_tagged(reader, at, 1);
    return json_render(reader->arena, at.value, JSON_COMPACT | JSON_SORT_KEYS);
}

static uint32_t intern(const Reader *reader, Map *values, Cursor at)
{
    const char *text = spelling(reader, at);
    uint32_t count = values->count;
    uint64_t *index = map_slot(values, text, strlen(text));
    if (values->count > count)
        *index = count;
    return (uint32_t)*index;
}

static void declare_all(const Reader *reader, Map *values, Cursor list)
{
    if (!cursor_length(list))
        cursor_fail(list, "must not be empty");
    CURSOR_EACH (item, list)
        if (intern(reader, values, item) != item.index)
            cursor_fail(item, "is listed twice");
}

static uint32_t find(const Reader *reader, const Map *values, Cursor at, const char *list)
{
    const char *text = spelling(reader, at);
    const uint64_t *index = map_find(values, text, strlen(text));
    if (!index)
        cursor_fail(at, "%.200s is not among the monitor's %s", text, list);
    return (uint32_t)*index;
}

static void read_transitions(MonitorReader *self, Cursor list)
{
    const Reader *reader = self->reader;
    size_t count = (size_t)self->states.count * self->events.count;
    if (cursor_length(list) != count)
        cursor_fail(list, "must have one row for each state and event: %zu, not %zu", count,
                    cursor_length(list));
    MonitorTransition *transitions = NEW_ARRAY(reader->arena, MonitorTransition, count);
    bool *is_given = NEW_ARRAY(reader->arena, bool, count);
    CURSOR_EACH (row, list) {
        cursor_keys(row, "state event next_state goals", "");
        size_t state = find(reader, &self->states, cursor_get(row, "state"), "states");
        size_t index =
            state * self->events.count + find(reader, &self->events, cursor_get(row, "event"), "events");
        if (is_given[index])
            cursor_fail(row, "an earlier row has the same state and event");
        is_given[index] = true;
        transitions[index].next_state = find(reader, &self->states, cursor_get(row, "next_state"), "states");
        CURSOR_EACH (goal, cursor_get(row, "goals"))
            VEC_PUSH(reader->arena, transitions[index].goals,
                     reader_find(&self->goals, goal, "among the monitor's goals"));
    }
    self->monitor.transitions = transitions;
}

static MonitorEvent read_event(MonitorReader *self, Cursor at)
{
    MonitorEvent event = {0};
    if (self->monitor.sampling == SAMPLE_TRANSACTION)
        return event;
    Cursor items = cursor_get(at, "items");
    if (!items.value)
        cursor_fail(at, "must be a tuple of labels, as the monitor steps once for a whole slot");
    CURSOR_EACH (label, items)
        VEC_PUSH(self->reader->arena, event.labels, intern(self->reader, &self->labels, label));
    return event;
}

static void read_automaton(MonitorReader *self, Cursor at)
{
    const Reader *reader = self->reader;
    Monitor *monitor = &self->monitor;
    cursor_keys(at, "states events initial goals transitions", "");
    declare_all(reader, &self->states, cursor_get(at, "states"));
    declare_all(reader, &self->events, cursor_get(at, "events"));
    monitor->state_count = self->states.count;
    monitor->initial = find(reader, &self->states, cursor_get(at, "initial"), "states");
    CURSOR_EACH (event, cursor_get(at, "events"))
        VEC_PUSH(reader->arena, monitor->events, read_event(self, event));
    CURSOR_EACH (goal, cursor_get(at, "goals")) {
        reader_declare(&self->goals, goal);
        VEC_PUSH(reader->arena, monitor->goals, (MonitorGoal){.name = cursor_name(goal)});
    }
    read_transitions(self, cursor_get(at, "transitions"));
}

static uint32_t read_label(MonitorReader *self, Cursor at)
{
    if (self->monitor.sampling == SAMPLE_TRANSACTION)
        return find(self->reader, &self->events, at, "events");
    return intern(self->reader, &self->labels, at);
}

static void read_transfer_labels(MonitorReader *self, Cursor rows, Cursor order)
{
    enum { UNLISTED, OPEN, CLOSED }; /* an endpoint is closed by a row without a condition */
    const Reader *reader = self->reader;
    uint8_t *progress = NEW_ARRAY(reader->arena, uint8_t, reader->task->endpoints.count);
    Map listed = {.arena = reader->arena};
    CURSOR_EACH (name, order) {
        reader_declare(&listed, name);
        VEC_PUSH(reader->arena, self->monitor.order, reader_find(&reader->endpoints, name, "an endpoint"));
        progress[VEC_LAST(self->monitor.order)] = OPEN;
    }
    CURSOR_EACH (row, rows) {
        cursor_keys(row, "event endpoint condition", "");
        Cursor endpoint = cursor_get(row, "endpoint");
        MonitorLabel label = {.kind = LABEL_TRANSFER,
                              .source = reader_find(&reader->endpoints, endpoint, "an endpoint")};
        if (progress[label.source] == UNLISTED && self->monitor.sampling == SAMPLE_TRANSACTION)
            cursor_fail(endpoint, "\"%s\" is not in the monitor's \"order\"", cursor_text(endpoint));
        if (progress[label.source] == UNLISTED)
            VEC_PUSH(reader->arena, self->monitor.order, label.source);
        label.condition = read_event_condition(reader, cursor_get(row, "condition"), label.source);
        label.label = read_label(self, cursor_get(row, "event"));
        progress[label.source] = label.condition ? OPEN : CLOSED;
        VEC_PUSH(reader->arena, self->monitor.labels, label);
    }
    VEC_EACH (endpoint, self->monitor.order)
        if (progress[*endpoint] != CLOSED)
            cursor_fail(rows, "the endpoint \"%s\" needs a last row with a null condition",
                        reader->task->endpoints.items[*endpoint].name);
}

static void read_slot_labels(MonitorReader *self, Cursor rows)
{
    CURSOR_EACH (row, rows) {
        if (self->monitor.sampling != SAMPLE_SCHEDULE_ENTRY)
            cursor_fail(rows, "needs \"sampling\": \"schedule-entry\"");
        cursor_keys(row, "event kind domain", "");
        MonitorLabel label = {.kind = LABEL_CLOCK_EDGE +
                                      cursor_choice(cursor_get(row, "kind"), "clock-edge reset-active")};
        label.source = reader_find(&self->reader->clocks, cursor_get(row, "domain"), "a clock");
        label.label = read_label(self, cursor_get(row, "event"));
        VEC_PUSH(self->reader->arena, self->monitor.labels, label);
    }
}

static Monitor read_monitor(const Reader *reader, Cursor at)
{
    cursor_keys(at, "name monitor events order violations", "sampling schedule_events");
    Map empty = {.arena = reader->arena};
    MonitorReader self = {reader, {.name = cursor_name(cursor_get(at, "name"))}, empty, empty, empty, empty};
    Cursor sampling = reader_optional(reader, at, "sampling", 12);
    if (cursor_given(sampling))
        self.monitor.sampling = cursor_choice(sampling, "transaction entry-set schedule-entry");
    if (self.monitor.sampling == SAMPLE_SCHEDULE_ENTRY)
        reader_needs(reader, sampling, 15);
    read_automaton(&self, cursor_get(at, "monitor"));
    read_transfer_labels(&self, cursor_get(at, "events"), cursor_get(at, "order"));
    Cursor slot_labels = reader_optional(reader, at, "schedule_events", 15);
    if (cursor_given(slot_labels))
        read_slot_labels(&self, slot_labels);
    CURSOR_EACH (goal, cursor_get(at, "violations"))
        self.monitor.goals.items[reader_find(&self.goals, goal, "among the monitor's goals")].is_violation =
            true;
    return self.monitor;
}

void read_monitors(Reader *reader, Cursor list)
{
    if (!list.value)
        return;
    Map names = {.arena = reader->arena};
    CURSOR_EACH (at, list) {
        VEC_PUSH(reader->arena, reader->task->declared.monitors, read_monitor(reader, at));
        reader_declare(&names, cursor_get(at, "name"));
    }
}
