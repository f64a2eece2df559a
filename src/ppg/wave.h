/* Turns an oximeter's samples, at whatever rate, into one smooth wave at 50 Hz, and keeps its last ten seconds.
 * Point n of the wave lies at n / WAVE_HZ stream seconds. A stretch is the wave between two gaps. */
#pragma once

#include <stdint.h>

#include "base/signal.h"

enum { WAVE_HZ = 50, WAVE_POINTS = 512, WAVE_INPUTS = 32 };

enum wave_flag {
    WAVE_CLIPPED = 1, /* at an end of the converter's range */
    WAVE_PATCHED = 2, /* drawn across lost samples, too many to trust */
    WAVE_MENDED = 4,  /* drawn across a few */
};

struct wave_sink {
    void *context;
    void (*point)(void *context); /* the stretch has grown by one */
    void (*end)(void *context);   /* the stretch is complete */
};

struct wave {
    int64_t first, end; /* the stretch so far */
    bool open;
    float sign;    /* -1 if the samples are turned over */
    float quantum; /* the smallest step between samples so far, in counts */
    float level[WAVE_POINTS];
    float slope[WAVE_POINTS];     /* counts per point */
    float roughness[WAVE_POINTS]; /* what smoothing took away, in counts */
    uint8_t flags[WAVE_POINTS];

    struct wave_sink sink;
    double rate_hz;
    float min_count, max_count;
    int64_t frames; /* fed so far */
    int64_t lost;   /* the run of missing samples that ends here */
    float recent[4];
    int held;  /* how many of `recent` belong to this stretch */
    int group; /* samples averaged into one input of the smoother */
    int grouped;
    float group_sum;
    uint8_t pending_flags;
    double first_input_s;
    int64_t inputs;
    double next_centre; /* of the next point, counted in inputs */
    int64_t next_point;
    float sigma, reach, decay; /* the smoother's Gaussian, in inputs */
    float input[WAVE_INPUTS];
    uint8_t input_flags[WAVE_INPUTS];
};

void wave_init(struct wave *wave, const struct signal_format *format, const struct wave_sink *sink);
void wave_feed(struct wave *wave, const float *counts, size_t frames);
/* Ends the stretch, if one is open. */
void wave_close(struct wave *wave);
void wave_turn_over(struct wave *wave);

/* The ring's slot for a point; beyond the stretch, that of its nearest end. */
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
/* The highest slope from `from` up to `to`; 0 if all of that lies outside the stretch. */
float wave_steepest(const struct wave *wave, int64_t from, int64_t to);
/* The skewness of the slopes from `from` up to `to`, which lie in the stretch; 0 if it is flat. */
float wave_skew(const struct wave *wave, int64_t from, int64_t to);

#define WAVE_SPAN(seconds) ((int)((seconds)*WAVE_HZ + 0.5))
