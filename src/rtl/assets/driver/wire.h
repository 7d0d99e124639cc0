/* The messages between bhave and a design that Verilator compiled. Both the C and the C++ side include this
 * file.
 *
 * A request is a DriverRequest and one row for each of its lanes; the reply is one row for each of them. A
 * pin takes whole 64-bit words, and pins come in the task's order. */
#pragma once

#include <stdint.h>

enum { DRIVER_CHANNEL = 3, DRIVER_DIGEST_WORDS = 2 };

/* A reply row is a DriverStatus word, the state's digest and the output pins, unless stated. */
typedef enum {
    DRIVER_POWER_UP, /* takes a word that is 1 to start from ones, and the input pins but the clocks */
    DRIVER_SETTLE,   /* takes those pins */
    DRIVER_PULSE,    /* takes a bit for each clock; the reply has no pins */
    DRIVER_EXPLAIN,  /* takes nothing; the reply is a DriverFailure */
} DriverCommand;

typedef struct {
    uint64_t command;
    uint64_t lanes;
    uint64_t unwanted; /* the lanes whose early pulse must be undone first */
} DriverRequest;

/* A pulse nearly always follows a settle. With a sole clock the driver makes it at once, and saves a round
 * trip. */
typedef enum {
    DRIVER_FAILED = 1,
    DRIVER_PULSED_EARLY = 2,
    DRIVER_EARLY_PULSE_FAILED = 4,
} DriverStatus;

typedef enum { STOP_ASSERTION, STOP_FINISH, STOP_UNSETTLED, STOP_LOOPING, STOP_MEMORY } DriverStop;

typedef struct {
    uint32_t stop; /* a DriverStop */
    uint32_t line;
    char file[256];
    char message[376];
} DriverFailure;
