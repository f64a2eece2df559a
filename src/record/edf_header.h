/* The header of an EDF, EDF+ or BDF file. Only what is needed to read the samples has to be right: recorders put all
 * manner of things in the other fields. */
#pragma once

#include "record/reader.h"

#include <stdio.h>

/* EDF has no mark for a missing sample. Our own files say so, in a signal's transducer field. */
#define EDF_MINIMUM_IS_MISSING "The digital minimum marks a missing sample"

struct edf_signal {
    int64_t offset; /* bytes into a data record */
    int64_t per_record;
    double low_count, high_count; /* the declared range */
    bool low_is_missing;
};

struct edf_header {
    int sample_bytes;   /* 2, or 3 in BDF */
    bool discontinuous; /* EDF+D: each data record tells its own time */
    int64_t header_bytes;
    int64_t record_bytes;
    int64_t declared_records; /* -1 from a recorder that was never stopped */
    double record_s;
    struct edf_signal annotations; /* `per_record` is 0 if there are none */
    /* The others: */
    size_t count;
    struct edf_signal signals[READER_MAX_TRACKS];
    struct track tracks[READER_MAX_TRACKS]; /* `samples` is not set */
};

bool edf_header_read(FILE *file, const char *path, int64_t size, struct edf_header *header, struct error *error);
