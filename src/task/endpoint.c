/* Reads the endpoints: their fields, control pins and framing. Bus roles are assigned with the instances. */
#include "task/adapter.h"
#include "task/reader.h"

static void read_fields(Reader *reader, Cursor list, Endpoint *endpoint, Map *names)
{
    CURSOR_EACH (at, list) {
        cursor_keys(at, "name port type", "");
        Cursor name = cursor_get(at, "name"), port = cursor_get(at, "port");
        reader_declare(names, name);
        const ValueType *type = read_field_type(reader, cursor_get(at, "type"));
        Field field = {
            .name = cursor_name(name), .type = type, .width = type->width, .is_signed = type->is_signed};
        if (!cursor_given(port))
            cursor_fail(port, "the field \"%s\" needs a port before the task can run", field.name);
        Pin pin = {.name = cursor_name(port),
                   .width = field.width,
                   .is_input = endpoint->is_input,
                   .is_payload = true,
                   .is_signed = field.is_signed};
        field.port = reader_pin(reader, port, ROLE_PAYLOAD, pin);
        VEC_PUSH(reader->arena, endpoint->fields, field);
    }
    list_leaves(reader, list, endpoint);
}

static Adapter read_adapter_name(const Reader *reader, Cursor at)
{
    Text names = {.arena = reader->arena};
    for (int i = 0; i < ADAPTER_COUNT; i++)
        text_printf(&names, "%s%s", i ? " " : "", adapter_info[i].name);
    return cursor_choice(at, text_string(&names));
}

static void check_monitor_state(const Reader *reader, Cursor list, const AdapterInfo *info)
{
    Map given = {.arena = reader->arena};
    CURSOR_EACH (item, list)
        map_put(&given, cursor_text(item), item.value);
    Text expected = {.arena = reader->arena};
    size_t count = 0;
    bool has_all = true;
    for (; info->monitor_state[count]; count++) {
        text_printf(&expected, "%s\"%s\"", count ? ", " : "", info->monitor_state[count]);
        has_all = has_all && map_get(&given, info->monitor_state[count]);
    }
    if (!has_all || cursor_length(list) != count)
        cursor_fail(list, "must be [%s] for %s", text_string(&expected), info->name);
}

/* Fills `pins` in file order. */
static void read_controls(Reader *reader, Cursor list, const Endpoint *endpoint, PinRole role,
                          PinCount allowed, const char *pins[2])
{
    size_t count = cursor_length(list);
    if (count < allowed.least || count > allowed.most)
        cursor_fail(list, "a %s %s has %s%u of these pins, not %zu", adapter_info[endpoint->adapter].name,
                    endpoint->is_input ? "input" : "output", allowed.least < allowed.most ? "at most " : "",
                    allowed.most, count);
    CURSOR_EACH (at, list) {
        Pin pin = {.name = cursor_name(at), .width = 1, .is_input = role != ROLE_DESIGN_CONTROL};
        pins[at.index] = reader_pin(reader, at, role, pin);
    }
}

static void read_adapter(Reader *reader, Cursor at, Endpoint *endpoint)
{
    cursor_keys(at, "name version environment_controls artifact_controls monitor_state", "");
    endpoint->adapter = read_adapter_name(reader, cursor_get(at, "name"));
    const AdapterInfo *info = &adapter_info[endpoint->adapter];
    if (json_integer_value(cursor_get(at, "version").value) != 1)
        cursor_wanted(cursor_get(at, "version"), "1");
    check_monitor_state(reader, cursor_get(at, "monitor_state"), info);

    Cursor environment = cursor_get(at, "environment_controls"), design = cursor_get(at, "artifact_controls");
    const char *valids[2] = {0}, *readies[2] = {0};
    if (endpoint->is_input) {
        read_controls(reader, environment, endpoint, ROLE_INPUT_CONTROL, info->input_environment, valids);
        read_controls(reader, design, endpoint, ROLE_DESIGN_CONTROL, info->input_design, readies);
    } else {
        read_controls(reader, design, endpoint, ROLE_DESIGN_CONTROL, info->output_design, valids);
        read_controls(reader, environment, endpoint, ROLE_OUTPUT_READY, info->output_environment, readies);
    }
    endpoint->valid = valids[0];
    endpoint->ready = readies[0];
    endpoint->second_valid = valids[1];
    endpoint->second_ready = readies[1];
}

static int read_domain(const Reader *reader, Cursor at, Adapter adapter)
{
    if (adapter != ADAPTER_COMBINATIONAL) {
        if (!cursor_given(at))
            cursor_fail(at, "may be null only for combinational-settled");
        return (int)reader_find(&reader->clocks, at, "the name of an entry in \"clocks\"");
    }
    if (cursor_given(at) || reader->task->clocks.count)
        cursor_fail(at, "combinational-settled needs a null clock and an empty \"clocks\" list");
    return NONE;
}

static uint32_t read_marker(const Reader *reader, Cursor at, uint32_t endpoint, Map *markers)
{
    uint32_t index = reader_field(reader, endpoint, at);
    const Field *field = &reader->task->endpoints.items[endpoint].fields.items[index];
    if (field->type->kind != TYPE_INTEGER || field->width != 1 || field->is_signed)
        cursor_fail(at, "the marker \"%s\" must be an unsigned integer of 1 bit", field->name);
    reader_declare(markers, at);
    return index;
}

static void read_framing(const Reader *reader, Cursor at, uint32_t index)
{
    Endpoint *endpoint = &reader->task->endpoints.items[index];
    if (!endpoint->is_input)
        cursor_fail(at, "only an input has framing");
    cursor_keys(at, "version levels", "");
    cursor_choice(cursor_get(at, "version"), "input-framing/1");
    Cursor levels = cursor_get(at, "levels");
    if (!cursor_length(levels))
        cursor_fail(levels, "must not be empty");
    Map markers = {.arena = reader->arena};
    CURSOR_EACH (item, levels) {
        cursor_keys(item, "start end max_count", "");
        FrameLevel level = {.start = read_marker(reader, cursor_get(item, "start"), index, &markers)};
        level.end = read_marker(reader, cursor_get(item, "end"), index, &markers);
        level.max_count = (uint64_t)cursor_number(cursor_get(item, "max_count"), 1, INT64_MAX);
        VEC_PUSH(reader->arena, endpoint->framing, level);
    }
}

static void read_obligations(const Reader *reader, Cursor at, uint32_t index)
{
    Endpoint *endpoint = &reader->task->endpoints.items[index];
    Cursor identifier = cursor_get(at, "identifier"), policy = cursor_get(at, "reset_policy");
    Cursor quiescence = cursor_get(at, "terminal_quiescence");
    endpoint->matching = cursor_choice(cursor_get(at, "matching"), "ordered identifier content");
    int field = cursor_given(identifier) ? (int)reader_field(reader, index, identifier) : NONE;
    bool is_used = !endpoint->is_input && endpoint->matching == MATCH_IDENTIFIER;
    if (is_used && field == NONE)
        cursor_fail(identifier, "must name a field, as \"matching\" is \"identifier\"");
    endpoint->identifier = is_used ? field : NONE;
    endpoint->answers_per_transaction = reader_count(cursor_get(at, "answers_per_transaction"), 1);
    endpoint->max_outstanding = reader_count(cursor_get(at, "max_outstanding"), 1);
    endpoint->response_deadline = reader_count(cursor_get(at, "response_deadline"), 0);
    if (cursor_given(policy))
        endpoint->reset_policy = RESET_CLEARS + cursor_choice(policy, "clears keeps");
    if (cursor_given(quiescence))
        cursor_boolean(quiescence);
}

static void read_endpoint(Reader *reader, Cursor at)
{
    cursor_keys(
        at,
        "name direction kind clock fields adapter matching identifier max_outstanding response_deadline "
        "answers_per_transaction terminal_quiescence reset_policy",
        "framing");
    Cursor name = cursor_get(at, "name"), kind = cursor_get(at, "kind");
    uint32_t index = reader_declare(&reader->endpoints, name);
    VEC_PUSH(reader->arena, reader->task->endpoints, (Endpoint){.name = cursor_name(name), .instance = NONE});
    Endpoint *endpoint = &VEC_LAST(reader->task->endpoints);
    endpoint->is_input = cursor_choice(cursor_get(at, "direction"), "in out") == 0;
    if (cursor_choice(kind, "transaction sampled undeclared") != 0)
        cursor_fail(kind, "only a \"transaction\" endpoint can run, even on plain pins");
    read_adapter(reader, cursor_get(at, "adapter"), endpoint);
    endpoint->clock = read_domain(reader, cursor_get(at, "clock"), endpoint->adapter);
    reader->fields[index].arena = reader->arena;
    read_fields(reader, cursor_get(at, "fields"), endpoint, &reader->fields[index]);
    read_obligations(reader, at, index);
    Cursor framing = reader_optional(reader, at, "framing", 9);
    if (cursor_given(framing))
        read_framing(reader, framing, index);
}

/* A plain endpoint transfers in every slot, which an input that can idle does not keep up with. */
static void check_together(const Reader *reader, Cursor list)
{
    const Task *task = reader->task;
    const Endpoint *idling = NULL;
    uint32_t inputs = 0;
    VEC_EACH (endpoint, task->endpoints) {
        inputs += endpoint->is_input;
        if (endpoint->is_input && !endpoint_is_plain(endpoint))
            idling = endpoint;
    }
    if (inputs == 0 || inputs == task->endpoints.count)
        cursor_fail(list, "needs an endpoint whose direction is \"%s\"", inputs ? "out" : "in");
    for (uint32_t i = 0; idling && i < task->endpoints.count; i++)
        if (endpoint_is_plain(&task->endpoints.items[i]))
            cursor_fail(
                cursor_get(reader->endpoint_at.items[i], "adapter"),
                "\"%s\" has no valid pin, so it cannot be mixed with the input \"%s\", which can idle",
                task->endpoints.items[i].name, idling->name);
}

void read_endpoints(Reader *reader, Cursor list)
{
    reader->endpoint_at = cursor_by_name(list);
    reader->fields = NEW_ARRAY(reader->arena, Map, reader->endpoint_at.count);
    VEC_EACH (at, reader->endpoint_at)
        read_endpoint(reader, *at);
    check_together(reader, list);
}
