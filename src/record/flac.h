/* One channel of a FLAC file, which WFDB's formats 508, 516 and 524 are. */
#pragma once

#include "record/reader.h"

#include <stdio.h>

struct flac;

/* Takes over the stream, also on failure. The path must outlive the result. `*samples` is 0 if the file does not
 * say. */
struct flac *flac_open(FILE *stream, const char *path, int channel, int32_t missing_value, int64_t *samples,
                       struct error *error);
void flac_close(struct flac *flac);
/* Requests only go forwards. */
bool flac_read(struct flac *flac, int64_t first, size_t count, float *out, size_t stride, struct error *error);
