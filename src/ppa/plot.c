#include "ppa/plot.h"

#include <math.h>
#include <stdlib.h>

/* Leaves room for the outermost candidate's label. */
static const double HEADROOM = 1.05;

static const Series frontier = {"frontier", COLOR_ORANGE, MARK_DOT, .is_dashed = true},
                    dominated = {"dominated", COLOR_GRAY, MARK_BOX, .is_dashed = false},
                    excluded = {"excluded", COLOR_RED, MARK_CROSS, .is_dashed = false};

typedef struct {
    Arena *arena;
    Candidates candidates;
    Point *points; /* by candidate */
    Chart *chart;
} Plot;

static Plot plot_begin(Arena *arena, const Conditions *conditions, Candidates candidates, ChartSpec spec,
                       bool shows_power)
{
    Point *points = NEW_ARRAY(arena, Point, candidates.count);
    spec.x.title = "workload time (µs)";
    spec.y.title = shows_power ? "power (mW)" : "cell area (µm²)";
    for (uint32_t i = 0; i < candidates.count; i++) {
        const Candidate *candidate = &candidates.items[i];
        points[i] = (Point){candidate_time_us(conditions, candidate),
                            shows_power ? candidate->figures.power_mw : candidate->figures.area_um2};
        spec.x.largest = fmax(spec.x.largest, points[i].x * HEADROOM);
        spec.y.largest = fmax(spec.y.largest, points[i].y * HEADROOM);
        if (!shows_power && isnan(points[i].x))
            spec.x.absent = "no time";
        if (!shows_power && isnan(points[i].y))
            spec.y.absent = "no area";
    }
    return (Plot){arena, candidates, points, chart_begin(arena, spec)};
}

/* A search's candidates are listed together, in the order in which it measured them. */
static void draw_searches(const Plot *plot)
{
    static const char *const colors[] = {COLOR_BLUE, COLOR_GREEN, "#8559b3", "#1697a6", "#8c564b"};
    const Candidate *candidates = plot->candidates.items;
    for (uint32_t first = 0, end; first < plot->candidates.count && candidates[first].search; first = end) {
        unsigned search = candidates[first].search;
        for (end = first + 1; end < plot->candidates.count && candidates[end].search == search;)
            end++;
        const char *color = colors[(search - 1) % COUNT_OF(colors)];
        const char *start = arena_printf(plot->arena, "start of search %u", search);
        chart_line(plot->chart, &(Series){.name = "search", .color = color},
                   (Points){.items = plot->points + first, .count = end - first});
        chart_mark(plot->chart, &(Series){.name = start, .color = color, .shape = MARK_RING},
                   plot->points[first], start, NULL);
    }
}

static int by_time(const void *left, const void *right)
{
    const Point *a = left, *b = right;
    return (a->x > b->x) - (a->x < b->x);
}

static void draw_frontier(const Plot *plot)
{
    Points best = {0};
    for (uint32_t i = 0; i < plot->candidates.count; i++)
        if (plot->candidates.items[i].on_frontier)
            VEC_PUSH(plot->arena, best, plot->points[i]);
    if (best.count)
        qsort(best.items, best.count, sizeof *best.items, by_time);
    chart_line(plot->chart, &frontier, best);
}

static void draw_candidates(const Plot *plot)
{
    for (uint32_t i = 0; i < plot->candidates.count; i++) {
        const Candidate *candidate = &plot->candidates.items[i];
        const Series *series = candidate->cause ? &excluded : candidate->on_frontier ? &frontier : &dominated;
        const char *tooltip = arena_printf(plot->arena, "%s: %s", candidate->label,
                                           candidate->cause ? candidate->message : series->name);
        const char *label = candidate->cause ? arena_printf(plot->arena, "%s (%s)", candidate->label,
                                                            cause_name(candidate->cause))
                                             : candidate->label;
        chart_mark(plot->chart, series, plot->points[i], tooltip, label);
    }
}

const char *plot_area(Arena *arena, const Conditions *conditions, Candidates candidates, ChartSpec spec)
{
    Plot plot = plot_begin(arena, conditions, candidates, spec, false);
    draw_searches(&plot);
    draw_frontier(&plot);
    draw_candidates(&plot);
    return chart_end(plot.chart);
}

const char *plot_power(Arena *arena, const Conditions *conditions, Candidates candidates, ChartSpec spec)
{
    Plot plot = plot_begin(arena, conditions, candidates, spec, true);
    draw_candidates(&plot);
    return chart_end(plot.chart);
}
