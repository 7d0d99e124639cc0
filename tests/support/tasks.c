#include "support/tasks.h"

#include "task/adapter.h"

#include <stdlib.h>
#include <string.h>

const char *test_task_path(const char *name, const char *file)
{
    return arena_printf(test_arena, PROJECT_ROOT "/tasks/%s/%s", name, file);
}

const Task *test_task(const char *name)
{
    const Source *source = source_read(test_arena, test_task_path(name, "interface.json"), 1 << 20);
    return task_parse(test_arena, test_context, name, source);
}

static void add_endpoints(Draft draft, const char *style, json_t *sides[2])
{
    static const struct {
        const char *word;
        Adapter adapter;
        const char *valid[2], *ready[2];
    } styles[] = {
        {"stream", ADAPTER_READY_VALID, {"in_valid", "out_valid"}, {"in_ready", "out_ready"}},
        {"strobe", ADAPTER_SAMPLED_EDGE, {"in_valid", "out_valid"}, {0}},
        {"plain", ADAPTER_SAMPLED_EDGE, {0}, {0}},
        {"start", ADAPTER_START_DONE, {"start", "done"}, {0}},
        {"comb", ADAPTER_COMBINATIONAL, {0}, {0}},
    };
    size_t i = 0;
    while (!same_text(styles[i].word, style))
        ENSURE(++i < COUNT_OF(styles));
    const char *clock = styles[i].adapter == ADAPTER_COMBINATIONAL ? NULL : "clk";
    if (clock)
        draft_clock(draft, &(Clock){.name = clock, .pin = clock, .reset = "rst"});
    for (int side = 0; side < 2; side++) {
        Endpoint endpoint = {
            .name = side ? "out" : "in",
            .is_input = !side,
            .adapter = styles[i].adapter,
            .valid = styles[i].valid[side],
            .ready = styles[i].ready[side],
            .answers_per_transaction = NONE,
            .max_outstanding = NONE,
            .response_deadline = NONE,
            .reset_policy = styles[i].adapter == ADAPTER_START_DONE ? RESET_CLEARS : RESET_UNDECLARED,
        };
        sides[side] = draft_endpoint(draft, &endpoint, clock);
    }
}

static void add_memory(Draft draft, char *word)
{
    const char *name = strsep(&word, ":"), *addr_width = strsep(&word, ":"), *data_width = strsep(&word, ":");
    const char *path =
        arena_printf(test_arena, "memories.%zu", json_array_size(json_object_get(draft.root, "memories")));
    test_draft_set(
        draft, path,
        arena_printf(test_arena,
                     "{'name': '%s', 'addr_width': %s, 'data_width': %s, 'clock': 'clk', 'protocol': "
                     "'" MEMORY_PROTOCOL "', 'ports': [{'id': null, 'kind': '%s'}]}",
                     name, addr_width, data_width, word));
}

Draft test_draft(const char *description)
{
    Draft draft = draft_create(test_arena, "test");
    char *rest = arena_strdup(test_arena, description);
    json_t *sides[2];
    add_endpoints(draft, strsep(&rest, " "), sides);
    for (int side = 0; rest;) {
        char *word = strsep(&rest, " ");
        if (same_text(word, "->")) {
            side = 1;
        } else if (*word == '@') {
            add_memory(draft, word + 1);
        } else if (*word) {
            const char *port = strsep(&word, ":");
            ENSURE(word);
            bool is_signed = *word == 's';
            draft_field(draft, sides[side], port, (uint32_t)strtoul(word + is_signed, NULL, 10), is_signed);
        }
    }
    return draft;
}

static json_t *parse_value(const char *json)
{
    char *text = arena_strdup(test_arena, json);
    for (char *quote = text; (quote = strchr(quote, '\''));)
        *quote = '"';
    json_error_t error;
    json_t *value = json_loads(text, JSON_DECODE_ANY, &error);
    if (!value)
        fail_msg("%s in %s", error.text, text);
    return value;
}

void test_draft_set(Draft draft, const char *path, const char *json)
{
    char *rest = arena_strdup(test_arena, path), *key = strsep(&rest, ".");
    json_t *parent = draft.root;
    for (; rest; key = strsep(&rest, "."))
        parent = json_is_array(parent) ? json_array_get(parent, strtoul(key, NULL, 10))
                                       : json_object_get(parent, key);
    size_t index = strtoul(key, NULL, 10);
    if (!json_is_array(parent))
        assert_int_equal(
            json ? json_object_set_new(parent, key, parse_value(json)) : json_object_del(parent, key), 0);
    else if (index == json_array_size(parent))
        assert_int_equal(json_array_append_new(parent, parse_value(json)), 0);
    else
        assert_int_equal(json ? json_array_set_new(parent, index, parse_value(json))
                              : json_array_remove(parent, index),
                         0);
}

const Task *test_draft_task(Draft draft)
{
    return task_parse(test_arena, test_context, "test",
                      source_from_text(test_arena, "interface.json", draft_text(draft)));
}

const Task *test_task_of(const char *description)
{
    return test_draft_task(test_draft(description));
}
