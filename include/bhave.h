/* bhave: does this SystemVerilog design do what this Python behavior model says, whatever latency it chose?
 *
 * A job is one command of the command line, with the same options and the same JSON report:
 *
 *     BhaveJob *job = bhave_job_new("check");
 *     bhave_job_add(job, NULL, "tasks/div32");
 *     bhave_job_add(job, "rtl", "divider.sv");
 *     if (bhave_job_run(job) != BHAVE_PASS)
 *         fputs(bhave_job_text(job), stderr);
 *     bhave_job_free(job);
 *
 * Jobs share nothing, so different threads may run different jobs. */
#ifndef BHAVE_H
#define BHAVE_H

#ifdef __cplusplus
extern "C" {
#endif

#define BHAVE_API __attribute__((visibility("default")))

/* Also the exit statuses of the command line. */
typedef enum {
    BHAVE_PASS = 0,
    BHAVE_FAIL = 1,
    BHAVE_ERROR = 2, /* a bad call or a bad task: there is no verdict */
    BHAVE_UNRESOLVED = 3
} BhaveStatus;

typedef enum {
    BHAVE_OUTPUT,  /* one line of a command that reports as it goes */
    BHAVE_PROGRESS /* one line that replaces the last of its kind */
} BhaveEvent;

typedef struct BhaveJob BhaveJob;

BHAVE_API const char *bhave_version(void);

/* Returns NULL only when memory runs out. An unknown command is an error of the run. */
BHAVE_API BhaveJob *bhave_job_new(const char *command);

/* Adds an option, named without its dashes, or an operand if `option` is NULL. `value` is NULL for a flag.
 * Both are copied. A mistake is an error of the run. */
BHAVE_API void bhave_job_add(BhaveJob *job, const char *option, const char *value);

/* Adds options and operands as a shell would pass them after the command's name. */
BHAVE_API void bhave_job_add_words(BhaveJob *job, int count, const char *const *words);

/* `listen` gets lines without their line end, one call at a time, on any thread. */
BHAVE_API void bhave_job_listen(BhaveJob *job, void (*listen)(void *user, BhaveEvent event, const char *line),
                                void *user);

/* Runs the job; call it once. */
BHAVE_API BhaveStatus bhave_job_run(BhaveJob *job);

/* Gives an "episode" job that has run its next action, one JSON object, and replaces the results below. */
BHAVE_API BhaveStatus bhave_job_step(BhaveJob *job, const char *action);

/* Makes a running job clean up and return BHAVE_ERROR. Safe in a signal handler and from any thread. */
BHAVE_API void bhave_job_interrupt(BhaveJob *job);

/* The results of the run, owned by the job; never NULL.
 * json:  the report, one object. After an error it has the key "error".
 * text:  what the command line prints on standard output: the report for a person, or as JSON with "json".
 * error: what it prints on standard error; empty unless the status is BHAVE_ERROR. */
BHAVE_API const char *bhave_job_json(const BhaveJob *job);
BHAVE_API const char *bhave_job_text(const BhaveJob *job);
BHAVE_API const char *bhave_job_error(const BhaveJob *job);

BHAVE_API void bhave_job_free(BhaveJob *job);

#ifdef __cplusplus
}
#endif

#endif
