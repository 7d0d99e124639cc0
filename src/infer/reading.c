/* What the parts of the inference share. */
#include "infer/reading.h"

void reading_doubt(Reading *reading, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *doubt = arena_vprintf(reading->arena, format, arguments);
    va_end(arguments);
    VEC_PUSH(reading->arena, reading->doubts, doubt);
}

bool reading_blocked(Reading *reading, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    reading->obstacle = arena_vprintf(reading->arena, format, arguments);
    va_end(arguments);
    return false;
}

Endpoint reading_endpoint(const char *name, bool is_input, Adapter adapter)
{
    return (Endpoint){.name = name,
                      .is_input = is_input,
                      .adapter = adapter,
                      .answers_per_transaction = NONE,
                      .max_outstanding = NONE,
                      .response_deadline = NONE};
}

json_t *reading_add_endpoint(Reading *reading, const Endpoint *endpoint, int domain)
{
    *(endpoint->is_input ? &reading->has_input : &reading->has_output) = true;
    return draft_endpoint(reading->draft, endpoint,
                          domain == NONE ? NULL : reading->domains.items[domain].clock.name);
}

const char *reading_claim(Terminal *terminal)
{
    if (!terminal)
        return NULL;
    terminal->is_claimed = true;
    return terminal->name;
}

void reading_add_field(Reading *reading, json_t *endpoint, Terminal *terminal)
{
    draft_field(reading->draft, endpoint, reading_claim(terminal), terminal->port->width,
                terminal->port->is_signed);
}
