/* One source of one device: dates its samples, gathers them into blocks, and turns its statuses into readings. */
#pragma once

#include "device/clock.h"
#include "device/glitch.h"
#include "device/status.h"

enum { STREAM_BLOCK_FRAMES = 64 };

extern const float MISSING_FRAME[SIGNAL_MAX_CHANNELS];

struct source_stream {
    struct signal_format format;
    struct signal_sink sink;
    struct sample_clock clock;
    bool unchecked; /* what arrives may be damaged */
    bool anchored;  /* the clock knows the next sample's time */
    bool after_gap;
    uint64_t received; /* samples, the lost ones included */
    uint64_t mended;
    uint64_t lossy_until; /* a value of `received` */

    bool filtering;
    int waiting; /* samples inside the glitch filters */
    struct glitch_filter glitch[SIGNAL_MAX_CHANNELS];
    int railed[SIGNAL_MAX_CHANNELS]; /* samples in a row at the converter's limit */
    int railed_limit;
    bool leads_off;

    enum device_fault fault;
    struct device_status status;
    bool has_status;
    bool doubted;      /* the last status was held back */
    double status_age; /* in samples */
    int reading_age;

    size_t frames;
    float counts[STREAM_BLOCK_FRAMES * SIGNAL_MAX_CHANNELS];
};

void source_stream_init(struct source_stream *stream, const struct signal_format *format,
                        const struct signal_sink *sink, bool unchecked);
void source_stream_anchor(struct source_stream *stream, double t_s);
void source_stream_sample(struct source_stream *stream, const float *counts);
void source_stream_status(struct source_stream *stream, const struct device_status *status);
/* While there is a fault, samples are handed on as missing and statuses without their numbers. */
void source_stream_set_fault(struct source_stream *stream, enum device_fault fault);
/* Samples were lost, about this many. */
void source_stream_gap(struct source_stream *stream, double samples);
/* Hands on the samples gathered so far. */
void source_stream_flush(struct source_stream *stream);
/* The time that the next sample to arrive will get. */
double source_stream_next_s(const struct source_stream *stream);
