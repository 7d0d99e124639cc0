/* The wording that every rendering shares. */
#include "report/report.h"

#include "judge/counterexample.h"

#include <inttypes.h>
#include <string.h>

enum { ROWS_SHOWN = 8, LONGEST_VALUE = 72 };

const char *const verdict_names[] = {"pass", "fail", "unresolved"};
const char *const evidence_names[] = {"tested", "bounded", "proved"};
const char *const hazard_names[] = {"power-up", "idle-payload", "memory-timing"};

const char *warning_message(Arena *arena, const Warning *warning)
{
    static const char *const conditions[] = {
        [HAZARD_POWER_UP] = "when its state powers up as ones, so some register lacks a reset",
        [HAZARD_IDLE_PAYLOAD] = "when idle payload pins carry junk",
        [HAZARD_MEMORY_TIMING] = "when the memory answers late or stalls"};
    return arena_printf(arena, "the design fails %s: %s", conditions[warning->hazard],
                        counterexample_message(arena, warning->example));
}

static const char *wide_value_text(Arena *arena, const uint64_t *bits, uint32_t width)
{
    const char *value = bits_hex(arena, bits, width);
    size_t length = strlen(value);
    if (length <= LONGEST_VALUE)
        return value;
    return arena_printf(arena, "%.*s...%s", LONGEST_VALUE / 2, value, value + length - LONGEST_VALUE / 2);
}

const char *value_text(Arena *arena, const uint64_t *bits, uint32_t width, bool is_signed)
{
    if (!bits)
        return "nothing";
    if (width > 64)
        return wide_value_text(arena, bits, width);
    if (is_signed && bits_get(bits, width - 1))
        return arena_printf(arena, "0x%" PRIx64 " (%" PRId64 ")", bits[0],
                            (int64_t)(bits[0] | ~bits_mask(width)));
    if (bits[0] < 10)
        return arena_printf(arena, "%" PRIu64, bits[0]);
    if (bits[0] >> 20)
        return bits_hex(arena, bits, width);
    return arena_printf(arena, "0x%" PRIx64 " (%" PRIu64 ")", bits[0], bits[0]);
}

RowRange inputs_shown(const Counterexample *example, uint32_t endpoint)
{
    uint64_t end = example->finding.stimulus->inputs[endpoint].count;
    if (example->explanation.input == (int)endpoint && end > ROWS_SHOWN)
        end = MIN(end, example->explanation.input_index + 1);
    return (RowRange){end - MIN(end, ROWS_SHOWN), end};
}
