/* The public handle, as the files of this folder see it. */
#pragma once

#include "command/command.h"

#include <pthread.h>

struct BhaveJob {
    Arena *arena; /* the call's words and the results; the work has an arena of its own */
    Call call;
    Arena *work; /* owns the call's arena while it runs, and afterwards if it takes steps */
    bool wants_json, has_run;
    bool mistaken; /* `mistake` holds the first bad argument */
    Diag mistake;
    atomic_bool interrupted;
    void (*listen)(void *user, BhaveEvent event, const char *line);
    void *listener;
    pthread_mutex_t listen_lock;
    BhaveStatus status;
    const char *json, *text, *error;
    const char *error_preface, *error_advice; /* or NULL */
};

/* The options that every command takes. */
extern const Option common_options[];

/* NULL if the command has no such option. */
const Option *command_option(const Command *command, const char *name);

/* Both bail with DIAG_BAD_CALL. */
void call_add(Call *call, const char *option, const char *value);
void call_add_words(Call *call, int count, const char *const *words);

/* The page for one command, or the overview if it is NULL. */
void help_write(Text *out, const Command *command);

/* The man page, and a completion script for bash, from the same tables. */
void manual_write(Text *out);
void completion_write(Text *out);

/* "-" or "--". */
const char *option_dashes(const char *name);
