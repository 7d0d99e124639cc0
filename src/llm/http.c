/* libcurl is loaded on first use: linking it would add its start-up to every `bhave check`. */
#include "llm/http.h"

#define CURL_DISABLE_TYPECHECK
#include <curl/curl.h>
#include <dlfcn.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_REPLY_BYTES = 64 << 20, CONNECT_SECONDS = 30, REPLY_SECONDS = 3600 };
static const double first_pause = 0.5, longest_pause = 30, longest_asked_pause = 300;

// clang-format off
#define CURL_FUNCTIONS(X) \
    X(global_init) X(version_info) X(getdate) X(slist_append) X(slist_free_all) \
    X(easy_init) X(easy_cleanup) X(easy_setopt) X(easy_perform) X(easy_getinfo) X(easy_header) X(easy_strerror)
// clang-format on
#undef curl_easy_setopt
#undef curl_easy_getinfo

/* Written once, under pthread_once. */
static struct {
#define AS_POINTER(name) __typeof__(curl_##name) *name; // NOLINT(bugprone-macro-parentheses)
    CURL_FUNCTIONS(AS_POINTER)
    bool loaded;
} curl;

struct Http {
    const Stop *stop;
    CURL *handle;
    struct curl_slist *headers;
    char *body; /* from malloc, as no bail may cross libcurl */
    size_t size, capacity;
    char problem[CURL_ERROR_SIZE];
};

static void load_curl(void)
{
    void *library = dlopen("libcurl.so.4", RTLD_NOW | RTLD_LOCAL);
#define AS_LOOKUP(name) &&(curl.name = (__typeof__(curl.name))dlsym(library, "curl_" #name))
    curl.loaded = library CURL_FUNCTIONS(AS_LOOKUP) && curl.global_init(CURL_GLOBAL_DEFAULT) == CURLE_OK;
}

static void close_http(void *context)
{
    Http *http = context;
    curl.easy_cleanup(http->handle);
    curl.slist_free_all(http->headers);
    free(http->body);
}

static size_t receive(const char *bytes, size_t one, size_t size, void *context)
{
    (void)one;
    Http *http = context;
    if (http->size + size >= http->capacity) {
        size_t capacity = 2 * (http->size + size) + 1;
        char *larger = http->size + size > MOST_REPLY_BYTES ? NULL : realloc(http->body, capacity);
        if (!larger)
            return 0;
        http->body = larger;
        http->capacity = capacity;
    }
    memcpy(http->body + http->size, bytes, size);
    http->size += size;
    return size;
}

static int should_stop(void *context, curl_off_t to_get, curl_off_t got, curl_off_t to_send, curl_off_t sent)
{
    (void)to_get, (void)got, (void)to_send, (void)sent;
    return stop_due(((const Http *)context)->stop);
}

static void add_header(Http *http, const char *line)
{
    struct curl_slist *longer = curl.slist_append(http->headers, line);
    if (!longer)
        bail(DIAG_LIMIT, NO_SPAN, "out of memory");
    http->headers = longer;
}

const char *http_library(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load_curl);
    if (!curl.loaded)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "libcurl 7.85 or later is missing; install Debian's libcurl4");
    return curl.version_info(CURLVERSION_NOW)->version;
}

Http *http_open(Arena *arena, const Stop *stop, const char *url, Strings headers)
{
    http_library();
    Http *http = NEW(arena, Http);
    *http = (Http){.stop = stop, .handle = curl.easy_init()};
    arena_defer(arena, close_http, http);
    add_header(http, "Content-Type: application/json");
    add_header(http, "Expect:"); /* waiting for "100 Continue" costs up to a second */
    VEC_EACH (line, headers)
        add_header(http, *line);
    CURL *handle = http->handle;
    if (!handle || curl.easy_setopt(handle, CURLOPT_URL, url) != CURLE_OK)
        bail(DIAG_BAD_CALL, NO_SPAN, "cannot use the endpoint %s", url);
    curl.easy_setopt(handle, CURLOPT_PROTOCOLS_STR, "http,https");
    curl.easy_setopt(handle, CURLOPT_HTTPHEADER, http->headers);
    curl.easy_setopt(handle, CURLOPT_USERAGENT, "bhave/" BHAVE_VERSION);
    curl.easy_setopt(handle, CURLOPT_WRITEFUNCTION, receive);
    curl.easy_setopt(handle, CURLOPT_WRITEDATA, http);
    curl.easy_setopt(handle, CURLOPT_XFERINFOFUNCTION, should_stop);
    curl.easy_setopt(handle, CURLOPT_XFERINFODATA, http);
    curl.easy_setopt(handle, CURLOPT_NOPROGRESS, 0L);
    curl.easy_setopt(handle, CURLOPT_NOSIGNAL, 1L);
    curl.easy_setopt(handle, CURLOPT_TCP_KEEPALIVE, 1L);
    curl.easy_setopt(handle, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
    curl.easy_setopt(handle, CURLOPT_TIMEOUT, (long)REPLY_SECONDS);
    curl.easy_setopt(handle, CURLOPT_ERRORBUFFER, http->problem);
    return http;
}

static const char *reply_header(const Http *http, const char *name)
{
    struct curl_header *header;
    return curl.easy_header(http->handle, name, 0, CURLH_HEADER, -1, &header) == CURLHE_OK ? header->value
                                                                                           : NULL;
}

static HttpReply attempt(Http *http, Arena *arena)
{
    http->size = 0;
    http->problem[0] = '\0';
    CURLcode code = curl.easy_perform(http->handle);
    stop_check(http->stop);
    if (code != CURLE_OK) {
        bool is_lasting = code == CURLE_URL_MALFORMAT || code == CURLE_UNSUPPORTED_PROTOCOL ||
                          code == CURLE_PEER_FAILED_VERIFICATION;
        return (HttpReply){
            .body = arena_strdup(arena, http->problem[0] ? http->problem : curl.easy_strerror(code)),
            .is_outage = !is_lasting};
    }
    HttpReply reply = {.body = http->size ? arena_strndup(arena, http->body, http->size) : ""};
    curl.easy_getinfo(http->handle, CURLINFO_RESPONSE_CODE, &reply.status);
    json_t *json = json_loads(reply.body, JSON_ALLOW_NUL, NULL);
    if (json)
        json_owned(arena, json);
    reply.json = json_is_object(json) ? json : NULL;
    const char *advice = reply_header(http, "x-should-retry");
    if (reply.status / 100 == 2)
        reply.is_outage = !reply.json; /* cut short on the way */
    else if (same_text(advice, "true") || same_text(advice, "false"))
        reply.is_outage = same_text(advice, "true");
    else
        reply.is_outage =
            reply.status == 408 || reply.status == 409 || reply.status == 429 || reply.status >= 500;
    return reply;
}

/* What the server asks for, in milliseconds, in seconds or as a date; else a pause that doubles. */
static double pause_after(const Http *http, unsigned failures)
{
    const char *milliseconds = reply_header(http, "retry-after-ms");
    const char *asked = milliseconds ? milliseconds : reply_header(http, "retry-after");
    double seconds = -1;
    if (asked) {
        char *end;
        seconds = strtod(asked, &end) / (milliseconds ? 1000 : 1);
        if (end == asked || *end)
            seconds = difftime(curl.getdate(asked, NULL), time(NULL));
    }
    if (seconds >= 0)
        return fmin(seconds, longest_asked_pause);
    double jitter = 1 - fmod(seconds_now() * 1000, 1) / 4; /* so that rollouts do not all return at once */
    return fmin(ldexp(first_pause, (int)MIN(failures, 16)), longest_pause) * jitter;
}

HttpReply http_post(Http *http, Arena *arena, const char *body, unsigned retries)
{
    curl.easy_setopt(http->handle, CURLOPT_POSTFIELDS, body);
    for (unsigned failures = 0;; failures++) {
        HttpReply reply = attempt(http, arena);
        if (!reply.is_outage || failures == retries)
            return reply;
        for (double until = seconds_now() + pause_after(http, failures); seconds_now() < until; usleep(10000))
            stop_check(http->stop);
    }
}
