#include "report/chart.h"

#include "base/text.h"
#include "report/markup.h"

#include <math.h>

/* In pixels. Text cannot be measured here, so each letter is given the room of a wide one. */
enum {
    USUAL_WIDTH = 460,
    USUAL_HEIGHT = 230,
    LARGE_WIDTH = 760,
    LARGE_HEIGHT = 320,
    MARGIN = 16,
    LINE_HEIGHT = 18,
    ROW_HEIGHT = 36,
    ABSENT_WIDTH = 64,
    LETTER_WIDTH = 8,
    LETTER_HEIGHT = 13,
    MARK_RADIUS = 5
};

enum { MOST_TICKS = 6, MOST_CURVE_MARKS = 25, LONGEST_ROW_NAME = 17, LONGEST_LABEL = 26 };

typedef struct {
    double step, end;
} Scale;

typedef struct {
    double left, top, right, bottom;
} Box;

typedef struct {
    Point at; /* in pixels */
    const char *text;
} Label;

struct Chart {
    Arena *arena;
    ChartSpec spec;
    Scale x, y;
    int width;
    Box frame; /* between the axes' ends */
    Text drawing;
    VEC(Box) taken; /* by marks and labels */
    VEC(Label) labels;
    VEC(Series) legend;
};

/* Steps of 1, 2 or 5 times a power of ten. */
static Scale scale_for(Axis axis)
{
    double reach = axis.largest > 0 ? fmin(fmax(axis.largest, 1e-100), 1e100) : 1;
    double power = pow(10, floor(log10(reach / MOST_TICKS))), least = reach / MOST_TICKS / power;
    double step = fmax(power * (least > 5 ? 10 : least > 2 ? 5 : least > 1 ? 2 : 1), axis.is_whole);
    return (Scale){step, ceil(reach / step - 1e-9) * step};
}

static long tick_count(Scale scale)
{
    return lround(scale.end / scale.step) + 1;
}

static const char *tick_text(const Chart *chart, Scale scale, long tick)
{
    return arena_printf(chart->arena, "%.7g", (double)tick * scale.step);
}

static double text_width(const char *text)
{
    return (double)letter_count(text) * LETTER_WIDTH;
}

/* In pixels; NAN if the point has no place. */
static Point place_of(const Chart *chart, Point point)
{
    const Box *frame = &chart->frame;
    Point at = {frame->left + (frame->right - frame->left) * fmin(point.x / chart->x.end, 1),
                frame->bottom - (frame->bottom - frame->top) * fmin(point.y / chart->y.end, 1)};
    if (chart->spec.rows.count)
        at.y = frame->top + (point.y + 0.5) * ROW_HEIGHT;
    if (isnan(point.x))
        at.x = chart->spec.x.absent ? frame->right + ABSENT_WIDTH * 0.7 : NAN;
    if (isnan(point.y))
        at.y = chart->spec.y.absent ? frame->top - LINE_HEIGHT : NAN;
    return at;
}

static bool has_place(Point at)
{
    return !isnan(at.x) && !isnan(at.y);
}

static void draw_text(Chart *chart, Point at, const char *attributes, const char *text)
{
    text_printf(&chart->drawing, "<text x=\"%.1f\" y=\"%.1f\" %s>%s</text>\n", at.x, at.y, attributes,
                markup(chart->arena, text));
}

static void draw_rule(Chart *chart, Point from, Point to, bool is_axis)
{
    text_printf(&chart->drawing, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\"/>\n", from.x, from.y, to.x,
                to.y, is_axis ? "#57606a" : "#e4e7eb");
}

static const char centered[] = "text-anchor=\"middle\"", ending[] = "text-anchor=\"end\"";

static void draw_x_axis(Chart *chart)
{
    const Box *frame = &chart->frame;
    double below = frame->bottom + LINE_HEIGHT;
    for (long tick = 0; tick < tick_count(chart->x); tick++) {
        double x = place_of(chart, (Point){(double)tick * chart->x.step, 0}).x;
        draw_rule(chart, (Point){x, frame->top}, (Point){x, frame->bottom}, !tick);
        draw_text(chart, (Point){x, below}, centered, tick_text(chart, chart->x, tick));
    }
    if (chart->spec.x.absent)
        draw_text(chart, (Point){place_of(chart, (Point){NAN, 0}).x, below + LINE_HEIGHT}, centered,
                  chart->spec.x.absent);
    draw_text(chart, (Point){(frame->left + frame->right) / 2, below + LINE_HEIGHT}, centered,
              chart->spec.x.title);
}

static void draw_y_name(Chart *chart, double y, const char *name)
{
    draw_text(chart, (Point){chart->frame.left - 8, place_of(chart, (Point){0, y}).y + 4}, ending, name);
}

static void draw_y_axis(Chart *chart)
{
    const Box *frame = &chart->frame;
    for (long tick = 0; tick < tick_count(chart->y); tick++) {
        double value = (double)tick * chart->y.step, y = place_of(chart, (Point){0, value}).y;
        draw_rule(chart, (Point){frame->left, y}, (Point){frame->right, y}, !tick);
        draw_y_name(chart, value, tick_text(chart, chart->y, tick));
    }
    if (chart->spec.y.absent)
        draw_y_name(chart, NAN, chart->spec.y.absent);
    draw_text(chart, (Point){-(frame->top + frame->bottom) / 2, MARGIN + 8},
              "text-anchor=\"middle\" transform=\"rotate(-90)\"", chart->spec.y.title);
}

static const char *row_name(const Chart *chart, uint32_t row)
{
    return shortened(chart->arena, chart->spec.rows.items[row], LONGEST_ROW_NAME);
}

static void draw_rows(Chart *chart)
{
    const Box *frame = &chart->frame;
    for (uint32_t row = 0; row < chart->spec.rows.count; row++) {
        double y = frame->top + (row + 1.0) * ROW_HEIGHT;
        draw_rule(chart, (Point){frame->left, y}, (Point){frame->right, y},
                  row + 1 == chart->spec.rows.count);
        draw_y_name(chart, row, row_name(chart, row));
    }
}

/* What the names and the title of the y axis need. */
static double left_room(const Chart *chart)
{
    double widest = 0;
    for (uint32_t row = 0; row < chart->spec.rows.count; row++)
        widest = fmax(widest, text_width(row_name(chart, row)));
    if (chart->spec.rows.count)
        return widest + 8;
    for (long tick = 0; tick < tick_count(chart->y); tick++)
        widest = fmax(widest, text_width(tick_text(chart, chart->y, tick)));
    return fmax(LINE_HEIGHT + widest, chart->spec.y.absent ? text_width(chart->spec.y.absent) : 0) + 8;
}

Chart *chart_begin(Arena *arena, ChartSpec spec)
{
    Chart *chart = NEW(arena, Chart);
    *chart = (Chart){.arena = arena,
                     .spec = spec,
                     .x = scale_for(spec.x),
                     .y = scale_for(spec.y),
                     .width = spec.is_large ? LARGE_WIDTH : USUAL_WIDTH,
                     .drawing.arena = arena};
    size_t letters = (size_t)(chart->width - 2 * MARGIN) / LETTER_WIDTH;
    double top = MARGIN + 12;
    draw_text(chart, (Point){MARGIN, top}, "font-size=\"15\" font-weight=\"bold\"",
              shortened(arena, spec.title, letters * 3 / 4));
    if (spec.caption) {
        top += LINE_HEIGHT;
        draw_text(chart, (Point){MARGIN, top}, "fill=\"#57606a\"", shortened(arena, spec.caption, letters));
    }
    top += 24 + (spec.y.absent ? LINE_HEIGHT : 0);
    double height = spec.rows.count ? spec.rows.count * ROW_HEIGHT
                    : spec.is_large ? LARGE_HEIGHT
                                    : USUAL_HEIGHT;
    double right = chart->width - MARGIN - 12 - (spec.x.absent ? ABSENT_WIDTH : 0);
    chart->frame = (Box){MARGIN + left_room(chart), top, right, top + height};
    draw_x_axis(chart);
    if (spec.rows.count)
        draw_rows(chart);
    else
        draw_y_axis(chart);
    return chart;
}

void chart_line(Chart *chart, const Series *series, Points points)
{
    Text path = {.arena = chart->arena};
    bool is_drawing = false, has_stroke = false;
    VEC_EACH (point, points) {
        Point at = place_of(chart, *point);
        if (has_place(at))
            text_printf(&path, "%c%.1f %.1f", is_drawing ? 'L' : 'M', at.x, at.y);
        has_stroke |= is_drawing && has_place(at);
        is_drawing = has_place(at);
    }
    if (has_stroke)
        text_printf(&chart->drawing,
                    "<path class=\"%s\" d=\"%s\" fill=\"none\" stroke=\"%s\" stroke-width=\"1.6\" "
                    "stroke-linejoin=\"round\"%s/>\n",
                    markup(chart->arena, series->name), text_string(&path), series->color,
                    series->is_dashed ? " stroke-dasharray=\"5 4\"" : "");
}

static void draw_shape(Chart *chart, const Series *series, Point at)
{
    static const struct {
        const char *path; /* from the centre */
        bool is_filled;
    } shapes[] = {[MARK_DOT] = {"m-4 0a4 4 0 0 0 8 0a4 4 0 0 0 -8 0", true},
                  [MARK_SQUARE] = {"m-3.5 -3.5h7v7h-7z", true},
                  [MARK_BOX] = {"m-4.5 -4.5h9v9h-9z", false},
                  [MARK_DIAMOND] = {"m0 -5l5 5l-5 5l-5 -5z", true},
                  [MARK_CROSS] = {"m-5 -5l10 10m0 -10l-10 10", false},
                  [MARK_RING] = {"m-9 0a9 9 0 0 0 18 0a9 9 0 0 0 -18 0", false}};
    bool is_filled = shapes[series->shape].is_filled;
    text_printf(
        &chart->drawing,
        "<path d=\"M%.1f %.1f%s\" fill=\"%s\" stroke=\"%s\" stroke-width=\"%d\" pointer-events=\"all\"/>",
        at.x, at.y, shapes[series->shape].path, is_filled ? series->color : "none", series->color,
        is_filled ? 1 : 2);
}

static void enter_in_legend(Chart *chart, const Series *series)
{
    VEC_EACH (entry, chart->legend)
        if (same_text(entry->name, series->name))
            return;
    VEC_PUSH(chart->arena, chart->legend, *series);
}

void chart_mark(Chart *chart, const Series *series, Point point, const char *tooltip, const char *label)
{
    Arena *arena = chart->arena;
    Point at = place_of(chart, point);
    if (!has_place(at))
        return;
    enter_in_legend(chart, series);
    text_printf(&chart->drawing, "<g class=\"%s\"><title>%s</title>", markup(arena, series->name),
                markup(arena, tooltip));
    draw_shape(chart, series, at);
    text_puts(&chart->drawing, "</g>\n");
    VEC_PUSH(arena, chart->taken,
             (Box){at.x - MARK_RADIUS, at.y - MARK_RADIUS, at.x + MARK_RADIUS, at.y + MARK_RADIUS});
    if (label)
        VEC_PUSH(arena, chart->labels, (Label){at, shortened(arena, label, LONGEST_LABEL)});
}

static bool is_gap(Points points, uint32_t index)
{
    return index >= points.count || isnan(points.items[index].y);
}

void chart_curve(Chart *chart, const Series *series, Points points)
{
    enter_in_legend(chart, series);
    chart_line(chart, series, points);
    for (uint32_t i = 0; i < points.count; i++) {
        const Point *point = &points.items[i];
        bool is_alone = (!i || is_gap(points, i - 1)) && is_gap(points, i + 1);
        if (points.count <= MOST_CURVE_MARKS || is_alone)
            chart_mark(chart, series, *point,
                       arena_printf(chart->arena, "%s, %s %g: %.4g", series->name, chart->spec.x.title,
                                    point->x, point->y),
                       NULL);
    }
}

static bool is_free(const Chart *chart, Box box)
{
    if (box.left < chart->frame.left || box.right > chart->width || box.bottom > chart->frame.bottom)
        return false;
    VEC_EACH (other, chart->taken)
        if (other->left < box.right && box.left < other->right && other->top < box.bottom &&
            box.top < other->bottom)
            return false;
    return true;
}

/* At the first of the mark's corners that has room, clockwise from the upper right. With none, its tooltip
 * must do. */
static void draw_label(Chart *chart, Label label)
{
    double width = text_width(label.text), gap = MARK_RADIUS + 2;
    for (int corner = 0; corner < 4; corner++) {
        bool is_below = corner == 1 || corner == 2, is_leftward = corner >= 2;
        double left = is_leftward ? label.at.x - gap - width : label.at.x + gap;
        double top = is_below ? label.at.y + 2 : label.at.y - 4 - LETTER_HEIGHT;
        Box box = {left, top, left + width, top + LETTER_HEIGHT + 2};
        if (!is_free(chart, box))
            continue;
        VEC_PUSH(chart->arena, chart->taken, box);
        draw_text(chart, (Point){is_leftward ? box.right : box.left, top + LETTER_HEIGHT - 1},
                  is_leftward ? ending : "", label.text);
        return;
    }
}

/* Returns where the chart ends. */
static double draw_legend(Chart *chart, double top)
{
    if (chart->legend.count < 2)
        return top;
    Point at = {MARGIN, top + LINE_HEIGHT + 8};
    VEC_EACH (series, chart->legend) {
        double width = text_width(series->name) + 38;
        if (at.x + width > chart->width)
            at = (Point){MARGIN, at.y + LINE_HEIGHT + 2};
        draw_shape(chart, series, (Point){at.x + 9, at.y - 4});
        draw_text(chart, (Point){at.x + 23, at.y}, "", series->name);
        at.x += width;
    }
    return at.y;
}

const char *chart_end(Chart *chart)
{
    VEC_EACH (label, chart->labels)
        draw_label(chart, *label);
    double height = draw_legend(chart, chart->frame.bottom + 2 * LINE_HEIGHT) + MARGIN;
    return arena_printf(
        chart->arena,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" aria-label=\"%s\" width=\"%d\" "
        "height=\"%.0f\" viewBox=\"0 0 %d %.0f\" font-family=\"system-ui, sans-serif\" "
        "font-size=\"13\" fill=\"#1c2128\">\n<rect width=\"100%%\" height=\"100%%\" "
        "fill=\"#fff\"/>\n%s</svg>\n",
        markup(chart->arena, chart->spec.title), chart->width, height, chart->width, height,
        text_string(&chart->drawing));
}
