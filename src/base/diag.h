/* Errors. Library code neither prints nor exits: it calls `bail`, which unwinds to the nearest `guarded`.
 * So that nothing leaks, whatever must be released belongs to an arena (see arena_defer).
 * Never bail through another library's frames or while holding a lock. */
#pragma once

#include "base/source.h"
#include "base/text.h"

#include <stdbool.h>

typedef enum {
    DIAG_BAD_CALL,    /* wrong options, or a file that cannot be read or written */
    DIAG_BAD_TASK,    /* the task, a witness or the golden model is at fault */
    DIAG_COMPILE,     /* the source is not valid SystemVerilog or Python */
    DIAG_INTERFACE,   /* ports, class or parameters differ from the task's */
    DIAG_FORBIDDEN,   /* the source reaches outside itself */
    DIAG_MODEL_ERROR, /* a model raised while it was loaded or constructed */
    DIAG_UNSUPPORTED, /* valid, but a front end cannot lower it: use the reference engine */
    DIAG_LIMIT,       /* a stated limit was reached */
    DIAG_ENVIRONMENT, /* a tool is missing or the system refused something */
    DIAG_INTERRUPTED, /* the user stopped the work */
    DIAG_INTERNAL,    /* our own fault */
} DiagKind;

/* Self-contained, so that it outlives the arena of the work that failed. */
typedef struct {
    DiagKind kind;
    char message[1024];
    char path[512]; /* empty if there is no position */
    uint32_t line, column;
    char excerpt[200]; /* the source line, cut to fit */
} Diag;

Diag diag_make(DiagKind kind, Span at, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* Appends "path:line:column: message", then the source line with a caret if `with_excerpt`. */
void diag_render(Text *out, const Diag *diag, bool with_excerpt);

/* Appends just that source line and caret, each after a line end; nothing if the line is unknown. */
void diag_render_excerpt(Text *out, const Diag *diag);

/* Runs `work`. Returns false, with the reason in `diag`, if it bailed. */
bool guarded(void (*work)(void *), void *context, Diag *diag);

_Noreturn void bail(DiagKind kind, Span at, const char *format, ...) __attribute__((format(printf, 3, 4)));
_Noreturn void bail_with(const Diag *diag);

/* Guards one of our own invariants without taking the caller's process down. */
#define ENSURE(condition)  \
    ((condition) ? (void)0 \
                 : bail(DIAG_INTERNAL, NO_SPAN, "%s:%d: %s is false", __FILE_NAME__, __LINE__, #condition))
