/* What interface.json says of each adapter. */
#pragma once

#include "task/task.h"

typedef struct {
    uint8_t least, most;
} PinCount;

typedef struct {
    const char *name, *mapping;
    const char *monitor_state[5]; /* ends with NULL */
    /* The controls on an input endpoint and on an output endpoint, by who drives them. */
    PinCount input_environment, input_design, output_environment, output_design;
} AdapterInfo;

enum { ADAPTER_COUNT = ADAPTER_AXI_LITE_READ + 1 };
extern const AdapterInfo adapter_info[ADAPTER_COUNT];

#define MEMORY_PROTOCOL                                                                               \
    "external-memory/read-first-request-ready-valid-run-latency-one-slot-response/no-write-priority/" \
    "index-mix-junk/cancel-on-domain-reset/3"
