/* The sandbox, the limits and the lifetime of child processes, tried on files and a listener set up here. */
#include "support/testing.h"

#include "base/child.h"
#include "base/file.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static const char echo_server[] = "printf r >&3; exec cat <&3 >&3";

static ChildSpec shell(const char *script)
{
    ChildSpec spec = {0};
    VEC_PUSH(test_arena, spec.arguments, "/bin/bash");
    VEC_PUSH(test_arena, spec.arguments, "-c");
    VEC_PUSH(test_arena, spec.arguments, script);
    return spec;
}

static ChildSpec shell_in(const char *folder, bool writable, const char *script)
{
    ChildSpec spec = shell(script);
    VEC_PUSH(test_arena, spec.mounts, (Mount){folder, "/job", writable});
    spec.folder = "/job";
    return spec;
}

static ChildResult run(const Context *context, ChildSpec spec)
{
    return child_run_to_limit(test_arena, context, &spec);
}

static Context *own_context(void)
{
    return arena_copy(test_arena, test_context, 1, sizeof *test_context);
}

static const char *put(const char *folder, const char *name, const char *text)
{
    const char *path = path_join(test_arena, folder, name);
    file_write_text(test_arena, path, text);
    return path;
}

typedef struct {
    const Context *context;
    ChildSpec spec;
    Child *child;
} Call;

static void call_run(void *argument)
{
    Call *call = argument;
    child_run(test_arena, call->context, &call->spec);
}

static void call_start(void *argument)
{
    Call *call = argument;
    call->child = child_start(test_arena, call->context, &call->spec);
}

static void gives_status_and_both_streams(void)
{
    ChildResult result = run(test_context, shell("echo out; echo error >&2; exit 7"));
    assert_int_equal(result.status, 7);
    assert_string_equal(result.output, "out\nerror\n");
    assert_null(result.limit);
    assert_null(child_sandbox_problem(test_arena, test_context));
}

static void passes_no_environment_and_no_descriptor(void)
{
    setenv("TEST_SECRET", "1", 1);
    int file = open(put(folder_scratch(test_arena), "secret", "text"), O_RDONLY);
    assert_int_equal(dup2(file, 9), 9);
    ChildSpec spec = shell("echo \"[$TEST_SECRET][$HOME][$GIVEN]\"; cat 2>/dev/null <&9");
    VEC_PUSH(test_arena, spec.environment, "GIVEN=a b");
    assert_string_equal(run(test_context, spec).output, "[][][a b]\n");
    close(file);
    close(9);
}

static void sees_only_its_mounts(void)
{
    const char *shown = folder_scratch(test_arena);
    const char *hidden = put(folder_scratch(test_arena), "golden.py", "answer");
    put(shown, "mine", "visible");
    assert_int_equal(symlink(hidden, path_join(test_arena, shown, "link")), 0);
    const char *script = arena_printf(
        test_arena,
        "cat mine link %s 2>/dev/null; ls -d /opt /usr/local /usr/src /usr/share /home 2>/dev/null", hidden);
    assert_string_equal(run(test_context, shell_in(shown, false, script)).output, "visible");
}

static void private_paths_are_hidden_inside_what_is_shown(void)
{
    const char *shown = folder_scratch(test_arena);
    put(shown, "mine", "visible");
    Context *context = own_context();
    VEC_PUSH(test_arena, context->private_paths, put(shown, "golden.py", "answer"));
    VEC_PUSH(test_arena, context->private_paths, put(shown, "task/behavior.py", "answer"));
    VEC_PUSH(test_arena, context->private_paths, path_join(test_arena, shown, "task"));
    VEC_PUSH(test_arena, context->private_paths, "/usr/include/stdio.h");
    const char *script = "cat mine golden.py task/* /usr/include/stdio.h 2>/dev/null; ls task";
    assert_string_equal(run(context, shell_in(shown, false, script)).output, "visible");
}

static void writes_only_to_writable_mounts(void)
{
    const char *folder = folder_scratch(test_arena);
    const char *path = path_join(test_arena, folder, "made");
    assert_int_not_equal(run(test_context, shell_in(folder, false, "echo >made || echo >/made")).status, 0);
    assert_false(file_exists(path));
    assert_int_equal(run(test_context, shell_in(folder, true, "echo >made")).status, 0);
    assert_true(file_exists(path));
}

/* Runs the call with no bubblewrap on PATH, or with the one in `folder`. */
static bool succeeds_with_path(const char *folder, void (*work)(void *), Call *call, Diag *diag)
{
    const char *path = arena_strdup(test_arena, getenv("PATH"));
    setenv("PATH", folder, 1);
    bool succeeded = guarded(work, call, diag);
    setenv("PATH", path, 1);
    return succeeded;
}

static void cannot_reach_a_loopback_listener(void)
{
    int listener = socket(AF_INET, SOCK_STREAM, 0);
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    assert_int_equal(bind(listener, (struct sockaddr *)&address, size), 0);
    assert_int_equal(getsockname(listener, (struct sockaddr *)&address, &size), 0);
    assert_int_equal(listen(listener, 1), 0);
    struct pollfd caller = {.fd = listener, .events = POLLIN};
    Call call = {.context = test_context,
                 .spec =
                     shell(arena_printf(test_arena, "echo >/dev/tcp/127.0.0.1/%d", ntohs(address.sin_port)))};
    call_run(&call);
    assert_int_equal(poll(&caller, 1, 0), 0);

    Diag diag;
    call.spec.only_reads = true;
    assert_true(succeeds_with_path(folder_scratch(test_arena), call_run, &call, &diag));
    assert_int_equal(poll(&caller, 1, 0), 1);
    close(listener);
}

static void needs_a_flag_where_there_is_no_sandbox(void)
{
    const char *broken = folder_scratch(test_arena);
    assert_int_equal(
        chmod(put(broken, "bwrap", "#!/bin/sh\necho 'bwrap: no namespaces' >&2\nexit 1\n"), 0700), 0);
    const char *folders[] = {folder_scratch(test_arena), broken};
    const char *reasons[] = {"not installed", "no namespaces"};
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        Context *context = own_context();
        const char *job = folder_scratch(test_arena);
        Call call = {.context = context, .spec = shell_in(job, true, "echo >made; printf r >&3; cat <&3")};
        Diag diag;
        assert_false(succeeds_with_path(folders[i], call_start, &call, &diag));
        assert_int_equal(diag.kind, DIAG_ENVIRONMENT);
        assert_contains(diag.message, reasons[i]);
        assert_contains(diag.message, "--allow-unsandboxed");
        assert_false(file_exists(path_join(test_arena, job, "made")));

        context->allow_unsandboxed = true;
        assert_true(succeeds_with_path(folders[i], call_start, &call, &diag));
        assert_true(file_exists(path_join(test_arena, job, "made")));
    }
}

static void a_forged_sandbox_failure_does_not_open_the_sandbox(void)
{
    const char *marker = path_join(test_arena, folder_scratch(test_arena), "escaped");
    ChildSpec spec = shell(arena_printf(test_arena, "echo 'bwrap: failed'; echo >%s; exit 1", marker));
    spec.only_reads = true;
    assert_int_equal(run(test_context, spec).status, 1);
    assert_false(file_exists(marker));
}

static void each_limit_is_named(void)
{
    Context *context = own_context();
    context->limits.child_seconds = 0;
    assert_bails(call_run, &(Call){.context = context, .spec = shell("while :; do :; done")}, DIAG_LIMIT,
                 "child-seconds");
    context->limits = default_limits;
    context->limits.child_output_mb = 1;
    assert_ptr_equal(run(context, shell("yes")).limit, &context->limits.child_output_mb);
    context->limits.child_processes = 8;
    assert_ptr_equal(run(context, shell("for i in {1..12}; do sleep 100 & done; wait")).limit,
                     &context->limits.child_processes);
}

static void memory_and_file_size_are_capped(void)
{
    Context *context = own_context();
    context->limits.memory_mb = 64;
    context->limits.child_output_mb = 1;
    assert_contains(run(context, shell("dd if=/dev/zero of=/dev/null bs=100M count=1")).output,
                    "memory exhausted");
    const char *folder = folder_scratch(test_arena);
    assert_int_not_equal(run(context, shell_in(folder, true, "head -c 2M /dev/zero >large")).status, 0);
    size_t size;
    file_read(test_arena, path_join(test_arena, folder, "large"), 4 << 20, &size);
    assert_int_equal(size, 1 << 20);
}

static void a_child_that_only_computes_cannot_fork(void)
{
    ChildSpec spec = shell("/bin/true; echo forked");
    spec.only_computes = true;
    assert_contains(run(test_context, spec).output, "fork: Operation not permitted");
}

static void obeys_the_stop(void)
{
    Context *context = own_context();
    Call call = {.context = context, .spec = shell("sleep 100")};
    context->stop.deadline = seconds_now() + 0.05;
    assert_bails(call_run, &call, DIAG_LIMIT, "");
    atomic_bool interrupted = true;
    context->stop = (Stop){.interrupted = &interrupted};
    assert_bails(call_run, &call, DIAG_INTERRUPTED, "");
}

static void assert_echoes(Child *child)
{
    char reply[5] = "";
    assert_true(child_send(child, "ping", 4));
    assert_true(child_receive(child, reply, 1));
    assert_true(child_receive(child, reply + 1, 3));
    assert_string_equal(reply, "ping");
}

static void *start_on_thread(void *call)
{
    Diag diag;
    guarded(call_start, call, &diag);
    return NULL;
}

static void a_server_outlives_the_thread_that_started_it(void)
{
    Call call = {.context = test_context, .spec = shell(echo_server)};
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, start_on_thread, &call), 0);
    pthread_join(thread, NULL);
    assert_non_null(call.child);
    for (int i = 0; i < 100; i++)
        assert_echoes(call.child);
}

static void a_server_that_ends_or_spins_is_reported(void)
{
    Context *context = own_context();
    ChildSpec spec = shell("printf r >&3; read -n1 <&3; echo bye; exit 3");
    Child *child = child_start(test_arena, context, &spec);
    char byte = 'x';
    assert_true(child_send(child, &byte, 1));
    assert_false(child_receive(child, &byte, 1));
    assert_false(child_send(child, &byte, 1));
    assert_int_equal(child_finish(child).status, 3);
    assert_string_equal(child_finish(child).output, "bye\n");

    context->limits.call_seconds = 0;
    spec = shell("printf r >&3; while :; do :; done");
    child = child_start(test_arena, context, &spec);
    assert_false(child_send(child, &byte, 1) && child_receive(child, &byte, 1));
    assert_ptr_equal(child_finish(child).limit, &context->limits.call_seconds);

    assert_bails(call_start, &(Call){.context = context, .spec = shell("echo broken; exit 4")},
                 DIAG_ENVIRONMENT, "broken");
}

/* A server whose detached descendant holds a lock on the file for as long as it lives. */
static ChildSpec locking_server(int *lock)
{
    const char *folder = folder_scratch(test_arena);
    *lock = open(put(folder, "lock", ""), O_RDONLY | O_CLOEXEC);
    return shell_in(folder, false, "setsid flock lock bash -c 'printf r >&3; sleep 1000' & wait");
}

static void descendants_die_with_the_arena(void)
{
    int lock;
    ChildSpec spec = locking_server(&lock);
    Arena *arena = arena_child(test_arena);
    child_start(arena, test_context, &spec);
    assert_int_not_equal(flock(lock, LOCK_EX | LOCK_NB), 0);
    arena_destroy(arena);
    assert_int_equal(flock(lock, LOCK_EX | LOCK_NB), 0);
    assert_int_equal(waitpid(-1, NULL, WNOHANG), -1);
    close(lock);
}

static void descendants_die_with_a_killed_parent(void)
{
    int lock;
    Call call = {.context = test_context, .spec = locking_server(&lock)};
    pid_t parent = fork();
    if (parent == 0) {
        start_on_thread(&call);
        raise(call.child ? SIGKILL : SIGTERM);
    }
    int status;
    assert_int_equal(waitpid(parent, &status, 0), parent);
    assert_int_equal(WTERMSIG(status), SIGKILL);
    alarm(60); /* ends the test if the lock never comes free */
    assert_int_equal(flock(lock, LOCK_EX), 0);
    alarm(0);
    close(lock);
}

TEST_MAIN(TEST(gives_status_and_both_streams), TEST(passes_no_environment_and_no_descriptor),
          TEST(sees_only_its_mounts), TEST(private_paths_are_hidden_inside_what_is_shown),
          TEST(writes_only_to_writable_mounts), TEST(cannot_reach_a_loopback_listener),
          TEST(needs_a_flag_where_there_is_no_sandbox),
          TEST(a_forged_sandbox_failure_does_not_open_the_sandbox), TEST(each_limit_is_named),
          TEST(memory_and_file_size_are_capped), TEST(a_child_that_only_computes_cannot_fork),
          TEST(obeys_the_stop), TEST(a_server_outlives_the_thread_that_started_it),
          TEST(a_server_that_ends_or_spins_is_reported), TEST(descendants_die_with_the_arena),
          TEST(descendants_die_with_a_killed_parent))
