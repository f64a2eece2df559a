/* What record.c asks of the reader of each file format. */
#pragma once

#include "base/error.h"
#include "base/signal.h"

#include <stdint.h>

enum { TRACK_NAME_CAPACITY = 64, TRACK_UNIT_CAPACITY = 24, READER_MAX_TRACKS = 1024 };
/* Ten times any ECG recorder's rate. It bounds the buffers. */
#define READER_MAX_RATE_HZ 100000.0
/* No recording lasts a year: a time beyond this is a wrong number, not a gap to be played. */
#define READER_MAX_DURATION_S (366 * 86400.0)

/* One signal in a file. */
struct track {
    char name[TRACK_NAME_CAPACITY];
    char unit[TRACK_UNIT_CAPACITY]; /* empty if unknown */
    double rate_hz;                 /* 0 for what is no signal, such as a table's times */
    int64_t samples;                /* gaps included */
    double zero_count, unit_per_count;
    double min_count, max_count; /* both 0 when unknown */
};

/* A request for the next samples of a track. It keeps its track and its index in the array for the reader's life, and
 * each request starts where the last one ended. */
struct sample_request {
    size_t track;
    int64_t first;
    size_t count; /* first + count is within the track; may be 0 */
    float *out;   /* counts, NAN where missing */
    size_t stride;
};
enum { READER_MAX_REQUESTS = SIGNAL_MAX_CHANNELS + 1 };

/* The first member of each format's own state. */
struct reader {
    struct track *tracks;
    size_t track_count;
    struct error notice; /* empty, or see record_notice */
    bool (*fill)(struct reader *reader, const struct sample_request *requests, size_t request_count,
                 struct error *error);
    void (*close)(struct reader *reader);
};

struct reader *wfdb_open(const char *header_path, struct error *error);
struct reader *edf_open(const char *path, struct error *error);

/* Marks the request's samples from `from` up to `to`, counted from its first, as missing. */
void request_mark_missing(const struct sample_request *request, size_t from, size_t to);
