/* One attempt to give every port a role. The parts of the inference claim ports and add to the draft. */
#pragma once

#include "infer/infer.h"
#include "infer/spelling.h"
#include "infer/wiring.h"
#include "task/draft.h"

typedef struct {
    const Port *port;
    const char *name, *spelling;
    bool is_input, is_bit;
    bool is_modelled; /* the golden model takes it or returns it */
    bool is_claimed;
} Terminal;

typedef struct {
    Clock clock;
    Terminal *pin;
    const char *stem; /* what its pin's spelling may share with the domain's other pins */
} Domain;

typedef struct {
    Arena *arena;
    InferOptions options;
    Wiring *wiring;
    VEC(Terminal) terminals;
    VEC(Domain) domains;
    Draft draft;
    Strings doubts;
    const char *obstacle; /* why the attempt failed, if the user should know */
    bool has_input, has_output;
} Reading;

void reading_doubt(Reading *reading, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Sets `obstacle`, and returns false. */
bool reading_blocked(Reading *reading, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* An endpoint that declares no counts or limits. */
Endpoint reading_endpoint(const char *name, bool is_input, Adapter adapter);

/* Adds the endpoint to the draft, in a domain or with NONE in none. Returns its entry. */
json_t *reading_add_endpoint(Reading *reading, const Endpoint *endpoint, int domain);

/* These claim the terminal. */
void reading_add_field(Reading *reading, json_t *endpoint, Terminal *terminal);
const char *reading_claim(Terminal *terminal); /* returns its name; NULL for NULL */

/* Claims the clocks and the resets. Returns false if there is no clock. */
bool find_domains(Reading *reading);

/* False if a clock does more than tick, so that a view of one edge would miss part of the design. */
bool clocks_only_tick(Reading *reading);

/* The domain of a port, or NONE if that cannot be told. */
int domain_of(Reading *reading, const Terminal *terminal);

/* These return false if the ports are better taken as plain. */
bool find_buses(Reading *reading);
bool find_streams(Reading *reading);
