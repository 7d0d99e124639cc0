/* A child's life: its start in the sandbox or, where allowed, outside it; the watch on its limits; its
 * channel. */
#include "base/child.h"

#include "base/child_sandbox.h"
#include "base/tools.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    WATCH_MS = 20,
    /* Time limits count processor time, so that a busy machine changes no verdict. This many times as much on
     * the clock ends a child that only waits. */
    WALL_FACTOR = 10,
    SERVER_OUTPUT_BYTES = 4096,
    CHUNK_BYTES = 1 << 14,
};

struct Child {
    const Context *context;
    Process process;
    bool is_server;
    int output, channel;             /* our ends, or -1 */
    int theirs[PROCESS_DESCRIPTORS]; /* the child's ends until it has them, or -1 */
    Text kept;                       /* of the output */
    uint64_t output_bytes, left_out;
    size_t kept_output;
    bool (*has_written_too_much)(void *context);
    void *watch_context;
    const uint64_t *seconds;      /* the limit on the work in hand */
    double wall_start, cpu_start; /* of that work; `cpu_start` is negative until it is first measured */
    double next_watch;
    int status;
    const uint64_t *limit;
    size_t received_start, received_end;
    char received[CHUNK_BYTES];
};

static uint64_t mebibytes(uint64_t count)
{
    return MIN(count, UINT64_MAX >> 21) << 20;
}

static void close_descriptor(int *descriptor)
{
    if (*descriptor >= 0)
        close(*descriptor);
    *descriptor = -1;
}

static void close_theirs(Child *child)
{
    for (int i = 0; i < PROCESS_DESCRIPTORS; i++)
        close_descriptor(&child->theirs[i]);
}

static void end_process(Child *child)
{
    if (child->process.pid)
        child->status = process_reap(&child->process);
    close_descriptor(&child->channel);
}

static void release_child(void *resource)
{
    Child *child = resource;
    end_process(child);
    close_descriptor(&child->output);
    close_theirs(child);
}

static void require(bool succeeded)
{
    if (!succeeded)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "cannot start a child process: %s", strerror(errno));
}

static void open_streams(Child *child)
{
    child->theirs[STDIN_FILENO] = open("/dev/null", O_RDONLY | O_CLOEXEC);
    require(child->theirs[STDIN_FILENO] >= 0);
    int ends[2];
    require(pipe2(ends, O_CLOEXEC) == 0);
    child->output = ends[0];
    child->theirs[STDOUT_FILENO] = ends[1];
    child->theirs[STDERR_FILENO] = fcntl(ends[1], F_DUPFD_CLOEXEC, 0);
    require(child->theirs[STDERR_FILENO] >= 0 && fcntl(child->output, F_SETFL, O_NONBLOCK) == 0);
}

static void open_channel(Child *child)
{
    int ends[2];
    require(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0);
    child->channel = ends[0];
    child->theirs[CHILD_CHANNEL] = ends[1];
    /* With timeouts, a round trip needs no call to poll. */
    struct timeval patience = {.tv_usec = WATCH_MS * 1000L};
    require(setsockopt(child->channel, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) == 0 &&
            setsockopt(child->channel, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience) == 0);
}

static void open_filter(Child *child)
{
    int ends[2];
    require(pipe2(ends, O_CLOEXEC) == 0);
    child->theirs[SANDBOX_FILTER_DESCRIPTOR] = ends[0];
    size_t size = sandbox_filter.len * sizeof *sandbox_filter.filter;
    bool written = write(ends[1], sandbox_filter.filter, size) == (ssize_t)size;
    close(ends[1]);
    require(written);
}

static ProcessPlan make_plan(Arena *arena, Child *child, const ChildSpec *spec, const char *bubblewrap)
{
    const Limits *limits = &child->context->limits;
    ProcessPlan plan = {
        .memory_bytes = mebibytes(limits->memory_mb),
        .file_bytes = mebibytes(limits->child_output_mb),
        /* Only a backstop: the watch comes first, and names the limit. */
        .cpu_seconds = child->is_server ? 0 : MIN(limits->child_seconds, UINT32_MAX) + 2,
        .filter = spec->only_computes && !bubblewrap ? &sandbox_filter : NULL,
        .is_wrapper = bubblewrap != NULL,
    };
    if (bubblewrap)
        sandbox_plan(arena, child->context, bubblewrap, spec, &plan);
    else
        sandbox_plan_without(arena, spec, &plan);
    open_streams(child);
    if (child->is_server)
        open_channel(child);
    if (spec->only_computes && bubblewrap)
        open_filter(child);
    memcpy(plan.descriptors, child->theirs, sizeof plan.descriptors);
    return plan;
}

/* `bubblewrap` is NULL for no sandbox. */
static Child *launch(Arena *arena, const Context *context, const ChildSpec *spec, const char *bubblewrap,
                     bool is_server)
{
    stop_check(&context->stop);
    Child *child = NEW(arena, Child);
    child->context = context;
    child->is_server = is_server;
    child->output = child->channel = -1;
    for (int i = 0; i < PROCESS_DESCRIPTORS; i++)
        child->theirs[i] = -1;
    child->kept.arena = arena;
    child->kept_output = spec->kept_output;
    child->has_written_too_much = spec->has_written_too_much;
    child->watch_context = spec->watch_context;
    arena_defer(arena, release_child, child);

    ProcessPlan plan = make_plan(arena, child, spec, bubblewrap);
    int error = process_start(&child->process, &plan);
    close_theirs(child);
    if (error)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "cannot start %s: %s", plan.arguments[0], strerror(error));
    child->seconds = &context->limits.child_seconds;
    child->wall_start = seconds_now();
    child->next_watch = child->wall_start + WATCH_MS / 1e3;
    return child;
}

static void drop_middle(Child *child)
{
    Text *kept = &child->kept;
    size_t end = child->kept_output;
    if (!end || kept->size <= 2 * end)
        return;
    memmove(kept->data + end, kept->data + kept->size - end, end);
    child->left_out += kept->size - 2 * end;
    kept->size = 2 * end;
    kept->data[kept->size] = '\0';
}

/* Returns whether there was any. */
static bool read_output(Child *child)
{
    if (child->output < 0)
        return false;
    char chunk[CHUNK_BYTES];
    ssize_t size = read(child->output, chunk, sizeof chunk);
    if (size == 0)
        close_descriptor(&child->output);
    if (size <= 0)
        return false;
    child->output_bytes += (uint64_t)size;
    const Limits *limits = &child->context->limits;
    if (child->output_bytes > mebibytes(limits->child_output_mb)) {
        child->limit = &limits->child_output_mb;
        close_descriptor(&child->output);
    } else if (!child->is_server || child->kept.size < SERVER_OUTPUT_BYTES) {
        text_append(&child->kept, chunk, (size_t)size);
        drop_middle(child);
    }
    return true;
}

static const uint64_t *limit_passed(Child *child, double now)
{
    const Limits *limits = &child->context->limits;
    ProcessUsage usage = process_usage(&child->process, limits->child_processes);
    if (child->cpu_start < 0)
        child->cpu_start = usage.cpu_seconds;
    if (usage.threads > limits->child_processes)
        return &limits->child_processes;
    if (usage.resident_bytes > mebibytes(limits->memory_mb))
        return &limits->memory_mb;
    if (child->has_written_too_much && child->has_written_too_much(child->watch_context))
        return &limits->child_output_mb;
    double allowed = (double)*child->seconds;
    if (usage.cpu_seconds - child->cpu_start > allowed || now - child->wall_start > allowed * WALL_FACTOR)
        return child->seconds;
    return NULL;
}

/* Kills a child that has passed a limit, or whose work is no longer wanted. */
static void watch(Child *child)
{
    double now = seconds_now();
    if (!child->limit && now >= child->next_watch) {
        child->next_watch = now + WATCH_MS / 1e3;
        child->limit = limit_passed(child, now);
    }
    bool stopping = stop_due(&child->context->stop);
    if (child->limit || stopping)
        end_process(child);
    if (stopping)
        stop_check(&child->context->stop);
}

static void wait_for_end(Child *child)
{
    while (child->process.pid) {
        struct pollfd events[] = {{.fd = child->process.ended, .events = POLLIN},
                                  {.fd = child->output, .events = POLLIN}};
        poll(events, COUNT_OF(events), WATCH_MS);
        if (events[1].revents)
            read_output(child);
        if (events[0].revents)
            end_process(child);
        else
            watch(child);
    }
}

ChildResult child_finish(Child *child)
{
    end_process(child);
    while (read_output(child))
        continue;
    close_descriptor(&child->output);
    if (child->status < 0)
        bail(DIAG_ENVIRONMENT, NO_SPAN,
             "the exit status of a child process was lost: SIGCHLD must not be ignored");
    return (ChildResult){child->status, text_string(&child->kept), child->kept.size, child->limit,
                         child->left_out};
}

/* After a transfer that moved nothing: goes on watching, or sees the child out if its end has closed. */
static void handle_stall(Child *child, ssize_t result)
{
    if (result == 0 || (errno != EAGAIN && errno != EINTR)) {
        close_descriptor(&child->channel);
        wait_for_end(child);
        return;
    }
    read_output(child);
    watch(child);
}

void child_renew(Child *child)
{
    child->seconds = &child->context->limits.call_seconds;
    child->wall_start = seconds_now();
    child->next_watch = child->wall_start + WATCH_MS / 1e3;
    child->cpu_start = -1;
}

bool child_send(Child *child, const void *data, size_t size)
{
    child_renew(child);
    for (const char *next = data; size && child->channel >= 0;) {
        ssize_t sent = send(child->channel, next, size, MSG_NOSIGNAL);
        if (sent <= 0) {
            handle_stall(child, sent);
            continue;
        }
        next += sent;
        size -= (size_t)sent;
        if (size)
            watch(child);
    }
    return child->channel >= 0;
}

bool child_receive(Child *child, void *data, size_t size)
{
    for (char *next = data; child->channel >= 0;) {
        size_t taken = MIN(size, child->received_end - child->received_start);
        if (taken)
            memcpy(next, child->received + child->received_start, taken);
        child->received_start += taken;
        next += taken;
        size -= taken;
        if (!size)
            return true;
        ssize_t received = recv(child->channel, child->received, sizeof child->received, 0);
        child->received_start = 0;
        child->received_end = (size_t)MAX(received, 0);
        if (received <= 0)
            handle_stall(child, received);
        else
            watch(child); /* a trickle of bytes must not keep the limits away */
    }
    return false;
}

static const char *probe_sandbox(Arena *arena, const Context *context, const char *bubblewrap,
                                 bool needs_proc)
{
    if (!bubblewrap)
        return "bubblewrap (bwrap) is not installed";
    ChildSpec spec = {.needs_proc = needs_proc};
    VEC_PUSH(arena, spec.arguments, "/bin/true");
    Child *child = launch(arena, context, &spec, bubblewrap, false);
    wait_for_end(child);
    ChildResult result = child_finish(child);
    if (result.status == 0)
        return NULL;
    return arena_printf(arena, "bubblewrap does not work here (%.*s)", (int)strcspn(result.output, "\n"),
                        result.output);
}

const char *child_sandbox_problem(Arena *arena, const Context *context)
{
    return probe_sandbox(arena, context, tool_on_path(arena, "bwrap"), false);
}

/* Returns once a server is ready, or the child has ended. */
static Child *launch_and_wait(Arena *arena, const Context *context, const ChildSpec *spec,
                              const char *bubblewrap, bool is_server)
{
    Child *child = launch(arena, context, spec, bubblewrap, is_server);
    char greeting;
    if (!is_server || !child_receive(child, &greeting, 1))
        wait_for_end(child);
    return child;
}

/* A child can print what bubblewrap would, so this is only grounds for a probe. */
static bool looks_like_sandbox_failure(Child *child)
{
    if (child->process.pid)
        return false;
    ChildResult result = child_finish(child);
    return result.status != 0 && starts_with(result.output, "bwrap: ");
}

static Child *start_confined(Arena *arena, const Context *context, const ChildSpec *spec, bool is_server)
{
    ENSURE(spec->arguments.count > 0);
    const char *bubblewrap = tool_on_path(arena, "bwrap");
    Child *child = bubblewrap ? launch_and_wait(arena, context, spec, bubblewrap, is_server) : NULL;
    if (child && !looks_like_sandbox_failure(child))
        return child;
    const char *problem = probe_sandbox(arena, context, bubblewrap, spec->needs_proc);
    if (child && !problem)
        return child;
    if (spec->needs_sandbox)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "this needs a sandbox, but %s", problem);
    if (!spec->only_reads && !context->allow_unsandboxed)
        bail(DIAG_ENVIRONMENT, NO_SPAN,
             "this needs a sandbox, but %s; to run submitted code without one, pass --allow-unsandboxed",
             problem);
    return launch_and_wait(arena, context, spec, NULL, is_server);
}

ChildResult child_run_to_limit(Arena *arena, const Context *context, const ChildSpec *spec)
{
    return child_finish(start_confined(arena, context, spec, false));
}

ChildResult child_run(Arena *arena, const Context *context, const ChildSpec *spec)
{
    ChildResult result = child_run_to_limit(arena, context, spec);
    if (result.limit)
        limit_reached(&context->limits, result.limit, NO_SPAN);
    return result;
}

Child *child_start(Arena *arena, const Context *context, const ChildSpec *spec)
{
    Child *child = start_confined(arena, context, spec, true);
    if (child->process.pid)
        return child;
    ChildResult result = child_finish(child);
    if (result.limit)
        limit_reached(&context->limits, result.limit, NO_SPAN);
    bail(DIAG_ENVIRONMENT, NO_SPAN, "%s ended with status %d as it started: %.600s", spec->arguments.items[0],
         result.status, result.output);
}
