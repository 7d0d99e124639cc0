#include "ppa/plot.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In pixels. A candidate without a time is drawn in a column beside the axes, and one without an area in a
 * row above them. */
enum {
    WIDTH = 760,
    HEIGHT = 480,
    LEFT = 84,
    RIGHT = 650,
    TOP = 84,
    BOTTOM = 396,
    UNTIMED = 706,
    UNSIZED = 68
};
enum { MOST_TICKS = 7, LEGEND = 462, LEGEND_STEP = 118, LABEL_HEIGHT = 13, LETTER_WIDTH = 7 };

#define FRONTIER_COLOR "#e06c00"
#define BEATEN_COLOR "#6b7785"
#define EXCLUDED_COLOR "#c4162a"

typedef struct {
    double step, end;
} Axis;

typedef struct {
    double x, y;
} Point;

typedef struct {
    double left, right, y;
} Label;
typedef VEC(Label) Labels;

typedef struct {
    Text out;
    const Conditions *conditions;
    Candidates candidates;
    Axis time, area;
    Labels labels;
} Plot;

static const char *xml(Arena *arena, const char *text)
{
    Text out = {.arena = arena};
    for (text = source_from_text(arena, "", text)->text; *text; text++)
        if (*text == '<' || *text == '>' || *text == '&')
            text_printf(&out, "&#%d;", *text);
        else
            text_append(&out, (unsigned char)*text < ' ' ? " " : text, 1);
    return text_string(&out);
}

/* From 0 to past `largest`, in steps of 1, 2 or 5 times a power of ten. */
static Axis axis_up_to(double largest)
{
    double reach = largest > 0 ? largest * 1.05 : 1;
    double power = pow(10, floor(log10(reach / MOST_TICKS))), least = reach / MOST_TICKS / power;
    double step = power * (least > 5 ? 10 : least > 2 ? 5 : least > 1 ? 2 : 1);
    return (Axis){step, ceil(reach / step) * step};
}

static Point point_at(const Plot *plot, double time, double area)
{
    return (Point){isnan(time) ? UNTIMED : LEFT + (RIGHT - LEFT) * time / plot->time.end,
                   isnan(area) ? UNSIZED : BOTTOM - (BOTTOM - TOP) * area / plot->area.end};
}

static Point point_of(const Plot *plot, const Candidate *candidate)
{
    return point_at(plot, candidate_time_us(plot->conditions, candidate), candidate->figures.area_um2);
}

static void draw_text(Plot *plot, Point at, const char *attributes, const char *text)
{
    text_printf(&plot->out, "<text x=\"%.1f\" y=\"%.1f\"%s>%s</text>\n", at.x, at.y, attributes,
                xml(plot->out.arena, text));
}

static void draw_axes(Plot *plot)
{
    static const char centered[] = " text-anchor=\"middle\"", ending[] = " text-anchor=\"end\"";
    Text *out = &plot->out;
    for (int i = 0; i <= lround(plot->time.end / plot->time.step); i++) {
        double x = point_at(plot, i * plot->time.step, 0).x;
        text_printf(out, "<path d=\"M%.1f %dV%d\" stroke=\"#%s\"/>\n", x, TOP, BOTTOM, i ? "e4e7eb" : "444");
        draw_text(plot, (Point){x, BOTTOM + 18}, centered,
                  arena_printf(out->arena, "%g", i * plot->time.step));
    }
    for (int i = 0; i <= lround(plot->area.end / plot->area.step); i++) {
        double y = point_at(plot, 0, i * plot->area.step).y;
        text_printf(out, "<path d=\"M%d %.1fH%d\" stroke=\"#%s\"/>\n", LEFT, y, RIGHT, i ? "e4e7eb" : "444");
        draw_text(plot, (Point){LEFT - 8, y + 4}, ending,
                  arena_printf(out->arena, "%.9g", i * plot->area.step));
    }
    draw_text(plot, (Point){(LEFT + RIGHT) / 2.0, BOTTOM + 40}, centered, "workload time (µs)");
    draw_text(plot, (Point){-(TOP + BOTTOM) / 2.0, 20}, " text-anchor=\"middle\" transform=\"rotate(-90)\"",
              "cell area (µm²)");
    bool has_untimed = false, has_unsized = false;
    VEC_EACH (candidate, plot->candidates) {
        has_untimed |= !candidate->cycles;
        has_unsized |= isnan(candidate->figures.area_um2);
    }
    if (has_untimed)
        draw_text(plot, (Point){UNTIMED, BOTTOM + 18}, centered, "no time");
    if (has_unsized)
        draw_text(plot, (Point){LEFT - 8, UNSIZED + 2}, ending, "no area");
}

static const char *search_color(unsigned search)
{
    static const char *const colors[] = {"#1f6fb4", "#2a9052", "#8559b3", "#1697a6", "#8c564b"};
    return colors[(search - 1) % COUNT_OF(colors)];
}

static void draw_line(Plot *plot, Point from, Point to, const char *color, const char *attributes)
{
    text_printf(&plot->out, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\" stroke-width=\"1.5\"%s/>\n",
                from.x, from.y, to.x, to.y, color, attributes);
}

/* A search's candidates are listed together, in the order in which it measured them. */
static void draw_searches(Plot *plot)
{
    const Candidate *previous = NULL;
    VEC_EACH (candidate, plot->candidates) {
        if (!candidate->search)
            continue;
        Point point = point_of(plot, candidate);
        const char *color = search_color(candidate->search);
        if (previous && previous->search == candidate->search)
            draw_line(plot, point_of(plot, previous), point, color, " class=\"search\"");
        else
            text_printf(&plot->out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"9\" fill=\"none\" stroke=\"%s\"/>\n",
                        point.x, point.y, color);
        previous = candidate;
    }
}

static int by_cycles(const void *left, const void *right)
{
    const Candidate *a = *(const Candidate *const *)left, *b = *(const Candidate *const *)right;
    return a->cycles != b->cycles ? (a->cycles > b->cycles) - (a->cycles < b->cycles) : (a > b) - (a < b);
}

static void draw_frontier(Plot *plot)
{
    VEC(const Candidate *) best = {0};
    VEC_EACH (candidate, plot->candidates)
        if (candidate->on_frontier)
            VEC_PUSH(plot->out.arena, best, candidate);
    if (best.count)
        qsort(best.items, best.count, sizeof *best.items, by_cycles);
    for (uint32_t i = 1; i < best.count; i++)
        draw_line(plot, point_of(plot, best.items[i - 1]), point_of(plot, best.items[i]), FRONTIER_COLOR,
                  " stroke-dasharray=\"5 4\"");
}

static void draw_mark(Plot *plot, Point at, bool is_excluded, bool on_frontier)
{
    if (is_excluded)
        text_printf(&plot->out,
                    "<path d=\"M%.1f %.1fl10 10m0 -10l-10 10\" stroke=\"" EXCLUDED_COLOR
                    "\" stroke-width=\"2\"/>",
                    at.x - 5, at.y - 5);
    else
        text_printf(&plot->out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"5\" fill=\"%s\"/>", at.x, at.y,
                    on_frontier ? FRONTIER_COLOR : BEATEN_COLOR);
}

static bool is_free(Labels labels, Label label)
{
    VEC_EACH (other, labels)
        if (fabs(other->y - label.y) < LABEL_HEIGHT && other->right >= label.left &&
            label.right >= other->left)
            return false;
    return true;
}

/* Above the mark, or else below it. With no room in either place, the mark's tooltip must do. */
static void draw_label(Plot *plot, Point at, const char *text)
{
    double width = (double)strlen(text) * LETTER_WIDTH;
    bool is_leftward = at.x + 9 + width > WIDTH;
    double left = is_leftward ? at.x - 9 - width : at.x + 9;
    Label label = {left, left + width, at.y - 7};
    if (!is_free(plot->labels, label))
        label.y += LABEL_HEIGHT + 1;
    if (!is_free(plot->labels, label))
        return;
    VEC_PUSH(plot->out.arena, plot->labels, label);
    draw_text(plot, (Point){is_leftward ? label.right : label.left, label.y},
              is_leftward ? " text-anchor=\"end\"" : "", text);
}

static void draw_candidates(Plot *plot)
{
    Arena *arena = plot->out.arena;
    VEC_EACH (candidate, plot->candidates) {
        Point at = point_of(plot, candidate);
        const char *kind = candidate->cause ? "excluded" : candidate->on_frontier ? "frontier" : "dominated";
        text_printf(&plot->out, "<g class=\"%s\"><title>%s: %s</title>", kind, xml(arena, candidate->label),
                    candidate->cause ? xml(arena, candidate->message) : kind);
        draw_mark(plot, at, candidate->cause, candidate->on_frontier);
        text_puts(&plot->out, "</g>\n");
        draw_label(plot, at,
                   candidate->cause
                       ? arena_printf(arena, "%s (%s)", candidate->label, cause_name(candidate->cause))
                       : candidate->label);
    }
}

static void draw_legend(Plot *plot)
{
    static const char *const names[] = {"frontier", "dominated", "excluded"};
    Point at = {LEFT, LEGEND};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        draw_mark(plot, at, i == 2, i == 0);
        draw_text(plot, (Point){at.x + 12, at.y + 4}, "", names[i]);
        at.x += LEGEND_STEP;
    }
    if (plot->candidates.count && plot->candidates.items[0].search)
        draw_text(plot, (Point){at.x, at.y + 4}, "", "a solid line is one search, from its ring on");
}

const char *plot_frontier(Arena *arena, const Conditions *conditions, Candidates candidates,
                          const char *caption)
{
    double longest = 0, largest = 0;
    VEC_EACH (candidate, candidates) {
        longest = fmax(longest, candidate_time_us(conditions, candidate));
        largest = fmax(largest, candidate->figures.area_um2);
    }
    Plot plot = {{.arena = arena}, conditions, candidates, axis_up_to(longest), axis_up_to(largest), {0}};
    text_printf(&plot.out,
                "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d %d\" "
                "font-family=\"sans-serif\" font-size=\"12\" fill=\"#222\">\n"
                "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
                WIDTH, HEIGHT, WIDTH, HEIGHT);
    draw_text(&plot, (Point){LEFT, 24}, " font-size=\"16\" font-weight=\"bold\"", conditions->task->name);
    draw_text(&plot, (Point){LEFT, 42}, "", caption);
    draw_axes(&plot);
    draw_searches(&plot);
    draw_frontier(&plot);
    draw_candidates(&plot);
    draw_legend(&plot);
    text_puts(&plot.out, "</svg>\n");
    return text_string(&plot.out);
}
