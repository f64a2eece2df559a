/* The samples of one signal in one WFDB signal file, read from start to end. */
#pragma once

#include "record/wfdb_header.h"

struct wfdb_stream;

/* `*frames` is what the header promises, which the file must hold; 0 is replaced by what it does hold. */
struct wfdb_stream *wfdb_stream_open(const char *header_path, const struct wfdb_signal *signal, int64_t *frames,
                                     struct error *error);
void wfdb_stream_close(struct wfdb_stream *stream);
/* The request counts from the start of this file's signal. What skew moves past the file's end is missing. */
bool wfdb_stream_read(struct wfdb_stream *stream, const struct sample_request *request, struct error *error);
