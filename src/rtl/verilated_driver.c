/* Talks to one compiled design, for all lanes at once. If its process ends, every run in it fails at a limit,
 * and the next power-up starts another. */
#include "rtl/verilated_driver.h"

#include <string.h>

enum { HEAD_WORDS = sizeof(DriverRequest) / sizeof(uint64_t), STATE_WORDS = 1 + DRIVER_DIGEST_WORDS };

typedef struct {
    const DriverPlan *plan;
    Arena *arena;
    Arena *child_arena;
    Child *child;    /* NULL until it is needed, and after its end */
    uint64_t alive;  /* the lanes whose design this child holds */
    uint64_t pulsed; /* the lanes whose early pulse is not yet asked for */
    uint64_t after_pulse[IR_LANES][STATE_WORDS];
    RemarkRecord loss; /* how the last child ended */
    uint64_t *request;
} Driver;

static unsigned first_lane(uint64_t lanes)
{
    return (unsigned)__builtin_ctzll(lanes);
}

void *driver_open(void *plan, Arena *arena)
{
    Driver *driver = NEW(arena, Driver);
    driver->plan = plan;
    driver->arena = arena;
    size_t row_words = MAX(1 + driver->plan->input_words, driver->plan->tick_words);
    driver->request = NEW_ARRAY(arena, uint64_t, HEAD_WORDS + IR_LANES * row_words);
    return driver;
}

static RemarkRecord limit_record(const Driver *driver, const uint64_t *field)
{
    Diag diag = limit_diag(&driver->plan->context->limits, field, NO_SPAN);
    return remark_record(GOAL_LIMIT, diag.message);
}

static void lose_child(Driver *driver)
{
    ChildResult result = child_finish(driver->child);
    const char *text = arena_printf(
        driver->child_arena, "the compiled design ended with status %d, as it does when it runs out of stack",
        result.status);
    driver->loss = result.limit ? limit_record(driver, result.limit) : remark_record(GOAL_LIMIT, text);
    arena_destroy(driver->child_arena);
    driver->child = NULL;
    driver->alive = driver->pulsed = 0;
}

static bool send_request(Driver *driver, DriverCommand command, uint64_t lanes, const uint64_t *in,
                         size_t row_words)
{
    DriverRequest head = {command, lanes, command == DRIVER_SETTLE ? lanes & driver->pulsed : 0};
    memcpy(driver->request, &head, sizeof head);
    uint64_t *next = driver->request + HEAD_WORDS;
    for (; lanes && row_words; lanes &= lanes - 1, next += row_words)
        memcpy(next, in + first_lane(lanes) * row_words, row_words * sizeof *in);
    return child_send(driver->child, driver->request, (size_t)(next - driver->request) * sizeof *next);
}

/* Makes one round trip for those of the lanes that are alive. */
static void exchange(Driver *driver, DriverCommand command, uint64_t lanes, const uint64_t *in,
                     size_t row_words, void *out, size_t reply_bytes)
{
    lanes &= driver->alive;
    if (!lanes)
        return;
    bool is_heard = send_request(driver, command, lanes, in, row_words);
    for (; lanes && is_heard; lanes &= lanes - 1)
        is_heard = child_receive(driver->child, (char *)out + first_lane(lanes) * reply_bytes, reply_bytes);
    if (!is_heard)
        lose_child(driver);
}

static void step(Driver *driver, DriverCommand command, uint64_t lanes, const uint64_t *in, size_t row_words,
                 uint64_t *out, size_t reply_words)
{
    exchange(driver, command, lanes, in, row_words, out, reply_words * sizeof *out);
    driver->pulsed &= ~lanes;
    for (; lanes; lanes &= lanes - 1) {
        unsigned lane = first_lane(lanes);
        uint64_t *reply = out + lane * reply_words;
        uint64_t status = driver->alive >> lane & 1 ? reply[0] : DRIVER_FAILED;
        reply[0] = status & DRIVER_FAILED;
        if (status & DRIVER_PULSED_EARLY) {
            driver->pulsed |= UINT64_C(1) << lane;
            memcpy(driver->after_pulse[lane], reply, sizeof driver->after_pulse[lane]);
            driver->after_pulse[lane][0] = (status & DRIVER_EARLY_PULSE_FAILED) != 0;
        }
    }
}

void driver_power_up(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out)
{
    Driver *driver = instance;
    const DriverPlan *plan = driver->plan;
    if (!driver->child) {
        driver->child_arena = arena_child(driver->arena);
        driver->child = child_start(driver->child_arena, plan->context, &plan->spec);
    }
    driver->alive |= lanes;
    step(driver, DRIVER_POWER_UP, lanes, in, 1 + plan->input_words, out, STATE_WORDS + plan->output_words);
}

void driver_settle(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out)
{
    Driver *driver = instance;
    step(driver, DRIVER_SETTLE, lanes, in, driver->plan->input_words, out,
         STATE_WORDS + driver->plan->output_words);
}

void driver_pulse(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out)
{
    Driver *driver = instance;
    uint64_t done = lanes & driver->pulsed;
    driver->pulsed &= ~done;
    for (uint64_t rest = done; rest; rest &= rest - 1)
        memcpy(out + (size_t)first_lane(rest) * STATE_WORDS, driver->after_pulse[first_lane(rest)],
               sizeof driver->after_pulse[0]);
    step(driver, DRIVER_PULSE, lanes & ~done, in, driver->plan->tick_words, out, STATE_WORDS);
}

/* Verilator prints "[time] %Error: file:line: message". */
static const char *assertion_text(const char *printed)
{
    const char *text = strstr(printed, "] %");
    if (!text)
        return printed;
    for (int field = 0; field < 2 && strstr(text, ": "); field++)
        text = strstr(text, ": ") + 2;
    return text;
}

static RemarkRecord explain_stop(const Driver *driver, DriverFailure *failure)
{
    const Limits *limits = &driver->plan->context->limits;
    failure->message[sizeof failure->message - 1] = '\0';
    failure->message[strcspn(failure->message, "\n")] = '\0';
    switch (failure->stop) {
    case STOP_FINISH:
        return remark_record(GOAL_FORBIDDEN, "$finish ends the simulation, which a submission may not do");
    case STOP_UNSETTLED: return limit_record(driver, &limits->settle_rounds);
    case STOP_LOOPING: return limit_record(driver, &limits->loop_steps);
    case STOP_MEMORY: return limit_record(driver, &limits->memory_mb);
    default: return remark_record(GOAL_ASSERTION, assertion_text(failure->message));
    }
}

static RemarkRecord explain(const Driver *driver, DriverFailure *failure)
{
    RemarkRecord record = explain_stop(driver, failure);
    failure->file[sizeof failure->file - 1] = '\0';
    const StagedFiles *files = &driver->plan->elaborated->files;
    for (uint32_t i = 0; i < files->count; i++)
        if (same_text(files->items[i].name, failure->file))
            record.source = i + 1;
    record.line = failure->line;
    return record;
}

void driver_remark(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out)
{
    Driver *driver = instance;
    DriverFailure failures[IR_LANES];
    exchange(driver, DRIVER_EXPLAIN, lanes, in, 0, failures, sizeof *failures);
    for (; lanes; lanes &= lanes - 1) {
        unsigned lane = first_lane(lanes);
        RemarkRecord record = driver->alive >> lane & 1 ? explain(driver, &failures[lane]) : driver->loss;
        memcpy((char *)out + lane * sizeof record, &record, sizeof record);
    }
}
