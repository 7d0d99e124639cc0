/* The model's methods, and the inputs that they are given. */
#include "model/lowering.h"

Variable *lowering_variable(const Lowering *lowering, IrVarId id, bool is_signed)
{
    Machine *m = lowering->m;
    const IrVar *declared = ir_var(lowering->model->program, id);
    machine_check_width(m, declared->width);
    Variable *variable =
        variable_create(m, declared->name, range_of_bits(m->bigs, declared->width, is_signed), IR_LOCAL);
    variable->id = id;
    return variable;
}

static void declare_port(Lowering *lowering, uint32_t index)
{
    Machine *m = lowering->m;
    const Endpoint *endpoint = &lowering->task->endpoints.items[index];
    const ModelEndpoint *declared = &lowering->model->endpoints[index];
    Port *port = &lowering->ports[index];
    *port =
        (Port){endpoint, MAKE_ARRAY(m, Variable *, endpoint->fields.count), .emit = {.id = declared->emit}};
    port->flag =
        lowering_variable(lowering, endpoint->is_input ? declared->accepted : declared->ready, false);
    for (uint32_t i = 0; i < endpoint->fields.count; i++) {
        const Field *field = &endpoint->fields.items[i];
        port->fields[i] = lowering_variable(lowering, declared->fields[i],
                                            field->type->kind == TYPE_INTEGER && field->type->is_signed);
        if (!endpoint->is_input)
            m->python->widest_field = MAX(m->python->widest_field, field->width);
    }
}

void lowering_declare_ports(Lowering *lowering)
{
    Machine *m = lowering->m;
    const Task *task = lowering->task;
    lowering->ports = MAKE_ARRAY(m, Port, task->endpoints.count);
    for (uint32_t i = 0; i < task->endpoints.count; i++)
        declare_port(lowering, i);
    m->python->memories = MAKE_ARRAY(m, MemoryAccess, task->memories.count);
    for (uint32_t i = 0; i < task->memories.count; i++) {
        const ModelMemory *declared = &lowering->model->memories[i];
        MemoryAccess *access = &m->python->memories[i];
        *access = (MemoryAccess){&task->memories.items[i], .read = {.id = declared->read},
                                 .write = {.id = declared->write}};
        access->address = lowering_variable(lowering, declared->address, false);
        access->data = lowering_variable(lowering, declared->data, false);
    }
}

static const Function *function_of(Value method)
{
    Value function = method.kind == VALUE_METHOD ? method.method->function : method;
    return function.kind == VALUE_FUNCTION ? function.function : NULL;
}

Value lowering_find_method(const Lowering *lowering, const char *name)
{
    Machine *m = lowering->m;
    Value method = py_find_attribute(m, lowering->instance, machine_intern(m, name));
    const Function *function = function_of(method);
    if (function && !function->module->is_library)
        m->position.at = function->node->at;
    else if (method.kind != VALUE_UNBOUND && method.kind != VALUE_NATIVE)
        machine_refuse(m, "a '%s' that is not a plain method", name);
    return method;
}

Value lowering_method(const Lowering *lowering, const char *name)
{
    Value method = lowering_find_method(lowering, name);
    if (method.kind == VALUE_UNBOUND)
        bail(DIAG_INTERFACE, lowering->m->position.at, "the class %s has no method '%s'",
             value_type_name(lowering->instance), name);
    return method;
}

static Value decode(Machine *m, const ValueType *type, Num bits, uint32_t offset);

static Value decode_tag(Machine *m, const ValueType *type, Num tag)
{
    flow_fail_if(m, num_at_most(m, num_of(type->tags.count), tag), GOAL_ILLEGAL,
                 "an input has an unassigned enumeration tag");
    Value *names = MAKE_ARRAY(m, Value, type->tags.count);
    for (uint32_t i = 0; i < type->tags.count; i++)
        names[i] = value_string(m, type->tags.items[i]);
    return value_pick(m, tag, names, NULL, type->tags.count);
}

static Value decode_record(Machine *m, const ValueType *type, Num bits, uint32_t offset)
{
    Dict *record = dict_create(m);
    VEC_EACH (member, type->members) {
        dict_set_name(m, record, machine_intern(m, member->name), decode(m, member->type, bits, offset));
        offset += member->type->width;
    }
    return value_dict(VALUE_DICT, record);
}

static Value decode(Machine *m, const ValueType *type, Num bits, uint32_t offset)
{
    if (type->kind == TYPE_RECORD)
        return decode_record(m, type, bits, offset);
    if (type->kind == TYPE_ARRAY) {
        Sequence *list = sequence_create(m, SEQUENCE_LIST);
        for (uint32_t i = 0; i < type->cells; i++)
            sequence_append(m, list, decode(m, type->element, bits, offset + i * type->element->width));
        return value_sequence(list);
    }
    Num own =
        num_and(m, num_shift_right(m, bits, num_of(offset)), num_constant(big_mask(m->bigs, type->width)));
    if (type->kind != TYPE_INTEGER)
        return type->kind == TYPE_BOOLEAN ? value_bool(own) : decode_tag(m, type, own);
    Num sign = type->is_signed ? num_constant(big_power_of_two(m->bigs, type->width - 1)) : num_of(0);
    return value_int(num_subtract(m, num_xor(m, own, sign), sign));
}

static Value load_field(Machine *m, const Port *port, uint32_t index)
{
    const ValueType *type = port->endpoint->fields.items[index].type;
    Num bits = variable_load(m, port->fields[index]);
    return type->kind == TYPE_INTEGER ? value_int(bits) : decode(m, type, bits, 0);
}

/* Matches a method's parameters with input fields. */
typedef struct {
    Machine *m;
    const char *name;
    const Function *function;
    uint32_t first; /* the parameters before it are bound already */
    bool takes_all;
    bool *is_given; /* by parameter */
    VEC(Value) values;
    Strings keywords;
} Binder;

/* The parameter that can be given by this name, or NONE. */
static int find_parameter(const Binder *binder, const char *name)
{
    const Node *node = binder->function->node;
    int slot = scope_slot(node->scope, name);
    if (slot < (int)binder->first || slot >= (int)node->items.count)
        return NONE;
    ParameterRole role = node->items.items[slot]->role;
    return role == ROLE_EITHER || role == ROLE_KEYWORD ? slot : NONE;
}

static void bind_field(Binder *binder, const Port *port, uint32_t index)
{
    Machine *m = binder->m;
    const Field *field = &port->endpoint->fields.items[index];
    const Nodes *parameters = &binder->function->node->items;
    int by_name = find_parameter(binder, field->name), by_port = find_parameter(binder, field->port);
    int slot = MAX(by_name, by_port);
    if (slot == NONE && (parameters->count == 0 || VEC_LAST(*parameters)->role != ROLE_KEYWORDS)) {
        if (binder->takes_all)
            bail(DIAG_INTERFACE, m->position.at,
                 "%s() has no parameter for the input field '%s': fields bind by name", binder->name,
                 field->name);
        return;
    }
    if (slot != NONE && (binder->is_given[slot] || (by_name != by_port && MIN(by_name, by_port) != NONE)))
        bail(DIAG_INTERFACE, m->position.at,
             "the input field '%s' does not match exactly one parameter of %s()", field->name, binder->name);
    if (slot != NONE)
        binder->is_given[slot] = true;
    VEC_PUSH(m->arena, binder->keywords,
             slot == NONE ? machine_intern(m, field->port) : parameters->items[slot]->text);
    VEC_PUSH(m->arena, binder->values, load_field(m, port, index));
}

Value lowering_call_with_inputs(const Lowering *lowering, const char *name, int clock, bool takes_all)
{
    Machine *m = lowering->m;
    Value method = lowering_method(lowering, name);
    const Function *function = function_of(method);
    if (!function)
        machine_refuse(m, "a '%s' that is not a plain method", name);
    const Nodes *parameters = &function->node->items;
    Binder binder = {m,         name,
                     function,  method.kind == VALUE_METHOD,
                     takes_all, .is_given = MAKE_ARRAY(m, bool, parameters->count)};
    for (uint32_t i = 0; i < lowering->task->endpoints.count; i++) {
        const Endpoint *endpoint = lowering->ports[i].endpoint;
        for (uint32_t k = 0;
             endpoint->is_input && (clock == NONE || endpoint->clock == clock) && k < endpoint->fields.count;
             k++)
            bind_field(&binder, &lowering->ports[i], k);
    }
    for (uint32_t i = binder.first; i < parameters->count; i++) {
        const Node *parameter = parameters->items[i];
        if (!binder.is_given[i] && !parameter->first && parameter->role != ROLE_REST &&
            parameter->role != ROLE_KEYWORDS)
            bail(DIAG_INTERFACE, m->position.at, "the parameter '%s' of %s() is not an input field",
                 parameter->text, name);
    }
    uint32_t count = binder.values.count;
    return py_call(m, method,
                   &(Call){.arguments = binder.values.items,
                           .count = count,
                           .keywords = binder.keywords.items,
                           .keyword_count = count});
}

static void set_entry(Machine *m, Dict *dict, const char *key, Value value)
{
    dict_set_name(m, dict, machine_intern(m, key), value);
}

static Value load_if_accepted(Machine *m, void *context, bool is_accepted)
{
    const Port *port = context;
    if (!is_accepted)
        return value_of(VALUE_UNBOUND);
    Dict *row = dict_create(m);
    for (uint32_t i = 0; i < port->endpoint->fields.count; i++)
        set_entry(m, row, port->endpoint->fields.items[i].port, load_field(m, port, i));
    return value_dict(VALUE_DICT, row);
}

Value lowering_slot(const Lowering *lowering)
{
    Machine *m = lowering->m;
    Dict *controls = dict_create(m), *inputs = dict_create(m), *slot = dict_create(m);
    VEC_EACH (clock, lowering->task->clocks)
        if (clock->reset)
            set_entry(m, controls, clock->reset, value_int(num_of(clock->reset_active_low)));
    for (uint32_t i = 0; i < lowering->task->endpoints.count; i++) {
        Port *port = &lowering->ports[i];
        Num flag = variable_load(m, port->flag);
        if (port->endpoint->is_input)
            set_entry(m, inputs, port->endpoint->name, flow_branch(m, flag, load_if_accepted, port));
        else if (port->endpoint->ready)
            set_entry(m, controls, port->endpoint->ready, value_int(flag));
    }
    set_entry(m, slot, "index",
              value_int(variable_load(m, lowering_variable(lowering, lowering->model->slot_index, false))));
    set_entry(m, slot, "ticks", value_sequence(sequence_create(m, SEQUENCE_TUPLE)));
    set_entry(m, slot, "controls", value_dict(VALUE_DICT, controls));
    set_entry(m, slot, "inputs", value_dict(VALUE_DICT, inputs));
    return value_dict(VALUE_DICT, slot);
}
