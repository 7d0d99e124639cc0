/* A row is read in the slot from which it may be offered, so that the solver can resume a run with the later
 * rows symbolic. `wants` is then 1 until the offer begins. */
#include "harness/player.h"

#include "harness/adapters.h"
#include "harness/clocks.h"
#include "harness/models.h"
#include "harness/offers.h"
#include "harness/resets.h"
#include "harness/rows.h"
#include "harness/tapes.h"

typedef struct {
    const Group *group;
    IrVarId count, has_more;
    IrVarId gap; /* idle slots left before the next row; 0 where gaps mean nothing */
} Feed;

typedef struct {
    IrVarId lag, tape;
    uint32_t input;
    IrVarId side, left;
} Skew;

typedef struct {
    IrVarId ready, tape;
    Setting runs, repeat_until;
    uint32_t index; /* of both settings */
    IrVarId level, left, next_run;
} WavePlayer;

struct Player {
    Bench *bench;
    Feed *feeds; /* by group */
    VEC(Skew) skews;
    VEC(WavePlayer) waves;
    IrVarId opening; /* its slots, which the stimulus does not count */
    IrVarId resets_done;
};

static void add_wave(Player *player, const char *owner, WavePlayer wave)
{
    Bench *bench = player->bench;
    wave.level = bench_state(bench, owner, "wave_level", 1);
    wave.left = bench_state(bench, owner, "wave_left", 32);
    wave.next_run = bench_state(bench, owner, "wave_next_run", 32);
    VEC_PUSH(bench->arena, player->waves, wave);
}

static Feed create_feed(Bench *bench, const Group *group)
{
    uint32_t first = group->inputs.items[0];
    const char *owner = bench_endpoint(bench, first)->name;
    Feed feed = {.group = group};
    feed.count = bench_state(bench, owner, "row_count", 32);
    feed.has_more = bench_state(bench, owner, "has_more", 1);
    if (bench->tapes->gaps[first])
        feed.gap = bench_state(bench, owner, "gap", 32);
    return feed;
}

Player *player_create(Bench *bench)
{
    const Tapes *tapes = bench->tapes;
    Player *player = NEW(bench->arena, Player);
    player->bench = bench;
    player->opening = bench_state(bench, "stimulus", "opening", 64);
    player->resets_done = bench_state(bench, "stimulus", "resets_done", 32);
    player->feeds = NEW_ARRAY(bench->arena, Feed, bench->groups.count);
    for (uint32_t i = 0; i < bench->groups.count; i++)
        player->feeds[i] = create_feed(bench, &bench->groups.items[i]);
    for (uint32_t i = 0; i < bench->task->endpoints.count; i++) {
        const HarnessEndpoint *shown = &bench->harness->endpoints[i];
        const char *owner = bench_endpoint(bench, i)->name;
        if (tapes->runs[i])
            add_wave(
                player, owner,
                (WavePlayer){shown->wants, tapes->runs[i], SETTING_RUNS, SETTING_REPEAT_UNTIL, .index = i});
        if (tapes->skews[i]) {
            Skew skew = {shown->lag, tapes->skews[i], .input = i};
            skew.side = bench_state(bench, owner, "skew_side", 2);
            skew.left = bench_state(bench, owner, "skew_left", 32);
            VEC_PUSH(bench->arena, player->skews, skew);
        }
    }
    if (tapes->memory_runs)
        add_wave(player, "memory",
                 (WavePlayer){bench->memory_ready, tapes->memory_runs, SETTING_MEMORY_RUNS,
                              SETTING_MEMORY_REPEAT_UNTIL, .index = 0});
    if (models_exclude_inputs(bench))
        bench->harness->excluded = bench_observed(bench, "stimulus", "excluded", 32);
    return player;
}

#define EACH_FEED(feed, player)                                                                        \
    for (const Feed *feed = (player)->feeds; (feed) < (player)->feeds + (player)->bench->groups.count; \
         (feed)++)

/* The slot about to run, as the stimulus counts. */
static IrValue stimulus_slot(const Player *player)
{
    IrBuilder *b = player->bench->b;
    IrValue slots = ir_load(b, player->bench->harness->slots);
    return tapes_saturate(player->bench, ir_sub(b, slots, ir_load(b, player->opening)));
}

/* Sets `has_more`, and the gap before that row: the longest, for inputs that go together. */
static void look_ahead(Bench *bench, const Feed *feed)
{
    IrBuilder *b = bench->b;
    IrValue row = ir_load(b, feed->group->rows);
    IrValue has_more = ir_ult(b, row, ir_load(b, feed->count));
    ir_store(b, feed->has_more, has_more);
    if (!feed->gap)
        return;
    IrValue none = ir_const(b, 32, 0);
    IrValue longest = 0;
    VEC_EACH (input, feed->group->inputs) {
        IrValue gap = tapes_saturate(bench, ir_read(b, bench->tapes->gaps[*input], row));
        longest = longest ? ir_select(b, ir_ult(b, longest, gap), gap, longest) : gap;
    }
    ir_store(b, feed->gap, feed->group->inputs.count > 1 ? ir_select(b, has_more, longest, none) : longest);
}

void player_load(const Player *player)
{
    Bench *bench = player->bench;
    IrBuilder *b = bench->b;
    ir_store(b, player->opening, ir_load(b, bench->harness->slots));
    EACH_FEED (feed, player) {
        IrValue fewest = 0;
        VEC_EACH (input, feed->group->inputs) {
            IrValue count = tapes_setting(bench, SETTING_ROWS, *input);
            fewest = fewest ? ir_select(b, ir_ult(b, count, fewest), count, fewest) : count;
        }
        ir_store(b, feed->count, fewest);
        look_ahead(bench, feed);
    }
}

static void read_skews(const Player *player, const Feed *feed, IrValue row)
{
    Bench *bench = player->bench;
    IrBuilder *b = bench->b;
    VEC_EACH (skew, player->skews) {
        if (offers_group(bench, skew->input) != feed->group)
            continue;
        IrValue slots = ir_read(b, skew->tape, row);
        IrValue data_leads = ir_slice(b, slots, 63, 1);
        IrValue late_address = ir_const(b, 2, LAG_ADDRESS);
        ir_store(b, skew->side, ir_select(b, data_leads, late_address, ir_const(b, 2, LAG_DATA)));
        ir_store(b, skew->left,
                 tapes_saturate(bench, ir_select(b, data_leads, ir_unary(b, IR_NEG, slots), slots)));
    }
}

/* The last row ends every frame. */
static void read_row(const Player *player, const Feed *feed)
{
    Bench *bench = player->bench;
    IrBuilder *b = bench->b;
    IrValue row = ir_load(b, feed->group->rows);
    bench_add(bench, feed->group->rows, 1);
    look_ahead(bench, feed);
    read_skews(player, feed, row);
    VEC_EACH (input, feed->group->inputs) {
        const HarnessEndpoint *shown = &bench->harness->endpoints[*input];
        for (uint32_t i = 0; i < bench_endpoint(bench, *input)->fields.count; i++)
            ir_store(b, shown->next_row[i], ir_read(b, shown->row_tapes[i], row));
        rows_end_frames(bench, *input, ir_not(b, ir_load(b, feed->has_more)));
    }
}

static void read_allowed_row(const Player *player, const Feed *feed)
{
    Bench *bench = player->bench;
    IrBuilder *b = bench->b;
    IrValue loop = ir_loop(b);
    read_row(player, feed);
    IrValue is_allowed = offers_next_is_allowed(bench, feed->group);
    ir_store(b, feed->group->wants, is_allowed);
    ir_exit_if(b, is_allowed, loop);
    bench_add(bench, bench->harness->excluded, 1);
    ir_exit_if(b, ir_not(b, ir_load(b, feed->has_more)), loop);
    ir_end(b);
}

static IrValue row_is_due(Bench *bench, const Feed *feed)
{
    IrValue is_due = ir_load(bench->b, feed->has_more);
    is_due = bench_and_not(bench, is_due, bench_nonzero(bench, feed->gap));
    is_due = bench_and_not(bench, is_due, ir_load(bench->b, feed->group->wants));
    return bench_and_not(bench, is_due, offers_held(bench, &bench->submission, feed->group));
}

IrValue player_has_resets_left(const Player *player)
{
    Bench *bench = player->bench;
    if (!bench->resets)
        return ir_bool(bench->b, false);
    IrValue count = tapes_setting(bench, SETTING_RESETS, 0);
    return ir_ult(bench->b, ir_load(bench->b, player->resets_done), count);
}

static IrValue reset_is_due(const Player *player)
{
    Bench *bench = player->bench;
    IrBuilder *b = bench->b;
    if (!bench->resets)
        return ir_bool(b, false);
    IrValue from = tapes_saturate(bench, ir_read(b, bench->tapes->resets, ir_load(b, player->resets_done)));
    IrValue has_come = ir_ule(b, from, stimulus_slot(player));
    return ir_and(b, has_come, player_has_resets_left(player));
}

void player_before_open(const Player *player)
{
    Bench *bench = player->bench;
    IrBuilder *b = bench->b;
    if (bench->resets)
        ir_store(b, bench->resets->wanted, reset_is_due(player));
    EACH_FEED (feed, player) {
        IrValue is_due = row_is_due(bench, feed);
        ir_if(b, ir_and(b, is_due, clock_is_live(bench, feed->group->clock)));
        if (models_exclude_inputs(bench)) {
            read_allowed_row(player, feed);
        } else {
            read_row(player, feed);
            bench_set(bench, feed->group->wants, 1);
        }
        ir_end(b);
    }
}

void player_after_open(const Player *player)
{
    Bench *bench = player->bench;
    IrBuilder *b = bench->b;
    VEC_EACH (group, bench->groups) {
        IrValue began = offers_held(bench, &bench->submission, group);
        ir_store(b, group->wants, bench_and_not(bench, ir_load(b, group->wants), began));
    }
    if (bench->resets) {
        IrValue began = ir_zext(b, ir_load(b, bench->resets->began), 32);
        ir_store(b, player->resets_done, ir_add(b, ir_load(b, player->resets_done), began));
    }
}

IrValue player_needs_open(const Player *player)
{
    Bench *bench = player->bench;
    IrBuilder *b = bench->b;
    IrValue needs = reset_is_due(player);
    EACH_FEED (feed, player) {
        IrValue vacant = offers_vacant(bench, &bench->submission, feed->group);
        needs = ir_or(b, needs, ir_and(b, vacant, ir_load(b, feed->group->wants)));
        needs = ir_or(b, needs, row_is_due(bench, feed));
    }
    return needs;
}

static void start_next_run(const Player *player, const WavePlayer *wave)
{
    Bench *bench = player->bench;
    IrBuilder *b = bench->b;
    IrValue loop = ir_loop(b);
    IrValue count = tapes_setting(bench, wave->runs, wave->index);
    ir_if(b, ir_eq(b, ir_load(b, wave->next_run), count));
    IrValue until = tapes_setting(bench, wave->repeat_until, wave->index);
    IrValue repeats = ir_ult(b, stimulus_slot(player), until);
    ir_if(b, ir_not(b, ir_and(b, repeats, ir_nonzero(b, count))));
    bench_set(bench, wave->level, 1);
    bench_set(bench, wave->left, UINT32_MAX);
    ir_exit(b, loop);
    ir_end(b);
    bench_set(bench, wave->next_run, 0);
    ir_end(b);
    IrValue run = ir_load(b, wave->next_run);
    IrValue length = tapes_saturate(bench, ir_read(b, wave->tape, run));
    ir_store(b, wave->level, ir_not(b, ir_slice(b, run, 0, 1)));
    ir_store(b, wave->left, length);
    ir_store(b, wave->next_run, ir_add_const(b, run, 1));
    ir_exit_if(b, ir_nonzero(b, length), loop);
    ir_end(b);
}

static void play_wave(const Player *player, const WavePlayer *wave, IrValue rests)
{
    IrBuilder *b = player->bench->b;
    ir_if(b, ir_is_zero(b, ir_load(b, wave->left)));
    start_next_run(player, wave);
    ir_end(b);
    bench_add(player->bench, wave->left, -1);
    ir_store(b, wave->ready, ir_or(b, ir_load(b, wave->level), rests));
}

static void play_waves(const Player *player, IrValue rests)
{
    Bench *bench = player->bench;
    ir_if(bench->b, clocks_still_open(bench));
    bench_add(bench, player->opening, 1);
    VEC_EACH (wave, player->waves)
        bench_set(bench, wave->ready, 1);
    ir_else(bench->b);
    VEC_EACH (wave, player->waves)
        play_wave(player, wave, rests);
    ir_end(bench->b);
}

static void count_down(Bench *bench, IrVarId counter, IrValue condition)
{
    IrBuilder *b = bench->b;
    IrValue count = ir_load(b, counter);
    ir_store(b, counter, ir_select(b, condition, ir_add_const(b, count, -1), count));
}

IrValue player_pass_slot(const Player *player, IrValue rests)
{
    Bench *bench = player->bench;
    IrBuilder *b = bench->b;
    play_waves(player, rests);
    VEC_EACH (skew, player->skews) {
        IrValue holding = ir_load(b, bench->submission.channels[skew->input].holding);
        IrValue lags = ir_and(b, holding, bench_nonzero(bench, skew->left));
        ir_store(b, skew->lag, ir_select(b, lags, ir_load(b, skew->side), ir_const(b, 2, LAG_NONE)));
        count_down(bench, skew->left,
                   ir_and(b, lags, clock_is_live(bench, bench_endpoint(bench, skew->input)->clock)));
    }
    IrValue holds_back = ir_bool(b, false);
    EACH_FEED (feed, player) {
        if (!feed->gap)
            continue;
        IrValue idles = offers_vacant(bench, &bench->submission, feed->group);
        idles = ir_and(b, idles, bench_nonzero(bench, feed->gap));
        idles = bench_and_not(bench, idles, ir_load(b, feed->group->wants));
        count_down(bench, feed->gap, ir_and(b, idles, clock_is_live(bench, feed->group->clock)));
        holds_back = ir_or(b, holds_back, idles);
    }
    return holds_back;
}

IrValue player_group_is_spent(const Player *player, const Group *group)
{
    Bench *bench = player->bench;
    IrBuilder *b = bench->b;
    IrValue has_more = ir_load(b, player->feeds[group - bench->groups.items].has_more);
    has_more = ir_or(b, has_more, ir_load(b, group->wants));
    return ir_not(b, ir_or(b, has_more, offers_held(bench, &bench->submission, group)));
}

IrValue player_is_spent(const Player *player)
{
    IrValue is_spent = ir_bool(player->bench->b, true);
    VEC_EACH (group, player->bench->groups)
        is_spent = ir_and(player->bench->b, is_spent, player_group_is_spent(player, group));
    return is_spent;
}
