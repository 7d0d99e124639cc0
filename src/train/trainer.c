#include "train/trainer.h"

#include "base/diag.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POLL_MILLISECONDS = 20, CANNOT_START = 127, SIGNALLED = 128 };

static char *const *environment_with(Arena *arena, Strings variables)
{
    Strings all = {0};
    for (char **entry = environ; *entry; entry++) {
        bool is_replaced = false;
        VEC_EACH (variable, variables)
            is_replaced |= strncmp(*entry, *variable, strcspn(*variable, "=") + 1) == 0;
        if (!is_replaced)
            VEC_PUSH(arena, all, *entry);
    }
    VEC_EACH (variable, variables)
        VEC_PUSH(arena, all, *variable);
    VEC_PUSH(arena, all, NULL);
    return (char *const *)all.items;
}

/* After a fork, so it makes only system calls. */
static _Noreturn void become_shell(pid_t parent, const char *command, char *const *environment,
                                   const char *log)
{
    int input = open("/dev/null", O_RDONLY | O_CLOEXEC),
        output = open(log, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (setpgid(0, 0) == 0 && prctl(PR_SET_PDEATHSIG, SIGTERM) == 0 && getppid() == parent && input >= 0 &&
        output >= 0 && dup2(input, STDIN_FILENO) >= 0 && dup2(output, STDOUT_FILENO) >= 0 &&
        dup2(output, STDERR_FILENO) >= 0)
        execve("/bin/sh", (char *const[]){"sh", "-c", (char *)command, NULL}, environment);
    _exit(CANNOT_START);
}

void trainer_run(Arena *arena, const Context *context, const char *command, Strings variables,
                 const char *log)
{
    char *const *environment = environment_with(arena, variables);
    pid_t parent = getpid(), shell = fork();
    if (shell == 0)
        become_shell(parent, command, environment, log);
    if (shell < 0)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "cannot start the training command: %s", strerror(errno));
    setpgid(shell, shell); /* whichever of the two processes comes first */
    int status = 0;
    pid_t ended;
    for (bool is_told = false; (ended = waitpid(shell, &status, WNOHANG)) == 0;
         poll(NULL, 0, POLL_MILLISECONDS))
        if (!is_told && stop_due(&context->stop))
            is_told = kill(-shell, SIGTERM) == 0;
    if (ended < 0)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "cannot wait for the training command: %s", strerror(errno));
    if (status == 0 && !stop_due(&context->stop))
        return;
    stop_check(&context->stop);
    bail(DIAG_ENVIRONMENT, NO_SPAN, "the training command ended with status %d; its output is in %s",
         WIFEXITED(status) ? WEXITSTATUS(status) : SIGNALLED + WTERMSIG(status), log);
}
