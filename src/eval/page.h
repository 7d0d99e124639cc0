/* An evaluation as an HTML page. */
#pragma once

#include "eval/evaluate.h"

/* `report` is as summary_add has filled it. */
void evaluation_save_page(Arena *arena, const json_t *report, Attempts attempts, const char *path);
