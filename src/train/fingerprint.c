#include "train/fingerprint.h"

#include "base/file.h"
#include "base/json.h"

#include <nettle/base16.h>
#include <nettle/sha2.h>
#include <string.h>

const char *fingerprint_text(Arena *arena, const char *text)
{
    struct sha256_ctx hash;
    uint8_t digest[SHA256_DIGEST_SIZE];
    sha256_init(&hash);
    sha256_update(&hash, strlen(text), (const uint8_t *)text);
    sha256_digest(&hash, sizeof digest, digest);
    char *digits = NEW_ARRAY(arena, char, BASE16_ENCODE_LENGTH(sizeof digest) + 1);
    base16_encode_update(digits, sizeof digest, digest);
    return digits;
}

const char *fingerprint_task(Arena *arena, const Context *context, const char *folder)
{
    size_t most = context->limits.source_bytes;
    const Source *model = source_read(arena, path_join(arena, folder, "behavior.py"), most);
    json_t *interface = json_parse_source(
        arena, source_read(arena, path_join(arena, folder, "interface.json"), most), DIAG_BAD_TASK);
    json_object_del(interface, "source");
    Text text = {.arena = arena};
    text_puts(&text, json_render(arena, interface, JSON_COMPACT | JSON_SORT_KEYS));
    for (const char *line = model->text; *line; line += *line == '\n') {
        size_t length = strcspn(line, "\n"), indent = strspn(line, " \t");
        if (indent < length && line[indent] != '#')
            text_printf(&text, "\n%.*s", (int)length, line);
        line += length;
    }
    return fingerprint_text(arena, text_string(&text));
}
