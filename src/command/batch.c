/* `bhave batch`: many checks, for a training loop. */
#include "command/check_options.h"

#include "score/batch.h"

#include <stdio.h>

enum { MOST_JOB_BYTES = 256 << 20 };

static const Option batch_options[] = {
    STRICT_OPTION,
    ENGINE_OPTION,
    {"out", "DIR", "save the witnesses of the job on line N under DIR/N", false},
    {0}};

static const Source *read_jobs(Arena *arena, const char *path)
{
    if (!same_text(path, "-") && !same_text(path, "/dev/stdin"))
        return source_read(arena, path, MOST_JOB_BYTES);
    Text text = {.arena = arena};
    char bytes[16384];
    for (size_t size = sizeof bytes; size == sizeof bytes;) {
        size = fread(bytes, 1, sizeof bytes, stdin);
        text_append(&text, bytes, size);
        if (text.size > MOST_JOB_BYTES)
            bail(DIAG_BAD_CALL, NO_SPAN, "the jobs are past the limit of %d bytes", MOST_JOB_BYTES);
    }
    return source_from_bytes(arena, "<stdin>", text.data, text.size);
}

static void print_line(void *call, const char *line)
{
    call_output(call, line);
}

static BhaveStatus run_batch(Call *call)
{
    BatchOptions options = {check_options_from(call), call_positive(call, "budget", 0),
                            call_value(call, "out"), print_line, call};
    call->streams = true;
    BatchTotals totals =
        batch_run(call->arena, &call->context, read_jobs(call->arena, call->operands.items[0]), &options);
    json_object_set_new(call->report, "jobs", json_integer((json_int_t)totals.jobs));
    json_object_set_new(call->report, "errors", json_integer((json_int_t)totals.errors));
    return BHAVE_PASS;
}

const Command batch_command = {
    .name = "batch",
    .operands = "JOBS.jsonl",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "score many jobs on every core, and print a JSON line for each",
    .example = "bhave batch jobs.jsonl --budget 60",
    .options = {search_options, batch_options},
    .run = run_batch,
};
