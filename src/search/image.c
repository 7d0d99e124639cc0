/* Builds and changes memory images. */
#include "search/image.h"

#include "search/style.h"

enum { MOST_CELLS = 1024, MOST_WINDOWS = 24, LARGEST_POOL = 8 };

/* Keeps the addresses of an image distinct. */
typedef struct {
    MemoryImage image;
    uint32_t width;
    uint64_t address_mask, capacity;
    uint32_t *places; /* open addressing: a cell's index plus 1 */
    uint64_t place_mask;
} ImageBuilder;

static ImageBuilder builder_create(Arena *arena, Arena *scratch, const Memory *memory, uint64_t capacity)
{
    ImageBuilder builder = {.width = memory->data_width,
                            .address_mask = bits_mask(memory->addr_width),
                            .capacity = capacity,
                            .place_mask = bits_mask(bits_needed(capacity) + 1)};
    builder.image.addresses = NEW_ARRAY(arena, uint64_t, capacity);
    builder.image.values = NEW_ARRAY(arena, uint64_t, capacity * bits_words(memory->data_width));
    builder.places = NEW_ARRAY(scratch, uint32_t, builder.place_mask + 1);
    return builder;
}

/* Does nothing if the image is full and lacks the address. */
static void builder_put(ImageBuilder *builder, uint64_t address, const uint64_t *value)
{
    MemoryImage *image = &builder->image;
    address &= builder->address_mask;
    uint64_t place = rng_next(&(Rng){address}) & builder->place_mask;
    while (builder->places[place] && image->addresses[builder->places[place] - 1] != address)
        place = (place + 1) & builder->place_mask;
    if (!builder->places[place]) {
        if (image->count == builder->capacity)
            return;
        image->addresses[image->count++] = address;
        builder->places[place] = (uint32_t)image->count;
    }
    uint64_t *cell = image->values + (size_t)(builder->places[place] - 1) * bits_words(builder->width);
    number_assign(cell, builder->width, value, builder->width);
}

/* Puts a field of some row in a word, where a record would hold it: a whole number of fields from either end.
 */
static void plant_key(Campaign *campaign, const Stimulus *stimulus, uint64_t manner, uint32_t width,
                      uint64_t *word)
{
    if (!campaign->columns.count || !rows_count(campaign, stimulus))
        return;
    Rng choice = {manner};
    const Column *column = &campaign->columns.items[rng_below(&choice, campaign->columns.count)];
    uint64_t *key = campaign->spare[1];
    cell_read(campaign, stimulus, column, rng_below(&campaign->rng, rows_count(campaign, stimulus)), key);
    uint32_t kept = MIN(width, column->width), bit = random_below(&choice, width / kept) * kept;
    bits_trim(key, kept);
    /* A near miss shows a comparison that leaves out a bit. */
    if (rng_one_in(&choice, 4))
        number_flip(key, random_below(&campaign->rng, kept));
    if (rng_one_in(&choice, 3))
        bit = width - kept - bit;
    if (rng_one_in(&choice, 6))
        bit = random_below(&choice, width - kept + 1);
    number_write(word, bit, key, kept);
}

/* How the words of one image are drawn. */
typedef struct {
    Palette palette;
    uint64_t manner;
    uint32_t keyed, related, blank; /* eighths of the words */
    uint32_t pool_count;            /* 0 to draw each afresh */
} Contents;

static uint32_t choose_eighths(Rng *rng)
{
    return rng_one_in(rng, 3) ? 1 + random_below(rng, 8) : 0;
}

static void draw_word(Campaign *campaign, const Stimulus *stimulus, const Contents *contents,
                      const MemoryImage *so_far, uint64_t *word)
{
    Rng *rng = &campaign->rng;
    uint32_t width = contents->palette.width, words = bits_words(width);
    uint64_t draw = rng_next(rng), count = so_far->count;
    if (contents->pool_count && count >= contents->pool_count) {
        number_assign(word, width, so_far->values + rng_below(rng, contents->pool_count) * words, width);
    } else if (count && draw % 8 < contents->related) {
        number_assign(word, width, so_far->values + (count - random_scale(rng, MIN(count, 4))) * words,
                      width);
        value_relate(rng, &contents->palette, contents->manner >> 8, word);
    } else {
        value_draw(rng, &contents->palette, word);
    }
    if (draw / 8 % 8 < contents->keyed)
        plant_key(campaign, stimulus, contents->manner, width, word);
    if (draw / 64 % 8 < contents->blank)
        bits_fill(word, width, contents->manner & 1);
}

/* Where a run is likely to read: at either end of the memory, or where a field of an early row points. */
static uint64_t choose_window(Campaign *campaign, const Stimulus *stimulus, uint32_t window, uint64_t length)
{
    uint64_t rows = rows_count(campaign, stimulus);
    if (window < 2 || !campaign->columns.count || !rows)
        return window == 1 ? -length : window / 2 * length;
    uint32_t columns = campaign->columns.count, index = window - 2;
    cell_read(campaign, stimulus, &campaign->columns.items[index % columns], index / columns % rows,
              campaign->spare[1]);
    return campaign->spare[1][0];
}

static MemoryImage choose_image(Campaign *campaign, Arena *scratch, const Stimulus *stimulus,
                                const Memory *memory)
{
    Rng *rng = &campaign->rng;
    Contents contents = {.palette = style_palette(campaign, rng_next(rng), memory->data_width)};
    contents.manner = rng_next(rng);
    contents.keyed = choose_eighths(rng);
    contents.related = choose_eighths(rng);
    contents.blank = choose_eighths(rng);
    contents.pool_count = rng_one_in(rng, 3) ? (uint32_t)random_scale(rng, LARGEST_POOL) : 0;

    uint64_t most = MOST_CELLS / bits_words(memory->data_width) + 1, last = bits_mask(memory->addr_width);
    uint64_t cells = rng_one_in(rng, 4) ? 0 : last < most && rng_one_in(rng, 2) ? last + 1 : most / 4;
    ImageBuilder builder = builder_create(scratch, scratch, memory, cells);
    uint64_t windows = cells > last ? 1 : random_scale(rng, MOST_WINDOWS), length = cells / windows;
    for (uint32_t window = 0; window < windows; window++) {
        uint64_t start = choose_window(campaign, stimulus, window, length);
        for (uint64_t offset = 0; offset < length; offset++) {
            draw_word(campaign, stimulus, &contents, &builder.image, campaign->spare[0]);
            builder_put(&builder, start + offset, campaign->spare[0]);
        }
    }
    if (!cells || rng_one_in(rng, 2)) {
        uint64_t *fill = bits_new(scratch, memory->data_width);
        contents.blank = 2;
        draw_word(campaign, stimulus, &contents, &builder.image, fill);
        builder.image.fill = fill;
    }
    return builder.image;
}

void image_choose(Campaign *campaign, Arena *scratch, Stimulus *stimulus)
{
    for (uint32_t m = 0; m < campaign->task->memories.count; m++)
        if (!rng_one_in(&campaign->rng, 8))
            stimulus->memories[m] =
                choose_image(campaign, scratch, stimulus, &campaign->task->memories.items[m]);
}

static uint64_t *choose_cell(Rng *rng, const MemoryImage *image, uint32_t width)
{
    uint64_t reach = rng_one_in(rng, 8) ? image->count : MIN(image->count, READ_LOG_CELLS);
    return image->values + (random_scale(rng, reach) - 1) * bits_words(width);
}

bool image_mutate(Campaign *campaign, Stimulus *stimulus, const Constant *miss)
{
    Rng *rng = &campaign->rng;
    uint32_t m = random_below(rng, campaign->task->memories.count);
    if (!campaign->task->memories.count || !stimulus->memories[m].count)
        return false;
    uint32_t width = campaign->task->memories.items[m].data_width;
    uint64_t *cell = choose_cell(rng, &stimulus->memories[m], width);
    Palette palette = style_palette(campaign, rng_next(rng), width);
    switch (rng_below(rng, miss ? 12 : 6)) {
    case 0: plant_key(campaign, stimulus, rng_next(rng), width, cell); break;
    case 1:
        number_assign(cell, width, choose_cell(rng, &stimulus->memories[m], width), width);
        value_relate(rng, &palette, rng_next(rng), cell);
        break;
    case 2:
    case 3: value_draw(rng, &palette, cell); break;
    case 6:
    case 7: value_offset(rng, cell, width, miss); break;
    default: value_nudge(rng, cell, width, random_below(rng, width));
    }
    return true;
}

MemoryImage *reads_create(const Task *task, Arena *arena)
{
    MemoryImage *reads = NEW_ARRAY(arena, MemoryImage, task->memories.count);
    for (uint32_t m = 0; m < task->memories.count; m++) {
        reads[m].addresses = NEW_ARRAY(arena, uint64_t, READ_LOG_CELLS);
        reads[m].values = NEW_ARRAY(arena, uint64_t,
                                    (size_t)READ_LOG_CELLS * bits_words(task->memories.items[m].data_width));
    }
    return reads;
}

void reads_collect(const Task *task, const ReadLog *logs, RunView view, MemoryImage *reads)
{
    for (uint32_t m = 0; m < task->memories.count && logs[m].count; m++) {
        uint64_t total = 0;
        view.read(view.run, logs[m].count, 0, &total);
        reads[m].count = MIN(total, READ_LOG_CELLS);
        uint32_t words = bits_words(task->memories.items[m].data_width);
        for (uint64_t i = 0; i < reads[m].count; i++) {
            uint64_t cell = (total - 1 - i) % READ_LOG_CELLS;
            view.read(view.run, logs[m].addresses, cell, &reads[m].addresses[i]);
            view.read(view.run, logs[m].values, cell, &reads[m].values[i * words]);
        }
    }
}

void image_adopt_reads(const Campaign *campaign, Arena *arena, Stimulus *stimulus, const MemoryImage *reads)
{
    for (uint32_t m = 0; m < campaign->task->memories.count; m++) {
        const Memory *memory = &campaign->task->memories.items[m];
        const MemoryImage *sources[] = {&reads[m], &stimulus->memories[m]};
        uint64_t capacity = MIN(sources[0]->count + sources[1]->count, 2 * MOST_CELLS);
        ImageBuilder builder = builder_create(arena, arena, memory, capacity);
        /* The last value put for an address stays: that of its earliest read, or the one that was planted. */
        for (size_t s = 0; s < COUNT_OF(sources); s++)
            for (uint64_t i = 0; i < sources[s]->count; i++)
                builder_put(&builder, sources[s]->addresses[i],
                            sources[s]->values + i * bits_words(memory->data_width));
        builder.image.fill = stimulus->memories[m].fill;
        stimulus->memories[m] = builder.image;
    }
}
