/* Chooses pumps and writes out their runs. */
#include "search/pump.h"

#include "search/image.h"
#include "search/timing.h"
#include "search/vary.h"

enum { LONGEST_LEAD = 16, LONGEST_MOTIF = 4, NARROW = 4, LONGEST_DISTURBANCE = 16 };

/* `eighths` of the wide columns are frozen, and more of the narrow ones, which choose the operation. */
static Pump *pump_create(Campaign *campaign, uint64_t eighths)
{
    Rng *rng = &campaign->rng;
    Pump *pump = NEW(campaign->arena, Pump);
    uint64_t draw = rng_below(rng, 8);
    pump->kind = draw == 0 && campaign->can_idle    ? PUMP_GAP
                 : draw == 1 && campaign->can_stall ? PUMP_STALL
                                                    : PUMP_ROWS;
    pump->motif = 1 + random_halving(rng) % LONGEST_MOTIF;
    pump->row_slots = campaign->row_slots;
    pump->frozen = NEW_ARRAY(campaign->arena, bool, campaign->columns.count);
    for (uint32_t i = 0; i < campaign->columns.count; i++) {
        const Column *column = &campaign->columns.items[i];
        pump->frozen[i] =
            column->role != ROLE_CLOCK && rng_below(rng, 8) < eighths + (column->width <= NARROW ? 3 : 0);
    }
    return pump;
}

Pump *pump_choose(Campaign *campaign)
{
    Rng *rng = &campaign->rng;
    Arena *arena = campaign->arena;
    Pump *pump = pump_create(campaign, 4 * rng_below(rng, 3));
    Style style = rng_one_in(rng, 4) ? style_uniform(campaign, arena) : style_choose(campaign, arena);
    pump->style = rng_one_in(rng, 2) ? style : style_vary(campaign, arena, style);
    pump->lead = random_scale(rng, LONGEST_LEAD);
    pump->opening = rows_create(campaign, arena, pump->lead + pump->motif);
    style_fill(campaign, arena, style, pump->opening, 0, pump->lead);
    style_fill(campaign, arena, pump->style, pump->opening, pump->lead, pump->motif);
    image_choose(campaign, arena, pump->opening);
    return pump;
}

Pump *pump_after(Campaign *campaign, const Specimen *specimen)
{
    Rng *rng = &campaign->rng;
    Pump *pump = pump_create(campaign, rng_one_in(rng, 4) ? 4 : 8);
    uint64_t known = MIN(rows_count(campaign, specimen->stimulus), 2 * LONGEST_LEAD);
    pump->style = specimen->style;
    pump->lead = known + 1 - random_scale(rng, known);
    pump->motif = MIN(pump->motif, pump->lead);
    pump->opening = rows_excerpt(campaign, campaign->arena, specimen->stimulus, 0, pump->lead + pump->motif);
    rows_copy(campaign, pump->opening, pump->lead, pump->opening, pump->lead - pump->motif, pump->motif);
    /* The lead may also hold a setting that limits the counter. */
    if (rng_one_in(rng, 2))
        vary_row(campaign, pump->style, pump->opening, random_scale(rng, pump->lead) - 1);
    return pump;
}

Pump *pump_at_peak(Campaign *campaign, const Specimen *ascent)
{
    Rng *rng = &campaign->rng;
    Pump *pump = pump_create(campaign, rng_one_in(rng, 8) ? 4 : 8);
    uint64_t known = rows_count(campaign, ascent->stimulus);
    uint64_t end = known - random_halving(rng) % known;
    pump->kind = PUMP_ROWS;
    pump->style = ascent->style;
    pump->motif = MIN(pump->motif, end);
    pump->lead = MAX(end - pump->motif, 1);
    pump->opening = rows_excerpt(campaign, campaign->arena, ascent->stimulus, 0, pump->lead + pump->motif);
    rows_copy(campaign, pump->opening, pump->lead, ascent->stimulus, end - pump->motif, pump->motif);
    /* The motif may also end the count, and the lead may hold a setting that limits it. */
    for (uint32_t changes = random_halving(rng); changes > 0; changes--)
        vary_row(campaign, pump->style, pump->opening,
                 rng_one_in(rng, 2) ? pump->lead + rng_below(rng, pump->motif) : rng_below(rng, pump->lead));
    return pump;
}

const Pump *pump_with_new_lead(Campaign *campaign, Arena *arena, const Pump *pump)
{
    Rng *rng = &campaign->rng;
    Pump *copy = arena_copy(arena, pump, 1, sizeof *pump);
    Style style = rng_one_in(rng, 2) ? style_uniform(campaign, arena) : style_choose(campaign, arena);
    copy->lead = LONGEST_LEAD;
    copy->opening = rows_create(campaign, arena, copy->lead + copy->motif);
    copy->opening->memories = pump->opening->memories;
    style_fill(campaign, arena, style, copy->opening, 0, copy->lead);
    rows_copy(campaign, copy->opening, copy->lead, pump->opening, pump->lead, pump->motif);
    return copy;
}

static void fill_pumping(Campaign *campaign, Arena *scratch, const Pump *pump, Stimulus *stimulus,
                         uint64_t rows)
{
    uint32_t frozen = 0;
    for (uint32_t i = 0; i < campaign->columns.count; i++)
        frozen += pump->frozen[i];
    if (frozen < campaign->columns.count)
        style_fill(campaign, scratch, pump->style, stimulus, pump->lead, rows);
    campaign_charge(campaign, rows * frozen / 4);
    for (uint32_t i = 0; i < campaign->columns.count; i++) {
        const Column *column = &campaign->columns.items[i];
        for (uint64_t phase = 0; pump->frozen[i] && phase < pump->motif; phase++) {
            cell_read(campaign, pump->opening, column, pump->lead + phase, campaign->spare[0]);
            for (uint64_t row = phase; row < rows; row += pump->motif)
                cell_write(campaign, stimulus, column, pump->lead + row, campaign->spare[0]);
        }
    }
}

/* Rows of the lead or the motif, with another operation or one other change; between them, in some probes,
 * more of the motif. */
static void fill_probe(Campaign *campaign, const Pump *pump, Stimulus *stimulus, uint64_t first,
                       uint64_t rows)
{
    Rng *rng = &campaign->rng;
    bool keeps_pumping = rng_one_in(rng, 2), is_gentle = rng_one_in(rng, 2);
    for (uint64_t step = 0; step < rows; step++) {
        bool pumps = keeps_pumping && step % 2;
        uint64_t source =
            pumps || rng_one_in(rng, 3) ? pump->lead + step / 2 % pump->motif : rng_below(rng, pump->lead);
        rows_copy(campaign, stimulus, first + step, pump->opening, source, 1);
        if (is_gentle && !pumps)
            vary_row(campaign, pump->style, stimulus, first + step);
        VEC_EACH (column, campaign->columns) {
            uint64_t value = column->role == ROLE_CLOCK ? step : rng_next(rng);
            bool changes = column->role == ROLE_DATA && column->width <= NARROW && !pumps && !is_gentle;
            if (changes || column->role == ROLE_CLOCK)
                cell_write(campaign, stimulus, column, first + step,
                           &(uint64_t){value & bits_mask(column->width)});
        }
    }
}

Stimulus *plan_stimulus(Campaign *campaign, Arena *scratch, Plan plan, uint64_t probe_rows)
{
    const Pump *pump = plan.pump;
    uint64_t pumped = pump->kind == PUMP_ROWS ? plan.repeats : 0;
    Stimulus *stimulus = rows_create(campaign, scratch, pump->lead + pumped + probe_rows);
    stimulus->memories = pump->opening->memories;
    rows_copy(campaign, stimulus, 0, pump->opening, 0, pump->lead);
    fill_pumping(campaign, scratch, pump, stimulus, pumped);
    fill_probe(campaign, pump, stimulus, pump->lead + pumped, probe_rows);
    if (pump->kind == PUMP_GAP)
        timing_add_gap(campaign, scratch, stimulus, pump->lead, plan.repeats);
    if (pump->kind == PUMP_STALL)
        timing_set_stall(campaign, scratch, stimulus, pump->lead - 1, plan.repeats);
    return stimulus;
}

void plan_disturb(Campaign *campaign, Arena *scratch, Plan plan, Stimulus *stimulus)
{
    if (plan.pump->kind != PUMP_ROWS)
        return;
    uint64_t row = plan.pump->lead + plan.repeats;
    if (rng_one_in(&campaign->rng, 2))
        row -= rng_below(&campaign->rng, plan.repeats + 1);
    timing_disturb(campaign, scratch, stimulus, row, row * plan.pump->row_slots, LONGEST_DISTURBANCE);
}

uint64_t plan_slots(Plan plan)
{
    uint64_t waits = plan.pump->kind == PUMP_ROWS ? 0 : plan.repeats;
    return (plan.repeats - waits + plan.pump->lead + PROBE_ROWS) * plan.pump->row_slots + waits;
}
