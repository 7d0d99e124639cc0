/* A chart as SVG, which can stand in a page or in a file of its own. Points are in the axes' units, and each
 * text that is passed here is escaped. */
#pragma once

#include "base/vec.h"

#include <stdbool.h>

typedef struct Chart Chart;

typedef struct {
    const char *title;
    double largest;     /* the axis runs from 0 to a round number that is no less */
    bool is_whole;      /* it counts */
    const char *absent; /* if set, the name of a place past its end, for the points that are NAN on it */
} Axis;

typedef struct {
    const char *title, *caption; /* the caption may be NULL */
    Axis x, y;
    Strings rows;  /* if any, they replace `y`: row N lies around y = N, and the first is at the top */
    bool is_large; /* to be seen alone */
} ChartSpec;

typedef struct {
    double x, y;
} Point;

typedef VEC(Point) Points;

typedef enum { MARK_DOT, MARK_SQUARE, MARK_BOX, MARK_DIAMOND, MARK_CROSS, MARK_RING } Shape;

#define COLOR_BLUE "#1f6fb4"
#define COLOR_ORANGE "#e06c00"
#define COLOR_GREEN "#2a9052"
#define COLOR_GRAY "#6b7785"
#define COLOR_RED "#c4162a"

typedef struct {
    const char *name; /* in the legend, and the class of what is drawn */
    const char *color;
    Shape shape;
    bool is_dashed;
} Series;

Chart *chart_begin(Arena *arena, ChartSpec spec);

/* Joins the points. It breaks at one that has no place. */
void chart_line(Chart *chart, const Series *series, Points points);

/* `label` may be NULL, and is left out where there is no room for it. */
void chart_mark(Chart *chart, const Series *series, Point point, const char *tooltip, const char *label);

/* A line, with a mark at each point unless there are too many to tell apart. */
void chart_curve(Chart *chart, const Series *series, Points points);

/* The legend lists each series that has a mark or a curve, if there are several. */
const char *chart_end(Chart *chart);
