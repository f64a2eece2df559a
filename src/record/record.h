/* Reads a recording (WFDB, EDF, CSV of samples, or a beat list) in constant memory, whatever its length. */
#pragma once

#include "base/beat.h"
#include "base/error.h"

struct record_options {
    bool use[SOURCE_COUNT];
    const char *signals[SOURCE_COUNT]; /* names, or numbers from 1, comma-separated; NULL for the usual names */
    double rate_hz;                    /* for a CSV without time stamps; else 0 */
};

struct record_sink {
    struct signal_sink signal; /* shares its context with `beat` */
    void (*beat)(void *context, const struct beat *beat);
};

struct record;

/* Errors begin with the file's name. */
struct record *record_open(const char *path, const struct record_options *options, struct error *error);
void record_close(struct record *record);

bool record_is_beat_list(const struct record *record);
/* NULL if the record has no such signal, or it is not used. */
const struct signal_format *record_format(const struct record *record, enum source source);
/* What the user should be told about a file that is read all the same, such as a torn end; else NULL. */
const char *record_notice(const struct record *record);

enum record_step { RECORD_MORE, RECORD_END, RECORD_FAILED };
/* Hands over the next stretch: the same quarter of a second or so of each source, timed from the file's start. */
enum record_step record_read(struct record *record, const struct record_sink *sink, struct error *error);
/* 0 to 1. */
double record_progress(const struct record *record);
