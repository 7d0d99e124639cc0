/* Finds ready/valid pairs, strobes and start/done, and shares the other ports out among them. */
#include "infer/reading.h"

#include "task/adapter.h"

#include <string.h>

#define VALID_ENDINGS "valid vld"
#define READY_ENDINGS "ready rdy"
/* Outputs that follow a design's timing, and inputs that would stop it. */
#define STATUS_WORDS "busy idle ready rdy full empty afull aempty occupancy usage"
#define STALL_WORDS "stall pause halt freeze"
#define ENABLE_SPELLINGS "en ena enable ce cke clken"

typedef struct {
    Terminal *valid, *ready;
    const char *stem;
    Adapter adapter;
    int domain;
    const char *name;
    json_t *entry;
} Stream;

typedef struct {
    Reading *reading;
    VEC(Stream) streams;
    uint32_t counts[2]; /* of outputs and of inputs */
} Streams;

static bool is_free_bit(const Terminal *terminal)
{
    return terminal->is_bit && !terminal->is_claimed;
}

static const char *control_stem(const Reading *reading, const Terminal *terminal, const char *endings)
{
    bool is_other = terminal->is_claimed || spelling_has(terminal->spelling, "invalid already n");
    return is_other ? NULL : spelling_without(reading->arena, terminal->spelling, endings);
}

static void add_stream(Streams *self, Terminal *valid, const char *stem)
{
    reading_claim(valid);
    self->counts[valid->is_input]++;
    VEC_PUSH(self->reading->arena, self->streams,
             (Stream){.valid = valid, .stem = stem, .adapter = ADAPTER_SAMPLED_EDGE});
}

static Terminal *find_partner(const Reading *reading, const Terminal *terminal, const char *stem,
                              const char *endings)
{
    VEC_EACH (other, reading->terminals)
        if (other->is_bit && other->is_input != terminal->is_input &&
            same_text(control_stem(reading, other, endings), stem))
            return other;
    return NULL;
}

/* The only free bit of that direction with one of the words, or NULL. */
static Terminal *find_sole(const Reading *reading, bool is_input, const char *words)
{
    Terminal *sole = NULL;
    VEC_EACH (terminal, reading->terminals) {
        if (!is_free_bit(terminal) || terminal->is_input != is_input ||
            !spelling_has(terminal->spelling, words))
            continue;
        if (sole)
            return NULL;
        sole = terminal;
    }
    return sole;
}

static void set_ready(Stream *stream, Terminal *ready)
{
    stream->ready = ready;
    stream->adapter = ready ? ADAPTER_READY_VALID : ADAPTER_SAMPLED_EDGE;
    reading_claim(ready);
}

static bool find_pairs(Streams *self)
{
    Reading *reading = self->reading;
    VEC_EACH (terminal, reading->terminals) {
        const char *stem = control_stem(reading, terminal, VALID_ENDINGS " val");
        if (stem && !terminal->is_bit) {
            VEC_EACH (other, reading->terminals)
                if (other->port->width == terminal->port->width &&
                    same_text(control_stem(reading, other, READY_ENDINGS), stem))
                    return reading_blocked(reading, "'%s' and '%s' hold several handshakes each",
                                           terminal->name, other->name);
            continue;
        }
        Terminal *ready = stem ? find_partner(reading, terminal, stem, READY_ENDINGS) : NULL;
        if (ready) {
            add_stream(self, terminal, stem);
            set_ready(&VEC_LAST(self->streams), ready);
        }
    }
    return true;
}

/* On a side without a pair. Beside a pair, a lone valid bit is more likely a flag in the payload. */
static void find_strobes(Streams *self, bool is_input)
{
    Reading *reading = self->reading;
    if (self->counts[is_input])
        return;
    VEC_EACH (terminal, reading->terminals) {
        const char *stem = control_stem(reading, terminal, VALID_ENDINGS " strobe");
        if (stem && terminal->is_bit && terminal->is_input == is_input)
            add_stream(self, terminal, stem);
    }
    Terminal *ready = self->counts[is_input] == 1 ? find_sole(reading, !is_input, READY_ENDINGS) : NULL;
    if (!ready)
        return;
    set_ready(&VEC_LAST(self->streams), ready);
    reading_doubt(reading, "'%s' is taken to answer '%s', although their names differ", ready->name,
                  VEC_LAST(self->streams).valid->name);
}

/* As in "i_en" and "o_en". */
static void find_enables(Streams *self)
{
    Terminal *in = find_sole(self->reading, true, "en"), *out = find_sole(self->reading, false, "en");
    if (self->streams.count || !in || !out || !same_text(in->spelling, out->spelling))
        return;
    add_stream(self, in, "");
    add_stream(self, out, "");
    reading_doubt(self->reading, "'%s' and '%s' are taken as valid pins", in->name, out->name);
}

static void find_start_and_done(Streams *self)
{
    Reading *reading = self->reading;
    Terminal *start = self->counts[true] ? NULL : find_sole(reading, true, "start go");
    Terminal *done = self->counts[false] ? NULL : find_sole(reading, false, "done finish finished complete");
    if ((!start && !self->counts[true]) || (!done && !self->counts[false]))
        return;
    if (start)
        add_stream(self, start, "");
    if (done)
        add_stream(self, done, "");
    Stream *streams = self->streams.items;
    if (self->streams.count != 2 || streams[0].ready || streams[1].ready)
        return;
    const Terminal *busy = find_sole(reading, false, "busy");
    if (start || busy)
        streams[0].adapter = streams[1].adapter = ADAPTER_START_DONE;
    if (!start && busy)
        reading_doubt(reading, "as the design has '%s', each input waits for the answer to the one before",
                      busy->name);
}

/* An input that cannot be held back would be lost while its answer is stalled. */
static void drop_backpressure(Streams *self)
{
    const Stream *unstoppable = NULL;
    VEC_EACH (stream, self->streams)
        if (stream->valid->is_input && !stream->ready)
            unstoppable = stream;
    VEC_EACH (stream, self->streams) {
        if (!unstoppable || stream->valid->is_input || !stream->ready)
            continue;
        reading_doubt(self->reading, "'%s' is held high, as '%s' has no ready pin to pass a stall on",
                      stream->ready->name, unstoppable->valid->name);
        draft_side_pin(
            self->reading->draft,
            &(Pin){.name = stream->ready->name, .width = 1, .is_input = true, .is_held_high = true});
        set_ready(stream, NULL);
    }
}

static bool is_axi_stream(const Stream *stream)
{
    return spelling_has(stream->valid->spelling, "tvalid");
}

static const char *stream_name(const Streams *self, const Stream *stream)
{
    bool is_input = stream->valid->is_input;
    if (self->counts[is_input] == 1)
        return is_input ? "in" : "out";
    return draft_identifier(self->reading->arena, stream->valid->name);
}

static bool add_endpoint(const Streams *self, Stream *stream)
{
    Reading *reading = self->reading;
    stream->domain = domain_of(reading, stream->valid);
    if (stream->domain == NONE)
        return false;
    stream->name = stream_name(self, stream);
    Endpoint endpoint = reading_endpoint(stream->name, stream->valid->is_input, stream->adapter);
    endpoint.valid = stream->valid->name;
    endpoint.ready = reading_claim(stream->ready);
    if (stream->adapter == ADAPTER_START_DONE)
        endpoint.reset_policy = RESET_CLEARS;
    stream->entry = reading_add_endpoint(reading, &endpoint, stream->domain);
    return true;
}

/* One for each adapter in each domain. */
static void add_instances(const Streams *self)
{
    Reading *reading = self->reading;
    for (uint32_t domain = 0; domain < reading->domains.count; domain++)
        for (Adapter adapter = 0; adapter <= ADAPTER_START_DONE; adapter++) {
            Strings names = {0};
            VEC_EACH (stream, self->streams)
                if (stream->domain == (int)domain && stream->adapter == adapter)
                    VEC_PUSH(reading->arena, names, stream->name);
            const char *name =
                arena_printf(reading->arena, "%s/%s", reading->domains.items[domain].clock.name,
                             adapter_info[adapter].name);
            if (names.count)
                draft_instance(reading->draft, name, adapter, names);
        }
}

/* The stream whose name the port shares, or NULL. */
static Stream *named_owner(const Streams *self, const Terminal *terminal)
{
    Stream *best = NULL;
    unsigned best_score = 0;
    VEC_EACH (stream, self->streams) {
        unsigned score = stream->valid->is_input == terminal->is_input
                             ? spelling_score(terminal->spelling, stream->stem)
                             : 0;
        if (score > best_score) {
            best = stream;
            best_score = score;
        }
    }
    return best;
}

/* The level that keeps a control input out of the way, or NONE if the port is no such input. */
static int resting_level(const Reading *reading, const Terminal *terminal)
{
    bool is_low = spelling_has(terminal->spelling, "n ni");
    if (!terminal->is_input || !terminal->is_bit)
        return NONE;
    if (spelling_without_reset(reading->arena, terminal->spelling, &is_low) ||
        spelling_has(terminal->spelling, STALL_WORDS))
        return is_low;
    const char *rest = spelling_without(reading->arena, terminal->spelling, ENABLE_SPELLINGS);
    bool is_enable =
        spelling_has(terminal->spelling, ENABLE_SPELLINGS) && (!*rest || spelling_has(rest, "clk clock n"));
    return is_enable ? !is_low : NONE;
}

/* As "out_empty" is beside "out_valid". A lone "o_" says only that a port is an output. */
static bool shares_prefix(const Stream *stream, const Terminal *terminal)
{
    size_t length = strcspn(stream->valid->name, "_");
    return length > 1 && !is_axi_stream(stream) &&
           strncmp(stream->valid->name, terminal->name, length + 1) == 0;
}

/* The only stream on the port's side, unless the port seems to be no part of a transaction. */
static Stream *default_owner(const Streams *self, const Terminal *terminal)
{
    if (self->counts[terminal->is_input] != 1)
        return NULL;
    Stream *stream = self->streams.items;
    while (stream->valid->is_input != terminal->is_input)
        stream++;
    if (terminal->is_modelled || shares_prefix(stream, terminal))
        return stream;
    if (terminal->is_input)
        return resting_level(self->reading, terminal) == NONE ? stream : NULL;
    return is_axi_stream(stream) || spelling_has(terminal->spelling, STATUS_WORDS) ? NULL : stream;
}

static void share_out_ports(const Streams *self)
{
    enum { IGNORED, HELD_LOW, HELD_HIGH, USES };
    static const char *const fates[USES] = {"not compared", "held low", "held high"};
    Reading *reading = self->reading;
    Text strays[USES] = {{.arena = reading->arena}, {.arena = reading->arena}, {.arena = reading->arena}};
    VEC_EACH (terminal, reading->terminals) {
        if (terminal->is_claimed)
            continue;
        Stream *owner = named_owner(self, terminal);
        if (!owner && (owner = default_owner(self, terminal)) && is_axi_stream(owner) &&
            !terminal->is_modelled)
            reading_doubt(reading, "'%s' is taken to travel with '%s'", terminal->name, owner->valid->name);
        if (owner) {
            reading_add_field(reading, owner->entry, terminal);
            continue;
        }
        int use = !terminal->is_input                     ? IGNORED
                  : resting_level(reading, terminal) == 1 ? HELD_HIGH
                                                          : HELD_LOW;
        draft_side_pin(reading->draft, &(Pin){.name = terminal->name,
                                              .width = terminal->port->width,
                                              .is_input = terminal->is_input,
                                              .is_held_high = use == HELD_HIGH});
        text_printf(&strays[use], "%s%s", strays[use].size ? ", " : "", terminal->name);
    }
    for (int use = 0; use < USES; use++)
        if (strays[use].size)
            reading_doubt(reading, "part of no transaction, so %s: %s", fates[use],
                          text_string(&strays[use]));
}

bool find_streams(Reading *reading)
{
    Streams self = {.reading = reading};
    if (!find_pairs(&self))
        return false;
    /* Beside a bus, a lone "done" or "valid" is a status line. */
    if (!reading->has_input) {
        find_strobes(&self, true);
        find_strobes(&self, false);
        find_enables(&self);
        find_start_and_done(&self);
    }
    drop_backpressure(&self);
    VEC_EACH (stream, self.streams)
        if (!add_endpoint(&self, stream))
            return false;
    if (reading->has_input != reading->has_output)
        return reading_blocked(reading, "'%s' looks like a handshake, but the %s side has none",
                               self.streams.items[0].valid->name, reading->has_input ? "output" : "input");
    if (!reading->has_input)
        return false;
    add_instances(&self);
    share_out_ports(&self);
    return true;
}
