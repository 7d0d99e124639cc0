/* Fills rows one column at a time, as each column's style says. */
#include "search/style.h"

#include "search/image.h"

typedef enum {
    FLOW_FRESH,   /* a new value in each row */
    FLOW_RELATED, /* derived from another column, or from an earlier row */
    FLOW_POOL,    /* from a few values */
    FLOW_HELD,    /* changes now and then */
    FLOW_RARE,    /* one value, with rare exceptions */
    FLOW_CYCLE,   /* a few values in turn */
    FLOW_WALK,    /* a step from the last */
} FlowKind;

enum { FLOW_ODDS = 16, NARROW = 4, CHANCE_SCALE = 1 << 16, LARGEST_POOL = 80, DRAWS_PER_FLOW = 6 };

#define F FLOW_FRESH
#define R FLOW_RELATED
#define P FLOW_POOL
/* By whether the golden side keeps state, then by whether the column is narrow. */
static const uint8_t flow_odds[2][2][FLOW_ODDS] = {
    {{F, F, F, F, F, F, F, F, R, R, R, R, R, R, P, FLOW_HELD},
     {F, F, F, F, F, F, F, P, P, P, P, P, P, FLOW_RARE, FLOW_RARE, FLOW_HELD}},
    {{F, F, F, F, R, R, R, P, P, P, P, FLOW_HELD, FLOW_HELD, FLOW_RARE, FLOW_CYCLE, FLOW_WALK},
     {F, F, F, P, P, P, P, P, FLOW_RARE, FLOW_RARE, FLOW_RARE, FLOW_RARE, FLOW_HELD, FLOW_HELD, FLOW_CYCLE,
      FLOW_WALK}},
};
#undef F
#undef R
#undef P

typedef struct {
    FlowKind kind;
    Palette palette;
    uint32_t chance; /* of a change or an exception, in CHANCE_SCALE */
    uint32_t hold;   /* rows for each value of a cycle */
    uint64_t manner;
    uint32_t pool_count;
    uint64_t *pool;
    uint64_t *stock; /* of a long vector's lanes; else NULL */
} Flow;

Style style_uniform(const Campaign *campaign, Arena *arena)
{
    return (Style){.columns = NEW_ARRAY(arena, ColumnStyle, campaign->columns.count)};
}

Style style_copy(const Campaign *campaign, Arena *arena, Style style)
{
    style.columns = arena_copy(arena, style.columns, campaign->columns.count, sizeof *style.columns);
    return style;
}

static uint64_t width_seed(uint64_t seed, uint32_t width)
{
    return rng_seeded(seed, width).state;
}

Style style_choose(Campaign *campaign, Arena *arena)
{
    Rng *rng = &campaign->rng;
    Style style = style_uniform(campaign, arena);
    uint64_t shared = rng_next(rng);
    /* Columns of one width are often a vector, and are then of use only if all are alike. */
    uint64_t independence = random_scale(rng, campaign->columns.count + 1),
             uniformity = 2 + rng_below(rng, 14);
    for (uint32_t i = 0; i < campaign->columns.count; i++) {
        uint32_t width = campaign->columns.items[i].width;
        ColumnStyle *column = &style.columns[i];
        bool apart = width <= NARROW || rng_one_in(rng, independence);
        column->values = apart ? rng_next(rng) : width_seed(shared, width);
        column->flow = apart || rng_one_in(rng, independence) ? rng_next(rng) : width_seed(~shared, width);
        if (apart && rng_one_in(rng, uniformity))
            column->values = 0;
    }
    style.timing = rng_one_in(rng, 3) ? rng_next(rng) : 0;
    return style;
}

Style style_vary(Campaign *campaign, Arena *arena, Style style)
{
    Rng *rng = &campaign->rng;
    style = style_copy(campaign, arena, style);
    for (uint32_t i = 0; i < campaign->columns.count; i++) {
        bool is_narrow = campaign->columns.items[i].width <= NARROW;
        if (!rng_one_in(rng, is_narrow ? 2 : campaign->columns.count + 1))
            continue;
        style.columns[i].flow = rng_next(rng);
        if (is_narrow || rng_one_in(rng, 2))
            style.columns[i].values = rng_next(rng);
    }
    return style;
}

Palette style_palette(const Campaign *campaign, uint64_t seed, uint32_t width)
{
    /* The recipes say little about so few bits, and would starve some opcodes. */
    if (!seed || (width <= NARROW && seed % 4))
        return palette_uniform(&campaign->survey.constants, width);
    return palette_choose(&(Rng){seed}, &campaign->survey.constants, width);
}

/* In some pools the values differ from each other in a few bits only, as keys that alias do. */
static void fill_pool(Arena *scratch, Flow *flow, uint64_t seed)
{
    Rng rng = rng_seeded(seed, 1);
    uint32_t width = flow->palette.width, words = bits_words(width);
    bool are_kin = width > NARROW && rng_one_in(&rng, 3);
    flow->pool = NEW_ARRAY(scratch, uint64_t, (size_t)flow->pool_count * words);
    for (uint32_t i = 0; i < flow->pool_count; i++) {
        uint64_t *value = flow->pool + (size_t)i * words;
        if (are_kin && i) {
            number_assign(value, width, flow->pool + (size_t)random_below(&rng, i) * words, width);
            value_nudge(&rng, value, width, random_below(&rng, width));
        } else if (flow->stock) {
            value_draw_stocked(&rng, &flow->palette, flow->stock, value);
        } else {
            value_draw(&rng, &flow->palette, value);
        }
    }
}

static uint64_t draws_per_value(const Flow *flow)
{
    uint32_t lanes = flow->palette.width / flow->palette.lane_width;
    return (flow->stock ? 2 + lanes / 12 : lanes) + flow->palette.lane_width / 256;
}

/* A clock toggles, and a reset is seldom active. */
static void follow_role(Rng *rng, Role role, Flow *flow, Arena *scratch)
{
    flow->pool_count = 2;
    flow->pool = NEW_ARRAY(scratch, uint64_t, 2);
    if (role == ROLE_CLOCK) {
        flow->kind = FLOW_CYCLE;
        flow->hold = rng_one_in(rng, 3) ? (uint32_t)random_scale(rng, 7) : 1;
        flow->pool[rng_below(rng, 2)] = 1;
    } else {
        flow->kind = FLOW_RARE;
        flow->chance /= 32;
        flow->pool[role == ROLE_RESET_HIGH] = 1;
    }
}

static Flow flow_choose(Campaign *campaign, Arena *scratch, const Column *column, ColumnStyle style)
{
    Rng rng = {style.flow};
    Flow flow = {.palette = style_palette(campaign, style.values, column->width)};
    if (column->width / flow.palette.lane_width > FEW_LANES) {
        flow.stock = NEW_ARRAY(scratch, uint64_t, STOCK_LANES);
        palette_stock(&(Rng){style.values}, &flow.palette, flow.stock);
        campaign_charge(campaign, STOCK_LANES);
    }
    if (!style.flow && column->role == ROLE_DATA)
        return flow;
    bool is_narrow = column->width <= NARROW;
    flow.kind = flow_odds[!campaign->survey.golden_is_stateless][is_narrow][rng_below(&rng, FLOW_ODDS)];
    flow.chance = CHANCE_SCALE / (1 + (uint32_t)random_scale(&rng, rng_one_in(&rng, 2) ? 32 : 4096));
    flow.hold = rng_one_in(&rng, 2) ? 1 : (uint32_t)random_scale(&rng, 40);
    flow.manner = rng_next(&rng);
    flow.pool_count = 1 + (uint32_t)random_scale(&rng, is_narrow             ? 7
                                                       : rng_one_in(&rng, 4) ? LARGEST_POOL
                                                                             : 18);
    if (column->role != ROLE_DATA && (!style.flow || !rng_one_in(&rng, 6)))
        follow_role(&rng, column->role, &flow, scratch);
    else if (flow.kind > FLOW_RELATED)
        fill_pool(scratch, &flow, style.values ? style.values : style.flow);
    campaign_charge(campaign, DRAWS_PER_FLOW + (flow.pool ? flow.pool_count * draws_per_value(&flow) : 0));
    return flow;
}

static bool happens(Rng *rng, uint32_t chance)
{
    return rng_below(rng, CHANCE_SCALE) < chance;
}

static void take_from_pool(const Flow *flow, uint64_t index, uint64_t *value)
{
    uint32_t width = flow->palette.width;
    number_assign(value, width, flow->pool + index * bits_words(width), width);
}

static void draw_fresh(Rng *rng, const Flow *flow, uint64_t *value)
{
    if (flow->stock)
        value_draw_stocked(rng, &flow->palette, flow->stock, value);
    else
        value_draw(rng, &flow->palette, value);
}

static void draw_pooled_or_fresh(Rng *rng, const Flow *flow, uint64_t *value)
{
    if (flow->manner & 1)
        take_from_pool(flow, rng_below(rng, flow->pool_count), value);
    else
        draw_fresh(rng, flow, value);
}

/* `value` holds that of the row before. */
static void flow_next(Rng *rng, const Flow *flow, uint64_t step, uint64_t *value)
{
    uint32_t width = flow->palette.width;
    switch (flow->kind) {
    case FLOW_FRESH:
    case FLOW_RELATED: draw_fresh(rng, flow, value); break;
    case FLOW_POOL: take_from_pool(flow, rng_below(rng, flow->pool_count), value); break;
    case FLOW_HELD:
        if (!step || happens(rng, flow->chance))
            draw_pooled_or_fresh(rng, flow, value);
        break;
    case FLOW_RARE:
        take_from_pool(flow, 0, value);
        if (!happens(rng, flow->chance))
            break;
        if (width == 1)
            value[0] ^= 1;
        else
            draw_pooled_or_fresh(rng, flow, value);
        break;
    case FLOW_CYCLE: take_from_pool(flow, step / flow->hold % flow->pool_count, value); break;
    case FLOW_WALK:
        if (!step)
            take_from_pool(flow, 0, value);
        else if (flow->manner & 1)
            number_add(value, width, flow->manner & 2 ? 1 : -1,
                       flow->manner & 4 ? (flow->manner >> 8) % width : 0);
        else
            number_add(value, width, (int64_t)rng_below(rng, 2 * flow->hold + 1) - flow->hold, 0);
        break;
    }
}

static void fill_column(Campaign *campaign, const Flow *flow, Column column, uint64_t *row, uint64_t count)
{
    size_t stride = campaign->task->endpoints.items[column.endpoint].row_words;
    uint64_t *value = campaign->spare[0];
    Rng rng = {rng_next(&campaign->rng)};
    for (uint64_t step = 0; step < count; step++, row += stride) {
        flow_next(&rng, flow, step, value);
        number_write(row, column.bit, value, column.width);
    }
    campaign_charge(campaign, flow->kind > FLOW_RELATED
                                  ? count / 2
                                  : count * draws_per_value(flow) << (flow->kind == FLOW_RELATED));
}

static void relate_column(Campaign *campaign, const Flow *flow, const Column *column, Stimulus *stimulus,
                          uint64_t first, uint64_t count)
{
    Rng *rng = &campaign->rng;
    const Column *source = column_like(campaign, rng, column->width);
    if (source == column)
        source = column_like(campaign, rng, rng_one_in(rng, 4) ? 0 : column->width);
    uint32_t sixteenths = flow->manner & 1 ? 14 : 1 + (flow->manner >> 1 & 7);
    bool looks_back = source == column || (!campaign->survey.golden_is_stateless && flow->manner >> 4 & 1);
    uint64_t *value = campaign->spare[0];
    for (uint64_t row = MAX(first, looks_back); row < first + count; row++) {
        uint64_t draw = rng_next(rng);
        if (draw % 16 >= sixteenths)
            continue;
        uint64_t back = looks_back ? 1 + rng_below(rng, MIN(row, flow->hold)) : 0;
        cell_read(campaign, stimulus, source, row - back, value);
        number_assign(value, column->width, value, source->width);
        value_relate(rng, &flow->palette, (flow->manner >> 5 & 1 ? draw : flow->manner) >> 8, value);
        cell_write(campaign, stimulus, column, row, value);
    }
}

void style_fill(Campaign *campaign, Arena *scratch, Style style, Stimulus *stimulus, uint64_t first,
                uint64_t count)
{
    Flow *flows = NEW_ARRAY(scratch, Flow, campaign->columns.count);
    for (uint32_t i = 0; i < campaign->columns.count; i++) {
        const Column *column = &campaign->columns.items[i];
        flows[i] = flow_choose(campaign, scratch, column, style.columns[i]);
        fill_column(campaign, &flows[i], *column, row_at(campaign, stimulus, column->endpoint, first), count);
        bool opens_with_reset = column->role >= ROLE_RESET_HIGH && !first && flows[i].manner % 4;
        for (uint64_t row = 0; opens_with_reset && row < MIN(count, 3); row++)
            cell_write(campaign, stimulus, column, row, &(uint64_t){column->role == ROLE_RESET_HIGH});
    }
    for (uint32_t i = 0; i < campaign->columns.count; i++)
        if (flows[i].kind == FLOW_RELATED)
            relate_column(campaign, &flows[i], &campaign->columns.items[i], stimulus, first, count);
}

void style_fill_phases(Campaign *campaign, Arena *scratch, Style style, Stimulus *stimulus, uint64_t first,
                       uint64_t count)
{
    Rng *rng = &campaign->rng;
    bool is_stateless = campaign->survey.golden_is_stateless;
    uint64_t typical = is_stateless ? 32 : 8 + count / random_scale(rng, 24);
    Style phase = style;
    for (uint64_t done = 0; done < count;) {
        uint64_t length = typical + rng_below(rng, typical);
        length = MIN(length, count - done);
        style_fill(campaign, scratch, phase, stimulus, first + done, length);
        done += length;
        if (done < count && is_stateless && rng_one_in(rng, 2))
            phase = style_choose(campaign, scratch);
        else if (done < count)
            phase = rng_one_in(rng, 4) ? style : style_vary(campaign, scratch, phase);
    }
}

Stimulus *style_stimulus(Campaign *campaign, Arena *scratch, Style style, uint64_t rows)
{
    Stimulus *stimulus = rows_create(campaign, scratch, rows);
    style_fill_phases(campaign, scratch, style, stimulus, 0, rows);
    image_choose(campaign, scratch, stimulus);
    return stimulus;
}
