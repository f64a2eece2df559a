#include "device/glitch.h"

#include "dsp/rank.h"

#include <math.h>

enum { WINDOW = 2 * GLITCH_DELAY + 1 };
enum { WARY_SAMPLES = 2500 }; /* ten seconds of an ECG: damage seldom comes once */
/* The sharpest real peak, an R wave at 125 Hz, stands out by less than its neighbours bend. */
static const float BEND_FACTOR = 3;
/* Finds a glitch within a QRS too. At a third, the neighbours of a glitch would be taken for one. */
static const float WARY_BEND_FACTOR = 0.5F;
/* No part of a QRS lies further from the median of five than this many of their median deviations. */
static const float SPREAD_FACTOR = 6;
/* Noise and rounding stay below this many usual steps, plus this many counts. */
static const float NOISE_FACTOR = 4, MIN_GLITCH_COUNTS = 3;
/* Even in an upstroke, no step of a pulse wave differs from those around it by this many times theirs and the usual. */
static const float LEAP_FACTOR = 2;
static const float STEP_SMOOTHING = 1.0F / 256; /* a second or more: it spans a beat */

void glitch_init(struct glitch_filter *filter, bool smooth)
{
    *filter = (struct glitch_filter){.smooth = smooth};
    for (int i = 0; i < WINDOW; i++)
        filter->recent[i] = NAN;
}

static float bend_around(const float *x)
{
    return fabsf(x[4] - x[3] - x[1] + x[0]) + fabsf(x[4] - 2 * x[3] + 2 * x[1] - x[0]) / 2;
}

static float median(const float *values, int count)
{
    uint16_t order[WINDOW];
    rank_order(values, count, order);
    return (values[order[count / 2]] + values[order[(count - 1) / 2]]) / 2;
}

/* On a damaged line the neighbours may be missing or wrong too, so the middle count is held against their majority.
 * If there are too few of them, it must lie close to the last count that passed. */
static bool is_outvoted(const float *window, float last_passed, float noise)
{
    float present[WINDOW];
    int count = 0;
    for (int i = 0; i < WINDOW; i++)
        if (!isnan(window[i]))
            present[count++] = window[i];
    if (count <= WINDOW / 2)
        return !(fabsf(window[GLITCH_DELAY] - last_passed) <= noise);
    float middle = median(present, count);
    for (int i = 0; i < count; i++)
        present[i] = fabsf(present[i] - middle);
    return fabsf(window[GLITCH_DELAY] - middle) > SPREAD_FACTOR * median(present, count) + noise;
}

bool glitch_cut_leap(struct glitch_filter *filter, float count)
{
    float *x = filter->recent;
    if (filter->usual_step == 0)
        return false;
    float before = x[3] - x[2], step = x[4] - x[3], after = count - x[4];
    float allowed = LEAP_FACTOR * (fmaxf(fabsf(before), fabsf(after)) + filter->usual_step) + MIN_GLITCH_COUNTS;
    if (!(fabsf(step - (before + after) / 2) > allowed))
        return false;
    x[4] = NAN;
    return true;
}

float glitch_pass(struct glitch_filter *filter, float count, bool *mended)
{
    float *x = filter->recent;
    for (int i = 0; i < 2 * GLITCH_DELAY; i++)
        x[i] = x[i + 1];
    x[4] = count;

    float noise = NOISE_FACTOR * filter->usual_step + MIN_GLITCH_COUNTS;
    float implied = (4 * (x[1] + x[3]) - (x[0] + x[4])) / 6;
    float error = fabsf(x[2] - implied);
    float bend_factor = filter->wary && filter->smooth ? WARY_BEND_FACTOR : BEND_FACTOR;
    bool stands_alone = error > noise && error > bend_factor * bend_around(x) + noise;
    filter->wary = stands_alone || isnan(count) ? WARY_SAMPLES : filter->wary - (filter->wary > 0);
    if (stands_alone) {
        x[2] = roundf(implied);
        *mended = true;
    } else if (filter->wary && filter->usual_step > 0 && !isnan(x[2]) && !(error <= noise) &&
               is_outvoted(x, filter->last_passed, 2 * noise)) {
        *mended = true;
        return NAN;
    }
    float step = fabsf(x[2] - x[1]);
    if (!isnan(step)) {
        /* Limited, so that one wild value does not blind the filter. It can still double within a fraction of a second.
         */
        float limit = 4 * noise;
        filter->usual_step += STEP_SMOOTHING * ((step < limit ? step : limit) - filter->usual_step);
    }
    if (!isnan(x[2]))
        filter->last_passed = x[2];
    return x[2];
}
