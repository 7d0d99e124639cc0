/* `bhave mcp`: the Model Context Protocol, one JSON-RPC message to a line. Tool calls run in the order in
 * which they came, on a second thread, so that a ping or a cancellation is heard meanwhile. */
#include "command/mcp_tools.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum { MOST_MESSAGE_BYTES = 16 << 20, MOST_WAITING = 256, POLL_MILLISECONDS = 200, STACK_BYTES = 16 << 20 };
enum { PARSE_ERROR = -32700, INVALID_REQUEST = -32600, METHOD_NOT_FOUND = -32601, INVALID_PARAMS = -32602 };

/* Newest first. A client of a later revision, which has no handshake, falls back to these. */
static const char *const revisions[] = {"2025-11-25", "2025-06-18", "2025-03-26", "2024-11-05"};

typedef struct {
    Arena *arena; /* owns all of this */
    json_t *id, *arguments;
    const Command *command;
    BhaveJob *job;
    BhaveStatus status;
    bool is_cancelled;
} ToolRequest;

typedef struct {
    Call *call;
    ToolRequest *requests[MOST_WAITING]; /* the first is running, if any is */
    unsigned count;
    bool is_running;
    pthread_t worker;
    int finished; /* readable once the worker has ended */
    Text input;   /* the start of a line */
} Server;

/* Takes the reference to `value`. */
static void send_reply(const Server *server, Arena *arena, json_t *id, const char *key, json_t *value)
{
    json_t *reply = json_owned(arena, json_pack("{ss sO? so}", "jsonrpc", "2.0", "id", id, key, value));
    call_output(server->call, json_render(arena, reply, JSON_COMPACT | JSON_REAL_PRECISION(15)));
}

static void send_error(const Server *server, Arena *arena, json_t *id, int code, const char *message)
{
    send_reply(server, arena, id, "error", json_pack("{si so}", "code", code, "message", json_text(message)));
}

static json_t *text_content(const char *text)
{
    return json_pack("{ss so}", "type", "text", "text", json_text(text));
}

static json_t *failed_call(const char *cause)
{
    return json_pack("{s[o] sb}", "content", text_content(cause), "isError", true);
}

/* A design that fails its check is a result, not an error of the tool. */
static json_t *call_result(const ToolRequest *request)
{
    if (request->status == BHAVE_ERROR)
        return failed_call(bhave_job_error(request->job));
    const char *report = bhave_job_json(request->job);
    return json_pack("{s[oo] so sb}", "content", text_content(bhave_job_text(request->job)),
                     text_content(report), "structuredContent", json_loads(report, 0, NULL), "isError",
                     false);
}

static void *work(void *context)
{
    const Server *server = context;
    server->requests[0]->status = bhave_job_run(server->requests[0]->job);
    eventfd_write(server->finished, 1);
    return NULL;
}

static void start_first(Server *server)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES); /* the front ends recurse */
    int error = pthread_create(&server->worker, &attributes, work, server);
    pthread_attr_destroy(&attributes);
    if (error)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "cannot start a thread: %s", strerror(error));
    server->is_running = true;
}

static void drop_request(Server *server, unsigned index)
{
    arena_destroy(server->requests[index]->arena);
    server->count--;
    memmove(server->requests + index, server->requests + index + 1,
            (server->count - index) * sizeof *server->requests);
}

static void finish_first(Server *server)
{
    ToolRequest *request = server->requests[0];
    eventfd_t count;
    eventfd_read(server->finished, &count);
    pthread_join(server->worker, NULL);
    server->is_running = false;
    if (!request->is_cancelled)
        send_reply(server, request->arena, request->id, "result", call_result(request));
    drop_request(server, 0);
}

static void cancel(Server *server, const json_t *id)
{
    for (unsigned i = server->count; i-- > 0;) {
        if (!json_equal(server->requests[i]->id, id))
            continue;
        server->requests[i]->is_cancelled = true;
        if (i == 0 && server->is_running)
            bhave_job_interrupt(server->requests[i]->job);
        else
            drop_request(server, i);
    }
}

static void free_job(void *job)
{
    bhave_job_free(job);
}

static void take_arguments(void *context)
{
    const ToolRequest *request = context;
    mcp_tool_arguments(request->arena, request->command, request->arguments, request->job);
}

static ToolRequest *new_request(const Call *call, json_t *id, const Command *command)
{
    Arena *arena = arena_child(call->arena);
    ToolRequest *request = NEW(arena, ToolRequest);
    *request = (ToolRequest){.arena = arena, .id = json_owned(arena, json_incref(id)), .command = command};
    request->job = bhave_job_new(command->name);
    if (!request->job)
        bail(DIAG_LIMIT, NO_SPAN, "out of memory");
    arena_defer(arena, free_job, request->job);
    VEC_EACH (argument, call->arguments)
        if (!same_text(argument->option, "json"))
            bhave_job_add(request->job, argument->option, argument->value);
    return request;
}

static void queue_call(Server *server, Arena *arena, json_t *id, const json_t *params)
{
    const Command *command = mcp_tool_named(json_string_value(json_object_get(params, "name")));
    json_t *arguments = json_object_get(params, "arguments");
    if (!command || (arguments && !json_is_null(arguments) && !json_is_object(arguments))) {
        send_error(server, arena, id, INVALID_PARAMS,
                   command ? "the arguments must be an object" : "there is no such tool; see tools/list");
        return;
    }
    ToolRequest *request = new_request(server->call, id, command);
    request->arguments = arguments;
    Diag diag = diag_make(DIAG_LIMIT, NO_SPAN, "%d calls are waiting already", MOST_WAITING);
    if (server->count < MOST_WAITING && guarded(take_arguments, request, &diag)) {
        server->requests[server->count++] = request;
        return;
    }
    send_reply(server, arena, id, "result", failed_call(diag.message));
    arena_destroy(request->arena);
}

static json_t *greeting(const json_t *params)
{
    const char *revision = revisions[0];
    for (size_t i = 0; i < COUNT_OF(revisions); i++)
        if (same_text(revisions[i], json_string_value(json_object_get(params, "protocolVersion"))))
            revision = revisions[i];
    return json_pack("{ss s{s{}} s{ss ss}}", "protocolVersion", revision, "capabilities", "tools",
                     "serverInfo", "name", "bhave", "version", BHAVE_VERSION);
}

static void handle(Server *server, Arena *arena, const json_t *message)
{
    const char *method = json_string_value(json_object_get(message, "method"));
    const json_t *params = json_object_get(message, "params");
    json_t *id = json_object_get(message, "id");
    bool has_id = json_is_string(id) || json_is_integer(id);
    if (!method || (id && !has_id)) {
        if (!json_object_get(message, "result") && !json_object_get(message, "error"))
            send_error(server, arena, has_id ? id : NULL, INVALID_REQUEST, "this is not a JSON-RPC request");
    } else if (!id) {
        if (same_text(method, "notifications/cancelled"))
            cancel(server, json_object_get(params, "requestId"));
    } else if (same_text(method, "initialize")) {
        send_reply(server, arena, id, "result", greeting(params));
    } else if (same_text(method, "ping")) {
        send_reply(server, arena, id, "result", json_object());
    } else if (same_text(method, "tools/list")) {
        send_reply(server, arena, id, "result", mcp_tool_list(arena));
    } else if (same_text(method, "tools/call")) {
        queue_call(server, arena, id, params);
    } else {
        send_error(server, arena, id, METHOD_NOT_FOUND,
                   arena_printf(arena, "there is no method %.100s", method));
    }
}

static void end_line(Server *server)
{
    Arena *arena = arena_child(server->call->arena);
    const char *line = arena_strndup(arena, text_string(&server->input), server->input.size);
    json_error_t error;
    json_t *message = json_loads(line, JSON_DECODE_ANY, &error);
    server->input.size = 0;
    if (message)
        handle(server, arena, json_owned(arena, message));
    else if (line[strspn(line, " \t\r")])
        send_error(server, arena, NULL, PARSE_ERROR, error.text);
    arena_destroy(arena);
}

/* False at the end of the input. */
static bool read_input(Server *server)
{
    char bytes[16384];
    ssize_t size = read(STDIN_FILENO, bytes, sizeof bytes);
    if (size < 0 && (errno == EINTR || errno == EAGAIN))
        return true;
    if (size <= 0) {
        end_line(server);
        return false;
    }
    const char *at = bytes, *end = bytes + size;
    for (const char *line_end; (line_end = memchr(at, '\n', (size_t)(end - at))); at = line_end + 1) {
        text_append(&server->input, at, (size_t)(line_end - at));
        end_line(server);
    }
    text_append(&server->input, at, (size_t)(end - at));
    if (server->input.size > MOST_MESSAGE_BYTES)
        bail(DIAG_BAD_CALL, NO_SPAN, "a message is past the limit of %d bytes", MOST_MESSAGE_BYTES);
    return true;
}

/* Calls that came before the end of the input are still answered. */
static void serve(void *context)
{
    Server *server = context;
    for (bool is_open = true; is_open || server->count;) {
        if (server->count && !server->is_running)
            start_first(server);
        struct pollfd events[] = {{.fd = is_open ? STDIN_FILENO : -1, .events = POLLIN},
                                  {.fd = server->finished, .events = POLLIN}};
        poll(events, COUNT_OF(events), POLL_MILLISECONDS);
        stop_check(&server->call->context.stop);
        if (events[0].revents)
            is_open = read_input(server);
        if (events[1].revents)
            finish_first(server);
    }
}

static BhaveStatus run_mcp(Call *call)
{
    Server server = {.call = call, .finished = eventfd(0, EFD_CLOEXEC), .input = {.arena = call->arena}};
    if (server.finished < 0)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "cannot open a descriptor: %s", strerror(errno));
    call->streams = true;
    Diag diag;
    bool ended_well = guarded(serve, &server, &diag);
    if (server.is_running) {
        bhave_job_interrupt(server.requests[0]->job);
        pthread_join(server.worker, NULL);
    }
    close(server.finished);
    if (!ended_well)
        bail_with(&diag);
    return BHAVE_PASS;
}

const Command mcp_command = {
    .name = "mcp",
    .summary = "serve check, init, prove and replay to a coding agent, on standard input and output",
    .example = "bhave mcp",
    .run = run_mcp,
};
