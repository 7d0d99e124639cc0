// Runs a compiled design for bhave, one instance for each lane. It sees pins, and nothing of the golden
// model. Its arguments are the loop rounds that an evaluation may take, and the words of the inputs, the
// ticks and the outputs.
#include "prelude.h"

#include "wire.h"

#include <unistd.h>

namespace
{

constexpr size_t LANES = 64;
constexpr size_t MAX_COPIED_STATE_BYTES = 16384;
constexpr size_t STATE_WORDS = 1 + DRIVER_DIGEST_WORDS;
constexpr uint64_t GUESSES_PER_STEADY_SLOT = 4;
constexpr uint64_t SOLE_TICK = 1;

using Words = std::vector<uint64_t>;

uint64_t round_limit;
char last_printed[sizeof DriverFailure::message];

[[noreturn]] void stop(DriverStop why, const char *file, int line, const char *message)
{
    DriverFailure failure = {};
    failure.stop = why;
    failure.line = static_cast<uint32_t>(line);
    snprintf(failure.file, sizeof failure.file, "%s", file ? file : "");
    snprintf(failure.message, sizeof failure.message, "%s", message);
    throw failure;
}

size_t words_for(size_t bytes)
{
    return (bytes + 7) / 8;
}

uint64_t mix(uint64_t value, uint64_t multiplier)
{
    unsigned __int128 product = static_cast<unsigned __int128>(value) * multiplier;
    return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

// In words.
struct Shape {
    size_t inputs, ticks, outputs;
};

class Lane
{
  public:
    void serve(const Shape &shape, DriverCommand command, uint64_t steps_taken, const uint64_t *row,
               Words &reply)
    {
        if (command != DRIVER_POWER_UP && (steps_taken != steps_guessed || !guesses_are_whole))
            take_back_guesses(steps_taken);
        steps_guessed = 0;
        guesses_are_whole = true;
        size_t start = add_row(reply, command == DRIVER_PULSE ? 0 : shape.outputs);
        if (!attempt([&] { step(command, row, reply.data() + start + STATE_WORDS); })) {
            reply[start] = DRIVER_FAILED;
        } else if (command == DRIVER_SETTLE && simulation->clocks.size() == 1 && state_is_small()) {
            bool is_same =
                last_inputs.size() == shape.inputs && std::equal(row, row + shape.inputs, last_inputs.data());
            steady_slots = is_same ? steady_slots + 1 + steps_taken / 2 : 0;
            last_inputs.assign(row, row + shape.inputs);
            guess(shape, start, reply);
        } else {
            digest(&reply[start + 1]);
        }
    }

    DriverFailure failure = {};

  private:
    static size_t add_row(Words &reply, size_t output_words)
    {
        size_t start = reply.size();
        reply.resize(start + STATE_WORDS + output_words);
        return start;
    }

    template <typename Work> bool attempt(Work work)
    {
        try {
            work();
            return true;
        } catch (const DriverFailure &thrown) {
            failure = thrown;
        } catch (const std::exception &) { // The runtime throws only for want of memory.
            failure = {};
            failure.stop = STOP_MEMORY;
        }
        return false;
    }

    void step(DriverCommand command, const uint64_t *row, uint64_t *outputs)
    {
        if (command == DRIVER_PULSE) {
            pulse(row);
            return;
        }
        if (command == DRIVER_POWER_UP)
            power_up(*row++);
        for (const Simulation::Bytes &pin : simulation->inputs) {
            memcpy(pin.start, row, pin.size);
            row += words_for(pin.size);
        }
        evaluate();
        sample(outputs);
    }

    void sample(uint64_t *outputs) const
    {
        for (const Simulation::Bytes &pin : simulation->outputs) {
            memcpy(outputs, pin.start, pin.size);
            outputs += words_for(pin.size);
        }
    }

    // Goes on from the settle whose row is at `start`, until an output changes or the steady past is outrun.
    void guess(const Shape &shape, size_t start, Words &reply)
    {
        const char *state = static_cast<const char *>(simulation->state.start);
        before_guesses.assign(state, state + simulation->state.size);
        steps_guessed = 1;
        guesses_are_whole = attempt([&] { pulse(&SOLE_TICK); });
        reply[start] = DRIVER_PULSED | (guesses_are_whole ? 0 : DRIVER_PULSE_FAILED);
        digest(&reply[start + 1]);
        uint64_t rows = std::min(1 + GUESSES_PER_STEADY_SLOT * steady_slots,
                                 driver_most_rows(STATE_WORDS + shape.outputs));
        for (size_t last = start; guesses_are_whole && --rows;) {
            size_t next = add_row(reply, shape.outputs);
            guesses_are_whole = attempt([&] {
                evaluate();
                sample(reply.data() + next + STATE_WORDS);
                pulse(&SOLE_TICK);
            });
            if (!guesses_are_whole) { // If that slot is asked for, it will fail in earnest.
                reply.resize(next);
                break;
            }
            steps_guessed += 2;
            reply[last] |= DRIVER_MORE;
            reply[next] = DRIVER_PULSED;
            digest(&reply[next + 1]);
            if (!std::equal(reply.begin() + next + STATE_WORDS, reply.end(),
                            reply.begin() + last + STATE_WORDS))
                break;
            last = next;
        }
    }

    // The steps that are made again have succeeded from the same state, so they cannot fail.
    void take_back_guesses(uint64_t steps_taken)
    {
        memcpy(simulation->state.start, before_guesses.data(), simulation->state.size);
        for (uint64_t step = 0; step < steps_taken; step++) {
            if (step % 2 == 0)
                pulse(&SOLE_TICK);
            else
                evaluate();
        }
    }

    void power_up(bool ones)
    {
        simulation.reset();
        context = std::make_unique<VerilatedContext>();
        context->threads(1);
        context->quiet(true);
        context->commandArgs(0, static_cast<const char **>(nullptr)); // Or asking for a plusarg is fatal.
        context->randReset(ones);
        evaluations = 0;
        prepare(true);
        simulation.reset(make_simulation(context.get()));
        for (const Simulation::Clock &clock : simulation->clocks)
            *clock.pin = clock.idle;
    }

    void prepare(bool may_draw)
    {
        Verilated::threadContextp(context.get());
        // The lanes share one generator, so a run's random numbers must not depend on where the last lane
        // left it.
        if (may_draw)
            context->randSeed(static_cast<int>(evaluations % INT32_MAX) + 1);
        evaluations++;
        driver_rounds_left = round_limit;
        last_printed[0] = '\0';
    }

    void evaluate()
    {
        prepare(!simulation->state.size);
        simulation->evaluate();
    }

    void pulse(const uint64_t *ticks)
    {
        for (int half = 0; half < 2; half++) {
            for (size_t i = 0; i < simulation->clocks.size(); i++)
                *simulation->clocks[i].pin ^= ticks[i / 64] >> i % 64 & 1;
            evaluate();
        }
    }

    bool state_is_small() const
    {
        return simulation->state.size && simulation->state.size <= MAX_COPIED_STATE_BYTES;
    }

    void digest(uint64_t *result) const
    {
        if (!state_is_small()) {
            result[0] = evaluations; // It never repeats.
            return;
        }
        uint64_t first = 0x243F6A8885A308D3, second = 0x13198A2E03707344;
        const char *state = static_cast<const char *>(simulation->state.start);
        for (size_t at = 0; at < simulation->state.size; at += 8) { // The size is that of an aligned class.
            uint64_t word;
            memcpy(&word, state + at, 8);
            first = mix(first ^ word, 0x9E3779B97F4A7C15) + second;
            second = mix(second + word, 0xBF58476D1CE4E5B9) ^ first;
        }
        result[0] = first;
        result[1] = second;
    }

    std::unique_ptr<VerilatedContext> context;
    std::unique_ptr<Simulation> simulation;
    uint64_t evaluations = 0;

    Words last_inputs;
    uint64_t steady_slots = 0; // For how long the inputs have not changed.
    std::vector<char> before_guesses;
    uint64_t steps_guessed = 0;
    bool guesses_are_whole = true; // No failure cut one short.
};

class Server
{
  public:
    explicit Server(Shape shape)
        : shape{shape}, row_words{2 + shape.inputs, 1 + shape.inputs, 1 + shape.ticks, 1},
          request(HEAD_WORDS + LANES * std::max(2 + shape.inputs, 1 + shape.ticks))
    {
    }

    [[noreturn]] void serve()
    {
        send("r", 1);
        for (;;) {
            DriverRequest head = receive();
            const uint64_t *row = request.data() + HEAD_WORDS;
            reply.clear();
            for (uint64_t rest = head.lanes; rest; rest &= rest - 1, row += row_words[head.command]) {
                Lane &lane = lanes[__builtin_ctzll(rest)];
                if (head.command == DRIVER_EXPLAIN)
                    explain(lane);
                else
                    lane.serve(shape, static_cast<DriverCommand>(head.command), row[0], row + 1, reply);
            }
            send(reply.data(), reply.size() * 8);
        }
    }

  private:
    static constexpr size_t HEAD_WORDS = sizeof(DriverRequest) / 8;

    void explain(const Lane &lane)
    {
        size_t start = reply.size();
        reply.resize(start + words_for(sizeof lane.failure));
        memcpy(&reply[start], &lane.failure, sizeof lane.failure);
    }

    // No request is sent before the last is answered, so reading greedily takes too much of none.
    void fill(size_t &filled, size_t wanted)
    {
        while (filled < wanted) {
            ssize_t size = read(DRIVER_CHANNEL, reinterpret_cast<char *>(request.data()) + filled,
                                request.size() * 8 - filled);
            if (size <= 0)
                _exit(0);
            filled += size;
        }
    }

    DriverRequest receive()
    {
        DriverRequest head;
        size_t filled = 0;
        fill(filled, sizeof head);
        memcpy(&head, request.data(), sizeof head);
        fill(filled, sizeof head + __builtin_popcountll(head.lanes) * row_words[head.command] * 8);
        return head;
    }

    static void send(const void *data, size_t size)
    {
        for (size_t sent = 0; sent < size;) {
            ssize_t more = write(DRIVER_CHANNEL, static_cast<const char *>(data) + sent, size - sent);
            if (more <= 0)
                _exit(0);
            sent += more;
        }
    }

    const Shape shape;
    const size_t row_words[4]; // By command.
    Words request, reply;
    Lane lanes[LANES];
};

} // namespace

uint64_t driver_rounds_left;

void driver_stop_looping()
{
    stop(STOP_LOOPING, "", 0, "");
}

// Prints go nowhere. The last is kept, because a failed check prints its message just before it stops.
int driver_printf(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int size = vsnprintf(last_printed, sizeof last_printed, format, arguments);
    va_end(arguments);
    return size;
}

void vl_stop(const char *file, int line, const char *)
{
    bool is_own_message = strstr(last_printed, "] %Error") || strstr(last_printed, "] %Fatal");
    stop(STOP_ASSERTION, file, line, is_own_message ? last_printed : "the design called $stop");
}

void vl_fatal(const char *file, int line, const char *, const char *message)
{
    stop(strstr(message, "not converge") ? STOP_UNSETTLED : STOP_ASSERTION, file, line, message);
}

void vl_finish(const char *file, int line, const char *)
{
    stop(STOP_FINISH, file, line, "");
}

void vl_warn(const char *, int, const char *, const char *)
{
}

Simulation::Simulation() = default;
Simulation::~Simulation() = default;

void Simulation::add_input(void *start, size_t size)
{
    inputs.push_back({start, size});
}

void Simulation::add_output(void *start, size_t size)
{
    outputs.push_back({start, size});
}

void Simulation::add_clock(CData *pin, CData idle)
{
    clocks.push_back({pin, idle});
}

int main(int count, char **arguments)
{
    if (count != 5)
        return 2;
    auto number = [&](int index) { return strtoull(arguments[index], nullptr, 10); };
    round_limit = number(1);
    Server({number(2), number(3), number(4)}).serve();
}
