/* The skeleton of every HTML page: one file, with no script, that asks nothing of the network. Each text that
 * is passed here is escaped. */
#pragma once

#include "report/table.h"

/* The whole page around `body`, which is HTML. `command` is ours, and says what made the page. */
void page_save(const char *path, const char *command, const char *title, const Text *body);

void page_heading(Text *out, int level, const char *heading);

/* `style` is a class of page.css. */
void page_paragraph(Text *out, const char *style, const char *text);

/* The headline figures: a table of one row, with a tile for each cell. */
void page_facts(Text *out, const Table *facts);

/* The table under its heading; nothing if it has no rows. */
void page_table(Text *out, const char *heading, Table table);

/* Charts side by side, as far as there is room. They are SVG, as chart_end gives it. */
void page_charts(Text *out, Strings charts);
