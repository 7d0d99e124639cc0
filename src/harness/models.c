/* A model never sees latency: it gets whole transactions, and its outputs go straight to the scoreboard. */
#include "harness/models.h"

#include "harness/clocks.h"
#include "harness/memory.h"
#include "harness/observers.h"
#include "harness/offers.h"
#include "harness/scoreboard.h"

static IrVarId linked(const Party *party, IrVarId var)
{
    return var + party->link.vars;
}

static void call(Bench *bench, const Party *party, IrFuncId func)
{
    ir_call(bench->b, func + party->link.funcs);
}

static void define_emit(Bench *bench, const Party *party, uint32_t output)
{
    IrBuilder *b = bench->b;
    ir_begin_func(b, party->model->endpoints[output].emit + party->link.funcs);
    IrValue *transfers = NEW_ARRAY(bench->arena, IrValue, bench->task->endpoints.count);
    transfers[output] = ir_bool(b, true);
    observers_note(party->observers, transfers);
    IrValue record = record_pack(bench, bench_endpoint(bench, output), party->channels[output].fields);
    if (party->is_golden)
        board_expect(bench->boards[output], record, 0);
    else
        board_deliver(bench->boards[output], record);
    ir_end_func(b);
}

static void define_memory(Bench *bench, const Party *party, uint32_t index)
{
    IrBuilder *b = bench->b;
    const ModelMemory *memory = &party->model->memories[index];
    const Contents *contents = bench->contents[index];
    ir_begin_func(b, memory->read + party->link.funcs);
    IrValue word = contents_read(contents, party, ir_load(b, linked(party, memory->address)));
    ir_store(b, linked(party, memory->data), word);
    ir_end_func(b);

    ir_begin_func(b, memory->write + party->link.funcs);
    if (contents->cells) {
        ir_if(b, ir_not(b, ir_load(b, party->is_resetting)));
        IrValue address = ir_load(b, linked(party, memory->address));
        contents_write(contents, party, address, ir_load(b, linked(party, memory->data)));
        ir_end(b);
    }
    ir_end_func(b);
}

void models_define_imports(Bench *bench, const Party *party)
{
    VEC_EACH (endpoint, bench->task->endpoints)
        if (!endpoint->is_input)
            define_emit(bench, party, endpoint_index(bench, endpoint));
    for (uint32_t i = 0; i < bench->task->memories.count; i++)
        define_memory(bench, party, i);
}

void models_construct(Bench *bench, const Party *party)
{
    bench_set(bench, party->is_resetting, 1);
    call(bench, party, party->model->construct);
}

void models_reset(Bench *bench, const Party *party)
{
    bench_set(bench, party->is_resetting, 1);
    call(bench, party, party->model->reset);
}

/* `record` is 0 for none. */
static void pass_input(Bench *bench, const Party *party, uint32_t input, IrValue record, IrValue accepted)
{
    const Endpoint *endpoint = bench_endpoint(bench, input);
    const ModelEndpoint *face = &party->model->endpoints[input];
    for (uint32_t i = 0; i < endpoint->fields.count; i++) {
        if (record)
            ir_store(bench->b, linked(party, face->fields[i]), record_field(bench, endpoint, record, i));
        else
            bench_set(bench, linked(party, face->fields[i]), 0);
    }
    ir_store(bench->b, linked(party, face->accepted), accepted);
}

/* All that a model is told besides its inputs. */
static void pass_slot(Bench *bench, const Party *party, IrValue index)
{
    IrBuilder *b = bench->b;
    const Model *model = party->model;
    bench_set(bench, party->is_resetting, 0);
    ir_store(b, linked(party, model->slot_index), index);
    ir_store(b, linked(party, model->ticks), clocks_ticking(bench));
    ir_store(b, linked(party, model->resets), clocks_resetting(bench));
    for (uint32_t i = 0; i < bench->task->endpoints.count; i++) {
        IrVarId wants = bench->harness->endpoints[i].wants;
        if (!bench_endpoint(bench, i)->is_input)
            ir_store(b, linked(party, model->endpoints[i].ready),
                     wants ? ir_load(b, wants) : ir_bool(b, true));
    }
}

/* `ago` is 1 once the slot has been counted. */
static IrValue slot_index(Bench *bench, const Party *party, int ago)
{
    if (!party_steps_every_slot(party))
        return ir_const(bench->b, 64, 0);
    return ir_add_const(bench->b, ir_load(bench->b, bench->harness->slots), -ago);
}

bool models_exclude_inputs(const Bench *bench)
{
    return bench->golden.model && bench->golden.model->allows;
}

static IrValue ask_allows(Bench *bench)
{
    call(bench, &bench->golden, bench->golden.model->allows);
    return ir_load(bench->b, linked(&bench->golden, bench->golden.model->allowed));
}

IrValue models_allow(Bench *bench, const IrValue *records)
{
    const Party *party = &bench->golden;
    for (uint32_t i = 0; i < bench->task->endpoints.count; i++)
        if (bench_endpoint(bench, i)->is_input)
            pass_input(bench, party, i, records[i], ir_bool(bench->b, records[i]));
    pass_slot(bench, party, slot_index(bench, party, 0));
    return ask_allows(bench);
}

void models_fail_excluded(Bench *bench, IrValue allowed)
{
    GoalId goal = party_goal(bench, &bench->submission, GOAL_ILLEGAL, "the golden model excludes an input");
    ir_fail_if(bench->b, ir_not(bench->b, allowed), goal);
}

/* `accepted` is by endpoint. */
static void pass_inputs(Bench *bench, const Party *party, const IrValue *accepted)
{
    for (uint32_t i = 0; i < bench->task->endpoints.count; i++)
        if (accepted[i])
            pass_input(bench, party, i,
                       record_pack(bench, bench_endpoint(bench, i), party->channels[i].fields), accepted[i]);
    pass_slot(bench, party, slot_index(bench, party, 1));
}

static void step(Bench *bench, const Party *party, const IrValue *accepted, IrValue any_accepted)
{
    /* Another input, or time itself, may have moved the model on since the offer began. */
    if (party->is_golden && models_exclude_inputs(bench) &&
        (bench->groups.count > 1 || party_steps_every_slot(party))) {
        ir_if(bench->b, any_accepted);
        pass_inputs(bench, party, accepted);
        models_fail_excluded(bench, ask_allows(bench));
        ir_end(bench->b);
    }
    observers_note(party->observers, accepted);
    pass_inputs(bench, party, accepted);
    call(bench, party, party->model->step);
    observers_end_call(party->observers);
}

static void step_with_every_input(Bench *bench, const Party *party)
{
    IrValue *accepted = NEW_ARRAY(bench->arena, IrValue, bench->task->endpoints.count);
    VEC_EACH (group, bench->groups)
        VEC_EACH (input, group->inputs)
            accepted[*input] = ir_bool(bench->b, true);
    step(bench, party, accepted, ir_bool(bench->b, true));
}

void models_step_on_offer(Bench *bench)
{
    step_with_every_input(bench, &bench->golden);
}

void models_step(Bench *bench, const Party *party)
{
    IrBuilder *b = bench->b;
    IrValue *accepted = NEW_ARRAY(bench->arena, IrValue, bench->task->endpoints.count);
    IrValue any = ir_bool(b, false);
    IrValue all = ir_bool(b, true);
    VEC_EACH (group, bench->groups) {
        IrValue complete = ir_load(b, group->complete);
        VEC_EACH (input, group->inputs)
            accepted[*input] = complete;
        any = ir_or(b, any, complete);
        all = ir_and(b, all, complete);
    }
    if (party_steps_every_slot(party)) {
        ir_if(b, ir_not(b, clocks_all_reset(bench)));
        step(bench, party, accepted, any);
    } else {
        ir_if(b, any);
        if (bench->groups.count > 1)
            ir_fail_if(
                b, ir_not(b, all),
                party_goal(bench, party, GOAL_MODEL_ERROR,
                           "the inputs of this task do not come together, so `process` cannot take them"));
        step_with_every_input(bench, party);
    }
    ir_end(b);
}
