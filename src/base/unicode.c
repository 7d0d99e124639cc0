#include "base/unicode.h"

#include <string.h>

size_t utf8_encode(uint32_t code, char *out)
{
    if (code < 0x80) {
        out[0] = (char)code;
        return 1;
    }
    size_t length = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i; i--, code >>= 6)
        out[i] = (char)(0x80 | (code & 0x3F));
    out[0] = (char)((0xF00 >> length) | code);
    return length;
}

/* The length of the well-formed sequence that starts here, or 0. */
static size_t sequence_length(const unsigned char *bytes, size_t size)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    size_t length = bytes[0] >= 0xF8   ? 0
                    : bytes[0] >= 0xF0 ? 4
                    : bytes[0] >= 0xE0 ? 3
                    : bytes[0] >= 0xC0 ? 2
                                       : 0;
    if (!length || length > size)
        return 0;
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3F);
    }
    return code < least[length] || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? 0 : length;
}

size_t utf8_repair(const char *bytes, size_t size, char *out)
{
    const unsigned char *in = (const unsigned char *)bytes;
    size_t written = 0;
    for (size_t at = 0; at < size;) {
        size_t length = in[at] < 0x80 ? 0 : sequence_length(in + at, size - at);
        if (length)
            memcpy(out + written, in + at, length);
        written += length ? length : utf8_encode(in[at], out + written);
        at += length ? length : 1;
    }
    return written;
}
