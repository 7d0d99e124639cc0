#include "base/diag.h"

#include "base/vec.h"

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Guard {
    jmp_buf resume;
    Diag *diag;
    struct Guard *outer;
} Guard;

static _Thread_local Guard *innermost;

static Diag diag_vmake(DiagKind kind, Span at, const char *format, va_list arguments)
{
    Diag diag = {.kind = kind};
    vsnprintf(diag.message, sizeof diag.message, format, arguments);
    if (!at.source)
        return diag;
    snprintf(diag.path, sizeof diag.path, "%s", at.source->path);
    diag.line = at.line;
    diag.column = at.column;
    size_t length;
    const char *line = source_line(at.source, at.line, &length);
    if (line)
        memcpy(diag.excerpt, line, MIN(length, sizeof diag.excerpt - 1));
    return diag;
}

Diag diag_make(DiagKind kind, Span at, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    Diag diag = diag_vmake(kind, at, format, arguments);
    va_end(arguments);
    return diag;
}

void diag_render(Text *out, const Diag *diag, bool with_excerpt)
{
    if (diag->path[0]) {
        text_puts(out, diag->path);
        if (diag->line)
            text_printf(out, ":%u", diag->line);
        if (diag->line && diag->column)
            text_printf(out, ":%u", diag->column);
        text_puts(out, ": ");
    }
    text_puts(out, diag->message);
    if (with_excerpt)
        diag_render_excerpt(out, diag);
}

void diag_render_excerpt(Text *out, const Diag *diag)
{
    if (!diag->excerpt[0])
        return;
    text_printf(out, "\n%6u | %s", diag->line, diag->excerpt);
    if (!diag->column || diag->column > strlen(diag->excerpt) + 1)
        return;
    text_puts(out, "\n       | ");
    for (uint32_t i = 0; i + 1 < diag->column; i++)
        text_puts(out, diag->excerpt[i] == '\t' ? "\t" : " ");
    text_puts(out, "^");
}

bool guarded(void (*work)(void *), void *context, Diag *diag)
{
    Guard guard = {.diag = diag, .outer = innermost};
    innermost = &guard;
    if (setjmp(guard.resume)) {
        innermost = guard.outer;
        return false;
    }
    work(context);
    innermost = guard.outer;
    return true;
}

void bail_with(const Diag *diag)
{
    if (!innermost) { /* only a test or a benchmark runs unguarded */
        fprintf(stderr, "%s:%u: %s\n", diag->path, diag->line, diag->message);
        abort();
    }
    memmove(innermost->diag, diag, sizeof *diag);
    longjmp(innermost->resume, 1);
}

void bail(DiagKind kind, Span at, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    Diag diag = diag_vmake(kind, at, format, arguments);
    va_end(arguments);
    bail_with(&diag);
}
