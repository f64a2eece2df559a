/* Turns an oximeter's samples, at whatever rate, into one smooth wave at 50 Hz, and keeps its last ten seconds.
 * Point n of the wave lies at n / WAVE_HZ stream seconds. A segment is the wave between two gaps. */
#pragma once

#include <stdint.h>

#include "base/signal.h"

enum { WAVE_HZ = 50, WAVE_POINTS = 512, WAVE_INPUTS = 32 };

enum wave_flag {
    WAVE_CLIPPED = 1,    /* at an end of the converter's range */
    WAVE_LONG_LOSS = 2,  /* interpolated across too many lost samples to trust */
    WAVE_SHORT_LOSS = 4, /* interpolated across a few */
};

struct wave_sink {
    void *context;
    void (*point)(void *context); /* the segment has grown by one */
    void (*end)(void *context);   /* the segment is complete */
};

struct wave {
    int64_t first, end; /* the segment so far */
    bool open;
    float sign;    /* -1 if the samples are turned over */
    float quantum; /* the smallest step between samples so far, in counts */
    float level[WAVE_POINTS];
    float slope[2 * WAVE_POINTS]; /* counts per point. Written twice, so that any span is contiguous. */
    float roughness[WAVE_POINTS]; /* what smoothing took away, in counts */
    uint8_t flags[WAVE_POINTS];

    struct wave_sink sink;
    double rate_hz, input_hz;
    float min_count, max_count;
    int64_t frames; /* fed so far */
    int64_t lost;   /* the run of missing samples that ends here */
    float recent[4];
    int group;   /* samples averaged into one input of the smoother */
    int grouped; /* negative until the first sample has passed the spike filter */
    float group_sum;
    uint8_t pending_flags;
    double first_input_s;
    int64_t inputs;
    double next_centre; /* of the next point, counted in inputs */
    int64_t next_point;
    float sigma, reach; /* the smoother's Gaussian, in inputs */
    int taps;
    float gaussian[WAVE_INPUTS];
    float input[2 * WAVE_INPUTS]; /* written twice, like the slopes */
    uint8_t input_flags[WAVE_INPUTS];
};

void wave_init(struct wave *wave, const struct signal_format *format, const struct wave_sink *sink);
void wave_feed(struct wave *wave, const float *counts, size_t frames);
/* Ends the segment, if one is open. */
void wave_close(struct wave *wave);
void wave_turn_over(struct wave *wave);

/* The ring's slot for a point; beyond the segment, that of its nearest end. */
static inline size_t wave_slot(const struct wave *wave, int64_t n)
{
    n = n < wave->first ? wave->first : n >= wave->end ? wave->end - 1 : n;
    return (size_t)n % WAVE_POINTS;
}

static inline float wave_level(const struct wave *wave, int64_t n)
{
    return wave->level[wave_slot(wave, n)];
}

static inline float wave_slope(const struct wave *wave, int64_t n)
{
    return wave->slope[wave_slot(wave, n)];
}

/* The level between points, by a cubic through the nearest four. */
float wave_level_between(const struct wave *wave, double n);
/* The highest slope from `from` up to `to`; 0 if all of that lies outside the segment. */
float wave_steepest(const struct wave *wave, int64_t from, int64_t to);
/* The skewness of the slopes from `from` up to `to`, which lie in the segment; 0 if it is flat. */
float wave_skew(const struct wave *wave, int64_t from, int64_t to);

#define WAVE_SPAN(seconds) ((int)((seconds)*WAVE_HZ + 0.5))
