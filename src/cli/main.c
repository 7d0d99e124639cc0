/* The command line: one job of bhave.h, its signals and its terminal. */
#include "bhave.h"

#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* A signal handler can reach nothing but globals. */
static BhaveJob *volatile running_job;
static volatile sig_atomic_t caught_signal;

static void interrupt(int signal_number)
{
    caught_signal = signal_number;
    if (running_job)
        bhave_job_interrupt(running_job); // NOLINT(bugprone-signal-handler,cert-sig30-c): bhave.h allows it
}

/* The first signal lets the job clean up; a second of the same kind ends the process. */
static void catch_signals(void)
{
    struct sigaction action = {.sa_handler = interrupt, .sa_flags = SA_RESETHAND};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGHUP, &action, NULL);
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = interrupt}, NULL);
}

static void clear_progress(bool *showing)
{
    if (*showing)
        fputs("\r\033[K", stderr);
    *showing = false;
}

static void show(void *showing, BhaveEvent event, const char *line)
{
    clear_progress(showing);
    if (event == BHAVE_OUTPUT) {
        puts(line);
        fflush(stdout);
    } else if (isatty(STDERR_FILENO)) {
        fprintf(stderr, "%.78s", line);
        *(bool *)showing = true;
    }
}

int main(int argc, char **argv)
{
    const char *command = argc > 1 ? argv[1] : "help";
    if (!strcmp(command, "--version")) {
        printf("bhave %s\n", bhave_version());
        return BHAVE_PASS;
    }
    BhaveJob *job = bhave_job_new(!strcmp(command, "--help") || !strcmp(command, "-h") ? "help" : command);
    if (!job) {
        fputs("bhave: out of memory\n", stderr);
        return BHAVE_ERROR;
    }
    bool showing_progress = false;
    if (argc > 2)
        bhave_job_add_words(job, argc - 2, (const char *const *)argv + 2);
    bhave_job_listen(job, show, &showing_progress);
    running_job = job;
    catch_signals();
    BhaveStatus status = bhave_job_run(job);
    running_job = NULL;
    clear_progress(&showing_progress);
    if (!caught_signal && (fputs(bhave_job_text(job), stdout) == EOF || fflush(stdout))) {
        perror("bhave: cannot write the report");
        status = BHAVE_ERROR;
    }
    fputs(bhave_job_error(job), stderr);
    bhave_job_free(job);
    if (caught_signal) {
        signal(caught_signal, SIG_DFL);
        raise(caught_signal);
    }
    return argc > 1 ? (int)status : BHAVE_ERROR;
}
