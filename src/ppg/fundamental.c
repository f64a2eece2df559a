#include "ppg/fundamental.h"

#include <string.h>

#include "dsp/simd.h"
#include "ppg/numbers.h"

/* 24 to 235 a minute, in steps of half of what a frame resolves. */
static const float LOWEST_HZ = 0.4f;
static const float STEP_HZ = 0.04f;
enum { LINES = 88 };
/* The frame moves on by this much between estimates. */
enum { HOP = 2 * FUNDAMENTAL_HZ };
/* Clipping here, in root mean squares, keeps a jolt or one huge pulse from filling the spectrum. */
static const float CLIP_RMS = 1.2f;
/* The moving average's length, 0.2 s, damps the harmonics that the derivative lifts. */
enum { SMOOTHING = 5 };

static int prepare(const struct fundamental *fundamental, float *slopes)
{
    int count = fundamental->samples < FUNDAMENTAL_FRAME ? (int)fundamental->samples : FUNDAMENTAL_FRAME;
    float squares = 0;
    int smoothed = count - SMOOTHING + 1;
    for (int i = 0; i < smoothed; i++) {
        slopes[i] = 0;
        for (int k = 0; k < SMOOTHING; k++)
            slopes[i] += fundamental->frame[(uint64_t)(fundamental->samples - count + i + k) % FUNDAMENTAL_FRAME];
        squares += slopes[i] * slopes[i];
    }
    float limit = CLIP_RMS * sqrtf(squares / smoothed);
    for (int i = 0; i + 1 < smoothed; i++)
        slopes[i] = bounded(slopes[i + 1], -limit, limit) - bounded(slopes[i], -limit, limit);
    return smoothed - 1;
}

/* Goertzel's recurrence, for all lines at once. */
WIDEST_VECTORS static float strongest_line_hz(const float *values, int count)
{
    float gain[LINES], last[LINES] = {0}, older[LINES] = {0};
    for (int k = 0; k < LINES; k++)
        gain[k] = 2 * cosf(2 * (float)M_PI * (LOWEST_HZ + k * STEP_HZ) / FUNDAMENTAL_HZ);
    for (int i = 0; i < count; i++) {
        for (int k = 0; k < LINES; k++) {
            float next = values[i] + gain[k] * last[k] - older[k];
            older[k] = last[k];
            last[k] = next;
        }
    }
    int best = 0;
    float power[LINES];
    for (int k = 0; k < LINES; k++) {
        power[k] = last[k] * last[k] + older[k] * older[k] - gain[k] * last[k] * older[k];
        best = power[k] > power[best] ? k : best;
    }
    return LOWEST_HZ + best * STEP_HZ;
}

void fundamental_add(struct fundamental *fundamental, float value)
{
    fundamental->frame[fundamental->samples++ % FUNDAMENTAL_FRAME] = value;
    if (fundamental->samples % HOP)
        return;
    float slopes[FUNDAMENTAL_FRAME] = {0}, sorted[FUNDAMENTAL_MEDIAN];
    int count = prepare(fundamental, slopes);
    memmove(fundamental->latest_hz + 1, fundamental->latest_hz, (FUNDAMENTAL_MEDIAN - 1) * sizeof(float));
    fundamental->latest_hz[0] = strongest_line_hz(slopes, count);
    fundamental->estimates += fundamental->estimates < FUNDAMENTAL_MEDIAN;
    memcpy(sorted, fundamental->latest_hz, sizeof sorted);
    /* With an even count, take a line that was seen, not the mean of two. */
    fundamental->hz = quantile(sorted, fundamental->estimates - !(fundamental->estimates % 2), 0.5f);
}
