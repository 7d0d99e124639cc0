#include "score/isolated.h"

#include "base/diag.h"
#include "base/file.h"
#include "base/parallel.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POLL_MILLISECONDS = 100, OWN_CHANNEL = STDERR_FILENO + 1 };

/* Another thread of the parent may hold a lock, or wait for the end of a pipe. A copy of its descriptor would
 * keep either open for as long as this process lives. */
static bool keep_only(int channel)
{
    if (channel != OWN_CHANNEL && dup3(channel, OWN_CHANNEL, O_CLOEXEC) < 0)
        return false;
    closefrom(OWN_CHANNEL + 1);
    return true;
}

/* The reply's NUL tells a whole one from one that a crash cut short. */
static _Noreturn void work_and_reply(const char *(*work)(void *), void *context)
{
    const char *reply = work(context);
    for (size_t left = strlen(reply) + 1; left;) {
        ssize_t written = write(OWN_CHANNEL, reply, left);
        if (written < 0 && errno != EINTR)
            _exit(EXIT_FAILURE);
        reply += MAX(written, 0);
        left -= (size_t)MAX(written, 0);
    }
    _exit(EXIT_SUCCESS);
}

static void end_process(void *context)
{
    Isolated *isolated = context;
    if (!isolated->process)
        return;
    int status = 0;
    kill(isolated->process, SIGKILL);
    while (waitpid(isolated->process, &status, 0) < 0 && errno == EINTR) {
    }
    close(isolated->channel);
    isolated->process = 0;
    isolated->signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
}

Isolated *isolated_start(Arena *arena, const char *(*work)(void *context), void *context, double seconds)
{
    const char *scratch = folder_scratch(arena);
    Isolated *isolated = NEW(arena, Isolated);
    *isolated = (Isolated){.deadline = seconds_now() + seconds, .reply = {.arena = arena}};
    arena_defer(arena, end_process, isolated);
    int ends[2];
    if (pipe2(ends, O_CLOEXEC))
        bail(DIAG_ENVIRONMENT, NO_SPAN, "cannot open a pipe: %s", strerror(errno));
    pid_t parent = getpid(), process = fork();
    if (!process) {
        if (prctl(PR_SET_PDEATHSIG, SIGKILL) || getppid() != parent || setenv("TMPDIR", scratch, 1) ||
            !keep_only(ends[1]))
            _exit(EXIT_FAILURE);
        work_and_reply(work, context);
    }
    int error = errno;
    close(ends[1]);
    if (process < 0) {
        close(ends[0]);
        bail(DIAG_ENVIRONMENT, NO_SPAN, "cannot start a process: %s", strerror(error));
    }
    isolated->process = process;
    isolated->channel = ends[0];
    return isolated;
}

/* True once nothing more can come. */
static bool take_reply(Isolated *isolated)
{
    char bytes[16384];
    ssize_t size = read(isolated->channel, bytes, sizeof bytes);
    if (size <= 0)
        return !size || errno != EINTR;
    isolated->replied = !bytes[size - 1];
    text_append(&isolated->reply, bytes, (size_t)size - isolated->replied);
    return isolated->replied;
}

size_t isolated_wait(Isolated *const *running, size_t count, const Stop *stop)
{
    struct pollfd channels[MOST_THREADS];
    ENSURE(count && count <= MOST_THREADS);
    for (;;) {
        for (size_t i = 0; i < count; i++)
            channels[i] = (struct pollfd){.fd = running[i]->channel, .events = POLLIN};
        poll(channels, count, POLL_MILLISECONDS);
        if (stop_interrupted(stop))
            stop_check(stop);
        for (size_t i = 0; i < count; i++) {
            running[i]->timed_out = !channels[i].revents && seconds_now() > running[i]->deadline;
            if (running[i]->timed_out || (channels[i].revents && take_reply(running[i]))) {
                end_process(running[i]);
                return i;
            }
        }
    }
}
