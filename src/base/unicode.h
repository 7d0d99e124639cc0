/* UTF-8, with Latin-1 as the reading of whatever is not. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Writes up to four bytes and returns their count. */
size_t utf8_encode(uint32_t code, char *out);

/* Writes `size` bytes as valid UTF-8, which takes at most twice as many, and returns their count. */
size_t utf8_repair(const char *bytes, size_t size, char *out);
