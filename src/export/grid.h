/* An encounter's waves on the even grid that recording formats need: a whole number of samples in each second of the
 * clock. A device's own clock runs a little fast or slow, so its samples are interpolated; where the two agree, they
 * pass unchanged. */
#pragma once

#include "base/signal.h"
#include "export/export.h"

enum { GRID_BLOCK_S = 60 };

struct grid_source {
    struct signal_format format; /* `channels` is 0 if there is no such wave */
    int rate_hz;
    double first_s;                 /* Unix time of its first sample */
    float low[SIGNAL_MAX_CHANNELS]; /* the least and greatest count */
    float high[SIGNAL_MAX_CHANNELS];
    float *counts; /* the block that was read last, interleaved; NAN where missing */
};

struct grid {
    const struct export_request *request;
    double encounter_start_s; /* Unix time */
    int64_t start_s;          /* Unix time */
    int64_t seconds;
    struct grid_source source[SOURCE_COUNT];
};

enum grid_rates { GRID_OWN_RATES, GRID_ONE_RATE };
/* The grid needs closing, also after a failure. */
bool grid_open(struct grid *grid, const struct export_request *request, enum grid_rates rates, struct error *error);
void grid_close(struct grid *grid);
/* Points `frames` at one second of each source. Seconds are asked for in order, from 0. */
bool grid_read_second(struct grid *grid, int64_t second, const float *frames[SOURCE_COUNT], struct error *error);
/* A name by which other programs, and ours, know the signal: "ECG II" or "PLETH". */
void grid_signal_name(const struct grid_source *source, int channel, char *out, size_t capacity);
