/* What a task asks of the rows of a stimulus. */
#pragma once

#include "task/stimulus.h"

/* Makes the markers of a framed input legal: keeps the end markers, adds those that are forced, and works out
 * the start markers. With `closes`, the last row ends every frame. */
void queue_frame(Arena *arena, const Endpoint *endpoint, InputQueue *queue, bool closes);

/* Plain inputs need a value at every edge of their clock. This shortens their queues to last equally long
 * under the published periods: a whole number of common periods, if they hold one. Other tasks' queues are
 * left alone. */
void stimulus_align_queues(const Task *task, Stimulus *stimulus);

/* The slots before the first domain leaves the opening reset, under the published periods. */
uint64_t opening_reset_slots(const Task *task);
