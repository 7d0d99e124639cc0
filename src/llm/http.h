/* JSON over HTTP, with the retries that both chat APIs ask of a client. */
#pragma once

#include "base/json.h"
#include "base/stop.h"
#include "base/vec.h"

/* One connection, kept open between requests. One thread at a time may use it. */
typedef struct Http Http;

typedef struct {
    long status;      /* 0 if no reply came */
    const char *body; /* or, with status 0, what went wrong */
    json_t *json;     /* the body, if it is a JSON object */
    bool is_outage;   /* every attempt failed in a way that may pass */
} HttpReply;

/* Loads libcurl and returns its version. Bails with DIAG_ENVIRONMENT if it is missing. */
const char *http_library(void);

/* `headers` are "Name: value" lines. Bails with DIAG_ENVIRONMENT if libcurl is missing. */
Http *http_open(Arena *arena, const Stop *stop, const char *url, Strings headers);

/* Tries again up to `retries` times. The reply lives in `arena`. Bails when the stop is due. */
HttpReply http_post(Http *http, Arena *arena, const char *body, unsigned retries);
