/* The files of a task folder. */
#pragma once

#include "judge/artifact.h"

/* Reads interface.json; the task is named after the folder. Bails with DIAG_BAD_CALL or DIAG_BAD_TASK. */
const Task *task_folder_read(Arena *arena, const Context *context, const char *folder);

/* behavior.py. */
Submission task_folder_golden(Arena *arena, const Context *context, const char *folder);

/* The path of the task's own design, rtl.f or else rtl.sv; NULL if it has neither. */
const char *task_folder_design(Arena *arena, const char *folder);

/* Adds the files that hold the task's answers to `hidden`. */
void task_folder_hide(Arena *arena, const char *folder, Strings *hidden);
