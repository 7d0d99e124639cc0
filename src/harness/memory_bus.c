/* A read takes its word in the slot of the request, before that slot's writes, and answers in the next. A
 * longer latency, which is a hazard, holds the word in a queue first. */
#include "harness/memory_bus.h"

#include "harness/clocks.h"
#include "harness/memory.h"
#include "harness/pins.h"
#include "harness/queue.h"

enum { WORD, DUE };

typedef struct {
    const MemoryPort *pins;
    const Contents *contents;
    IrVarId responds, word; /* in the next slot */
    Queue *delayed;
} BusPort;

struct MemoryBus {
    Bench *bench;
    const Party *party;
    VEC(BusPort) ports;
    /* Runs: counts the writes that change a word and the slots with a delayed read, so that neither looks
     * like a repeated state. */
    IrVarId activity;
};

static BusPort create_port(Bench *bench, const Party *party, const Contents *contents, const MemoryPort *pins)
{
    BusPort port = {.pins = pins, .contents = contents};
    if (!pins->reads)
        return port;
    const char *owner = party_owner(bench, party, pins->resp_valid);
    uint32_t width = contents->memory->data_width;
    port.responds = bench_register(bench, owner, "responds", 1);
    port.word = bench_register(bench, owner, "word", width);
    if (bench->extra_latency)
        port.delayed = queue_create(bench, (QueueShape){owner, {[WORD] = width, [DUE] = 32}, false});
    return port;
}

MemoryBus *bus_create(Bench *bench, const Party *party)
{
    MemoryBus *bus = NEW(bench->arena, MemoryBus);
    *bus = (MemoryBus){.bench = bench, .party = party};
    for (uint32_t i = 0; i < bench->task->memories.count; i++)
        VEC_EACH (pins, bench->task->memories.items[i].ports)
            VEC_PUSH(bench->arena, bus->ports, create_port(bench, party, bench->contents[i], pins));
    if (bus->ports.count && !bench->for_proof)
        bus->activity = bench_register(bench, party_owner(bench, party, "memory"), "activity", 32);
    return bus;
}

static IrValue is_ready(const MemoryBus *bus, const BusPort *port)
{
    Bench *bench = bus->bench;
    IrValue is_live = clock_is_live(bench, port->contents->memory->clock);
    return bench->memory_ready ? ir_and(bench->b, is_live, ir_load(bench->b, bench->memory_ready)) : is_live;
}

void bus_drive(const MemoryBus *bus)
{
    Bench *bench = bus->bench;
    VEC_EACH (port, bus->ports) {
        pins_drive(bench, bus->party, port->pins->req_ready, is_ready(bus, port));
        if (port->pins->reads) {
            pins_drive(bench, bus->party, port->pins->resp_valid, ir_load(bench->b, port->responds));
            pins_drive(bench, bus->party, port->pins->resp_rdata, ir_load(bench->b, port->word));
        }
    }
}

/* Whether the port takes a request of this kind in this slot. */
static IrValue takes(const MemoryBus *bus, const BusPort *port, bool is_write)
{
    IrBuilder *b = bus->bench->b;
    IrValue taken = is_ready(bus, port);
    taken = ir_and(b, taken, pins_level(bus->bench, bus->party, port->pins->req_valid));
    if (!port->pins->req_we)
        return taken;
    return ir_and(b, taken, ir_eq_const(b, pins_level(bus->bench, bus->party, port->pins->req_we), is_write));
}

static IrValue address_of(const MemoryBus *bus, const BusPort *port)
{
    return pins_level(bus->bench, bus->party, port->pins->req_addr);
}

static void respond_with(const MemoryBus *bus, const BusPort *port, IrValue word)
{
    bench_set(bus->bench, port->responds, 1);
    ir_store(bus->bench->b, port->word, word);
}

static void fall_silent(const MemoryBus *bus, const BusPort *port)
{
    bench_set(bus->bench, port->responds, 0);
    bench_set(bus->bench, port->word, 0);
}

static void delay_response(const MemoryBus *bus, const BusPort *port)
{
    Bench *bench = bus->bench;
    IrBuilder *b = bench->b;
    ir_if(b, bench_nonzero(bench, bench->extra_latency));
    IrValue now = ir_slice(b, ir_load(b, bench->harness->slots), 0, 32);
    ir_if(b, ir_load(b, port->responds));
    IrValue due = ir_add(b, now, ir_load(b, bench->extra_latency));
    queue_push(port->delayed, (Entry){{[WORD] = ir_load(b, port->word), [DUE] = due}});
    fall_silent(bus, port);
    ir_end(b);
    ir_if(b, queue_is_occupied(port->delayed));
    bench_add(bench, bus->activity, 1);
    Entry oldest = queue_head(port->delayed);
    ir_if(b, ir_eq(b, oldest.columns[DUE], now));
    respond_with(bus, port, oldest.columns[WORD]);
    queue_pop(port->delayed);
    ir_end(b);
    ir_end(b);
    ir_end(b);
}

static void serve_read(const MemoryBus *bus, const BusPort *port)
{
    IrBuilder *b = bus->bench->b;
    fall_silent(bus, port);
    ir_if(b, takes(bus, port, false));
    respond_with(bus, port, contents_read(port->contents, bus->party, address_of(bus, port)));
    ir_end(b);
    if (port->delayed)
        delay_response(bus, port);
}

static void serve_write(const MemoryBus *bus, const BusPort *port)
{
    Bench *bench = bus->bench;
    IrBuilder *b = bench->b;
    ir_if(b, takes(bus, port, true));
    IrValue address = address_of(bus, port);
    for (const BusPort *other = bus->ports.items; other < port; other++) {
        if (other->contents != port->contents || !other->pins->writes)
            continue;
        IrValue is_same_cell = ir_eq(b, address, address_of(bus, other));
        ir_fail_if(b, ir_and(b, takes(bus, other, true), is_same_cell),
                   party_goal(bench, bus->party, GOAL_PROTOCOL,
                              "memory-write-collision: %s and %s write the same cell", other->pins->req_addr,
                              port->pins->req_addr));
    }
    IrValue word = pins_level(bench, bus->party, port->pins->req_wdata);
    IrValue changes = ir_zext(b, contents_write(port->contents, bus->party, address, word), 32);
    if (bus->activity)
        ir_store(b, bus->activity, ir_add(b, ir_load(b, bus->activity), changes));
    ir_end(b);
}

void bus_serve(const MemoryBus *bus)
{
    VEC_EACH (port, bus->ports)
        if (port->pins->reads)
            serve_read(bus, port);
    VEC_EACH (port, bus->ports)
        if (port->pins->writes)
            serve_write(bus, port);
}

void bus_reset(const MemoryBus *bus)
{
    VEC_EACH (port, bus->ports) {
        if (port->pins->reads)
            fall_silent(bus, port);
        if (port->delayed)
            queue_clear(port->delayed);
    }
}
