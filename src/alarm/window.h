/* Six seconds cut from a strip, laid out for comparing complexes. Positions count steps from its start. */
#pragma once

#include "alarm/strip.h"

enum {
    WINDOW_STEPS = 768,
    HALF_SPAN = COMPLEX_SPAN / 2,
    /* A complex can be compared if its middle is this far inside the samples. */
    WINDOW_MARGIN = HALF_SPAN + 4 * SLOPE_REACH_STEPS,
};

struct window_lead {
    float mv[WINDOW_STEPS];
    float slope[WINDOW_STEPS];
    const float *normal_mv; /* COMPLEX_SPAN steps with SLOPE_REACH_STEPS on each side; NULL until it is learned */
    float normal_slope[COMPLEX_SPAN];
};

struct window {
    int first, end; /* the positions that hold samples */
    int leads;
    struct window_lead lead[SIGNAL_MAX_CHANNELS];
};

/* Takes the leads that show a signal in [focus, focus + focus_steps). False if there is none. */
bool window_cut(struct window *window, const struct strip *strip, int64_t origin_step, int focus, int focus_steps);

static inline bool window_holds(const struct window *window, int at)
{
    return at >= window->first + WINDOW_MARGIN && at <= window->end - WINDOW_MARGIN;
}

/* 1 for the same shape and size, 0 or less for unrelated ones. */
float wave_similarity(const float *a, const float *b, int steps);
/* Of the complexes at two positions. One spoilt lead lowers it by a quarter only. */
float window_similarity(const struct window *window, int a, int b);
/* The complex near this position is the patient's normal one. */
bool window_is_normal(const struct window *window, int at);
