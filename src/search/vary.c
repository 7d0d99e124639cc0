/* Mutations of rows that know the fields. */
#include "search/vary.h"

enum { LONGEST_ECHO = 16, DRAWS_PER_CHANGE = 4 };

/* Narrows a column to one of the palette's lanes, and the palette with it. */
static Column choose_lane(Rng *rng, Column column, Palette *palette)
{
    column.bit += random_below(rng, column.width / palette->lane_width) * palette->lane_width;
    column.width = palette->width = palette->lane_width;
    return column;
}

static void read_relative(Campaign *campaign, const Stimulus *stimulus, const Column *column, uint32_t width,
                          uint64_t row, uint64_t *value)
{
    Rng *rng = &campaign->rng;
    Column source = rng_one_in(rng, 4) ? *column : *column_like(campaign, rng, column->width);
    if (source.width > width) {
        source.bit += random_below(rng, source.width / width) * width;
        source.width = width;
    }
    bool is_itself = source.endpoint == column->endpoint && source.bit == column->bit;
    if (row && (is_itself || (!campaign->survey.golden_is_stateless && rng_one_in(rng, 2))))
        row -= random_scale(rng, row);
    cell_read(campaign, stimulus, &source, row, value);
    number_assign(value, width, value, source.width);
}

void vary_row(Campaign *campaign, Style style, Stimulus *stimulus, uint64_t row)
{
    if (!campaign->columns.count)
        return;
    Rng *rng = &campaign->rng;
    campaign_charge(campaign, DRAWS_PER_CHANGE);
    uint32_t index = random_below(rng, campaign->columns.count);
    if (campaign->columns.items[index].role != ROLE_DATA)
        index = random_below(rng, campaign->columns.count);
    const Column *column = &campaign->columns.items[index];
    uint64_t *value = campaign->spare[0], draw = rng_next(rng);
    if (draw % 8 < 3 || column->width == 1) {
        cell_read(campaign, stimulus, column, row, value);
        value_nudge(rng, value, column->width, random_below(rng, column->width));
        cell_write(campaign, stimulus, column, row, value);
        return;
    }
    Palette palette =
        style_palette(campaign, draw & 8 ? style.columns[index].values : rng_next(rng), column->width);
    Column part = draw & 48 || column->width / palette.lane_width > 4 * FEW_LANES
                      ? choose_lane(rng, *column, &palette)
                      : *column;
    if (draw % 8 < 5) {
        read_relative(campaign, stimulus, column, part.width, row, value);
        if (draw & 64)
            value_relate(rng, &palette, draw >> 16, value);
    } else if (draw % 8 == 5) {
        /* A new value for only the bits on one side of a point, such as a fraction under a kept exponent. */
        uint64_t *fresh = campaign->spare[1];
        uint32_t point = random_below(rng, part.width);
        value_draw(rng, &palette, fresh);
        cell_read(campaign, stimulus, &part, row, value);
        bits_copy(value, draw & 64 ? point : 0, fresh, draw & 64 ? point : 0,
                  draw & 64 ? part.width - point : point + 1);
    } else {
        value_draw(rng, &palette, value);
    }
    cell_write(campaign, stimulus, &part, row, value);
}

uint64_t vary_sequence(Campaign *campaign, Style style, Stimulus *stimulus, uint64_t count)
{
    Rng *rng = &campaign->rng;
    uint64_t room = rows_count(campaign, stimulus) - count;
    uint64_t row = rng_one_in(rng, 2) ? count - random_scale(rng, count) : rng_below(rng, count);
    uint64_t length = random_scale(rng, count - row);
    switch (rng_below(rng, 8)) {
    case 0:
    case 1:
        if (length == count)
            break;
        rows_copy(campaign, stimulus, row, stimulus, row + length, count - row - length);
        return count - length;
    case 2:
        length = MIN(length, room);
        rows_copy(campaign, stimulus, row + length, stimulus, row, count - row);
        return count + length;
    case 3:
        rows_copy(campaign, stimulus, row, stimulus, rng_below(rng, count - length + 1), length);
        return count;
    default: break;
    }
    vary_row(campaign, style, stimulus, row);
    return count;
}

void vary_echo(Campaign *campaign, Style style, Stimulus *stimulus, uint64_t first, uint64_t count)
{
    Rng *rng = &campaign->rng;
    uint64_t rarity = random_scale(rng, 8);
    for (uint64_t row = first; row < first + count;) {
        uint64_t back = random_scale(rng, row), length = random_scale(rng, LONGEST_ECHO);
        for (length = MIN(length, first + count - row); length > 0; length--, row++) {
            rows_copy(campaign, stimulus, row, stimulus, row - back, 1);
            if (rng_one_in(rng, rarity))
                vary_row(campaign, style, stimulus, row);
        }
    }
}

void vary_freeze(Campaign *campaign, Stimulus *stimulus, uint64_t first, uint64_t count,
                 const Stimulus *model, uint64_t model_row)
{
    uint64_t thawed = random_scale(&campaign->rng, campaign->columns.count);
    VEC_EACH (column, campaign->columns) {
        if (column->role == ROLE_CLOCK || rng_below(&campaign->rng, campaign->columns.count + 1) < thawed)
            continue;
        cell_read(campaign, model, column, model_row, campaign->spare[0]);
        for (uint64_t row = first; row < first + count; row++)
            cell_write(campaign, stimulus, column, row, campaign->spare[0]);
    }
}
