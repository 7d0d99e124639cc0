#include "report/table.h"

#include "base/diag.h"
#include "report/markup.h"

#include <math.h>

/* A longer cell may be broken anywhere, so that it cannot push the other columns out of sight. */
enum { LONGEST_UNBROKEN = 32 };

void table_row(Table *table, const char *style)
{
    VEC_PUSH(table->arena, table->rows, (TableRow){.style = style});
}

static void add_cell(Table *table, TableColumn column, const char *cell)
{
    if (table->rows.count == 1)
        VEC_PUSH(table->arena, table->columns, column);
    ENSURE(VEC_LAST(table->rows).cells.count < table->columns.count);
    VEC_PUSH(table->arena, VEC_LAST(table->rows).cells, cell);
}

void table_words(Table *table, const char *title, const char *words)
{
    add_cell(table, (TableColumn){title, false}, words ? words : "");
}

void table_number(Table *table, const char *title, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *cell = arena_vprintf(table->arena, format, arguments);
    va_end(arguments);
    add_cell(table, (TableColumn){title, true}, cell);
}

void table_figure(Table *table, const char *title, int decimals, double figure)
{
    if (isfinite(figure))
        table_number(table, title, "%.*f", decimals, figure);
    else
        table_number(table, title, "-");
}

static void write_line(Text *out, const Table *table, Strings cells, const size_t *widths)
{
    for (uint32_t i = 0; i < cells.count; i++) {
        int room = (int)(widths[i] - letter_count(cells.items[i]));
        bool is_numeric = table->columns.items[i].is_numeric, is_last = i + 1 == cells.count;
        text_printf(out, "%*s%s%*s%s", is_numeric ? room : 0, "", cells.items[i],
                    is_numeric || is_last ? 0 : room, "", is_last ? "\n" : "  ");
    }
}

void table_write_text(Text *out, const Table *table)
{
    size_t *widths = NEW_ARRAY(table->arena, size_t, table->columns.count);
    Strings titles = {0};
    VEC_EACH (column, table->columns) {
        widths[titles.count] = letter_count(column->title);
        VEC_PUSH(table->arena, titles, column->title);
    }
    VEC_EACH (row, table->rows)
        for (uint32_t i = 0; i < row->cells.count; i++)
            widths[i] = MAX(widths[i], letter_count(row->cells.items[i]));
    write_line(out, table, titles, widths);
    VEC_EACH (row, table->rows)
        write_line(out, table, row->cells, widths);
}

static void write_cell(Text *out, const char *element, const TableColumn *column, const char *cell)
{
    text_printf(out, "<%s class=\"%s%s\">%s</%s>", element, column->is_numeric ? "number" : "words",
                letter_count(cell) > LONGEST_UNBROKEN ? " long" : "", markup(out->arena, cell), element);
}

void table_write_html(Text *out, const Table *table)
{
    if (!table->rows.count)
        return;
    text_puts(out, "<div class=\"table\"><table><thead><tr>");
    VEC_EACH (column, table->columns)
        write_cell(out, "th", column, column->title);
    text_puts(out, "</tr></thead><tbody>\n");
    VEC_EACH (row, table->rows) {
        text_puts(out, row->style ? arena_printf(out->arena, "<tr class=\"%s\">", row->style) : "<tr>");
        for (uint32_t i = 0; i < row->cells.count; i++)
            write_cell(out, "td", &table->columns.items[i], row->cells.items[i]);
        text_puts(out, "</tr>\n");
    }
    text_puts(out, "</tbody></table></div>\n");
}
