#include "report/page.h"

#include "base/asset.h"
#include "base/file.h"
#include "report/markup.h"

void page_save(const char *path, const char *command, const char *title, const Text *body)
{
    Text page = {.arena = body->arena};
    title = markup(page.arena, title);
    text_puts(&page, "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
                     "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                     "<meta http-equiv=\"Content-Security-Policy\" "
                     "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n");
    text_printf(&page, "<title>bhave %s: %s</title>\n<style>\n%s</style></head>\n", command, title,
                asset_text("report/page.css"));
    text_printf(&page, "<body><header><p>bhave %s</p><h1>%s</h1></header>\n<main>\n", command, title);
    text_puts(&page, text_string(body));
    text_puts(&page, "</main><footer>bhave " BHAVE_VERSION "</footer></body></html>\n");
    file_write_text(page.arena, path, text_string(&page));
}

void page_heading(Text *out, int level, const char *heading)
{
    text_printf(out, "<h%d>%s</h%d>\n", level, markup(out->arena, heading), level);
}

void page_paragraph(Text *out, const char *style, const char *text)
{
    text_printf(out, "<p class=\"%s\">%s</p>\n", style, markup(out->arena, text));
}

void page_facts(Text *out, const Table *facts)
{
    text_puts(out, "<dl class=\"facts\">");
    for (uint32_t i = 0; i < facts->columns.count; i++)
        text_printf(out, "<div><dt>%s</dt><dd>%s</dd></div>",
                    markup(out->arena, facts->columns.items[i].title),
                    markup(out->arena, facts->rows.items[0].cells.items[i]));
    text_puts(out, "</dl>\n");
}

void page_table(Text *out, const char *heading, Table table)
{
    if (table.rows.count)
        page_heading(out, 2, heading);
    table_write_html(out, &table);
}

void page_charts(Text *out, Strings charts)
{
    text_puts(out, "<div class=\"charts\">\n");
    VEC_EACH (chart, charts)
        text_printf(out, "<figure>%s</figure>\n", *chart);
    text_puts(out, "</div>\n");
}
