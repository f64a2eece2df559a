/* Every stage works on one grid of steps, whatever the recorder's rate, and advances a block of steps at a time. */
#pragma once

#include <math.h>
#include <stdint.h>

#include "ecg/ecg.h"

enum { GRID_HZ = ECG_WAVE_HZ, BLOCK_STEPS = 8, MAX_LEADS = SIGNAL_MAX_CHANNELS };

/* Amplitudes are millivolts. Below this a difference is a converter's rounding, so it steadies every ratio. */
static const float RESOLUTION_MV = 0.004F;

static inline double step_time_s(int64_t step)
{
    return (double)step / GRID_HZ;
}

/* Unlike fmaxf, this is one instruction. */
static inline float larger(float a, float b)
{
    return a > b ? a : b;
}

static inline float bounded(float value, float low, float high)
{
    value = value > low ? value : low;
    return value < high ? value : high;
}

/* The logarithm of a ratio, bounded so that no network meets a value far from those it was fitted on. */
static inline float log_ratio(float value, float reference)
{
    return logf(bounded(value / reference, 1.0F / 64, 64));
}

/* Moves a running mean by a share of the way to a new value. */
static inline void follow(float *mean, float value, float share)
{
    *mean += share * (value - *mean);
}

/* As follow, for a mean that may be drawn to zero for ever: it arrives, as denormal numbers are slow. */
static inline void fade_towards(float *mean, float value, float share)
{
    follow(mean, value, fabsf(*mean - value) > 1e-6F ? share : 1);
}

/* The share that gives a plain mean of the first values, and then a memory of about `memory` values. */
static inline float share_of(int count, int memory)
{
    return 1.0F / (count < memory ? count : memory);
}
