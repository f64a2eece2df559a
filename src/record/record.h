/* Reads a recording (WFDB, EDF, CSV of samples, or a beat list) in constant memory, whatever its length. */
#pragma once

#include "base/beat.h"
#include "base/error.h"

struct record_options {
    bool use[SOURCE_COUNT];
    const char *signals[SOURCE_COUNT]; /* names or numbers, comma-separated; NULL to find them by their usual names */
    double rate_hz;                    /* for a CSV without time stamps; else 0 */
};

struct record_sink {
    struct signal_sink signal; /* shares its context with `beat` */
    void (*beat)(void *context, const struct beat *beat);
};

struct record;

struct record *record_open(const char *path, const struct record_options *options, struct error *error);
void record_close(struct record *record);

bool record_is_beat_list(const struct record *record);
/* NULL if the record has no such signal, or it is not used. */
const struct signal_format *record_format(const struct record *record, enum source source);

enum record_step { RECORD_MORE, RECORD_END, RECORD_FAILED };
/* Hands over the next stretch: the same quarter of a second or so of each source, timed from the file's start. */
enum record_step record_read(struct record *record, const struct record_sink *sink, struct error *error);
/* 0 to 1. */
double record_progress(const struct record *record);
