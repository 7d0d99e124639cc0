/* How much of the disk a folder takes, while a command that we do not trust writes to it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Bytes, following no link. Every entry counts as at least one block, so that empty files are not free. */
uint64_t disk_use(const char *folder);

typedef struct {
    const char *folder;
    uint64_t allowed, at_start;
    double next_look;
} DiskWatch;

DiskWatch disk_watch_begin(const char *folder, uint64_t allowed);

/* Whether the folder of a DiskWatch has grown, and past what is allowed. It looks only now and then. */
bool disk_is_overrun(void *watch);
