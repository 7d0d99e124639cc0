/* A training run as an HTML page: the curves of its pool, its updates and its tasks. */
#pragma once

#include "train/pool.h"

/* `rounds` is that of `improve`'s report, or NULL for a pool alone. */
void training_save_page(Arena *arena, const Pool *pool, const char *title, const json_t *rounds,
                        const char *path);
