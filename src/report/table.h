/* A table for a person, as text or as HTML. Each cell is added with its column's title, and every row has the
 * same columns. Start from `{.arena = arena}`. */
#pragma once

#include "base/text.h"
#include "base/vec.h"

typedef struct {
    const char *title;
    bool is_numeric;
} TableColumn;

typedef struct {
    const char *style; /* a class of page.css, or NULL */
    Strings cells;
} TableRow;

typedef struct {
    Arena *arena;
    VEC(TableColumn) columns;
    VEC(TableRow) rows;
} Table;

void table_row(Table *table, const char *style);

/* Each adds a cell to the last row. Words are set to the left, and numbers to the right. */
void table_words(Table *table, const char *title, const char *words);
void table_number(Table *table, const char *title, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* A dash for NAN. */
void table_figure(Table *table, const char *title, int decimals, double figure);

/* Both write nothing for a table without rows. */
void table_write_text(Text *out, const Table *table);
void table_write_html(Text *out, const Table *table);
