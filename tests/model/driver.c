#include "model/driver.h"

#include "ir/build.h"

#include <gmp.h>
#include <string.h>

enum { LOG_SIZE_BITS = 16 };

const Model *lower_text(const Task *task, const char *text, bool is_golden)
{
    ModelSource source = {.is_golden = is_golden};
    VEC_PUSH(test_arena, source.files, source_from_text(test_arena, "model.py", text));
    return model_lower(test_arena, test_context, task, &source);
}

const Task *structured_task(void)
{
    static const char type[] =
        "{'version': 'value-type/1', 'kind': 'record', 'fields': ["
        "{'name': 'lanes', 'type': {'version': 'value-type/1', 'kind': 'array', 'cells': 2, 'element':"
        " {'version': 'value-type/1', 'kind': 'integer', 'carrier': {'width': 4, 'signed': true}}}},"
        "{'name': 'mode', 'type': {'version': 'value-type/1', 'kind': 'enumeration', 'members': ['keep', "
        "'swap', 'negate'],"
        " 'tag_map': [['keep', 0], ['swap', 1], ['negate', 2]]}},"
        "{'name': 'on', 'type': {'version': 'value-type/1', 'kind': 'boolean'}}]}";
    Draft draft = test_draft("stream a:1 b:1 -> y:1");
    test_draft_set(draft, "endpoints.0.fields.0.type", type);
    test_draft_set(draft, "endpoints.1.fields.0.type", type);
    return test_draft_task(draft);
}

static void log_value(IrBuilder *b, const Driver *driver, IrValue value)
{
    IrValue size = ir_load(b, driver->log_size);
    ir_write(b, driver->log, size, ir_zext(b, value, ir_var(ir_program(b), driver->log)->width));
    ir_store(b, driver->log_size, ir_add_const(b, size, 1));
}

static void define_emits(IrBuilder *b, const Driver *driver)
{
    for (uint32_t i = 0; i < driver->task->endpoints.count; i++) {
        const ModelEndpoint *endpoint = &driver->model->endpoints[i];
        if (!endpoint->emit)
            continue;
        ir_begin_func(b, endpoint->emit);
        log_value(b, driver, ir_const(b, 8, i));
        for (uint32_t k = 0; k < driver->task->endpoints.items[i].fields.count; k++)
            log_value(b, driver, ir_load(b, endpoint->fields[k]));
        ir_end_func(b);
    }
}

static void define_memory(IrBuilder *b, const Memory *memory, const ModelMemory *pins)
{
    IrVarId cells = ir_add_array(ir_program(b), memory->name, IR_STATE, memory->data_width,
                                 bits_mask(memory->addr_width));
    ir_begin_func(b, pins->read);
    ir_store(b, pins->data, ir_read(b, cells, ir_load(b, pins->address)));
    ir_end_func(b);
    ir_begin_func(b, pins->write);
    ir_write(b, cells, ir_load(b, pins->address), ir_load(b, pins->data));
    ir_end_func(b);
}

Driver driver_create(const Task *task, const char *text, bool is_golden)
{
    Driver driver = {task, .model = lower_text(task, text, is_golden)};
    IrProgram *program = driver.model->program;
    uint32_t width = 8;
    VEC_EACH (endpoint, task->endpoints)
        VEC_EACH (field, endpoint->fields)
            width = MAX(width, field->width);
    driver.log = ir_add_array(program, "log", IR_STATE, width, bits_mask(LOG_SIZE_BITS));
    driver.log_size = ir_add_scalar(program, "log_size", IR_STATE, LOG_SIZE_BITS);
    IrBuilder *b = ir_builder_create(program);
    define_emits(b, &driver);
    for (uint32_t i = 0; i < task->memories.count; i++)
        define_memory(b, &task->memories.items[i], &driver.model->memories[i]);
    ir_validate(program);
    driver_restart(&driver);
    return driver;
}

void driver_restart(Driver *driver)
{
    driver->walk = ir_walk_create(test_arena, driver->model->program);
    ENSURE(ir_walk_call(driver->walk, driver->model->construct) == 0);
    ir_walk_call(driver->walk, driver->model->reset);
}

void driver_set(const Driver *driver, IrVarId variable, uint64_t value)
{
    ir_walk_write(driver->walk, variable, 0, &value);
}

static const char *read_records(const Driver *driver)
{
    Text text = {.arena = test_arena};
    uint32_t width = ir_var(driver->model->program, driver->log)->width;
    uint64_t size = 0, *words = bits_new(test_arena, width);
    ir_walk_read(driver->walk, driver->log_size, 0, &size);
    for (uint64_t next = 0; next < size; text_puts(&text, ";")) {
        ir_walk_read(driver->walk, driver->log, next++, words);
        const Endpoint *endpoint = &driver->task->endpoints.items[words[0]];
        if (driver->task->endpoints.count > 2)
            text_printf(&text, "%s:", endpoint->name);
        for (uint32_t i = 0; i < endpoint->fields.count; i++) {
            ir_walk_read(driver->walk, driver->log, next++, words);
            text_printf(&text, "%s%s", i ? "," : "", bits_hex(test_arena, words, width) + strlen("0x"));
        }
    }
    return text_string(&text);
}

const char *driver_call(const Driver *driver, IrFuncId func)
{
    driver_set(driver, driver->log_size, 0);
    GoalId failure = ir_walk_call(driver->walk, func);
    if (failure == 0)
        return read_records(driver);
    const Goal *goal = &driver->model->program->goals.items[failure];
    return arena_printf(test_arena, "%s: %s", goal_kind_info[goal->kind].schema, goal->text);
}

static void set_field(const Driver *driver, IrVarId variable, const char *digits)
{
    uint64_t *words = bits_new(test_arena, ir_var(driver->model->program, variable)->width);
    mpz_t number;
    mpz_init_set_str(number, digits, 16);
    mpz_export(words, NULL, -1, sizeof *words, 0, 0, number);
    mpz_clear(number);
    ir_walk_write(driver->walk, variable, 0, words);
}

const char *driver_step(const Driver *driver, const char *inputs)
{
    for (uint32_t i = 0; i < driver->task->endpoints.count; i++) {
        const Endpoint *endpoint = &driver->task->endpoints.items[i];
        for (uint32_t k = 0; endpoint->is_input && k < endpoint->fields.count; k++) {
            size_t size = strcspn(inputs, " ");
            set_field(driver, driver->model->endpoints[i].fields[k], arena_strndup(test_arena, inputs, size));
            inputs += size + (inputs[size] == ' ');
        }
    }
    return driver_call(driver, driver->model->step);
}
