/* What a handler returns, checked against the task's types and packed into fields. Nothing is masked. */
#include "model/lowering.h"

enum { MOST_LISTED_KEYS = 8 };

typedef struct {
    const ValueType *type;
    const char *name;
} Output;

static Num encode(Machine *m, Output output, Value value);

static const char *misfit(Machine *m, Output output, const char *wanted)
{
    return arena_printf(m->arena, "the output '%s' must be %s", output.name, wanted);
}

static _Noreturn void reject_type(Machine *m, Output output, const char *wanted, Value value)
{
    if (value.kind == VALUE_TEXT || value.kind == VALUE_BINARY)
        py_reject(m, value, "an output");
    flow_raise(m, "%s, not a value of type %s", misfit(m, output, wanted), value_type_name(value));
}

static Num encode_integer(Machine *m, Output output, Value value)
{
    const ValueType *type = output.type;
    Range fitting = {range_of_bits(m->bigs, type->width, type->is_signed).low,
                     big_mask(m->bigs, type->width)};
    if (value.kind == VALUE_INT && !value.is_bool && range_covers(fitting, num_range(value.num)))
        return value.num;
    const char *wanted = arena_printf(m->arena, "an int that fits %u %s bit%s", type->width,
                                      type->is_signed ? "signed" : "unsigned", type->width == 1 ? "" : "s");
    if (!value_is_number(value))
        reject_type(m, output, wanted, value);
    const char *error = misfit(m, output, wanted);
    flow_raise_if(m, value_boolness(value),
                  arena_printf(m->arena, "%s, not a value of type bool: write int(...)", error));
    flow_raise_if(m, num_outside(m, value.num, fitting),
                  arena_printf(m->arena, "%s: to wrap it, write & (1 << %u) - 1", error, type->width));
    return value.num;
}

static Num encode_tag(Machine *m, Output output, Value value)
{
    static const char wanted[] = "a member of its enumeration";
    if (value.kind != VALUE_STRING)
        reject_type(m, output, wanted, value);
    for (uint32_t i = 0; i < output.type->tags.count; i++)
        if (same_text(output.type->tags.items[i], value.text))
            return num_of(i);
    flow_raise(m, "%s", misfit(m, output, wanted));
}

/* `packed` with a part put above its low `offset` bits. */
static Num pack(Machine *m, Num packed, uint32_t offset, Output part, Value value)
{
    Num bits = num_and(m, encode(m, part, value), num_constant(big_mask(m->bigs, part.type->width)));
    return num_or(m, packed, num_shift_left(m, bits, num_of(offset)));
}

static Num encode_array(Machine *m, Output output, Value value)
{
    const ValueType *type = output.type;
    const char *wanted = arena_printf(m->arena, "a list of %u values", type->cells);
    if (!value_is_sequence(value, SEQUENCE_LIST) && !value_is_sequence(value, SEQUENCE_TUPLE))
        reject_type(m, output, wanted, value);
    flow_raise_if(m, num_not(m, num_equal(m, sequence_length(value.sequence), num_of(type->cells))),
                  misfit(m, output, wanted));
    Num packed = num_of(0);
    for (uint32_t i = 0; i < type->cells; i++) {
        Output element = {type->element, arena_printf(m->arena, "%s[%u]", output.name, i)};
        packed = pack(m, packed, i * type->element->width, element, py_element(m, value.sequence, num_of(i)));
    }
    return packed;
}

static Num encode_record(Machine *m, Output output, Value value)
{
    static const char wanted[] = "a dict with exactly the keys of its record";
    if (value.kind != VALUE_DICT)
        reject_type(m, output, wanted, value);
    py_require_constant_keys(m, value.dict, "returning");
    const char *error = misfit(m, output, wanted);
    flow_raise_if(m, num_not(m, num_equal(m, py_length(m, value), num_of(output.type->members.count))),
                  error);
    Num packed = num_of(0);
    uint32_t offset = 0;
    VEC_EACH (member, output.type->members) {
        Value part = py_require_bound(m, dict_get(value.dict, machine_intern(m, member->name)), "%s", error);
        packed =
            pack(m, packed, offset,
                 (Output){member->type, arena_printf(m->arena, "%s.%s", output.name, member->name)}, part);
        offset += member->type->width;
    }
    return packed;
}

static Value encode_option(Machine *m, const Call *call)
{
    Output output = *(const Output *)call->detail;
    Value value = call->arguments[0];
    switch (output.type->kind) {
    case TYPE_INTEGER: return value_int(encode_integer(m, output, value));
    case TYPE_ENUMERATION: return value_int(encode_tag(m, output, value));
    case TYPE_ARRAY: return value_int(encode_array(m, output, value));
    case TYPE_RECORD: return value_int(encode_record(m, output, value));
    case TYPE_BOOLEAN: break;
    }
    if (!value_is_number(value))
        reject_type(m, output, "a bool", value);
    flow_raise_if(m, num_not(m, value_boolness(value)), misfit(m, output, "a bool"));
    return value_int(value.num);
}

/* A number whose low bits are the field. */
static Num encode(Machine *m, Output output, Value value)
{
    return call_on_options(
               m, &(Call){.run = encode_option, .arguments = &value, .count = 1, .detail = &output}, 1)
        .num;
}

/* One result on its way to some endpoints. */
typedef struct {
    VEC(Port *) ports;
    uint32_t field_count;
    Value result;
    uint32_t record; /* the one in hand */
    Cell *encoded;   /* its fields */
} Delivery;

static bool is_field(const Delivery *delivery, Value key)
{
    VEC_EACH (port, delivery->ports)
        VEC_EACH (field, (*port)->endpoint->fields)
            if (key.kind == VALUE_STRING &&
                (same_text(key.text, field->port) || same_text(key.text, field->name)))
                return true;
    return false;
}

static void reject_extra_keys(Machine *m, const Delivery *delivery, Value record)
{
    Num has_extra = num_less(m, num_of(delivery->field_count), py_length(m, record));
    if (num_is(has_extra, 0))
        return;
    VEC_EACH (entry, record.dict->entries)
        if (!is_field(delivery, entry->key))
            flow_raise_if(m, value_is_bound(m, entry->cell->value),
                          arena_printf(m->arena, "the output record has the undeclared key '%.200s'",
                                       entry->key.kind == VALUE_STRING ? entry->key.text
                                                                       : value_type_name(entry->key)));
    flow_raise_if(m, has_extra, "the output record gives a field under both its name and its port");
}

/* The error for a missing key, with a hole for its name. */
static const char *missing_key(Machine *m, const Dict *record)
{
    Text text = {.arena = m->arena};
    text_puts(&text, "the output record has no key '%s'");
    uint32_t count = 0;
    VEC_EACH (entry, record->entries)
        if (entry->key.kind == VALUE_STRING && num_is(value_is_bound(m, entry->cell->value), 1) &&
            count < MOST_LISTED_KEYS)
            text_printf(&text, "%s'%.40s'", count++ ? ", " : "; it has ", entry->key.text);
    return text_string(&text);
}

static Value encode_fields(Machine *m, const Call *call)
{
    const Delivery *delivery = call->detail;
    Value record = call->arguments[0];
    if (record.kind != VALUE_DICT)
        flow_raise(m, "each output record must be a dict, not a value of type %s", value_type_name(record));
    py_require_constant_keys(m, record.dict, "returning");
    Cell *encoded = delivery->encoded;
    VEC_EACH (port, delivery->ports)
        VEC_EACH (field, (*port)->endpoint->fields) {
            Value by_name = dict_get(record.dict, machine_intern(m, field->name));
            Value value = value_or(m, dict_get(record.dict, machine_intern(m, field->port)), by_name);
            if (!num_is(value_is_bound(m, value), 1))
                value = py_require_bound(m, value, missing_key(m, record.dict), field->port);
            cell_set(m, encoded++, value_int(encode(m, (Output){field->type, field->name}, value)));
        }
    if (!m->python->source->is_golden)
        reject_extra_keys(m, delivery, record);
    return value_of(VALUE_NONE);
}

static bool is_batch(Value result)
{
    return value_is_sequence(result, SEQUENCE_LIST) || value_is_sequence(result, SEQUENCE_TUPLE);
}

static Value count_records(Machine *m, const Call *call)
{
    Value result = call->arguments[0];
    if (is_batch(result))
        return value_int(sequence_length(result.sequence));
    if (result.kind != VALUE_DICT && result.kind != VALUE_NONE)
        flow_raise(
            m,
            "the result must be a dict of the output fields, a list of dicts or None, not a value of type %s",
            value_type_name(result));
    return value_int(num_of(result.kind == VALUE_DICT));
}

static Value record_of_option(Machine *m, Value result, const void *context)
{
    uint32_t index = *(const uint32_t *)context;
    if (is_batch(result))
        return sequence_get(m, result.sequence, num_of(index));
    return result.kind == VALUE_DICT && index == 0 ? result : value_of(VALUE_ABSENT);
}

/* The fields are merged over all the dicts that the record can be, so that it is emitted in one place. */
static Value emit_record(Machine *m, void *context)
{
    Delivery *delivery = context;
    Value record = value_map(m, delivery->result, record_of_option, &delivery->record);
    Cell *encoded = delivery->encoded = MAKE_ARRAY(m, Cell, delivery->field_count);
    for (uint32_t i = 0; i < delivery->field_count; i++)
        cell_init(m, &encoded[i], value_of(VALUE_ABSENT));
    call_on_options(m, &(Call){.run = encode_fields, .arguments = &record, .count = 1, .detail = delivery},
                    1);
    VEC_EACH (port, delivery->ports) {
        for (uint32_t i = 0; i < (*port)->endpoint->fields.count; i++, encoded++) {
            variable_store(m, (*port)->fields[i], encoded->value.num);
            encoded->is_dead = true;
        }
        machine_add_step(m, (Step){STEP_CALL, .routine = &(*port)->emit});
    }
    return value_of(VALUE_NONE);
}

static void deliver(Machine *m, Delivery *delivery)
{
    VEC_EACH (port, delivery->ports)
        delivery->field_count += (*port)->endpoint->fields.count;
    Num count =
        call_on_options(m, &(Call){.run = count_records, .arguments = &delivery->result, .count = 1}, 1).num;
    for (; delivery->record < num_most(count); delivery->record++)
        flow_when(m, num_less(m, num_of(delivery->record), count), emit_record, delivery);
}

void lowering_emit(const Lowering *lowering, Value result, int clock)
{
    Delivery delivery = {.result = result};
    for (uint32_t i = 0; i < lowering->task->endpoints.count; i++) {
        Port *port = &lowering->ports[i];
        if (!port->endpoint->is_input && (clock == NONE || port->endpoint->clock == clock))
            VEC_PUSH(lowering->m->arena, delivery.ports, port);
    }
    deliver(lowering->m, &delivery);
}

static Value check_slot_result(Machine *m, const Call *call)
{
    const Task *task = m->python->task;
    Value result = call->arguments[0];
    if (result.kind == VALUE_NONE)
        return result;
    if (result.kind != VALUE_DICT)
        flow_raise(m, "process_slot() must return a dict or None, not a value of type %s",
                   value_type_name(result));
    py_require_constant_keys(m, result.dict, "returning");
    VEC_EACH (entry, result.dict->entries) {
        bool is_output = false;
        VEC_EACH (endpoint, task->endpoints)
            is_output = is_output || (!endpoint->is_input && same_text(endpoint->name, entry->id));
        if (!is_output)
            flow_raise_if(m, value_is_bound(m, entry->cell->value),
                          "process_slot() names something that is not an output endpoint");
    }
    return value_of(VALUE_NONE);
}

static Value result_for_endpoint(Machine *m, Value result, const void *name)
{
    Value none = value_of(VALUE_NONE);
    return result.kind == VALUE_DICT ? value_or(m, dict_get(result.dict, name), none) : none;
}

void lowering_emit_slot(const Lowering *lowering, Value result)
{
    Machine *m = lowering->m;
    call_on_options(m, &(Call){.run = check_slot_result, .arguments = &result, .count = 1}, 1);
    for (uint32_t i = 0; i < lowering->task->endpoints.count; i++) {
        Port *port = &lowering->ports[i];
        if (!port->endpoint->is_input)
            deliver(m, &(Delivery){.ports = {&port, 1, 1},
                                   .result = value_map(m, result, result_for_endpoint,
                                                       machine_intern(m, port->endpoint->name))});
    }
}
