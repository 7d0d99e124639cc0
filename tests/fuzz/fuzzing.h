/* What the fuzz targets share. The target fuzz_NAME.c starts from the files in the folder NAME/, where its
 * findings are saved too, and from the globs in NAME.seeds; NAME.dict may hold a dictionary. The ordinary
 * tests replay both kinds of file. */
#pragma once

#include "support/testing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Gives `work` the bytes as a source file, with a fresh `test_arena` of 256 MiB and a `test_context`. It may
 * bail, but DIAG_INTERNAL, as from ENSURE, is a finding. Returns 0. */
int fuzz_source(const uint8_t *data, size_t size, const char *path, void (*work)(const Source *source));
