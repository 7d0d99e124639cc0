#include "base/limit.h"

#include "base/vec.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define AS_DEFAULT(field, name, value, help) .field = (value),
const Limits default_limits = {LIMITS(AS_DEFAULT)};

#define AS_ROW(field, name, value, help) {name, help, offsetof(Limits, field)},
static const struct {
    const char *name, *help;
    size_t offset;
} rows[] = {LIMITS(AS_ROW)};

/* Far past any use, and small enough that a limit may be scaled without overflow. */
#define LARGEST_LIMIT (UINT64_C(1) << 40)

void limits_set(Limits *limits, const char *assignment)
{
    size_t length = strcspn(assignment, "=");
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        if (strlen(rows[i].name) != length || strncmp(rows[i].name, assignment, length) != 0)
            continue;
        const char *digits = assignment + length + (assignment[length] == '=');
        char *end;
        uint64_t value = strtoull(digits, &end, 10);
        if (*end || !value || value > LARGEST_LIMIT)
            bail(DIAG_BAD_CALL, NO_SPAN, "--limit %s needs a whole number from 1 to 2^40, not '%s'",
                 rows[i].name, digits);
        memcpy((char *)limits + rows[i].offset, &value, sizeof value);
        return;
    }
#define AS_WORD(field, name, value, help) " " name
    bail(DIAG_BAD_CALL, NO_SPAN, "there is no limit '%.*s'; the limits are:" LIMITS(AS_WORD), (int)length,
         assignment);
}

Diag limit_diag(const Limits *limits, const uint64_t *field, Span at)
{
    size_t row = 0;
    while (row < COUNT_OF(rows) && (const char *)limits + rows[row].offset != (const char *)field)
        row++;
    ENSURE(row < COUNT_OF(rows));
    return diag_make(DIAG_LIMIT, at, "reached the limit of %" PRIu64 " %s; raise it with --limit %s=N",
                     *field, rows[row].help, rows[row].name);
}

void limit_reached(const Limits *limits, const uint64_t *field, Span at)
{
    Diag diag = limit_diag(limits, field, at);
    bail_with(&diag);
}
