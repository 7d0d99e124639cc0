/* Finds APB and AXI4-Lite subordinates. The pins of one bus differ only in the standard's signal names. */
#include "infer/reading.h"

#include <string.h>

typedef enum { VALID, READY, SECOND_VALID, SECOND_READY, FIELD } BusUse;

typedef struct {
    const char *signal;
    const char *role; /* in the bindings; NULL if it has none */
    bool is_request, is_input;
    BusUse use;
    bool is_optional;
    uint32_t width; /* 0 for any */
} BusPin;

enum { MOST_BUS_PINS = 12 };

typedef struct {
    const char *title, *suffix;
    Adapter adapter;
    const char *burst_signal;   /* marks full AXI4 */
    BusPin pins[MOST_BUS_PINS]; /* the first one identifies the bus */
} Bus;

// clang-format off
static const Bus buses[] = {
    {"APB", "apb", ADAPTER_APB, NULL, {
        /* signal   role          request input  use          optional width */
        {"psel",    "select",     true,   true,  VALID,        false, 1},
        {"penable", "enable",     true,   true,  SECOND_VALID, false, 1},
        {"pready",  "ready",      false,  false, VALID,        false, 1},
        {"paddr",   NULL,         true,   true,  FIELD,        true,  0},
        {"pwrite",  NULL,         true,   true,  FIELD,        true,  0},
        {"pwdata",  NULL,         true,   true,  FIELD,        true,  0},
        {"pstrb",   NULL,         true,   true,  FIELD,        true,  0},
        {"pprot",   NULL,         true,   true,  FIELD,        true,  0},
        {"prdata",  NULL,         false,  false, FIELD,        true,  0},
        {"pslverr", NULL,         false,  false, FIELD,        true,  0}}},
    {"AXI4-Lite", "write", ADAPTER_AXI_LITE_WRITE, "awlen", {
        {"awvalid", "awvalid",    true,   true,  VALID,        false, 1},
        {"awready", "awready",    true,   false, READY,        false, 1},
        {"wvalid",  "wvalid",     true,   true,  SECOND_VALID, false, 1},
        {"wready",  "wready",     true,   false, SECOND_READY, false, 1},
        {"bvalid",  "bvalid",     false,  false, VALID,        false, 1},
        {"bready",  "bready",     false,  true,  READY,        false, 1},
        {"awaddr",  "address",    true,   true,  FIELD,        false, 0},
        {"awprot",  "protection", true,   true,  FIELD,        true,  3},
        {"wdata",   "data",       true,   true,  FIELD,        false, 0},
        {"wstrb",   "strobe",     true,   true,  FIELD,        false, 0},
        {"bresp",   "response",   false,  false, FIELD,        false, 2}}},
    {"AXI4-Lite", "read", ADAPTER_AXI_LITE_READ, "arlen", {
        {"arvalid", "arvalid",    true,   true,  VALID,        false, 1},
        {"arready", "arready",    true,   false, READY,        false, 1},
        {"rvalid",  "rvalid",     false,  false, VALID,        false, 1},
        {"rready",  "rready",     false,  true,  READY,        false, 1},
        {"araddr",  "address",    true,   true,  FIELD,        false, 0},
        {"arprot",  "protection", true,   true,  FIELD,        true,  3},
        {"rdata",   "data",       false,  false, FIELD,        false, 0},
        {"rresp",   "response",   false,  false, FIELD,        false, 2}}},
};
// clang-format on

#define BUS_PIN_EACH(pin, bus) for (const BusPin *pin = (bus)->pins; (pin)->signal; (pin)++)

/* What remains of the terminal's spelling if it carries the signal, as "awvalid" or as "aw_valid"; or NULL.
 */
static const char *bus_stem(Arena *arena, const Terminal *terminal, const char *signal)
{
    const char *spelling = terminal->spelling;
    for (size_t split = 1; split <= 2; split++) {
        const char *at = strstr(spelling, arena_printf(arena, "%.*s_%s", (int)split, signal, signal + split));
        if (at && (at == spelling || at[-1] == '_'))
            spelling = arena_printf(arena, "%.*s%s", (int)(at - spelling + split), spelling, at + split + 1);
    }
    return spelling_has(spelling, signal) ? spelling_without(arena, spelling, signal) : NULL;
}

static Terminal *find_pin(const Reading *reading, const char *stem, const char *signal)
{
    VEC_EACH (terminal, reading->terminals)
        if (!terminal->is_claimed && same_text(bus_stem(reading->arena, terminal, signal), stem))
            return terminal;
    return NULL;
}

static bool pin_fits(const BusPin *pin, const Port *port, uint32_t data_width)
{
    if (pin->role && pin->use == FIELD && port->is_signed)
        return false;
    if (same_text(pin->role, "data"))
        return port->width == 32 || port->width == 64;
    uint32_t width = same_text(pin->role, "strobe") ? data_width / 8 : pin->width;
    return !width || port->width == width;
}

static bool collect_pins(Reading *reading, const Bus *bus, const Terminal *first, const char *stem,
                         Terminal **found)
{
    const char *start = arena_printf(reading->arena, "'%s' suggests %s, but", first->name, bus->title);
    if (!first->is_input)
        return reading_blocked(reading, "%s of a manager, and only subordinates have an adapter", start);
    if (bus->burst_signal && find_pin(reading, stem, bus->burst_signal))
        return reading_blocked(reading, "%s the bus has bursts", start);
    uint32_t data_width = 0;
    BUS_PIN_EACH (pin, bus) {
        Terminal *terminal = found[pin - bus->pins] = find_pin(reading, stem, pin->signal);
        if (!terminal && !pin->is_optional)
            return reading_blocked(reading, "%s there is no %s", start, pin->signal);
        if (terminal && (terminal->is_input != pin->is_input || !pin_fits(pin, terminal->port, data_width)))
            return reading_blocked(reading, "%s '%s' does not have the standard's direction and width", start,
                                   terminal->name);
        if (terminal && same_text(pin->role, "data"))
            data_width = terminal->port->width;
    }
    return true;
}

static void add_side(Reading *reading, const Bus *bus, Terminal **found, Endpoint endpoint, int domain)
{
    const char **controls[] = {&endpoint.valid, &endpoint.ready, &endpoint.second_valid,
                               &endpoint.second_ready};
    BUS_PIN_EACH (pin, bus)
        if (pin->is_request == endpoint.is_input && pin->use != FIELD)
            *controls[pin->use] = reading_claim(found[pin - bus->pins]);
    endpoint.reset_policy = RESET_CLEARS;
    if (!endpoint.is_input)
        endpoint.answers_per_transaction = 1;
    else if (bus->adapter != ADAPTER_APB)
        endpoint.max_outstanding = 1;
    json_t *entry = reading_add_endpoint(reading, &endpoint, domain);
    BUS_PIN_EACH (pin, bus)
        if (pin->is_request == endpoint.is_input && pin->use == FIELD && found[pin - bus->pins])
            reading_add_field(reading, entry, found[pin - bus->pins]);
}

static bool add_bus(Reading *reading, const Bus *bus, const Terminal *first, const char *stem)
{
    Arena *arena = reading->arena;
    Terminal *found[MOST_BUS_PINS] = {0};
    int domain = domain_of(reading, first);
    if (domain == NONE || !collect_pins(reading, bus, first, stem, found))
        return false;
    const char *name = spelling_has(stem, bus->suffix)
                           ? stem
                           : arena_printf(arena, "%s%s%s", stem, *stem ? "_" : "", bus->suffix);
    const char *names[] = {arena_printf(arena, "%s_request", name), arena_printf(arena, "%s_response", name)};
    add_side(reading, bus, found, reading_endpoint(names[0], true, bus->adapter), domain);
    add_side(reading, bus, found, reading_endpoint(names[1], false, bus->adapter), domain);
    json_t *instance = draft_instance(reading->draft, name, bus->adapter, (Strings){names, 2, 2});
    BUS_PIN_EACH (pin, bus)
        if (pin->role && found[pin - bus->pins])
            draft_binding(reading->draft, instance, pin->role, found[pin - bus->pins]->name);
    draft_lenient(instance);
    return true;
}

bool find_buses(Reading *reading)
{
    for (const Bus *bus = buses; bus < buses + COUNT_OF(buses); bus++)
        VEC_EACH (terminal, reading->terminals) {
            const char *stem =
                terminal->is_claimed ? NULL : bus_stem(reading->arena, terminal, bus->pins[0].signal);
            if (stem && !add_bus(reading, bus, terminal, stem))
                return false;
        }
    return true;
}
