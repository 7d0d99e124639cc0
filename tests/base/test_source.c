/* Files as people save them, and the errors that point into them. */
#include "base/json.h"
#include "support/testing.h"

#define DECODED(bytes) source_from_bytes(test_arena, "f", bytes, sizeof(bytes) - 1)->text

static void every_encoding_gives_the_same_text(void)
{
    const char *clean = "a\xC3\xA9\nb";
    assert_string_equal(DECODED("a\xC3\xA9\nb"), clean);
    assert_string_equal(DECODED("\xEF\xBB\xBF\x61\xC3\xA9\r\nb"), clean);
    assert_string_equal(DECODED("a\xE9\rb\x1A"), clean);
    assert_string_equal(DECODED("\xFF\xFE\x61\0\xE9\0\r\0\n\0b\0"), clean);
    assert_string_equal(DECODED("\xFE\xFF\0a\0\xE9\0\n\0b"), clean);
    assert_string_equal(DECODED("a\0\xE9\0\n\0b\0"), clean);
    assert_string_equal(DECODED("\xFF\xFE\0\0a\0\0\0\xE9\0\0\0\n\0\0\0b\0\0\0"), clean);
    assert_string_equal(DECODED("\xFF\xFE\x3D\xD8\x00\xDE"), "\xF0\x9F\x98\x80");
    assert_string_equal(DECODED(""), "");
}

static void parse(void *text)
{
    json_parse_source(test_arena, source_from_text(test_arena, "x.json", text), DIAG_BAD_TASK);
}

static void broken_json_shows_its_line_and_column(void)
{
    Diag diag = assert_bails(parse, "{\n  \"a\": 1,,\n}", DIAG_BAD_TASK, "broken JSON");
    Text text = {.arena = test_arena};
    diag_render(&text, &diag, true);
    assert_contains(text_string(&text), "x.json:2:10: ");
    assert_contains(text_string(&text), "\n     2 |   \"a\": 1,,\n       |          ^");
}

TEST_MAIN(TEST(every_encoding_gives_the_same_text), TEST(broken_json_shows_its_line_and_column))
