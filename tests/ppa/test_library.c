/* Finding the buffer that drives the inputs, in the ways that libraries are written. */
#include "base/file.h"
#include "ppa/library.h"
#include "support/testing.h"

static const char *buffer_in(const char *text)
{
    const char *path = path_join(test_arena, folder_scratch(test_arena), "cells.lib");
    file_write_text(test_arena, path, text);
    return library_open(test_arena, test_context, path)->buffer;
}

#define CELL(name, area, function, more)                                                    \
    "cell (" name ") { area : " area "; " more " pin (A) { direction : input; }\n pin (Y) " \
    "{ direction : \"output\"; function : " function "; } }\n"

static void the_smallest_buffer_is_found(void)
{
    assert_string_equal(buffer_in(CELL("BIG", "8", "\"A\"", "") CELL("SMALL", "2.5", "\"A\"", "")), "SMALL");
    assert_string_equal(buffer_in(CELL("\"buf_1\"", "3.75", "\"(A)\"", "")), "buf_1");
}

static void other_cells_are_passed_over(void)
{
    static const char *const others[] = {
        CELL("INV", "1", "\"(!A)\"", ""), CELL("BANNED", "1", "\"A\"", "dont_use : true;"),
        CELL("\"a;b\"", "1", "\"A\"", ""), "/* " CELL("GONE", "1", "\"A\"", "") " */"};
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        const char *library =
            arena_printf(test_arena, "%s%s", others[i], CELL("BUF", "9", "\"A\"", "dont_use : false;"));
        assert_string_equal(buffer_in(library), "BUF");
    }
}

static void open_text(void *text)
{
    buffer_in(text);
}

static void a_broken_library_is_refused(void)
{
    static const char *const broken[] = {"", "cell", "cell (\"A", "cell (A) { area", "/* cell"};
    for (size_t i = 0; i < COUNT_OF(broken); i++)
        assert_bails(open_text, (void *)broken[i], DIAG_BAD_CALL, "not a Liberty library");
    assert_bails(open_text, "\x1f\x8b", DIAG_BAD_CALL, "gunzip");
}

TEST_MAIN(TEST(the_smallest_buffer_is_found), TEST(other_cells_are_passed_over),
          TEST(a_broken_library_is_refused))
