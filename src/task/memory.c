/* Reads the external memories, names their pins and derives what their unwritten cells hold. */
#include "task/adapter.h"
#include "task/digest.h"
#include "task/reader.h"
#include "task/sampling.h"

#include <endian.h>
#include <string.h>

static uint64_t *junk_constant(Arena *arena, const Memory *memory, const char *label)
{
    uint32_t blocks = (memory->data_width + 255) / 256;
    uint8_t *digests = arena_alloc(arena, blocks, SHA256_DIGEST_SIZE);
    for (size_t block = 0; block < blocks; block++) {
        const char *parts[] = {"external-memory-junk/index-mix/2", memory->name,
                               arena_printf(arena, "%u", memory->data_width), label,
                               arena_printf(arena, "%zu", block)};
        struct sha256_ctx hash;
        sha256_init(&hash);
        for (size_t i = 0; i < COUNT_OF(parts); i++) {
            uint64_t length = htobe64(strlen(parts[i]));
            sha256_update(&hash, sizeof length, (const uint8_t *)&length);
            sha256_update(&hash, strlen(parts[i]), (const uint8_t *)parts[i]);
        }
        sha256_digest(&hash, SHA256_DIGEST_SIZE, digests + block * SHA256_DIGEST_SIZE);
    }
    uint64_t *constant = bits_new(arena, memory->data_width);
    digest_to_bits(digests, (size_t)blocks * SHA256_DIGEST_SIZE, constant, memory->data_width);
    return constant;
}

static const uint64_t *odd(uint64_t *value)
{
    *value |= 1;
    return value;
}

static const char *memory_pin(Reader *reader, Cursor at, const char *prefix, const char *suffix,
                              uint32_t width, bool is_input)
{
    Pin pin = {
        .name = arena_printf(reader->arena, "%s_%s", prefix, suffix), .width = width, .is_input = is_input};
    return reader_pin(reader, at, ROLE_MEMORY, pin);
}

static MemoryPort read_port(Reader *reader, Cursor at, const Memory *memory, bool is_sole)
{
    cursor_keys(at, "id kind", "");
    Cursor id = cursor_get(at, "id");
    if (!cursor_given(id) && !is_sole)
        cursor_fail(id, "may be null only for a memory's sole port");
    const char *prefix = cursor_given(id)
                             ? arena_printf(reader->arena, "%s__%s", memory->name, cursor_name(id))
                             : memory->name;
    unsigned kind = cursor_choice(cursor_get(at, "kind"), "r w rw");
    MemoryPort port = {.reads = kind != 1, .writes = kind != 0};
    port.req_valid = memory_pin(reader, at, prefix, "req_valid", 1, false);
    port.req_ready = memory_pin(reader, at, prefix, "req_ready", 1, true);
    port.req_addr = memory_pin(reader, at, prefix, "req_addr", memory->addr_width, false);
    if (port.reads && port.writes)
        port.req_we = memory_pin(reader, at, prefix, "req_we", 1, false);
    if (port.writes)
        port.req_wdata = memory_pin(reader, at, prefix, "req_wdata", memory->data_width, false);
    if (port.reads) {
        port.resp_valid = memory_pin(reader, at, prefix, "resp_valid", 1, true);
        port.resp_rdata = memory_pin(reader, at, prefix, "resp_rdata", memory->data_width, true);
    }
    return port;
}

static Memory read_memory(Reader *reader, Cursor at)
{
    cursor_keys(at, "name addr_width data_width clock ports protocol", "sampling");
    cursor_choice(cursor_get(at, "protocol"), MEMORY_PROTOCOL);
    Cursor ports = cursor_get(at, "ports");
    Memory memory = {.name = cursor_name(cursor_get(at, "name"))};
    memory.addr_width = (uint32_t)cursor_number(cursor_get(at, "addr_width"), 1, 64);
    memory.data_width = reader_width(reader, cursor_get(at, "data_width"));
    memory.clock =
        (int)reader_find(&reader->clocks, cursor_get(at, "clock"), "the name of an entry in \"clocks\"");
    if (!cursor_length(ports))
        cursor_fail(ports, "must not be empty");
    CURSOR_EACH (port, ports)
        VEC_PUSH(reader->arena, memory.ports, read_port(reader, port, &memory, cursor_length(ports) == 1));
    memory.junk_a = odd(junk_constant(reader->arena, &memory, "first-multiplier"));
    memory.junk_b = odd(junk_constant(reader->arena, &memory, "second-multiplier"));
    memory.junk_c = junk_constant(reader->arena, &memory, "offset");
    Cursor sampling = reader_optional(reader, at, "sampling", 17);
    if (cursor_given(sampling))
        memory.sampling = sampling_read(sampling, &memory);
    return memory;
}

void read_memories(Reader *reader, Cursor list)
{
    Cursors memories = cursor_by_name(list);
    if (memories.count && reader->task->clocks.count > 1)
        cursor_fail(list, "external memory cannot be combined with several clocks");
    VEC_EACH (at, memories)
        VEC_PUSH(reader->arena, reader->task->memories, read_memory(reader, *at));
}
