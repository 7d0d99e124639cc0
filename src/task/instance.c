/* Reads the protocol instances, and checks what each protocol asks of its endpoints. */
#include "task/adapter.h"
#include "task/reader.h"

#include <string.h>

/* An instance of one input and one output. */
typedef struct {
    const Reader *reader;
    Instance *instance;
    Endpoint *input, *output;
    Cursor input_at, output_at;
    const char *protocol;
} Pair;

static const Endpoint *first_member(const Task *task, const Instance *instance)
{
    if (!instance->inputs.count && !instance->outputs.count)
        return NULL;
    return &task->endpoints
                .items[instance->inputs.count ? instance->inputs.items[0] : instance->outputs.items[0]];
}

static void add_instance(const Reader *reader, const char *name)
{
    Instance instance = {.name = name, .max_wait_cycles = NONE};
    instance.address = instance.data = instance.strobe = instance.protection = instance.response = NONE;
    VEC_PUSH(reader->arena, reader->task->instances, instance);
}

static void join(const Reader *reader, Cursor at, uint32_t index)
{
    Endpoint *endpoint = &reader->task->endpoints.items[index];
    Instance *instance = &reader->task->instances.items[endpoint->instance];
    const Endpoint *first = first_member(reader->task, instance);
    if (first && first->adapter != endpoint->adapter)
        cursor_fail(at,
                    "\"%s\" and \"%s\" have different adapters, so each needs its own entry in "
                    "\"protocol_instances\"",
                    first->name, endpoint->name);
    if (first && first->clock != endpoint->clock)
        cursor_fail(at, "\"%s\" and \"%s\" have different clocks, so they cannot share a protocol instance",
                    first->name, endpoint->name);
    if (endpoint->is_input)
        VEC_PUSH(reader->arena, instance->inputs, index);
    else
        VEC_PUSH(reader->arena, instance->outputs, index);
}

static void require(const Pair *pair, bool holds, Cursor endpoint, const char *key, const char *wanted)
{
    if (!holds)
        cursor_wanted(cursor_get(endpoint, key),
                      arena_printf(pair->reader->arena, "%s for %s", wanted, pair->protocol));
}

static void require_one_ordered_answer(const Pair *pair)
{
    require(pair, pair->output->matching == MATCH_ORDERED, pair->output_at, "matching", "\"ordered\"");
    require(pair, pair->output->answers_per_transaction == 1, pair->output_at, "answers_per_transaction",
            "1");
}

static void require_one_reset_policy(const Pair *pair)
{
    ResetPolicy policy = pair->input->reset_policy;
    require(pair, policy != RESET_UNDECLARED, pair->input_at, "reset_policy", "\"clears\" or \"keeps\"");
    require(pair, pair->output->reset_policy == policy, pair->output_at, "reset_policy",
            "the same as the input's");
}

/* Makes `*pin` the control bound to `role`, swapping it with `*other` if they were listed the other way
 * round. */
static void bind_control(Cursor bindings, const char *role, const char **pin, const char **other)
{
    Cursor at = cursor_get(bindings, role);
    const char *name = cursor_name(at);
    if (other && same_text(name, *other)) {
        *other = *pin;
        *pin = name;
    }
    if (!same_text(name, *pin))
        cursor_fail(at, "is \"%s\", but the endpoint's adapter lists \"%s\" for this role", name, *pin);
}

/* `width` is 0 for any. */
static int bind_field(Cursor bindings, const char *role, const Endpoint *endpoint, uint32_t width)
{
    Cursor at = cursor_get(bindings, role);
    if (!at.value)
        return NONE;
    VEC_EACH (field, endpoint->fields) {
        if (!same_text(field->port, cursor_name(at)))
            continue;
        if (field->type->kind != TYPE_INTEGER || field->is_signed)
            cursor_fail(at, "the field \"%s\" must be an unsigned integer", field->name);
        if (width && field->width != width)
            cursor_fail(at, "the field \"%s\" must have %u bits, not %u", field->name, width, field->width);
        return (int)(field - endpoint->fields.items);
    }
    cursor_fail(at, "\"%s\" is not the port of a field of \"%s\"", cursor_name(at), endpoint->name);
}

static void require_scalars(const Endpoint *endpoint, Cursor at)
{
    CURSOR_EACH (field, cursor_get(at, "fields")) {
        TypeKind kind = endpoint->fields.items[field.index].type->kind;
        if (kind == TYPE_ARRAY || kind == TYPE_RECORD)
            cursor_fail(cursor_get(field, "type"), "apb-access carries no arrays or records");
    }
}

static void bind_apb(const Pair *pair, Cursor bindings)
{
    require_one_ordered_answer(pair);
    require_one_reset_policy(pair);
    require(pair, pair->input->response_deadline == NONE, pair->input_at, "response_deadline", "null");
    require_scalars(pair->input, pair->input_at);
    require_scalars(pair->output, pair->output_at);
    cursor_keys(bindings, "select enable ready", "");
    bind_control(bindings, "select", &pair->input->valid, &pair->input->second_valid);
    bind_control(bindings, "enable", &pair->input->second_valid, NULL);
    bind_control(bindings, "ready", &pair->output->valid, NULL);
    pair->input->ready = pair->output->valid;
}

static void bind_axi_controls(const Pair *pair, Cursor bindings, bool writes)
{
    Endpoint *input = pair->input, *output = pair->output;
    if (writes) {
        cursor_keys(bindings, "awvalid awready wvalid wready bvalid bready address data strobe response",
                    "protection");
        bind_control(bindings, "awvalid", &input->valid, &input->second_valid);
        bind_control(bindings, "wvalid", &input->second_valid, NULL);
        bind_control(bindings, "awready", &input->ready, &input->second_ready);
        bind_control(bindings, "wready", &input->second_ready, NULL);
    } else {
        cursor_keys(bindings, "arvalid arready rvalid rready address data response", "protection");
        bind_control(bindings, "arvalid", &input->valid, NULL);
        bind_control(bindings, "arready", &input->ready, NULL);
    }
    bind_control(bindings, writes ? "bvalid" : "rvalid", &output->valid, NULL);
    bind_control(bindings, writes ? "bready" : "rready", &output->ready, NULL);
}

static void bind_axi(const Pair *pair, Cursor bindings, bool writes)
{
    Instance *bus = pair->instance;
    const Endpoint *input = pair->input, *output = pair->output, *carrier = writes ? input : output;
    require_one_ordered_answer(pair);
    require(pair, input->max_outstanding == 1, pair->input_at, "max_outstanding", "1");
    require(pair, input->reset_policy == RESET_CLEARS, pair->input_at, "reset_policy", "\"clears\"");
    require_one_reset_policy(pair);
    bind_axi_controls(pair, bindings, writes);

    bus->data = bind_field(bindings, "data", carrier, 0);
    uint32_t width = carrier->fields.items[bus->data].width;
    if (width != 32 && width != 64)
        cursor_fail(cursor_get(bindings, "data"), "AXI4-Lite data has 32 or 64 bits, not %u", width);
    bus->address = bind_field(bindings, "address", input, 0);
    bus->strobe = bind_field(bindings, "strobe", input, width / 8);
    bus->protection = bind_field(bindings, "protection", input, 3);
    bus->response = bind_field(bindings, "response", output, 2);
    /* The widths keep the other roles apart. */
    if (bus->address == bus->strobe || bus->address == bus->protection ||
        (writes && bus->address == bus->data))
        cursor_fail(cursor_get(bindings, "address"), "this port already has another role");
    if (input->fields.count + output->fields.count != 3U + writes + (bus->protection != NONE))
        cursor_fail(bindings, "every field of \"%s\" and \"%s\" needs a role", input->name, output->name);
}

static void link_identifier(const Pair *pair)
{
    if (pair->output->identifier == NONE)
        return;
    const Field *answer = &pair->output->fields.items[pair->output->identifier];
    const Map *fields = &pair->reader->fields[pair->instance->inputs.items[0]];
    const uint64_t *request = map_find(fields, answer->name, strlen(answer->name));
    if (request)
        pair->input->identifier = (int)*request;
}

/* The bindings of a bus. Other protocols must have none. */
static Cursor read_physical(const Reader *reader, Cursor at, Instance *instance, Adapter adapter)
{
    bool is_bus = adapter >= ADAPTER_APB;
    Cursor physical = reader_optional(reader, at, "physical", 7);
    if (!cursor_given(physical)) {
        if (is_bus)
            cursor_fail(at, "%s needs \"physical\", to give each pin its role", adapter_info[adapter].name);
        return physical;
    }
    cursor_keys(physical, "bindings max_wait_cycles", is_bus ? "lenient" : "");
    Cursor lenient = cursor_get(physical, "lenient");
    instance->is_lenient = cursor_given(lenient) && cursor_boolean(lenient);
    Cursor bindings = cursor_get(physical, "bindings");
    instance->max_wait_cycles = reader_count(cursor_get(physical, "max_wait_cycles"), 0);
    if (!json_is_object(bindings.value))
        cursor_wanted(bindings, "an object");
    if (!is_bus && (json_object_size(bindings.value) || instance->max_wait_cycles != NONE))
        cursor_fail(physical, "%s takes neither bindings nor a wait limit", adapter_info[adapter].name);
    return bindings;
}

static void check_protocol(const Reader *reader, Cursor at, Instance *instance, Cursor bindings)
{
    Adapter adapter = first_member(reader->task, instance)->adapter;
    if (instance->inputs.count != 1 || instance->outputs.count != 1) {
        if (adapter >= ADAPTER_START_DONE)
            cursor_fail(at, "%s needs exactly one input and one output", adapter_info[adapter].name);
        return;
    }
    uint32_t input = instance->inputs.items[0], output = instance->outputs.items[0];
    Endpoint *endpoints = reader->task->endpoints.items;
    Pair pair = {reader,
                 instance,
                 &endpoints[input],
                 &endpoints[output],
                 reader->endpoint_at.items[input],
                 reader->endpoint_at.items[output],
                 adapter_info[adapter].name};
    link_identifier(&pair);
    if (adapter == ADAPTER_START_DONE)
        require_one_reset_policy(&pair);
    else if (adapter == ADAPTER_APB)
        bind_apb(&pair, bindings);
    else if (adapter > ADAPTER_APB)
        bind_axi(&pair, bindings, adapter == ADAPTER_AXI_LITE_WRITE);
}

static void read_members(const Reader *reader, Cursor at)
{
    Task *task = reader->task;
    cursor_keys(at, "name endpoints mapping", "physical");
    add_instance(reader, cursor_name(cursor_get(at, "name")));
    Cursor members = cursor_get(at, "endpoints");
    if (!cursor_length(members))
        cursor_fail(members, "must not be empty");
    CURSOR_EACH (member, members) {
        Endpoint *endpoint = &task->endpoints.items[reader_find(&reader->endpoints, member, "an endpoint")];
        if (endpoint->instance != NONE)
            cursor_fail(member, "\"%s\" is already in \"%s\"", endpoint->name,
                        task->instances.items[endpoint->instance].name);
        endpoint->instance = (int)task->instances.count - 1;
    }
}

static void read_declared(const Reader *reader, Cursor list)
{
    Task *task = reader->task;
    Cursors entries = cursor_by_name(list);
    VEC_EACH (at, entries)
        read_members(reader, *at);
    for (uint32_t i = 0; i < task->endpoints.count; i++) {
        const Endpoint *endpoint = &task->endpoints.items[i];
        if (endpoint->instance == NONE)
            cursor_fail(list, "no instance has the endpoint \"%s\"", endpoint->name);
        join(reader, cursor_get(entries.items[endpoint->instance], "endpoints"), i);
    }
    VEC_EACH (at, entries) {
        Instance *instance = &task->instances.items[at - entries.items];
        Adapter adapter = first_member(task, instance)->adapter;
        cursor_choice(cursor_get(*at, "mapping"), adapter_info[adapter].mapping);
        check_protocol(reader, *at, instance, read_physical(reader, *at, instance, adapter));
    }
}

/* One instance for each clock that has endpoints, or one in all if there is no clock. */
static void imply_instances(const Reader *reader, Cursor list)
{
    Task *task = reader->task;
    for (int clock = NONE; clock < (int)task->clocks.count; clock++) {
        uint32_t index = task->instances.count;
        Cursor adapter = list;
        for (uint32_t i = 0; i < task->endpoints.count; i++) {
            Endpoint *endpoint = &task->endpoints.items[i];
            if (endpoint->clock != clock)
                continue;
            adapter = cursor_get(reader->endpoint_at.items[i], "adapter");
            if (endpoint->adapter >= ADAPTER_APB)
                cursor_fail(adapter, "%s needs an entry in \"protocol_instances\", to give each pin its role",
                            adapter_info[endpoint->adapter].name);
            if (task->instances.count == index)
                add_instance(reader, clock == NONE ? "main" : task->clocks.items[clock].name);
            endpoint->instance = (int)index;
            join(reader, adapter, i);
        }
        if (task->instances.count > index)
            check_protocol(reader, adapter, &task->instances.items[index], list);
    }
}

void read_instances(Reader *reader, Cursor list)
{
    if (list.value && cursor_length(list))
        read_declared(reader, list);
    else
        imply_instances(reader, list);
}
