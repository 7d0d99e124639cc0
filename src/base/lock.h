/* One process at a time in a folder of results. */
#pragma once

#include "base/arena.h"

#include <stdbool.h>

/* Creates the folder, and holds it until the arena is destroyed or the process ends, however it ends. False
 * if another holds it. On a file system without locks it is always true. */
bool folder_lock(Arena *arena, const char *folder);
