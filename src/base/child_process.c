/* Starts a process without copying this one's memory, and follows its descendants through /proc. */
#include "base/child_process.h"

#include "base/vec.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    KEEPER_STACK_BYTES = 256 << 10,
    CHILD_STACK_BYTES = 64 << 20,
    WRAPPER_EXIT_MS = 2000,
    MAX_LISTED_CHILDREN = 128,
    MAX_TREE_DEPTH = 64,
    OLD_KERNEL_DESCRIPTORS = 65536,
};

static bool lower_limit(int resource, uint64_t value, bool may_raise_again)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0)
        return false;
    limit.rlim_cur = MIN(value, limit.rlim_max);
    if (!may_raise_again)
        limit.rlim_max = limit.rlim_cur;
    return setrlimit(resource, &limit) == 0;
}

static bool apply_limits(const ProcessPlan *plan)
{
    return lower_limit(RLIMIT_AS, plan->memory_bytes, false) &&
           lower_limit(RLIMIT_FSIZE, plan->file_bytes, false) && lower_limit(RLIMIT_CORE, 0, false) &&
           lower_limit(RLIMIT_STACK, CHILD_STACK_BYTES, true) &&
           (!plan->cpu_seconds || lower_limit(RLIMIT_CPU, plan->cpu_seconds, false));
}

static bool arrange_descriptors(const ProcessPlan *plan)
{
    /* Out of the way first: a source may have the number that another must get. */
    int moved[PROCESS_DESCRIPTORS];
    for (int i = 0; i < PROCESS_DESCRIPTORS; i++) {
        moved[i] = plan->descriptors[i] < 0 ? -1 : fcntl(plan->descriptors[i], F_DUPFD, PROCESS_DESCRIPTORS);
        if (plan->descriptors[i] >= 0 && moved[i] < 0)
            return false;
    }
    for (int i = 0; i < PROCESS_DESCRIPTORS; i++) {
        if (moved[i] < 0)
            close(i);
        else if (dup2(moved[i], i) < 0)
            return false;
    }
    if (close_range(PROCESS_DESCRIPTORS, ~0U, 0) != 0)
        for (int i = PROCESS_DESCRIPTORS; i < OLD_KERNEL_DESCRIPTORS; i++)
            close(i);
    return true;
}

static bool restore_signals(void)
{
    struct sigaction action = {.sa_handler = SIG_DFL};
    for (int number = 1; number < NSIG; number++)
        sigaction(number, &action, NULL);
    sigset_t none;
    sigemptyset(&none);
    return sigprocmask(SIG_SETMASK, &none, NULL) == 0;
}

static bool apply_filter(const struct sock_fprog *filter)
{
    return !filter || (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
                       prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, filter) == 0);
}

/* Runs in the parent's memory, so it makes only system calls. A session of its own takes the terminal away.
 */
static _Noreturn void become_child(Process *process, pid_t parent)
{
    const ProcessPlan *plan = process->plan;
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent && setsid() >= 0 &&
        chdir(plan->folder) == 0 && arrange_descriptors(plan) && restore_signals() && apply_limits(plan) &&
        apply_filter(plan->filter))
        execve(plan->arguments[0], (char *const *)plan->arguments, (char *const *)plan->environment);
    process->start_error = errno ? errno : ECHILD;
    _exit(127);
}

static pid_t fork_and_execute(Process *process)
{
    pid_t parent = getpid();
    /* posix_spawn can set neither limits nor the parent-death signal, and fork is slow in a large process. */
    pid_t pid = vfork(); /* NOLINT(clang-analyzer-security.insecureAPI.vfork) */
    if (pid == 0)
        become_child(process, parent); /* NOLINT(clang-analyzer-unix.Vfork) */
    if (pid < 0)
        process->start_error = errno;
    return MAX(pid, 0);
}

static void *keep(void *argument)
{
    Process *process = argument;
    pid_t pid = process->pid = fork_and_execute(process);
    sem_post(&process->started);
    /* The process stays a zombie, so its number cannot be reused before it is reaped. */
    siginfo_t info;
    while (pid && waitid(P_PID, (id_t)pid, &info, WEXITED | WNOWAIT) != 0 && errno == EINTR)
        continue;
    eventfd_write(process->ended, 1);
    return NULL;
}

static int start_keeper(Process *process)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, KEEPER_STACK_BYTES);
    sigset_t all;
    sigfillset(&all);
    int error = pthread_attr_setsigmask_np(&attributes, &all);
    if (!error)
        error = pthread_create(&process->keeper, &attributes, keep, process);
    pthread_attr_destroy(&attributes);
    return error;
}

static void release_keeper(Process *process)
{
    sem_destroy(&process->started);
    close(process->ended);
}

int process_start(Process *process, const ProcessPlan *plan)
{
    *process = (Process){.plan = plan, .is_wrapper = plan->is_wrapper, .ended = eventfd(0, EFD_CLOEXEC)};
    if (process->ended < 0)
        return errno;
    sem_init(&process->started, 0, 0);
    int error = start_keeper(process);
    if (error) {
        release_keeper(process);
        return error;
    }
    while (sem_wait(&process->started) != 0)
        continue;
    if (process->start_error)
        process_reap(process);
    return process->start_error;
}

static bool read_small_file(const char *path, char *text, size_t capacity)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    ssize_t size = read(file, text, capacity - 1);
    close(file);
    text[MAX(size, 0)] = '\0';
    return size > 0;
}

/* Returns how many children the thread has, counting no further than MAX_LISTED_CHILDREN. */
static size_t list_children(pid_t pid, pid_t thread, pid_t children[MAX_LISTED_CHILDREN])
{
    char path[64];
    char text[MAX_LISTED_CHILDREN * 8 + 1];
    snprintf(path, sizeof path, "/proc/%d/task/%d/children", pid, thread);
    if (!read_small_file(path, text, sizeof text))
        return 0;
    size_t count = 0;
    for (char *next = text; count < MAX_LISTED_CHILDREN;) {
        long child = strtol(next, &next, 10);
        if (child <= 0 || *next != ' ')
            break;
        children[count++] = (pid_t)child;
    }
    return count;
}

static void add_own_usage(pid_t pid, ProcessUsage *usage)
{
    /* Fields of /proc/PID/stat, as numbered in proc(5). The name in field 2 may hold anything. */
    enum { STATE = 3, USER_TIME = 14, CHILDREN_SYSTEM_TIME = 17, RESIDENT_PAGES = 24 };
    char path[64];
    char text[1024];
    snprintf(path, sizeof path, "/proc/%d/stat", pid);
    if (!read_small_file(path, text, sizeof text))
        return;
    const char *space = strrchr(text, ')');
    for (int field = STATE; field <= RESIDENT_PAGES && space && (space = strchr(space + 1, ' ')); field++) {
        uint64_t value = strtoull(space + 1, NULL, 10);
        if (field >= USER_TIME && field <= CHILDREN_SYSTEM_TIME)
            usage->cpu_seconds += (double)value / (double)sysconf(_SC_CLK_TCK);
        if (field == RESIDENT_PAGES)
            usage->resident_bytes += value * (uint64_t)sysconf(_SC_PAGESIZE);
    }
}

static void add_tree_usage(pid_t pid, unsigned depth, uint64_t max_threads, ProcessUsage *usage)
{
    add_own_usage(pid, usage);
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/task", pid);
    DIR *threads = opendir(path);
    if (!threads)
        return;
    for (struct dirent *entry; usage->threads <= max_threads && (entry = readdir(threads));) {
        pid_t thread = (pid_t)strtol(entry->d_name, NULL, 10);
        if (thread <= 0)
            continue;
        pid_t children[MAX_LISTED_CHILDREN];
        size_t count = list_children(pid, thread, children);
        /* A tree too wide or too deep to follow counts as too large. */
        usage->threads +=
            count == MAX_LISTED_CHILDREN || depth == MAX_TREE_DEPTH ? MIN(max_threads, UINT32_MAX) : 1;
        for (size_t i = 0; i < count && usage->threads <= max_threads; i++)
            add_tree_usage(children[i], depth + 1, max_threads, usage);
    }
    closedir(threads);
}

ProcessUsage process_usage(const Process *process, uint64_t max_threads)
{
    ProcessUsage usage = {0};
    add_tree_usage(process->pid, 0, max_threads, &usage);
    return usage;
}

/* Lets the wrapper reap its child, so that nothing is left for the system's init, which a container may lack.
 */
static void kill_wrapped(const Process *process)
{
    pid_t children[MAX_LISTED_CHILDREN];
    if (list_children(process->pid, process->pid, children) != 1 || kill(children[0], SIGKILL) != 0)
        return;
    struct pollfd ended = {.fd = process->ended, .events = POLLIN};
    while (poll(&ended, 1, WRAPPER_EXIT_MS) < 0 && errno == EINTR)
        continue;
}

int process_reap(Process *process)
{
    if (process->pid && process->is_wrapper)
        kill_wrapped(process);
    if (process->pid)
        kill(-process->pid, SIGKILL);
    pthread_join(process->keeper, NULL);
    release_keeper(process);
    int status = 0;
    bool reaped = process->pid && waitpid(process->pid, &status, WNOHANG) == process->pid;
    process->pid = 0;
    if (!reaped)
        return -1;
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}
