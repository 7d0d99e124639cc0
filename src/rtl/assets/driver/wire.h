/* The messages between bhave and a design that Verilator compiled. Both the C and the C++ side include this.
 *
 * A request is a DriverRequest and one row for each of its lanes; the reply has rows for them in turn. A pin
 * takes whole 64-bit words, and pins come in the task's order.
 *
 * A round trip costs far more than a cycle, so with a sole clock the driver guesses what follows a settle: a
 * pulse, and, while the design seems to be waiting, more settles and pulses with the same inputs. Each
 * guessed settle adds a reply row. A request's row starts with the number of guessed steps that were really
 * taken. */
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
} DriverRequest;

typedef enum {
    DRIVER_FAILED = 1,
    DRIVER_PULSED = 2, /* a guessed pulse followed, and the digest is from after it */
    DRIVER_PULSE_FAILED = 4,
    DRIVER_MORE = 8, /* the next row is the same lane's */
} DriverStatus;

/* The most reply rows for one lane. */
static inline uint64_t driver_most_rows(uint64_t row_words)
{
    enum { MOST_ROWS = 64, MOST_WORDS = 4096 };
    return row_words * MOST_ROWS <= MOST_WORDS ? MOST_ROWS : 1 + MOST_WORDS / row_words;
}

typedef enum { STOP_ASSERTION, STOP_FINISH, STOP_UNSETTLED, STOP_LOOPING, STOP_MEMORY } DriverStop;

typedef struct {
    uint32_t stop; /* a DriverStop */
    uint32_t line;
    char file[256];
    char message[376];
} DriverFailure;
