/* A model on CPython behind the Model interface. Each of its functions begins a call in a worker process, and
 * then acts on the events of the reply: records to emit, memory to read and write, a failure. */
#include "model/cpython_worker.h"
#include "model/screen.h"
#include "model/syntax/token.h"

#include <ctype.h>
#include <stdlib.h>

typedef void (*Serve)(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out);

typedef struct {
    Arena *arena;
    const Task *task;
    Model *model;
    WorkerPlan *plan;
    const IrService *service;
    IrBuilder *b;
    IrVarId event, payload, block;
    IrFuncId follow_events;
} Bridge;

static IrValue event_part(const Bridge *bridge, size_t offset, size_t size)
{
    return ir_slice(bridge->b, ir_load(bridge->b, bridge->event), 8 * (uint32_t)offset, 8 * (uint32_t)size);
}
#define EVENT_PART(bridge, member) \
    event_part(bridge, offsetof(WireEvent, member), sizeof(WireEvent){0}.member)

static void open_if_event(const Bridge *bridge, WireEventKind kind, uint32_t index)
{
    IrBuilder *b = bridge->b;
    ir_if(b, ir_and(b, ir_eq_const(b, EVENT_PART(bridge, kind), kind),
                    ir_eq_const(b, EVENT_PART(bridge, index), index)));
}

static IrValue payload_part(const Bridge *bridge, uint32_t word, uint32_t width)
{
    return ir_slice(bridge->b, ir_load(bridge->b, bridge->payload), 64 * word, width);
}

static void build_emit(const Bridge *bridge, uint32_t index)
{
    const Endpoint *endpoint = &bridge->task->endpoints.items[index];
    const ModelEndpoint *declared = &bridge->model->endpoints[index];
    open_if_event(bridge, EVENT_EMIT, index);
    for (uint32_t i = 0; i < endpoint->fields.count; i++) {
        const Field *field = &endpoint->fields.items[i];
        ir_store(bridge->b, declared->fields[i], payload_part(bridge, field->word, field->width));
    }
    ir_call(bridge->b, declared->emit);
    ir_end(bridge->b);
}

static void build_write(const Bridge *bridge, uint32_t index)
{
    const Memory *memory = &bridge->task->memories.items[index];
    const ModelMemory *declared = &bridge->model->memories[index];
    open_if_event(bridge, EVENT_WRITE, index);
    ir_store(bridge->b, declared->address, payload_part(bridge, 0, memory->addr_width));
    ir_store(bridge->b, declared->data, payload_part(bridge, 1, memory->data_width));
    ir_call(bridge->b, declared->write);
    ir_end(bridge->b);
}

static void build_read(const Bridge *bridge, uint32_t index)
{
    IrBuilder *b = bridge->b;
    const Memory *memory = &bridge->task->memories.items[index];
    const ModelMemory *declared = &bridge->model->memories[index];
    IrVarId counter = ir_add_scalar(bridge->model->program, "cpython.cell", IR_LOCAL, 32);
    open_if_event(bridge, EVENT_READ, index);
    IrValue first = payload_part(bridge, 0, memory->addr_width);
    ir_store(b, counter, ir_const(b, 32, 0));
    IrValue loop = ir_loop(b);
    IrValue cell = ir_load(b, counter);
    ir_exit_if(b, ir_eq_const(b, cell, wire_block_cells(memory)), loop);
    ir_store(b, declared->address, ir_add(b, first, ir_zext(b, cell, memory->addr_width)));
    ir_call(b, declared->read);
    IrValue offset = ir_binary(b, IR_MUL, cell, ir_const(b, 32, memory->data_width));
    ir_store(b, bridge->block, ir_deposit(b, ir_load(b, bridge->block), offset, ir_load(b, declared->data)));
    ir_store(b, counter, ir_add_const(b, cell, 1));
    ir_end(b);
    ir_end(b);
}

static IrHost new_host(const Bridge *bridge, Serve serve)
{
    IrHost host = {.service = bridge->service, .serve = serve};
    VEC_PUSH(bridge->arena, host.outputs, bridge->event);
    VEC_PUSH(bridge->arena, host.outputs, bridge->payload);
    return host;
}

static void build_follow_events(Bridge *bridge)
{
    IrBuilder *b = bridge->b;
    const Task *task = bridge->task;
    IrHost next = new_host(bridge, worker_continue);
    VEC_PUSH(bridge->arena, next.inputs, bridge->block);
    bridge->follow_events = ir_add_func(bridge->model->program, "cpython.follow_events");
    ir_begin_func(b, bridge->follow_events);
    ir_store(b, bridge->block, ir_const(b, 64 * bridge->plan->block_words, 0));
    IrValue loop = ir_loop(b);
    ir_if(b, ir_eq_const(b, EVENT_PART(bridge, kind), EVENT_FAIL));
    ir_call(b, bridge->model->remark.fail);
    ir_end(b);
    for (uint32_t i = 0; i < task->endpoints.count; i++)
        if (!task->endpoints.items[i].is_input)
            build_emit(bridge, i);
    for (uint32_t i = 0; i < task->memories.count; i++) {
        build_write(bridge, i);
        build_read(bridge, i);
    }
    ir_exit_if(b, ir_nonzero(b, EVENT_PART(bridge, is_last)), loop);
    ir_host(b, ir_add_host(bridge->model->program, next));
    ir_end(b);
    ir_end_func(b);
}

static void add_input_fields(const Bridge *bridge, IrHost *host)
{
    for (uint32_t i = 0; i < bridge->task->endpoints.count; i++) {
        const Endpoint *endpoint = &bridge->task->endpoints.items[i];
        for (uint32_t field = 0; endpoint->is_input && field < endpoint->fields.count; field++)
            VEC_PUSH(bridge->arena, host->inputs, bridge->model->endpoints[i].fields[field]);
    }
}

static void add_slot_variables(const Bridge *bridge, IrHost *host)
{
    const Model *model = bridge->model;
    for (uint32_t i = 0; i < bridge->task->endpoints.count; i++) {
        const ModelEndpoint *declared = &model->endpoints[i];
        VEC_PUSH(bridge->arena, host->inputs, declared->accepted ? declared->accepted : declared->ready);
    }
    if (model->style == MODEL_PER_SLOT) {
        VEC_PUSH(bridge->arena, host->inputs, model->slot_index);
    } else {
        VEC_PUSH(bridge->arena, host->inputs, model->ticks);
        VEC_PUSH(bridge->arena, host->inputs, model->resets);
    }
}

static uint32_t input_words(const Bridge *bridge, const IrHost *host)
{
    uint32_t words = 0;
    VEC_EACH (input, host->inputs)
        words += bits_words(ir_var(bridge->model->program, *input)->width);
    return words;
}

static void build_call(const Bridge *bridge, IrFuncId func, IrHost host)
{
    IrBuilder *b = bridge->b;
    ir_begin_func(b, func);
    ir_host(b, ir_add_host(bridge->model->program, host));
    ir_call(b, bridge->follow_events);
    if (func == bridge->model->allows)
        ir_store(b, bridge->model->allowed, ir_nonzero(b, EVENT_PART(bridge, index)));
    ir_end_func(b);
}

static void build_functions(Bridge *bridge)
{
    Model *model = bridge->model;
    bridge->b = ir_builder_create(model->program);
    bridge->event = ir_add_scalar(model->program, "cpython.event", IR_LOCAL, 64);
    bridge->payload =
        ir_add_scalar(model->program, "cpython.payload", IR_LOCAL, 64 * bridge->plan->payload_words);
    bridge->block = ir_add_scalar(model->program, "cpython.block", IR_LOCAL, 64 * bridge->plan->block_words);
    static const GoalKind failures[] = {GOAL_MODEL_ERROR, GOAL_LIMIT, GOAL_FORBIDDEN};
    remark_define(&model->remark, model->program, bridge->service, worker_remark, failures,
                  COUNT_OF(failures));
    build_follow_events(bridge);
    build_call(bridge, model->construct, new_host(bridge, worker_construct));
    build_call(bridge, model->reset, new_host(bridge, worker_reset));

    IrHost step = new_host(bridge, worker_step);
    add_input_fields(bridge, &step);
    bridge->plan->field_words = input_words(bridge, &step);
    if (model->style != MODEL_PER_TRANSACTION)
        add_slot_variables(bridge, &step);
    bridge->plan->step_words = input_words(bridge, &step);
    build_call(bridge, model->step, step);
    if (model->allows) {
        IrHost allows = new_host(bridge, worker_allows);
        add_input_fields(bridge, &allows);
        build_call(bridge, model->allows, allows);
    }
}

static WorkerPlan *make_plan(Arena *arena, const Context *context, const Task *task,
                             const ModelSource *source)
{
    WorkerPlan *plan = NEW(arena, WorkerPlan);
    plan->context = context;
    plan->task = task;
    plan->source = arena_copy(arena, source, 1, sizeof *source);
    plan->payload_words = plan->block_words = 1;
    VEC_EACH (endpoint, task->endpoints)
        if (!endpoint->is_input)
            plan->payload_words = MAX(plan->payload_words, endpoint->row_words);
    VEC_EACH (memory, task->memories) {
        plan->payload_words = MAX(plan->payload_words, 1 + bits_words(memory->data_width));
        plan->block_words = MAX(plan->block_words, bits_words(wire_block_cells(memory) * memory->data_width));
    }
    worker_set_up(arena, plan);
    return plan;
}

static _Noreturn void bail_for(const Model *model, const RemarkRecord *failure)
{
    static const DiagKind kinds[] = {
        [FAILURE_ERROR] = DIAG_MODEL_ERROR,   [FAILURE_LIMIT] = DIAG_LIMIT,
        [FAILURE_FORBIDDEN] = DIAG_FORBIDDEN, [FAILURE_COMPILE] = DIAG_COMPILE,
        [FAILURE_INTERFACE] = DIAG_INTERFACE,
    };
    bail(failure->kind < COUNT_OF(kinds) ? kinds[failure->kind] : DIAG_MODEL_ERROR,
         remark_span(&model->remark, failure), "%s", failure->text);
}

/* Only running the model's module tells how it is to be called. The task bounds what it may answer. */
static void learn_style(const Bridge *bridge)
{
    Model *model = bridge->model;
    Arena *scratch = arena_child(bridge->arena);
    uint32_t answer = 0;
    RemarkRecord failure;
    bool loaded = worker_describe(scratch, bridge->plan, &answer, &failure);
    arena_destroy(scratch);
    if (!loaded)
        bail_for(model, &failure);
    if (model->style == MODEL_PER_TRANSACTION && answer / 2 == MODEL_PER_SLOT)
        model->style = MODEL_PER_SLOT;
    if (bridge->plan->source->is_golden && answer % 2)
        model->allows = ir_add_func(model->program, "allows");
}

/* Saturates at 64 bits, which is good enough for a hint. */
static uint64_t integer_of(const Token *token)
{
    char digits[80];
    size_t count = 0;
    for (uint32_t i = 0; i < token->size && count + 1 < sizeof digits; i++)
        if (token->text[i] != '_')
            digits[count++] = token->text[i];
    digits[count] = '\0';
    int mark = count > 2 ? tolower((unsigned char)digits[1]) : 0;
    int base = mark == 'x' ? 16 : mark == 'o' ? 8 : mark == 'b' ? 2 : 10;
    return strtoull(digits + (base == 10 ? 0 : 2), NULL, base);
}

static void collect_literals(Arena *arena, const Source *file, Model *model)
{
    Arena *scratch = arena_child(arena);
    Tokens tokens = tokenize(scratch, file);
    VEC_EACH (token, tokens)
        if (token->kind == TOKEN_INTEGER)
            VEC_PUSH(arena, model->literals, integer_of(token));
    arena_destroy(scratch);
}

const Model *model_on_cpython(Arena *arena, const Context *context, const Task *task,
                              const ModelSource *source)
{
    model_screen(arena, source);
    Model *model = model_declare(arena, task);
    VEC_EACH (file, source->files) {
        VEC_PUSH(arena, model->remark.sources, *file);
        collect_literals(arena, *file, model);
    }
    WorkerPlan *plan = make_plan(arena, context, task, source);
    IrService *service = NEW(arena, IrService);
    *service = (IrService){.name = "cpython", .open = worker_open, .context = plan};
    Bridge bridge = {.arena = arena, .task = task, .model = model, .plan = plan, .service = service};
    learn_style(&bridge);
    build_functions(&bridge);
    return model;
}
