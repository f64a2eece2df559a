/* A WFDB header file: either the signals of one segment, or a list of segments. */
#pragma once

#include "record/packing.h"
#include "record/reader.h"

enum { WFDB_FILE_NAME_CAPACITY = 256 };

struct wfdb_signal {
    struct track track; /* `samples` is not set */
    char file[WFDB_FILE_NAME_CAPACITY];
    const struct packing *packing; /* NULL for a signal that has no samples */
    int per_frame;
    int64_t skew_frames;
    int64_t offset; /* bytes, or samples in a FLAC file */
    double initial_count;
    /* Among the signals that share the file: */
    int channel;
    int place_in_frame;
    int frame_samples;
};

struct wfdb_segment {
    char name[WFDB_FILE_NAME_CAPACITY]; /* "~" for a gap */
    int64_t frames;
};

struct wfdb_header {
    double frame_rate_hz;
    int64_t frames; /* 0 if not given */
    struct wfdb_signal *signals;
    size_t signal_count;
    struct wfdb_segment *segments;
    size_t segment_count;
};

/* The header needs freeing only after success. */
bool wfdb_header_read(const char *path, struct wfdb_header *header, struct error *error);
void wfdb_header_free(struct wfdb_header *header);
