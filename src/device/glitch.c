#include "device/glitch.h"

#include <math.h>

/* The sharpest real peak, an R wave at 125 Hz, stands out by less than its neighbours bend. */
static const float BEND_FACTOR = 3;
/* Noise and rounding stay below this many usual steps, plus this many counts. */
static const float NOISE_FACTOR = 4, MIN_GLITCH_COUNTS = 3;
static const float STEP_SMOOTHING = 1.0F / 256; /* a second or more: it spans a beat */

void glitch_reset(struct glitch_filter *filter)
{
    for (int i = 0; i < 2 * GLITCH_DELAY + 1; i++)
        filter->recent[i] = NAN;
}

/* Beside missing samples a count is the likeliest to be torn, and can be judged from one side only. */
static bool leaps(float count, float near, float far, float noise)
{
    return fabsf(count - near) > BEND_FACTOR * fabsf(near - far) + 2 * noise;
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
    if (error > noise) {
        float bend = fabsf(x[4] - x[3] - x[1] + x[0]) + fabsf(x[4] - 2 * x[3] + 2 * x[1] - x[0]) / 2;
        if (error > BEND_FACTOR * bend + noise) {
            x[2] = roundf((x[1] + x[3]) / 2);
            *mended = true;
        }
    } else if (isnan(implied) && filter->usual_step > 0) {
        bool from_before = !isnan(x[0] + x[1]);
        if (from_before ? leaps(x[2], x[1], x[0], noise) : leaps(x[2], x[3], x[4], noise)) {
            *mended = true;
            return NAN;
        }
    }
    float step = fabsf(x[2] - x[1]);
    if (!isnan(step)) {
        /* Limited, so that one wild value does not blind the filter. It can still double within a fraction of a second.
         */
        float limit = 4 * noise;
        filter->usual_step += STEP_SMOOTHING * ((step < limit ? step : limit) - filter->usual_step);
    }
    return x[2];
}
