/* Six seconds cut from a strip, laid out for comparing complexes. Positions count steps from its start. */
#pragma once

#include "ecg/strip.h"

enum {
    WINDOW_STEPS = 768,
    WINDOW_MOST_COMPARED = 72,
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

/* Narrows the positions from `*from` to `to` to those that it holds, and returns their number, or less than 1. */
static inline int window_clip(const struct window *window, int *from, int to)
{
    if (*from < window->first + WINDOW_MARGIN)
        *from = window->first + WINDOW_MARGIN;
    return (to < window->end - WINDOW_MARGIN ? to : window->end - WINDOW_MARGIN) - *from + 1;
}

/* Of QRS_STEPS of `qrs` to the wave at each of its first positions: 1 for the same shape and size, 0 or less for
 * unrelated ones. */
void qrs_similarities(const float *qrs, const float *wave, int count, float *similarities);
/* Of the complex at one position to those at `count` others. One spoilt lead lowers it by a quarter only. */
void window_similarities(const struct window *window, int at, int from, int count, float *similarities);
/* The complex near this position is the patient's normal one. */
bool window_is_normal(const struct window *window, int at);
