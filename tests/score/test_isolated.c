/* Work in a process of its own: its reply, and every way in which it can fail to give one. */
#include "score/isolated.h"
#include "support/testing.h"

#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { AMPLE_SECONDS = 300, LONGER_THAN_A_PIPE = 1 << 20 };

static const char *echo(void *text)
{
    return text;
}

static const char *crash(void *unused)
{
    (void)unused;
    raise(SIGKILL);
    return "";
}

static const char *hang(void *unused)
{
    (void)unused;
    sleep(2 * AMPLE_SECONDS);
    return "";
}

static const char *look_at(void *descriptor)
{
    return fcntl(*(int *)descriptor, F_GETFD) < 0 ? "closed" : "open";
}

static Isolated *run_alone(const char *(*work)(void *), void *context, double seconds)
{
    Isolated *isolated = isolated_start(test_arena, work, context, seconds);
    isolated_wait(&isolated, 1, &test_context->stop);
    return isolated;
}

static void a_long_reply_comes_whole(void)
{
    char *text = memset(NEW_ARRAY(test_arena, char, LONGER_THAN_A_PIPE + 1), 'x', LONGER_THAN_A_PIPE);
    const Isolated *isolated = run_alone(echo, text, AMPLE_SECONDS);
    assert_true(isolated->replied);
    assert_int_equal(isolated->reply.size, LONGER_THAN_A_PIPE);
}

static void a_crash_gives_no_reply(void)
{
    const Isolated *isolated = run_alone(crash, NULL, AMPLE_SECONDS);
    assert_false(isolated->replied || isolated->timed_out);
    assert_int_equal(isolated->signal, SIGKILL);
}

static void a_hang_is_stopped_at_its_deadline(void)
{
    const Isolated *isolated = run_alone(hang, NULL, 0);
    assert_true(isolated->timed_out && !isolated->replied);
    assert_int_equal(isolated->process, 0);
}

static void a_hang_holds_up_no_other_work(void)
{
    Isolated *running[] = {isolated_start(test_arena, hang, NULL, AMPLE_SECONDS),
                           isolated_start(test_arena, echo, "done", AMPLE_SECONDS)};
    assert_int_equal(isolated_wait(running, COUNT_OF(running), &test_context->stop), 1);
    assert_string_equal(text_string(&running[1]->reply), "done");
}

static void the_parents_files_are_closed(void)
{
    int descriptor = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 100);
    assert_string_equal(look_at(&descriptor), "open");
    assert_string_equal(text_string(&run_alone(look_at, &descriptor, AMPLE_SECONDS)->reply), "closed");
    close(descriptor);
}

TEST_MAIN(TEST(a_long_reply_comes_whole), TEST(a_crash_gives_no_reply),
          TEST(a_hang_is_stopped_at_its_deadline), TEST(a_hang_holds_up_no_other_work),
          TEST(the_parents_files_are_closed))
