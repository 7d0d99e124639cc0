/* Talks to one compiled design, for all lanes at once. If its process ends, every run in it fails at a limit,
 * and the next power-up starts another. */
#include "rtl/verilated_driver.h"

#include <string.h>

enum { HEAD_WORDS = sizeof(DriverRequest) / sizeof(uint64_t), STATE_WORDS = 1 + DRIVER_DIGEST_WORDS };

/* The last reply for one lane. After its settle come the guessed steps: a pulse, a settle, a pulse, ... */
typedef struct {
    uint64_t *inputs; /* for which the guesses hold */
    uint64_t *rows;
    uint64_t steps_guessed, steps_taken;
} Lane;

typedef struct {
    const DriverPlan *plan;
    Arena *arena;
    Arena *child_arena;
    Child *child;      /* NULL until it is needed, and after its end */
    uint64_t alive;    /* the lanes whose design this child holds */
    RemarkRecord loss; /* how the last child ended */
    uint64_t *request;
    size_t reply_words; /* of a row with pins */
    Lane lanes[IR_LANES];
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
    driver->reply_words = STATE_WORDS + driver->plan->output_words;
    size_t row_words = 1 + MAX(1 + driver->plan->input_words, driver->plan->tick_words);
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
    driver->alive = 0;
}

static bool send_request(Driver *driver, DriverCommand command, uint64_t lanes, const uint64_t *in,
                         size_t row_words)
{
    DriverRequest head = {command, lanes};
    memcpy(driver->request, &head, sizeof head);
    uint64_t *next = driver->request + HEAD_WORDS;
    for (; lanes; lanes &= lanes - 1, next += row_words) {
        *next++ = driver->lanes[first_lane(lanes)].steps_taken;
        if (row_words)
            memcpy(next, in + first_lane(lanes) * row_words, row_words * sizeof *in);
    }
    return child_send(driver->child, driver->request, (size_t)(next - driver->request) * sizeof *next);
}

static bool receive_rows(Driver *driver, Lane *lane, size_t reply_words)
{
    uint64_t *row = lane->rows;
    lane->steps_guessed = lane->steps_taken = 0;
    for (uint64_t count = 0; count < driver_most_rows(driver->reply_words); count++, row += reply_words) {
        if (!child_receive(driver->child, row, reply_words * sizeof *row))
            return false;
        lane->steps_guessed = row[0] & DRIVER_PULSED ? 2 * count + 1 : 0;
        if (!(row[0] & DRIVER_MORE))
            break;
    }
    return true;
}

static void copy_reply(uint64_t *to, const uint64_t *row, size_t words, DriverStatus failure)
{
    memcpy(to, row, words * sizeof *row);
    to[0] = (row[0] & failure) != 0;
}

/* Makes one round trip for those of the lanes that are alive. The others fail. */
static void exchange(Driver *driver, DriverCommand command, uint64_t lanes, const uint64_t *in,
                     size_t row_words, uint64_t *out, size_t reply_words)
{
    uint64_t asked = lanes & driver->alive;
    bool is_heard = !asked || send_request(driver, command, asked, in, row_words);
    for (; asked && is_heard; asked &= asked - 1)
        is_heard = receive_rows(driver, &driver->lanes[first_lane(asked)], reply_words);
    if (!is_heard)
        lose_child(driver);
    for (; lanes; lanes &= lanes - 1) {
        unsigned lane = first_lane(lanes);
        copy_reply(out + lane * reply_words, driver->lanes[lane].rows, reply_words, DRIVER_FAILED);
        out[lane * reply_words] |= !(driver->alive >> lane & 1);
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
    for (uint64_t rest = lanes; rest; rest &= rest - 1) {
        Lane *lane = &driver->lanes[first_lane(rest)];
        if (lane->rows)
            continue;
        lane->inputs = NEW_ARRAY(driver->arena, uint64_t, plan->input_words);
        lane->rows =
            NEW_ARRAY(driver->arena, uint64_t, driver_most_rows(driver->reply_words) * driver->reply_words);
    }
    driver->alive |= lanes;
    exchange(driver, DRIVER_POWER_UP, lanes, in, 1 + plan->input_words, out, driver->reply_words);
}

/* Takes the lane's next guessed step, if it is of this kind. Returns its row, or NULL. */
static const uint64_t *take_guess(const Driver *driver, Lane *lane, bool is_pulse)
{
    if (lane->steps_taken == lane->steps_guessed || (lane->steps_taken % 2 == 0) != is_pulse)
        return NULL;
    lane->steps_taken++;
    return lane->rows + lane->steps_taken / 2 * driver->reply_words;
}

void driver_settle(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out)
{
    Driver *driver = instance;
    size_t words = driver->plan->input_words;
    uint64_t unknown = 0;
    for (; lanes; lanes &= lanes - 1) {
        unsigned index = first_lane(lanes);
        Lane *lane = &driver->lanes[index];
        bool is_same = memcmp(lane->inputs, in + index * words, words * sizeof *in) == 0;
        const uint64_t *row = is_same ? take_guess(driver, lane, false) : NULL;
        if (row) {
            copy_reply(out + index * driver->reply_words, row, driver->reply_words, DRIVER_FAILED);
        } else {
            memcpy(lane->inputs, in + index * words, words * sizeof *in);
            unknown |= UINT64_C(1) << index;
        }
    }
    exchange(driver, DRIVER_SETTLE, unknown, in, words, out, driver->reply_words);
}

void driver_pulse(void *instance, uint64_t lanes, const uint64_t *in, uint64_t *out)
{
    Driver *driver = instance;
    uint64_t unknown = 0;
    for (; lanes; lanes &= lanes - 1) {
        size_t index = first_lane(lanes);
        const uint64_t *row = take_guess(driver, &driver->lanes[index], true);
        if (row)
            copy_reply(out + index * STATE_WORDS, row, STATE_WORDS, DRIVER_PULSE_FAILED);
        else
            unknown |= UINT64_C(1) << index;
    }
    exchange(driver, DRIVER_PULSE, unknown, in, driver->plan->tick_words, out, STATE_WORDS);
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
    for (; lanes; lanes &= lanes - 1) {
        uint64_t lane = UINT64_C(1) << first_lane(lanes);
        DriverFailure failure = {0};
        if (driver->alive & lane && !(send_request(driver, DRIVER_EXPLAIN, lane, in, 0) &&
                                      child_receive(driver->child, &failure, sizeof failure)))
            lose_child(driver);
        RemarkRecord record = driver->alive & lane ? explain(driver, &failure) : driver->loss;
        memcpy((char *)out + first_lane(lanes) * sizeof record, &record, sizeof record);
    }
}
