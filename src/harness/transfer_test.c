/* Gives a condition its field values. */
#include "harness/transfer_test.h"

#include "task/condition_ir.h"

typedef struct {
    Bench *bench;
    const Endpoint *endpoint;
    const IrVarId *fields;
    IrValue previous;
} Transfer;

static ConditionValue field_value(void *context, uint32_t field, bool previous)
{
    const Transfer *transfer = context;
    IrValue bits = previous ? record_field(transfer->bench, transfer->endpoint, transfer->previous, field)
                            : ir_load(transfer->bench->b, transfer->fields[field]);
    return (ConditionValue){bits, transfer->endpoint->fields.items[field].is_signed};
}

IrValue transfer_test(Bench *bench, const Party *party, uint32_t endpoint, const Condition *condition,
                      IrValue previous)
{
    Transfer transfer = {bench, bench_endpoint(bench, endpoint), party->channels[endpoint].fields, previous};
    return condition_to_ir(bench->b, condition, field_value, &transfer);
}
