/* Opening files and naming their neighbours. Errors read "PATH: cause". */
#pragma once

#include "base/error.h"

#include <stdint.h>
#include <stdio.h>

/* Opens a regular file for reading, and gives its size. */
FILE *file_open(const char *path, int64_t *size, struct error *error);
/* Exactly `length` bytes from `offset`; the stream's own position does not move. */
bool file_read_at(FILE *stream, const char *path, int64_t offset, void *out, size_t length, struct error *error);
/* Closes a stream that was written, and reports any write that failed. */
bool file_finish(FILE *stream, const char *path, struct error *error);
/* `name` resolved against the folder that holds `path`. The caller frees it; NULL without memory. */
char *file_beside(const char *path, const char *name);
/* What follows the last dot of the last component, or "". */
const char *file_extension(const char *path);
