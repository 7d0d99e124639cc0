/* A mutator for JSON readers. Changes to single bytes nearly always break the syntax and reach no further. */
#pragma once

#include <stddef.h>
#include <stdint.h>

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed);

/* Removes, repeats or replaces one value, or else leaves the bytes to libFuzzer. Returns the new size. */
size_t fuzz_mutate_json(uint8_t *data, size_t size, size_t most, unsigned seed);
