/* Initial memory contents. Junk holds no empty slot, no key and no boundary value, so the search plants them.
 */
#pragma once

#include "search/campaign.h"
#include "search/probe.h"

/* Gives a stimulus that has its rows contents for each memory. */
void image_choose(Campaign *campaign, Arena *scratch, Stimulus *stimulus);

/* Changes a cell or two of a stimulus that owns its images. The first cells are the most likely.
 * With `miss`, the change may be to add or subtract it. Returns false if there is no cell. */
bool image_mutate(Campaign *campaign, Stimulus *stimulus, const Constant *miss);

/* Room for the logged reads of one run, by memory. Addresses may repeat in these images. */
MemoryImage *reads_create(const Task *task, Arena *arena);
void reads_collect(const Task *task, const ReadLog *logs, RunView view, MemoryImage *reads);

/* Lists the cells that were read first in each image, the latest read foremost, with the values that they
 * had. */
void image_adopt_reads(const Campaign *campaign, Arena *arena, Stimulus *stimulus, const MemoryImage *reads);
