/* Work on several threads. Results must not depend on how many there are. */
#pragma once

#include <stddef.h>

enum { MOST_THREADS = 256 };

/* The processors that this process may use. */
unsigned parallel_cores(void);

/* Calls `work` for each index below `count`, taken in order by up to `threads` threads, the caller among
 * them. `worker` is below `threads` and belongs to one thread. After a bail no new index starts, and the bail
 * of the lowest index is repeated in the caller. */
void parallel_for(unsigned threads, size_t count, void (*work)(void *context, size_t index, unsigned worker),
                  void *context);
